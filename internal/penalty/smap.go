package penalty

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/algos"
	"owlreg/internal/norms"
	"owlreg/internal/prox"
)

// smap is the penalty α·Σ w[i]·|β|↓[i], where |β|↓ is the magnitudes from the largest down. Its weights
// rise, so it is not convex.
type smap struct {
	exchangeable
	weights []float64
	alpha   float64
	prox    *prox.SMAP
	sum     *norms.OWL // only its Value is valid for weights that rise
	sorter  norms.Sorter
}

func smapWeights(s Spec, rows, features int) []float64 {
	w := oscarWeights(s, rows, features)
	slices.Reverse(w)
	return w
}

func newSMAP(s Spec, rows, features int) algos.NonConvex {
	w := smapWeights(s, rows, features)
	return &smap{weights: w, prox: prox.NewSMAP(w), sum: norms.NewOWL(w)}
}

func (s *smap) SetStrength(alpha float64) { s.alpha = alpha }

func (s *smap) On([]int) algos.Penalty { return s }

func (s *smap) Gauge(beta []float64) float64 { return s.sum.Value(beta) }

func (s *smap) Value(beta []float64) float64 { return s.alpha * s.sum.Value(beta) }

func (s *smap) Step(dst, v []float64, t float64) { s.prox.Apply(dst, v, t*s.alpha) }

// AlphaMax returns the α at which the first feature enters. If that feature has weight 0, it returns
// roughly the α at which the second does.
func (s *smap) AlphaMax(g []float64, _ float64) (strength float64, empty bool) {
	largest := floats.Norm(g, math.Inf(1))
	if s.weights[0] == 0 {
		return largest / s.weights[1], false
	}
	return largest / s.weights[0], true
}

// Stationarity compares the gradient of each non-zero with the weight of its rank. It compares that of
// every zero with the weight of the next rank, since any of them could take that rank.
func (s *smap) Stationarity(g, beta []float64) float64 {
	ranked, squares := s.sorter.NonZero(beta), 0.0
	for i, e := range ranked {
		excess := g[e.Index] - math.Copysign(s.alpha*s.weights[i], beta[e.Index])
		squares += excess * excess
	}
	for j, x := range beta {
		if x == 0 {
			excess := max(math.Abs(g[j])-s.alpha*s.weights[len(ranked)], 0)
			squares += excess * excess
		}
	}
	return math.Sqrt(squares)
}

func (s *smap) Slopes(dst, beta []float64) {
	ranked := s.sorter.NonZero(beta)
	for j := range dst {
		dst[j] = s.alpha * s.weights[min(len(ranked), len(s.weights)-1)]
	}
	for i, e := range ranked {
		dst[e.Index] = s.alpha * s.weights[i]
	}
}
