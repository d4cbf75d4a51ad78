package resample

import (
	"cmp"
	"errors"

	"owlreg/internal/dataset"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// Forward makes so many folds of the later half of some rows, given their times as levels in rising order. The folds are
// of about equal size, and rows of one time share one. A count of 0 is ten, or as many as there can be.
//
// The earlier half is only ever trained on. Fits to fewer rows would favour a stronger penalty than suits the refit.
func Forward(times *dataset.Factor, count int) (Folds, error) {
	sizes, distinct := make([]int, len(times.Levels)), Distinct(times)
	for _, code := range times.Codes {
		sizes[code]++
	}
	if distinct < 3 {
		return Folds{}, errors.New("the --time-column has fewer than three values, and two folds need one each, after one to train on")
	}
	if count = cmp.Or(count, min(10, max(distinct/2, 2))); count >= distinct {
		return Folds{}, usage.Errorf("%s cannot make %d folds, after one to train on", wording.Count(distinct, "time"), count)
	}
	rows, foldOf := len(times.Codes), make([]int32, len(sizes))
	fold, passed, timesLeft := Past, 0, distinct
	for time, size := range sizes {
		if size == 0 {
			continue
		}
		isFull := 2*count*passed >= rows*(count+fold+1)
		if foldsLeft := count - 1 - fold; passed > 0 && foldsLeft > 0 && (isFull || timesLeft == foldsLeft) {
			fold++
		}
		foldOf[time], passed, timesLeft = int32(fold), passed+size, timesLeft-1
	}
	part := make([]int32, rows)
	for i, code := range times.Codes {
		part[i] = foldOf[code]
	}
	return Folds{Repeats: [][]int32{part}, Count: count, IsForward: true}, nil
}
