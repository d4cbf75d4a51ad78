package cv

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	for _, split := range s.splits() {
		heldOut := s.Folds.Rows(split.repeat, split.folds[0])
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
	if s.Nested {
		need *= float64(s.Folds.Count)
	}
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

// centredRanks returns the numbers that rank some held-out rows, less their mean over a training sample. Without that, the
// folds' intercepts would rank the rows too, and wrongly: to hold out a positive row lowers the intercept that predicts it.
func centredRanks(p *model.Predictions, sample []float64, heldOut []int) []float64 {
	all := score.Ranks(p)
	ranks, origin, mean := model.Gather(all, heldOut), all[slices.Index(sample, 1)], 0.0
	for i, count := range sample {
		mean += count * (all[i] - origin) // Equal predictions then give exactly 0.
	}
	floats.AddConst(-origin, ranks)
	floats.AddConst(-mean/floats.Sum(sample), ranks)
	return ranks
}

// pool returns the metric on the held-out rows of some cells together, which are so many for each repeat. Its mean and
// its variance are averaged over the repeats.
func (w *Work) pool(cells []cell, folds int) (sum score.Score, err error) {
	s, repeats := w.source, float64(len(cells)/folds)
	for repeat := range slices.Chunk(cells, folds) {
		var ranks []float64
		var rows []int
		for _, c := range repeat {
			ranks = append(ranks, w.lane(c.member, c.blend).ranks[c.step]...)
			if rows = append(rows, s.heldOut[c.split.repeat*s.Folds.Count+c.split.folds[c.side]]...); len(ranks) != len(rows) {
				return sum, errOtherWork
			}
		}
		result, err := s.scoreRanks(ranks, score.ObservedIn(s.data).Select(rows))
		if err != nil {
			return sum, err
		}
		if result.Weight == 0 {
			return sum, fmt.Errorf("the %s does not exist, even on all the rows together: it needs %s", s.Metric, s.Metric.Needs(s.data.Loss))
		}
		sum = score.Score{Value: sum.Value + result.Value/repeats, SE: math.Hypot(sum.SE, result.SE/math.Sqrt(repeats)), Weight: result.Weight}
	}
	return sum, nil
}
