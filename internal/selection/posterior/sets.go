package posterior

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Summary is what the draws of an Ensemble say.
type Summary struct {
	// Probabilities has each block's probability of having an effect.
	Probabilities []float64
	// Sets are disjoint, and the likeliest to hold an effect is first. Blocks that almost never have one are in none.
	Sets []Set
}

// Set is some correlated blocks.
type Set struct {
	// Blocks starts with the likeliest to have an effect.
	Blocks []int
	// Probability is that some block of the set has an effect. Error is its standard error, from the spread of the chains.
	Probability, Error float64
}

// tally says which draws have an effect in each block. The draws are those of one chain after another, less the first of each.
type tally struct {
	*Problem
	// in has a bit for each draw, or is nil for a block that never has an effect. counts has the number of bits set.
	in     [][]uint64
	counts []int
	// The draws form batches of one size, each of consecutive draws of one chain, and each starting on a word.
	batches, batchSize int
}

func (t *tally) batchWords() int { return (t.batchSize + 63) / 64 }

func (t *tally) share(count int) float64 { return float64(count) / float64(t.batches*t.batchSize) }

func (e *Ensemble) tally() *tally {
	const batchesPerChain, burnIn = 2, 8 // An eighth of each chain is left out.
	length := mostDraws
	for _, draws := range e.draws {
		length = min(length, len(draws))
	}
	perChain := min(batchesPerChain, length)
	t := &tally{Problem: e.Problem, in: make([][]uint64, e.Blocks()), counts: make([]int, e.Blocks())}
	t.batches, t.batchSize = perChain*len(e.draws), (length-length/burnIn)/perChain
	for batch := range t.batches {
		draws := e.draws[batch/perChain]
		for d, blocks := range draws[len(draws)-(batch%perChain+1)*t.batchSize:][:t.batchSize] {
			for _, b := range blocks {
				if t.in[b] == nil {
					t.in[b] = make([]uint64, t.batches*t.batchWords())
				}
				t.in[b][batch*t.batchWords()+d/64] |= 1 << (d % 64)
				t.counts[b]++
			}
		}
	}
	return t
}

// Summarize forms the sets, in each of which every two blocks have a correlation of at least the resolution. At a
// resolution of 1 each set is one block. It must follow Run.
func (e *Ensemble) Summarize(resolution float64) Summary {
	// A block leads a set if it is among the first few, or if its probability is as large as one of a hundred near-copies has.
	const firstLeads, leastLead = 20, 0.005
	t, used := e.tally(), make([]bool, e.Blocks())
	var summary Summary
	var order []int
	for b, count := range t.counts {
		if summary.Probabilities = append(summary.Probabilities, t.share(count)); count > 0 {
			order = append(order, b)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(t.counts[b], t.counts[a]) })
	for _, lead := range order {
		if len(summary.Sets) >= firstLeads && summary.Probabilities[lead] < leastLead {
			break
		}
		if !used[lead] {
			summary.Sets = append(summary.Sets, t.grow(lead, resolution, used))
		}
	}
	slices.SortStableFunc(summary.Sets, func(a, b Set) int { return cmp.Compare(b.Probability, a.Probability) })
	return summary
}

// grow makes a set of a lead and of unused blocks, and marks them as used. It adds the block that most raises the
// share of the draws in which the set has an effect, for as long as that is worth its place.
func (t *tally) grow(lead int, resolution float64, used []bool) Set {
	const enough, copied = 0.95, 1 - 1e-9
	set, covered := Set{}, make([]uint64, len(t.in[lead]))
	var candidates []int
	for b := range used {
		if resolution < 1 && t.Correlation(lead, b) >= resolution {
			candidates = append(candidates, b)
		}
	}
	first := !slices.ContainsFunc(candidates, func(b int) bool { return used[b] })
	join := func(block int) {
		set.Blocks, used[block] = append(set.Blocks, block), true
		set.Probability += t.share(t.gain(block, covered))
		for w, word := range t.in[block] {
			covered[w] |= word
		}
	}
	for next := lead; next >= 0; {
		join(next)
		for _, b := range candidates {
			if !used[b] && t.Correlation(next, b) >= copied { // Only chance would choose between exact copies.
				join(b)
			}
		}
		candidates = slices.DeleteFunc(candidates, func(b int) bool { return used[b] || t.Correlation(next, b) < resolution })
		if next = -1; set.Probability < enough {
			next = t.best(set, candidates, covered, first)
		}
	}
	shares := make([]float64, t.batches)
	count := 0
	for w, word := range covered {
		shares[w/t.batchWords()] += float64(bits.OnesCount64(word)) / float64(t.batchSize)
		count += bits.OnesCount64(word)
	}
	set.Probability, set.Error = t.share(count), stat.StdDev(shares, nil)/math.Sqrt(float64(t.batches))
	return set
}

// best returns the candidate that adds most to the draws that a set covers, or −1 if none is worth its place. Less is
// asked once the set has a few blocks, or where its probability is spread thinly, as it is over a hundred near-copies.
// first says that no earlier set has a block that is correlated with the lead.
func (t *tally) best(set Set, candidates []int, covered []uint64, first bool) int {
	const leastRivalry, mostBeside, largeGain, nearCopy = 1.5, 0.3, 0.05, 0.99
	least, best, most := 0.02, -1, 0.0
	if len(set.Blocks) >= 3 {
		least = 0.005
	}
	least = min(least, set.Probability/float64(len(set.Blocks))/10)
	for _, b := range candidates {
		own := t.share(t.counts[b])
		if own <= most || own < least {
			continue
		}
		gain := t.share(t.gain(b, covered))
		beside := own - gain
		// A block that mostly has an effect beside the set's is left for a set of its own.
		if gain <= most || gain < least || beside > max(mostBeside, 2*gain) {
			continue
		}
		// A rival for the same effect is likelier where the set has none. Other blocks may join only the first set among
		// them. Otherwise set after set could gather enough unlikely blocks to hold an effect by the prior alone.
		rival := gain/(1-set.Probability) >= leastRivalry*beside/set.Probability
		if rival || first && (gain >= largeGain || t.Correlation(set.Blocks[0], b) >= nearCopy) {
			best, most = b, gain
		}
	}
	return best
}

// gain counts the draws that have an effect in a block, and are not covered.
func (t *tally) gain(block int, covered []uint64) (count int) {
	for w, word := range t.in[block] {
		count += bits.OnesCount64(word &^ covered[w])
	}
	return count
}
