// Package table is the seam between files and data sets. Every format, and every joined or transposed study, is a
// Reader of batches of columns. The package also finds columns by name, and keeps them in memory.
package table

import (
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/design"
)

// Reader gives the rows of a table.
type Reader interface {
	// Columns describes the columns. The caller may mark them as labels.
	Columns() []Column
	// Head returns the first cells of a column as text, for detection. It must be called before Scan.
	Head(column int) [][]byte
	// Scan calls each with consecutive batches of rows, on the caller's goroutine, and stops at the first error.
	// It may be called once.
	Scan(req Request, each func(*Batch) error) error
	// Where names a cell for a message, or its row if the column is WholeRow. Rows count from 0, and the row must
	// have been scanned.
	Where(row, column int) string
}

// WholeRow is the column that stands for all of a row.
const WholeRow = -1

// Mode says what to make of a column's cells.
type Mode uint8

const (
	// Skip passes over the cells.
	Skip Mode = iota
	// Value reads numbers and missing values, and hands over the rest as text.
	Value
	// Verbatim hands over as text every cell that the file stores as text.
	Verbatim
)

// Request tells a Reader what its caller needs.
type Request struct {
	// Modes has a mode for each column. A Reader may give more than it is asked for.
	Modes []Mode
	// Keep says that the caller keeps the values of the batches, so that their storage must not be reused.
	Keep bool
	// Whole says that the caller keeps all the rows, so that a Reader that knows their number may give them in one batch.
	Whole bool
	// Survey asks for all the data's rows even if its sample sheets cannot be joined. That error then comes last.
	Survey bool
}

// Batch holds consecutive rows. The receiver may overwrite its values. Unless it is Whole, or the Request says Keep,
// it is valid only until the receiver returns.
type Batch struct {
	Rows int
	// Expected is about the number of rows in the whole table, or 0 if that is not known.
	Expected int
	// Whole says that this is the table's only batch.
	Whole bool

	// Columns has the numbers of each column that is not skipped. A missing cell is NaN, and so is a cell in Texts.
	// A column may be sparse if it has neither.
	Columns []design.Column
	// Texts has the cells that were not read as numbers. Those of one column are in the order of their rows.
	Texts []Text
	// Entries has the values at a table's Indices, other than zeros.
	Entries []sparse.Entry
	// Absent is nil, or marks the rows that stand for no sample: those that a sample sheet lacks, and empty rows that
	// only keep their place. Their cells mean nothing.
	Absent []bool
	// Unwanted is nil, or marks those among them that the user has left out, and that results do not show.
	Unwanted []bool
}

// Text is a cell that was not read as a number. It is trimmed and unquoted, and may not be valid UTF-8.
type Text struct {
	// Row counts from the start of the batch.
	Row, Column int32
	Value       []byte
}
