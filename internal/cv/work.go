package cv

import (
	"cmp"
	"context"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
)

// Work is a cross-validation whose grids are laid out. Every statistic of the data comes from a split's training rows,
// but for the grid of strengths, which the splits share.
type Work struct {
	source *source
	blends []float64
	// grids has the strengths of each candidate, and order their places, the strongest first. A step is a place in that order.
	grids [][]float64
	order [][]int
	// paths has one for each candidate and split in turn, and then any that leave out two folds.
	paths []*path
	// trials has one for each candidate. The inner trials of each outer split have too.
	trials []*trial
	outer  []outerSplit
	// notNested is the first error of a path that leaves out two folds.
	notNested error
}

// split is a choice of the rows to hold out: one or two folds of a repeat or, with no folds, the validation rows.
type split struct {
	repeat int
	folds  []int
}

// path is one candidate's fits to the training rows of one split. It is the unit of work, because each fit starts from the last.
type path struct {
	candidate int
	split     split
	// lanes has one for each of the split's folds and each blend in turn.
	lanes     []lane
	separated bool
	// goal is how many steps the trials want of it.
	goal int
	// walker is nil unless the path is being followed.
	walker *walker
}

// lane is the outcomes of one blend of a path's fits on one held-out fold, by step.
type lane struct {
	outcomes []Outcome
	// ranks is nil unless the metric is pooled.
	ranks [][]float64
}

func (p *path) steps() int { return len(p.lanes[0].outcomes) }

// member is a path as one of its held-out folds sees it.
type member struct {
	*path
	// side is the place of that fold among the split's.
	side int
}

func (w *Work) lane(m member, blend int) *lane { return &m.lanes[m.side*len(w.blends)+blend] }

// trial is the cross-validation of one candidate.
type trial struct {
	candidate int
	// members has so many folds for each repeat in turn.
	members []member
	folds   int
	// judge, if not nil, is the path that will score the trial's choice.
	judge *path
}

// Begin prepares all the rows, and finds the grid of strengths of each candidate.
func Begin(ctx context.Context, data *model.Data, plan Plan) (w *Work, err error) {
	w = &Work{blends: plan.Blends}
	if w.blends == nil {
		w.blends = []float64{0}
	}
	if w.source, err = newSource(ctx, data, plan); err != nil {
		return nil, err
	}
	for c, settings := range plan.Candidates {
		fitter := w.source.whole.Fitter(settings)
		grid, err := fitter.Strengths(ctx, plan.Grid)
		if err != nil {
			return nil, err
		}
		if plan.isOpen() {
			grid = append(grid, fitter.Beyond(grid)...)
		}
		w.grids, w.order = append(w.grids, grid), append(w.order, model.StrongestFirst(settings.Mode, grid))
		t := &trial{candidate: c, folds: max(plan.Folds.Count, 1)}
		for _, split := range w.source.splits() {
			t.members = append(t.members, member{path: w.addPath(c, split)})
		}
		w.trials = append(w.trials, t)
	}
	if plan.Nested {
		w.nest()
	}
	if plan.ahead != nil {
		err = plan.ahead.fill(w)
	}
	return w, err
}

func (w *Work) addPath(candidate int, split split) *path {
	p := &path{candidate: candidate, split: split, lanes: make([]lane, max(len(split.folds), 1)*len(w.blends))}
	w.paths = append(w.paths, p)
	return p
}

// Units counts the units of work.
func (w *Work) Units() int { return len(w.paths) }

// Whole returns all the rows, prepared, for the refit.
func (w *Work) Whole() *model.Problem { return w.source.whole }

// strength is that of one step of a candidate's grid.
func (w *Work) strength(candidate, step int) float64 {
	return w.grids[candidate][w.order[candidate][step]]
}

// listed returns the first steps of a candidate's grid, in the order in which the user listed their strengths.
func (w *Work) listed(candidate, steps int) []int {
	listed, order := design.Indices(steps), w.order[candidate]
	slices.SortFunc(listed, func(a, b int) int { return cmp.Compare(order[a], order[b]) })
	return listed
}

// Finish takes the shares of all the parts, if the work was divided. It does what is left of the work, and chooses.
func (w *Work) Finish(ctx context.Context, shares []Share) (*Result, error) {
	if err := w.take(shares); err != nil {
		return nil, err
	}
	if err := w.walk(ctx, w.paths, 0); err != nil {
		return nil, err
	}
	ends := w.ends(w.trials)
	for c := range ends {
		var err error
		if ends[c], err = w.refittable(ctx, c, ends[c]); err != nil {
			return nil, err
		}
	}
	result, err := w.result(w.trials, ends)
	if err != nil {
		return nil, err
	}
	for split, m := range w.trials[0].members { // Every candidate has the same splits.
		if m.separated {
			result.Separated = append(result.Separated, split)
		}
	}
	if result.NotNested = w.notNested; w.outer != nil {
		result.Nested, result.NotNested = w.nested()
	}
	return result, nil
}

// refittable shortens a candidate's grid to the steps that all the rows can be fitted at. Their fit may have more terms
// than any fold's. And past the usual end, a fold may reach an error that they cannot.
func (w *Work) refittable(ctx context.Context, candidate int, e end) (end, error) {
	settings, grid := w.source.Candidates[candidate], w.source.Grid
	hasDeepTargets := settings.Mode == penalty.Morozov && w.source.isOpen() && e.steps > model.UsualSteps
	if grid.MaxTerms == 0 && !hasDeepTargets {
		return e, nil
	}
	fitter := w.source.whole.Fitter(settings)
	fitter.Lenient = true
	for step := range max(e.steps, 1) {
		fit, err := fitter.Fit(ctx, w.strength(candidate, step))
		switch {
		case err != nil:
			return e, err
		case step == 0 && (e.steps == 0 || grid.Excludes(len(fit.Terms))):
			return e, grid.ErrTooManyTerms(max(len(fit.Terms), grid.MaxTerms+1))
		case grid.Excludes(len(fit.Terms)):
			return end{step, true}, nil
		case hasDeepTargets && step >= model.UsualSteps && fit.RMSE > fit.Strength:
			return end{steps: step}, nil
		}
	}
	return e, nil
}
