package workbook

import (
	"context"
	"errors"
	"strings"

	"github.com/xuri/excelize/v2"

	"owlreg/internal/dataio/cell"
)

// formatProbe is the number of filled rows in which dates and truth values are
// looked for. Formatting cells more than doubles the time, so it goes on past
// these rows only if it found any.
const formatProbe = 500

// convert writes the sheet as text. Numbers are the stored values, whatever is
// shown. Dates and truth values are stored as numbers too, but are written as
// shown, lest they pass for measurements.
func convert(ctx context.Context, book *excelize.File, name string) ([]byte, error) {
	stored, err := book.Rows(name)
	if err != nil {
		return nil, damaged(err)
	}
	shown, err := book.Rows(name)
	if err != nil {
		return nil, damaged(err)
	}
	var text []byte
	for filled, needed := 0, false; stored.Next(); {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, damaged(err)
		}
		if (needed || filled < formatProbe) && shown.Next() {
			formatted, err := shown.Columns(excelize.Options{RawCellValue: false})
			if err != nil {
				return nil, damaged(err)
			}
			for j := range min(len(cells), len(formatted)) {
				if look := formatted[j]; look != cells[j] && (look == "TRUE" || look == "FALSE" || cell.IsDate(look)) {
					cells[j], needed = look, true
				}
			}
		}
		if len(cells) > 0 {
			filled++
		}
		if text = appendRow(text, cells); len(text) > MaxSize/2 {
			return nil, errors.New("the sheet's cells take more than the limit of 1 GiB; save it as CSV")
		}
	}
	if err := stored.Error(); err != nil {
		return nil, damaged(err)
	}
	return text, nil
}

// appendRow writes one line, so that line numbers are the sheet's row numbers.
func appendRow(text []byte, cells []string) []byte {
	for j, value := range cells {
		if j > 0 {
			text = append(text, Delimiter)
		}
		if strings.ContainsAny(value, "\"\t\r\n#`") { // The last two could start a comment.
			value = `"` + strings.ReplaceAll(cell.Clean(value), `"`, `""`) + `"`
		}
		text = append(text, value...)
	}
	return append(text, '\n')
}
