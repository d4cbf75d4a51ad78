package sums

import (
	"cmp"
	"context"
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/digest"
)

// Accumulator gathers a frame's usable rows into windows of a fixed length, and sums
// them up. The windows are counted from the first usable row, so the sums do not
// depend on where batches end, nor on when streaming began.
//
// A feature gets a column of the sums when it first has a value, and a level when
// it first occurs. Only at the end are they put in the order of the schema.
type Accumulator struct {
	*Plan
	sums   *design.Accumulator
	digest *digest.Digest
	// coders has a coder for each of the frame's columns, and indices has one for each of its Indexed columns.
	coders, indices []*coder

	// staged counts the rows in the window, and Rows those before it.
	staged, Rows int
	// columns are those of the window, encoded. The response is the first.
	columns []design.Column
	// ones is as long as a window, and serves as the values of any indicator.
	ones []float64

	// responses has the first distinct values of a numeric response, up to maxResponses.
	responses []float64
	// secondClass is what the second class of a text response is summed up as, the
	// first being 0: 1 if it sorts later, else -1.
	secondClass float64
	// sizes counts the rows of each fold or row group.
	sizes []int
}

// Begin returns an Accumulator for a plan that says to stream. It forgets any rows that an earlier one has taken.
func (p *Plan) Begin(threads int) *Accumulator {
	repeats := 1
	if p.stream.Dealer != nil {
		_, _, repeats = p.stream.Dealer.Shape()
	}
	s := &Accumulator{Plan: p, digest: digest.New(), sums: design.NewAccumulator(repeats, p.stream.Extremes, threads)}
	for _, c := range p.frame.Columns {
		c.ForgetPassed()
		s.coders = append(s.coders, &coder{Column: c})
	}
	s.ones = slices.Repeat([]float64{1}, p.window())
	s.addColumn(0)
	return s
}

// addColumn adds a column to the sums, and returns its place. earlier is its value in all the rows so far.
func (s *Accumulator) addColumn(earlier float64) int {
	s.columns = append(s.columns, design.Column{})
	s.sums.AddColumn(earlier)
	return len(s.columns) - 1
}

// Take copies all the rows of the frame, which must have been filtered. Once a column has a fault they are only counted.
func (s *Accumulator) Take(ctx context.Context) error {
	f := s.frame
	for _, c := range f.Columns {
		if c.IsText() && !c.IsMixed() {
			c.CountPassed()
		}
	}
	if err := s.checkSize(len(f.Indexed) - 1); err != nil && f.Indexed != nil {
		return err
	}
	if s.stream.CountOnly = s.stream.CountOnly || f.HasFaults(); s.stream.CountOnly {
		s.Rows += f.Rows
		return nil
	}
	for len(s.indices) < len(f.Indexed) {
		s.indices = append(s.indices, &coder{staged: make([]float64, s.staged), feature: s.addColumn(0)})
	}
	window := s.window()
	for lo := 0; lo < f.Rows; {
		hi := min(lo+window-s.staged, f.Rows)
		for _, c := range s.coders {
			c.staged = append(c.staged, c.Values[lo:hi]...)
		}
		for j, c := range s.indices {
			c.staged = f.Indexed[j].AppendRows(c.staged, lo, hi)
		}
		if s.staged, lo = s.staged+hi-lo, hi; s.staged == window {
			if err := cmp.Or(ctx.Err(), s.Flush()); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkSize refuses to go on if the sums of so many features would be too large.
func (s *Accumulator) checkSize(features int) error {
	if _, obstacle := s.sumsSize(features, max(len(s.sizes), 1)); obstacle != "" {
		return s.frame.Table.Source.Errorf(0, "streaming cannot go on: %s. Or keep the rows, with a --memory of over three times what they need", obstacle)
	}
	return nil
}

// Flush sums up the rows in the window, and empties it. Call it after the last Take.
func (s *Accumulator) Flush() error {
	if s.staged > 0 && !s.stream.CountOnly {
		if err := s.sum(s.stagedOf(s.frame.Plan.Weight)); err != nil {
			return err
		}
	}
	for _, c := range slices.Concat(s.coders, s.indices) {
		c.staged = c.staged[:0]
	}
	s.Rows, s.staged = s.Rows+s.staged, 0
	return nil
}

// stagedOf returns the window's values of the column at a position of the table, or nil for table.None.
func (s *Accumulator) stagedOf(position int) []float64 {
	for _, c := range s.coders {
		if c.Position == position {
			return c.staged
		}
	}
	return nil
}

// sum encodes the window, and adds it to the sums of its parts and to the digest.
func (s *Accumulator) sum(weights []float64) error {
	for j, c := range s.columns {
		s.columns[j] = design.Column{Index: c.Index[:0]}
	}
	part := make([]int32, s.staged)
	for _, c := range s.coders {
		switch {
		case c.Role == dataset.RoleTarget:
			s.encodeResponse(c)
		case c.Role.DividesRows():
			s.divide(c, part)
		case c.Role != dataset.RoleFeature:
		case c.IsText():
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
	if s.stream.Digest {
		for _, c := range s.columns {
			s.digest.Column(c)
		}
		s.digest.Numbers(weights)
		s.digest.Codes(part)
	}
	for repeat := range s.sums.Parts {
		if dealer := s.stream.Dealer; dealer != nil {
			part = dealer.Part(repeat, s.Rows, s.staged)
		}
		s.sums.Add(s.columns, weights, repeat, part)
	}
	return nil
}
