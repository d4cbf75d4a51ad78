package format

import (
	"bytes"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/format/libsvm"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/usage"
)

// LabelColumn is the name of a LIBSVM file's response.
const LabelColumn = "label"

// openLIBSVM opens a file of index:value pairs. Its columns are the label, and the indices that the caller expects.
func openLIBSVM(f *File) error {
	if f.opts.SheetOf != nil {
		return usage.Errorf("--response: %s is a LIBSVM file; give a table, .npy or Matrix Market file with one column", f.in.Name)
	}
	names, columnOf := []string{LabelColumn}, map[int32]int{}
	for _, name := range f.opts.Indices {
		index, isIndex := dataset.Indexed.Number(cell.Key(name))
		if isIndex && 0 <= index && index <= dataset.MaxIndex && columnOf[int32(index)] == 0 {
			columnOf[int32(index)], names = len(names), append(names, dataset.Indexed.Name(index))
		}
	}
	r, indices := f.reader, &table.Indices{Lowest: math.MaxInt, Highest: -1}
	r.columns = f.source.NewColumns(table.Named(f.in.Name, names))
	for j := range r.columns {
		r.columns[j].Annotation = true
	}
	f.table.Indices, f.table.IsSparse, f.table.Response = indices, true, 0
	r.cell = func(line, column int) string {
		if column == 0 {
			return f.source.At(line)
		}
		return f.source.At(line) + ": index " + names[column]
	}
	r.scan = func(_ table.Request, emit func(*table.Batch, []int) error) error {
		return libsvm.Scan(f.in, f.opts.Threads, func(block *libsvm.Block) error {
			indices.Lowest, indices.Highest = min(indices.Lowest, block.Lowest), max(indices.Highest, block.Highest)
			b := &table.Batch{Rows: len(block.Labels), Columns: make([]design.Column, len(names)), Entries: block.Entries}
			b.Columns[0].Values = slices.Clone(block.Labels)
			for k := 0; k < len(block.Entries) && len(columnOf) > 0; k++ {
				if e := block.Entries[k]; columnOf[e.Column] > 0 {
					c := &b.Columns[columnOf[e.Column]]
					c.Index, c.Values = append(c.Index, e.Row), append(c.Values, e.Value)
				}
			}
			return emit(b, block.Lines)
		})
	}
	return nil
}

// isLabelsOnly recognises a LIBSVM file whose features are all zero.
func isLabelsOnly(sample []byte) bool {
	for line := range bytes.Lines(sample) {
		line, _, _ = bytes.Cut(line, []byte("#"))
		text := cell.Trim(line)
		if _, ok := cell.Plain(text); !ok && len(text) > 0 {
			return false
		}
	}
	return true
}
