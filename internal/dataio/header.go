package dataio

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
)

// header names a file's columns, and finds them by name.
type header struct {
	source string
	layout Layout
	// span numbers the columns, unless the layout is Named.
	span Span

	// names are distinct and not empty.
	names []string
	// exact maps a name to its columns, which are several if the file repeats it.
	exact map[string][]int
	// folded is like exact, but ignores case and padding. It is built on first use.
	folded map[string][]int
	// renamed has the names given to columns that repeated another's.
	renamed []string
	// repeats has, for each of those columns, the name that it repeats.
	repeats map[int]string
	// digests has a hash of the values of every column with such a name, if the file has been transposed.
	digests map[int]string
	// unnamed marks the columns whose cell in the header is empty.
	unnamed map[int]bool
	// trailing says that the rows of a table with no header end in empty fields.
	trailing bool
	// index lists the columns that the file itself calls row labels.
	index []int
	// samples has the file's own column names, if it has been transposed.
	samples []string
	// sheets are the sample sheets, in which the flags' names have been looked for too.
	sheets sampleSheets
	// first is the first column that is not blank. label is that column if it has one of the indexNames, or -1.
	first, label int
}

func numberedHeader(source string, layout Layout, span Span) *header {
	return &header{source: source, layout: layout, span: span, label: -1}
}

// namedHeader takes ownership of names. first is the first column that is not blank.
func namedHeader(source string, names []string, first int) *header {
	h := &header{source: source, layout: Named, names: names, exact: make(map[string][]int, len(names)), first: first, label: -1}
	if slices.Contains(indexNames, cell.Key(names[first])) {
		h.label = first
	}
	positions := make([]int, len(names)) // One array backs the lists, to spare wide tables an allocation a name.
	for j, name := range names {
		positions[j] = j
		if earlier, repeated := h.exact[name]; repeated {
			h.exact[name] = append(earlier, j)
		} else {
			h.exact[name] = positions[j : j+1 : j+1]
		}
	}
	delete(h.exact, "")
	for j, name := range names {
		switch same := h.exact[name]; {
		case name == "":
			h.rename(j, fmt.Sprintf("column%d", j+1))
		case same[0] != j:
			place, _ := slices.BinarySearch(same, j)
			h.rename(j, fmt.Sprintf("%s.%d", name, place+1))
			if h.repeats == nil {
				h.repeats = map[int]string{}
			}
			h.renamed, h.repeats[j] = append(h.renamed, names[j]), name
		}
	}
	return h
}

func (h *header) rename(j int, name string) {
	for h.exact[name] != nil {
		name += "_"
	}
	h.names[j], h.exact[name] = name, []int{j}
}

func (h *header) width() int {
	if h.layout == Named {
		return len(h.names)
	}
	return h.span.Count
}

func (h *header) name(j int) string {
	if h.layout == Named {
		return h.names[j]
	}
	return h.layout.name(h.span.First + j)
}

// written returns a column's name as the file has it, even if that is another's too.
func (h *header) written(j int) string { return cmp.Or(h.repeats[j], h.name(j)) }

// labelName is the header under which results show a column of row labels.
func (h *header) labelName(j int) string {
	if h.unnamed[j] {
		return "row"
	}
	return h.name(j)
}

// find returns the columns with a name: spelled exactly so if there are any,
// else in any case or padding.
func (h *header) find(name string) []int {
	if h.layout != Named {
		if number, ok := h.layout.number(cell.Key(name)); ok && h.span.has(number) {
			return []int{number - h.span.First}
		}
		return nil
	}
	if found := h.exact[cell.Clean(name)]; found != nil {
		return found
	}
	if h.folded == nil {
		h.folded = make(map[string][]int, len(h.names))
		for j, name := range h.names {
			if same := h.exact[name]; same[0] == j {
				key := cell.Key(name)
				h.folded[key] = append(h.folded[key], same...)
			}
		}
	}
	return h.folded[cell.Key(name)]
}

// one returns the single column that a flag names.
func (h *header) one(flag, name string) (int, error) {
	switch found := h.find(name); len(found) {
	case 0:
		return 0, h.unknown(flag, name)
	case 1:
		return found[0], nil
	default:
		return 0, h.ambiguous(flag, name, found)
	}
}

// choice says how a list of names and patterns picked a column.
type choice uint8

const (
	notChosen choice = iota
	byPattern
	byName
)

// choose matches a flag's names, ranges and glob patterns against every column. One that fits no column is
// an error, unless it is found elsewhere.
func (h *header) choose(flag string, patterns []string, elsewhere func(pattern string) bool) ([]choice, error) {
	chosen := make([]choice, h.width())
	for _, pattern := range patterns {
		fits, err := h.mark(chosen, flag, pattern)
		if err != nil {
			return nil, err
		}
		if !fits && !elsewhere(pattern) {
			return nil, h.unknown(flag, pattern)
		}
	}
	return chosen, nil
}

// has reports whether a name, range or pattern fits any column.
func (h *header) has(pattern string) bool {
	fits, err := h.mark(make([]choice, h.width()), "", pattern)
	return fits || err != nil
}

// mark marks the columns that fit a name or, failing that, a range or a pattern. It reports whether there are any.
func (h *header) mark(chosen []choice, flag, pattern string) (bool, error) {
	found := h.find(pattern)
	if len(found) > 1 && !slices.Equal(found, h.exact[h.names[found[0]]]) {
		return false, h.ambiguous(flag, pattern, found)
	}
	for _, j := range found {
		chosen[j] = byName
	}
	if len(found) > 0 {
		return true, nil
	}
	if first, last, isRange := h.findRange(pattern); isRange {
		if first > last {
			return false, usage.Errorf("%s: %s comes after %s in %s; write the range as %s", flag,
				cell.Quote(h.name(first)), cell.Quote(h.name(last)), h.source, argument(h.name(last)+":"+h.name(first)))
		}
		for j := first; j <= last; j++ {
			chosen[j] = max(chosen[j], byPattern)
		}
		return true, nil
	}
	// Like a name, a pattern ignores case only if it must.
	return strings.ContainsAny(pattern, "*?[") && (h.glob(chosen, pattern, cell.Clean) || h.glob(chosen, pattern, cell.Key)), nil
}

// findRange finds the ends of a range FIRST:LAST. The names may have colons of their own.
func (h *header) findRange(pattern string) (first, last int, isRange bool) {
	for at, r := range pattern {
		if r != ':' {
			continue
		}
		if firsts, lasts := h.find(pattern[:at]), h.find(pattern[at+1:]); len(firsts) > 0 && len(lasts) > 0 {
			return firsts[0], lasts[0], true
		}
	}
	return 0, 0, false
}

// glob marks the columns that match, and reports whether there are any.
func (h *header) glob(chosen []choice, pattern string, form func(string) string) bool {
	pattern = form(pattern)
	found := false
	for j := range chosen {
		if cell.Match(pattern, form(h.name(j))) {
			chosen[j], found = max(chosen[j], byPattern), true
		}
	}
	return found
}

func (h *header) ambiguous(flag, name string, found []int) error {
	columns := make([]string, len(found))
	for k, j := range found {
		columns[k] = strconv.Itoa(j+1) + " (" + cell.Quote(h.names[j]) + ")"
	}
	return usage.Errorf("%s: %s could be column %s of %s; spell it exactly, or give the columns distinct names",
		flag, cell.Quote(name), cell.List(columns), h.source)
}

func (h *header) unknown(flag, name string) error {
	if first, last, isRange := strings.Cut(name, ":"); isRange && len(h.find(first)) > 0 {
		name = last
	} else if isRange && len(h.find(last)) > 0 {
		name = first
	}
	if slices.Contains(h.samples, name) {
		return usage.Errorf("%s: %s is a sample of %s, and flags name its features; to leave a sample out, remove it from the sample sheet, or make its response missing",
			flag, cell.Quote(name), h.source)
	}
	absent := fmt.Sprintf("%s: %s has no column %s", flag, h.source, cell.Quote(name))
	switch sheet := h.sheets.having(name); {
	case h.sheets == nil || flag == "--id" || flag == "--features": // These two never mean a sheet's columns.
		return usage.Errorf("%s; %s", absent, h.suggest(name))
	case sheet != nil && sheet.header.layout != Named:
		return usage.Errorf("%s; to use that of %s, give that sheet a header line", absent, sheet.in.Name)
	}
	advice := cmp.Or(h.sheets.guess(name, h.names), h.sheets.listColumns()+"; as for "+h.source+", "+h.suggest(name))
	return usage.Errorf("%s, nor has %s; %s", absent, h.sheets.name(), advice)
}

// suggest says what the user may have meant by a name that is not there.
func (h *header) suggest(name string) string {
	switch {
	case h.width() == 0:
		return "it has no features"
	case h.layout == Indexed:
		return fmt.Sprintf("its features are named by their indices, %s to %s", h.name(0), h.name(h.width()-1))
	case h.layout == Positional:
		return fmt.Sprintf("it has no header, so its columns are %s to %s", h.name(0), h.name(h.width()-1))
	}
	if guess := didYouMean(name, h.names); guess != "" {
		return guess
	}
	return "its columns are " + cell.ListQuoted(h.names)
}

// didYouMean asks whether a name is a slip for one of some others. It returns "" if none is near.
func didYouMean(name string, names []string) string {
	key := cell.Key(name)
	var nearest []string
	least := max(1, (len(key)+1)/3)
	for _, candidate := range names {
		other := cell.Key(candidate)
		distance := max(len(other)-len(key), len(key)-len(other))
		if len(key) >= 3 && strings.Contains(other, key) {
			distance = 1
		} else if distance <= least && len(key) < 200 {
			distance = levenshtein.ComputeDistance(key, other)
		}
		if distance < least {
			nearest, least = nil, distance
		}
		if distance == least && distance < len(key) && len(nearest) < 3 {
			nearest = append(nearest, cell.Quote(candidate))
		}
	}
	if len(nearest) == 0 {
		return ""
	}
	return "did you mean " + strings.Join(nearest, " or ") + "?"
}
