package delimited

import "owlreg/internal/dataio/cell"

// matches counts the expected names in row i, as evidence that it is the header. A word that
// comes again in its column is a value, not a name. A number could be there by chance, so
// numbers count only beside a word, or if every expected name is present and several are.
func (t *top) matches(i int) int {
	if len(t.expected) == 0 || t.transposed {
		return 0
	}
	words, found := 0, map[string]bool{}
	for j, text := range t.rows[i].cells {
		if key := cell.Key(string(text)); t.expected[key] && !found[key] && !t.recurs(i, j) {
			found[key] = true
			if !cell.IsNumber(text) {
				words++
			}
		}
	}
	if words > 0 || len(found) == len(t.expected) && len(found) >= 3 {
		return len(found)
	}
	return 0
}

// trustedMatches is matches for a row that would otherwise be read as data. The user may have
// mistaken a value for a name, so it is 0 unless something else sets the row apart from the data.
func (t *top) trustedMatches(i int) int {
	matches := t.matches(i)
	if matches == 0 {
		return 0
	}
	count := t.tally(t.rows[i])
	switch {
	case matches >= 3 && matches == len(t.expected):
		return matches
	case t.blendsIn(i) || t.recurring(i) > 0 || 2*countDistinct(t.rows[i]) <= count.filled:
		return 0
	case matches >= 2 || t.standsOut(i):
		return matches
	case i > 0 && t.recurring(i-1) > 0:
		return 0 // The data has begun.
	}
	apart := count.words > 0 || t.followsBlank(i)
	if count.numbers > 0 {
		apart = t.numbersStandOut(i)
	}
	if !apart {
		return 0
	}
	return matches
}
