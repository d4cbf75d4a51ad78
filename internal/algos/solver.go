package algos

import (
	"context"
	"time"
)

// Method is a way to solve.
type Method struct {
	Name string
	// NeedsBall is set if the method works only on a Ball.
	NeedsBall bool
	// NeedsBound is set if the method needs a loss of bounded curvature.
	NeedsBound bool
	start      func(*Solver) runner
}

// runner improves its Solver's point until the monitor stops it.
type runner interface{ run(m *monitor) }

// Methods lists the solvers, the default first.
var Methods = []Method{
	{Name: "auto", start: newAuto},
	{Name: "fista", NeedsBound: true, start: plainly(newFixedFISTA)},
	{Name: "fista-bt", start: plainly(newBacktrackingFISTA)},
	{Name: "sparsa", start: plainly(newSpaRSA)},
	{Name: "cg", NeedsBall: true, start: plainly(newConditionalGradient)},
}

// Solver solves one problem at one strength after another, each from the last
// solution. It belongs to one goroutine.
type Solver struct {
	method    Method
	loss      Screened
	term      Term
	objective objective // at the current strength
	strength  float64
	empty, at point
	runner    runner
}

// NewSolver starts at the empty model. term is a Ball if the method needs one.
func NewSolver(method Method, loss Screened, term Term) *Solver {
	s := &Solver{method: method, loss: loss, term: term}
	s.empty.resize(loss.Features())
	s.empty.evaluate(loss)
	s.restart()
	return s
}

func (s *Solver) restart() {
	s.at.set(&s.empty)
	s.runner = s.method.start(s)
}

// Null is the loss of the empty model.
func (s *Solver) Null() float64 { return s.empty.loss }

// Onset is the strength at which a path begins, and whether the solution there
// is the empty model.
func (s *Solver) Onset() (strength float64, empty bool) {
	return s.term.Onset(s.empty.g, s.empty.loss)
}

// Solve solves at a strength. Its only error is that of ctx. trace, if not nil,
// is called at the start and after each iteration, with the clock stopped.
func (s *Solver) Solve(ctx context.Context, strength float64, limits Limits, trace func(Progress)) (Result, error) {
	m := &monitor{ctx: ctx, Limits: limits, tracer: trace, began: time.Now()}
	s.setStrength(strength)
	m.result.Certified = s.objective.hasDual()
	if ball, ok := s.term.(Ball); ok && ball.Gauge(s.at.beta) > strength*(1+1e-12) {
		s.restart() // from a feasible point
	}
	s.runner.run(m)
	if m.result.Stop == interrupted {
		return Result{}, ctx.Err()
	}
	m.result.Elapsed = m.elapsed()
	return m.result, nil
}

func (s *Solver) setStrength(strength float64) {
	s.strength, s.objective = strength, objective{s.term, &s.empty}
	s.term.SetStrength(strength)
	if _, ball := s.term.(Ball); strength == 0 && !ball {
		s.objective.Term = &unpenalized{Term: s.term}
	}
}

// monitor counts the iterations of one solve, and ends it.
type monitor struct {
	Limits
	tracer func(Progress)
	ctx    context.Context
	began  time.Time // moved on by the time spent tracing
	result Result
	traced int // iterations that have a row, counting iteration 0
}

func (m *monitor) elapsed() time.Duration { return time.Since(m.began) }

// record makes p the result, and reports whether it meets the tolerance.
func (m *monitor) record(o objective, p *point) bool {
	m.result.Beta, m.result.Loss = p.beta, p.loss
	m.result.Objective, m.result.Gap = o.certify(p)
	return m.result.Gap <= m.Tolerance
}

// trace gives the current iteration its row, once. prepare sets the result.
func (m *monitor) trace(prepare func()) {
	if m.tracer == nil || m.traced > m.result.Iterations {
		return
	}
	m.traced = m.result.Iterations + 1
	elapsed := m.elapsed()
	if prepare != nil {
		prepare()
	}
	m.result.Elapsed = elapsed
	m.tracer(m.result.Progress)
	m.began = time.Now().Add(-elapsed)
}

// spent reports whether a limit has been reached, and notes which.
func (m *monitor) spent() bool {
	switch {
	case m.ctx.Err() != nil:
		m.result.Stop = interrupted
	case m.result.Iterations >= m.MaxIterations:
		m.result.Stop = IterationLimit
	case m.MaxTime > 0 && m.elapsed() >= m.MaxTime:
		m.result.Stop = TimeLimit
	default:
		return false
	}
	return true
}

// stepper is an iterative method.
type stepper interface {
	// reset forgets the iterations so far.
	reset()
	// step moves p to the next iterate.
	step(loss Loss, term Term, p *point)
}

// plain runs a stepper as published: on all features, with no screening.
type plain struct {
	*Solver
	stepper stepper
}

func plainly(start func(*Solver) stepper) func(*Solver) runner {
	return func(s *Solver) runner { return plain{s, start(s)} }
}

func (r plain) run(m *monitor) {
	r.stepper.reset()
	for ; ; m.result.Iterations++ {
		done := m.record(r.objective, &r.at)
		if done || m.spent() {
			// A stepper may update g rather than evaluate it. The certificate may not.
			r.at.evaluate(r.loss)
			done = m.record(r.objective, &r.at)
		}
		m.trace(nil)
		if done {
			m.result.Stop = Converged
		}
		if done || m.result.Stop != Converged {
			return
		}
		r.stepper.step(r.loss, r.objective.Term, &r.at)
	}
}
