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

// labelNames are the headers, as keys, that mark a first column of row labels.
var labelNames = []string{"", "row.names", "rownames", "unnamed: 0", "id"}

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
	// unnamed marks the columns whose cell in the header is empty.
	unnamed map[int]bool
	// trailing says that the rows of a table with no header end in empty fields.
	trailing bool
	// index lists the columns that the file itself calls row labels.
	index []int
	// label is the column whose name marks row labels, or -1.
	label     int
	labelName string
}

func numberedHeader(source string, layout Layout, span Span) *header {
	return &header{source: source, layout: layout, span: span, label: -1}
}

// namedHeader takes ownership of names. first is the first column that is not blank.
func namedHeader(source string, names []string, first int) *header {
	h := &header{source: source, layout: Named, names: names, exact: make(map[string][]int, len(names)), label: -1}
	if slices.Contains(labelNames, cell.Key(names[first])) {
		h.label, h.labelName = first, cmp.Or(names[first], "row")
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
			h.renamed = append(h.renamed, names[j])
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

// choose matches a flag's names and glob patterns against every column.
func (h *header) choose(flag string, patterns []string) ([]choice, error) {
	chosen := make([]choice, h.width())
	for _, pattern := range patterns {
		found := h.find(pattern)
		if len(found) > 1 && !slices.Equal(found, h.exact[h.names[found[0]]]) {
			return nil, h.ambiguous(flag, pattern, found)
		}
		for _, j := range found {
			chosen[j] = byName
		}
		if len(found) > 0 {
			continue
		}
		if !strings.ContainsAny(pattern, "*?[") {
			return nil, h.unknown(flag, pattern)
		}
		// Like a name, a pattern ignores case only if it must.
		if !h.glob(chosen, pattern, cell.Clean) && !h.glob(chosen, pattern, cell.Key) {
			return nil, h.unknown(flag, pattern)
		}
	}
	return chosen, nil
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
	return usage.Errorf("%s: %s has no column %s; %s", flag, h.source, cell.Quote(name), h.suggest(name))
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
	key := cell.Key(name)
	var nearest []string
	least := max(1, (len(key)+1)/3)
	for _, candidate := range h.names {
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
	if len(nearest) > 0 {
		return "did you mean " + strings.Join(nearest, " or ") + "?"
	}
	return "its columns are " + cell.ListQuoted(h.names)
}
