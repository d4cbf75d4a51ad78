package algos

import (
	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
	"owlreg/internal/prox"
)

// newton is the proximal point method, each of whose steps
//
//	min L(x) + h(x) + ‖x − centre‖²/2σ
//
// is solved by semismooth Newton on its dual (Luo, Sun, Toh and Xiu 2019). A dual
// point is the residual of some v, and gives the primal point
//
//	x = Step(centre + σ·g(v), σ).
//
// The dual objective is smooth and convex, and at its minimum Zx = Zv. The Newton
// system has one unknown for each cluster of x, so one step merges and splits any
// number of clusters, and the proximal penalty keeps it regular when there are more
// clusters than rows.
type newton struct {
	loss   Loss
	set    *hessian.WorkingSet
	system system

	sigma, first float64 // σ, and its first value, which is a gradient step's size
	centre       []float64
	v            point
	steps        int // Newton steps since the centre moved, or −1 before any

	// sharp is a short gradient step from v. A large σ magnifies the rounding error of g in x, so once the
	// clusters are right, sharp has a smaller gap than x.
	sharp point

	// Scratch space.
	miss, bend, move, turn []float64
}

// start takes a gradient step of size t from p, which reveals p's clusters.
func (n *newton) start(penalty proximal, p *point, t float64) {
	for _, v := range []*[]float64{&n.centre, &n.miss, &n.bend, &n.move, &n.turn} {
		*v = resize(*v, len(p.beta))
	}
	n.sigma, n.first, n.steps = t, t, -1
	n.v.set(p)
	copy(n.centre, p.beta)
	n.primal(penalty, p.beta, 0)
	p.loss = n.loss.Evaluate(p.beta, p.g)
}

// revert moves p back to the last centre, which is the latest point known to be no worse than the start.
func (n *newton) revert(p *point) {
	copy(p.beta, n.centre)
	p.loss = n.loss.Evaluate(p.beta, p.g)
}

// primal sets x to the primal point of v + s·move.
func (n *newton) primal(penalty proximal, x []float64, s float64) {
	copy(x, n.v.g)
	if s != 0 {
		kernel.Axpy(x, -s, n.turn)
	}
	kernel.Scale(x, n.sigma)
	kernel.Axpy(x, 1, n.centre)
	penalty.Step(x, x, n.sigma)
}

// step solves one Newton system, and moves p to the new primal point. It reports
// false if the system is too large, or singular to rounding. gap is the best so far.
func (n *newton) step(penalty proximal, p *point, gap float64) bool {
	penalty.(prox.Stepper).Jacobian(&n.system.jacobian)
	// The proximal step is done when its own gap, ‖Z(x − v)‖²/2, is small beside
	// the progress that it makes.
	progress := kernel.DotDifferences(p.beta, n.centre, p.beta, n.centre) / n.sigma
	var ok bool
	if _, curve := displacement(&n.v, p); n.steps < 0 || curve <= 3*progress {
		ok = n.recentre(penalty, p, n.nextSigma(gap))
	} else {
		ok = n.correct(penalty, p)
	}
	if ok {
		p.loss = n.loss.Evaluate(p.beta, p.g)
	}
	return ok
}

// nextSigma trades the progress of a proximal step against the Newton steps that
// it takes. σ grows the faster the easier the last step was, and is large from the
// start if the gap is small, since the clusters are then nearly right.
func (n *newton) nextSigma(gap float64) float64 {
	factor := 1.3
	if n.steps == 0 {
		factor = 5
	} else if n.steps <= 2 {
		factor = 2.5
	}
	least := n.first * min(max(50, 1e-3/gap), 1e6)
	return min(max(factor*n.sigma, least), 1e11*n.first)
}

// recentre begins the next proximal step at p. Its first dual point is the
// solution that it would have if p's clusters held.
func (n *newton) recentre(penalty proximal, p *point, sigma float64) bool {
	// (centre − x)/σ + g(v) is the subgradient of h at x, and bend is what g(x) has over it.
	copy(n.bend, p.g)
	kernel.Axpy(n.bend, -1, n.v.g)
	kernel.AddDifference(n.bend, n.bend, 1/n.sigma, p.beta, n.centre)
	copy(n.centre, p.beta)
	if !n.system.solve(n.set, sigma, n.sigma, n.move, n.bend) {
		return false
	}
	copy(n.v.beta, p.beta)
	kernel.Axpy(n.v.beta, 1, n.move)
	n.v.loss = n.loss.Evaluate(n.v.beta, n.v.g)
	n.sigma, n.steps = sigma, 0
	if n.hasSharp() {
		descend(n.loss, penalty, &n.sharp, &n.v, 1/n.first)
	}
	n.primal(penalty, p.beta, 0)
	return true
}

// hasSharp reports whether the last step made a sharp point.
func (n *newton) hasSharp() bool { return n.steps == 0 && n.sigma > 1000*n.first }

// correct takes a Newton step on the dual: (I + σ·J·H)·move = x − v.
func (n *newton) correct(penalty proximal, p *point) bool {
	copy(n.miss, p.beta)
	kernel.Axpy(n.miss, -1, n.v.beta)
	copy(n.bend, p.g)
	kernel.Axpy(n.bend, -1, n.v.g)
	if !n.system.solve(n.set, n.sigma, n.sigma, n.move, n.bend) {
		return false
	}
	kernel.Axpy(n.move, 1, n.miss)
	n.set.Apply(n.turn, n.move)
	s := n.search(penalty, p.beta)
	kernel.Axpy(n.v.beta, s, n.move)
	kernel.Axpy(n.v.g, -s, n.turn)
	n.steps++
	return true
}

// search returns a step length near the dual's minimum along move, and leaves x
// at its primal point. It uses only slopes, which rounding spares, and which are
// piecewise linear and rising.
func (n *newton) search(penalty proximal, x []float64) float64 {
	curve, initial := kernel.Dot(n.turn, n.move), -kernel.Dot(n.turn, n.miss)
	bracket := prox.Bracket{LowSlope: initial}
	for trial, s := 0, 1.0; ; trial++ {
		n.primal(penalty, x, s)
		copy(n.miss, x)
		kernel.Axpy(n.miss, -1, n.v.beta)
		slope := s*curve - kernel.Dot(n.turn, n.miss)
		if trial == 20 || !(initial < 0) || slope <= -0.2*initial && (trial == 0 || slope >= 0.4*initial) {
			return s
		}
		bracket.Narrow(s, slope)
		s = bracket.Next(0.1)
	}
}
