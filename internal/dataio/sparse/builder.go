package sparse

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/memory"
)

const (
	// MaxColumns is the most columns that a sparse file may have.
	MaxColumns = dataset.MaxIndex
	// MaxRows follows from row indices having 32 bits.
	MaxRows = math.MaxInt32

	buckets   = 128
	chunkSize = 4096

	entryBytes = 16
	// These include the least that a fit adds for each row and column.
	rowBytes, columnBytes = 24, 96
)

// Entry is one value of a matrix. Rows and columns count from 0.
type Entry struct {
	Row, Column int32
	Value       float64
}

// Builder collects entries. They are kept in buckets by column, so that each
// bucket can be released as soon as its columns are built. The zero Builder is
// empty and ready.
type Builder struct {
	full    [buckets][][]Entry
	open    [buckets][]Entry
	entries int
}

// Add records an entry.
func (b *Builder) Add(e Entry) {
	k := e.Column % buckets
	if len(b.open[k]) == chunkSize {
		b.full[k] = append(b.full[k], b.open[k])
		b.open[k] = make([]Entry, 0, chunkSize)
	}
	b.open[k] = append(b.open[k], e)
	b.entries++
}

// Entries is the number of entries added.
func (b *Builder) Entries() int { return b.entries }

// Need is the memory, in bytes, that a matrix takes while it is being built.
func Need(entries float64, rows, columns int) float64 {
	return entryBytes*entries + rowBytes*float64(rows) + columnBytes*float64(columns)
}

// Columns empties the builder into count columns of the given height.
func (b *Builder) Columns(ctx context.Context, rows, count int) ([]design.Column, error) {
	columns := make([]design.Column, count)
	sizes := make([]int, count/buckets+1)
	recycler := memory.Recycler{Total: entryBytes * b.entries}
	for k := range min(buckets, count) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b.full[k] = append(b.full[k], b.open[k])
		clear(sizes)
		total := 0
		for _, chunk := range b.full[k] {
			total += len(chunk)
			for _, e := range chunk {
				sizes[e.Column/buckets]++
			}
		}
		for j := k; j < count; j += buckets {
			if size := sizes[j/buckets]; size > 0 {
				columns[j] = design.Column{Index: make([]int32, 0, size), Values: make([]float64, 0, size)}
			}
		}
		for _, chunk := range b.full[k] {
			for _, e := range chunk {
				c := &columns[e.Column]
				c.Index, c.Values = append(c.Index, e.Row), append(c.Values, e.Value)
			}
		}
		b.full[k], b.open[k] = nil, nil
		for j := k; j < count; j += buckets {
			if sizes[j/buckets] == 0 {
				continue
			}
			if row, repeated := sortRows(columns[j]); repeated {
				return nil, fmt.Errorf("row %d, column %d is given twice; keep one entry, or add them up", row+1, j+1)
			}
			// Nearly full columns turn dense now, while the recycler is at work.
			columns[j] = design.NewMatrix(rows, columns[j:j+1]).Columns[0]
		}
		recycler.Release(entryBytes * total)
	}
	b.entries = 0
	return columns, nil
}

// sortRows puts a column's entries in order, and finds a row that occurs twice.
func sortRows(c design.Column) (row int, repeated bool) {
	if !slices.IsSorted(c.Index) {
		entries := make([]Entry, len(c.Index))
		for k := range entries {
			entries[k] = Entry{Row: c.Index[k], Value: c.Values[k]}
		}
		slices.SortFunc(entries, func(a, b Entry) int { return cmp.Compare(a.Row, b.Row) })
		for k, e := range entries {
			c.Index[k], c.Values[k] = e.Row, e.Value
		}
	}
	for k := 1; k < len(c.Index); k++ {
		if c.Index[k] == c.Index[k-1] {
			return int(c.Index[k]), true
		}
	}
	return 0, false
}
