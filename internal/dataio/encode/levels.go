package encode

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/check"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// maxFoundLevels is the most levels of a column that the user did not call categorical, and maxLevels the most of any.
const (
	maxFoundLevels = 1000
	maxLevels      = 1_000_000
)

// levelLimit is the most spellings that the column may have.
func (c *Column) levelLimit() int {
	if c.Categorical {
		return maxLevels
	}
	return maxFoundLevels
}

// vocabulary numbers the spellings in a column.
type vocabulary struct {
	check.Words
	// places maps a cell's bytes to a place in Spellings, or to -1 if they mean a missing value.
	places map[string]int32
	// cells counts the cells that hold a word other than a missing value.
	cells int
	// passed counts the usable rows with each spelling that have left the frame, by Code.
	passed []int
	// all counts every row with each spelling, if the file is being inspected.
	all []int
	// levels has, by Code, the place among a schema's levels of each spelling that has been looked up.
	levels []int32
	// index maps the key of each of those levels to its place.
	index map[string]int
}

// has reports whether a cell's text has occurred. v may be nil.
func (v *vocabulary) has(text []byte) bool {
	if v == nil {
		return false
	}
	_, known := v.places[string(text)]
	return known
}

// vocabulary returns the column's words, which may be none yet.
func (c *Column) vocabulary() *vocabulary {
	if c.words == nil {
		c.words = &vocabulary{places: map[string]int32{}}
	}
	return c.words
}

// setLevel gives a row the spelling of some text. name is called only if that is new.
func (c *Column) setLevel(row int, text []byte, name func() (string, error)) {
	v := c.vocabulary()
	place, known := v.places[string(text)]
	if !known && len(v.places) <= c.levelLimit() { // Past the limit the column is refused, so any place will do.
		level, err := name()
		if err != nil && c.fault == nil {
			c.fault = c.errorf(c.frame.Earlier+row, "%w", err)
		}
		if place = -1; level != dataset.MissingLevel || err != nil {
			place, v.Spellings = int32(len(v.Spellings)), append(v.Spellings, check.Spelling{Name: level, Row: c.frame.Earlier + row})
		}
		v.places[string(text)] = place
	}
	if c.Values[row] = math.NaN(); place >= 0 {
		c.Values[row] = float64(place)
		v.cells++
	}
}

// Code numbers the spellings of a text column's values from 1, after the missing one.
func Code(value float64) int {
	if math.IsNaN(value) {
		return 0
	}
	return int(value) + 1
}

// Spelling returns the name that a Code stands for.
func (c *Column) Spelling(code int) string {
	if code == 0 {
		return dataset.MissingLevel
	}
	return c.words.Spellings[code-1].Name
}

// Spellings counts the ways in which the column's words are written.
func (c *Column) Spellings() int {
	if c.words == nil {
		return 0
	}
	return len(c.words.Spellings)
}

// CountPassed counts the spellings in a text column's rows, which are about to leave the frame.
func (c *Column) CountPassed() { c.words.passed = c.countSpellings(c.words.passed, c.Values) }

// ForgetPassed undoes CountPassed.
func (c *Column) ForgetPassed() {
	if c.words != nil {
		c.words.passed = nil
	}
}

// countSpellings adds some values of a text column to counts, which is by Code.
func (c *Column) countSpellings(counts []int, values []float64) []int {
	counts = extend(counts, c.Spellings()+1)
	for _, value := range values {
		counts[Code(value)]++
	}
	return counts
}

// factor returns the levels of a text column and those of its rows, or nil if c is nil.
// rows is the number of usable rows, including those that have left the frame.
func (c *Column) factor(rows int) *dataset.Factor {
	if c == nil {
		return nil
	}
	levels, places := c.levels(rows)
	factor := &dataset.Factor{Levels: levels, Codes: make([]int32, len(c.Values))}
	for i, value := range c.Values {
		factor.Codes[i] = places[Code(value)]
	}
	return factor
}

// inTimeOrder returns the factor of a column of times, with a level for each distinct time, the earliest first.
func (c *Column) inTimeOrder(spelled *dataset.Factor) (*dataset.Factor, error) {
	ranks, err := cell.Chronology(spelled.Levels)
	if err != nil {
		return nil, c.source().Errorf(0, "--time-column %s: %v", wording.Argument(c.Name), err)
	}
	times := &dataset.Factor{Levels: make([]string, slices.Max(ranks)+1), Codes: spelled.Codes}
	for level, rank := range ranks {
		times.Levels[rank] = spelled.Levels[level]
	}
	for i, level := range spelled.Codes {
		times.Codes[i] = ranks[level]
	}
	return times, nil
}

// levels returns the sorted levels of the usable rows, which are so many, and the place among them of each Code.
func (c *Column) levels(rows int) (levels []string, places []int32) {
	levels, places, merged := c.mergeSpellings(c.countSpellings(slices.Clone(c.vocabulary().passed), c.Values), rows)
	if merged != nil {
		c.source().Notef(0, "column %s: levels that differ only in case or spacing are one; reading %s; to tell them apart, use --exact-levels",
			wording.Quote(c.Name), wording.List(merged))
	}
	return levels, places
}

// mergeSpellings sorts a column's spellings into levels. A level takes the name of its commonest spelling. counts is by
// Code, and the rows that it does not account for are missing. merged tells how each other spelling is read.
func (c *Column) mergeSpellings(counts []int, rows int) (levels []string, places []int32, merged []string) {
	counts[0] = rows
	for _, count := range counts[1:] {
		counts[0] -= count
	}
	type entry struct {
		identity Level
		code     int
	}
	var entries []entry
	for code, count := range counts {
		if count > 0 {
			entries = append(entries, entry{LevelOf(c.Spelling(code)).Identity(c.frame.opts.ExactLevels), code})
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Or(a.identity.Compare(b.identity), counts[b.code]-counts[a.code]) })
	places = make([]int32, len(counts))
	for k, e := range entries {
		name := c.Spelling(e.code)
		if k == 0 || e.identity != entries[k-1].identity {
			levels = append(levels, name)
		} else if level := levels[len(levels)-1]; name != level {
			merged = append(merged, wording.Quote(name)+" as "+wording.Quote(level))
		}
		places[e.code] = int32(len(levels) - 1)
	}
	return levels, places, merged
}

// Level is the name of a level in a form that sorts: the missing level, then numbers by value, then words, first
// without regard to case and then with it.
type Level struct {
	// number is -Inf for the missing level and +Inf for a word.
	number    float64
	key, name string
}

// LevelOf returns the Level with a name.
func LevelOf(name string) Level {
	level := Level{number: math.Inf(1), key: cell.Key(name), name: name}
	if value, ok := cell.Plain([]byte(level.key)); ok {
		level.number = value
	} else if name == dataset.MissingLevel {
		level.number = math.Inf(-1)
	}
	return level
}

// Compare orders two levels.
func (a Level) Compare(b Level) int {
	return cmp.Or(cmp.Compare(a.number, b.number), strings.Compare(a.key, b.key), strings.Compare(a.name, b.name))
}

// Identity returns a value that is the same for all the names of one level. Case counts only if exact is set.
func (a Level) Identity(exact bool) Level {
	if !exact {
		a.name = ""
	}
	return a
}

// cross returns a column whose levels are the combinations of those of some others, or nil if there are none. A row
// that lacks any of them lacks the combination.
func cross(columns []*Column) *Column {
	if len(columns) < 2 {
		return cmp.Or(columns...)
	}
	first := columns[0]
	crossed := &Column{frame: first.frame, described: first.described}
	crossed.Use, crossed.Position, crossed.Values = first.Use, first.Position, make([]float64, len(first.Values))
	parts := make([]string, len(columns))
	for row := range crossed.Values {
		for k, c := range columns {
			parts[k] = c.Spelling(Code(c.Values[row]))
		}
		name := wording.FlagList(parts)
		if slices.Contains(parts, dataset.MissingLevel) {
			name = dataset.MissingLevel
		}
		crossed.setLevel(row, []byte(name), func() (string, error) { return name, nil })
	}
	return crossed
}
