package penalty

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/algos"
	"owlreg/internal/kernel"
	"owlreg/internal/prox"
)

// Norm is a norm that ignores the order and the signs of its argument, and pads a short one with zeros.
type Norm interface {
	// Value returns the norm of beta.
	Value(beta []float64) float64
	// Dual returns the greater of floor and the dual norm of g. A high floor saves work.
	Dual(g []float64, floor float64) float64
	// Atom sets dst to the point of the unit ball that maximises the product with g.
	Atom(dst, g []float64)
}

// Operator is a prox, whose parameter is a strength, or a projection, whose
// parameter is a radius.
type Operator interface {
	Apply(dst, v []float64, parameter float64)
	Jacobian(j *prox.Jacobian)
}

// exchangeable is embedded in the penalties that treat all features alike. They have no blocks, and
// their operators pad a short vector with zeros, so each is its own restriction to a working set.
type exchangeable struct{}

func (exchangeable) Blocks() [][]int { return nil }

// weighted is the part that the penalties α·φ(β) share: the strength α, and the prox of φ.
type weighted struct {
	exchangeable
	Operator
	alpha float64
}

func (w *weighted) SetStrength(alpha float64) { w.alpha = alpha }

func (w *weighted) Step(dst, v []float64, t float64) { w.Apply(dst, v, t*w.alpha) }

// linear is the penalty α·Ω(β), for a norm Ω.
type linear struct {
	weighted
	norm Norm
}

func (l *linear) Gauge(beta []float64) float64 { return l.norm.Value(beta) }

func (l *linear) Value(beta []float64) float64 { return l.alpha * l.norm.Value(beta) }

func (l *linear) On([]int) algos.Penalty { return l }

func (l *linear) Conjugate(g, _ []float64) (shrink, value float64) {
	return l.alpha / l.norm.Dual(g, l.alpha), 0
}

func (l *linear) AlphaMax(g []float64, _ float64) (strength float64, empty bool) {
	largest := floats.Norm(g, math.Inf(1))
	return l.norm.Dual(g, l.norm.Dual([]float64{largest}, 0)), true
}

// squared is the penalty α/2·Ω(β)², for a norm Ω.
type squared struct {
	weighted
	norm Norm
}

func (s *squared) Gauge(beta []float64) float64 { return s.norm.Value(beta) }

func (s *squared) Value(beta []float64) float64 {
	norm := s.norm.Value(beta)
	return s.alpha / 2 * norm * norm
}

func (s *squared) On([]int) algos.Penalty { return s }

func (s *squared) Conjugate(g, _ []float64) (shrink, value float64) {
	dual := s.norm.Dual(g, 0)
	return 1, dual * dual / (2 * s.alpha)
}

func (s *squared) AlphaMax(g []float64, null float64) (strength float64, empty bool) {
	return quadraticAlphaMax(s.norm.Dual(g, 0), null), false
}

// quadraticAlphaMax is the α at which α/2·Ω² lets the loss fall by at most 2%. By
// convexity the fall is at most Ω*(g)²/α.
func quadraticAlphaMax(dual, null float64) float64 {
	if null == 0 {
		return 0
	}
	return dual * dual / (0.02 * null)
}

// elastic is the elastic net α·(ρ‖β‖₁ + (1 − ρ)/2·‖β‖²), for a ratio ρ < 1.
type elastic struct {
	weighted
	ratio float64
}

func (e *elastic) Gauge(beta []float64) float64 {
	return e.ratio*floats.Norm(beta, 1) + (1-e.ratio)*floats.Norm(beta, 2)
}

func (e *elastic) Value(beta []float64) float64 {
	sum := 0.0
	for _, x := range beta {
		sum += e.ratio*math.Abs(x) + (1-e.ratio)/2*x*x
	}
	return e.alpha * sum
}

func (e *elastic) On([]int) algos.Penalty { return e }

func (e *elastic) Conjugate(g, _ []float64) (shrink, value float64) {
	for _, x := range g {
		if excess := math.Abs(x) - e.alpha*e.ratio; excess > 0 {
			value += excess * excess
		}
	}
	return 1, value / (2 * e.alpha * (1 - e.ratio))
}

func (e *elastic) AlphaMax(g []float64, null float64) (strength float64, empty bool) {
	if e.ratio == 0 {
		return quadraticAlphaMax(math.Sqrt(kernel.Dot(g, g)), null), false
	}
	return floats.Norm(g, math.Inf(1)) / e.ratio, true
}

// ball is the constraint Ω(β) ≤ radius.
type ball struct {
	exchangeable
	Operator
	norm   Norm
	radius float64
}

func (b *ball) SetStrength(radius float64) { b.radius = radius }

func (b *ball) Value([]float64) float64 { return 0 }

func (b *ball) Step(dst, v []float64, _ float64) { b.Apply(dst, v, b.radius) }

func (b *ball) On([]int) algos.Penalty { return b }

func (b *ball) Conjugate(g, beta []float64) (shrink, value float64) {
	if b.radius == 0 {
		return 1, 0
	}
	// A feasible β has ⟨g, β⟩ ≤ radius·Ω*(g), which puts a floor under the dual norm.
	return 1, b.radius * b.norm.Dual(g, max(kernel.Dot(g, beta), 0)/b.radius)
}

func (b *ball) AlphaMax(g []float64, null float64) (strength float64, empty bool) {
	return firstRadius(b.Dual(g), null), false
}

// firstRadius returns the radius within which the loss falls by at most 20%, given the dual norm of the
// gradient at the empty model.
func firstRadius(dual, null float64) float64 {
	if dual == 0 {
		return 0
	}
	return 0.2 * null / dual
}

func (b *ball) Dual(g []float64) float64 { return b.norm.Dual(g, 0) }

func (b *ball) Vertex(dst, g []float64) {
	b.norm.Atom(dst, g)
	kernel.Scale(dst, b.radius)
}

func (b *ball) Gauge(beta []float64) float64 { return b.norm.Value(beta) }
