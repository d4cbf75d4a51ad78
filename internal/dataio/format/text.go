package format

import (
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/format/delimited"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
)

// openText opens a text table.
func openText(f *File) error {
	if _, err := f.detect(f.textOptions()); err != nil {
		return err
	}
	f.recognizeRaw()
	return nil
}

func (f *File) textOptions() delimited.Options {
	o := f.opts
	opts := delimited.Options{
		Delimiter: o.Delimiter, Decimal: o.Decimal, Header: o.Header, HeaderRows: o.HeaderRows, Comment: o.Comment,
		AcceptsThousands: o.AcceptsThousands,
		Expected:         o.Expected, Transposed: o.Transposed, AreSamples: f.areSamples,
		WasTransposed: o.Model != nil && o.Model.Transposed && o.SheetOf == nil,
		Unnamed:       o.Model != nil && o.Model.Layout == dataset.Positional && o.SheetOf == nil,
		Aligned:       o.Model != nil || o.InStudy, AnyWhitespace: f.isPLINK,
		Missing: func(style cell.Style) cell.Missing {
			f.setStyle(style)
			return f.source.Missing
		},
	}
	if f.startsWithSample() {
		opts.Header = delimited.WithoutHeader
	}
	return opts
}

// detect finds the layout of the table in the file's text, and makes that the file's table.
func (f *File) detect(opts delimited.Options) (*delimited.Table, error) {
	t, err := delimited.Detect(f.in, opts)
	if err != nil {
		return nil, err
	}
	s := f.source
	if !opts.Sheet {
		s.Info.Delimiter, s.Info.Decimal = delimited.DelimiterName(t.Delimiter), "point"
		if s.Style.Point == ',' {
			s.Info.Decimal = "comma"
		}
	}
	f.reader.head, f.reader.scan = t.Head, (&textScanner{File: f, text: t}).scan
	if f.table.InRows == nil {
		f.table.Layout = t.Layout
	}
	if t.Names == nil {
		s.Trailing = t.Trailing
		f.numberColumns(t.Width)
		return t, nil
	}
	s.First = t.First
	if err := f.setHeader(t.Names, t.HeaderLine); err != nil {
		return nil, err
	}
	for _, j := range t.Categories {
		f.reader.columns[j].Kind = table.Category
	}
	return t, nil
}

// textScanner turns the blocks of a text table, which are stored by rows, into batches.
type textScanner struct {
	*File
	text    *delimited.Table
	storage []float64
	// empty has the lines of delimiters alone that no row has followed yet.
	empty []int
}

func (s *textScanner) scan(req table.Request, emit func(*table.Batch, []int) error) error {
	b := &table.Batch{Columns: make([]design.Column, len(req.Modes))}
	counter := rowCounter{size: s.in.Size}
	// Predictions for rows with no labels are known only by their order, so an empty row keeps its place.
	isLabels := func(c table.Column) bool { return c.Labels != table.NotLabels }
	keepsEmpty := s.opts.Model != nil && !s.opts.InStudy && !s.source.Info.Transposed && !slices.ContainsFunc(s.reader.columns, isLabels)
	return s.text.Scan(req.Modes, s.opts.Threads, func(block *delimited.Block) error {
		lines := block.Lines
		if keepsEmpty {
			lines = s.withEmptyLines(block)
		}
		if len(block.Lines) == 0 {
			return nil
		}
		b.Rows, b.Texts, b.Absent, b.Expected = len(lines), block.Texts, nil, counter.expected(len(lines), block.Bytes)
		s.transpose(b, block, req)
		if len(lines) > len(block.Lines) {
			spread(b, block.Lines, lines)
		}
		return emit(b, lines)
	})
}

// transpose puts the block's values in the first rows of the batch's columns.
func (s *textScanner) transpose(b *table.Batch, block *delimited.Block, req table.Request) {
	rows, slot := len(block.Lines), 0
	slots := len(block.Values) / rows
	if req.Keep || len(s.storage) < slots*b.Rows {
		s.storage = make([]float64, slots*b.Rows)
	}
	for j, mode := range req.Modes {
		if mode == table.Skip {
			continue
		}
		values := s.storage[slot*b.Rows:][:b.Rows:b.Rows]
		for i := range rows {
			values[i] = block.Values[i*slots+slot]
		}
		b.Columns[j].Values = values
		slot++
	}
}

// withEmptyLines returns the lines of a block's rows, and those of the empty rows above its last.
func (s *textScanner) withEmptyLines(block *delimited.Block) []int {
	if s.empty = append(s.empty, block.EmptyRows...); len(block.Lines) == 0 {
		return nil
	}
	above, _ := slices.BinarySearch(s.empty, block.Lines[len(block.Lines)-1])
	if above == 0 {
		return block.Lines
	}
	lines := slices.Concat(s.empty[:above], block.Lines)
	slices.Sort(lines)
	s.empty = slices.Delete(s.empty, 0, above)
	return lines
}

// spread moves the rows at some lines to their places among all the lines, and marks the other rows as absent.
func spread(b *table.Batch, filled, all []int) {
	b.Absent = slices.Repeat([]bool{true}, len(all))
	places := make([]int, len(filled))
	for i, line := range slices.Backward(filled) {
		places[i], _ = slices.BinarySearch(all, line)
		b.Absent[places[i]] = false
		for _, c := range b.Columns {
			if c.Values != nil {
				c.Values[places[i]] = c.Values[i]
			}
		}
	}
	for k, text := range b.Texts {
		b.Texts[k].Row = int32(places[text.Row])
	}
}
