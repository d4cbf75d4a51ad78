package oracle

import (
	"cmp"
	"math"
	"slices"
)

// Function is a convex function of the scaled coefficients, with a subgradient.
type Function func(beta []float64) (value float64, gradient []float64)

// Task is a convex problem on a Study.
type Task struct {
	Study
	// Penalty is added to the loss, and Constraint must not be positive. Either may be nil.
	Penalty, Constraint Function
	// MaxLoss, if positive, makes the loss a constraint, and the Penalty the whole objective.
	MaxLoss float64
	// Lower and Upper bound the penalised coefficients, in the data's units.
	Lower, Upper float64
}

// Scaled returns a model's penalised coefficients on the penalty's scale.
func (s Study) Scaled(model Model) (beta []float64) {
	for _, place := range s.Penalized() {
		beta = append(beta, model[place]*s.Divisor(place%s.Width()-1))
	}
	return beta
}

// Objective returns a model's objective and its loss.
func (t Task) Objective(model Model) (objective, loss float64) {
	loss, _ = t.Deviance(t.Predictors(model, 1))
	if t.MaxLoss == 0 {
		objective = loss
	}
	if t.Penalty != nil {
		penalty, _ := t.Penalty(t.Scaled(model))
		objective += penalty
	}
	return objective, loss
}

// Feasible reports whether a model meets each constraint to within a share of that constraint's size.
func (t Task) Feasible(model Model, share float64) bool {
	if t.Constraint != nil {
		beta := t.Scaled(model)
		if excess, gradient := t.Constraint(beta); excess > share*Ranked(beta)[0]*Ranked(gradient)[0]*float64(len(beta)) {
			return false
		}
	}
	if _, loss := t.Objective(model); t.MaxLoss > 0 && loss > t.MaxLoss*(1+share) {
		return false
	}
	return !slices.ContainsFunc(t.Penalized(), func(place int) bool {
		return model[place] < t.Lower-share*math.Abs(t.Lower) || model[place] > t.Upper+share*math.Abs(t.Upper)
	})
}

// Improve returns the best feasible model that differs from start by some multiples of the
// directions, to about an accuracy, or nil if it finds none. size is that of the predictors.
func (t Task) Improve(start Model, directions []Model, size, accuracy float64) Model {
	// Everything is linear in the multiples x: the predictors, and the penalised coefficients
	// in both their units.
	places := t.Penalized()
	linear := func(model Model, offsets float64) []float64 {
		out := append(t.Predictors(model, offsets), t.Scaled(model)...)
		for _, place := range places {
			out = append(out, model[place])
		}
		return out
	}
	origin, columns := linear(start, 1), make([][]float64, len(directions))
	for k, d := range directions {
		columns[k] = linear(d, 0)
	}
	rows, at := len(t.Y)*t.Classes, make([]float64, len(origin))
	scaled, plain := at[rows:][:len(places)], at[rows+len(places):]
	// pull turns a gradient in a stretch of those figures into one in x.
	pull := func(gradient []float64, from int) []float64 {
		out := make([]float64, len(columns))
		for k, column := range columns {
			out[k] = Dot(gradient, column[from:])
		}
		return out
	}
	radius := 1e10 * size
	best := Ellipsoid(func(x []float64) Cut {
		copy(at, origin)
		for k, column := range columns {
			for i, a := range column {
				at[i] += x[k] * a
			}
		}
		for i, b := range plain {
			if b < t.Lower {
				return Cut{false, t.Lower - b, pull([]float64{-1}, rows+len(places)+i)}
			} else if b > t.Upper {
				return Cut{false, b - t.Upper, pull([]float64{1}, rows+len(places)+i)}
			}
		}
		if t.Constraint != nil {
			if excess, gradient := t.Constraint(scaled); excess > 0 {
				return Cut{false, excess, pull(gradient, rows)}
			}
		}
		loss, gradient := t.Deviance(at[:rows])
		c := Cut{true, loss, pull(gradient, 0)}
		if t.MaxLoss > 0 && loss > t.MaxLoss {
			return Cut{false, loss - t.MaxLoss, c.Gradient}
		} else if t.MaxLoss > 0 {
			c.Value = 0
			clear(c.Gradient)
		}
		if t.Penalty != nil {
			penalty, gradient := t.Penalty(scaled)
			c.Value += penalty
			for k, g := range pull(gradient, rows) {
				c.Gradient[k] += g
			}
		}
		// A faint ridge keeps x from drifting where nothing changes but the rounding error.
		ridge := 1e4 * accuracy / (radius * radius)
		for k := range x {
			c.Value, c.Gradient[k] = c.Value+ridge*x[k]*x[k], c.Gradient[k]+2*ridge*x[k]
		}
		return c
	}, len(directions), radius, accuracy)
	if best == nil {
		return nil
	}
	for k, d := range directions {
		start = start.Plus(best[k], d)
	}
	return start
}

// byRank lists the places of v from the largest key down.
func byRank(v []float64, key func(float64) float64) []int {
	order := make([]int, len(v))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(v[b]), key(v[a])) })
	return order
}

// Sorted returns the function Σ w[i]·|β|↓[i].
func Sorted(w []float64) Function {
	return func(beta []float64) (float64, []float64) {
		gradient := make([]float64, len(beta))
		for i, j := range byRank(beta, math.Abs) {
			gradient[j] = math.Copysign(w[i], beta[j])
		}
		return Dot(gradient, beta), gradient
	}
}

// Tangent is the weighted ℓ₁ norm that touches Sorted from above at a point, for weights
// that rise. The point is stationary for Sorted if it is a minimum for this.
func Tangent(w, at []float64) Function {
	weights, rank := make([]float64, len(at)), 0
	for _, j := range byRank(at, math.Abs) {
		weights[j] = w[rank]
		if at[j] != 0 {
			rank++
		}
	}
	return func(beta []float64) (float64, []float64) {
		gradient := make([]float64, len(beta))
		for j, x := range beta {
			gradient[j] = math.Copysign(weights[j], x)
		}
		return Dot(gradient, beta), gradient
	}
}

// KSupportFunction is the k-support norm. The largest magnitudes count as in ℓ₂, and the
// others are spread evenly over the rest of the k places.
func KSupportFunction(k int) Function {
	return func(beta []float64) (float64, []float64) {
		ranked, head, rest := Ranked(beta), 0, 0.0
		for ; ; head++ {
			rest = 0
			for _, x := range slices.Backward(ranked[head:]) {
				rest += x
			}
			rest /= float64(k - head)
			if rest >= ranked[head] || head == k-1 {
				break
			}
		}
		gradient := make([]float64, len(beta))
		norm := math.Sqrt(Dot(ranked[:head], ranked[:head]) + float64(k-head)*rest*rest)
		for j := 0; j < len(beta) && norm > 0; j++ {
			gradient[j] = math.Copysign(max(math.Abs(beta[j]), rest), beta[j]) / norm
		}
		return norm, gradient
	}
}

// Majorized is the most by which a sum of the largest entries exceeds that of a seed. With
// signs it takes magnitudes. Without, it leaves out the whole sum, which is an equality.
func Majorized(seed []float64, signs bool) Function {
	key := func(x float64) float64 { return x }
	if signs {
		key = math.Abs
	}
	return func(beta []float64) (excess float64, gradient []float64) {
		limits, sum, partial := byRank(seed, key), 0.0, make([]float64, len(beta))
		excess, gradient = math.Inf(-1), make([]float64, len(beta))
		for i, j := range byRank(beta, key) {
			sum, partial[j] = sum+key(beta[j])-key(seed[limits[i]]), 1
			if signs && beta[j] < 0 {
				partial[j] = -1
			}
			if sum > excess && (signs || i < len(beta)-1) {
				excess, gradient = sum, slices.Clone(partial)
			}
		}
		return excess, gradient
	}
}

// Polynomial returns constant + linear·f + quadratic·f²/2.
func (f Function) Polynomial(constant, linear, quadratic float64) Function {
	return func(beta []float64) (float64, []float64) {
		value, gradient := f(beta)
		for j := range gradient {
			gradient[j] *= linear + quadratic*value
		}
		return constant + linear*value + quadratic*value*value/2, gradient
	}
}

// Plus returns f + other.
func (f Function) Plus(other Function) Function {
	return func(beta []float64) (float64, []float64) {
		a, gradient := f(beta)
		b, more := other(beta)
		return a + b, Model(gradient).Plus(1, more)
	}
}
