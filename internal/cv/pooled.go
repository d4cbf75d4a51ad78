package cv

import (
	"context"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/memory"
	"owlreg/internal/model"
	"owlreg/internal/score"
	"owlreg/internal/usage"
)

// pooledBytes is the memory that one pooled prediction takes, with its text in a shard.
const pooledBytes = 100

// mustPool reports whether the metric compares pairs of rows, and no fold holds such a pair, as under
// leave-one-out. It is then taken over the held-out predictions of all the folds together.
func (s *source) mustPool() bool {
	if s.Validation != nil || !s.Metric.OfPairs() {
		return false
	}
	for split := range s.splits() {
		_, heldOut := s.Folds.Split(split)
		if result, err := s.scoreRanks(make([]float64, len(heldOut)), score.ObservedIn(s.data).Select(heldOut)); err != nil || result.Weight > 0 {
			return false
		}
	}
	return true
}

// checkPool refuses to keep more pooled predictions than there is memory for.
func (s *source) checkPool() error {
	fits := float64(len(s.Candidates)) * float64(s.steps()) * float64(max(len(s.Blends), 1))
	need := pooledBytes * fits * float64(len(s.Folds.Repeats)) * float64(s.data.RowCount())
	if spare := max(s.data.Memory.Bytes()-s.data.MatrixBytes(), leastTables); need > spare {
		return usage.Errorf("no fold has a pair of rows for the %s to compare, and to pool the predictions of %.0f fits needs about %s of memory; use fewer --folds or --steps, or %s",
			s.Metric, fits, memory.Size(need), s.data.Memory.Remedy())
	}
	return nil
}

// scoreRanks scores some rows by a metric of pairs, given the numbers that rank them.
func (s *source) scoreRanks(ranks []float64, rows score.Observed) (score.Score, error) {
	p := &model.Predictions{Linear: &model.Linear{Loss: s.data.Loss, Classes: s.data.Classes}, Rows: len(ranks), Eta: [][]float64{ranks}}
	tally := score.Tally{Metric: s.Metric}
	err := tally.Add(p, rows)
	return tally.Score(), err
}

// pooler puts the folds' held-out predictions back together.
type pooler struct {
	*source
	heldOut [][]int // by split
}

func newPooler(s *source) pooler {
	p := pooler{s, make([][]int, s.splits())}
	for repeat, folds := range s.Folds.Repeats {
		for i, fold := range folds {
			split := repeat*s.Folds.Count + int(fold)
			p.heldOut[split] = append(p.heldOut[split], i)
		}
	}
	return p
}

// score returns the metric at one place of a candidate's units, which are by split. Its mean and its variance
// are averaged over the repeats.
func (p pooler) score(units []Unit, at int) (score.Score, error) {
	var sum score.Score
	ranks, repeats := make([]float64, p.data.RowCount()), float64(len(p.Folds.Repeats))
	for split, unit := range units {
		if at >= len(unit.Ranks) || len(unit.Ranks[at]) != len(p.heldOut[split]) {
			return sum, errOtherWork
		}
		for k, i := range p.heldOut[split] {
			ranks[i] = unit.Ranks[at][k]
		}
		if (split+1)%p.Folds.Count != 0 {
			continue
		}
		result, err := p.scoreRanks(ranks, score.ObservedIn(p.data))
		if err != nil {
			return sum, err
		}
		if result.Weight == 0 {
			return sum, fmt.Errorf("the %s does not exist, even on all the rows together: it needs %s", p.Metric, p.Metric.Needs(p.data.Loss))
		}
		sum = score.Score{Value: sum.Value + result.Value/repeats, SE: math.Hypot(sum.SE, result.SE/math.Sqrt(repeats)), Weight: result.Weight}
	}
	return sum, nil
}

// rankUnit is scoreUnit for a metric that is pooled. It records the ranks of the held-out rows in place of their scores.
func (w *Work) rankUnit(ctx context.Context, unit *Unit, threads int, step func()) error {
	candidate, split := unit.Number/w.source.splits(), unit.Number%w.source.splits()
	problem, x, err := w.source.training(ctx, split, threads)
	if err != nil {
		return err
	}
	unit.Separated, unit.Ranks = problem.Separated(), make([][]float64, len(unit.Outcomes))
	_, heldOut := w.source.Folds.Split(split)
	var predictions model.Predictions
	return w.fitPath(ctx, candidate, problem, step, func(at int, fit, blended *model.Fit) (err error) {
		blended.Predict(&predictions, x, w.source.data.Offset)
		unit.Ranks[at] = score.Ranks(predictions.Select(heldOut))
		if slices.ContainsFunc(unit.Ranks[at], func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			return errOverflow
		}
		unit.Outcomes[at], err = newOutcome(score.Score{}, fit, blended)
		return err
	})
}
