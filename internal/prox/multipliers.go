package prox

import (
	"math"

	"owlreg/internal/kernel"
)

// dualPoint is a vector of multipliers y, with the primal point x(y) and its residuals.
type dualPoint struct {
	y, x []float64
	// level is Bx, and residual its excess over the limit that each row presses on.
	level, residual []float64
	worst, size     float64 // the largest residual, and the largest entry of the Stepper's input
}

// rounding is the size of a residual, relative to the input, that counts as zero.
const rounding = 4e-15

// solve moves the multipliers to the minimum of the dual, and reports whether the rows are met.
func (w *Within) solve() bool {
	w.evaluate(&w.at)
	first := max(largest(w.v), w.at.size)
	w.size = first
	radius, best, idle := 4*max(w.size, w.at.worst), w.at.worst, 0
	for range 200 + 5*len(w.rows) {
		w.differentiate(&w.jacobian)
		if w.at.worst <= rounding*w.size || idle > 0 && w.at.worst <= 100*rounding*w.size {
			return true
		}
		if radius > 1e13*max(w.size, w.at.worst) || radius == 0 {
			break // the dual falls without end
		}
		radius = w.advance(radius, best)
		w.size = max(first, w.at.size)
		idle++
		if w.at.worst < best/2 {
			best, idle = w.at.worst, 0
		}
	}
	*w.struggles++
	return w.at.worst <= 1e-11*w.size
}

func (w *Within) evaluate(p *dualPoint) {
	rows := w.rows
	w.input = append(w.input[:0], w.v...)
	for i, y := range p.y {
		if y != 0 {
			rows[i].AddTo(w.input, -y)
		}
	}
	if w.boxed == nil {
		w.region.Clip(w.input)
	}
	p.x, p.level, p.residual = sized(p.x, len(w.v)), sized(p.level, len(rows)), sized(p.residual, len(rows))
	w.stepper.Step(p.x, w.input, w.t)
	for i, y := range p.y {
		row := &rows[i]
		level := row.Dot(p.x)
		p.level[i] = level
		switch {
		case y > 0 || y == 0 && level > row.Upper:
			p.residual[i] = level - row.Upper
		case y < 0 || level < row.Lower:
			p.residual[i] = level - row.Lower
		default:
			p.residual[i] = 0
		}
	}
	p.worst, p.size = largest(p.residual), largest(w.input)
}

// differentiate sets j to the derivative of the last x(y) in v. Only an identity
// can move an entry that was clipped.
func (w *Within) differentiate(j *Jacobian) {
	w.stepper.Jacobian(j)
	if w.boxed == nil {
		j.Pin(func(i int) bool { return w.region.Signs[i] != 0 && w.input[i] == 0 })
	}
}

// advance moves the multipliers by at most the radius, and returns the next radius.
// best is the least residual so far.
func (w *Within) advance(radius, best float64) float64 {
	d := w.newton.direction(w, radius)
	w.move = sized(w.move, len(d))
	// A multiplier stops at zero. Stopping many at once is a gamble, but a quick one.
	reach := 1.0
	for i, y := range w.at.y {
		w.move[i] = d[i]
		if y*(y+d[i]) < 0 && w.rows[i].Lower != w.rows[i].Upper {
			w.move[i], reach = -y, min(reach, -y/d[i])
		}
	}
	if reach < 1 {
		if w.try(1) > 0 || w.trial.worst < best/2 {
			w.at, w.trial = w.trial, w.at
			return radius
		}
		for i, y := range w.at.y {
			if w.move[i] == d[i] || -y/d[i] > reach {
				w.move[i] = reach * d[i]
			}
		}
	}
	first, length := kernel.Dot(w.move, w.at.residual), math.Sqrt(kernel.Dot(w.move, w.move))
	if fall := w.try(1); fall < 0 && w.trial.worst >= best/2 {
		// A long radius keeps the next direction along the kink that was just met. A
		// short one would turn it downhill, to zigzag.
		radius = min(radius, max(4*length*w.search(first, fall), 4*w.size))
	} else if fall > first/4 {
		radius = max(radius, 8*length)
	}
	w.at, w.trial = w.trial, w.at
	return radius
}

// try evaluates the trial point y + s·move, and returns the rate at which the dual
// still falls there.
func (w *Within) try(s float64) (fall float64) {
	w.trial.y = append(w.trial.y[:0], w.at.y...)
	for i, d := range w.move {
		w.trial.y[i] += s * d
	}
	w.evaluate(&w.trial)
	for i, d := range w.move {
		fall += d * (w.at.residual[i] + (w.trial.level[i] - w.at.level[i]))
	}
	return fall
}

// search leaves the trial point a little short of the dual's minimum along the move,
// given the rates of fall at its two ends, and returns its share of the move.
func (w *Within) search(first, last float64) (s float64) {
	aim := first / 10
	bracket := Bracket{High: 1, LowSlope: aim - first, HighSlope: aim - last}
	for range 100 {
		s = bracket.Next(1e-3)
		fall := w.try(s)
		if fall >= 0 && fall <= first/2 || w.trial.worst <= rounding*w.size || !(first > 0) {
			break
		}
		bracket.Narrow(s, aim-fall)
	}
	return s
}
