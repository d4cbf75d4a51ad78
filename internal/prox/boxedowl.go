package prox

import (
	"cmp"
	"math"
	"slices"
)

// Box is a lower and an upper bound for each feature.
type Box struct{ Lower, Upper []float64 }

// BoxedOWL is the prox of t times an OWL norm, within a Box.
//
// The entries whose magnitudes exceed a level are found by one pass, so the levels at
// which some bound lies are searched by bisection, for all entries at once. Between two
// such levels no bound matters, and pooling adjacent violators ends the work.
type BoxedOWL struct {
	weights []float64
	box     Box
	levels  []float64 // 0, the bounds' magnitudes in rising order, and ∞

	loaded, ranked, spare []boxed
	blocks                []block
	free                  [][2]int // the ranks of each block that no bound holds
	t                     float64
}

// boxed is an entry, seen from the side of zero on which its result lies.
type boxed struct {
	index     int
	sign      float64
	input     float64
	low, high float64
	result    float64
}

// NewBoxedOWL returns the prox for weights that pass norms.CheckWeights.
func NewBoxedOWL(weights []float64, box Box) *BoxedOWL {
	levels := slices.Concat(box.Lower, box.Upper, []float64{0, math.Inf(1)})
	for i, x := range levels {
		levels[i] = math.Abs(x)
	}
	slices.Sort(levels)
	return &BoxedOWL{weights: weights, box: box, levels: slices.Compact(levels)}
}

// Apply sets dst to the prox of v.
func (o *BoxedOWL) Apply(dst, v []float64, t float64) {
	o.Load(v, t)
	o.Move(t)
	o.Write(dst)
}

// Load sorts those entries of v whose result can be non-zero at the strength t or any greater one.
func (o *BoxedOWL) Load(v []float64, t float64) {
	o.loaded = o.loaded[:0]
	least := t * o.weights[len(v)-1]
	for j, x := range v {
		lower, upper := o.box.Lower[j], o.box.Upper[j]
		e := boxed{index: j, sign: 1, input: x, low: max(lower, 0), high: upper}
		if upper < 0 || lower <= 0 && x < 0 {
			e = boxed{index: j, sign: -1, input: -x, low: max(-upper, 0), high: -lower}
		}
		if e.low > 0 || e.high > 0 && e.input > least {
			o.loaded = append(o.loaded, e)
		}
	}
	slices.SortFunc(o.loaded, func(a, b boxed) int { return cmp.Compare(b.input, a.input) })
}

// Move finds the prox at t, and returns its norm.
func (o *BoxedOWL) Move(t float64) (norm float64) {
	o.t, o.ranked, o.free = t, append(o.ranked[:0], o.loaded...), o.free[:0]
	o.divide(0, len(o.ranked), o.levels)
	for rank := range o.ranked {
		norm += o.weights[rank] * o.ranked[rank].result
	}
	return norm
}

// divide ranks the entries from first to end, which are sorted by input, and whose
// results lie between the first and the last of some levels.
func (o *BoxedOWL) divide(first, end int, levels []float64) {
	part, bottom, top := o.ranked[first:end], levels[0], levels[len(levels)-1]
	if !slices.ContainsFunc(part, func(e boxed) bool { return e.low > bottom && e.low < top || e.high < top }) || len(levels) == 2 {
		o.pool(first, end, bottom, top)
		return
	}
	middle := len(levels) / 2
	level, rank := levels[middle], first
	for i := range part {
		if part[i].low > level {
			rank++
		}
	}
	// Of those that have the choice, the run that gains most by it goes above the level.
	gain, best, run := 0.0, 0.0, 0
	for i := range part {
		if e := &part[i]; e.low <= level && level < e.high {
			gain += e.input - level - o.t*o.weights[rank]
			if gain > best {
				best, run = gain, i+1
			}
			rank++
		}
	}
	split := first + o.promote(part, func(i int) bool { return part[i].low > level || i < run && level < part[i].high })
	o.divide(first, split, levels[middle:])
	o.divide(split, end, levels[:middle+1])
}

// promote moves the chosen entries before the others, keeps both in order, and counts them.
func (o *BoxedOWL) promote(part []boxed, chosen func(i int) bool) (count int) {
	o.spare = o.spare[:0]
	for i := range part {
		if chosen(i) {
			part[count] = part[i]
			count++
		} else {
			o.spare = append(o.spare, part[i])
		}
	}
	copy(part[count:], o.spare)
	return count
}

// pool solves for entries that have no bound strictly between two levels.
func (o *BoxedOWL) pool(first, end int, bottom, top float64) {
	part := o.ranked[first:end]
	held := o.promote(part, func(i int) bool { return part[i].low >= top })
	for i := range held {
		part[i].result = top
	}
	o.blocks = slices.Grow(o.blocks[:0], len(part))[:len(part)]
	count, rank := 0, first+held
	for i := rank; i < end; i++ {
		count = pool(o.blocks, count, o.ranked[i].input-o.t*o.weights[i], 0, 1)
	}
	for _, b := range o.blocks[:count] {
		result, next := min(max(b.excess/b.count, bottom), top), rank+int(b.count)
		if result > bottom && result < top {
			o.free = append(o.free, [2]int{rank, next})
		}
		for ; rank < next; rank++ {
			o.ranked[rank].result = result
		}
	}
}

// Write sets dst to the prox at the current t.
func (o *BoxedOWL) Write(dst []float64) {
	clear(dst)
	for _, e := range o.ranked {
		if e.result != 0 {
			dst[e.index] = e.sign * e.result
		}
	}
}

// Jacobian sets j to the derivative of the last prox, which averages each free block.
func (o *BoxedOWL) Jacobian(j *Jacobian) {
	j.Reset()
	for _, ranks := range o.free {
		weight := 1 / math.Sqrt(float64(ranks[1]-ranks[0]))
		for _, e := range o.ranked[ranks[0]:ranks[1]] {
			j.Clusters.Add(e.index, e.sign*weight)
		}
		j.Clusters.Close()
	}
}

// Multipliers sets dst to the multipliers of the bounds other than 0. Each is the input less the result,
// less t times a subgradient of the norm. A cluster's weights are shared out as evenly as the multipliers'
// signs allow, which gives a subgradient if any sharing does.
func (o *BoxedOWL) Multipliers(dst []float64) {
	clear(dst)
	share := func(e boxed, even float64) float64 {
		excess := e.input - e.result
		if e.result == e.high && even < excess || e.result == e.low && even > excess {
			return even
		}
		return excess
	}
	for first, end := 0, 0; first < len(o.ranked) && o.ranked[first].result > 0; first = end {
		total, held := 0.0, false
		for ; end < len(o.ranked) && o.ranked[end].result == o.ranked[first].result; end++ {
			e := &o.ranked[end]
			total, held = total+o.t*o.weights[end], held || e.result == e.low || e.result == e.high
		}
		low, high := o.t*o.weights[end-1], o.t*o.weights[first]
		for step := 0; held && step < 60 && low < high; step++ {
			even, sum := (low+high)/2, 0.0
			for _, e := range o.ranked[first:end] {
				sum += share(e, even)
			}
			if sum < total {
				low = even
			} else {
				high = even
			}
		}
		for _, e := range o.ranked[first:end] {
			dst[e.index] = e.sign * (e.input - e.result - share(e, high))
		}
	}
}
