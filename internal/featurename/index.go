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
	cell.Globber
	// named lists the features that have each name, as their own or their category's.
	named map[string][]int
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
		if found == nil && glob && strings.ContainsAny(wanted, `*?[\`) {
			found = slices.DeleteFunc(x.forms[k].Find(wanted), x.Unpenalized)
		}
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

func newForm(schema dataset.Schema, normalize func(string) string) *form {
	f := &form{Globber: cell.Globber{Names: make([]string, schema.Len())}, named: make(map[string][]int, schema.Len())}
	for j := range f.Names {
		f.Names[j] = normalize(schema.Name(j))
		f.named[f.Names[j]] = append(f.named[f.Names[j]], j)
		if category := Category(schema, j); category != "" {
			f.named[normalize(category)] = append(f.named[normalize(category)], j)
		}
	}
	return f
}

// Category returns the name of the category of which a feature is an indicator, or "" if it is a number.
func Category(schema dataset.Schema, feature int) string {
	if schema.WholeSpan || schema.Features[feature].Level == "" {
		return ""
	}
	return schema.Features[feature].Column
}
