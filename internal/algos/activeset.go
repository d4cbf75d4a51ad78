package algos

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/prox"
)

// warmUp is the most iterations that auto spends on finding the non-zeros of a fit that has
// no gap. Where it needs more, the columns are so correlated that Newton's method is quicker.
const warmUp = 5000

// solveWithoutGap solves a problem that has no duality gap: one at α = 0, or with a NonConvex penalty. The
// chosen method runs until the gradient is small. On correlated or badly scaled columns that can still be
// far from the minimum, so Newton's method finishes the work and estimates the error.
func (s *Solver) solveWithoutGap(m *monitor) {
	_, tuned := s.runner.(*auto)
	if tuned && s.strength == 0 && s.constraints == nil { // there are no zeros to find
		m.record(s.objective, &s.at)
		m.trace(nil)
	} else {
		most := m.MaxIterations
		if tuned {
			m.MaxIterations = min(most, warmUp)
		}
		s.run(m, s.strength)
		m.MaxIterations = most
	}
	if m.result.Stop == interrupted || m.result.Stop == Diverged {
		return
	}
	m.result.Stop = Converged
	s.finishByNewton(m, s.objective, &s.at)
	s.moved = true
}

// finishByNewton moves a feasible point to the minimum of an objective that has no gap, or
// to a stationary point, and records it.
func (s *Solver) finishByNewton(m *monitor, o objective, at *point) {
	a := newActiveSet(s, o, at)
	end := a.run(m)
	at.evaluate(s.loss)
	m.record(o, at)
	s.concludeWithoutGap(m, end, s.strength == 0 && s.constraints == nil)
}

// activeSet is an active-set Newton method, which minimises on one face after another. Each bound or
// linear constraint (a row) that a step runs into is held at its limit, and is released when its
// multiplier shows that the objective would then fall. Under a NonConvex penalty the bounds keep each
// coefficient's sign.
type activeSet struct {
	*exactNewton
	objective objective
	at        *point
	penalty   NonConvex // nil at α = 0
	slopes    []float64 // the penalty's derivative in each magnitude

	box  prox.Box
	rows []prox.Row
	// free says which features may move. sides is, for each row, 1 if it is held at its upper
	// limit, −1 at its lower, and otherwise 0.
	free  []bool
	sides []float64

	face *face
	// held lists the rows that give the face a normal, and reduced has each of them in the face's
	// coordinates.
	held    []int
	reduced [][]float64
	// blocker is the constraint that the last move ran into. side is 1 if it met the upper limit, and −1
	// if the lower.
	blocker int
	side    float64
}

// noConstraint stands for none. A bound is numbered by its feature, and a row by the number of features
// plus its index.
const noConstraint = -1

func newActiveSet(s *Solver, o objective, at *point) *activeSet {
	p, region := len(at.beta), prox.NewRegion(len(at.beta))
	if s.constraints != nil {
		region = s.constraints.region
	}
	a := &activeSet{exactNewton: s.newton(), objective: o, at: at, free: make([]bool, p)}
	a.box, a.rows = region.Split()
	if penalty, ok := o.proximal.(NonConvex); ok {
		a.penalty, a.slopes = penalty, make([]float64, p)
	}
	for j, x := range at.beta {
		if a.penalty != nil {
			a.keepSign(j, x)
		}
		at.beta[j] = min(max(x, a.box.Lower[j]), a.box.Upper[j])
		a.free[j] = a.box.Lower[j] < x && x < a.box.Upper[j]
	}
	near := 1e-12 * length(at.beta)
	for _, row := range a.rows {
		side := 0.0
		if level := row.Dot(at.beta); level >= row.Upper-near || row.Lower == row.Upper {
			side = 1
		} else if level <= row.Lower+near {
			side = -1
		}
		a.sides = append(a.sides, side)
	}
	return a
}

// keepSign bounds a feature to the side of zero on which x lies.
func (a *activeSet) keepSign(j int, x float64) {
	a.box.Lower[j], a.box.Upper[j] = 0, 0
	if x > 0 {
		a.box.Upper[j] = math.Inf(1)
	} else if x < 0 {
		a.box.Lower[j] = math.Inf(-1)
	}
}

func (a *activeSet) run(m *monitor) faceResult {
	// isFalse marks a constraint whose release led straight back to it. Its multiplier was only rounding
	// error, so it is not released again until the objective has fallen.
	isFalse, released, best := map[int]bool{}, noConstraint, math.Inf(1)
	for futile := 0; ; futile++ {
		a.buildFace()
		before := m.result.Iterations
		end := a.minimize(m, a.face, faceOptions{saturation: a.exactFit(m), room: a.room, iterated: func() { a.trace(m) }})
		a.scatter()
		value := a.face.objective(end.loss, a.face.beta)
		if value < best*(1-1e-12) {
			best, futile = value, 0
			clear(isFalse)
		}
		switch {
		case value <= a.exactFit(m) && isQuadratic(a.loss) && end.blocked:
			return end
		case end.blocked:
			if a.blocker == released && m.result.Iterations == before {
				isFalse[released] = true
			}
			a.hold()
			released = noConstraint
		case value <= a.exactFit(m) || m.result.Stop == interrupted:
			return end
		case !a.reranked():
			released = a.release(m, end, isFalse)
			if released == noConstraint {
				return end
			}
		}
		if m.expired() || m.result.Stop != Converged || futile > 100+4*(len(a.face.features)+len(a.rows)) {
			end.excess, end.separated = value, false
			return end
		}
	}
}

// buildFace sets a.face to the face on which the held constraints are at their limits.
func (a *activeSet) buildFace() {
	var features, clusters []int
	var beta []float64
	for j, x := range a.at.beta {
		if a.free[j] || x != 0 {
			features, beta, clusters = append(features, j), append(beta, x), append(clusters, 0)
		}
		if a.free[j] {
			clusters[len(clusters)-1] = len(clusters)
		}
	}
	a.face, a.held, a.reduced = a.newFace(features, beta, clusters), nil, nil
	if a.penalty != nil {
		a.penalty.Slopes(a.slopes, a.at.beta)
		a.face.slopes = make([]float64, len(features))
		for k, j := range features {
			a.face.slopes[k] = math.Copysign(a.slopes[j], a.box.Lower[j]+a.box.Upper[j])
		}
	}
	// Equalities come first, so that a row which they imply has no multiplier of its own.
	for _, equality := range []bool{true, false} {
		for i, row := range a.rows {
			if a.sides[i] == 0 || equality != (row.Lower == row.Upper) {
				continue
			}
			if reduced := a.face.hold(a.onFace(row)); reduced != nil {
				a.held, a.reduced = append(a.held, i), append(a.reduced, reduced)
			}
		}
	}
}

// onFace returns a row's entries for the features of the face.
func (a *activeSet) onFace(row prox.Row) []float64 {
	entries := make([]float64, len(a.face.features))
	for i, j := range row.Index {
		if k, found := slices.BinarySearch(a.face.features, j); found {
			entries[k] = row.Values[i]
		}
	}
	return entries
}

// scatter copies the face's coefficients to the point, without the rounding error that
// would leave one outside its bounds, or just off a zero that a row implies.
func (a *activeSet) scatter() {
	lengths, size, largest := a.loss.Noise().Length, 0.0, 0.0
	for k, j := range a.face.features {
		size, largest = max(size, math.Abs(a.face.beta[k])*lengths[j]), max(largest, math.Abs(a.face.beta[k]))
	}
	for k, j := range a.face.features {
		x := a.face.beta[k]
		if a.held != nil && math.Abs(x) <= 1e-14*largest && math.Abs(x)*lengths[j] <= 1e-14*size {
			x = 0
		}
		a.at.beta[j] = min(max(x, a.box.Lower[j]), a.box.Upper[j])
	}
}

func (a *activeSet) trace(m *monitor) {
	m.trace(func() {
		a.scatter()
		a.at.evaluate(a.loss)
		m.record(a.objective, a.at)
	})
}

// room returns the longest multiple of a move that breaks no constraint, and notes the one
// that stops it.
func (a *activeSet) room(move []float64) float64 {
	room, lengths, size := math.Inf(1), a.loss.Noise().Length, 0.0
	for k, j := range a.face.features {
		size = math.Hypot(size, move[k]*lengths[j])
	}
	// consider shortens the room to where one constraint meets its limit. It ignores a rate below noise,
	// which is the rounding error of a rate that the held rows make zero.
	consider := func(constraint int, level, rate, noise, lower, upper float64) {
		limit := upper
		if rate < 0 {
			limit = lower
		}
		if length := max((limit-level)/rate, 0); math.Abs(rate) > noise && length < room {
			room, a.blocker, a.side = length, constraint, math.Copysign(1, rate)
		}
	}
	for k, j := range a.face.features {
		noise := 0.0
		if a.held != nil {
			noise = 1e-14 * size / lengths[j]
		}
		consider(j, a.face.beta[k], move[k], noise, a.box.Lower[j], a.box.Upper[j])
	}
	reduced := make([]float64, a.face.clusters.Len())
	for i, row := range a.rows {
		if a.sides[i] == 0 {
			entries := a.onFace(row)
			a.face.clusters.Gather(reduced, entries)
			consider(len(a.free)+i, kernel.Dot(entries, a.face.beta), kernel.Dot(entries, move), 1e-14*size*length(reduced), row.Lower, row.Upper)
		}
	}
	return room
}

// hold fixes at its limit the constraint that the last move ran into.
func (a *activeSet) hold() {
	j := a.blocker
	if j >= len(a.free) {
		a.sides[j-len(a.free)] = a.side
		return
	}
	a.free[j], a.at.beta[j] = false, a.box.Upper[j]
	if a.side < 0 {
		a.at.beta[j] = a.box.Lower[j]
	}
}

// reranked reports whether the magnitudes have changed order, and with it their slopes.
func (a *activeSet) reranked() bool {
	if a.penalty == nil {
		return false
	}
	a.penalty.Slopes(a.slopes, a.at.beta)
	now := 0.0
	for k, j := range a.face.features {
		now += a.slopes[j] * math.Abs(a.face.beta[k])
	}
	return now < kernel.Dot(a.face.slopes, a.face.beta)*(1-1e-14)
}

// release frees the constraint that holds the objective back most, at the minimum of a face, and returns
// it. It returns noConstraint if none holds it back.
func (a *activeSet) release(m *monitor, end faceResult, isFalse map[int]bool) int {
	if a.held == nil && !slices.Contains(a.free, false) {
		return noConstraint
	}
	a.at.evaluate(a.loss)
	left, noise := slices.Clone(a.at.g), a.loss.Noise()
	// A constraint's pull is the objective's slope along a move off it that changes the predictors by 1. A
	// pull below most may come from rounding, or from what is left to gain on the face.
	most, chosen := design.Margin*end.rounding.Gradient, noConstraint
	if doubt := 2 * math.Sqrt(min(end.excess, 1e-20*a.null)*end.rounding.Variance); doubt <= most || !a.moveToMinimum(m, end, left) {
		most += doubt
	}
	for h, multiplier := range a.multipliers(left) {
		i := a.held[h]
		a.rows[i].AddTo(left, -multiplier)
		pull := -a.sides[i] * multiplier * length(a.reduced[h])
		if constraint := len(a.free) + i; pull > most && a.rows[i].Lower != a.rows[i].Upper && !isFalse[constraint] {
			most, chosen = pull, constraint
		}
	}
	for j, x := range left {
		pull := 0.0
		switch {
		case a.free[j] || isFalse[j] || noise.Length[j] == 0:
		case a.penalty != nil:
			pull = (math.Abs(x) - a.slopes[j]) / noise.Exposure[j]
		case x > 0 && a.at.beta[j] < a.box.Upper[j] || x < 0 && a.at.beta[j] > a.box.Lower[j]:
			pull = math.Abs(x) / noise.Exposure[j]
		}
		if pull > most {
			most, chosen = pull, j
		}
	}
	switch {
	case chosen >= len(a.free):
		a.sides[chosen-len(a.free)] = 0
	case chosen != noConstraint:
		a.free[chosen] = true
		if a.penalty != nil {
			a.keepSign(chosen, left[chosen])
		}
	}
	return chosen
}

// moveToMinimum turns g into the negative gradient at the face's true minimum, to first order, and reports
// whether it could. Rounding keeps large coefficients from that point. On nearly collinear columns the slope
// that this leaves would hide a constraint's pull, which is tiny there however much it holds back.
func (a *activeSet) moveToMinimum(m *monitor, end faceResult, g []float64) bool {
	if end.separated || end.excess > 1e-12*a.null {
		return false
	}
	f := a.face
	step := a.solve(m, f, f.lessSlopes(kernel.Gather(g, f.features)), a.accuracy(f, end.rounding))
	change := make([]float64, len(g))
	if !step.resolved || a.loss.HessianProduct(change, design.Indices(len(g)), f.features, step.move) > 1e-4 {
		return false
	}
	kernel.Axpy(g, -1, change)
	return true
}

// multipliers returns the least-squares multipliers of the held rows for the gradient g. Back substitution
// finds them, because each normal is orthogonal to the rows before its own.
func (a *activeSet) multipliers(g []float64) []float64 {
	onFace, left := make([]float64, len(a.face.features)), make([]float64, a.face.clusters.Len())
	for k, j := range a.face.features {
		onFace[k] = g[j]
	}
	a.face.clusters.Gather(left, onFace)
	multipliers := make([]float64, len(a.held))
	for h, normal := range slices.Backward(a.face.normals) {
		multipliers[h] = kernel.Dot(normal, left) / kernel.Dot(normal, a.reduced[h])
		kernel.Axpy(left, -multipliers[h], a.reduced[h])
	}
	return multipliers
}
