package design

import (
	"slices"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Scaled is Z: a Storage that is centred and scaled on the fly, by the statistics of its weighted rows. A
// row that is left out has weight zero, so a fold copies nothing.
type Scaled struct {
	x     Storage
	rows  *Sample
	prep  Preparation
	units Units
	// standard is the part of units that the products of x need.
	standard Standardization
	all      []int // every feature
	entries  int
	sketch   *sketch
	// multiplied and correlated are scratch space for the two products of a Z that has Bases.
	multiplied, correlated expansion
}

// NewScaled standardises x, whose rows have the given weights. Nil weights are all 1; otherwise at least
// one must be positive. The error is a *RangeError or a *SizeError.
func NewScaled(x Storage, weights []float64, prep Preparation, threads int) (*Scaled, error) {
	s, err := standardize(x, weights, prep.ungrouped(), threads)
	if err == nil && prep.Grouping != nil {
		// This changes the factors in place, and so those of s.standard too.
		_, err = s.units.regroup(prep, parallel.Worth(threads, 4*s.entries), s.productByRows)
	}
	return s, err
}

// standardize is NewScaled for a Preparation that has no Grouping.
func standardize(x Storage, weights []float64, prep Preparation, threads int) (*Scaled, error) {
	n, p := x.Dims()
	rows := newSample(n, weights)
	s := &Scaled{
		x: x, rows: rows, prep: prep, entries: x.Entries(),
		units: newUnits(rows.count, rows.total, p, prep), all: Indices(p),
	}
	s.standard = Standardization{Centre: s.units.Centre, Factor: s.units.Factor, Threads: max(threads, 1), ones: rows.ones}
	outOfRange := make([]bool, p)
	set := func(j int, column Summary, extremes func() (low, high float64)) {
		outOfRange[j] = !prep.inRange(column)
		s.units.set(j, column, prep, extremes)
	}
	measure := func(j int) { set(j, x.Summarize(j, rows), func() (low, high float64) { return x.Extremes(j, rows) }) }
	if packed, ok := x.(PackedStorage); ok {
		summarize := packed.Summarizer(rows)
		measure = func(j int) {
			column, low, high := summarize(j)
			set(j, column, func() (_, _ float64) { return low, high })
		}
	}
	parallel.Ranges(parallel.Worth(threads, 2*s.entries), p, 64, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			measure(j)
		}
	})
	if j := slices.Index(outOfRange, true); j >= 0 {
		return nil, &RangeError{Column: j}
	}
	return s, nil
}

// Units returns the centres and scales that relate Z to the data.
func (s *Scaled) Units() Units { return s.units }

// Storage returns the matrix that Z standardises.
func (s *Scaled) Storage() Storage { return s.x }

// Rows returns the number of rows, counting those of weight zero.
func (s *Scaled) Rows() int { return len(s.rows.weights) }

// Entries returns the number of values that the Storage holds.
func (s *Scaled) Entries() int { return s.entries }

// Bulk returns how many float64 values the data counts as. The solver keeps its own matrices small beside that. It is
// Entries, except that large packed data counts by the memory that it takes.
func (s *Scaled) Bulk() int {
	const packedPerValue, small = 32, 1 << 28
	if s.Packed() {
		return min(s.entries, max(s.entries/packedPerValue, small))
	}
	return s.entries
}

// Weights returns each row's share of the total weight.
func (s *Scaled) Weights() []float64 { return s.rows.Weights() }

// Ones returns a 1 for each row. The caller must not write to it.
func (s *Scaled) Ones() []float64 { return s.rows.ones }

// All returns the indices of all the columns. The caller must not write to it.
func (s *Scaled) All() []int { return s.all }

// Threads returns how many threads the products of Z may use.
func (s *Scaled) Threads() int { return s.standard.Threads }

// Level returns what centring subtracts from a response: its weighted mean, or 0 if there is no intercept.
// The error is a *RangeError.
func (s *Scaled) Level(y []float64) (float64, error) {
	response := s.rows.Summarize(Column{Values: y})
	if !response.inRange() {
		return 0, &RangeError{Column: Response}
	}
	return s.prep.centre(response), nil
}

// Multiply sets dst to the sum of the listed columns of Z, each times its coefficient.
func (s *Scaled) Multiply(dst []float64, features []int, coefficients []float64) {
	if bases, e := s.units.Bases, &s.multiplied; bases != nil {
		e.set(bases, features)
		e.spread(e.values, coefficients)
		features, coefficients = e.columns, e.values
	}
	s.x.Multiply(dst, features, coefficients, &s.standard)
}

// Correlate sets dst[k] to the product of r with column features[k] of Z.
func (s *Scaled) Correlate(dst []float64, features []int, r []float64) {
	bases, e := s.units.Bases, &s.correlated
	if bases == nil {
		s.correlateStandard(dst, features, r)
		return
	}
	e.set(bases, features)
	s.correlateStandard(e.values, e.columns, r)
	e.gather(dst, e.values)
}

// correlateStandard is Correlate for the standardised columns, before any Bases.
func (s *Scaled) correlateStandard(dst []float64, features []int, r []float64) {
	total, entries := kernel.Dot(r, s.rows.ones), s.entries
	if len(features) < len(s.all) {
		dense, sparse := s.x.EntriesOf(features)
		entries = dense + sparse
	}
	if packed, ok := s.x.(PackedStorage); ok {
		correlate := packed.Correlator(r, &s.standard)
		parallel.Ranges(parallel.Worth(s.Threads(), entries), len(features), min(len(features)/16+1, 1024), func(_, lo, hi int) {
			correlate(dst[lo:hi], features[lo:hi])
		})
	} else if threads := parallel.Worth(s.Threads(), entries); threads > 1 {
		parallel.Ranges(threads, len(features), (len(features)/(16*threads)+4)&^3, func(_, lo, hi int) {
			s.x.Correlate(dst[lo:hi], features[lo:hi], r, total, &s.standard)
		})
	} else {
		s.x.Correlate(dst, features, r, total, &s.standard)
	}
}

// RowsOf sets dst to the rows of column j of Z from lo on.
func (s *Scaled) RowsOf(dst []float64, j, lo int) { s.decode(dst, j, lo, lo+len(dst), s.rows.ones) }

// decode writes rows [lo, hi) of column j of Z to dst, with row i multiplied by factors[i]. It fills the
// rest of dst with zeros.
func (s *Scaled) decode(dst []float64, j, lo, hi int, factors []float64) {
	if bases := s.units.Bases; bases != nil && bases.slots[j].basis >= 0 {
		columns, coefficients := bases.vector(j)
		s.combine(dst, columns, coefficients, lo, hi)
		kernel.Standardize(dst, dst[:hi-lo], 0, 1, factors[lo:hi])
		clear(dst[hi-lo:])
		return
	}
	s.decodeStandard(dst, j, lo, hi, factors)
}

// decodeStandard is decode for a standardised column, before any Bases.
func (s *Scaled) decodeStandard(dst []float64, j, lo, hi int, factors []float64) {
	values := s.x.Decode(dst, j, lo, hi)
	kernel.Standardize(dst, values, s.standard.Centre[j], s.standard.Factor[j], factors[lo:hi])
	clear(dst[hi-lo:])
}
