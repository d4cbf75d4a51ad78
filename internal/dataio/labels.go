package dataio

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"hash/maphash"
	"math"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
)

// labelColumn holds the cells of a column that is named like row labels. Only
// at the end is it known whether they are distinct, and so really labels.
type labelColumn struct {
	// chunks hold each label after its length.
	chunks      [][]byte
	last        []byte
	rows, empty int
	// bytes is the size of chunks.
	bytes int
	// released is the checksum of the chunks that are gone.
	released uint32
	// unordered is false while each label is longer than the last or sorts
	// after it, as row numbers do, which proves them distinct.
	unordered bool
}

func (l *labelColumn) add(text []byte) {
	if l.rows > 0 && cmp.Or(len(text)-len(l.last), bytes.Compare(text, l.last)) <= 0 {
		l.unordered = true
	}
	l.rows++
	if len(text) == 0 {
		l.empty++
	}
	n, need := len(l.chunks), len(text)+binary.MaxVarintLen64
	if n == 0 || cap(l.chunks[n-1])-len(l.chunks[n-1]) < need {
		l.chunks, n = append(l.chunks, make([]byte, 0, max(need, 64<<10))), n+1
		l.bytes += cap(l.chunks[n-1])
	}
	chunk := append(binary.AppendUvarint(l.chunks[n-1], uint64(len(text))), text...)
	l.chunks[n-1], l.last = chunk, chunk[len(chunk)-len(text):]
}

// release forgets all but the last label. Only their order can then show that the
// labels are distinct.
func (l *labelColumn) release() {
	if n := len(l.chunks); n > 1 {
		l.released, l.chunks = l.checksum(l.chunks[:n-1]), [][]byte{l.chunks[n-1]}
	}
}

// checksum covers the chunks that were released, and then some more.
func (l *labelColumn) checksum(chunks [][]byte) uint32 {
	sum := l.released
	for _, chunk := range chunks {
		sum = crc32.Update(sum, crc32.IEEETable, chunk)
	}
	return sum
}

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

// repeat returns the first row whose label an earlier row has, or -1.
func (l *labelColumn) repeat() (row int, label []byte) {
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

func (l *labelColumn) equal(other *labelColumn) bool {
	return l.checksum(l.chunks) == other.checksum(other.chunks)
}

// labelsInDoubt reports whether the would-be labels may repeat, and would then be a feature.
func (fr *frame) labelsInDoubt() bool {
	return fr.labels != nil && fr.labels.unordered && fr.feature[fr.label]
}

// labelObstacle is why labels that are in doubt cannot be streamed.
func (fr *frame) labelObstacle() string {
	name := fr.header.name(fr.label)
	return fmt.Sprintf("column %s is row labels only if none is repeated, and they are not in order, so all must be kept; leave it out with --drop %s",
		cell.Quote(name), argument(name))
}

// setCell reads a cell of a column that was first taken for labels, and so comes as text.
func (fr *frame) setCell(c *column, row int, text []byte) error {
	value, ok := fr.style.Parse(text)
	if !ok || c.categorical {
		return fr.setText(c, row, text)
	}
	if !fr.missing.Number(value) {
		c.values[row] = value
		if c.numbers == 0 {
			c.firstNumber = numberAt{line: fr.lines.of(row), value: value}
		}
		c.numbers++
	}
	return nil
}

// demoteRepeatedLabels turns the column of would-be labels into a feature, if a label repeats.
func (fr *frame) demoteRepeatedLabels() error {
	if !fr.labelsInDoubt() {
		return nil
	}
	labels, c := fr.labels, fr.column(RoleLabel)
	repeat, repeated := labels.repeat()
	if repeat < 0 {
		return nil
	}
	fr.labels, fr.label, c.role = nil, -1, RoleFeature
	c.values = slices.Repeat([]float64{math.NaN()}, fr.rows)
	for row, text := range labels.all {
		if err := fr.setCell(c, row, text); err != nil {
			return err
		}
	}
	if name := fr.header.name(c.position); labels.empty < fr.rows {
		fr.in.Warnf(fr.lines.of(repeat), "column %s is a feature, not row labels, since %s is repeated; to leave it out, use --drop %s",
			cell.Quote(name), cell.Quote(repeated), argument(name))
	}
	return nil
}

// looksLikeLabels reports whether a column has the name and the distinct values
// that would make it row labels if it came first.
func looksLikeLabels(name string, values []float64) bool {
	return slices.ContainsFunc(labelNames, func(label string) bool { return strings.EqualFold(label, name) }) &&
		len(slices.Compact(slices.Sorted(slices.Values(values)))) == len(values)
}
