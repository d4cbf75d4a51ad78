package dataio

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"slices"
	"unicode/utf8"

	"owlreg/internal/dataio/cell"
)

// labelColumn holds, as text, the cells of a column that may identify rows. It has the rows since the
// last release.
type labelColumn struct {
	position int
	name     string
	evidence evidence
	// unnamed says that the file gives the column no name, as R and pandas write their row numbers.
	unnamed bool

	// chunks hold each label after its length, and bytes is their size.
	chunks      [][]byte
	rows, bytes int

	// The other fields describe all the rows, released or not.
	last               []byte
	seen, empty, words int
	// fractions says that some cell is a number that is not whole.
	fractions bool
	counter   counter
	// unordered is false while each label is longer than the last or sorts
	// after it, as row numbers do, which proves them distinct.
	unordered bool
}

func (l *labelColumn) add(text []byte) {
	if l.seen > 0 && cmp.Or(len(text)-len(l.last), bytes.Compare(text, l.last)) <= 0 {
		l.unordered = true
	}
	l.rows, l.seen = l.rows+1, l.seen+1
	value, isNumber := cell.Plain(text)
	switch {
	case isNumber:
		l.fractions = l.fractions || !isWhole(value)
		l.counter.add([]float64{value})
	case cell.Missing{}.Word(text):
		l.empty, l.counter.broken = l.empty+1, true
	default:
		l.words, l.counter.broken = l.words+1, true
	}
	n, need := len(l.chunks), len(text)+binary.MaxVarintLen64
	if n == 0 || cap(l.chunks[n-1])-len(l.chunks[n-1]) < need {
		l.chunks, n = append(l.chunks, make([]byte, 0, max(need, min(256+l.bytes, 64<<10)))), n+1
		l.bytes += cap(l.chunks[n-1])
	}
	chunk := append(binary.AppendUvarint(l.chunks[n-1], uint64(len(text))), text...)
	l.chunks[n-1], l.last = chunk, chunk[len(chunk)-len(text):]
}

// release forgets the labels so far. Only their order can then show that they are distinct.
func (l *labelColumn) release() { l.chunks, l.rows, l.bytes = nil, 0, 0 }

// isNumeric reports whether no label is a word.
func (l *labelColumn) isNumeric() bool { return l.words == 0 }

// all yields each row with its label.
func (l *labelColumn) all(yield func(row int, label []byte) bool) {
	row := 0
	for _, chunk := range l.chunks {
		for ; len(chunk) > 0; row++ {
			length, size := binary.Uvarint(chunk)
			if !yield(row, chunk[size:][:length]) {
				return
			}
			chunk = chunk[size:][length:]
		}
	}
}

// texts returns the first labels, at most so many, as labelText gives them.
func (l *labelColumn) texts(most int) []string {
	texts := make([]string, 0, min(most, l.rows))
	for row, label := range l.all {
		if row == most {
			break
		}
		texts = append(texts, labelText(label))
	}
	return texts
}

// labelText is the form in which labels are compared.
func labelText(label []byte) string {
	if !utf8.Valid(label) {
		label, _ = cell.Western(label)
	}
	return cell.Clean(string(label))
}

// repeat returns the first row whose label an earlier row has, or -1.
func (l *labelColumn) repeat() (row int, label []byte) {
	if !l.unordered {
		return -1, nil
	}
	// Sorted hashes decide the usual case in a fraction of a map's memory.
	seed, hashes := maphash.MakeSeed(), make([]uint64, l.rows)
	for row, label := range l.all {
		hashes[row] = maphash.Bytes(seed, label)
	}
	slices.Sort(hashes)
	if len(slices.Compact(hashes)) == l.rows {
		return -1, nil
	}
	seen := map[string]bool{}
	for row, label := range l.all {
		if seen[string(label)] {
			return row, label
		}
		seen[string(label)] = true
	}
	return -1, nil
}
