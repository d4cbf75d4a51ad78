package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// Names names a file's columns, or its variants, and finds them by name.
type Names struct {
	// Layout is Named, or says how the numbers of Span become names.
	Layout dataset.Layout
	Span   dataset.Span
	// Renamed has the names given to columns that repeated an earlier one's.
	Renamed []string

	// file is the file's name in messages.
	file string
	list []string
	// exact maps a name to its columns, which are several if the file repeats it.
	exact map[string][]int
	// folded is like exact, but ignores case and padding. It is built on first use.
	folded map[string][]int
	// written has the file's own name for each column in Renamed.
	written map[int]string
	unnamed map[int]bool
	// globbers have the names as written, and without their case. Each is filled on first use.
	globbers [2]cell.Globber
}

// Numbered returns the names of columns that have only numbers.
func Numbered(file string, layout dataset.Layout, span dataset.Span) *Names {
	return &Names{file: file, Layout: layout, Span: span}
}

// Positional returns the names x1, x2, ... of so many columns.
func Positional(file string, count int) *Names {
	return Numbered(file, dataset.Positional, dataset.Span{First: 1, Count: count})
}

// Named takes over a header, and makes its names distinct: the second a becomes a.2, and an empty name column7.
func Named(file string, header []string) *Names {
	n := &Names{
		file: file, Layout: dataset.Named, list: header,
		exact: make(map[string][]int, len(header)), written: map[int]string{}, unnamed: map[int]bool{},
	}
	positions := design.Indices(len(header)) // One array backs the lists, to spare wide tables an allocation a name.
	for j, name := range header {
		if earlier, repeated := n.exact[name]; repeated {
			n.exact[name] = append(earlier, j)
		} else {
			n.exact[name] = positions[j : j+1 : j+1]
		}
	}
	delete(n.exact, "")
	for j, name := range header {
		switch same := n.exact[name]; {
		case name == "":
			n.rename(j, fmt.Sprintf("column%d", j+1))
			n.unnamed[j] = true
		case same[0] != j:
			place, _ := slices.BinarySearch(same, j)
			n.rename(j, fmt.Sprintf("%s.%d", name, place+1))
			n.Renamed, n.written[j] = append(n.Renamed, header[j]), name
		}
	}
	return n
}

func (n *Names) rename(j int, name string) {
	for n.exact[name] != nil {
		name += "_"
	}
	n.list[j], n.exact[name] = name, []int{j}
}

// IsNamed reports whether the columns have a header.
func (n *Names) IsNamed() bool { return n.Layout == dataset.Named }

// Len is the number of columns.
func (n *Names) Len() int { return len(n.list) + n.Span.Count }

// Name returns the name of column j.
func (n *Names) Name(j int) string {
	if n.IsNamed() {
		return n.list[j]
	}
	return n.Layout.Name(n.Span.First + j)
}

// List returns the names of a header, and nil for numbered columns. The caller must not write to it.
func (n *Names) List() []string { return n.list }

// Written returns a column's name as the file has it, even if that is another's too.
func (n *Names) Written(j int) string { return cmp.Or(n.written[j], n.Name(j)) }

// Namesakes lists the columns, j among them, to which the file gives the name of column j.
func (n *Names) Namesakes(j int) []int {
	if n.Renamed == nil {
		return []int{j}
	}
	return n.exact[n.Written(j)]
}

// FindExactly returns the columns of a header that are called just so.
func (n *Names) FindExactly(name string) []int { return n.exact[name] }

// Find returns the columns with a name: spelled exactly so if there are any, else in any case or padding.
func (n *Names) Find(name string) []int {
	if !n.IsNamed() {
		if number, ok := n.Layout.Number(cell.Key(name)); ok && n.Span.Has(number) {
			return []int{number - n.Span.First}
		}
		return nil
	}
	if found := n.exact[cell.Clean(name)]; found != nil {
		return found
	}
	if n.folded == nil {
		n.folded = make(map[string][]int, len(n.list))
		for j, name := range n.list {
			if same := n.exact[name]; same[0] == j {
				key := cell.Key(name)
				n.folded[key] = append(n.folded[key], same...)
			}
		}
	}
	return n.folded[cell.Key(name)]
}

// One returns the single column that a flag names.
func (n *Names) One(flag, name string) (int, error) {
	switch found := n.Find(name); len(found) {
	case 0:
		return None, usage.Errorf("%s: %s has no column %s; %s", flag, n.file, wording.Quote(name), n.Suggest(name))
	case 1:
		return found[0], nil
	default:
		return None, n.ambiguous(flag, name, found)
	}
}

// Match returns the columns that fit an item of a flag's list: a name or, failing that, a range FIRST:LAST or a glob.
func (n *Names) Match(flag, item string) (found []int, isName bool, err error) {
	if found = n.Find(item); len(found) > 1 && !slices.Equal(found, n.Namesakes(found[0])) {
		return nil, true, n.ambiguous(flag, item, found)
	} else if found != nil {
		return found, true, nil
	}
	if first, last, isRange := n.findRange(item); isRange {
		if first > last {
			return nil, false, usage.Errorf("%s: %s comes after %s in %s; write the range as %s", flag,
				wording.Quote(n.Name(first)), wording.Quote(n.Name(last)), n.file, wording.Argument(n.Name(last)+":"+n.Name(first)))
		}
		for j := first; j <= last; j++ {
			found = append(found, j)
		}
		return found, false, nil
	}
	if IsGlob(item) {
		if found = n.glob(item, &n.globbers[0], cell.Clean); found == nil { // Like a name, a glob ignores case only if it must.
			found = n.glob(item, &n.globbers[1], cell.Key)
		}
	}
	return found, false, nil
}

// Has reports whether any column fits an item of a flag's list.
func (n *Names) Has(item string) bool {
	found, _, err := n.Match("", item)
	return found != nil || err != nil
}

// IsGlob reports whether text has wildcards.
func IsGlob(text string) bool { return strings.ContainsAny(text, "*?[") }

// findRange finds the ends of a range FIRST:LAST. The names may have colons of their own.
func (n *Names) findRange(item string) (first, last int, isRange bool) {
	for at, r := range item {
		if r != ':' {
			continue
		}
		if firsts, lasts := n.Find(item[:at]), n.Find(item[at+1:]); firsts != nil && lasts != nil {
			return firsts[0], lasts[0], true
		}
	}
	return 0, 0, false
}

// glob returns the columns that match a pattern, once both are in some form.
func (n *Names) glob(pattern string, globber *cell.Globber, form func(string) string) []int {
	for j := len(globber.Names); j < n.Len(); j++ {
		globber.Names = append(globber.Names, form(n.Name(j)))
	}
	return globber.Find(form(pattern))
}

func (n *Names) ambiguous(flag, name string, found []int) error {
	columns := make([]string, len(found))
	for k, j := range found {
		columns[k] = strconv.Itoa(j+1) + " (" + wording.Quote(n.list[j]) + ")"
	}
	return usage.Errorf("%s: %s could be column %s of %s; spell it exactly, or give the columns distinct names",
		flag, wording.Quote(name), wording.List(columns), n.file)
}

// Suggest says what the user may have meant by a name that is not there.
func (n *Names) Suggest(name string) string {
	switch last := n.Len() - 1; {
	case last < 0:
		return "it has no features"
	case n.Layout == dataset.Indexed:
		return fmt.Sprintf("its features are named by their indices, %s to %s", n.Name(0), n.Name(last))
	case n.Layout == dataset.Positional:
		return fmt.Sprintf("it has no header, so its columns are %s to %s", n.Name(0), n.Name(last))
	}
	return cmp.Or(cell.DidYouMean(name, n.list), "its columns are "+wording.ListQuoted(n.list))
}
