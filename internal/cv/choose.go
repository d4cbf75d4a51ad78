package cv

import (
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

// Strengths lists the strengths of the curve that a row belongs to.
func (r *Result) Strengths(of Row) (strengths []float64) {
	for _, row := range r.Rows {
		if row.Curve == of.Curve {
			strengths = append(strengths, row.Strength)
		}
	}
	return strengths
}

// choose finds the best row, and the most regularised row within one standard error of it. The strengths of
// different curves cannot be compared, so the second is sought on the curve of the first.
func (r *Result) choose() {
	sign := r.Plan.Metric.Sign()
	for i, row := range r.Rows {
		best := r.Rows[r.Best]
		// Equal counts of right answers can differ by rounding.
		tied := math.Abs(row.Mean-best.Mean) <= 1e-13*math.Abs(best.Mean)
		if tied && row.stronger(best) || !tied && sign*row.Mean < sign*best.Mean {
			r.Best = i
		}
	}
	r.OneSE = r.Best
	for i, row := range r.Rows {
		if best := r.Rows[r.Best]; sign*row.Mean <= sign*best.Mean+best.SE && row.stronger(r.Rows[r.OneSE]) {
			r.OneSE = i
		}
	}
}

func (r Row) stronger(other Row) bool {
	return r.Curve == other.Curve && r.Settings.Mode.Stronger(r.Strength, other.Strength)
}

// Edges reports whether the best row is the strongest of its curve, and whether
// it is the weakest.
func (r *Result) Edges() (strongest, weakest bool) {
	strongest, weakest = true, true
	for _, row := range r.Rows {
		strongest = strongest && !row.stronger(r.Rows[r.Best])
		weakest = weakest && !r.Rows[r.Best].stronger(row)
	}
	return strongest, weakest
}
