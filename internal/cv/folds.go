package cv

import (
	"errors"
	"math/rand/v2"

	"owlreg/internal/dataio"
	"owlreg/internal/usage"
)

// Folds divides the rows into parts, each of which is held out in turn.
type Folds struct {
	// Part has each row's fold, below Count. No fold is empty.
	Part  []int32
	Count int
}

// Random deals shuffled rows into folds whose sizes differ by at most one.
func Random(rows, count int, seed uint64) (Folds, error) {
	if count > rows {
		return Folds{}, usage.Errorf("%d rows are too few for %d folds", rows, count)
	}
	folds := Folds{Part: make([]int32, rows), Count: count}
	for k, i := range rand.New(rand.NewPCG(seed, 0)).Perm(rows) {
		folds.Part[i] = int32(k % count)
	}
	return folds, nil
}

// FromColumn makes a fold of each value of a column.
func FromColumn(column *dataio.Factor) (Folds, error) {
	fold := make([]int32, len(column.Levels)) // one more than each level's fold
	folds := Folds{Part: make([]int32, len(column.Codes))}
	for i, code := range column.Codes {
		if fold[code] == 0 {
			folds.Count++
			fold[code] = int32(folds.Count)
		}
		folds.Part[i] = fold[code] - 1
	}
	if folds.Count < 2 {
		return Folds{}, errors.New("the --fold-column has only one value, and cross-validation needs two or more")
	}
	return folds, nil
}

// split returns the training rows of a fold, and its held-out rows.
func (f Folds) split(fold int) (train []bool, test []int) {
	train = make([]bool, len(f.Part))
	for i, part := range f.Part {
		if train[i] = int(part) != fold; !train[i] {
			test = append(test, i)
		}
	}
	return train, test
}
