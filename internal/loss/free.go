package loss

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/kernel"
)

// Gains are the falls in the loss that Newton's method predicts, as shares of its scale.
const (
	// RunawayGain is the gain below which a Newton step that is still long shows that the
	// optimum lies at infinity.
	RunawayGain = 1e-12
	// negligibleGain is the gain that rounding hides.
	negligibleGain = 1e-16
)

// Runaway is the depletion (see Likelihood) from which a Newton step counts as long. If a step depletes no
// row fully, the means that it predicts are a dual point, which proves that a finite optimum exists. On the
// way to an infinite optimum every step has a depletion of 1 or more.
const Runaway = 0.5

// solveFree sets the free parameters and the predictors for the current β, starting from
// those of the last point if warm is set. It reports whether it converged.
func (m *Profile) solveFree(warm bool) bool {
	if m.family.Quadratic {
		clear(m.free)
		m.predict()
		return m.minimizeFree()
	}
	if !warm {
		clear(m.free)
		for _, eta := range m.eta {
			clear(eta)
		}
	}
	if m.unpenalized == nil {
		m.predict()
	} else {
		// The start cancels whatever the change of β has added along the free columns.
		m.alongFree(m.step)
		m.predict()
		m.alongFree(m.gradient)
		kernel.Axpy(m.step, -1, m.gradient)
		kernel.Axpy(m.free, 1, m.step)
		m.hessian.add(m.eta, 1, m.step)
	}
	copy(m.start, m.free)
	if !m.minimizeFree() {
		return false
	}
	if floats.Distance(m.start, m.free, math.Inf(1)) < 100 {
		return true
	}
	m.predict() // a long way leaves its rounding error in the predictors
	return m.minimizeFree()
}

// alongFree sets dst to the predictors' coordinates in the basis of the free columns.
func (m *Profile) alongFree(dst []float64) {
	for k, eta := range m.eta {
		kernel.Standardize(m.spare[0][k], eta, 0, 1, m.weights)
	}
	m.hessian.correlate(dst, m.spare[0])
}

// predict sets the linear predictors from the current β and free parameters.
func (m *Profile) predict() {
	m.split.Reset()
	for _, f := range m.support {
		m.split.Add(f, 0, m.beta[f])
	}
	m.split.Multiply(m.z, m.eta)
	m.hessian.add(m.eta, 1, m.free)
	if m.offset != nil {
		kernel.Axpy(m.eta[0], 1, m.offset)
	}
}

// minimizeFree minimises over the free parameters by Newton's method, from their last
// values, which eta includes. It reports whether it converged.
func (m *Profile) minimizeFree() bool {
	move, change := m.spare[0], m.spare[1]
	radius, lastGain := 4.0, math.Inf(1)
	for iteration := range 500 {
		m.family.Differentiate(&m.Rows)
		if len(m.free) == 0 {
			return true
		}
		m.shiftIntercept()
		m.hessian.correlate(m.gradient, m.residual)
		gain, solved := m.newtonStep(0)
		delta := m.largestMove(move)
		slight := RunawayGain * m.scale
		if m.family.Response == Time {
			// Rows that are nearly tied make the step very long, and the rounding error of its gain grows with it.
			slight *= min(max(delta/1e3, 1), 1e3)
		}
		small := solved && gain <= slight
		if small && delta >= Runaway && m.family.Depletion(&m.Rows, move) >= Runaway {
			m.runaway = true
		}
		hidden := small && (gain <= negligibleGain*m.scale || gain > lastGain/2)
		length, last := 1.0, hidden || solved && delta < 1e-5
		switch {
		case m.family.Quadratic:
			last = iteration > 0 // the second step removes the rounding error of the first
		case hidden && delta > 1e-3:
			return true // where classes are all but separated, further steps are rounding error
		case !solved:
			length = 0
		default:
			length = m.search(move, delta, gain)
		}
		if length < 0.1 {
			// Where rows are predicted with near certainty the Hessian all but vanishes, and
			// only its flattest direction counts in the step. Damping limits it to the radius.
			if _, solved := m.newtonStep(math.Sqrt(kernel.Dot(m.gradient, m.gradient)) / radius); !solved {
				return false
			}
			length = m.search(move, m.largestMove(move), 0)
			radius = min(max(4*length*radius, 1e-3), 1e100)
		}
		kernel.Axpy(m.free, length, m.step)
		for k, eta := range m.eta {
			kernel.Axpy(eta, length, move[k])
		}
		if last {
			// The residual is linear over such a step, so it ends orthogonal to F. It then differs
			// from the true residual by δ²/2 of it, and the duality gap feels only the square of that.
			m.hessian.weigh(change, move)
			for k, residual := range m.residual {
				kernel.Axpy(residual, -1, change[k])
			}
			return true
		}
		lastGain = gain
	}
	m.family.Differentiate(&m.Rows)
	return false
}

// newtonStep sets step from gradient, and the first spare vectors to the move of the
// predictors. It returns twice the fall in the loss that it predicts, and whether the
// system could be solved.
func (m *Profile) newtonStep(damping float64) (gain float64, ok bool) {
	move := m.spare[0]
	ok = m.family.Quadratic || m.hessian.prepare(move, m.spare[1], damping)
	copy(m.step, m.gradient)
	m.hessian.system.solve(m.step)
	for _, vector := range move {
		clear(vector)
	}
	m.hessian.add(move, 1, m.step)
	gain = kernel.Dot(m.step, m.gradient)
	return gain, ok && !math.IsNaN(gain)
}

// search returns the length of a long step. The curvature of these losses changes
// by at most a factor e^δ when no predictor moves by more than δ, so the length
// log(1 + δ)/δ always descends. But one outlying row can make that very short, so
// longer steps are tried while they go on gaining.
func (m *Profile) search(move [][]float64, delta, gain float64) float64 {
	trial := m.spare[1]
	lossAt := func(length float64) float64 {
		for k, eta := range m.eta {
			copy(trial[k], eta)
			kernel.Axpy(trial[k], length, move[k])
		}
		return m.family.Value(&m.Rows, trial)
	}
	if delta < 0.1 {
		return 1
	}
	length := math.Log1p(delta) / delta
	longest := 1.0
	if _, ok := m.family.Likelihood.(exponential); ok && gain > 100*m.scale {
		longest = 1e100 // from far above, a whole step lowers an exponential's argument by only 1
	} else if length > 0.5 {
		return length
	}
	for least := lossAt(length); length < longest; {
		longer := min(4*length, longest)
		loss := lossAt(longer)
		if !(loss < least) {
			break
		}
		length, least = longer, loss
	}
	return length
}

// largestMove returns δ, the largest change in any row's linear predictor. With several classes, or
// with risk sets, it bounds the change in the difference between two predictors.
func (m *Profile) largestMove(move [][]float64) (largest float64) {
	for _, vector := range move {
		if m.basis.size() == 1 && m.intercept {
			largest = max(largest, math.Abs(vector[0])) // all rows move alike
			continue
		}
		for i, x := range vector {
			if math.Abs(x) > largest && m.weights[i] > 0 {
				largest = math.Abs(x)
			}
		}
	}
	if len(move) > 1 || !m.family.Independent {
		return 2 * largest
	}
	return largest
}

// shiftIntercept moves the intercept of an exponential mean straight to its optimum, if it
// is far off.
func (m *Profile) shiftIntercept() {
	family, ok := m.family.Likelihood.(exponential)
	if !ok || !m.intercept {
		return
	}
	if shift := family.interceptShift(&m.Rows); shift != 0 {
		ones := m.basis.ones()
		kernel.Axpy(m.free, shift, ones)
		m.basis.add(m.eta[0], shift, ones)
		m.family.Differentiate(&m.Rows)
	}
}
