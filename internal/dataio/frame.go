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
	// labels holds the columns that are row labels, or may be so for a join.
	labels []*labelColumn
	// lent are the columns that the sheets lend. Their values are those of the frame's rows once these have been
	// paired. lentTargets are the responses among them, in their order.
	sheets            sampleSheets
	lent, lentTargets []*column
	// places is for the frame of a sample sheet. It has the sheet's row, or noRow, for each row of the data that was last paired.
	places []int32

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
	has := func(c *column) bool { return c.role == role }
	return cmp.Or(find(fr.lent, has), find(fr.columns, has))
}

func (fr *frame) weightColumn() *column {
	return cmp.Or(fr.column(RoleWeight), fr.column(RoleWeightAndOffset))
}

func (fr *frame) offsetColumn() *column {
	return cmp.Or(fr.column(RoleOffset), fr.column(RoleWeightAndOffset))
}

// lineOf returns the line of a column's cell in a row of the frame, in the column's own file.
func (fr *frame) lineOf(c *column, row int) int {
	if c.origin != fr {
		row = int(c.origin.places[row])
	}
	return c.origin.lines.of(row)
}

// columnAt returns the column that was read from a position, or nil if the position is -1.
func (fr *frame) columnAt(position int) *column {
	return find(fr.columns, func(c *column) bool { return c.position == position && position >= 0 })
}

func (fr *frame) tooManyRows() error {
	return fr.in.Errorf(0, "the file has more than the limit of %d rows; use a sample of them", maxRows)
}

// divider returns the column of folds or row groups, if there is one.
func (fr *frame) divider() *column { return cmp.Or(fr.column(RoleFold), fr.column(RoleRowGroup)) }

// allColumns lists the frame's own columns, and then those that are lent to it.
func (fr *frame) allColumns() []*column { return append(slices.Clip(fr.columns), fr.lent...) }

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
	for _, c := range fr.allColumns() {
		if c.nonZeros != nil {
			*c.nonZeros = keepEntries(*c.nonZeros, keep, places)
		}
		c.values = keepValues(c.values, keep)
	}
	for j, c := range fr.sparse {
		fr.sparse[j] = keepEntries(c, keep, places)
	}
}

// keepEntries is keepValues for a column that may be sparse. places has the new number of each row.
func keepEntries(c design.Column, keep []bool, places []int32) design.Column {
	if c.Dense() {
		return design.Column{Values: keepValues(c.Values, keep)}
	}
	kept := design.Column{Index: c.Index[:0], Values: c.Values[:0]}
	for k, i := range c.Index {
		if keep[i] {
			kept.Index, kept.Values = append(kept.Index, places[i]), append(kept.Values, c.Values[k])
		}
	}
	return kept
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
