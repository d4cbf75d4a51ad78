package prox

import (
	"math"
	"slices"
	"sort"

	"owlreg/internal/norms"
)

// KSupport is the prox of t/2 times the squared k-support norm. Apply computes it
// at once. Load, Move and Write try many t for the price of one sort.
//
// The prox is θ·v/(θ + t), with θ = clip(t·(|v|/cut − 1), 0, 1) and the cut
// chosen so that Σθ = k. The head of the ranks, where θ = 1, is divided by 1 + t.
// The body is lowered by the cut. The rest is zero.
type KSupport struct {
	k      int
	sorter norms.Sorter
	v      []float64
	ranked []norms.Entry
	// tails[i] sums the magnitudes from rank i on; squares[i] sums their squares before it.
	tails, squares []float64

	t          float64
	head, body int // the ranks at which the head and the body end
}

// NewKSupport returns the prox for k ≥ 1.
func NewKSupport(k int) *KSupport { return &KSupport{k: k} }

// Apply sets dst to the prox of v.
func (s *KSupport) Apply(dst, v []float64, t float64) {
	s.Load(v)
	s.Move(t)
	s.Write(dst)
}

// Load sorts v.
func (s *KSupport) Load(v []float64) {
	s.v = append(s.v[:0], v...)
	s.ranked = s.sorter.NonZero(v)
	m := len(s.ranked)
	s.tails, s.squares = slices.Grow(s.tails[:0], m+1)[:m+1], slices.Grow(s.squares[:0], m+1)[:m+1]
	s.tails[m], s.squares[0] = 0, 0
	for i, e := range s.ranked {
		s.squares[i+1] = s.squares[i] + e.Magnitude*e.Magnitude
		s.tails[m-1-i] = s.tails[m-i] + s.ranked[m-1-i].Magnitude
	}
}

// Move finds the head and the body for t ≥ 0, by bisection over the breakpoints of Σθ.
func (s *KSupport) Move(t float64) {
	s.t = t
	m := len(s.ranked)
	switch {
	case m <= s.k:
		s.head, s.body = m, m
	case t == 0:
		s.head, s.body = s.k-1, m
		for s.head > 0 && s.ranked[s.head-1].Magnitude*float64(s.k-s.head) <= s.tails[s.head] {
			s.head--
		}
	default:
		s.head = sort.Search(s.k-1, func(i int) bool {
			top := s.ranked[i].Magnitude
			return s.overfull(top*t/(1+t), top)
		})
		s.body = s.k + sort.Search(m-s.k, func(i int) bool {
			cut := s.ranked[s.k+i].Magnitude
			return s.overfull(cut, cut*(1+t)/t)
		})
	}
}

// overfull reports whether Σθ ≥ k when θ runs from 0 at cut to 1 at top.
func (s *KSupport) overfull(cut, top float64) bool {
	head := sort.Search(len(s.ranked), func(i int) bool { return s.ranked[i].Magnitude < top })
	body := max(head, sort.Search(len(s.ranked), func(i int) bool { return s.ranked[i].Magnitude <= cut }))
	excess := s.tails[head] - s.tails[body] - cut*float64(body-head)
	return s.t*excess >= float64(s.k-head)*cut
}

// share returns k less the size of the head, as places. level is the sum of the body's magnitudes divided
// by places + t·(size of the body), which equals the cut divided by t.
func (s *KSupport) share() (places, level float64) {
	if s.head == s.body {
		return 0, 0
	}
	places = float64(s.k - s.head)
	return places, (s.tails[s.head] - s.tails[s.body]) / (places + s.t*float64(s.body-s.head))
}

// Norm returns the k-support norm of the prox at the current t.
func (s *KSupport) Norm() float64 {
	places, level := s.share()
	return math.Hypot(math.Sqrt(s.squares[s.head])/(1+s.t), level*math.Sqrt(places))
}

// Write sets dst to the prox at the current t.
func (s *KSupport) Write(dst []float64) {
	clear(dst)
	for _, e := range s.ranked[:s.head] {
		dst[e.Index] = s.v[e.Index] / (1 + s.t)
	}
	if s.head == s.body {
		return
	}
	// Magnitude − cut, arranged so that a large t cancels no digits between ties.
	body, excess := s.ranked[s.head:s.body], 0.0
	least := body[len(body)-1].Magnitude
	for _, e := range body {
		excess += e.Magnitude - least
	}
	places := float64(s.k - s.head)
	base := (least*places - s.t*excess) / (places + s.t*float64(len(body)))
	for _, e := range body {
		if x := e.Magnitude - least + base; x > 0 {
			dst[e.Index] = math.Copysign(x, s.v[e.Index])
		}
	}
}

// Jacobian sets j to the derivative of the last prox.
func (s *KSupport) Jacobian(j *Jacobian) {
	j.Reset()
	weight := 1 / math.Sqrt(1+s.t)
	for i, e := range s.ranked[:s.body] {
		if i == s.head {
			weight = 1
		}
		j.Clusters.Add(e.Index, math.Copysign(weight, s.v[e.Index]))
		j.Clusters.Close()
	}
	if size := float64(s.body - s.head); size > 0 {
		// Raising the whole body raises the cut too.
		places := float64(s.k - s.head)
		unit := j.addDamper(1 - math.Sqrt(places/(places+s.t*size)))
		clear(unit[:s.head])
		for i := s.head; i < s.body; i++ {
			unit[i] = 1 / math.Sqrt(size)
		}
	}
}
