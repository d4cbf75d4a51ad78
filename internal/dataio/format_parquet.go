package dataio

import (
	"context"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/parquetfile"
	"owlreg/internal/design"
)

// openParquet reads the footer of a Parquet file, which describes its columns.
func openParquet(ctx context.Context, f *file, opts Options, expect expectation) (scanner, error) {
	source, err := f.in.RandomAccess()
	if err != nil {
		return nil, err
	}
	table, err := parquetfile.Open(source, opts.Memory)
	if err != nil {
		return nil, f.in.Errorf(0, "%w", err)
	}
	f.in.Unit, f.preview = "row", table.Preview
	if err := f.describeParquet(table.Columns); err != nil {
		return nil, err
	}

	// --decimal describes strings. Stored numbers that are handed over as text have a point.
	typed := cell.Style{Point: '.'}
	if opts.Decimal != 0 {
		typed = cell.Style{Point: opts.Decimal, Certain: true}
	}
	f.style, f.style.Stored = typed, true
	f.na = append(cell.SplitSpellings(opts.NA, typed), expect.na...)
	f.missing = cell.NewMissing(f.na)

	// Rows differ in how well they compress, so sizes are those of the decoded values.
	// The first batch then foretells the number of rows exactly.
	rowBytes := 8 * len(table.Columns)
	f.in.Size = table.Rows * int64(rowBytes)

	return func(req request, each func(*columnBatch) error) error {
		columns := make([]design.Column, len(req.modes))
		wanted := parquetfile.Request{Modes: req.modes, Spelling: parquetfile.Spelling{Style: typed, NA: f.na}, Keep: req.keep, Threads: opts.Threads}
		var refusal error
		err := table.Scan(ctx, wanted, func(b *parquetfile.Batch) error {
			slot := 0
			for j, mode := range req.modes {
				if mode != delimited.Skip {
					columns[j] = design.Column{Values: b.Values(slot)}
					slot++
				}
			}
			refusal = each(&columnBatch{rows: b.Rows, first: b.First, bytes: b.Rows * rowBytes, columns: columns, texts: b.Texts, whole: int64(b.Rows) == table.Rows})
			return refusal
		})
		if err == nil || refusal != nil || ctx.Err() != nil { // Only the reader's own errors lack the file's name.
			return err
		}
		return f.in.Errorf(0, "%w", err)
	}, nil
}

// describeParquet sets the header, and records what the file says of each column.
func (f *file) describeParquet(columns []parquetfile.Column) (err error) {
	names, unnamed := make([]string, len(columns)), map[int]bool{}
	for j := range columns {
		if names[j], err = f.decode(columns[j].Name, 0); err != nil {
			return err
		}
		if names[j] == "" || isUnnamedIndex(names[j]) {
			names[j], unnamed[j] = "", true
		}
	}
	f.header = namedHeader(f.in.Name, names, 0)
	f.header.unnamed = unnamed
	if len(f.header.renamed) > 0 {
		f.in.Warnf(0, "some column names are repeated; the later columns are called %s", cell.ListQuoted(f.header.renamed))
	}
	f.declared, f.unreadable = make([]bool, len(columns)), map[int]error{}
	for j := range columns {
		c := &columns[j]
		f.declared[j] = c.IsCategorical
		// Tools that rewrite a file may keep pandas' column and lose its description.
		if c.IsIndex || unnamed[j] && isUnnamedIndex(string(c.Name)) {
			f.header.index = append(f.header.index, j)
		}
		if c.Obstacle != "" {
			f.unreadable[j] = f.in.Errorf(0, "column %d (%s) %s", j+1, cell.Quote(f.header.name(j)), c.Obstacle)
		}
	}
	return nil
}

// isUnnamedIndex recognises the name that pandas stores for a level of an index that has none.
func isUnnamedIndex(name string) bool {
	return strings.HasPrefix(name, "__index_level_") && strings.HasSuffix(name, "__")
}
