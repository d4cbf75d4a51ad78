package cv

import (
	"fmt"
	"math"

	"owlreg/internal/model"
	"owlreg/internal/score"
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

// Strengths lists the strengths of the path that a row belongs to.
func (r *Result) Strengths(of Row) (strengths []float64) {
	for _, row := range r.Rows {
		if row.Path == of.Path {
			strengths = append(strengths, row.Strength)
		}
	}
	return strengths
}

// combine returns the mean and the standard error of the scores at one place in each split's path.
func (s *source) combine(paths []Unit, at int) (score.Score, error) {
	scores := make([]score.Score, len(paths))
	for split, path := range paths {
		scores[split] = path.Outcomes[at].Score
	}
	needs := s.Metric.Needs(s.data.Loss)
	if s.Validation != nil {
		if scores[0].Weight == 0 {
			return score.Score{}, fmt.Errorf("the validation rows have no score: the %s needs %s", s.Metric, needs)
		}
		return scores[0], nil
	}
	mean, se, ok := score.Pool(scores, s.Folds.Count)
	if !ok {
		return score.Score{}, fmt.Errorf("too few held-out sets have a score: the %s needs %s; use fewer --folds or another --metric", s.Metric, needs)
	}
	return score.Score{Value: mean, SE: se}, nil
}

// add completes a row from its score and its place in each split's path, and appends it.
func (r *Result) add(row Row, combined score.Score, paths []Unit, at int) error {
	row.Mean, row.SE, r.Unscored = combined.Value, combined.SE, 0
	for _, path := range paths {
		o := path.Outcomes[at]
		if o.Weight == 0 && !r.Pooled {
			r.Unscored++
		}
		row.NonZeros += float64(o.NonZeros)
		if miss := o.Miss; miss != nil && row.Unconverged == nil {
			row.Unconverged = &model.Fit{
				Settings: row.Settings, Strength: row.Strength,
				Stop: miss.Stop, Gap: model.Gap{Value: miss.Gap, Certified: miss.Certified}, Iterations: miss.Iterations,
			}
		}
	}
	row.NonZeros /= float64(len(paths))
	if sum := row.Mean + row.SE; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return errOverflow
	}
	r.Rows = append(r.Rows, row)
	return nil
}

// choose finds the best row, and the most regularised row within one standard error of it. The strengths of
// different paths cannot be compared, so the second is sought on the path of the first.
func (r *Result) choose() {
	sign := 1.0
	if r.Plan.Metric.HigherIsBetter() {
		sign = -1
	}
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
	return r.Path == other.Path && r.Settings.Mode.Stronger(r.Strength, other.Strength)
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
