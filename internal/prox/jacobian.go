package prox

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// Jacobian is the derivative of a prox or a projection, in the factored form
// F·Fᵀ with F = Q·S₁·S₂⋯. Q has a column for each magnitude that is free to
// move. Each S = I − amount·u·uᵀ damps the movement along a unit vector u.
type Jacobian struct {
	Clusters design.Clusters
	Dampers  []Damper
}

// Damper is a factor S = I − Amount·Unit·Unitᵀ of a Jacobian.
type Damper struct {
	Unit   []float64
	Amount float64
}

// Reset makes j the zero matrix, and keeps its memory for reuse.
func (j *Jacobian) Reset() {
	j.Clusters.Reset()
	j.Dampers = j.Dampers[:0]
}

// addDamper appends a damper, whose Unit the caller fills.
func (j *Jacobian) addDamper(amount float64) []float64 {
	j.Dampers = slices.Grow(j.Dampers, 1)[:len(j.Dampers)+1]
	d := &j.Dampers[len(j.Dampers)-1]
	d.Unit, d.Amount = slices.Grow(d.Unit[:0], j.Clusters.Len())[:j.Clusters.Len()], amount
	return d.Unit
}

// Confine restricts the movement to the plane with the given normal. This turns
// the Jacobian of a prox into that of the projection with the same result.
func (j *Jacobian) Confine(normal []float64) {
	unit := j.addDamper(0)
	j.Gather(unit, normal)
	// Of a plane that holds the movement already, only rounding error is left.
	if square := kernel.Dot(unit, unit); square > 1e-20*kernel.Dot(normal, normal) {
		kernel.Scale(unit, 1/math.Sqrt(square))
		j.Dampers[len(j.Dampers)-1].Amount = 1
	} else {
		j.Dampers = j.Dampers[:len(j.Dampers)-1]
	}
}

// Pin removes the clusters that have a fixed member, so that they cannot move. It does nothing if there
// are dampers.
func (j *Jacobian) Pin(fixed func(index int) bool) {
	if len(j.Dampers) > 0 {
		return
	}
	all, start := j.Clusters, 0
	j.Clusters.Reset() // it is rewritten in place
	for _, end := range all.Ends {
		members := all.Members[start:end]
		start = end
		if !slices.ContainsFunc(members, func(m design.Member) bool { return fixed(m.Index) }) {
			j.Clusters.Members = append(j.Clusters.Members, members...)
			j.Clusters.Close()
		}
	}
}

func (j *Jacobian) set(other *Jacobian) {
	j.Reset()
	j.Clusters.Ends, j.Clusters.Members = append(j.Clusters.Ends, other.Clusters.Ends...), append(j.Clusters.Members, other.Clusters.Members...)
	for _, d := range other.Dampers {
		copy(j.addDamper(d.Amount), d.Unit)
	}
}

// Gather sets dst = Fᵀv.
func (j *Jacobian) Gather(dst, v []float64) {
	j.Clusters.Gather(dst, v)
	for _, d := range j.Dampers {
		d.apply(dst)
	}
}

// Spread sets dst = Fc, and overwrites c.
func (j *Jacobian) Spread(dst, c []float64) {
	for _, d := range slices.Backward(j.Dampers) {
		d.apply(c)
	}
	j.Clusters.Spread(dst, c)
}

func (d Damper) apply(c []float64) {
	if d.Amount != 0 {
		kernel.Axpy(c, -d.Amount*kernel.Dot(d.Unit, c), d.Unit)
	}
}

// Identity sets j to the identity matrix of size n.
func (j *Jacobian) Identity(n int) {
	j.Reset()
	for i := range n {
		j.Clusters.Add(i, 1)
		j.Clusters.Close()
	}
}
