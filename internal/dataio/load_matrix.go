package dataio

import (
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/memory"
	"owlreg/internal/design"
)

// readMatrix reads a matrixFile, whose declared shape decides at once whether to stream it.
func (l *loader) readMatrix() error {
	rows := l.declaredRows
	values := float64(rows) * float64(l.header.width())
	h := footprint{bytes: memory.PerValue * values, need: memory.LeastFit(values, float64(rows)), rows: rows, features: len(l.columns), entries: int(min(values, math.MaxInt/2))}
	if l.column(RoleRowGroup) != nil || slices.ContainsFunc(l.categorical, func(c choice) bool { return c != notChosen }) {
		h.bytes = 0 // The levels are not counted yet and may be many, so stream only if memory is short.
	}
	streams, err := l.shouldStream(h)
	if err != nil {
		return err
	}
	if streams {
		l.beginSums()
	}
	err = l.scan(request{whole: !streams}, func(b *columnBatch) error {
		if streams {
			if err := l.drain(); err != nil {
				return err
			}
		}
		l.rows = b.rows
		l.lines.add(0, b.line(0))
		if l.isSparse {
			l.sparse = b.columns
		}
		return l.adoptColumns(b.columns)
	})
	return explainShortage(err, l.plan.obstacle)
}

// adoptColumns takes the frame's values from columns of numbers, which are by position in
// the file. Dense columns are not copied.
func (fr *frame) adoptColumns(columns []design.Column) error {
	for _, c := range fr.columns {
		switch {
		case c.position < 0:
		case fr.isSparse:
			c.values = columns[c.position].AppendRows(nil, 0, fr.rows)
		default:
			c.values = columns[c.position].Values
		}
		fr.missing.Blank(c.values)
		if !c.categorical {
			c.numbers += countPresent(c.values)
			continue
		}
		for row, value := range c.values {
			if math.IsNaN(value) {
				continue
			}
			if err := fr.setText(c, row, []byte(cell.FormatNumber(value))); err != nil {
				return err
			}
		}
	}
	return nil
}
