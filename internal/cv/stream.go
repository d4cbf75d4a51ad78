package cv

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/memory"
	"owlreg/internal/model"
	"owlreg/internal/parallel"
	"owlreg/internal/resample"
	"owlreg/internal/score"
	"owlreg/internal/wording"
)

// mergeByFold adds up the parts of streamed rows by fold, for each repeat.
func mergeByFold(f resample.Folds, sums *dataset.Sums) [][]*design.Moments {
	merged := make([][]*design.Moments, len(f.Repeats))
	for repeat, folds := range f.Repeats {
		members := make([][]*design.Moments, f.Count)
		for k, part := range sums.Parts[min(repeat, len(sums.Parts)-1)] { // RowGroups serve every repeat.
			members[folds[k]] = append(members[folds[k]], part)
		}
		for _, parts := range members {
			if len(parts) > 1 {
				parts[0] = design.Merge(parts...)
			}
			merged[repeat] = append(merged[repeat], parts[0])
		}
	}
	return merged
}

// mostValidation is the bytes of validation rows to keep if memory is plentiful.
const mostValidation = 64e6

// Validate sets the plan to score on some batches of rows. It keeps them if they are few.
// Otherwise it makes every fit of the plan at once, and scores them all as the rows pass,
// with the same results.
func (p *Plan) Validate(ctx context.Context, data *model.Data, log wording.Logger, batches iter.Seq2[dataset.Batch, error]) error {
	spare := data.Memory.Bytes() - data.MatrixBytes()
	most, held := min(spare/4, mostValidation), 0.0
	if p.Metric == score.AUC || data.Loss.Response == loss.Time {
		most = spare / 4 // To stream is to keep a score for each row and fit, which is often more.
	}
	p.Validation = []dataset.Batch{}
	for batch, err := range batches {
		if err != nil {
			return err
		}
		p.Validation = append(p.Validation, batch)
		rows, features := batch.X.Dims()
		held += 1.5*float64(batch.X.Bytes()) + 48*float64(features) + 24*float64(rows) // as if every value had a row number
		if held <= most {
			continue
		}
		if p.ahead == nil {
			log.Note("streaming: the validation rows are many, so every fit is scored as they are read")
			if p.ahead, err = fitAhead(ctx, data, *p); err != nil {
				return err
			}
		}
		if err := cmp.Or(p.ahead.add(p.Validation, p.Threads), p.ahead.check(max(spare/2, mostValidation))); err != nil {
			return err
		}
		clear(p.Validation)
		p.Validation = p.Validation[:0]
	}
	return nil
}

// scoresAhead has a tally for each fit of a plan.
type scoresAhead struct {
	entries []entry
	scratch []model.Predictions // one for each thread
}

// entry is one blend of a candidate's fit.
type entry struct {
	candidate, blend int
	fit, blended     *model.Fit
	tally            score.Tally
}

// fitAhead makes the fits of every step that the scores could ask for.
func fitAhead(ctx context.Context, data *model.Data, plan Plan) (*scoresAhead, error) {
	w, err := Begin(ctx, data, plan)
	if err != nil {
		return nil, err
	}
	a := &scoresAhead{scratch: make([]model.Predictions, max(plan.Threads, 1))}
	kept := model.Ledger{Data: data}
	for c, grid := range w.grids {
		training, err := w.source.train(ctx, split{}, plan.Threads)
		if err != nil {
			return nil, err
		}
		fitter, isBarred := w.fitter(c, training), false
		for step := 0; step < len(grid) && !isBarred; step++ {
			fit, blends, err := w.fitStep(ctx, fitter, c, step)
			for b := 0; b < len(blends) && err == nil; b++ {
				a.entries = append(a.entries, entry{c, b, fit, blends[b], score.Tally{Metric: plan.Metric, Clip: true}})
				isBarred, err = isBarred || w.isBarred(newOutcome(fit, blends[b]), step), kept.Keep(blends[b])
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return a, nil
}

func (a *scoresAhead) add(batches []dataset.Batch, threads int) error {
	faults := make([]error, len(a.entries))
	parallel.For(threads, len(a.entries), func(worker, k int) {
		faults[k] = addBatches(&a.entries[k].tally, a.entries[k].blended, batches, &a.scratch[worker])
	})
	return cmp.Or(faults...)
}

// check refuses to keep more than so many bytes of scores, for a metric that compares rows.
func (a *scoresAhead) check(most float64) error {
	tally, fewer := &a.entries[0].tally, "fewer"
	if tally.Metric == score.AUC {
		fewer = "another --metric, fewer"
	}
	if float64(len(a.entries))*tally.Bytes() > most {
		return fmt.Errorf("--metric %s keeps a score for each validation row and each of the %d fits, and they take over %s; use %s --steps or rows, or a larger --memory",
			tally.Metric, len(a.entries), memory.Size(most), fewer)
	}
	return nil
}

// fill gives the paths of some work their outcomes.
func (a *scoresAhead) fill(w *Work) (err error) {
	for k := 0; k < len(a.entries) && err == nil; k++ {
		e := &a.entries[k]
		err = w.paths[e.candidate].lanes[e.blend].add(measure{Score: e.tally.Score()}, e.fit, e.blended)
	}
	return err
}
