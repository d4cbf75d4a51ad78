package cv

import (
	"context"
	"fmt"
	"math/bits"
	"runtime"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/model"
)

// source prepares the splits of a data set.
type source struct {
	Plan
	data  *model.Data
	prep  design.Preparation
	whole *model.Problem
	// foldSums, if not nil, sums up each fold of each repeat, so that no split need
	// read the rows again.
	foldSums [][]*design.Moments
	// missing lists the features whose missing cells each split must fill, when it is made from foldSums.
	missing []design.StandIn
	// pooled says that the metric is taken over all the folds together.
	pooled bool
	// heldOut has the rows of each split, if it is.
	heldOut [][]int
}

func newSource(ctx context.Context, data *model.Data, plan Plan) (s *source, err error) {
	s = &source{Plan: plan, data: data, prep: plan.Candidates[0].Preparation}
	if data.Sums != nil && s.Validation == nil {
		if !s.Metric.FromSums() {
			return nil, fmt.Errorf("the rows were streamed, and the %s needs them", s.Metric)
		}
		s.foldSums, s.missing = mergeByFold(s.Folds, data.Sums), data.Sums.StandIns
	}
	if s.pooled = s.mustPool(); s.pooled {
		if err := s.checkPool(); err != nil {
			return nil, err
		}
		for _, split := range s.splits() {
			s.heldOut = append(s.heldOut, s.Folds.Rows(split.repeat, split.folds[0]))
		}
	}
	if data.Sums != nil || !s.suitsFoldSums() {
		if err := data.CheckRoom(2); err != nil { // the whole, and a split
			return nil, err
		}
		s.whole, err = model.Prepare(ctx, data, nil, s.prep, plan.Threads)
		return s, err
	}
	for _, part := range s.Folds.Repeats {
		parts, err := design.PartMoments(ctx, data.X, data.LessOffset(), data.Weights, part, s.Folds.Count, plan.Threads)
		if err != nil {
			return nil, err
		}
		s.foldSums = append(s.foldSums, parts)
	}
	s.whole, err = model.FromMoments(data, design.Merge(s.foldSums[0]...), nil, s.prep, plan.Threads)
	return s, err
}

// suitsFoldSums reports whether sums of products give all that the plan needs, and take less memory than half
// the matrix.
func (s *source) suitsFoldSums() bool {
	if s.Validation != nil || s.Folds.IsForward || !s.data.Tall(s.prep) || !s.Metric.FromSums() {
		return false
	}
	p := s.data.FeatureCount()
	return !s.data.Filled() && s.Folds.Count <= 100 && s.Folds.Splits()*p*p <= max(s.data.X.Entries(), 1<<23)
}

// splits lists those that hold out one fold, for each repeat in turn, or the one that holds out the validation rows.
func (s *source) splits() []split {
	if s.Validation != nil {
		return []split{{}}
	}
	splits := make([]split, s.Folds.Splits())
	for k := range splits {
		splits[k] = split{k / s.Folds.Count, []int{k % s.Folds.Count}}
	}
	return splits
}

// room is how many splits to work on at once. Together they should take no more
// than the matrix itself, a sixteenth of any mapped file and 100 MB, nor over half of the memory that it leaves.
// One that is made from foldSums is small.
func (s *source) room() int {
	matrix, each := s.data.MatrixBytes(), s.data.Workspace()
	spare := (s.data.Memory.Bytes() - matrix) / 2
	if s.foldSums != nil {
		each = design.GramBytes(s.data.FeatureCount() + len(s.missing))
	} else {
		members := float64(min(s.data.RowCount(), s.data.PenalizedCount(), 2048))
		each += 16 * members * members // the Gram matrix of a working set, with its copies
		spare = min(spare, matrix+s.data.MappedBytes()/16+100e6)
	}
	const fitterBytes = 200e3 // of a small problem
	return int(max(min(spare/(each+fitterBytes), 1e6), 1))
}

// waveSize is how many paths to follow together. Their fitters are all kept meanwhile, so they get a part of the room, or
// as much as keeps so many threads busy. A power of two suits the usual numbers of threads.
func (s *source) waveSize(threads int) int {
	return max(1<<bits.Len(uint(s.room()/4))/2, min(s.room(), threads))
}

// collect frees the memory of finished splits, if they are large, so that the next reuses it.
func (s *source) collect() {
	if s.foldSums == nil && s.data.Workspace() > 32<<20 {
		runtime.GC()
	}
}

// training is the training rows of a split.
type training struct {
	split
	problem *model.Problem
	// x has the features of all the rows, with their missing cells filled from the training rows. It is nil if they were streamed.
	x design.Storage
	// sums, if not nil, sums up the training rows.
	sums *design.Moments
}

func (s *source) train(ctx context.Context, of split, threads int) (t training, err error) {
	t.split = of
	sample := func() []float64 { return s.Folds.Without(of.repeat, of.folds...) }
	switch {
	case s.Validation != nil:
		t.problem, err = model.Prepare(ctx, s.data, nil, s.prep, threads)
	case s.foldSums != nil:
		var others []*design.Moments
		for fold, sums := range s.foldSums[of.repeat] {
			if !slices.Contains(of.folds, fold) {
				others = append(others, sums)
			}
		}
		if t.sums = design.Merge(others...); s.data.Rows != nil {
			t.x = s.data.X // Kept rows are summed up only if none has a missing cell.
		}
		t.problem, err = model.FromMoments(s.data, t.sums.Filled(s.missing, t.sums), sample, s.prep, threads)
	default:
		rows := sample()
		t.x = s.data.ImputedFrom(rows)
		t.problem, err = model.PrepareImputed(ctx, s.data, t.x, rows, s.prep, threads)
	}
	return t, err
}
