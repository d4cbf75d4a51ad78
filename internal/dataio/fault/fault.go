// Package fault gathers what is wrong with a data file, along with the flags that would get round it.
package fault

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"owlreg/internal/wording"
)

// Flag is a flag to add to the command line.
type Flag struct{ Name, Value string }

// Names returns a flag that lists some columns. A character that cannot be printed becomes a wildcard.
func Names(flag string, names ...string) Flag {
	return Flag{flag, strings.Map(func(r rune) rune {
		if text := string(r); wording.Printable(text) != text {
			return '?'
		}
		return r
	}, wording.FlagList(names))}
}

// Set returns a flag with a value.
func Set(flag, value string) Flag { return Flag{flag, value} }

// mendable is a fault that some flags get round.
type mendable struct {
	error
	flags []Flag
}

func (m mendable) Unwrap() error { return m.error }

// Mendable returns err with the flags that get round it.
func Mendable(err error, flags ...Flag) error { return mendable{err, flags} }

// List is the error for a file that cannot be used as it is. It has every fault that was found.
type List struct {
	Faults []error
	// Flags, each written --name=value, get round all the faults but Unmended of them.
	Flags    []string
	Unmended int
	// StoppedAt, if not empty, is where the reading of a large file was given up.
	StoppedAt string
}

// shownFaults is the most faults that the message spells out.
const shownFaults = 12

func (l *List) Error() string {
	var text strings.Builder
	if len(l.Faults) == 1 {
		text.WriteString(l.Faults[0].Error())
	} else {
		fmt.Fprintf(&text, "the data has %d problems:", len(l.Faults))
		for _, fault := range l.Faults[:min(len(l.Faults), shownFaults)] {
			text.WriteString("\n- " + fault.Error())
		}
	}
	if more := len(l.Faults) - shownFaults; more > 0 {
		fmt.Fprintf(&text, "\n- and %d more, which inspect --format json lists", more)
	}
	if l.StoppedAt != "" {
		fmt.Fprintf(&text, "\nThe rows after %s were not read; inspect reads them all.", l.StoppedAt)
	}
	return text.String()
}

// Unwrap returns the fault if there is only one.
func (l *List) Unwrap() error {
	if len(l.Faults) == 1 {
		return l.Faults[0]
	}
	return nil
}

// Gather returns the errors that are not nil as one *List, or nil if there are none.
func Gather(errs ...error) error {
	l := &List{}
	for _, err := range errs {
		if inner, isList := errors.AsType[*List](err); isList {
			l.Faults, l.StoppedAt = append(l.Faults, inner.Faults...), inner.StoppedAt
		} else if err != nil {
			l.Faults = append(l.Faults, err)
		}
	}
	if l.Faults == nil {
		return nil
	}
	values := map[string][]string{}
	for _, err := range l.Faults {
		m, ok := errors.AsType[mendable](err)
		if !ok {
			l.Unmended++
		}
		for _, flag := range m.flags {
			values[flag.Name] = append(values[flag.Name], flag.Value)
		}
	}
	for _, name := range slices.SortedFunc(maps.Keys(values), byPlace) {
		l.Flags = append(l.Flags, spell(name, values[name])...)
	}
	return l
}

// byPlace puts --missing last, since it acts on what the other flags leave.
func byPlace(a, b string) int {
	key := func(name string) string { return strings.Replace(name, "--missing", "--~", 1) }
	return strings.Compare(key(a), key(b))
}

// spell writes a flag that several faults ask for.
func spell(name string, values []string) (flags []string) {
	switch name {
	case "--drop":
		values = []string{strings.Join(values, ",")}
	case "--missing": // Only drop gets round every kind of missing value, and it sorts first.
		values = []string{slices.Min(values)}
	}
	for _, value := range slices.Compact(slices.Sorted(slices.Values(values))) {
		flags = append(flags, name+"="+value)
	}
	return flags
}

// IsMendable reports whether some flags get round an error.
func IsMendable(err error) bool {
	_, ok := errors.AsType[mendable](err)
	return ok
}

// WithoutFlags returns an error that no flags get round, with the message and the causes of another.
func WithoutFlags(err error) error {
	if m, ok := errors.AsType[mendable](err); ok && m.Error() == err.Error() {
		return m.error
	}
	return err
}
