package dataio

import (
	"cmp"
	"slices"
	"sort"

	"owlreg/internal/dataio/sparse"
	"owlreg/internal/design"
)

// indexedTarget is the name of a LIBSVM file's response.
const indexedTarget = "label"

// maxRows is the most rows of training data. Tests lower it.
var maxRows = sparse.MaxRows

// frame holds rows of a training file in memory, as columns that are typed but not yet
// encoded. It has all the rows or, if they are streamed, those not yet summed up.
type frame struct {
	*file
	*selection
	// rows counts the rows in the frame, and released the earlier ones that have left it.
	rows, released int
	lines          lineMap
	// columns are those that were read, in the order of the file. For a sparse file it
	// has only those that are not features, and sparse has every column of the file.
	columns []*column
	sparse  []design.Column
	// labels holds the row labels, if there are any.
	labels *labelColumn
	// response is the column of the response, which belongs to another frame if it has a
	// file of its own. It is nil until rows are to be filtered.
	response    *column
	exactLevels bool
}

// lineMap gives the line of each row. It stores only the rows whose line is not
// the one after the last row's; the zero lineMap counts rows from 1.
type lineMap struct{ rows, offsets []int }

func (m *lineMap) add(row, line int) {
	if n := len(m.rows); n == 0 || m.offsets[n-1] != line-row {
		m.rows, m.offsets = append(m.rows, row), append(m.offsets, line-row)
	}
}

func (m *lineMap) of(row int) int {
	if k := sort.SearchInts(m.rows, row+1); k > 0 {
		return row + m.offsets[k-1]
	}
	return row + 1
}

// allRows counts the rows in the frame, and those that have left it.
func (fr *frame) allRows() int { return fr.released + fr.rows }

// find returns the first element of a list that matches, or nil.
func find[T any](list []*T, matches func(*T) bool) *T {
	if k := slices.IndexFunc(list, matches); k >= 0 {
		return list[k]
	}
	return nil
}

// column returns the column with a role that only one can have, or nil.
func (fr *frame) column(role Role) *column {
	return find(fr.columns, func(c *column) bool { return c.role == role })
}

// columnAt returns the column that was read from a position, or nil if the position is -1.
func (fr *frame) columnAt(position int) *column {
	return find(fr.columns, func(c *column) bool { return c.position == position && position >= 0 })
}

func (fr *frame) tooManyRows() error {
	return fr.in.Errorf(0, "the file has more than the limit of %d rows; use a sample of them", maxRows)
}

// nameOf names a column, which may be a LIBSVM file's label.
func (fr *frame) nameOf(c *column) string {
	if c.position < 0 {
		return indexedTarget
	}
	return fr.header.name(c.position)
}

// divider returns the column of folds or row groups, if there is one.
func (fr *frame) divider() *column { return cmp.Or(fr.column(RoleFold), fr.column(RoleRowGroup)) }

// withResponse lists the frame's columns, and the response if that has a file of its own.
func (fr *frame) withResponse() []*column {
	if fr.column(RoleTarget) != nil {
		return fr.columns
	}
	return append(slices.Clip(fr.columns), fr.response)
}

// keepRows removes, in place, the rows that keep does not mark. fr.lines is then out of date.
func (fr *frame) keepRows(keep []bool) {
	if !slices.Contains(keep, false) {
		return
	}
	places := make([]int32, len(keep))
	fr.rows = 0
	for i, kept := range keep {
		places[i] = int32(fr.rows)
		if kept {
			fr.rows++
		}
	}
	for _, c := range fr.withResponse() {
		c.values = keepValues(c.values, keep)
	}
	for j, c := range fr.sparse {
		if c.Dense() {
			fr.sparse[j].Values = keepValues(c.Values, keep)
			continue
		}
		kept := design.Column{Index: c.Index[:0], Values: c.Values[:0]}
		for k, i := range c.Index {
			if keep[i] {
				kept.Index, kept.Values = append(kept.Index, places[i]), append(kept.Values, c.Values[k])
			}
		}
		fr.sparse[j] = kept
	}
}

func keepValues(values []float64, keep []bool) []float64 {
	kept := values[:0]
	for i, value := range values {
		if keep[i] {
			kept = append(kept, value)
		}
	}
	return kept
}
