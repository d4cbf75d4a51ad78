package design

import (
	"hash"

	"owlreg/internal/kernel"
)

// Storage holds a design matrix X in the data's own units. It is all that the rest of the program
// knows about how the values are laid out. Each method works on a whole column or a list of
// columns, so the cost of calling it through an interface does not show.
//
// A Storage never changes, and several goroutines may use it at once. Its results must not depend
// on the number of threads, or on how a list of columns is cut into calls at multiples of four.
type Storage interface {
	// Dims returns the numbers of rows and columns.
	Dims() (rows, columns int)
	// Entries returns the number of values that are stored.
	Entries() int
	// EntriesOf returns how many values the listed columns store, in dense and in sparse columns.
	// The solver estimates its costs from these.
	EntriesOf(columns []int) (dense, sparse int)
	// Bytes returns the memory that the values take. It is what counts against the budget.
	Bytes() int64
	// Select returns the listed columns as a Storage, which shares their memory.
	Select(columns []int) Storage

	// Decode returns rows [lo, hi) of column j. It may write them to scratch, which has room for them,
	// or return its own memory, so the caller must not write to the result.
	Decode(scratch []float64, j, lo, hi int) []float64
	// Summarize returns the weighted mean and variance of column j over some rows.
	Summarize(j int, rows *Sample) Summary
	// Extremes returns the least and the greatest value of column j over some rows.
	Extremes(j int, rows *Sample) (low, high float64)

	// Multiply sets dst = Σ coefficients[k]·zⱼ over j = columns[k], where zⱼ is column j as s
	// standardises it. It may use s.Threads threads.
	Multiply(dst []float64, columns []int, coefficients []float64, s *Standardization)
	// Correlate sets dst[k] = ⟨zⱼ, r⟩ for j = columns[k]. total is the sum of r. The caller shares the
	// columns among threads, so Correlate uses only one.
	Correlate(dst []float64, columns []int, r []float64, total float64, s *Standardization)
}

// SparseStorage is a Storage that keeps some columns as lists of their non-zeros. Implementing it
// speeds up the Hessians of very sparse data.
type SparseStorage interface {
	Storage
	// SparseColumn returns column j, or reports false if that column is dense.
	SparseColumn(j int) (c Column, sparse bool)
}

// PackedStorage is a Storage that takes far less than a 16-bit copy of itself would, so only a working set is copied. A pass over it
// begins by packing a vector to match. The functions that it returns may be called from several goroutines at once.
type PackedStorage interface {
	Storage
	// Summarizer returns Summarize and Extremes for some rows.
	Summarizer(rows *Sample) func(j int) (summary Summary, low, high float64)
	// Correlator returns Correlate for one vector.
	Correlator(r []float64, s *Standardization) func(dst []float64, columns []int)
	// Round returns a vector near r whose products are quicker to take.
	Round(r []float64) []float64
	// Hash writes bytes that determine the values, but for those that fill missing cells.
	Hash(h hash.Hash)
}

// ColumnOf returns column j of any Storage. The result may share its memory, so the caller must not write
// to it.
func ColumnOf(x Storage, j int) Column { return new(ColumnReader).Column(x, j) }

// ColumnReader is ColumnOf for one column after another, which it decodes to the same memory.
type ColumnReader struct{ scratch []float64 }

// Column returns column j, which is valid until the next call.
func (c *ColumnReader) Column(x Storage, j int) Column {
	if m, ok := x.(*Matrix); ok {
		return m.Columns[j]
	}
	rows, _ := x.Dims()
	if len(c.scratch) < rows {
		c.scratch = make([]float64, rows)
	}
	return Column{Values: x.Decode(c.scratch, j, 0, rows)}
}

// Standardization tells a Storage how to turn its columns into those of Z: zⱼ = (xⱼ − Centre[j])·Factor[j].
type Standardization struct {
	Centre, Factor []float64
	// Threads is how many threads a product may use.
	Threads int

	ones []float64   // a 1 for each row
	sums kernel.Grid // scratch space for Matrix.Multiply
}
