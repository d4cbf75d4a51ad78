package report

import (
	"encoding/csv"
	"io"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/wording"
)

// csvWriter writes rows, and keeps the first error for close.
type csvWriter struct{ *csv.Writer }

func newCSV(out io.Writer, header ...string) csvWriter {
	w := csvWriter{csv.NewWriter(out)}
	w.row(header...)
	return w
}

func (w csvWriter) row(cells ...string) { _ = w.Write(cells) }

func (w csvWriter) close() error {
	w.Flush()
	return w.Error()
}

var signedNumber = cell.Pattern(`^[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// csvText makes a cell of the user's text. A spreadsheet would run one that starts
// with =, +, - or @ as a formula, so unless it is a number it gets an apostrophe.
func csvText(text string) string {
	text = wording.Printable(text)
	if start := strings.TrimSpace(text); start != "" && strings.ContainsRune("=+-@", rune(start[0])) && !signedNumber().MatchString(start) {
		return "'" + text
	}
	return text
}
