package dataio

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
)

// Faults is the error for a file whose columns or rows cannot be used as they are. It has every such fault.
type Faults struct {
	List []error
	// Flags, added to the command line, get round all the faults but Unmended of them.
	Flags    []string
	Unmended int
	// StoppedAt, if not empty, is where the reading of a large file was given up.
	StoppedAt string
}

// shownFaults is the most faults that the message spells out.
const shownFaults = 12

func (f *Faults) Error() string {
	var text strings.Builder
	if len(f.List) == 1 {
		text.WriteString(f.List[0].Error())
	} else {
		fmt.Fprintf(&text, "the data has %d problems:", len(f.List))
		for _, fault := range f.List[:min(len(f.List), shownFaults)] {
			text.WriteString("\n- " + fault.Error())
		}
	}
	if more := len(f.List) - shownFaults; more > 0 {
		fmt.Fprintf(&text, "\n- and %d more, which inspect --format json lists", more)
	}
	if f.StoppedAt != "" {
		fmt.Fprintf(&text, "\nThe rows after %s were not read; inspect reads them all.", f.StoppedAt)
	}
	return text.String()
}

// Unwrap returns the fault if there is only one.
func (f *Faults) Unwrap() error {
	if len(f.List) == 1 {
		return f.List[0]
	}
	return nil
}

// remedy is the flags that get round a fault.
type remedy struct {
	drop, na []string
	missing  MissingPolicy
}

// mendable is a fault that has a remedy.
type mendable struct {
	error
	remedy
}

// gatherFaults returns the errors that are not nil as a *Faults, or nil if there are none.
func gatherFaults(errs []error, stoppedAt string) error {
	f := &Faults{List: slices.DeleteFunc(errs, func(err error) bool { return err == nil }), StoppedAt: stoppedAt}
	if len(f.List) == 0 {
		return nil
	}
	var all remedy
	for _, err := range f.List {
		m, ok := errors.AsType[mendable](err)
		if !ok {
			f.Unmended++
		}
		all.drop, all.na = append(all.drop, m.drop...), append(all.na, m.na...)
		if all.missing != MissingDrop && m.missing != "" {
			all.missing = m.missing
		}
	}
	if all.drop != nil {
		f.Flags = append(f.Flags, "--drop="+nameList(all.drop))
	}
	for _, word := range slices.Compact(slices.Sorted(slices.Values(all.na))) {
		f.Flags = append(f.Flags, "--na="+word)
	}
	if all.missing != "" {
		f.Flags = append(f.Flags, "--missing="+string(all.missing))
	}
	return f
}

// nameList writes names as a flag's list takes them. A character that cannot be printed becomes a wildcard.
func nameList(names []string) string {
	items := make([]string, len(names))
	for k, name := range names {
		items[k] = strings.Map(func(r rune) rune {
			if text := string(r); cell.Printable(text) != text {
				return '?'
			}
			return r
		}, name)
		if strings.ContainsAny(name, `,"`) {
			items[k] = `"` + strings.ReplaceAll(items[k], `"`, `""`) + `"`
		}
	}
	return strings.Join(items, ",")
}

// withRemedy adds to the fault in a column's words the flags that get round it, if any can. A few words among
// numbers are taken to mean missing, and any other feature is left out.
func (c *column) withRemedy(policy MissingPolicy) error {
	if c.fault == nil || !c.isText() && c.role != RoleFeature {
		return c.fault
	}
	var words []string
	for _, s := range c.spellings() {
		words = append(words, s.name)
	}
	isOdd := func(word string) bool {
		return strings.ContainsAny(word, "0123456789,") || cell.Printable(word) != word
	}
	switch {
	case slices.Contains(words, c.name()), len(words) > 0 && cell.IsNumber([]byte(words[0])):
		// The header is repeated, or the decimal mark is in doubt.
	case c.numbers > 0 && c.isText() && len(words) <= 3 && !slices.ContainsFunc(words, isOdd) && c.numbers >= c.words.cells:
		r := remedy{na: words}
		if c.role.isRequired() {
			r.missing = MissingDrop
		} else if c.role == RoleFeature && policy != MissingDrop && policy != MissingMean {
			r.missing = MissingMean
		}
		return mendable{c.fault, r}
	case c.role == RoleFeature && c.origin.covariate[c.position] != byName:
		return mendable{c.fault, remedy{drop: []string{c.name()}}}
	}
	return c.fault
}
