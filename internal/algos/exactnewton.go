package algos

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
	"owlreg/internal/loss"
)

// exactNewton is Newton's method on a face, for the problems that have no duality gap. Such a fit stops on
// the gain that the next step expects, because that, unlike the length of the gradient, does not depend on
// the columns' units or correlation.
type exactNewton struct {
	loss Screened
	null float64

	// factor is the preconditioner, if factored is true. It is built from set, which is kept from one face
	// to the next.
	set      *hessian.WorkingSet
	factor   kernel.Cholesky
	factored bool

	refitted *refitted // the last refit, or nil if it cannot serve again
}

func (s *Solver) newton() *exactNewton {
	if s.exact == nil {
		s.exact = &exactNewton{loss: s.loss, null: s.empty.loss}
	}
	return s.exact
}

// reduce writes the Hessian on a face's coordinates, at the point last evaluated, into the
// factor. It reports false if that would take too much memory, or more time than it saves.
func (n *exactNewton) reduce(f *face) bool {
	size := f.clusters.Len()
	if size == 0 || size > min(maxClusters, 64+4*n.loss.Noise().Predictors) {
		return false
	}
	if n.set == nil {
		n.set = n.loss.WorkingSet()
		n.set.ExpectReduce()
	}
	places := n.arrange(f.features)
	clusters := design.Clusters{Ends: f.clusters.Ends, Members: slices.Clone(f.clusters.Members)}
	for i, member := range clusters.Members {
		clusters.Members[i].Index = places[member.Index]
	}
	if tooLarge(n.set, &clusters) {
		return false
	}
	if nonQuadratic, ok := n.loss.(NonQuadratic); ok {
		n.set.Refresh(nonQuadratic.PredictorHessian())
	}
	n.set.Reduce(&n.factor, &clusters)
	return true
}

// precondition factors the Hessian on a face, with a little added to its diagonal so that
// collinear columns leave it regular. If that cannot be done, solve goes without.
func (n *exactNewton) precondition(f *face, rounding design.Rounding) {
	n.factored = n.reduce(f)
	if !n.factored {
		return
	}
	for k := range f.clusters.Len() {
		diagonal := &n.factor.Row(k)[0]
		*diagonal += 1e-8 * (math.Abs(*diagonal) + rounding.Variance)
	}
	n.factored = n.factor.Factor()
}

// arrange makes the features the working set, and returns each one's place in it.
func (n *exactNewton) arrange(features []int) (places []int) {
	wanted := make(map[int]int, len(features))
	for k, f := range features {
		wanted[f] = k
	}
	var remove, add []int
	present := make([]bool, len(features))
	for place, f := range n.set.Features() {
		if k, ok := wanted[f]; ok {
			present[k] = true
		} else {
			remove = append(remove, place)
		}
	}
	for k, f := range features {
		if !present[k] {
			add = append(add, f)
		}
	}
	if remove != nil || add != nil {
		n.set.Change(remove, add)
	}
	places = make([]int, len(features))
	for place, f := range n.set.Features() {
		places[wanted[f]] = place
	}
	return places
}

// faceOptions control a minimisation on a face.
type faceOptions struct {
	// saturation is the loss at which the minimisation stops if the classes are separable.
	saturation float64
	// room, if not nil, returns the longest multiple of a move that stays feasible.
	room func(move []float64) float64
	// iterated, if not nil, is called after each step.
	iterated func()
}

// faceResult says how a minimisation on a face ended.
type faceResult struct {
	// excess estimates how far the objective is above its minimum on the face. If that is unknown, it is
	// the whole objective.
	excess   float64
	loss     float64
	rounding design.Rounding
	// blocked is true if the last step ran into a constraint, and separated if the minimum lies at
	// infinity.
	blocked, separated bool
	// sloped is true if some direction had a slope, but no curvature that could be seen.
	sloped bool
}

// minimize moves f.beta to the minimum of the objective on the face, as closely as rounding allows.
func (n *exactNewton) minimize(m *monitor, f *face, d faceOptions) faceResult {
	e := n.descend(m, f, d)
	// In a Gram matrix, a direction of almost no curvature shows only through its slope. Large
	// coefficients drown that slope in rounding error, and the result can then be trusted only if there is
	// no such direction.
	drowned := e.rounding.Curvature > 0 && (e.sloped || e.rounding.Gradient > 1e-12*math.Sqrt(2*n.null))
	if drowned && !e.blocked && !n.isRegular(f, design.Margin*e.rounding.Curvature) {
		e.excess = f.objective(e.loss, f.beta)
	}
	return e
}

// isRegular reports whether every eigenvalue of the Hessian on a face is above a share of the
// squared exposures. It reports false if the face is too large to tell.
func (n *exactNewton) isRegular(f *face, share float64) bool {
	if f.clusters.Len() == 0 {
		return true
	}
	if !n.reduce(f) {
		return false
	}
	for k, exposure := range f.exposure {
		n.factor.Row(k)[0] -= share * exposure * exposure
	}
	return n.factor.Factor()
}

// descend takes Newton steps on a face until they gain nothing.
func (n *exactNewton) descend(m *monitor, f *face, d faceOptions) (e faceResult) {
	g := make([]float64, len(f.features))
	// The previous step's gain and depletion show whether the iterates converge or run off to infinity.
	lastGain, lastDepletion := math.Inf(1), math.NaN()
	var way escape
	defer func() { way.conclude(&e, f.objective(e.loss, f.beta)) }()
	for steps := 0; ; steps++ {
		e.loss, e.rounding = n.loss.EvaluateOn(f.features, f.beta, g), n.loss.Rounding(f.features, f.beta)
		value := f.objective(e.loss, f.beta)
		e.excess = value
		if value < way.bound-10*loss.RunawayGain*n.null {
			way = escape{} // It was a plateau.
		}
		if value <= 1e-22*n.null || !hasDualPoint(n.loss) || steps == 500 || way.steps > patience {
			e.separated = lastDepletion >= loss.Runaway && value <= 1e-22*n.null
			return e
		}
		if !(lastDepletion < 0.01) { // the Hessian has changed
			n.precondition(f, e.rounding)
		}
		accuracy := n.accuracy(f, e.rounding)
		if isQuadratic(n.loss) && !n.factored {
			// Without a factor the last digits of an exact fit take long, and are not needed.
			if value <= n.exactFit(m) {
				return e
			}
			accuracy.whole = value - n.exactFit(m)/2
		}
		step := n.solve(m, f, f.lessSlopes(g), accuracy)
		e.sloped = e.sloped || step.flat != nil
		if step.flat != nil && f.slopes != nil && !m.spent() { // the penalty alone falls that way
			if room := d.room(step.flat); !math.IsInf(room, 1) {
				e.blocked = true
				f.advance(m, d, room, step.flat)
				return e
			}
		}
		if step.gain == 0 {
			// If the step before was long, only rounding has ended the way to infinity.
			e.separated = lastDepletion >= loss.Runaway && lastGain <= 1e-8*n.null
			if step.resolved {
				e.excess = 0
			}
			return e
		}

		depletion, room := n.depletion(f, step.move), math.Inf(1)
		if d.room != nil {
			room = d.room(step.move)
		}
		if depletion < loss.Runaway && step.resolved {
			e.excess = step.gain
		}
		way.observe(step, value, n.null, depletion >= loss.Runaway && room > 1e4)
		negligible := min(1e-15*n.null, m.Tolerance*GapScale(value, n.null)/8)
		if depletion >= loss.Runaway && (step.gain <= negligible && step.resolved || e.loss <= d.saturation) && room > 1 {
			e.excess, e.separated = min(4*step.gain, value), room > 1e4
			return e
		}
		floor := step.gain <= 1e-24*n.null || step.gain > lastGain/4 && step.gain <= design.Margin*e.rounding.Loss
		if floor && depletion < loss.Runaway || m.spent() {
			return e
		}

		length := n.search(f, step, min(room, 1), value+design.Margin*e.rounding.Loss)
		if length == 0 && room > 0 {
			return e
		}
		f.advance(m, d, length, step.move)
		if length == room {
			e.blocked = true
			return e
		}
		lastGain, lastDepletion = step.gain, depletion
	}
}

// exactFit returns an objective so small that it is well within the tolerance of 0, and so of the optimum.
func (n *exactNewton) exactFit(m *monitor) float64 { return m.Tolerance * GapScale(0, n.null) / 2 }

// accuracy returns how closely minimize solves its Newton systems.
func (n *exactNewton) accuracy(f *face, rounding design.Rounding) accuracy {
	a := accuracy{rounding: rounding, slope: 8 * rounding.Gradient, iterations: 100 + 10*f.clusters.Len()}
	if rounding.Curvature > 0 {
		a.slope = design.Margin * rounding.Gradient // sums of many like terms err all one way
	}
	if !isQuadratic(n.loss) {
		a.ample = max(loss.RunawayGain*n.null, design.Margin*rounding.Loss)
	}
	return a
}

// depletion returns the depletion of a move on a face, which Screened.HessianProduct defines.
func (n *exactNewton) depletion(f *face, move []float64) float64 {
	if isQuadratic(n.loss) {
		return 0
	}
	return n.loss.HessianProduct(nil, nil, f.features, move)
}

// search shortens a step until it brings the objective well below a ceiling. It returns 0
// if none does.
func (n *exactNewton) search(f *face, step newtonStep, length, ceiling float64) float64 {
	if isQuadratic(n.loss) {
		return length
	}
	beta, g := make([]float64, len(f.beta)), make([]float64, len(f.beta))
	for range 40 {
		copy(beta, f.beta)
		kernel.Axpy(beta, length, step.move)
		value := f.objective(n.loss.EvaluateOn(f.features, beta, g), beta)
		if value <= ceiling-1e-4*length*step.gain && hasDualPoint(n.loss) {
			return length
		}
		length /= 3
	}
	return 0
}

// hasDualPoint reports whether the unpenalised parameters converged at the point last evaluated.
func hasDualPoint(of Loss) bool { return misfitOf(of).kind != infeasibleResidual }

// advance takes a step, and counts it if it has any length.
func (f *face) advance(m *monitor, d faceOptions, length float64, move []float64) {
	if length == 0 {
		return
	}
	kernel.Axpy(f.beta, length, move)
	m.result.Iterations++
	if d.iterated != nil {
		d.iterated()
	}
}
