package cv

import (
	"errors"
	"math"
)

// Rule says which row of a Result to refit.
type Rule string

// The rules.
const (
	Best  Rule = "best"
	OneSE Rule = "1se"
)

// Chosen is the row that a rule picks.
func (r *Result) Chosen(rule Rule) Row {
	if rule == OneSE {
		return r.Rows[r.OneSE]
	}
	return r.Rows[r.Best]
}

// summarize weighs the folds by size, as cv.glmnet does, and makes both choices.
func (r *Result) summarize(outcomes [][]outcome, folds Folds) error {
	shares := make([]float64, folds.Count)
	for _, part := range folds.Part {
		shares[part]++
	}
	for k := range shares {
		shares[k] /= float64(len(folds.Part))
	}
	for i := range r.Rows {
		row := &r.Rows[i]
		for k, share := range shares {
			row.Mean += share * outcomes[k][i].score
			row.NonZeros += float64(outcomes[k][i].nonZeros)
			if row.Unconverged == nil {
				row.Unconverged = outcomes[k][i].unconverged
			}
		}
		variance := 0.0
		for k, share := range shares {
			d := outcomes[k][i].score - row.Mean
			variance += share * d * d
		}
		row.SE, row.NonZeros = math.Sqrt(variance/float64(folds.Count-1)), row.NonZeros/float64(folds.Count)
		if math.IsNaN(row.SE) || math.IsInf(row.SE, 0) {
			return errors.New("the error on held-out rows overflowed: look for extreme values with `owlreg inspect`")
		}
	}
	r.choose()
	return nil
}

// choose finds the best row, and the most regularised row within one standard
// error of it. Strengths compare only along one path, so that is the best's.
func (r *Result) choose() {
	for i, row := range r.Rows {
		best := r.Rows[r.Best]
		if row.Mean < best.Mean || row.Mean == best.Mean && row.stronger(best) {
			r.Best = i
		}
	}
	r.OneSE = r.Best
	for i, row := range r.Rows {
		if best := r.Rows[r.Best]; row.Mean <= best.Mean+best.SE && row.stronger(r.Rows[r.OneSE]) {
			r.OneSE = i
		}
	}
}

func (r Row) stronger(other Row) bool {
	return r.Candidate == other.Candidate && r.Settings.Mode.Stronger(r.Strength, other.Strength)
}

// Edges reports whether the best row is the strongest of its path, and whether
// it is the weakest.
func (r *Result) Edges() (strongest, weakest bool) {
	strongest, weakest = true, true
	for _, row := range r.Rows {
		strongest = strongest && !row.stronger(r.Rows[r.Best])
		weakest = weakest && !r.Rows[r.Best].stronger(row)
	}
	return strongest, weakest
}
