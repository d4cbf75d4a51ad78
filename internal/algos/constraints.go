package algos

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/kernel"
	"owlreg/internal/prox"
)

// Constraints confine β to a polyhedron. They become part of the penalty's Step, so every iterate of every
// method meets them. A Constraints value serves only one Solver.
type Constraints struct {
	region *prox.Region
	// stepping takes the method's steps. pricing finds the multipliers for the duality gap, and is
	// separate so that it does not disturb the method's Jacobian.
	stepping, pricing *prox.Within
	// step is an ordinary step size, and size is the length of such a step from the empty model.
	step, size float64

	// least is the point of the region at which the penalty is least. Its multipliers give pull and
	// support, for which every β in the region has ⟨pull, β⟩ ≥ −support.
	least, pull []float64
	support     float64
}

// InfeasibleError reports a region that is empty, as far as rounding shows.
type InfeasibleError struct {
	// Rows lists the constraints that conflict, by their prox.Row IDs.
	Rows []int
}

func (*InfeasibleError) Error() string { return "no coefficients meet all the constraints" }

// Nearest returns the point of a region that is nearest to zero. Its error is an
// *InfeasibleError.
func Nearest(region *prox.Region) ([]float64, error) {
	x, within := make([]float64, len(region.Signs)), prox.NewWithin(region)
	if !within.Step(new(unpenalized), x, x, 0) {
		return nil, &InfeasibleError{within.Conflict()}
	}
	return x, nil
}

// NewConstraints prepares a region for a Solver. It finds the point at which the penalty is least, by the
// proximal point method, and leaves the penalty's strength at 1. Its error is an *InfeasibleError.
func NewConstraints(region *prox.Region, penalty Constrainable) (*Constraints, error) {
	x, err := Nearest(region)
	if err != nil {
		return nil, err
	}
	c := &Constraints{region: region, stepping: prox.NewWithin(region), pricing: prox.NewWithin(region), least: x}
	penalty.SetStrength(1)
	within, next := prox.NewWithin(region), make([]float64, len(x))
	// The steps lengthen by degrees, so that each starts from good multipliers.
	for round, stride := 0, 1e-4; round < 200; round, stride = round+1, min(2*stride, 30) {
		value := penalty.Value(c.least)
		if value == 0 || !within.Step(penalty, next, c.least, stride*kernel.Dot(c.least, c.least)/value) {
			break
		}
		moved := floats.Distance(next, c.least, 2)
		c.least, next = next, c.least
		if moved <= max(1e-12*stride, 1e-14)*length(c.least) {
			break
		}
	}
	c.pull = make([]float64, len(x))
	c.support = within.Discount(c.pull)
	return c, nil
}

// Consult takes the point of least penalty from other, if that has found a lower one. other must be the same
// constraints on β∘scales. Where the scales are far apart, the search for that point can stall in c's.
func (c *Constraints) Consult(other *Constraints, scales []float64, penalty Constrainable) {
	least := floats.DivTo(make([]float64, len(scales)), other.least, scales)
	penalty.SetStrength(1)
	if penalty.Value(least) < penalty.Value(c.least)*(1-headroom) && c.region.Distance(least) <= 1e-12*length(least) {
		c.least, c.support = least, other.support
		floats.MulTo(c.pull, other.pull, scales)
	}
}

// headroom is the share by which a radius is kept above the least feasible norm. Where a round ball only
// touches the region, the multipliers are infinite.
const headroom = 1e-9

// adopt makes the constraints' point of least norm the solver's first, and sets their step size.
func (s *Solver) adopt(c *Constraints) {
	s.first = point{beta: c.least, g: make([]float64, len(c.least))}
	s.first.evaluate(s.loss)
	c.step = 1 / curvature(s.loss, &s.empty, s.empty.g, 1)
	c.size = c.step * length(s.empty.g)
}

// Repair returns a point that meets the constraints, near one that rounding left outside them.
func (s *Solver) Repair(beta []float64) []float64 {
	beta = slices.Clone(beta)
	s.constraints.region.Repair(beta)
	return beta
}

// constrainedAlphaMax finds α_max under the constraints, by bisection below the unconstrained one, high.
// It is the least α at which a step from the empty model stays there.
func (s *Solver) constrainedAlphaMax(high float64) float64 {
	c := s.constraints
	if length(c.least) > 0 {
		return high
	}
	defer s.penalty.SetStrength(s.strength)
	within, x := prox.NewWithin(c.region), make([]float64, len(c.least))
	stays := func(alpha float64) bool {
		s.penalty.SetStrength(alpha)
		floats.ScaleTo(x, c.step, s.empty.g)
		return within.Step(s.penalty.(Constrainable), x, x, c.step) && length(x) == 0
	}
	if stays(0) {
		return 0
	}
	for low := 0.0; high-low > 1e-10*high; {
		if middle := (low + high) / 2; stays(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// constrained is a penalty within Constraints, on all features or on a working set.
type constrained struct {
	Constraints
	penalty steppable
	radius  float64 // infinite unless the penalty is a Ball
	left    []float64
}

// steppable is what the multipliers' Newton method needs: a Constrainable penalty, or unpenalized.
type steppable interface {
	proximal
	prox.Stepper
}

// confine returns the sum of a penalty and the constraints.
func (c *Constraints) confine(penalty proximal, radius float64) *constrained {
	return &constrained{Constraints: *c, penalty: penalty.(steppable), radius: radius}
}

// on returns the objective for vectors that have only the listed features' entries.
func (o objective) on(features []int) objective {
	o.proximal = restrict(o.proximal, features)
	return o
}

func restrict(penalty proximal, features []int) proximal {
	switch whole := penalty.(type) {
	case *unpenalized:
		return whole
	case *constrained:
		part := whole.Constraints
		part.region = part.region.On(features)
		part.stepping, part.pricing = part.stepping.On(part.region), part.pricing.On(part.region)
		return part.confine(restrict(whole.penalty, features), whole.radius)
	default:
		return whole.(Screenable).On(features)
	}
}

// Value is infinite at a point that rounding, or a failed Step, left outside.
func (c *constrained) Value(beta []float64) float64 {
	if c.region.Rows != nil && (c.region.Distance(beta) > 1e-11*max(c.size, length(beta)) ||
		!math.IsInf(c.radius, 1) && c.penalty.(Penalty).Gauge(beta) > c.radius*(1+1e-12)) {
		return math.Inf(1)
	}
	return c.penalty.Value(beta)
}

func (c *constrained) Step(dst, v []float64, t float64) { c.stepping.Step(c.penalty, dst, v, t) }

func (c *constrained) Jacobian(j *prox.Jacobian) { c.stepping.Jacobian(j) }

// price takes a projected gradient step from beta, which sets the multipliers for the duality gap. It
// returns the new point, which is valid until the next call of price or discount.
func (c *constrained) price(g, beta []float64) []float64 {
	c.left = append(c.left[:0], beta...)
	kernel.Axpy(c.left, c.step, g)
	c.pricing.Step(c.penalty, c.left, c.left, c.step)
	return c.left
}

// discount returns g less the pull of the multipliers, and the largest product of that pull with a point
// of the region. Any multipliers give a valid dual bound. It uses those of a gradient step from beta,
// which are exact at the optimum.
func (c *constrained) discount(g, beta []float64) (left []float64, support float64) {
	if c.region.Rows != nil {
		c.price(g, beta)
	}
	c.left = append(c.left[:0], g...)
	return c.left, c.pricing.Discount(c.left)
}

// Stationarity is used at α = 0. It returns the length of a projected gradient step, divided by the step
// size.
func (c *constrained) Stationarity(g, beta []float64) float64 {
	return floats.Distance(c.price(g, beta), beta, 2) / c.step
}
