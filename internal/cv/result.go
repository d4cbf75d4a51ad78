package cv

import (
	"fmt"
	"math"

	"owlreg/internal/score"
)

// cell is one blend of one fit, as a held-out fold sees it.
type cell struct {
	member
	blend, step int
}

func (w *Work) outcome(c cell) Outcome { return w.lane(c.member, c.blend).outcomes[c.step] }

// result has a row for each step and blend of some trials, as far as their ends, and chooses among them.
func (w *Work) result(trials []*trial, ends []end) (*Result, error) {
	result := &Result{Plan: w.source.Plan, Pooled: w.source.pooled}
	for c, t := range trials {
		for b, blend := range w.blends {
			for _, step := range w.listed(c, ends[c].steps) {
				row := Row{Curve: c*len(w.blends) + b, Settings: result.Plan.Candidates[c], Strength: w.strength(c, step), candidate: c, blend: b, step: step}
				row.Settings.Relax, row.IsAtLimit = blend, ends[c].isBarred && step == ends[c].steps-1 && result.Plan.Grid.MaxTerms > 0
				if err := w.addRow(result, row, t); err != nil {
					return nil, err
				}
			}
		}
	}
	if result.Rows == nil {
		return nil, result.Plan.Grid.ErrTooManyTerms(result.Plan.Grid.MaxTerms + 1)
	}
	result.choose()
	return result, nil
}

// addRow completes a row from a trial's outcomes, and appends it.
func (w *Work) addRow(r *Result, row Row, t *trial) error {
	cells := make([]cell, len(t.members))
	r.Unscored = 0
	for k, m := range t.members {
		cells[k] = cell{m, row.blend, row.step}
		o := w.outcome(cells[k])
		if o.Weight == 0 && !r.Pooled {
			r.Unscored++
		}
		if row.NonZeros += float64(o.NonZeros); row.Unconverged == nil {
			row.Unconverged = o.unconverged(row)
		}
	}
	combined, err := w.combine(cells, t.folds)
	row.Mean, row.SE, row.NonZeros = combined.Value, combined.SE, row.NonZeros/float64(len(cells))
	r.Rows = append(r.Rows, row)
	return err
}

// combine returns the mean and the standard error of the scores of some cells, which are so many for each repeat.
func (w *Work) combine(cells []cell, folds int) (combined score.Score, err error) {
	s, scores := w.source, make([]score.Score, len(cells))
	for k, c := range cells {
		scores[k] = w.outcome(c).Score
	}
	switch needs := s.Metric.Needs(s.data.Loss); {
	case s.pooled:
		combined, err = w.pool(cells, folds)
	case s.Validation != nil:
		if combined = scores[0]; combined.Weight == 0 {
			err = fmt.Errorf("the validation rows have no score: the %s needs %s", s.Metric, needs)
		}
	default:
		var ok bool
		if combined.Value, combined.SE, ok = score.Pool(scores, folds); !ok {
			err = fmt.Errorf("too few held-out sets have a score: the %s needs %s; use fewer --folds or another --metric", s.Metric, needs)
		}
	}
	if err == nil && isNotFinite(combined.Value+combined.SE) {
		err = errOverflow
	}
	return combined, err
}

func isNotFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
