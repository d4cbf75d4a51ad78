package delimited

import (
	"slices"

	"owlreg/internal/dataio/cell"
)

// sampleHeader returns the index of the table's first row if that names samples of the
// sample sheet, and otherwise -1.
func (t *top) sampleHeader() int {
	if t.opts.AreSamples == nil {
		return -1
	}
	at := slices.IndexFunc(t.rows, t.spans)
	if at < 0 || !t.namesSamples(t.rows[at]) {
		return -1
	}
	// Where the labels are small numbers, any row of counts may seem to name samples.
	below, alike := t.nextRows(at), 0
	for _, r := range below {
		if t.namesSamples(r) {
			alike++
		}
	}
	if alike > 0 && 2*alike >= len(below) {
		return -1
	}
	return at
}

// namesSamples reports whether r's cells after the first column are the labels of samples.
func (t *top) namesSamples(r record) bool {
	return t.opts.AreSamples(r.cells[min(1-t.shift(r), r.used):r.used])
}

// isExpectedFeature reports whether features are in rows, and r is one that the caller will look for.
func (t *top) isExpectedFeature(r record) bool {
	return t.transposed && t.expected[cell.Key(string(r.cells[r.firstFilled()]))]
}
