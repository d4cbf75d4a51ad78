package resample

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// Folds divides the rows into parts, each of which is held out in turn.
type Folds struct {
	// Repeats has one or more divisions. Each gives every row a fold below Count,
	// and leaves no fold empty. If the rows were streamed, it gives one to each part of
	// their dataset.Sums instead.
	Repeats [][]int32
	Count   int
	// IsForward says that the folds are in the order of time, and that each is predicted from earlier rows alone. The
	// earliest rows are then in no fold, and have Past.
	IsForward bool
}

// Past stands for the fold of a row that is never held out.
const Past = -1

// Deal describes how to deal rows into random folds.
type Deal struct {
	// Rows are dealt into Count folds, and that is done Repeats times.
	Rows, Count, Repeats int
	Seed                 uint64
	// Strata, if not nil, has a class for each row, to be spread evenly.
	Strata []int
	// RowGroups, if not nil, gives each row a group, whose rows share a fold.
	RowGroups *dataset.Factor
	// Sums is that of the data, if its rows were streamed. There are then no Strata.
	Sums *dataset.Sums
}

// Units counts what is dealt: the groups of rows or, if there are none, the rows.
func (d Deal) Units() int {
	if d.RowGroups != nil {
		return Distinct(d.RowGroups)
	}
	return d.Rows
}

// Folds deals the rows.
func (d Deal) Folds() (Folds, error) {
	units, noun := d.Units(), "row"
	if d.RowGroups != nil {
		noun = "group"
	}
	if d.Count > units {
		return Folds{}, usage.Errorf("%s cannot make %d folds", wording.Count(units, noun), d.Count)
	}
	folds := Folds{Count: d.Count}
	for repeat := range d.Repeats {
		folds.Repeats = append(folds.Repeats, d.deal(repeat))
	}
	return folds, nil
}

func (d Deal) deal(repeat int) []int32 {
	switch {
	case d.RowGroups != nil:
		return d.dealGroups(d.random(repeat, 0))
	case d.Strata != nil:
		return d.dealClasses(d.random(repeat, 0))
	case d.Sums == nil:
		return d.Part(repeat, 0, d.Rows)
	}
	folds := make([]int32, d.Count) // The rows were dealt as they passed.
	for k := range folds {
		folds[k] = int32(k)
	}
	return folds
}

func (d Deal) random(repeat, round int) *rand.Rand {
	return rand.New(rand.NewPCG(d.Seed, uint64(repeat)|uint64(round)<<32))
}

// Shape implements sums.Dealer. A round is the least multiple of Count from 1000 up.
func (d Deal) Shape() (round, folds, repeats int) {
	return (999/d.Count + 1) * d.Count, d.Count, d.Repeats
}

// Part deals rows that have no strata or groups, and implements sums.Dealer. Each
// round is shuffled on its own, so a row's fold is known without the number of rows
// to come, and the folds' sizes still differ by at most one.
func (d Deal) Part(repeat, first, rows int) []int32 {
	round, _, _ := d.Shape()
	part := make([]int32, rows)
	for lo := 0; lo < rows; lo += round {
		for k, i := range d.random(repeat, (first+lo)/round).Perm(min(round, rows-lo)) {
			part[lo+i] = int32(k % d.Count)
		}
	}
	return part
}

// dealClasses goes round the folds with each class in turn, so that the folds' sizes,
// and their counts of any class, differ by at most one.
func (d Deal) dealClasses(rng *rand.Rand) []int32 {
	order, part := rng.Perm(d.Rows), make([]int32, d.Rows)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(d.Strata[a], d.Strata[b]) })
	for k, i := range order {
		part[i] = int32(k % d.Count)
	}
	return part
}

// dealGroups gives each group of rows, the largest first, to the fold that has least of its classes, and
// among those to the smallest. Groups of equal size are taken in a random order.
func (d Deal) dealGroups(rng *rand.Rand) []int32 {
	codes, groups := d.RowGroups.Codes, len(d.RowGroups.Levels)
	sizes, classes := make([]int, groups), make([][]int, groups) // classes has those of each group's rows
	totals := make([]float64, 1+slices.Max(append([]int{0}, d.Strata...)))
	for i, group := range codes {
		sizes[group]++
		if d.Sums != nil {
			sizes[group] = d.Sums.Sizes[i]
		}
		if d.Strata != nil {
			classes[group] = append(classes[group], d.Strata[i])
			totals[d.Strata[i]]++
		}
	}
	order := design.Indices(groups)
	rng.Shuffle(groups, func(a, b int) { order[a], order[b] = order[b], order[a] })
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })

	folds, held, filled := make([]int32, groups), make([]float64, d.Count*len(totals)), make([]int, d.Count)
	for _, group := range order {
		best, least := 0, math.Inf(1)
		for fold := range d.Count {
			crowding := 0.0
			for _, class := range classes[group] {
				crowding += held[fold*len(totals)+class] / (totals[class] * totals[class])
			}
			if crowding < least || crowding == least && filled[fold] < filled[best] {
				best, least = fold, crowding
			}
		}
		for _, class := range classes[group] {
			held[best*len(totals)+class]++
		}
		folds[group], filled[best] = int32(best), filled[best]+sizes[group]
	}
	part := make([]int32, len(codes))
	for i, group := range codes {
		part[i] = folds[group]
	}
	return part
}

// number renumbers a column's values from 0, in the order they first occur.
func number(column *dataset.Factor) (codes []int32, count int) {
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
func Distinct(column *dataset.Factor) int {
	_, count := number(column)
	return count
}

// FromColumn makes a fold of each value of a column.
func FromColumn(column *dataset.Factor) (Folds, error) {
	part, count := number(column)
	if count < 2 {
		return Folds{}, errors.New("the --fold-column has only one value, and cross-validation needs two or more")
	}
	return Folds{Repeats: [][]int32{part}, Count: count}, nil
}

// Splits counts the ways to hold out one fold of one repeat.
func (f Folds) Splits() int { return len(f.Repeats) * f.Count }

// Without returns the training sample that leaves out some folds of a repeat, the first of them the earliest. Each row
// counts once in it, or not at all.
func (f Folds) Without(repeat int, folds ...int) []float64 {
	sample := make([]float64, len(f.Repeats[repeat]))
	for i, part := range f.Repeats[repeat] {
		if !slices.Contains(folds, int(part)) && (!f.IsForward || int(part) < folds[0]) {
			sample[i] = 1
		}
	}
	return sample
}

// Rows lists the rows of one fold of a repeat.
func (f Folds) Rows(repeat, fold int) (rows []int) {
	for i, part := range f.Repeats[repeat] {
		if int(part) == fold {
			rows = append(rows, i)
		}
	}
	return rows
}
