package cv

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/model"
	"owlreg/internal/resample"
)

// The steps that a path goes beyond its goal while other paths, which could move that goal, are yet to be followed. A
// path that turns out too short is followed again from its start.
const (
	waveMargin  = 5
	shardMargin = 10
)

// walker follows one path.
type walker struct {
	fitter  *model.Fitter
	measure measurer
}

// walk follows some paths until each is as long as its trials want, and by a margin longer.
//
// Where the scores end the grid, the paths of a wave advance together, and the goals are set anew after each stretch. A
// wave is as many paths as there is memory to keep the fitters of. The waves change only how far a path overshoots, and
// never a fit or the end of a trial.
func (w *Work) walk(ctx context.Context, paths []*path, margin int) error {
	begun, threads := 0, max(w.source.Threads, 2)
	if margin > 0 {
		threads = 2 // A shard shows how far its paths went, and that must not depend on the threads.
	}
	for {
		w.aim()
		wave, beyond := w.behind(paths, 0), margin
		if len(wave) == 0 {
			return nil
		}
		if size := w.source.waveSize(threads); len(wave) > size && !w.isFixed() {
			slices.SortStableFunc(wave, func(a, b *path) int { return cmp.Compare(a.steps(), b.steps()) })
			wave, beyond = wave[:size], max(margin, min(waveMargin, w.stride()))
		}
		for moving := wave; len(moving) > 0; moving = w.behind(wave, beyond) {
			foreseen := begun
			for _, p := range paths {
				foreseen += w.stepsLeft(p, beyond)
			}
			for _, p := range moving {
				begun += w.stepsLeft(p, beyond)
			}
			if err := w.advanceAll(ctx, moving, beyond, func() { w.source.Step(foreseen) }); err != nil {
				return err
			}
			w.aim()
		}
		for _, p := range wave {
			p.walker = nil
		}
	}
}

// isFixed reports whether the length of every path is known before it is followed.
func (w *Work) isFixed() bool { return !w.source.isOpen() && w.source.Grid.MaxTerms == 0 }

// aim sets the goal of each path from the scores so far.
func (w *Work) aim() {
	for _, p := range w.paths {
		p.goal = 0
	}
	trials := slices.Clone(w.trials)
	for _, o := range w.outer {
		trials = append(trials, o.inner...)
	}
	for _, t := range trials {
		wanted := w.end(t).wanted()
		for _, m := range t.members {
			m.goal = max(m.goal, wanted)
		}
		if t.judge != nil {
			t.judge.goal = max(t.judge.goal, wanted)
		}
	}
}

// behind lists the paths that must go on, to pass their goals by a margin.
func (w *Work) behind(paths []*path, margin int) []*path {
	return slices.DeleteFunc(slices.Clone(paths), func(p *path) bool { return p.steps() >= w.reach(p, margin) })
}

// reach is the length at which a path has passed its goal by a margin, or can go no further.
func (w *Work) reach(p *path, margin int) int {
	if steps := p.steps(); p.goal == 0 || steps > 0 && w.isBarred(p.lanes[0].outcomes[steps-1], steps-1) {
		return steps
	}
	return min(p.goal+margin, len(w.grids[p.candidate]))
}

// stepsLeft counts the fits that it takes a path to pass its goal by a margin.
func (w *Work) stepsLeft(p *path, margin int) int {
	reach := w.reach(p, margin)
	if p.walker == nil && p.steps() < reach {
		return reach
	}
	return max(reach-p.steps(), 0)
}

// advanceAll takes some paths past their goals by a margin, and calls step after each fit. An error that only the
// nested score suffers from ends that score, and not the work.
func (w *Work) advanceAll(ctx context.Context, paths []*path, margin int, step func()) error {
	faults, err := resample.Run(ctx, design.Indices(len(paths)), w.source.Threads, w.source.room(), func(ctx context.Context, k, threads int) (fault, err error) {
		p := paths[k]
		if err = p.split.explain(w.advance(ctx, p, margin, threads, step)); len(p.split.folds) > 1 && ctx.Err() == nil {
			return err, nil
		}
		return nil, err
	})
	if fault := cmp.Or(faults...); fault != nil {
		w.notNested, w.outer = fault, nil
	}
	return err
}

// explain adds to an error, if there is one, which folds were held out.
func (s split) explain(err error) error {
	switch {
	case err == nil || len(s.folds) == 0:
		return err
	case len(s.folds) == 1:
		return fmt.Errorf("with fold %d held out: %w", s.folds[0]+1, err)
	}
	return fmt.Errorf("with folds %d and %d held out: %w", s.folds[0]+1, s.folds[1]+1, err)
}

func (w *Work) advance(ctx context.Context, p *path, margin, threads int, step func()) error {
	if p.walker == nil {
		w.source.collect()
		training, err := w.source.train(ctx, p.split, threads)
		if err != nil {
			return err
		}
		clear(p.lanes)
		p.walker, p.separated = &walker{w.fitter(p.candidate, training), w.source.measurer(training)}, training.problem.Separated()
	}
	for p.steps() < w.reach(p, margin) {
		fit, blends, err := w.fitStep(ctx, p.walker.fitter, p.candidate, p.steps())
		for b := 0; b < len(blends) && err == nil; b++ {
			for side, m := range p.walker.measure(blends[b]) {
				err = cmp.Or(err, w.lane(member{p, side}, b).add(m, fit, blends[b]))
			}
		}
		if err != nil {
			return err
		}
		step()
	}
	if p.steps() == len(w.grids[p.candidate]) {
		p.walker = nil
	}
	return nil
}

// fitter returns a Fitter of a candidate for some training rows.
func (w *Work) fitter(candidate int, t training) *model.Fitter {
	settings := w.source.Candidates[candidate]
	if w.source.isOpen() {
		settings.Limits.Tolerance = max(settings.Limits.Tolerance, w.source.FoldTolerance)
	}
	fitter := t.problem.Fitter(settings)
	fitter.Lenient = true // what can be met depends on the rows
	return fitter
}

// fitStep makes the fit of one step of a candidate's grid, and its blends.
func (w *Work) fitStep(ctx context.Context, fitter *model.Fitter, candidate, step int) (fit *model.Fit, blends []*model.Fit, err error) {
	if fit, err = fitter.Fit(ctx, w.strength(candidate, step)); err == nil {
		blends, err = fitter.Relax(ctx, fit, w.blends)
	}
	return fit, blends, err
}
