package algos

import (
	"context"
	"math"
	"slices"

	"owlreg/internal/design"
)

// Method is an algorithm that a Solver can run, with what it requires of the problem.
type Method struct {
	Name string
	// NeedsBall is set if the method works only on a Ball, with no Constraints.
	NeedsBall bool
	// NeedsBound is set if the method needs a loss of bounded curvature.
	NeedsBound bool
	// NeedsConvex is set if the objective may rise from one iterate to the next. On a
	// NonConvex penalty such a method need not converge.
	NeedsConvex bool
	start       func(*Solver) runner
}

// runner is a Method at work. It improves its Solver's point until the monitor stops it.
type runner interface {
	run(m *monitor)
}

// Methods lists the solvers, the default first.
var Methods = []Method{
	{Name: "auto", start: newAuto},
	{Name: "fista", NeedsBound: true, NeedsConvex: true, start: plainly(newFixedFISTA)},
	{Name: "fista-bt", NeedsConvex: true, start: plainly(newBacktrackingFISTA)},
	{Name: "sparsa", start: plainly(newSpaRSA)},
	{Name: "cg", NeedsBall: true, NeedsConvex: true, start: plainly(newConditionalGradient)},
	{Name: "projected-gradient", start: plainly(newProjectedGradient)},
	{Name: "admm", NeedsConvex: true, start: plainly(newADMM)},
}

// MethodNamed returns the method of that name, which must be one of Methods.
func MethodNamed(name string) Method {
	return Methods[slices.IndexFunc(Methods, func(m Method) bool { return m.Name == name })]
}

// Solver solves one problem at one strength after another, each from the last
// solution. It belongs to one goroutine.
type Solver struct {
	method      Method
	loss        Screened
	penalty     Penalty
	constraints *Constraints // nil if there are none
	objective   objective    // at the current strength
	strength    float64
	// empty is β = 0, and first the point of least norm that meets the constraints.
	empty, first, at point
	runner           runner
	// moved is true if something other than the runner has changed at since the runner last ran.
	moved bool
	exact *exactNewton // made when it is first needed
	// leastSquares is the fit with no penalty, once Morozov mode has needed it.
	leastSquares *Result

	// Scratch space.
	scratch []float64
	support []int
}

// NewSolver returns a Solver that starts at the empty model, or as near to it as the constraints allow.
// constraints may be nil; if it is not, the penalty must be Constrainable. The loss and the penalty must
// have what the method needs.
func NewSolver(method Method, loss Screened, penalty Penalty, constraints *Constraints) *Solver {
	s := &Solver{method: method, loss: loss, penalty: penalty, constraints: constraints}
	s.empty.resize(loss.Features())
	s.empty.evaluate(loss)
	if isNoise(s.empty.g, design.Margin*loss.Rounding(nil, nil).Gradient, loss.Noise().Exposure) {
		clear(s.empty.g) // no feature is correlated with the response, and none has a scale to offer
	}
	s.first = s.empty
	if constraints != nil {
		s.adopt(constraints)
	}
	s.restart()
	return s
}

func (s *Solver) restart() {
	s.at.set(&s.first)
	s.runner, s.moved = s.method.start(s), false
}

// Penalty returns the penalty in use.
func (s *Solver) Penalty() Penalty { return s.penalty }

// SetPenalty replaces the penalty for the solves that follow, which still start from the last
// solution. The new one must differ from the old only in its parameters, as in a continuation.
func (s *Solver) SetPenalty(penalty Penalty) { s.penalty = penalty }

// Null returns the loss of the empty model.
func (s *Solver) Null() float64 { return s.empty.loss }

// Floor returns the least norm that the constraints allow, and the loss at the point that has it.
func (s *Solver) Floor() (norm, loss float64) {
	if s.constraints == nil {
		return 0, s.empty.loss
	}
	return s.penalty.Gauge(s.first.beta), s.first.loss
}

// AlphaMax returns the strength at which a path begins, as Penalty.AlphaMax does, but allows for the
// constraints. If they exclude the empty model, it returns the unconstrained values.
func (s *Solver) AlphaMax() (strength float64, empty bool) {
	strength, empty = s.penalty.AlphaMax(s.empty.g, s.empty.loss)
	if empty && s.constraints != nil {
		strength = s.constrainedAlphaMax(strength)
	}
	return strength, empty
}

// UnconstrainedAlphaMax returns the strength that AlphaMax would if there were no constraints.
func (s *Solver) UnconstrainedAlphaMax() float64 {
	strength, _ := s.penalty.AlphaMax(s.empty.g, s.empty.loss)
	return strength
}

// Solve minimises the objective at one strength, starting from the last solution. trace, if not nil, is
// called at the start and after each iteration, with the clock stopped. The only error is that of ctx.
func (s *Solver) Solve(ctx context.Context, strength float64, limits Limits, trace func(Progress)) (Result, error) {
	m := newMonitor(ctx, limits, trace)
	_, ball := s.penalty.(Ball)
	floor, _ := s.Floor()
	reachable := !ball || strength >= floor*(1-1e-12)
	if ball {
		strength = max(strength, floor*(1+headroom))
	}
	s.setStrength(strength)
	if s.objective.certified {
		s.solveWithGap(m)
	} else {
		s.solveWithoutGap(m)
	}
	if !reachable && m.result.Stop == Converged {
		m.result.Stop = Unreachable
	}
	return m.finish()
}

// run solves at a strength that can be met, from a feasible point.
func (s *Solver) run(m *monitor, strength float64) {
	s.setStrength(strength)
	_, ball := s.penalty.(Ball)
	if !s.projectOntoBall() && ball && s.penalty.Gauge(s.at.beta) > strength*(1+1e-12) {
		s.restart()
	}
	if tuned, ok := s.runner.(*auto); ok && s.moved {
		tuned.resume()
	}
	if c := s.constraints; c != nil && m.isStuck == nil {
		// The fewer the coefficients, the less a struggle costs, and such a fit may yet succeed.
		patience, before := max(500, 200_000/max(len(s.at.beta)*len(s.at.beta), 1)), c.stepping.Struggles()
		m.isStuck = func() bool { return c.stepping.Struggles() > before+patience }
	}
	s.moved = false
	s.runner.run(m)
	if sum := s.at.loss + length(s.at.beta) + length(s.at.g); m.result.Stop != interrupted && (math.IsNaN(sum) || math.IsInf(sum, 0)) {
		s.restart()
		s.projectOntoBall()
		m.record(s.objective, &s.at)
		m.result.Stop = Diverged
	}
}

// projectOntoBall moves the current point into a Ball that is not Screenable, and reports whether
// the penalty is one. Such a ball need not contain the smaller balls, or even zero.
func (s *Solver) projectOntoBall() bool {
	_, ball := s.penalty.(Ball)
	_, screenable := s.penalty.(Screenable)
	if !ball || screenable {
		return false
	}
	s.penalty.Step(s.at.beta, s.at.beta, 0)
	s.at.evaluate(s.loss)
	return true
}

func (s *Solver) setStrength(strength float64) {
	s.penalty.SetStrength(strength)
	_, ball := s.penalty.(Ball)
	_, convex := s.penalty.(Convex)
	s.strength, s.objective = strength, objective{s.penalty, &s.empty, convex, ball}
	if strength == 0 && !ball {
		s.objective.proximal, s.objective.certified = new(unpenalized), false
	}
	if s.constraints != nil {
		if !ball {
			strength = math.Inf(1)
		}
		s.objective.proximal, s.objective.confines = s.constraints.confine(s.objective.proximal, strength), true
	}
}
