package format

import (
	"owlreg/internal/dataio/format/delimited"
	"owlreg/internal/dataio/format/workbook"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/wording"
)

// openWorkbook replaces the workbook with the text of one sheet, and finds the table in that.
func openWorkbook(f *File) error {
	var data []byte
	for size := 1 << 20; len(data) == 0 || len(data) == size/2; size *= 2 {
		if size > f.opts.MaxWorkbook {
			return f.in.Errorf(0, "the workbook is larger than the limit of %d MiB; save the sheet as CSV", f.opts.MaxWorkbook>>20)
		}
		var err error
		if data, err = f.in.Peek(size); err != nil {
			return err
		}
	}
	sheet, err := workbook.Read(f.ctx, data, f.opts.Sheet)
	if err != nil {
		return f.in.Errorf(0, "%w", err)
	}
	if len(sheet.Others) > 0 {
		f.in.Notef(0, "reading sheet %s; choose another with --sheet (%s)", wording.Quote(sheet.Name), wording.ListQuoted(sheet.Others))
	}
	if sheet.Filled > 0 {
		f.in.Notef(sheet.FirstFilled.Row, "merged cells share their value; filled %s so, starting from %s", wording.Count(sheet.Filled, "cell"), sheet.FirstFilled)
	}
	if sheet.DeclaredTotals > 0 {
		f.in.Notef(sheet.DeclaredTotals, "set aside this row, which the workbook declares to be its table's totals")
	}
	if len(sheet.Text) == 0 && len(sheet.Uncalculated) > 0 {
		return f.uncalculatedError(sheet.Uncalculated[0])
	}
	f.Close()
	f.in, f.source.Info.Sheet = stream.FromBytes(f.ctx, f.in.Name, sheet.Text), sheet.Name
	f.in.Log = f.source.Log
	if err := f.in.SkipLines(f.opts.Skip); err != nil {
		return err
	}
	opts := f.textOptions()
	opts.Delimiter, opts.Sheet = workbook.Delimiter, true
	found, err := f.detect(opts)
	if err != nil {
		return err
	}
	return f.sortFormulas(sheet, found)
}

const calculateAdvice = "open the workbook in Excel or LibreOffice, recalculate it and save it"

// sortFormulas finds the first formula with no saved value in each column of the table. Those
// outside the rows of data get a warning. Those that --skip passes are of no concern.
func (f *File) sortFormulas(sheet *workbook.Sheet, found *delimited.Table) error {
	var outside []workbook.Place
	for _, place := range sheet.Uncalculated {
		known := place.Column < found.Width && f.reader.columns[place.Column].Unreadable != nil
		switch {
		case place.Row <= f.opts.Skip:
		case place.Row <= found.HeaderLine, place.Row == sheet.TotalsRow && !known:
			outside = append(outside, place)
		case place.Column >= found.Width && found.Names == nil:
			return f.uncalculatedError(place)
		case place.Column >= found.Width:
			outside = append(outside, place)
		case !known:
			f.reader.columns[place.Column].Unreadable = f.uncalculatedError(place)
		}
	}
	if len(outside) > 0 {
		f.in.Warnf(outside[0].Row, "passed over %s with no saved value, such as that in cell %s; if they are names or data, %s",
			wording.Count(len(outside), "formula"), outside[0], calculateAdvice)
	}
	return nil
}

func (f *File) uncalculatedError(place workbook.Place) error {
	return f.in.Errorf(place.Row, "cell %s holds a formula whose value was never calculated and saved; %s", place, calculateAdvice)
}
