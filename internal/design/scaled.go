package design

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Scaled is the least-squares problem ½‖y − Zβ‖² on some rows of a Matrix. Z is
// centred and scaled, and its rows are multiplied by the roots of their weights,
// all on the fly. A row that is left out has weight zero, so a fold copies nothing.
type Scaled struct {
	x       *Matrix
	units   Units
	threads int
	roots   []float64 // of the row weights
	lengths []float64 // ‖z‖ of each column
	y       []float64
	all     []int // every feature
	entries int
	sketch  *sketch
	passes  int // over the whole matrix

	// Scratch space.
	residual, weighted, coefficients []float64
	support                          []int
}

// NewScaled prepares the rows where use is true, or all rows if use is nil. Its
// error is a *RangeError.
func NewScaled(x *Matrix, y []float64, use []bool, prep Preparation, threads int) (*Scaled, error) {
	rows, p := newSample(x.Rows, use), len(x.Columns)
	s := &Scaled{
		x: x, threads: max(threads, 1), entries: x.Entries(),
		units:   Units{Rows: rows.count, Centre: make([]float64, p), Factor: make([]float64, p)},
		lengths: make([]float64, p), all: make([]int, p),
	}
	parallel.Ranges(parallel.Worth(threads, 2*s.entries), p, 64, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			column := rows.summarize(x.Columns[j])
			centre := prep.centre(column)
			factor := prep.factor(column, rows.count, func() float64 {
				low, high := rows.extremes(x.Columns[j])
				return max(high-centre, centre-low)
			})
			s.all[j], s.units.Centre[j], s.units.Factor[j] = j, centre, factor
			if s.lengths[j] = factor * math.Sqrt(prep.meanSquare(column)); !column.inRange() {
				s.lengths[j] = -1
			}
		}
	})
	if j := slices.Index(s.lengths, -1); j >= 0 {
		return nil, &RangeError{Column: j}
	}
	response := rows.summarize(Column{Values: y})
	if !response.inRange() {
		return nil, &RangeError{Column: p}
	}
	s.roots = rows.weights
	for i, w := range s.roots {
		s.roots[i] = math.Sqrt(w)
	}
	s.units.Level = prep.centre(response)
	s.y, s.residual, s.weighted = s.newColumn(), s.newColumn(), s.newColumn()
	kernel.Standardize(s.y, y, s.units.Level, 1, s.roots)
	return s, nil
}

func (s *Scaled) newColumn() []float64 { return kernel.Aligned[float64](s.x.Rows) }

// Units relates the problem to its data.
func (s *Scaled) Units() Units { return s.units }

// Features is the length of β.
func (s *Scaled) Features() int { return len(s.all) }

// Evaluate returns the loss at beta, and sets g to the negative gradient Zᵀ(y − Zβ).
func (s *Scaled) Evaluate(beta, g []float64) float64 {
	loss := s.setResidual(beta, s.all)
	s.correlate(g, s.all, s.residual, s.entries)
	return loss
}

// Estimate is Evaluate for a beta that is zero outside the listed features. If
// it reports rough, the other entries of g are slightly too large in magnitude.
func (s *Scaled) Estimate(beta, g []float64, features []int) (loss float64, rough bool) {
	if !s.wantsSketch(len(features)) {
		s.passes++
		return s.Evaluate(beta, g), false
	}
	if s.sketch == nil {
		s.sketch = newSketch(s)
	}
	loss = s.setResidual(beta, features)
	s.sketch.bound(g, s.residual, s.threads)
	s.Sharpen(g, features)
	return loss, true
}

// Sharpen makes the listed entries of g exact, after a rough Estimate.
func (s *Scaled) Sharpen(g []float64, features []int) {
	exact := slices.Grow(s.coefficients[:0], len(features))[:len(features)]
	s.correlate(exact, features, s.sketch.padded[:s.x.Rows], len(features)*s.x.Rows)
	for k, j := range features {
		g[j] = exact[k]
	}
	s.coefficients = exact
}

func (s *Scaled) setResidual(beta []float64, features []int) (loss float64) {
	s.support, s.coefficients = s.support[:0], s.coefficients[:0]
	for _, j := range features {
		if beta[j] != 0 {
			s.support, s.coefficients = append(s.support, j), append(s.coefficients, -beta[j])
		}
	}
	s.multiply(s.residual, s.support, s.coefficients)
	kernel.Axpy(s.residual, 1, s.y)
	return kernel.Dot(s.residual, s.residual) / 2
}

// multiply sets dst to the sum of the listed columns of Z, times coefficients.
func (s *Scaled) multiply(dst []float64, features []int, coefficients []float64) {
	clear(dst)
	offset, dense := 0.0, 0
	for k, j := range features {
		if coefficients[k] == 0 {
			continue
		}
		column := &s.x.Columns[j]
		if column.Dense() {
			dense++
			continue
		}
		a := coefficients[k] * s.units.Factor[j]
		offset += a * s.units.Centre[j]
		values := column.Values[:len(column.Index)]
		for e, i := range column.Index {
			dst[i] += a * values[e]
		}
	}
	if threads := parallel.Worth(s.threads, dense*len(dst)); threads > 1 {
		// A row's sum is the same however the rows are shared out.
		share := kernel.Pad(max((len(dst)+threads-1)/threads, 64))
		parallel.Ranges(threads, len(dst), share, func(_, lo, hi int) {
			s.addDense(dst[lo:hi], lo, features, coefficients)
		})
	} else if dense > 0 {
		s.addDense(dst, 0, features, coefficients)
	}
	kernel.Standardize(dst, dst, offset, 1, s.roots)
}

// addDense adds the dense columns' part of multiply, from row lo on.
func (s *Scaled) addDense(dst []float64, lo int, features []int, coefficients []float64) {
	sum := combination{dst: dst}
	for k, j := range features {
		if column := &s.x.Columns[j]; coefficients[k] != 0 && column.Dense() {
			sum.add(coefficients[k]*s.units.Factor[j], column.Values[lo:], s.units.Centre[j])
		}
	}
	sum.flush()
}

// correlate sets dst[k] to the product of r with column features[k] of Z. The
// columns hold about so many entries.
func (s *Scaled) correlate(dst []float64, features []int, r []float64, entries int) {
	total := kernel.Dot(r, s.roots)
	kernel.Standardize(s.weighted, r, 0, 1, s.roots)
	if threads := parallel.Worth(s.threads, entries); threads > 1 {
		parallel.Ranges(threads, len(features), (len(features)/(8*threads)+4)&^3, func(_, lo, hi int) {
			s.correlateSome(dst[lo:hi], features[lo:hi], total)
		})
	} else {
		s.correlateSome(dst, features, total)
	}
}

func (s *Scaled) correlateSome(dst []float64, features []int, total float64) {
	var (
		columns       [4][]float64
		centres, dots [4]float64
		places        [4]int
	)
	r, waiting := s.weighted, 0
	flush := func() {
		for q := waiting; q < 4; q++ {
			columns[q] = columns[0]
		}
		kernel.Dot4(&dots, &columns, &centres, r)
		for q, k := range places[:waiting] {
			dst[k] = dots[q] * s.units.Factor[features[k]]
		}
		waiting = 0
	}
	for k, j := range features {
		column := &s.x.Columns[j]
		if column.Dense() {
			columns[waiting], centres[waiting], places[waiting] = column.Values, s.units.Centre[j], k
			if waiting++; waiting == 4 {
				flush()
			}
			continue
		}
		sum, values := 0.0, column.Values[:len(column.Index)]
		for e, i := range column.Index {
			sum += values[e] * r[i]
		}
		dst[k] = (sum - s.units.Centre[j]*total) * s.units.Factor[j]
	}
	if waiting > 0 {
		flush()
	}
}

// column writes rows [lo, hi) of column j of Z to dst, and zeros after them.
func (s *Scaled) column(dst []float64, j, lo, hi int) {
	values := s.x.Columns[j].window(dst, lo, hi)
	kernel.Standardize(dst, values, s.units.Centre[j], s.units.Factor[j], s.roots[lo:hi])
	clear(dst[hi-lo:])
}

// combination adds multiples of centred columns to dst, four at a time.
type combination struct {
	dst              []float64
	columns          [4][]float64
	factors, centres [4]float64
	waiting          int
}

func (c *combination) add(factor float64, column []float64, centre float64) {
	c.columns[c.waiting], c.factors[c.waiting], c.centres[c.waiting] = column, factor, centre
	if c.waiting++; c.waiting == 4 {
		c.flush()
	}
}

func (c *combination) flush() {
	if c.waiting == 0 {
		return
	}
	for q := c.waiting; q < 4; q++ {
		c.columns[q], c.factors[q] = c.columns[0], 0
	}
	kernel.Axpy4(c.dst, &c.factors, &c.columns, &c.centres)
	c.waiting = 0
}
