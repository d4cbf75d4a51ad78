package algos

import "owlreg/internal/kernel"

// anderson speeds up a fixed-point iteration s ← s + r(s). It finds the mixture of the last few iterates
// whose residual r would be least, were r linear, and steps from that (Anderson 1965; Walker and Ni 2011).
type anderson struct {
	// changes has the differences between successive residuals, and moves those between successive s + r.
	// The oldest is overwritten first. products has the changes' inner products with each other, and
	// overlaps those with the latest residual.
	changes, moves [][]float64
	products       [andersonMemory][andersonMemory]float64
	overlaps       [andersonMemory]float64
	// seen counts the iterates since the last reset. residual and plain are r and s + r at the last.
	seen            int
	residual, plain []float64

	space kernel.Grid
}

// andersonMemory is how many differences are kept. It is a multiple of four.
const andersonMemory = 8

// reset forgets all iterates. Those to come have the given length.
func (a *anderson) reset(length int) {
	vectors := a.space.Cut(2*andersonMemory+2, length)
	for k := range vectors {
		vectors[k] = vectors[k][:length]
	}
	a.residual, a.plain, a.seen = vectors[0], vectors[1], 0
	a.changes, a.moves = vectors[2:][:andersonMemory], vectors[2+andersonMemory:]
}

// retreat sets s to the plain step from the last iterate, and forgets all iterates.
func (a *anderson) retreat(s []float64) {
	copy(s, a.plain)
	a.seen = 0
}

// advance replaces s, whose residual is r, by the next iterate. It reports false if that is the plain s + r.
func (a *anderson) advance(s, r []float64) (mixed bool) {
	kernel.Axpy(s, 1, r)
	kept := min(a.seen, andersonMemory)
	if kept > 0 {
		a.remember((a.seen-1)%andersonMemory, kept, s, r)
	}
	a.seen++
	copy(a.residual, r)
	copy(a.plain, s)

	shares, ok := a.leastSquares(kept)
	if !ok {
		return false
	}
	sum := kernel.Combination{Dst: s}
	for i, share := range shares[:kept] {
		sum.Add(-share, a.moves[i], 0)
	}
	sum.Flush()
	return true
}

// leastSquares returns the shares of the first kept changes that come nearest to the latest residual. It
// eliminates in place, as the system is too small for the vector kernels. It reports false if there are no
// changes, or one is zero.
func (a *anderson) leastSquares(kept int) (shares [andersonMemory]float64, ok bool) {
	matrix, shares := a.products, a.overlaps
	var inverses [andersonMemory]float64
	for i := range kept {
		pivot := matrix[i][i] + 1e-8*a.products[i][i]
		if !(pivot > 0) {
			return shares, false
		}
		inverses[i] = 1 / pivot
		for k := i + 1; k < kept; k++ {
			factor := matrix[i][k] * inverses[i]
			shares[k] -= factor * shares[i]
			for j := k; j < andersonMemory; j++ {
				matrix[k][j] -= factor * matrix[i][j]
			}
		}
	}
	for i := kept - 1; i >= 0; i-- {
		for k := i + 1; k < kept; k++ {
			shares[i] -= matrix[i][k] * shares[k]
		}
		shares[i] *= inverses[i]
	}
	return shares, kept > 0
}

// remember stores the differences from the last iterate in one of the first kept slots.
func (a *anderson) remember(slot, kept int, plain, r []float64) {
	change, move := a.changes[slot], a.moves[slot]
	copy(change, r)
	kernel.Axpy(change, -1, a.residual)
	copy(move, plain)
	kernel.Axpy(move, -1, a.plain)
	var none [4]float64
	for i := 0; i < kept; i += 4 {
		four := [4][]float64{a.changes[i], a.changes[min(i+1, kept-1)], a.changes[min(i+2, kept-1)], a.changes[min(i+3, kept-1)]}
		kernel.Dot4((*[4]float64)(a.products[slot][i:]), &four, &none, change)
	}
	for i, product := range a.products[slot][:kept] {
		a.products[i][slot] = product
		a.overlaps[i] += product
	}
	a.overlaps[slot] = kernel.Dot(change, r)
}
