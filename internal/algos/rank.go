package algos

import (
	"context"
	"math/rand/v2"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// Rank returns the rank of some features' columns, once the intercept and the unpenalised columns are
// projected out, for a quadratic loss. It counts no higher than most. Columns that differ only in their
// fifteenth digits count once.
//
// If there are too many columns to tell, known is false, and rank is the lesser of most and their number.
// The only error is that of ctx.
func (s *Solver) Rank(ctx context.Context, features []int, most int) (rank int, known bool, err error) {
	n, noise := s.newton(), s.loss.Noise()
	features = slices.DeleteFunc(slices.Clone(features), func(j int) bool { return noise.Length[j] == 0 })
	most = min(most, len(features))
	rounding := n.loss.Rounding(nil, nil)
	sure := n.independent(features[:min(len(features), 2*most, maxClusters)])
	if len(sure) >= most {
		return most, true, nil
	}
	if (most-len(sure))*len(features) > maxRankCells {
		return most, false, nil
	}

	// Each random direction adds one dimension, until what is left of three in a row is flat.
	f, rng := n.newFace(features, make([]float64, len(features)), nil), rand.New(rand.NewPCG(1, 2))
	var more conjugates
	along := make([]float64, len(sure))
	for flats := 0; flats < 3 && len(sure)+len(more.directions) < most; {
		if err := ctx.Err(); err != nil {
			return 0, false, err
		}
		q := make([]float64, len(features))
		for k := range q {
			q[k] = rng.NormFloat64()
		}
		more.remove(q)
		product := n.bend(f, q)
		for range 3 { // each pass removes the rounding error of the last
			for i, k := range sure {
				along[i] = product[k]
			}
			if sure != nil {
				n.factor.Solve(along)
			}
			for i, k := range sure {
				q[k] -= along[i]
			}
			for _, direction := range more.directions {
				kernel.Axpy(q, -kernel.Dot(direction, product), direction)
			}
			product = n.bend(f, q)
		}
		if curve := kernel.Dot(q, product); f.isFlat(q, curve, rounding) {
			flats++
		} else {
			more.add(q, product, curve)
			flats = 0
		}
	}
	return len(sure) + len(more.directions), true, nil
}

// maxRankCells bounds the entries of the directions that Rank keeps.
const maxRankCells = 1 << 24

// independent returns the indices in features of some columns that are independent beyond doubt. It leaves
// the Cholesky factor of their Hessian in n.factor.
func (n *exactNewton) independent(features []int) (places []int) {
	faceOf := func(features []int) *face { return n.newFace(features, make([]float64, len(features)), nil) }
	n.precondition(faceOf(features), design.Rounding{Variance: 1})
	if !n.factored {
		return nil
	}
	// A pivot is the length of what the earlier columns leave of one.
	pivots := make([]float64, len(features))
	for k := range pivots {
		pivots[k] = n.factor.Row(k)[0]
	}
	for _, least := range []float64{0.01, 0.3} {
		var chosen []int
		places = nil
		for k, pivot := range pivots {
			if pivot > least {
				places, chosen = append(places, k), append(chosen, features[k])
			}
		}
		if f := faceOf(chosen); n.isRegular(f, 1e-8) && n.reduce(f) && n.factor.Factor() {
			return places
		}
	}
	return nil
}
