package dataio

import (
	"context"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/dataio/workbook"
)

// maxWorkbook bounds the size of a workbook's file. It is a power of 2. Tests lower it.
var maxWorkbook = 512 << 20

// openWorkbook replaces the workbook with the text of one sheet, and finds the table in that.
func openWorkbook(ctx context.Context, f *file, opts Options, expect expectation) (scanner, error) {
	var data []byte
	for size := 1 << 20; len(data) == 0 || len(data) == size/2; size *= 2 {
		if size > maxWorkbook {
			return nil, f.in.Errorf(0, "the workbook is larger than the limit of %d MiB; save the sheet as CSV", maxWorkbook>>20)
		}
		var err error
		if data, err = f.in.Peek(size); err != nil {
			return nil, err
		}
	}
	sheet, err := workbook.Read(ctx, data, opts.Sheet)
	if err != nil {
		return nil, f.in.Errorf(0, "%w", err)
	}
	if len(sheet.Others) > 0 {
		f.in.Notef(0, "reading sheet %s; choose another with --sheet (%s)", cell.Quote(sheet.Name), cell.ListQuoted(sheet.Others))
	}
	if sheet.Filled > 0 {
		f.in.Notef(sheet.FirstFilled.Row, "merged cells share their value; filled %s so, starting from %s", cell.Count(sheet.Filled, "cell"), sheet.FirstFilled)
	}
	if len(sheet.Text) == 0 && len(sheet.Uncalculated) > 0 {
		return nil, f.uncalculatedError(sheet.Uncalculated[0])
	}
	f.close()
	text := stream.FromBytes(ctx, f.in.Name, sheet.Text)
	text.Log, f.in, f.info.Sheet = f.in.Log, text, sheet.Name
	if err := f.in.SkipLines(opts.Skip); err != nil {
		return nil, err
	}
	opts.Delimiter = workbook.Delimiter
	table, err := f.detectTable(opts, expect)
	if err != nil {
		return nil, err
	}
	return scanTable(table, opts.Threads), f.sortFormulas(sheet, table, opts.Skip)
}

const calculateAdvice = "open the workbook in Excel or LibreOffice, recalculate it and save it"

// sortFormulas finds the first formula with no saved value in each column of the table. Those
// outside the rows of data get a warning. The first skipped rows are of no concern.
func (f *file) sortFormulas(sheet *workbook.Sheet, table *delimited.Table, skipped int) error {
	f.unreadable = map[int]error{}
	var outside []workbook.Place
	for _, place := range sheet.Uncalculated {
		_, known := f.unreadable[place.Column]
		switch {
		case place.Row <= skipped:
		case place.Row <= table.HeaderLine, place.Row == sheet.TotalsRow && !known:
			outside = append(outside, place)
		case place.Column >= table.Width && table.Names == nil:
			return f.uncalculatedError(place)
		case place.Column >= table.Width:
			outside = append(outside, place)
		case !known:
			f.unreadable[place.Column] = f.uncalculatedError(place)
		}
	}
	if len(outside) > 0 {
		f.in.Warnf(outside[0].Row, "passed over %s with no saved value, such as that in cell %s; if they are names or data, %s",
			cell.Count(len(outside), "formula"), outside[0], calculateAdvice)
	}
	return nil
}

func (f *file) uncalculatedError(place workbook.Place) error {
	return f.in.Errorf(place.Row, "cell %s holds a formula whose value was never calculated and saved; %s", place, calculateAdvice)
}
