package algos

import (
	"context"
	"errors"
	"math"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// Refitter minimises a loss with no penalty, over the magnitudes of given clusters.
// It keeps its working set from one call to the next.
type Refitter struct {
	loss   Screened
	set    *design.WorkingSet
	null   float64
	groups design.Groups
	factor kernel.Cholesky
}

// Refitter returns a Refitter of the solver's loss.
func (s *Solver) Refitter() *Refitter {
	return &Refitter{loss: s.loss, set: s.loss.WorkingSet(), null: s.empty.loss}
}

// ErrTooManyClusters reports a refit whose system would not fit in memory.
var ErrTooManyClusters = errors.New("the model has too many clusters to refit without the penalty")

// Refit takes the non-zero values of some features, with their clusters, counted
// from 1. It returns new values, which are equal in magnitude, and keep their
// relative signs, within each cluster. If those are not unique they are the nearest.
//
// If the classes are separable no minimum exists. Refit then reports false, and
// stops where the loss has fallen to floor times that of the empty model.
func (r *Refitter) Refit(ctx context.Context, features []int, values []float64, clusters []int, floor float64) (out []float64, finite bool, err error) {
	places := r.arrange(features, values, clusters)
	if tooLarge(r.set, &r.groups) {
		return nil, false, ErrTooManyClusters
	}
	var at, next point
	at.resize(len(values))
	next.resize(len(values))
	for k, place := range places {
		at.beta[place] = values[k]
	}
	at.loss = r.loss.EvaluateOn(r.set.Features(), at.beta, at.g)
	// Newton's method needs a handful of steps, unless it is running off to infinity.
	for steps := 0; steps < 25 && at.loss >= floor*r.null && !finite; steps++ {
		if err := ctx.Err(); err != nil {
			return nil, false, err
		}
		finite = !r.step(&at, &next, steps == 0)
	}
	_, curved := r.loss.(Curved)
	out = make([]float64, len(values))
	for k, place := range places {
		out[k] = at.beta[place]
	}
	return out, finite || !curved || len(values) == 0, nil
}

// arrange makes the features the working set, and groups them. It returns each
// one's place in the set.
func (r *Refitter) arrange(features []int, values []float64, clusters []int) (places []int) {
	wanted := make(map[int]int, len(features))
	for k, f := range features {
		wanted[f] = k
	}
	var remove, add []int
	present := make([]bool, len(features))
	for place, f := range r.set.Features() {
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
	r.set.Change(remove, add)

	places = make([]int, len(features))
	members := make([][]int, len(features)+1)
	for place, f := range r.set.Features() {
		k := wanted[f]
		places[k], members[clusters[k]] = place, append(members[clusters[k]], k)
	}
	r.groups.Reset()
	for _, cluster := range members {
		for _, k := range cluster {
			r.groups.Add(places[k], math.Copysign(1, values[k]))
		}
		if len(cluster) > 0 {
			r.groups.Close()
		}
	}
	return places
}

// step takes a Newton step from at, and reports whether there was anything to gain.
func (r *Refitter) step(at, next *point, first bool) bool {
	if curved, ok := r.loss.(Curved); ok || first {
		if ok {
			r.set.SetMetric(curved.Metric())
		}
		// A little ridge survives rank loss. It biases nothing, as the steps are repeated.
		for ridge, done := 1e-10, false; !done && ridge < 1; ridge *= 1000 {
			r.set.Reduce(&r.factor, &r.groups)
			for k := range r.groups.Len() {
				r.factor.Row(k)[0] += ridge*math.Abs(r.factor.Row(k)[0]) + 1e-200
			}
			done = r.factor.Factor()
		}
	}
	reduced, move := make([]float64, r.groups.Len()), make([]float64, len(at.beta))
	r.groups.Gather(reduced, at.g)
	r.factor.Solve(reduced)
	r.groups.Spread(move, reduced)
	gain := kernel.Dot(move, at.g) / r.null
	for length := 1.0; gain > 1e-22 && length > 1e-9; length /= 2 {
		copy(next.beta, at.beta)
		kernel.Axpy(next.beta, length, move)
		next.loss = r.loss.EvaluateOn(r.set.Features(), next.beta, next.g)
		if next.loss <= at.loss+1e-14*r.null {
			*at, *next = *next, *at
			return gain > 1e-14
		}
	}
	return false
}
