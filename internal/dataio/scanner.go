package dataio

import (
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/design"
)

// scanner reads the rows of an open file. Each format has one, and it serves training,
// streaming, inspection and prediction alike. It calls each with consecutive batches of rows,
// in the order of the file, and stops at the first error. It is called at most once.
type scanner func(req request, each func(*columnBatch) error) error

// request tells a scanner what its caller needs.
type request struct {
	// modes says for each column of a table whether to skip it, to read its numbers, or
	// to hand over every cell as text. Other kinds of file ignore it.
	modes []delimited.Mode
	// keep says that the caller keeps the values of a table's batches, so that the scanner
	// must not reuse their storage. The values of a matrix are never reused.
	keep bool
	// whole asks for all the rows of a matrix in one batch.
	whole bool
}

// columnBatch holds consecutive rows of a file. The receiver may overwrite its values.
// Apart from what request.keep covers, it is valid only until the receiver returns.
type columnBatch struct {
	rows int
	// lines has the line on which each row starts. It is nil if the format has no
	// lines, and first is then the number of rows in the earlier batches.
	lines []int
	first int
	// bytes is how much of the input the batch took up, or 0 if that is not known.
	bytes int
	// whole says that this is a table's only batch, and that the receiver may keep its values.
	whole bool

	// columns has the numbers of a table or matrix, by position in the file. A missing
	// cell is NaN, and so is a cell that is listed in texts. A table's column may be sparse if it is
	// read as numbers, and has no such cell in the batch.
	columns []design.Column
	// texts has the cells of a table that were not read as numbers. Those of one column are in the order of their rows.
	texts []delimited.Text

	// A file of indexed rows has a response for each row and a list of nonzero entries, in
	// place of columns. lowest and highest bound the indices that were written.
	response        []float64
	entries         []sparse.Entry
	lowest, highest int
}

// line returns the line of a row or, if the format has no lines, its number from 1.
func (b *columnBatch) line(row int) int {
	if b.lines == nil {
		return b.first + row + 1
	}
	return b.lines[row]
}

// modeFor says how a column of a table is read. The cells of levels are handed over as text even if
// they look like numbers.
func modeFor(hasLevels bool) delimited.Mode {
	if hasLevels {
		return delimited.Verbatim
	}
	return delimited.Value
}
