package prox

import (
	"math"
	"slices"
)

// Stepper is a prox or a projection that ignores signs.
type Stepper interface {
	// Step sets dst to argmin ½‖x − v‖² + t·h(x).
	Step(dst, v []float64, t float64)
	// Jacobian is the derivative of the last Step.
	Jacobian(j *Jacobian)
}

// Boxer is a Stepper that can meet bounds by itself.
type Boxer interface {
	InBox(box Box) BoxedStepper
}

// BoxedStepper is a Stepper within a Box.
type BoxedStepper interface {
	Stepper
	// Multipliers sets dst to the multipliers of the bounds in the last Step, except for bounds of 0.
	Multipliers(dst []float64)
}

// Within confines a Stepper to a Region. With a multiplier y for each of the rows
// B, its result is
//
//	x(y) = Step(Clip(v − Bᵀy)),
//
// at the y that minimises the dual. That is convex, and its gradient is the rows'
// residuals, so an active-set Newton method with a trust region finds it. Every
// x(y) has the Stepper's exact zeros and clusters.
type Within struct {
	region *Region
	// prices has the multiplier over the step size, y/t, for each row of the whole region, by ID. The next
	// Step starts from them.
	prices []float64
	// struggles counts the searches for multipliers that did not reach full accuracy. It is shared as prices is.
	struggles *int

	// given is the Stepper of the last Step. If it can meet the bounds itself, stepper is its version
	// within the box, and rows leaves the bounds out.
	given, stepper Stepper
	boxed          BoxedStepper
	rows           []Row

	v           []float64
	t           float64
	size        float64 // the size of the numbers whose rounding the residuals carry
	at, trial   dualPoint
	jacobian    Jacobian // the Stepper's Jacobian at the current multipliers
	newton      dualNewton
	input, move []float64
}

// NewWithin returns a Within for a region of all the features.
func NewWithin(region *Region) *Within {
	return &Within{region: region, prices: make([]float64, len(region.Rows)), struggles: new(int)}
}

// On returns a Within for a restriction of w's region to some features. It shares w's multipliers.
func (w *Within) On(part *Region) *Within {
	return &Within{region: part, prices: w.prices, struggles: w.struggles}
}

// Struggles counts the searches for multipliers that rounding has kept from ending. Each takes hundreds of times as
// long as one that ends.
func (w *Within) Struggles() int { return *w.struggles }

// Step sets dst to the Step of v within the region. It reports false if the rows
// could not be met; Conflict then names them.
func (w *Within) Step(s Stepper, dst, v []float64, t float64) bool {
	if s != w.given {
		w.adopt(s)
	}
	rows := w.rows
	w.t = t
	if len(w.prices) == 0 {
		w.input = append(w.input[:0], v...)
		w.region.Clip(w.input)
		s.Step(dst, w.input, t)
		return true
	}
	w.v, w.at.y = append(w.v[:0], v...), sized(w.at.y, len(rows))
	for i := range rows {
		w.at.y[i] = t * w.prices[rows[i].ID] * rows[i].unit
	}
	warm, met := largest(w.at.y) > 0, w.solve()
	if warm && largest(w.at.y) > 1e6*largest(w.v) {
		// Multipliers of rows that depend on each other can drift apart until they drown v.
		drifted := slices.Clone(w.at.y)
		clear(w.at.y)
		met = w.solve()
		if !met || largest(w.at.y) > largest(drifted)/2 {
			copy(w.at.y, drifted) // they were needed
			met = w.solve()
		}
	}
	for i := range rows {
		if met && t > 0 {
			w.prices[rows[i].ID] = w.at.y[i] / rows[i].unit / t
		}
	}
	for j, x := range w.at.x {
		dst[j] = x
		if len(rows) > 0 && math.Abs(x) <= 10*rounding*w.size {
			dst[j] = 0 // a row such as a = b has no other way to reach zero
		}
	}
	return met
}

func (w *Within) adopt(s Stepper) {
	w.given, w.stepper, w.boxed, w.rows = s, s, nil, w.region.Rows
	if boxer, ok := s.(Boxer); ok && slices.ContainsFunc(w.rows, func(row Row) bool { return row.bound }) {
		box, others := w.region.Split()
		w.boxed = boxer.InBox(box)
		w.stepper, w.rows = w.boxed, others
	}
}

// Jacobian sets j to the derivative of the last Step: the Stepper's, confined to the
// rows that hold it back.
func (w *Within) Jacobian(j *Jacobian) {
	rows := w.rows
	if len(w.prices) == 0 {
		w.differentiate(j)
		return
	}
	j.set(&w.jacobian)
	normal, simple := sized(w.newton.spread, len(w.v)), len(j.Dampers) == 0
	clear(normal)
	for i, y := range w.at.y {
		if y != 0 && len(rows[i].Index) == 1 {
			normal[rows[i].Index[0]] = 1
		}
	}
	j.Pin(func(i int) bool { return normal[i] != 0 })
	for i, y := range w.at.y {
		if row := &rows[i]; (y != 0 || row.Lower == row.Upper) && (len(row.Index) > 1 || !simple) {
			clear(normal)
			row.AddTo(normal, 1)
			j.Confine(normal)
		}
	}
	w.newton.spread = normal
}

// Discount subtracts from g the pull Bᵀy/t of the last Step's multipliers, and zeroes the entries of a
// forbidden sign. It returns the largest ⟨Bᵀy/t, x⟩ over the region. For every x there, the product with
// the old g is at most that value plus the product with the new g.
func (w *Within) Discount(g []float64) (support float64) {
	if w.boxed != nil && w.t > 0 {
		w.boxed.Multipliers(w.input)
		for _, row := range w.region.Rows {
			if row.bound {
				w.prices[row.ID] = w.input[row.Index[0]] / w.t
			}
		}
	}
	for i := range w.region.Rows {
		row := &w.region.Rows[i]
		price := w.prices[row.ID] * row.unit
		if price > 0 {
			support += price * row.Upper
		} else if price < 0 {
			support += price * row.Lower
		}
		row.AddTo(g, -price)
	}
	w.region.Clip(g)
	return support
}

// Active returns the number of rows that had a non-zero multiplier in the last Step.
func (w *Within) Active() (count int) {
	for _, y := range w.at.y {
		if y != 0 {
			count++
		}
	}
	return count
}

// Conflict lists, after a failed Step, the rows whose multipliers ran away.
func (w *Within) Conflict() (ids []int) {
	most := largest(w.at.y)
	for i, y := range w.at.y {
		if math.Abs(y) > 1e-6*most {
			ids = append(ids, w.rows[i].ID)
		}
	}
	return ids
}

// sized returns a vector of n arbitrary values, in v's storage if that has room.
func sized(v []float64, n int) []float64 { return slices.Grow(v[:0], n)[:n] }

func largest(v []float64) (most float64) {
	for _, x := range v {
		x = math.Abs(x)
		if x > most {
			most = x
		}
	}
	return most
}
