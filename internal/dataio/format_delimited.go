package dataio

import (
	"context"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/design"
)

func openDelimited(_ context.Context, f *file, opts Options, expect expectation) (scanner, error) {
	table, err := f.detectTable(opts, expect)
	if err != nil {
		return nil, err
	}
	f.info.Delimiter, f.info.Decimal = delimited.DelimiterName(table.Delimiter), "point"
	if f.style.Point == ',' {
		f.info.Decimal = "comma"
	}
	return scanTable(table, opts.Threads), nil
}

// detectTable finds the layout of the table in the file's text, and sets the header.
func (f *file) detectTable(opts Options, expect expectation) (*delimited.Table, error) {
	var isSample func([]byte) bool
	if expect.sheets != nil && !opts.FirstRules {
		isSample = expect.sheets.isSample
	}
	table, err := delimited.Detect(f.in, delimited.Options{
		Delimiter: opts.Delimiter, Decimal: opts.Decimal, Header: opts.Header, NA: opts.NA, KnownNA: expect.na,
		Expected: expect.names, Unnamed: expect.layout == Positional, Sheet: f.info.Format == XLSX,
		Aligned: expect.layout != "" || len(opts.SampleSheets) > 0, HeaderRows: opts.HeaderRows, Comment: opts.Comment,
		Transposed: opts.Transpose, IsSample: isSample, FirstRules: opts.FirstRules, End: f.format.end,
	})
	if err != nil {
		return nil, err
	}
	f.style, f.na, f.missing, f.info.HeaderLine = table.Style, table.NA, table.Missing, table.HeaderLine
	f.preview = table.Preview
	if table.Names == nil {
		f.header = numberedHeader(f.in.Name, Positional, Span{First: 1, Count: table.Width})
		f.header.trailing = table.Trailing
		return table, nil
	}
	names, unnamed := make([]string, table.Width), map[int]bool{}
	for j, name := range table.Names {
		if len(name) == 0 {
			unnamed[j] = true
		} else if names[j], err = f.decode(name, table.HeaderLine); err != nil {
			return nil, err
		}
	}
	f.header = namedHeader(f.in.Name, names, table.First)
	f.header.unnamed = unnamed
	if len(f.header.renamed) > 0 && !opts.Transpose {
		f.in.Warnf(table.HeaderLine, "some column names are repeated; the later columns are called %s", cell.ListQuoted(f.header.renamed))
	}
	return table, nil
}

// scanTable returns the scanner of a text table. It transposes each block that the parser gives,
// which is stored by rows.
func scanTable(table *delimited.Table, threads int) scanner {
	return func(req request, each func(*columnBatch) error) error {
		columns := make([]design.Column, len(req.modes))
		var storage []float64
		return table.Scan(req.modes, threads, func(block *delimited.Block) error {
			if req.keep || len(storage) < len(block.Values) {
				storage = make([]float64, len(block.Values))
			}
			rows, slot := len(block.Lines), 0
			slots := len(block.Values) / rows
			for j, mode := range req.modes {
				if mode == delimited.Skip {
					continue
				}
				values := storage[slot*rows:][:rows:rows]
				for i := range values {
					values[i] = block.Values[i*slots+slot]
				}
				columns[j].Values = values
				slot++
			}
			return each(&columnBatch{rows: rows, lines: block.Lines, bytes: block.Bytes, columns: columns, texts: block.Texts})
		})
	}
}
