package algos

import "owlreg/internal/kernel"

// waypointRatio is the factor by which α falls from one waypoint to the next.
const waypointRatio = 0.8

// waypoint returns a strength to pass through on the way to a distant target.
// A few loose solves cost less than the working set that one leap would need.
func (a *auto) waypoint(target float64) (strength float64, ok bool) {
	if _, convex := a.penalty.(Convex); !convex {
		return 0, false // a detour could raise the objective
	}
	if _, ball := a.penalty.(Ball); ball {
		strength = a.nextRadius()
		return strength, strength > a.reached && target > strength+0.2*(strength-a.reached)
	}
	strength = a.reached * waypointRatio
	if a.solutions == 0 {
		strength, _ = a.AlphaMax()
	}
	return strength, target > 0 && target < 0.95*strength
}

// nextRadius returns the radius at which the constraint's multiplier, ⟨g, β⟩/radius, should have fallen by
// waypointRatio. It returns 0 once the constraint is slack.
func (a *auto) nextRadius() float64 {
	switch {
	case a.reached == 0:
		radius, _ := a.AlphaMax()
		return radius
	case a.penalty.Gauge(a.at.beta) < 0.99*a.reached:
		return 0
	case a.earlier == 0:
		return 2 * a.reached
	}
	now, then := a.at.inner()/a.reached, a.before.inner()/a.earlier
	return a.reached + min(a.reached, (1-waypointRatio)*(a.reached-a.earlier)*now/(then-now))
}

// predict extends the line through the last two solutions to the current strength. An OWL path of the
// squared loss is piecewise linear, so this is exact between kinks.
func (a *auto) predict() *point {
	if a.at.rough {
		a.loss.(Sketched).RemoveSlack(a.at.g)
	}
	stretch := (a.strength - a.reached) / (a.reached - a.earlier)
	a.guessed = a.solutions == 2 && stretch > 0 && stretch < 3
	guess, span := &a.at, 0.0
	if a.guessed {
		guess = &a.guess
		guess.extend(&a.at, &a.before, stretch)
	}
	if a.guessed && a.glm != nil && a.glm.evaluationsDominate() {
		span = (a.strength - a.reached) * (a.strength - a.earlier)
		guess = a.bend(span)
	}
	a.before.set(&a.at)
	a.earlier, a.reached, a.solutions, a.span = a.reached, a.strength, min(a.solutions+1, 2), span
	return guess
}

// bend turns the guess on a line into one on the parabola through the last three solutions, which follows
// the smooth turn that another loss gives the path. A line misses a parabola in proportion to its span: the
// product of the distances from its two strengths.
func (a *auto) bend(span float64) *point {
	a.bent.set(&a.guess)
	if a.span != 0 {
		kernel.AddDifference(a.bent.beta, a.bent.beta, span/a.span, a.at.beta, a.line.beta)
		kernel.AddDifference(a.bent.g, a.bent.g, span/a.span, a.at.g, a.line.g)
	}
	a.line.set(&a.guess)
	return &a.bent
}
