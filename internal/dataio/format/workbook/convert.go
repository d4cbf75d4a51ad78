package workbook

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
)

// maxText bounds the length of Sheet.Text.
const maxText = MaxSize / 2

var errTooLarge = errors.New("the sheet's cells take more than the limit of 1 GiB; save it as CSV")

// convert writes a sheet as text.
func (b *book) convert(entry sheetEntry) (*Sheet, error) {
	sheet := &Sheet{Name: entry.Name}
	var formulas formulaSurvey
	totals, err := b.totalsRows(entry)
	if err != nil {
		return nil, err
	}
	lines := 0
	merged, err := b.readRows(entry, func(r *row) error {
		if slices.Contains(totals, r.number) {
			sheet.DeclaredTotals = r.number
			return nil
		}
		formulas.add(r)
		if len(r.cells) == 0 {
			return nil
		}
		sheet.Text = append(sheet.Text, bytes.Repeat([]byte{'\n'}, r.number-lines-1)...)
		lines = r.number
		for j, value := range r.cells {
			if j > 0 {
				sheet.Text = append(sheet.Text, Delimiter)
			}
			sheet.Text = append(sheet.Text, value...)
			if len(sheet.Text) > maxText {
				return errTooLarge
			}
		}
		sheet.Text = append(sheet.Text, '\n')
		return nil
	})
	if err != nil {
		return nil, err
	}
	formulas.report(sheet, b.recalculates)
	return sheet, sheet.fillMerged(b.ctx, merged)
}

// field quotes a value if need be. The result holds no delimiter and no line end, so that
// line numbers are the sheet's row numbers. Text such as 1.234 is quoted too, to tell it
// from a stored number, since its point may separate thousands.
func field(value string, isText bool) string {
	// A # or a backtick could start a comment.
	if strings.ContainsAny(value, "\"\t\r\n#`") || isText && readsInTwoWays(value) {
		return `"` + strings.ReplaceAll(cell.Clean(value), `"`, `""`) + `"`
	}
	return value
}

// readsInTwoWays reports whether text is a plain number, and another beside decimal commas.
func readsInTwoWays(text string) bool {
	if !strings.Contains(text, ".") {
		return false
	}
	trimmed := cell.Trim([]byte(text))
	_, isPlain := cell.Plain(trimmed)
	_, isGrouped := cell.DecimalComma.Parse(trimmed)
	return isPlain && isGrouped
}
