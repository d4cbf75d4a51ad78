package workbook

import (
	"bytes"
	"context"
	"slices"
)

// mergedValue is the value of some merged cells, which the sheet stores in the first alone.
type mergedValue struct {
	area
	text []byte
}

// fillMerged gives each of some merged cells their value. Merging also serves for layout, and
// then adds no data: a row or a column with no value of its own stays empty, and a value that
// is alone in its row, such as a title or a footnote, is not spread across it.
func (s *Sheet) fillMerged(ctx context.Context, merged []area) error {
	if len(merged) == 0 {
		return nil
	}
	slices.SortStableFunc(merged, func(a, b area) int { return a.first.Row - b.first.Row })
	used := usedColumns(s.Text)
	filled := make([]byte, 0, len(s.Text))
	var open []mergedValue
	number := 0
	for line := range bytes.Lines(s.Text) {
		if err := ctx.Err(); err != nil {
			return err
		}
		number++
		fields := splitLine(line)
		count := countFilled(fields)
		open = slices.DeleteFunc(open, func(m mergedValue) bool { return m.last.Row < number })
		for ; len(merged) > 0 && merged[0].first.Row == number; merged = merged[1:] {
			cells := merged[0]
			if count == 1 {
				cells.last.Column = cells.first.Column
			}
			if j := cells.first.Column; j < len(fields) && len(fields[j]) > 0 {
				open = append(open, mergedValue{cells, fields[j]})
			}
		}
		if count > 0 {
			fields = s.fillRow(fields, open, used)
		}
		for _, text := range fields {
			if len(filled)+len(text) > maxText {
				return errTooLarge
			}
			filled = append(append(filled, text...), Delimiter)
		}
		filled[len(filled)-1] = '\n'
	}
	s.Text = filled
	return nil
}

// fillRow sets the empty fields that lie in the merged cells and in used columns, and counts them.
func (s *Sheet) fillRow(fields [][]byte, merged []mergedValue, used []bool) [][]byte {
	for _, m := range merged {
		for j := m.first.Column; j <= min(m.last.Column, len(used)-1); j++ {
			if !used[j] || j < len(fields) && len(fields[j]) > 0 {
				continue
			}
			for len(fields) <= j {
				fields = append(fields, nil)
			}
			fields[j] = m.text
			if s.Filled == 0 {
				s.FirstFilled = m.first
			}
			s.Filled++
		}
	}
	return fields
}

// usedColumns marks the columns that have a value in any row.
func usedColumns(text []byte) []bool {
	var used []bool
	for line := range bytes.Lines(text) {
		for j, value := range splitLine(line) {
			if j == len(used) {
				used = append(used, false)
			}
			used[j] = used[j] || len(value) > 0
		}
	}
	return used
}

func splitLine(line []byte) [][]byte { return bytes.Split(line[:len(line)-1], []byte{Delimiter}) }

func countFilled(fields [][]byte) int {
	count := 0
	for _, text := range fields {
		if len(text) > 0 {
			count++
		}
	}
	return count
}
