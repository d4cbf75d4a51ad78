package dataio

import (
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/digest"
)

// accumulator gathers a frame's usable rows into windows of a fixed length, and sums
// them up. The windows are counted from the first usable row, so the sums do not
// depend on where batches end, nor on when streaming began.
//
// A feature gets a column of the sums when it first has a value, and a level when
// it first occurs. Only at the end are they put in the order of the schema.
type accumulator struct {
	l      *loader
	sums   *design.Accumulator
	digest *digest.Digest
	// coders has a coder for each of the frame's columns, and indices has one for each index
	// of an indexedFile.
	coders, indices []*coder
	// staged counts the rows in the window, and rows those before it.
	staged, rows int
	// columns are those of the window, encoded. The response is the first.
	columns []design.Column
	// ones is as long as a window, and serves as the values of any indicator.
	ones []float64

	// responses has the first distinct values of a numeric response, up to maxResponses.
	responses []float64
	// secondClass is what the second class of a text response is summed up as, the
	// first being 0: 1 if it sorts later, else -1.
	secondClass float64
	// hasPositiveWeight says that some row had a weight above 0.
	hasPositiveWeight bool
	// sizes counts the rows of each fold or row group.
	sizes []int
}

func newAccumulator(l *loader) *accumulator {
	repeats := 1
	if l.plan.stream.Dealer != nil {
		_, _, repeats = l.plan.stream.Dealer.Shape()
	}
	s := &accumulator{l: l, digest: digest.New(), sums: design.NewAccumulator(repeats, l.plan.stream.Extremes, l.opts.Threads)}
	for _, c := range l.allColumns() {
		c.summed = nil
		s.coders = append(s.coders, &coder{column: c})
	}
	s.ones = slices.Repeat([]float64{1}, l.plan.window())
	s.addColumn(0)
	return s
}

// addColumn adds a column to the sums, and returns its place. earlier is its value in
// all the rows so far.
func (s *accumulator) addColumn(earlier float64) int {
	s.columns = append(s.columns, design.Column{})
	if !s.l.plan.stream.countOnly {
		s.sums.AddColumn(earlier)
	}
	return len(s.columns) - 1
}

// take moves all the rows of the frame into windows. They must be usable.
func (s *accumulator) take() error {
	l := s.l
	if len(l.sparse) > len(s.indices) {
		if err := s.checkSize(len(l.sparse)); err != nil {
			return err
		}
	}
	for len(s.indices) < len(l.sparse) {
		s.indices = append(s.indices, &coder{staged: make([]float64, s.staged), encoder: encoder{feature: s.addColumn(0)}})
	}
	window := l.plan.window()
	for lo := 0; lo < l.rows; {
		hi := min(lo+window-s.staged, l.rows)
		for _, c := range s.coders {
			if c.role != RoleLabel {
				c.staged = append(c.staged, c.values[lo:hi]...)
			}
		}
		for j, c := range s.indices {
			c.staged = l.sparse[j].AppendRows(c.staged, lo, hi)
		}
		s.staged, lo = s.staged+hi-lo, hi
		if s.staged == window {
			if err := s.flush(); err != nil {
				return err
			}
		}
	}
	for _, c := range s.coders {
		c.values = c.values[:0]
	}
	clear(l.sparse)
	l.rows, l.lines = 0, lineMap{}
	return nil
}

// close sums up the last rows.
func (s *accumulator) close() error {
	if err := s.take(); err != nil {
		return err
	}
	return s.flush()
}

// checkSize refuses to go on if the sums of so many features would be too large.
func (s *accumulator) checkSize(features int) error {
	if _, obstacle := s.l.plan.sumsSize(features, max(len(s.sizes), 1)); obstacle != "" {
		return s.l.lateObstacle(obstacle)
	}
	return nil
}

// flush counts the spellings in the window, sums it up, and empties it.
func (s *accumulator) flush() error {
	if err := s.l.interrupted(); err != nil || s.staged == 0 {
		return err
	}
	weights := s.stagedOf(s.l.weightColumn())
	s.hasPositiveWeight = s.hasPositiveWeight || weights == nil || slices.Max(weights) > 0
	for _, c := range s.coders {
		if c.isText() && c.numbers == 0 {
			c.summed = c.countSpellings(c.summed, c.staged)
		}
	}
	if !s.l.plan.stream.countOnly {
		if err := s.sum(weights); err != nil {
			return err
		}
	}
	for _, c := range slices.Concat(s.coders, s.indices) {
		c.staged = c.staged[:0]
	}
	s.rows, s.staged = s.rows+s.staged, 0
	return nil
}

// stagedOf returns the window's values of a column, or nil if the column is.
func (s *accumulator) stagedOf(column *column) []float64 {
	for _, c := range s.coders {
		if c.column == column {
			return c.staged
		}
	}
	return nil
}

// sum encodes the window, and adds it to the sums of its parts and to the digest.
func (s *accumulator) sum(weights []float64) error {
	for j, c := range s.columns {
		s.columns[j] = design.Column{Index: c.Index[:0]}
	}
	part := make([]int32, s.staged)
	for _, c := range s.coders {
		switch {
		case c.role == RoleTarget:
			s.encodeResponse(c)
		case c.role.dividesRows():
			s.divide(c, part)
		case c.role != RoleFeature:
		case c.isText():
			if err := s.encodeLevels(c); err != nil {
				return err
			}
		default:
			s.encodeNumbers(c, weights)
		}
	}
	for _, c := range s.indices {
		s.columns[c.feature] = design.Column{Values: c.staged}
	}
	if err := s.checkSize(len(s.columns) - 1); err != nil {
		return err
	}
	if s.l.plan.stream.Digest {
		for _, c := range s.columns {
			s.digest.Column(c)
		}
		s.digest.Numbers(weights)
		s.digest.Codes(part)
	}
	for repeat := range s.sums.Parts {
		if dealer := s.l.plan.stream.Dealer; dealer != nil {
			part = dealer.Part(repeat, s.rows, s.staged)
		}
		s.sums.Add(s.columns, weights, repeat, part)
	}
	return nil
}
