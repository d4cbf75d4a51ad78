package norms

import "math"

// KSupport is the norm whose unit ball is the convex hull of the vectors with at
// most k non-zeros and unit ℓ₂ norm.
type KSupport struct {
	k      int
	sorter Sorter
}

// NewKSupport returns the norm for k ≥ 1.
func NewKSupport(k int) *KSupport { return &KSupport{k: k} }

// Value returns the norm of beta. The largest magnitudes count as in ℓ₂, and the
// rest are spread evenly over what remains of the k places.
func (s *KSupport) Value(beta []float64) float64 {
	ranked := s.sorter.NonZero(beta)
	if len(ranked) <= s.k {
		return length(ranked)
	}
	head, tail := s.k-1, 0.0
	for _, e := range ranked[head:] {
		tail += e.Magnitude
	}
	for head > 0 && ranked[head-1].Magnitude*float64(s.k-head) <= tail {
		head--
		tail += ranked[head].Magnitude
	}
	return math.Hypot(length(ranked[:head]), tail/math.Sqrt(float64(s.k-head)))
}

// Dual returns the greater of floor and the ℓ₂ norm of the k largest entries of g.
func (s *KSupport) Dual(g []float64, floor float64) float64 {
	return max(length(s.sorter.Top(g, s.k)), floor)
}

// Atom sets dst to the point of the unit ball that maximises ⟨g, ·⟩.
func (s *KSupport) Atom(dst, g []float64) {
	top := s.sorter.Top(g, s.k)
	size := length(top)
	clear(dst)
	for _, e := range top {
		dst[e.Index] = g[e.Index] / size
	}
}

// length is the ℓ₂ norm of ranked entries, scaled by the first against overflow.
func length(ranked []Entry) float64 {
	if len(ranked) == 0 {
		return 0
	}
	sum := 0.0
	for _, e := range ranked {
		x := e.Magnitude / ranked[0].Magnitude
		sum += x * x
	}
	return ranked[0].Magnitude * math.Sqrt(sum)
}
