package dataio

import (
	"bytes"
	"cmp"
	"hash/maphash"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
)

// labelColumn holds the cells of a column that is named like row labels. Only
// at the end is it known whether they are distinct, and so really labels.
type labelColumn struct {
	text []byte
	ends []int
}

func (l *labelColumn) add(text []byte) {
	l.text = append(l.text, text...)
	l.ends = append(l.ends, len(l.text))
}

func (l *labelColumn) at(row int) []byte {
	if row == 0 {
		return l.text[:l.ends[0]]
	}
	return l.text[l.ends[row-1]:l.ends[row]]
}

// repeat returns the first row whose label an earlier row has, or -1.
func (l *labelColumn) repeat() int {
	// Sorted hashes settle the usual case in a fraction of a map's memory.
	seed, hashes := maphash.MakeSeed(), make([]uint64, len(l.ends))
	for row := range hashes {
		hashes[row] = maphash.Bytes(seed, l.at(row))
	}
	if slices.Sort(hashes); len(slices.Compact(hashes)) == len(l.ends) {
		return -1
	}
	seen := map[string]bool{}
	for row := range l.ends {
		if seen[string(l.at(row))] {
			return row
		}
		seen[string(l.at(row))] = true
	}
	return -1
}

func (l *labelColumn) equal(other *labelColumn) bool {
	return bytes.Equal(l.text, other.text) && slices.Equal(l.ends, other.ends)
}

// settleLabels makes an ordinary column of would-be labels that repeat.
func (fr *frame) settleLabels() error {
	if fr.labels == nil {
		return nil
	}
	labels, c := fr.labels, fr.column(RoleLabel)
	repeat := labels.repeat()
	if repeat < 0 || !fr.feature[c.position] {
		return nil
	}
	fr.labels, fr.label, c.role = nil, -1, RoleFeature
	for row := range c.values {
		text := labels.at(row)
		if value, ok := fr.style.Parse(text); !ok || c.categorical {
			if err := fr.setText(c, row, text); err != nil {
				return err
			}
		} else if !fr.missing.Number(value) {
			if c.values[row] = value; c.numbers == 0 {
				fr.firstNumbers[c.position] = numberAt{row: row, value: value}
			}
			c.numbers++
		}
	}
	if name := fr.header.name(c.position); len(labels.text) > 0 {
		fr.warn(fr.lines.of(repeat), "column %s is a feature, not row labels, since %s is repeated; to leave it out, use --drop %s",
			cell.Quote(name), cell.Quote(labels.at(repeat)), argument(name))
	}
	return nil
}

// warnOfTotals points out a last row that a spreadsheet's author may have added.
func (fr *frame) warnOfTotals() {
	if fr.rows < 3 {
		return
	}
	last, word := fr.rows-1, ""
	if fr.labels != nil {
		word = string(fr.labels.at(last))
	}
	for _, c := range fr.columns {
		if c.isText() && !math.IsNaN(c.values[last]) {
			if s := c.words.spellings[len(c.words.spellings)-1]; s.row == last {
				word = cmp.Or(word, s.name)
			}
		}
	}
	if slices.Contains([]string{"total", "totals", "grand total", "sum", "mean", "average"}, cell.Key(word)) {
		fr.warn(fr.lines.of(last), "the last row is called %s and is read as data; if it sums up the others, remove it", cell.Quote(word))
	}
}
