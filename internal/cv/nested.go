package cv

import (
	"cmp"

	"owlreg/internal/model"
)

// Nested is the score of the whole procedure. Each fold is scored at the setting that the other folds chose, without it.
type Nested struct {
	Mean, SE float64
	// Unconverged is as in a Row, for the fits at those settings.
	Unconverged *model.Fit
}

// outerSplit is one split, with the cross-validation of its training rows: a trial for each candidate.
type outerSplit struct {
	split int
	inner []*trial
}

// nest lays out the inner trials. Their folds are the other folds, so a path that leaves out two serves both. Folds that
// go forward in time need no more paths, since the earlier ones never saw a later one.
func (w *Work) nest() {
	folds := w.source.Folds
	type pair struct{ candidate, repeat, first, second int }
	paths := map[pair]*path{}
	for number, s := range w.source.splits() {
		o, held := outerSplit{split: number}, s.folds[0]
		for c, whole := range w.trials {
			inner := &trial{candidate: c, judge: whole.members[number].path}
			for fold := range folds.Count {
				switch key := (pair{c, s.repeat, min(fold, held), max(fold, held)}); {
				case folds.IsForward && fold < held:
					inner.members = append(inner.members, whole.members[fold])
				case folds.IsForward || fold == held:
				case fold > held:
					paths[key] = w.addPath(c, split{s.repeat, []int{held, fold}})
					inner.members = append(inner.members, member{paths[key], 1})
				default:
					inner.members = append(inner.members, member{paths[key], 0})
				}
			}
			inner.folds, o.inner = len(inner.members), append(o.inner, inner)
		}
		if o.inner[0].folds > 1 {
			w.outer = append(w.outer, o)
		}
	}
}

// nested scores each outer split at the choice of its inner trials.
func (w *Work) nested() (*Nested, error) {
	var n Nested
	var chosen []cell
	for _, o := range w.outer {
		ends := w.ends(o.inner)
		for c, inner := range o.inner {
			ends[c].steps = min(ends[c].steps, inner.judge.steps()) // It may have been barred sooner.
		}
		result, err := w.result(o.inner, ends)
		if err != nil {
			return nil, o.inner[0].judge.split.explain(err)
		}
		row := result.Chosen(w.source.Rule)
		judged := cell{member{path: o.inner[row.candidate].judge}, row.blend, row.step}
		chosen, n.Unconverged = append(chosen, judged), cmp.Or(n.Unconverged, row.Unconverged, w.outcome(judged).unconverged(row))
	}
	combined, err := w.combine(chosen, len(chosen)/len(w.source.Folds.Repeats))
	if err != nil {
		return nil, err
	}
	n.Mean, n.SE = combined.Value, combined.SE
	return &n, nil
}
