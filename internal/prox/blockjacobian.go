package prox

import (
	"cmp"
	"math"
)

// BlockJacobian builds the derivative of a prox that changes only the lengths of some blocks of its argument.
// Along the blocks' own directions that is the derivative of the new lengths. Across a block it is the
// identity times the ratio of the block's new length to its old one.
type BlockJacobian struct {
	// Members lists the entries of each block.
	Members [][]int
	// OfLengths is the derivative of the new lengths with respect to the old.
	OfLengths Jacobian

	// directions holds a unit vector along each block, in the places of its entries.
	directions []float64
}

// Write sets j to the derivative at v, whose block b was multiplied by ratios[b]. The columns of j's Q are
// orthogonal to each other, although those of one block share its entries.
func (d *BlockJacobian) Write(j *Jacobian, v, ratios []float64) {
	j.Reset()
	d.directions = append(d.directions[:0], make([]float64, len(v))...)
	ofLengths := &d.OfLengths.Clusters
	for _, block := range ofLengths.Members {
		// A block that is zero and yet free to move lies inside a ball, where the derivative is the identity.
		if members := d.Members[block.Index]; len(members) > 0 {
			d.across(j, v, members, math.Sqrt(cmp.Or(ratios[block.Index], 1)))
		}
	}
	first := j.Clusters.Len()
	for k := range ofLengths.Len() {
		before := len(j.Clusters.Members)
		for _, block := range ofLengths.Cluster(k) {
			for _, i := range d.Members[block.Index] {
				j.Clusters.Add(i, block.Weight*d.directions[i])
			}
		}
		if len(j.Clusters.Members) == before {
			j.Clusters.Add(0, 0) // A block with no entries keeps its column, since the dampers count it.
		}
		j.Clusters.Close()
	}
	for _, damper := range d.OfLengths.Dampers {
		unit := j.addDamper(damper.Amount)
		clear(unit[:first])
		copy(unit[first:], damper.Unit)
	}
}

// across adds to j an orthogonal basis, of vectors of the given length, for the moves of some entries of v
// that are orthogonal to v. It sets their directions, and returns their length.
//
// It joins the two halves of the entries by a plane rotation, so the basis of a block of l entries has
// l·log₂l non-zeros in place of l².
func (d *BlockJacobian) across(j *Jacobian, v []float64, entries []int, length float64) float64 {
	if len(entries) == 1 {
		d.directions[entries[0]] = math.Copysign(1, v[entries[0]])
		return math.Abs(v[entries[0]])
	}
	left, right := entries[:len(entries)/2], entries[len(entries)/2:]
	a, b := d.across(j, v, left, length), d.across(j, v, right, length)
	both, cosine, sine := math.Hypot(a, b), 1.0, 0.0
	if both > 0 {
		cosine, sine = a/both, b/both
	}
	for _, i := range left {
		j.Clusters.Add(i, length*sine*d.directions[i])
		d.directions[i] *= cosine
	}
	for _, i := range right {
		j.Clusters.Add(i, -length*cosine*d.directions[i])
		d.directions[i] *= sine
	}
	j.Clusters.Close()
	return both
}
