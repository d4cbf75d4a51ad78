package cv

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"owlreg/internal/dataio"
	"owlreg/internal/usage"
)

// Folds divides the rows into parts, each of which is held out in turn.
type Folds struct {
	// Repeats has one or more divisions. Each gives every row a fold below Count,
	// and leaves no fold empty.
	Repeats [][]int32
	Count   int
}

// Deal says how to make random folds.
type Deal struct {
	Rows, Count, Repeats int
	Seed                 uint64
	// Strata, if not nil, has a class for each row, to be spread evenly.
	Strata []int
	// Groups, if not nil, has rows that must share a fold.
	Groups *dataio.Factor
}

// Folds deals the rows.
func (d Deal) Folds() (Folds, error) {
	if d.Strata == nil {
		d.Strata = make([]int, d.Rows)
	}
	units, deal, noun := d.Rows, d.dealRows, "rows"
	if d.Groups != nil {
		units, deal, noun = Distinct(d.Groups), d.dealGroups, "groups"
	}
	if d.Count > units {
		return Folds{}, usage.Errorf("%d %s are too few for %d folds", units, noun, d.Count)
	}
	folds := Folds{Count: d.Count}
	for repeat := range d.Repeats {
		folds.Repeats = append(folds.Repeats, deal(rand.New(rand.NewPCG(d.Seed, uint64(repeat)))))
	}
	return folds, nil
}

// dealRows goes round the folds with each class in turn, so that the folds' sizes,
// and their counts of any class, differ by at most one.
func (d Deal) dealRows(rng *rand.Rand) []int32 {
	order, part := rng.Perm(d.Rows), make([]int32, d.Rows)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(d.Strata[a], d.Strata[b]) })
	for k, i := range order {
		part[i] = int32(k % d.Count)
	}
	return part
}

// dealGroups gives each group, the largest first, to the fold that has least of
// its classes.
func (d Deal) dealGroups(rng *rand.Rand) []int32 {
	members, totals := make([][]int, len(d.Groups.Levels)), make([]float64, slices.Max(d.Strata)+1)
	for i, group := range d.Groups.Codes {
		members[group] = append(members[group], i)
		totals[d.Strata[i]]++
	}
	rng.Shuffle(len(members), func(a, b int) { members[a], members[b] = members[b], members[a] })
	slices.SortStableFunc(members, func(a, b []int) int { return cmp.Compare(len(b), len(a)) })
	part, held, sizes := make([]int32, d.Rows), make([]float64, d.Count*len(totals)), make([]int, d.Count)
	for _, rows := range members {
		best, least := 0, math.Inf(1)
		for fold := range d.Count {
			crowding := 0.0
			for _, i := range rows {
				class := d.Strata[i]
				crowding += held[fold*len(totals)+class] / (totals[class] * totals[class])
			}
			if crowding < least || crowding == least && sizes[fold] < sizes[best] {
				best, least = fold, crowding
			}
		}
		for _, i := range rows {
			part[i] = int32(best)
			held[best*len(totals)+d.Strata[i]]++
		}
		sizes[best] += len(rows)
	}
	return part
}

// number renumbers a column's values from 0, in the order they first occur.
func number(column *dataio.Factor) (codes []int32, count int) {
	after := make([]int32, len(column.Levels)) // one more than each level's number
	for _, code := range column.Codes {
		if after[code] == 0 {
			count++
			after[code] = int32(count)
		}
		codes = append(codes, after[code]-1)
	}
	return codes, count
}

// Distinct is the number of values that occur in a column.
func Distinct(column *dataio.Factor) int {
	_, count := number(column)
	return count
}

// FromColumn makes a fold of each value of a column.
func FromColumn(column *dataio.Factor) (Folds, error) {
	part, count := number(column)
	if count < 2 {
		return Folds{}, errors.New("the --fold-column has only one value, and cross-validation needs two or more")
	}
	return Folds{[][]int32{part}, count}, nil
}

// split returns the training rows and the held-out rows of one of the
// len(Repeats)·Count splits.
func (f Folds) split(index int) (train []bool, test []int) {
	parts := f.Repeats[index/f.Count]
	train = make([]bool, len(parts))
	for i, part := range parts {
		if train[i] = int(part) != index%f.Count; !train[i] {
			test = append(test, i)
		}
	}
	return train, test
}
