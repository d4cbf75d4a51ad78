package norms

import (
	"math"
	"math/bits"
	"slices"

	"owlreg/internal/kernel"
)

// Entry is the magnitude of a vector's element, with its index in the vector.
type Entry struct {
	Magnitude float64
	Index     int
}

// Sorter ranks elements by falling magnitude. It starts from its last order, so
// the iterates of a solver cost it little more than one pass. The slice that a
// method returns is valid until the next call.
type Sorter struct {
	entries, spare []Entry
	counts         []int32
	places         []int
	whole          bool // whether entries ranks every element of the last vector
}

// NonZero ranks all the non-zero elements of v.
func (s *Sorter) NonZero(v []float64) []Entry {
	if !s.reorder(v) {
		s.places = kernel.AppendNonZeros(s.places[:0], v)
		s.entries, s.whole = s.entries[:0], false
		for _, i := range s.places {
			s.entries = append(s.entries, Entry{math.Abs(v[i]), i})
		}
		s.sortMost(v)
	}
	ranked := s.entries
	for len(ranked) > 0 && ranked[len(ranked)-1].Magnitude == 0 {
		ranked = ranked[:len(ranked)-1]
	}
	return ranked
}

// Above ranks the largest elements of v, down to the last rank k with
// |v|↓[k] > scale·w[k]. The rest decide neither a prox nor a dual norm.
func (s *Sorter) Above(v, w []float64, scale float64) []Entry {
	if len(v) == 0 {
		return nil
	}
	if !s.reorder(v) {
		// With m left, no rank that matters has a weight below w[m−1].
		m := len(v)
		for m > 64 {
			before := m
			if m = kernel.CountAbove(v, scale*w[m-1]); 4*m > 3*before {
				break
			}
		}
		if m == 0 {
			s.entries, s.whole = s.entries[:0], false
			return nil
		}
		s.collectFew(v, scale*w[m-1], m)
		s.sortMost(v)
	}
	k := len(s.entries)
	for k > 0 && s.entries[k-1].Magnitude <= scale*w[k-1] {
		k--
	}
	return s.entries[:k]
}

// Top ranks the k largest non-zero elements of v.
func (s *Sorter) Top(v []float64, k int) []Entry {
	var ranked []Entry
	if k > 0 && len(v) >= 8*k {
		s.collect(v, s.floorOfTop(v, k))
		ranked = s.sort()
	} else {
		ranked = s.NonZero(v)
	}
	return ranked[:min(k, len(ranked))]
}

// reorder ranks all of v, starting from the last order. It reports false if there is no such order.
func (s *Sorter) reorder(v []float64) bool {
	if !s.whole || len(v) != len(s.entries) {
		return false
	}
	entries, moves := s.entries, 8*len(v)
	least := uint64(math.MaxUint64)
	for i := range entries {
		e := &entries[i]
		x := math.Float64bits(v[e.Index]) &^ (1 << 63)
		e.Magnitude = math.Float64frombits(x)
		if x <= least || moves < 0 {
			least = x
			continue
		}
		moves -= sink(entries[:i+1])
	}
	if moves < 0 {
		s.sort()
	}
	return true
}

// sortMost sorts the entries collected from v. If they are a good part of v it
// sorts all of v instead, to have an order to start from.
func (s *Sorter) sortMost(v []float64) {
	if len(v) <= 1<<16 && 3*len(s.entries) >= len(v) {
		s.collect(v, -1)
		s.whole = true
	}
	s.sort()
}

// sink moves the last entry to its place among the others, and returns how far.
func sink(entries []Entry) int {
	j := len(entries) - 1
	e := entries[j]
	for ; j > 0 && entries[j-1].Magnitude < e.Magnitude; j-- {
		entries[j] = entries[j-1]
	}
	entries[j] = e
	return len(entries) - 1 - j
}

// floorOfTop returns a value that k magnitudes exceed, and not many more: just
// under the k-th largest of the maxima of 4k interleaved slices of v.
func (s *Sorter) floorOfTop(v []float64, k int) float64 {
	s.entries = slices.Grow(s.entries[:0], 4*k)[:4*k]
	clear(s.entries)
	for part := range slices.Chunk(v, 4*k) {
		maxima := s.entries[:len(part)]
		for i, x := range part {
			maxima[i].Magnitude = math.Float64frombits(max(key(maxima[i]), math.Float64bits(x)&^(1<<63)))
		}
	}
	return math.Nextafter(s.sort()[k-1].Magnitude, 0)
}

func (s *Sorter) collect(v []float64, floor float64) {
	entries, m := slices.Grow(s.entries[:0], len(v))[:len(v)], 0
	for i, x := range v {
		x = math.Abs(x)
		entries[m] = Entry{x, i}
		m += oneIf(x > floor)
	}
	s.entries, s.whole = entries[:m], false
}

// collectFew is collect for at most so many magnitudes above the floor. If those are few, it skips the rest quickly.
func (s *Sorter) collectFew(v []float64, floor float64, most int) {
	if 16*most > len(v) {
		s.collect(v, floor)
		return
	}
	s.entries, s.whole = s.entries[:0], false
	limit := math.Float64bits(floor) << 1
	for i, x := range v {
		if math.Float64bits(x)<<1 > limit {
			s.entries = append(s.entries, Entry{math.Abs(x), i})
		}
	}
}

// oneIf compiles without a branch, which the processor could not predict here.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// key orders magnitudes as integers.
func key(e Entry) uint64 { return math.Float64bits(e.Magnitude) }

// shortRun is the longest run that is left to insertion sort.
const shortRun = 24

func (s *Sorter) sort() []Entry {
	entries := s.entries
	if len(entries) > shortRun {
		s.spare = slices.Grow(s.spare[:0], len(entries))
		s.distribute(entries)
	}
	for i := 1; i < len(entries); i++ {
		if entries[i-1].Magnitude < entries[i].Magnitude {
			sink(entries[:i+1])
		}
	}
	return entries
}

// distribute is a most-significant-digit radix sort whose digit is fitted to the
// range of the keys. It leaves short runs unsorted.
func (s *Sorter) distribute(entries []Entry) {
	low, high := key(entries[0]), key(entries[0])
	for _, e := range entries {
		low, high = min(low, key(e)), max(high, key(e))
	}
	if low == high {
		return
	}
	digit := min(bits.Len(uint(len(entries)))+1, 13)
	shift := uint(max(bits.Len64(high-low)-digit, 0)) & 63
	base, buckets := len(s.counts), int((high-low)>>shift)+1
	s.counts = slices.Grow(s.counts, buckets)[:base+buckets]
	ends := s.counts[base:]
	clear(ends)
	for _, e := range entries {
		ends[(high-key(e))>>shift]++
	}
	var total, fullest int32
	for b, count := range ends {
		ends[b], total, fullest = total, total+count, max(fullest, count)
	}
	spare := s.spare[:len(entries)]
	for _, e := range entries {
		b := (high - key(e)) >> shift
		spare[ends[b]] = e
		ends[b]++
	}
	copy(entries, spare)
	if fullest > shortRun {
		start := int32(0)
		for _, end := range ends {
			if end-start > shortRun {
				s.distribute(entries[start:end])
			}
			start = end
		}
	}
	s.counts = s.counts[:base]
}
