package prox

import (
	"cmp"
	"math"
	"slices"
)

// BalancedOWL is the prox of an OWL norm as a Balanced prox.
//
// Entries of unequal mass need not keep the order of their inputs, so one sort is not
// enough. But for any level, one sort finds the entries whose results lie above it. Each
// set of entries is therefore tried as one cluster, and split at that cluster's level if
// some would rather rise (the decomposition algorithm of Groenevelt 1991).
type BalancedOWL struct {
	weights  []float64
	entries  []massive
	clusters []cluster
	suffix   []float64
}

// massive is an entry of the problem min Σ mass·(x − input/mass)²/2 + t·h(x).
type massive struct {
	index            int
	sign             float64
	input, mass, key float64
}

// cluster is a run of ranks, from first up to end, whose results share one magnitude: the level.
type cluster struct {
	first, end          int
	level, weight, mass float64
}

// NewBalancedOWL returns the prox for weights that pass norms.CheckWeights.
func NewBalancedOWL(weights []float64) *BalancedOWL { return &BalancedOWL{weights: weights} }

// Apply implements Balanced.
func (o *BalancedOWL) Apply(dst, v, balance []float64, t float64) {
	o.entries, o.clusters = o.entries[:0], o.clusters[:0]
	for j, x := range v {
		if input := math.Abs(x) / balance[j]; input > t*o.weights[len(v)-1] {
			o.entries = append(o.entries, massive{j, math.Copysign(1, x), input, 1 / (balance[j] * balance[j]), input})
		}
	}
	o.divide(0, o.positive(t), t)
	o.clusters = slices.DeleteFunc(o.clusters, func(c cluster) bool { return !(c.level > 0) })
	clear(dst)
	for _, c := range o.clusters {
		for _, e := range o.entries[c.first:c.end] {
			dst[e.index] = e.sign * c.level / balance[e.index]
		}
	}
}

// Project sets dst to the projection of v onto the u for which balance∘u lies in the convex
// hull of the weights' permutations, with any signs if signed is set. The weights may then
// be any that do not rise. By Moreau's identity, that is v less a prox.
func (o *BalancedOWL) Project(dst, v, balance []float64, signed bool) {
	o.entries, o.clusters = o.entries[:0], o.clusters[:0]
	for j, x := range v {
		sign := 1.0
		if signed && x < 0 {
			sign = -1
		}
		input := sign * x * balance[j]
		o.entries = append(o.entries, massive{j, sign, input, balance[j] * balance[j], input})
	}
	count := len(v)
	if signed {
		count = o.positive(1)
	}
	o.divide(0, count, 1)
	copy(dst, v)
	for _, c := range o.clusters {
		// The entry of most mass loses most digits to the subtraction, so it takes what the
		// others leave. A lone entry is then exactly its weight.
		part, left := o.entries[c.first:c.end], c.weight
		last := slices.MaxFunc(part, func(a, b massive) int { return cmp.Compare(a.mass, b.mass) })
		for _, e := range part {
			if e.index != last.index {
				x := e.input - c.level*e.mass
				dst[e.index], left = e.sign*x/balance[e.index]+0, left-x
			}
		}
		dst[last.index] = last.sign*left/balance[last.index] + 0 // the sum turns −0 into 0
	}
}

// positive sorts the entries by input, and counts those whose levels are above zero.
func (o *BalancedOWL) positive(t float64) (count int) {
	sortByKey(o.entries)
	gain := 0.0 // the gain since the last entry that was counted
	for i, e := range o.entries {
		gain += e.input - t*o.weights[i]
		if gain > 0 {
			gain, count = 0, i+1
		}
	}
	return count
}

func sortByKey(entries []massive) {
	slices.SortFunc(entries, func(a, b massive) int { return cmp.Or(cmp.Compare(b.key, a.key), a.index-b.index) })
}

// divide appends the clusters of the entries that hold the ranks from first to end.
func (o *BalancedOWL) divide(first, end int, t float64) {
	part, weights := o.entries[first:end], o.weights[first:end]
	if len(part) == 0 || weights[0] == weights[len(part)-1] { // equal weights tie nothing
		for i, e := range part {
			o.clusters = append(o.clusters, cluster{first + i, first + i + 1, (e.input - t*weights[i]) / e.mass, weights[i], e.mass})
		}
		return
	}
	whole, input := cluster{first: first, end: end}, 0.0
	for i, e := range part {
		input, whole.weight, whole.mass = input+e.input, whole.weight+weights[i], whole.mass+e.mass
	}
	whole.level = (input - t*whole.weight) / whole.mass
	for i := range part {
		part[i].key = part[i].input - part[i].mass*whole.level
	}
	sortByKey(part)

	// The gains of all the entries sum to zero, so that of a prefix is also the loss of the
	// rest. The side with less mass has less rounding error.
	o.suffix = sized(o.suffix, len(part)+1)
	o.suffix[len(part)] = 0
	for i, e := range slices.Backward(part) {
		o.suffix[i] = o.suffix[i+1] - (e.key - t*weights[i])
	}
	gain, mass, best, split := 0.0, 0.0, 0.0, 0
	for i, e := range part[:len(part)-1] {
		gain, mass = gain+e.key-t*weights[i], mass+e.mass
		if 2*mass > whole.mass {
			gain = o.suffix[i+1]
		}
		if gain > best {
			best, split = gain, i+1
		}
	}
	if split == 0 {
		o.clusters = append(o.clusters, whole)
		return
	}
	o.divide(first, first+split, t)
	o.divide(first+split, end, t)
}

// Norm implements BalancedNorm.
func (o *BalancedOWL) Norm(pull []float64) (norm float64) {
	clear(pull)
	for _, c := range o.clusters {
		norm += c.weight * c.level
		for _, e := range o.entries[c.first:c.end] {
			pull[e.index] = e.sign * math.Sqrt(e.mass) * c.weight / c.mass
		}
	}
	return norm
}

// Jacobian implements Balanced.
func (o *BalancedOWL) Jacobian(j *Jacobian) {
	j.Reset()
	for _, c := range o.clusters {
		for _, e := range o.entries[c.first:c.end] {
			j.Clusters.Add(e.index, e.sign*math.Sqrt(e.mass/c.mass))
		}
		j.Clusters.Close()
	}
}
