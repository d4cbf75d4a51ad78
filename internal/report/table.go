package report

import (
	"io"
	"strings"

	"owlreg/internal/wording"

	"github.com/rivo/uniseg"
)

// table aligns cells in columns, by the width that they take on a terminal.
type table struct {
	// align has 'l' or 'r' for each column.
	align string
	rows  [][]string
}

func newTable(align string, header ...string) *table {
	t := &table{align: align}
	t.row(header...)
	return t
}

func (t *table) row(cells ...string) {
	row := make([]string, len(cells))
	for k, cell := range cells {
		row[k] = wording.Printable(cell)
	}
	t.rows = append(t.rows, row)
}

// write puts lines of text, if any, and a blank line before the table.
func (t *table) write(out io.Writer, heading ...string) error {
	widths := make([]int, len(t.align))
	for _, row := range t.rows {
		for k, cell := range row {
			widths[k] = max(widths[k], uniseg.StringWidth(cell))
		}
	}
	var text strings.Builder
	for _, line := range heading {
		text.WriteString(wording.Printable(line) + "\n")
	}
	if len(heading) > 0 {
		text.WriteString("\n")
	}
	for _, row := range t.rows {
		var line string
		for k, cell := range row {
			padding := strings.Repeat(" ", widths[k]-uniseg.StringWidth(cell))
			if t.align[k] == 'r' {
				line += padding + cell + "  "
			} else {
				line += cell + padding + "  "
			}
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	_, err := io.WriteString(out, text.String())
	return err
}

// remark ends a table with a line of advice. Other formats are read by programs, and get nothing.
func (p Printer) remark(text string) error {
	if p.Format != Table {
		return nil
	}
	_, err := io.WriteString(p.Out, "\n"+text+"\n")
	return err
}
