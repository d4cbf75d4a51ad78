package algos

import (
	"math"

	"owlreg/internal/design"
	"owlreg/internal/hessian"
	"owlreg/internal/prox"
)

// splittingGain is about how many iterations of FISTA do as much as one of splitting, as measured on
// SLOPE paths.
const splittingGain = 6

// stepCost estimates the work of a penalty's Step, in the units of hessian.Costs.
func (in *inner) stepCost() float64 { return 200 + 7*float64(in.exact.Features()) }

// costs returns those of the working set's Hessian.
func (in *inner) costs() hessian.Costs { return in.set.Costs(new(design.Clusters)) }

// fistaCost and splittingCost estimate the work of one iteration.
func (in *inner) fistaCost() float64 { return in.costs().Approximate + in.stepCost() }

func (in *inner) splittingCost() float64 { return in.costs().Solve + 1.3*in.stepCost() + 400 }

// splittingPays reports whether splitting should cost less than so many iterations of FISTA.
func (in *inner) splittingPays(iterations float64) bool {
	costs := in.costs()
	if in.set.HasFactor(in.shift) {
		costs.Factor = 0
	}
	return iterations > 12 && in.shift+in.effort > 0 &&
		costs.Factor+2*costs.Apply+(2+iterations/splittingGain)*in.splittingCost() < iterations*in.fistaCost()
}

// newtonCost estimates the work of one Newton step. It is infinite if Newton's method cannot be used.
func (in *inner) newtonCost() float64 {
	penalty, semismooth := in.objective.proximal.(prox.Stepper)
	if !semismooth {
		return math.Inf(1)
	}
	jacobian := &in.newton.system.jacobian
	penalty.Jacobian(jacobian)
	if in.singular || tooLarge(in.set, &jacobian.Clusters) {
		return math.Inf(1)
	}
	costs, steps := in.set.Costs(&jacobian.Clusters), 5.0
	if c, ok := in.objective.proximal.(*constrained); ok {
		// A long step moves the multipliers far, and they converge about one at a time.
		steps *= float64(1 + c.stepping.Active())
	}
	return costs.Reduce + hessian.FactorCost(jacobian.Clusters.Len()) + 2*costs.Apply + steps*in.stepCost()
}

// newtonPays reports whether to turn to Newton's method, at some gap. pace is what it costs the present
// method to cut the gap by a factor of e, measured in Newton steps. Newton's method needs more steps the
// more clusters are still wrong, so it can pay to wait.
func (in *inner) newtonPays(pace, gap float64) bool {
	repairs := min(2500*math.Sqrt(gap), 30) // as measured on SLOPE paths
	return pace*math.Log(gap/in.goal) > 2+repairs && pace > 0.4*repairs
}

// bundlePays reports whether the small problem of a ceiling costs less to set up than a few dozen iterations of the whole.
func (in *inner) bundlePays(clusters *design.Clusters) bool {
	return in.set.Costs(clusters).Reduce+hessian.FactorCost(clusters.Len()) < 30*in.fistaCost()
}

// history has the milestones of one method's turn.
type history []milestone

// milestone records an error, such as the best gap, after some number of iterations.
type milestone struct {
	iterations int
	error      float64
}

// pace returns how many iterations it has taken to cut the error by a factor of e, over the later half of
// the turn.
func (h history) pace() float64 {
	now, then := h[len(h)-1], h[0]
	for _, m := range h {
		if 2*m.iterations <= now.iterations {
			then = m
		}
	}
	if !(now.error < then.error) {
		return math.Inf(1)
	}
	return float64(now.iterations-then.iterations) / math.Log(then.error/now.error)
}
