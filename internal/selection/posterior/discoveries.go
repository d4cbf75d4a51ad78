package posterior

import (
	"cmp"
	"slices"
)

// QValues returns, for each of some sets in falling order of probability, the least false discovery rate at which
// it is a discovery, or 1 if there is none. The discoveries are the longest run of sets whose mean chance of being
// false is at most four fifths of the rate. The last fifth is a margin for a model that is wrong.
func QValues(sets []Set) []float64 {
	// A set of less than the least probability is no discovery, however sure the others are.
	const margin, leastProbability = 0.8, 0.6
	values, expectedFalse := slices.Repeat([]float64{1}, len(sets)), 0.0
	for k, set := range sets {
		if set.Probability < leastProbability {
			break
		}
		expectedFalse += 1 - set.Probability
		values[k] = expectedFalse / float64(k+1) / margin
	}
	return values
}

// Doubt returns the largest standard error among the sets that would be discoveries at some rate, were every probability
// higher by two errors. It also reports whether as many would be, were every one lower by two.
func Doubt(sets []Set, fdr float64) (largest float64, settled bool) {
	discoveries := func(errors float64) []Set {
		moved := slices.Clone(sets)
		for k, set := range moved {
			moved[k].Probability = min(set.Probability+errors*set.Error, 1)
		}
		slices.SortStableFunc(moved, func(a, b Set) int { return cmp.Compare(b.Probability, a.Probability) })
		if end := slices.IndexFunc(QValues(moved), func(q float64) bool { return q > fdr }); end >= 0 {
			return moved[:end]
		}
		return moved
	}
	most := discoveries(2)
	for _, set := range most {
		largest = max(largest, set.Error)
	}
	return largest, len(discoveries(-2)) == len(most)
}
