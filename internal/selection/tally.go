package selection

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"

	"owlreg/internal/algos"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
)

var errShares = errors.New("the shards do not have one fit for each half of the rows, with the names of its features: run them again")

// Tally finishes stability selection from the shares of all its parts. The result does not depend on how the
// work was divided.
func Tally(shares []Share) (*Result, error) {
	result, members := &Result{Study: shares[0].Study, Genome: shares[0].Genome}, map[int]Members{}
	var halves []Half
	for _, share := range shares {
		if share.Study != result.Study || share.Study.Method != Stability {
			return nil, errShares
		}
		halves = append(halves, share.Halves...)
		maps.Copy(members, share.Sets)
	}
	slices.SortFunc(halves, func(a, b Half) int { return cmp.Compare(a.Number, b.Number) })
	if len(halves) != Halves {
		return nil, errShares
	}
	coefficients, counts := map[int][]float64{}, map[int]int{}
	for number, half := range halves {
		if half.Number != number {
			return nil, errShares
		}
		counted := map[int]bool{}
		for _, held := range half.Held {
			set := members[held.Set]
			place, found := slices.BinarySearch(set.Features, held.Feature)
			if !found || len(set.Names) != len(set.Features) || result.Genome != nil && len(set.Loci) != len(set.Features) {
				return nil, errShares
			}
			if coefficients[held.Set] == nil {
				coefficients[held.Set] = make([]float64, len(set.Features))
			}
			coefficients[held.Set][place] += held.Coefficient / Halves
			if !counted[held.Set] {
				counted[held.Set] = true
				counts[held.Set]++
			}
		}
		if half.Miss != nil {
			result.Unconverged = append(result.Unconverged, half.Miss.fit())
		}
	}
	for _, g := range slices.Sorted(maps.Keys(counts)) {
		frequency := float64(counts[g]) / Halves
		result.Ranking = append(result.Ranking, Set{Members: members[g], Scores: coefficients[g], Frequency: frequency, Selected: frequency >= LeastFrequency})
	}
	largest := func(s Set) float64 { return math.Abs(s.Scores[s.Lead()]) }
	slices.SortStableFunc(result.Ranking, func(a, b Set) int {
		return cmp.Or(cmp.Compare(b.Frequency, a.Frequency), cmp.Compare(largest(b), largest(a)))
	})
	return result, nil
}

// fit returns as much of the fit that missed as a warning needs.
func (m *Miss) fit() *model.Fit {
	return &model.Fit{
		Settings: model.Settings{Mode: penalty.Tikhonov, Limits: algos.Limits{Tolerance: m.Tolerance}},
		Strength: m.Alpha, Stop: m.Stop, Gap: model.Gap{Value: m.Gap, Certified: m.Certified}, Iterations: m.Iterations,
	}
}
