package score

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/memory"
	"owlreg/internal/model"
)

// ranking holds what the AUC needs: the weight of each class at each score.
type ranking struct {
	ranks []rank
	// rounded is how many of the scores' low bits are dropped.
	rounded int
	// most bounds the ranks, unless it is 0.
	most int
}

type rank struct {
	// key has the order of the score, and consecutive floats have consecutive keys.
	key                uint64
	positive, negative float64
}

// rankBytes is the memory of a rank, with the room that a growing list takes.
const rankBytes = 80

// MostRanks is the Tally.MostRanks that suits a budget. The default is the same on
// every machine with 400 MB.
func MostRanks(budget memory.Budget) int {
	fitting := budget.Bytes() / 2 / rankBytes
	if budget == 0 {
		fitting = min(fitting, 1<<21)
	}
	return int(max(min(fitting, math.MaxInt32), 1<<12))
}

// Rounding returns the most by which MostRanks may have moved the AUC.
func (t *Tally) Rounding() float64 {
	if r, ok := t.scorer.(*ranking); ok {
		return r.doubt()
	}
	return 0
}

// Bytes is the memory that the tally's ranks, or its rows, take.
func (t *Tally) Bytes() float64 {
	switch r := t.scorer.(type) {
	case *ranking:
		return rankBytes * float64(len(r.ranks))
	case *timedRows:
		return timedRowBytes * float64(len(r.eta))
	}
	return 0
}

// Ranks returns a number for each row that rises with its chance of the positive class, or with its hazard.
// It may be the predictions' own vector.
func Ranks(p *model.Predictions) []float64 {
	if len(p.Eta) == 1 {
		return p.Eta[0]
	}
	return floats.SubTo(make([]float64, p.Rows), p.Eta[1], p.Eta[0])
}

// add takes a response that is the positive share of each row's weight: 0 or 1, or a proportion.
func (r *ranking) add(p *model.Predictions, rows Observed) {
	for i, score := range Ranks(p) {
		if weight := rows.Weights[i]; weight > 0 {
			r.insert(score, weight*rows.Y[i], weight*(1-rows.Y[i]))
		}
	}
}

// insert records a row. If the ranks are at their bound, it first makes room for half as many.
func (r *ranking) insert(score, positive, negative float64) {
	if r.most > 0 && len(r.ranks) >= r.most {
		r.mergeTies()
		for ; 2*len(r.ranks) > r.most && r.rounded < 63; r.rounded++ {
			for k := range r.ranks {
				r.ranks[k].key >>= 1
			}
			r.mergeTies()
		}
	}
	key := math.Float64bits(score+0) ^ 1<<63 // the sum turns −0 into 0
	if score < 0 {
		key = ^math.Float64bits(score)
	}
	r.ranks = append(r.ranks, rank{key >> r.rounded, positive, negative})
}

// mergeTies leaves one rank for each score, in rising order.
func (r *ranking) mergeTies() {
	slices.SortFunc(r.ranks, func(a, b rank) int { return cmp.Compare(a.key, b.key) })
	merged := r.ranks[:0]
	for _, next := range r.ranks {
		if last := len(merged) - 1; last >= 0 && merged[last].key == next.key {
			merged[last].positive += next.positive
			merged[last].negative += next.negative
		} else {
			merged = append(merged, next)
		}
	}
	r.ranks = merged
}

// pairs weighs the classes, and the pairs of a positive and a negative row in which
// the positive ranks higher, and level.
func (r *ranking) pairs() (positives, negatives, wins, ties float64) {
	r.mergeTies()
	for _, at := range r.ranks {
		wins, ties = wins+at.positive*negatives, ties+at.positive*at.negative
		positives, negatives = positives+at.positive, negatives+at.negative
	}
	return positives, negatives, wins, ties
}

// score is the chance that a positive row outranks a negative one, with ties
// counting half. Its standard error is that of DeLong, DeLong and Clarke-Pearson (1988).
func (r *ranking) score() Score {
	positives, negatives, wins, ties := r.pairs()
	if positives == 0 || negatives == 0 {
		return Score{}
	}
	a := (wins + ties/2) / (positives * negatives)
	// Each row has the share of the other class with which it is rightly ordered.
	var ofPositives, ofNegatives float64
	below, above := 0.0, positives
	for _, at := range r.ranks {
		positive, negative := (below+at.negative/2)/negatives-a, (above-at.positive/2)/positives-a
		ofPositives += at.positive * positive * positive
		ofNegatives += at.negative * negative * negative
		below, above = below+at.negative, above-at.positive
	}
	variance := func(squares, weight float64) float64 {
		if weight < 2 {
			return squares / (weight * weight)
		}
		return squares / (weight * (weight - 1))
	}
	return Score{a, math.Sqrt(variance(ofPositives, positives) + variance(ofNegatives, negatives)), positives + negatives}
}

// scoreOf returns the score that has a rank, or the middle of those that were rounded to it.
func (r *ranking) scoreOf(at rank) float64 {
	key := at.key<<r.rounded | 1<<r.rounded>>1
	if key>>63 == 0 {
		return math.Float64frombits(^key)
	}
	return math.Float64frombits(key ^ 1<<63)
}

// doubt bounds the error of the score. Rounding keeps the order, so only the tied pairs
// can be wrong, each by a half.
func (r *ranking) doubt() float64 {
	if r.rounded == 0 {
		return 0
	}
	positives, negatives, _, ties := r.pairs()
	if ties == 0 {
		return 0
	}
	return ties / 2 / (positives * negatives)
}
