package loss

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// basis is the free columns, made orthonormal under the row weights.
type basis struct {
	columns [][]float64
	// recipes[a] gives column a in terms of the intercept and the unpenalised columns.
	recipes [][]float64
	// redundant lists the unpenalised columns that the earlier ones span.
	redundant []int
}

// newBasis takes the unpenalised columns, which may be nil, after a column of ones
// if asked for. It uses Gram–Schmidt, twice over for accuracy.
func newBasis(weights []float64, ones bool, unpenalized *design.Scaled) (b basis, width int) {
	if width = 1; unpenalized != nil {
		width += len(unpenalized.All())
	}
	weighted := make([]float64, len(weights))
	dot := func(x, y []float64) float64 {
		kernel.Standardize(weighted, x, 0, 1, weights)
		return kernel.Dot(weighted, y)
	}
	for f := range width {
		column, recipe := slices.Repeat([]float64{1}, len(weights)), make([]float64, width)
		if recipe[f] = 1; f > 0 {
			unpenalized.Multiply(column, []int{f - 1}, []float64{1})
		} else if !ones {
			continue
		}
		before := dot(column, column)
		for pass := range 2 * len(b.columns) {
			a := pass % len(b.columns)
			along := dot(column, b.columns[a])
			kernel.Axpy(column, -along, b.columns[a])
			kernel.Axpy(recipe, -along, b.recipes[a])
		}
		after := dot(column, column)
		if after <= 1e-18*before {
			b.redundant = append(b.redundant, f-1)
			continue
		}
		kernel.Scale(column, 1/math.Sqrt(after))
		kernel.Scale(recipe, 1/math.Sqrt(after))
		b.columns, b.recipes = append(b.columns, column), append(b.recipes, recipe)
	}
	return b, width
}

// settle minimises over the free parameters by Newton's method, from their last
// values, which eta includes. It reports whether it converged.
func (m *Model) settle() bool {
	move, change := m.spare[0], m.spare[1]
	for range 100 {
		if m.respond(); len(m.free) == 0 {
			return true
		}
		if m.name != Squared {
			if m.rescale() {
				continue
			}
			m.metric.prepare(move, change)
		}
		m.metric.correlate(m.gradient, m.residual)
		copy(m.step, m.gradient)
		m.metric.factor.Solve(m.step)
		if len(m.support) > 0 && kernel.Dot(m.step, m.gradient) <= 1e-26*m.null {
			return true // where classes are all but separated, further steps are rounding error
		}
		for _, vector := range move {
			clear(vector)
		}
		m.metric.add(move, 1, m.step)
		reach, length := m.reach(move), 1.0
		last := reach < 1e-7 || m.name == Squared
		if reach > 0.1 && !last {
			length = m.search(move, reach)
		}
		kernel.Axpy(m.free, length, m.step)
		for k, eta := range m.eta {
			kernel.Axpy(eta, length, move[k])
		}
		if last {
			// The residual is linear over such a step, so it ends orthogonal to F.
			m.metric.weigh(change, move)
			for k, residual := range m.residual {
				kernel.Axpy(residual, -1, change[k])
			}
			return true
		}
	}
	m.respond()
	return false
}

// search returns the length of a long step. The curvature of these losses changes
// by at most a factor e^δ when no predictor moves by more than δ, so the length
// log(1 + δ)/δ always descends. But one outlying row can make that very short, so
// longer steps are tried while they go on gaining.
func (m *Model) search(move [][]float64, reach float64) float64 {
	row := make([]float64, len(m.eta))
	lossAt := func(length float64) (sum float64) {
		for i, w := range m.weights {
			for k := range row {
				row[k] = m.eta[k][i] + length*move[k][i]
			}
			if w > 0 {
				sum += w * m.name.HalfDeviance(m.y[i], row)
			}
		}
		return sum
	}
	length := math.Log1p(reach) / reach
	if length > 0.5 {
		return length
	}
	for least := lossAt(length); length < 1; {
		longer := min(4*length, 1)
		loss := lossAt(longer)
		if !(loss < least) {
			break
		}
		length, least = longer, loss
	}
	return length
}

// reach is δ for a move of the predictors. Between classes a difference counts.
func (m *Model) reach(move [][]float64) (largest float64) {
	for _, vector := range move {
		if len(m.basis.columns) == 1 && m.intercept {
			largest = max(largest, math.Abs(vector[0])) // all rows move alike
			continue
		}
		for i, x := range vector {
			if x = math.Abs(x); x > largest && m.weights[i] > 0 {
				largest = x
			}
		}
	}
	return largest * float64(min(len(move), 2))
}

// rescale moves a Poisson intercept straight to its optimum, and reports true, if
// it is far off. From above, Newton's method would gain only 1 a step.
func (m *Model) rescale() bool {
	if m.name != Poisson || !m.intercept {
		return false
	}
	observed, expected := kernel.Dot(m.weights, m.y), kernel.Dot(m.weights, m.variance[0])
	if expected < 2*observed && expected > observed/2 {
		return false
	}
	shift := math.Log(observed / max(expected, 1e-200))
	m.free[0] += shift
	kernel.Axpy(m.eta[0], shift, m.basis.columns[0])
	return true
}
