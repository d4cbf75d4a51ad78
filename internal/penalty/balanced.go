package penalty

import (
	"gonum.org/v1/gonum/floats"

	"owlreg/internal/algos"
	"owlreg/internal/norms"
	"owlreg/internal/project"
	"owlreg/internal/prox"
)

// Balances reports whether Balanced can be used with the penalty.
func (s Spec) Balances() bool { return s.operators().balanced != nil && !s.Orbit.OfMatrices() }

// Balanced wraps a penalty h from New, for a solver whose columns were rescaled to like lengths. The
// penalty's own coefficient j is balance[j] times the solver's. Setting the strength of the result also
// sets that of h.
func (s Spec) Balanced(h algos.Penalty, rows, features int, balance []float64) algos.Penalty {
	ball, isBall := h.(algos.Ball)
	b := balanced{
		Convex: h.(algos.Convex), balance: balance, isBall: isBall, strength: new(float64),
		operator: s.operators().balanced(s, h, rows, features),
	}
	switch _, screenable := h.(algos.Screenable); {
	case !screenable:
		return &balancedOrbitope{b, balancedBall{ball, balance}}
	case isBall:
		return &balancedNormBall{balancedPenalty{b}, balancedBall{ball, balance}}
	}
	return &balancedPenalty{b}
}

// BalancedLike returns next, which came from Continue, for a solver that has been using previous. That
// is next itself unless previous came from Balanced.
func (s Spec) BalancedLike(previous, next algos.Penalty) algos.Penalty {
	old, ok := previous.(*balancedOrbitope)
	if !ok {
		return next
	}
	out := s.Balanced(next, 0, len(old.balance), old.balance).(*balancedOrbitope)
	if sphere, ok := old.operator.(sphereProjection); ok {
		out.operator = sphereProjection{next.(*orbitope), sphere.Balanced} // it starts from its last root
	}
	return out
}

// balanced is the part that all results of Spec.Balanced share. It converts vectors to the scale of the
// wrapped penalty, and takes its steps with an operator that knows the balance.
type balanced struct {
	algos.Convex
	operator prox.Balanced
	balance  []float64
	isBall   bool
	strength *float64 // shared with the penalty's restrictions

	beta, g []float64 // scratch space
}

// coefficients converts the solver's coefficients u to the penalty's own. The result is valid until the
// next call.
func (b *balanced) coefficients(u []float64) []float64 {
	b.beta = append(b.beta[:0], u...)
	for j := range u {
		b.beta[j] *= b.balance[j]
	}
	return b.beta
}

// gradient appends to dst the gradient in the penalty's own coefficients.
func gradient(dst, g, balance []float64) []float64 {
	for j, x := range g {
		dst = append(dst, x/balance[j])
	}
	return dst
}

func (b *balanced) SetStrength(strength float64) {
	*b.strength = strength
	b.Convex.SetStrength(strength)
}

func (b *balanced) AlphaMax(g []float64, null float64) (strength float64, empty bool) {
	return b.Convex.AlphaMax(gradient(nil, g, b.balance), null)
}

func (b *balanced) Gauge(u []float64) float64 { return b.Convex.Gauge(b.coefficients(u)) }

func (b *balanced) Value(u []float64) float64 { return b.Convex.Value(b.coefficients(u)) }

func (b *balanced) Conjugate(g, u []float64) (shrink, value float64) {
	b.g = gradient(b.g[:0], g, b.balance)
	return b.Convex.Conjugate(b.g, b.coefficients(u))
}

func (b *balanced) Step(dst, v []float64, t float64) {
	if b.isBall {
		t = 1
	}
	b.operator.Apply(dst, v, b.balance, t**b.strength)
}

// balancedBall has the methods that an algos.Ball adds.
type balancedBall struct {
	ball  algos.Ball
	units []float64
}

func (b balancedBall) Dual(g []float64) float64 { return b.ball.Dual(gradient(nil, g, b.units)) }

func (b balancedBall) Vertex(dst, g []float64) {
	b.ball.Vertex(dst, gradient(nil, g, b.units))
	floats.Div(dst, b.units)
}

// balancedPenalty is a balanced penalty that is algos.Constrainable.
type balancedPenalty struct{ balanced }

func (b *balancedPenalty) Jacobian(j *prox.Jacobian) { b.operator.Jacobian(j) }

func (b *balancedPenalty) Blocks() [][]int { return b.Convex.(algos.Screenable).Blocks() }

// On keeps the operator, which must therefore tell the features apart by their balance alone.
func (b *balancedPenalty) On(features []int) algos.Penalty {
	part := b.balanced
	part.Convex = b.Convex.(algos.Screenable).On(features).(algos.Convex)
	part.balance, part.beta, part.g = nil, nil, nil
	for _, j := range features {
		part.balance = append(part.balance, b.balance[j])
	}
	return &balancedPenalty{part}
}

type (
	balancedNormBall struct {
		balancedPenalty
		balancedBall
	}
	balancedOrbitope struct {
		balanced
		balancedBall
	}
)

// orbitProjection is the balanced projection onto the orbitope of permutations, signed or not.
type orbitProjection struct {
	orbitope *orbitope
	*prox.BalancedOWL
}

// Apply ignores its parameter, because the orbitope holds the radius.
func (o orbitProjection) Apply(dst, v, balance []float64, _ float64) {
	o.Project(dst, v, balance, o.orbitope.orbit.Signed())
}

// sphereProjection projects onto the orbitope of the orthogonal group, which is a ball.
type sphereProjection struct {
	orbitope *orbitope
	prox.Balanced
}

// Apply ignores its parameter, because the orbitope holds the radius.
func (s sphereProjection) Apply(dst, v, balance []float64, _ float64) {
	s.Balanced.Apply(dst, v, balance, s.orbitope.scaled[0])
}

func balancedOrbit(s Spec, h algos.Penalty, _, features int) prox.Balanced {
	o := h.(*orbitope)
	if s.Orbit == Orthogonal {
		return sphereProjection{o, project.NewBalanced(prox.NewBalancedKSupport(features), norms.NewKSupport(features).Value)}
	}
	return orbitProjection{o, prox.NewBalancedOWL(o.scaled)}
}

// balancedNorm returns the prox of a norm, or its projection if the penalty is a ball.
func balancedNorm(h algos.Penalty, of prox.BalancedNorm) prox.Balanced {
	if _, ball := h.(algos.Ball); ball {
		return project.NewBalanced(of, h.Gauge)
	}
	return of
}
