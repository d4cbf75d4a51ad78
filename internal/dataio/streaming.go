package dataio

import (
	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
)

// Streaming lets Load sum up the rows of a large file, for least squares, in place
// of keeping them.
type Streaming struct {
	// Obstacle, if not empty, says why the caller needs the rows, and what would do
	// without them. They are then kept, and it explains a shortage of memory.
	Obstacle string
	// Dealer, if not nil, divides the rows into parts that are summed up separately.
	// Otherwise a column of folds or row groups does, if there is one.
	Dealer Dealer
	// TwoClasses allows a text response, as 0 and 1.
	TwoClasses bool
	// Extremes asks the Moments to keep each column's range, which design.MaxAbs needs.
	Extremes bool
	// Digest asks for a hash of the rows.
	Digest bool

	// countOnly makes the rows pass through without being summed up, which is all that Inspect needs.
	countOnly bool
}

// Dealer deals the usable rows into folds, a round at a time.
type Dealer interface {
	// Shape returns the number of rows in a round, of folds, and of times that rows are dealt.
	Shape() (round, folds, repeats int)
	// Part returns the folds of some rows in one repeat. The first row starts a round,
	// and the last ends a round or the data.
	Part(repeat, first, rows int) []int32
}

// shouldStream reports whether to sum up the rows from now on. It waits as long
// as sums would be slower than the rows, or larger, unless memory runs short.
func (l *loader) shouldStream(h footprint) (bool, error) {
	short := h.need > l.plan.spareBytes()*keptShare
	if l.plan.stream == nil || !short && (h.bytes <= l.plan.mostHeld(h.features) || !design.TallShape(h.rows, h.features, h.entries)) {
		return false, nil
	}
	switch target := l.column(RoleTarget); {
	case target == nil && l.inspector == nil:
		return false, l.noResponse()
	case len(l.targets()) > 1 && !l.plan.stream.countOnly:
		l.plan.forbidStreaming("the sums are for one response; fit each alone")
		return false, nil
	case target != nil && target.isText() && !l.plan.stream.TwoClasses:
		l.plan.forbidStreaming("the response %s is text, and classification needs every row at each step; for two classes, --loss squared fits 0 and 1", cell.Quote(target.name()))
		return false, nil
	}
	parts := 1
	if c := l.divider(); c != nil && c.isText() {
		parts = len(c.words.spellings)
	}
	var bytes float64
	bytes, l.plan.obstacle = l.plan.sumsSize(h.features, parts)
	return l.plan.obstacle == "" && (short || bytes <= h.bytes/2), nil
}

// beginSums turns from keeping rows to summing them up.
func (l *loader) beginSums() {
	l.accumulator = newAccumulator(l)
	if !l.plan.stream.countOnly {
		l.in.Notef(0, "streaming: the rows are many, so they are summed up as they are read, and not kept")
	}
}

// drain sums up the rows in the frame, and empties it. Once a column has a fault, the rows only pass through.
func (l *loader) drain() error {
	for _, c := range l.columns {
		c.judge(l.checkWeights)
		c.above.add(c.values)
	}
	if err := l.pairRows(false); err != nil { // This clears the faults of the columns that turn out to be labels.
		return err
	}
	if !l.plan.stream.countOnly && l.columnFaults() != nil {
		passing := *l.plan.stream
		passing.countOnly, l.plan.stream = true, &passing
	}
	if l.inspector != nil {
		l.inspector.add(l.frame)
	}
	if err := l.transformCounts(); err != nil {
		return err
	}
	l.filterRows(nil)
	return l.accumulator.take()
}

// forgetReleasedRows starts the sums afresh, because a sample sheet has turned out to lack all the rows that have left the frame.
func (l *loader) forgetReleasedRows(sheet *sampleSheet) {
	*l.filter = rowFilter{frame: l.frame, policy: l.filter.policy, seen: l.released, unpaired: l.released}
	l.plan.stream = l.opts.Stream // A column that the join makes labels may have had a fault, which stops the summing.
	l.accumulator = newAccumulator(l)
	for k, c := range l.allColumns() {
		c.missing = missingCells{}
		if l.inspector != nil && c.origin == sheet.frame {
			l.inspector.columns[k] = survey{}
		}
	}
}

// filterRows removes the frame's unusable rows, which must have been paired. If the options ask for it,
// it records the labels of the rest in labelled, unless that is nil.
func (l *loader) filterRows(labelled *Rows) {
	for _, c := range l.columns {
		c.counter.add(c.values)
	}
	keep, restart := l.filter.usableRows()
	if restart {
		l.accumulator = newAccumulator(l)
	}
	if labelled != nil && l.opts.KeepLabels && l.accumulator == nil {
		l.keepLabels(labelled, keep)
	}
	for i := 0; i < len(keep) && l.fileSet != nil; i++ {
		if keep[i] {
			l.keptRows = append(l.keptRows, int32(i))
		}
	}
	l.released += l.rows
	l.keepRows(keep)
}

// lateObstacle is the error for an obstacle to streaming that appears after rows have been discarded.
func (l *loader) lateObstacle(obstacle string) error {
	return l.in.Errorf(0, "streaming cannot go on: %s. Or keep the rows, with a --memory of over three times what they need", obstacle)
}
