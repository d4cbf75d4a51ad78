package design

import (
	"slices"

	"owlreg/internal/parallel"
)

// Scaled is Z: a Matrix centred and scaled on the fly, by the statistics of its
// weighted rows. A row that is left out has weight zero, so a fold copies nothing.
type Scaled struct {
	x       *Matrix
	rows    sample
	prep    Preparation
	units   Units
	threads int
	all     []int // every feature
	entries int
	sketch  *sketch
	sums    grid // scratch space
}

// NewScaled prepares a matrix whose rows have the given weights, of which some
// are positive. Nil weights are all 1. Its error is a *RangeError.
func NewScaled(x *Matrix, weights []float64, prep Preparation, threads int) (*Scaled, error) {
	rows, p := newSample(x.Rows, weights), len(x.Columns)
	s := &Scaled{
		x: x, rows: rows, prep: prep, threads: max(threads, 1), entries: x.Entries(),
		units: newUnits(rows.count, rows.total, p, prep), all: make([]int, p),
	}
	outOfRange := make([]bool, p)
	parallel.Ranges(parallel.Worth(threads, 2*s.entries), p, 64, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			column := rows.summarize(x.Columns[j])
			s.all[j], outOfRange[j] = j, !prep.inRange(column)
			s.units.set(j, column, prep, func() (low, high float64) { return rows.extremes(x.Columns[j]) })
		}
	})
	if j := slices.Index(outOfRange, true); j >= 0 {
		return nil, &RangeError{Column: j}
	}
	return s, nil
}

// Units relates Z to its data.
func (s *Scaled) Units() Units { return s.units }

// Weights has each row's share of the total weight.
func (s *Scaled) Weights() []float64 { return s.rows.weights }

// All lists every column.
func (s *Scaled) All() []int { return s.all }

// Threads is how many threads Z's products may use.
func (s *Scaled) Threads() int { return s.threads }

// Level is what centring subtracts from a response. Its error is a *RangeError.
func (s *Scaled) Level(y []float64) (float64, error) {
	response := s.rows.summarize(Column{Values: y})
	if !response.inRange() {
		return 0, &RangeError{Column: Response}
	}
	return s.prep.centre(response), nil
}

// count returns how many entries the dense and the sparse of some columns hold.
func (s *Scaled) count(features []int) (dense, sparse int) {
	for _, j := range features {
		if column := &s.x.Columns[j]; column.Dense() {
			dense += len(column.Values)
		} else {
			sparse += len(column.Values)
		}
	}
	return dense, sparse
}
