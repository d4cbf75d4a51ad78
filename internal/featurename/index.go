// Package featurename finds features as the data flags find columns: by name or else by glob, as written or
// else whatever the case. A category's name finds all its indicators.
package featurename

import (
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataset"
)

// Index finds the features of one schema. It belongs to one goroutine.
type Index struct {
	schema      dataset.Schema
	unpenalized []int
	// forms has the names as written, and then without their case. Each is made when it is first needed.
	forms [2]*form
}

// form has the features' names in one normal form.
type form struct {
	names []string
	// named lists the features that have each name, as their own or their category's.
	named map[string][]int
	// sorted has the features in the order of their names, or is nil until a glob needs it.
	sorted []int
}

// New returns the Index of a schema. unpenalized lists, in rising order, the features that globs pass over.
func New(schema dataset.Schema, unpenalized []int) *Index {
	return &Index{schema: schema, unpenalized: unpenalized}
}

// Unpenalized reports whether a feature is unpenalised. Find returns such a feature only for its exact name.
func (x *Index) Unpenalized(feature int) bool {
	_, found := slices.BinarySearch(x.unpenalized, feature)
	return found
}

// Find returns the features that a name gives or, if glob is set and there are none, those that it matches as
// a pattern. They are in rising order, and the caller must not write to them.
func (x *Index) Find(pattern string, glob bool) []int {
	for k, normalize := range []func(string) string{cell.Clean, cell.Key} {
		if x.forms[k] == nil {
			x.forms[k] = newForm(x.schema, normalize)
		}
		wanted := normalize(pattern)
		found := x.forms[k].named[wanted]
		if found == nil && glob {
			found = slices.DeleteFunc(x.forms[k].match(wanted), x.Unpenalized)
		}
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

func newForm(schema dataset.Schema, normalize func(string) string) *form {
	f := &form{names: make([]string, schema.Len()), named: make(map[string][]int, schema.Len())}
	for j := range f.names {
		f.names[j] = normalize(schema.Name(j))
		f.named[f.names[j]] = append(f.named[f.names[j]], j)
		if category := Category(schema, j); category != "" {
			f.named[normalize(category)] = append(f.named[normalize(category)], j)
		}
	}
	return f
}

// match returns the features whose names fit a glob. It tries only those that begin as the glob does, so that
// a file with a glob for each of thousands of genes is read quickly.
func (f *form) match(glob string) (found []int) {
	special := strings.IndexAny(glob, `*?[\`)
	if special < 0 {
		return nil
	}
	if f.sorted == nil {
		for j := range f.names {
			f.sorted = append(f.sorted, j)
		}
		slices.SortFunc(f.sorted, func(a, b int) int { return strings.Compare(f.names[a], f.names[b]) })
	}
	prefix := glob[:special]
	first, _ := slices.BinarySearchFunc(f.sorted, prefix, func(j int, prefix string) int { return strings.Compare(f.names[j], prefix) })
	for _, j := range f.sorted[first:] {
		if !strings.HasPrefix(f.names[j], prefix) {
			break
		}
		if cell.Match(glob, f.names[j]) {
			found = append(found, j)
		}
	}
	slices.Sort(found)
	return found
}

// Category returns the name of the category of which a feature is an indicator, or "" if it is a number.
func Category(schema dataset.Schema, feature int) string {
	if schema.WholeSpan || schema.Features[feature].Level == "" {
		return ""
	}
	return schema.Features[feature].Column
}
