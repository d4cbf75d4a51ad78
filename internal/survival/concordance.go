package survival

import (
	"cmp"
	"math"
	"slices"
)

// Concordance returns Harrell's C: among the pairs of an event and a row that outlives it while at risk, the
// share in which the event has the higher risk score. Equal scores count half, and a pair weighs the product
// of its weights. The standard error is that of the infinitesimal jackknife, with the weights as
// frequencies. It reports false if there is no such pair. The work is O(n log n).
func Concordance(t *Times, weights, scores []float64) (c, se float64, ok bool) {
	pairs := make([]pairWeights, len(scores))
	for _, exits := range t.exits(weights) {
		ok = countPairs(pairs, t, exits, weights, scores) || ok
	}
	// Each pair has been counted from both of its rows.
	var total pairWeights
	for i, own := range pairs {
		total.add(weights[i]/2, own)
	}
	if !ok || !(total.all > 0) {
		return 0, 0, false
	}
	c = min(max(total.concordant/total.all, 0), 1)
	for i, own := range pairs {
		influence := (own.concordant - c*own.all) / total.all
		se += weights[i] * influence * influence
	}
	return c, math.Sqrt(se), true
}

// pairWeights has the weight of some pairs, and that of the concordant ones with half that of the tied.
type pairWeights struct{ all, concordant float64 }

func (p *pairWeights) add(multiple float64, other pairWeights) {
	p.all, p.concordant = p.all+multiple*other.all, p.concordant+multiple*other.concordant
}

// countPairs adds to each row of one stratum the weight of the rows that it is paired with, and reports
// whether there is a pair. It goes back in time, so a row joins the risk set at its stop and leaves at its start.
func countPairs(pairs []pairWeights, t *Times, exits []exit, weights, scores []float64) (found bool) {
	distinct := make([]float64, len(exits))
	for k, e := range exits {
		distinct[k] = scores[e.row]
	}
	slices.Sort(distinct)
	distinct = slices.Compact(distinct)
	type member struct {
		exit
		rank int
	}
	members := make([]member, len(exits))
	for k, e := range exits {
		rank, _ := slices.BinarySearch(distinct, scores[e.row])
		members[len(exits)-1-k] = member{e, min(rank, len(distinct)-1)}
	}
	leaving := slices.Clone(members)
	if t.Start != nil {
		slices.SortStableFunc(leaving, func(a, b member) int { return cmp.Compare(t.Start[b.row], t.Start[a.row]) })
	}

	// A survivor's pairs are the events that have passed when it leaves, less those that had when it joined.
	atRisk, passed, count := newRankSums(len(distinct)), newRankSums(len(distinct)), 0
	move := func(m member, sign int) {
		events := passed.below(m.rank)
		events.concordant = events.all - events.concordant
		pairs[m.row].add(-float64(sign), events)
		atRisk.add(m.rank, float64(sign)*weights[m.row])
		count += sign
	}
	for len(members) > 0 {
		first, size := members[0], 1
		if t.Event[first.row] {
			for size < len(members) && members[size].stop == first.stop {
				size++
			}
			for ; t.start(leaving[0].row) >= first.stop; leaving = leaving[1:] {
				move(leaving[0], -1)
			}
			for _, m := range members[:size] {
				if count > 0 {
					pairs[m.row].add(1, atRisk.below(m.rank))
					passed.add(m.rank, weights[m.row])
					found = true
				}
			}
		}
		for _, m := range members[:size] {
			move(m, 1)
		}
		members = members[size:]
	}
	for _, m := range leaving {
		move(m, -1)
	}
	return found
}

// rankSums holds a weight for each rank, as a Fenwick tree.
type rankSums struct {
	tree, each []float64
	total      float64
}

func newRankSums(ranks int) *rankSums {
	return &rankSums{tree: make([]float64, ranks+1), each: make([]float64, ranks)}
}

func (r *rankSums) add(rank int, weight float64) {
	r.each[rank], r.total = r.each[rank]+weight, r.total+weight
	for k := rank + 1; k < len(r.tree); k += k & -k {
		r.tree[k] += weight
	}
}

// below returns all the weight and, as concordant, that below a rank with half of that at it.
func (r *rankSums) below(rank int) pairWeights {
	sum := r.each[rank] / 2
	for k := rank; k > 0; k -= k & -k {
		sum += r.tree[k]
	}
	return pairWeights{r.total, sum}
}
