package algos

import (
	"slices"

	"owlreg/internal/kernel"
)

const (
	// Screening inflates each gradient by a margin between these two. A feature too many slows every
	// iteration, so the margin is small while the guesses are good. A feature too few costs a second
	// solve, so the margin grows when they are not.
	leastMargin, mostMargin = 0.003, 0.5
	// idleLimit is how many selections in a row a member may fail before it leaves.
	idleLimit = 6
)

// choose updates the working set from a guess at the solution. A feature is wanted
// if a gradient step would make it non-zero, were its gradient a little larger.
// This is the strong rule, in a form that needs only the penalty's Step. The set grows
// by at most two thirds, and more reports that further features are wanted.
func (a *auto) choose(guess *point, round int) (added int, more bool) {
	members := a.set.Features()
	room := max(2*len(members)/3, 200)
	a.tryStep(guess, a.margin*float64(1+round), round)

	a.remove, a.add = a.remove[:0], a.add[:0]
	for k, j := range members {
		switch {
		case a.trial[j] != 0 || a.at.beta[j] != 0:
			a.idle[j] = 1
		case round > 0: // within one solve the set only grows, so the solve ends
		case a.idle[j] >= idleLimit:
			a.idle[j], a.remove = 0, append(a.remove, k)
		default:
			a.idle[j]++
		}
		a.trial[j] = 0
	}
	a.add = kernel.AppendNonZeros(a.add, a.trial)
	for _, j := range a.add {
		a.trial[j] = guess.g[j]
	}
	if len(a.add) > room {
		a.add, more = a.add[:0], true
		for _, e := range a.sorter.Top(a.trial, room) {
			a.add = append(a.add, e.Index)
		}
	}
	a.admit()
	a.set.Change(a.remove, a.add)
	if round == 0 {
		a.margin = max(0.9*a.margin, leastMargin)
	} else if round == 1 && len(a.add) > 0 && a.guessed && !a.isCrowded() {
		a.margin = min(2*a.margin, mostMargin)
	}
	if a.at.rough {
		a.loss.(Sketched).ExactGradientOn(a.at.g, a.add)
	}
	return len(a.add), more
}

// isCrowded reports whether so many members of the working set are zero that more would cost more than they spare.
func (a *auto) isCrowded() bool {
	size := len(a.set.Features())
	return size-kernel.CountAbove(a.at.beta, 0) > 100+size/5
}

// tryStep sets the trial point to a gradient step from the guess, with the gradient of each zero inflated by a margin.
func (a *auto) tryStep(guess *point, margin float64, round int) {
	t := a.inner.stepSize(a.Solver)
	a.trial = resize(a.trial, len(guess.g))
	copy(a.trial, guess.g)
	hasRows, scale := a.constraints != nil && a.constraints.region.Rows != nil, t
	if !hasRows {
		scale *= 1 + margin
	}
	kernel.Scale(a.trial, scale)
	if hasRows && round == 0 {
		// The margin applies to the part of the gradient that the constraints' multipliers leave to the
		// penalty. Stale multipliers can hide a feature that way, so later rounds use no margin.
		left := slices.Clone(guess.g)
		a.constraints.pricing.Discount(left)
		kernel.Axpy(a.trial, t*margin, left)
	}
	for _, j := range a.set.Features() {
		if a.at.beta[j] != 0 {
			a.trial[j] = guess.beta[j] + t*guess.g[j]
		}
	}
	if ball, ok := a.penalty.(Ball); ok && round == 0 && !a.guessed {
		a.toBoundary(ball, guess)
	}
	a.objective.Step(a.trial, a.trial, t)
	a.wantWholeBlocks()
}

// nearlyWanted lists the features that a gradient step from the current point would make non-zero, were the
// gradient g, or a little more. The list is valid until the next selection.
func (a *auto) nearlyWanted(g []float64) []int {
	a.tryStep(&point{beta: a.at.beta, g: g}, 2*a.margin, 1)
	a.add = kernel.AppendNonZeros(a.add[:0], a.trial)
	return a.add
}

// wantWholeBlocks makes the trial point non-zero throughout each block in which it or the current
// solution has a non-zero. The features of a block thus pass and fail every selection together.
func (a *auto) wantWholeBlocks() {
	if a.blocks == nil {
		return
	}
	wanted := make([]bool, len(a.blocks))
	for _, v := range [][]float64{a.trial, a.at.beta} {
		a.add = kernel.AppendNonZeros(a.add[:0], v)
		for _, j := range a.add {
			if b := a.blockOf[j]; b >= 0 {
				wanted[b] = true
			}
		}
	}
	for b, block := range a.blocks {
		for i := 0; wanted[b] && i < len(block); i++ {
			a.trial[block[i]] = 1
		}
	}
}

// admit marks the features in a.add as members of the working set, and extends that list to
// whole blocks.
func (a *auto) admit() {
	if a.blocks == nil {
		for _, j := range a.add {
			a.idle[j] = 1
		}
		return
	}
	asked := slices.Clone(a.add)
	a.add = a.add[:0]
	for k, j := range asked {
		block := asked[k : k+1]
		if b := a.blockOf[j]; b >= 0 && a.idle[j] == 0 {
			block = a.blocks[b]
		}
		for _, member := range block {
			if a.idle[member] == 0 {
				a.add, a.idle[member] = append(a.add, member), 1
			}
		}
	}
}

// indexBlocks returns the index of each feature's block, or −1 if it is in none. It returns nil if there are no
// blocks.
func indexBlocks(blocks [][]int, features int) []int32 {
	if blocks == nil {
		return nil
	}
	blockOf := slices.Repeat([]int32{-1}, features)
	for b, block := range blocks {
		for _, j := range block {
			blockOf[j] = int32(b)
		}
	}
	return blockOf
}

// toBoundary moves the trial point as if the guess lay on the ball's boundary. From
// inside a ball that has just grown, a step would want every feature.
func (a *auto) toBoundary(ball Ball, guess *point) {
	if norm := ball.Gauge(guess.beta); norm > 0 {
		kernel.Axpy(a.trial, max(a.strength/norm-1, 0), guess.beta)
		return
	}
	vertex := make([]float64, len(a.trial))
	ball.Vertex(vertex, guess.g)
	kernel.Axpy(a.trial, 1, vertex)
}
