package oracle

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Slab is the constraint Lower ≤ ⟨Normal, x⟩ ≤ Upper.
type Slab struct {
	Normal       []float64
	Lower, Upper float64
}

// Entries lists the non-zeros of the normal.
func (s Slab) Entries() (index []int, values []float64) {
	for j, a := range s.Normal {
		if a != 0 {
			index, values = append(index, j), append(values, a)
		}
	}
	return index, values
}

func (s Slab) project(x []float64) {
	at := Dot(s.Normal, x)
	step := (min(max(at, s.Lower), s.Upper) - at) / Dot(s.Normal, s.Normal)
	for j, a := range s.Normal {
		x[j] += step * a
	}
}

// Polyhedron is the intersection of some slabs.
type Polyhedron []Slab

// Miss returns the greatest distance from x to one of the slabs.
func (p Polyhedron) Miss(x []float64) (miss float64) {
	for _, slab := range p {
		near := slices.Clone(x)
		slab.project(near)
		miss = max(miss, Distance(near, x))
	}
	return miss
}

// Prox returns the prox at v of a function plus the polyhedron's indicator, given the
// function's own, by Dykstra's method.
func (p Polyhedron) Prox(prox func(x []float64), v []float64) []float64 {
	steps := []func([]float64){prox}
	for _, slab := range p {
		steps = append(steps, slab.project)
	}
	x, memory := slices.Clone(v), make([][]float64, len(steps))
	for round, moved := 0, 1.0; round < 200_000 && moved > 1e-12; round++ {
		moved = 0
		for k, step := range steps {
			before := x
			if memory[k] != nil {
				before = Minus(x, memory[k])
			}
			next := slices.Clone(before)
			step(next)
			moved, x, memory[k] = moved+Distance(next, x), next, Minus(next, before)
		}
	}
	return x
}

// RandomPolyhedron returns a polyhedron that contains the point inside, often on its boundary. It may have
// limits on signs, bounds, a sum, an ordering, random rows, and a repeated row.
func RandomPolyhedron(rng *rand.Rand, inside []float64) (p Polyhedron) {
	size, inf := len(inside), math.Inf(1)
	add := func(normal []float64, below, above float64) {
		at := Dot(normal, inside)
		p = append(p, Slab{normal, at - below, at + above})
	}
	unit := func(j int) []float64 {
		normal := make([]float64, size)
		normal[j] = 1
		return normal
	}
	slack := func() float64 { return []float64{0, inf, inf, rng.Float64()}[rng.IntN(4)] }
	for p == nil {
		if share := rng.Float64(); rng.IntN(2) == 0 {
			for j, x := range inside {
				if rng.Float64() < share && x >= 0 {
					add(unit(j), x, []float64{inf, rng.Float64()}[rng.IntN(2)])
				} else if rng.Float64() < share {
					add(unit(j), 0.1+rng.Float64(), slack())
				}
			}
		}
		if rng.IntN(2) == 0 {
			add(slices.Repeat([]float64{1}, size), 0, 0)
		}
		for j := range rng.IntN(2) * rng.IntN(min(size, 12)) {
			add(Minus(unit(j), unit(j+1)), math.Abs(inside[j]-inside[j+1]), inf)
		}
		for range rng.IntN(2) * rng.IntN(4) {
			add(Normal(rng, size), slack(), slack())
		}
	}
	if rng.IntN(4) == 0 {
		p = append(p, p[len(p)-1])
	}
	return p
}

// Inside returns zero, or a sparse point with ties, for a RandomPolyhedron to hold.
func Inside(rng *rand.Rand, p int) []float64 {
	x := make([]float64, p)
	for range rng.IntN(2) * rng.IntN(6) {
		x[rng.IntN(p)] = float64(rng.IntN(4)-1) / 4
	}
	return x
}
