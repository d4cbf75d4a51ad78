package algos

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
	"owlreg/internal/prox"
)

// objective is the penalty that an iteration sees, with any constraints, together with the empty model,
// whose loss gives the gap its scale.
type objective struct {
	proximal
	empty *point
	// certified is true if the problem has a duality gap, and confines if some points are infeasible.
	certified, confines bool
}

// certify returns the objective F at p, and the relative duality gap (F − D)/max(F, 1e-4·F₀), where D is
// the dual objective and F₀ the loss of the empty model.
//
// The dual point is the residual, times the factor shrink that makes it feasible. F − D is then the sum of
// two Fenchel–Young gaps. The penalty's is h(β) + h*(shrink·g) − shrink·⟨g, β⟩. The loss's is (1 −
// shrink)²·L if the loss is quadratic. Otherwise it is the Kullback–Leibler divergence between the two
// points' means, which is at most (1 − shrink)²·χ², and by convexity at most (1 − shrink)·L.
func (o objective) certify(p *point) (value, gap float64) { return o.certifyWithin(p, nil) }

// certifyWithin is certify for a gradient whose entries may each be off by their margin.
// Nil margins are zero.
func (o objective) certifyWithin(p *point, margins *margins) (value, gap float64) {
	h := o.Value(p.beta)
	value = p.loss + h
	if math.IsInf(h, 1) {
		return value, h
	}
	if !o.certified {
		return value, ratio(o.proximal.(stationary).Stationarity(p.g, p.beta), length(o.empty.g))
	}
	var shrink, conjugate float64
	if margins == nil {
		penalty, left, support := o.split(p)
		shrink, conjugate = penalty.Conjugate(left, p.beta)
		conjugate += shrink * support
	} else {
		shrink, conjugate = o.conjugateWithin(p, margins)
	}
	slack := (1 - shrink) * p.loss
	if p.misfit.kind == devianceResidual && p.misfit.chiSquare > 0 && shrink < 1 {
		slack = min((1-shrink)*p.misfit.chiSquare, p.loss)
	}
	// A true gap is never negative. One that seems to be is at least that uncertain.
	gap = math.Abs((1-shrink)*slack + (h + conjugate - shrink*p.inner()))
	if p.misfit.kind == infeasibleResidual {
		gap = value // the optimum is not negative
	} else if value < 1e-4*o.empty.loss {
		gap = min(gap, value) // for an exact fit within a huge radius, rounding spoils all but this bound
	}
	return value, ratio(math.Abs(gap), o.scale(value))
}

// scale is GapScale for this problem.
func (o objective) scale(value float64) float64 { return GapScale(value, o.empty.loss) }

// GapScale returns what a duality gap is divided by to make it relative, given the objective and the loss
// of the empty model.
func GapScale(objective, null float64) float64 { return max(objective, 1e-4*null) }

// conjugateWithin is the penalty's Conjugate at the worst gradient within the margins, raised
// by the most that they can take from ⟨g, β⟩.
func (o objective) conjugateWithin(p *point, margins *margins) (shrink, value float64) {
	penalty, left, support := o.split(p)
	_, ignoresSigns := penalty.(Screenable)
	if ignoresSigns {
		left = o.widen(p.g, margins)
	}
	shrink, value = penalty.Conjugate(left, p.beta)
	if ball, ok := penalty.(Ball); ok && !ignoresSigns {
		// The errors of g act on the conjugate through the vertex that attains it.
		vertex := make([]float64, len(left))
		ball.Vertex(vertex, left)
		value += margins.on(vertex)
	}
	return shrink, value + shrink*(support+margins.on(p.beta))
}

// split separates the penalty from its constraints. It returns the bare penalty, g less the pull of the
// constraints' multipliers, and the largest product of that pull with a feasible point.
func (o objective) split(p *point) (penalty Convex, left []float64, support float64) {
	if c, ok := o.proximal.(*constrained); ok {
		left, support = c.discount(p.g, p.beta)
		return c.penalty.(Convex), left, support
	}
	return o.proximal.(Convex), p.g, 0
}

// widen returns the largest magnitudes that split could leave to the penalty, for any gradient within the
// margins of g. It uses the multipliers of the last split.
func (o objective) widen(g []float64, margins *margins) []float64 {
	high, sizes := margins.scratch[:len(g)], margins.sizes[:len(g)]
	c, ok := o.proximal.(*constrained)
	if !ok {
		kernel.AddToMagnitudes(high, g, margins.share, sizes)
		return high
	}
	low := slices.Clone(g)
	copy(high, g)
	kernel.Axpy(high, margins.share, sizes)
	kernel.Axpy(low, -margins.share, sizes)
	c.pricing.Discount(high)
	c.pricing.Discount(low)
	for j := range high {
		high[j] = max(math.Abs(high[j]), math.Abs(low[j]))
	}
	return high
}

// uncertainty returns the most by which ⟨g, v⟩ can change if each g[j] errs by sizes[j].
func uncertainty(v, sizes []float64) float64 { return kernel.DotMagnitudes(v, sizes) }

// stationary is a penalty that has no duality gap. Its solves stop on the distance from stationarity.
type stationary interface {
	Stationarity(g, beta []float64) float64
}

func length(v []float64) float64 { return math.Sqrt(kernel.Dot(v, v)) }

// ratio is a/b, with 0/0 = 0.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}

// unpenalized is h = 0. It replaces the penalty at α = 0, where no duality gap can be computed, because
// rounding keeps the residual from ever being a feasible dual point.
type unpenalized struct{ size int }

func (*unpenalized) Stationarity(g, _ []float64) float64 { return length(g) }

func (*unpenalized) Value([]float64) float64 { return 0 }

func (u *unpenalized) Step(dst, v []float64, _ float64) { u.size = copy(dst, v) }

func (u *unpenalized) Jacobian(j *prox.Jacobian) { j.Identity(u.size) }
