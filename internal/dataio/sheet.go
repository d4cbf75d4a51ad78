package dataio

import (
	"context"
	"fmt"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/dataio/workbook"
)

// maxWorkbook bounds the size of a workbook's file. It is a power of 2. Tests lower it.
var maxWorkbook = 512 << 20

// openSheet replaces the workbook with the text of one sheet, and finds the table in that.
func (f *file) openSheet(ctx context.Context, opts Options, expect expectation) error {
	var data []byte
	for size := 1 << 20; len(data) == 0 || len(data) == size/2; size *= 2 {
		if size > maxWorkbook {
			return f.in.Errorf(0, "the workbook is larger than the limit of %d MiB; save the sheet as CSV", maxWorkbook>>20)
		}
		var err error
		if data, err = f.in.Peek(size); err != nil {
			return err
		}
	}
	sheet, err := workbook.Read(ctx, data, opts.Sheet)
	if err != nil {
		return f.in.Errorf(0, "%w", err)
	}
	if len(sheet.Others) > 0 {
		f.note(0, "reading sheet %s; choose another with --sheet (%s)", cell.Quote(sheet.Name), listQuoted(sheet.Others))
	}
	if sheet.Filled > 0 {
		f.note(sheet.FirstFilled.Row, "merged cells share their value; filled %s so, starting from %s", cell.Count(sheet.Filled, "cell"), sheet.FirstFilled)
	}
	if len(sheet.Text) == 0 && len(sheet.Uncalculated) > 0 {
		return f.uncalculatedError(sheet.Uncalculated[0], "")
	}
	f.close()
	f.in, f.info.Sheet = stream.FromBytes(ctx, f.in.Name, sheet.Text), sheet.Name
	if err := f.in.SkipLines(opts.Skip); err != nil {
		return err
	}
	opts.Delimiter = workbook.Delimiter
	if err := f.detectTable(opts, expect); err != nil {
		return err
	}
	return f.sortFormulas(sheet, opts.Skip)
}

const calculateAdvice = "open the workbook in Excel or LibreOffice, recalculate it and save it"

// sortFormulas finds the first formula with no saved value in each column of the table. Those
// outside the rows of data get a warning. The first skipped rows are of no concern.
func (f *file) sortFormulas(sheet *workbook.Sheet, skipped int) error {
	f.uncalculated = map[int]workbook.Place{}
	var outside []workbook.Place
	for _, place := range sheet.Uncalculated {
		_, known := f.uncalculated[place.Column]
		switch {
		case place.Row <= skipped:
		case place.Row <= f.table.HeaderLine, place.Row == sheet.TotalsRow && !known:
			outside = append(outside, place)
		case place.Column >= f.table.Width && f.table.Names == nil:
			return f.uncalculatedError(place, "")
		case place.Column >= f.table.Width:
			outside = append(outside, place)
		case !known:
			f.uncalculated[place.Column] = place
		}
	}
	if len(outside) > 0 {
		f.warn(outside[0].Row, "passed over %s with no saved value, such as that in cell %s; if they are names or data, %s",
			cell.Count(len(outside), "formula"), outside[0], calculateAdvice)
	}
	return nil
}

// checkFormulas refuses a column that has a formula with no saved value.
func (f *file) checkFormulas(position int, role Role) error {
	place, found := f.uncalculated[position]
	switch {
	case !found:
		return nil
	case role == RoleFeature:
		return f.uncalculatedError(place, fmt.Sprintf(", or fit without the column (--drop %s)", argument(f.header.name(position))))
	}
	return f.uncalculatedError(place, "")
}

func (f *file) uncalculatedError(place workbook.Place, alternative string) error {
	return f.in.Errorf(place.Row, "cell %s holds a formula whose value was never calculated and saved; %s%s", place, calculateAdvice, alternative)
}
