package cv

import (
	"owlreg/internal/dataset"
	"owlreg/internal/model"
	"owlreg/internal/resample"
	"owlreg/internal/score"
)

// Plan says what to cross-validate.
type Plan struct {
	// Candidates differ only in their penalty's parameters, and are not relaxed.
	Candidates []model.Settings
	// Blends, if not nil, are the values of Relax to try with each.
	Blends []float64
	// Grid, if it is the default, ends where the scores say.
	Grid   model.Grid
	Metric score.Metric
	// FoldTolerance, if it is above that of the Candidates, takes its place in the fits that are only scored, if the
	// scores end the grid.
	FoldTolerance float64
	// Validation, if not nil, is held-out rows to use in place of Folds.
	Validation []dataset.Batch
	Folds      resample.Folds
	// Nested asks for the score of the whole procedure, which chooses by the Rule. It needs three folds or more.
	Nested  bool
	Rule    Rule
	Threads int
	// Step is called, from any goroutine, after each fit. It is given the number of fits that are foreseen.
	Step func(total int)

	// ahead has the fits and their scores, if the validation rows were too many to keep.
	ahead *scoresAhead
}

// isOpen reports whether the scores end the grid.
func (p Plan) isOpen() bool { return p.Grid.IsDefault(p.Candidates[0]) }

// Result is the outcome of cross-validation.
type Result struct {
	Plan Plan
	// Rows has a curve for each candidate and blend in turn.
	Rows []Row
	// Best and OneSE index Rows.
	Best, OneSE int
	// Nested is the score of the whole procedure, if the Plan asks for it. If that does not exist, NotNested says why.
	Nested    *Nested
	NotNested error
	// Unscored counts the splits on whose held-out rows the metric does not exist.
	Unscored int
	// Pooled says that no fold had a score of its own, so that all their predictions were scored together.
	Pooled bool
	// Separated lists the splits whose training rows the unpenalised columns separate.
	Separated []int
}

// Row is the score of one setting.
type Row struct {
	// Curve is the number of the row's curve. The rows of one curve differ only in strength.
	Curve    int
	Settings model.Settings
	Strength float64
	Mean, SE float64
	// NonZeros is the number of non-zero coefficients, as a mean over the splits.
	NonZeros float64
	// Unconverged says how one of the splits' fits missed the tolerance, or is nil. It
	// has no coefficients.
	Unconverged *model.Fit
	// IsAtLimit says that the next step has more terms than the grid allows.
	IsAtLimit bool

	candidate, blend, step int
}
