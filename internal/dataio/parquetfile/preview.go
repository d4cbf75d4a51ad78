package parquetfile

import "owlreg/internal/dataio/delimited"

// previewRows is the most cells that Preview returns.
const previewRows = 100

// Preview returns the first few cells of a column as text, which is empty for a null. It
// returns none of a column that has an Obstacle, and stops at damage, which Scan reports.
func (f *File) Preview(position int) [][]byte {
	column := &f.Columns[position]
	if column.Obstacle != "" {
		return nil
	}
	var preview [][]byte
	d := &decoder{pageReader: pageReader{file: f}}
	for _, group := range f.groups {
		c := newCursor(column, group)
		out := cells{mode: delimited.Verbatim, values: make([]float64, min(group.rows, int64(previewRows-len(preview))))}
		if len(out.values) == 0 || new(converter).fill(&out, &c, d) != nil {
			break
		}
		for _, text := range out.texts {
			preview = append(preview, text.Value)
		}
	}
	return preview
}
