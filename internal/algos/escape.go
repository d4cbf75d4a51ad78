package algos

import "owlreg/internal/loss"

// escape is the evidence that a minimum lies at infinity. On the way there each Newton step is
// long, and gains a fixed share of what is left. In the end rounding error hides the separated
// rows, and the steps look short or erratic, so the evidence has to be kept from before.
type escape struct {
	// seen says that a long step has gained next to nothing.
	seen bool
	// bound, if steps > 0, estimates the infimum from below, and steps counts those taken since
	// it was first known.
	bound float64
	steps int
}

// patience is the steps that are taken after the gains have become negligible. They show
// whether a slower descent lies behind the fast one.
const patience = 12

// observe takes note of a Newton step from a point with the given objective.
func (w *escape) observe(step newtonStep, value, null float64, long bool) {
	switch {
	case long && step.resolved && step.gain <= loss.RunawayGain*null:
		w.seen, w.bound = true, value-4*step.gain
		w.steps++
	case !long && step.resolved && step.gain > loss.RunawayGain*null/10:
		*w = escape{} // A short step that is well above rounding error proves a finite minimum.
	case w.steps > 0:
		w.steps++
	case long && step.gain <= 100*loss.RunawayGain*null:
		w.seen = true
	}
}

// conclude adds the evidence to the result of a descent, which has the given objective.
func (w *escape) conclude(e *faceResult, value float64) {
	if !w.seen || e.blocked {
		return
	}
	e.separated = true
	if w.steps > 0 {
		e.excess = min(e.excess, max(value-w.bound, 0))
	}
}
