package selection

import (
	"cmp"
	"context"
	"math"
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/estimator"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/resample"
	"owlreg/internal/wording"
)

// pilotSteps is how far the posterior method goes down the grid: to about a twentieth of its first strength.
const pilotSteps = 15

// penalizedPilot fits the Config's penalty, at its strength or at one that holds a few dozen features. It returns the
// fit, and the first blocks that it holds, the largest first.
func (s *Selector) penalizedPilot(ctx context.Context) (fit *model.Fit, blocks []int, err error) {
	const mostBlocks = 40
	e, err := s.newEstimator(s.Estimator.Config, s.data, s.origins)
	if err != nil {
		return nil, nil, err
	}
	fitter, err := e.Fitter(ctx, nil)
	if err != nil {
		return nil, nil, err
	}
	strengths, err := fitter.Strengths(ctx, grid) // This also refuses a constant response.
	if err != nil {
		return nil, nil, err
	}
	if strengths = strengths[:pilotSteps]; e.Config.Strengths != nil {
		strengths = e.Config.Strengths
	}
	wanted := min(mostBlocks, s.columns.Freedom()/8+1, len(s.blocks))
	for _, strength := range strengths {
		if fit, err = fitter.Fit(ctx, strength); err != nil {
			return nil, nil, err
		}
		sizes := make([]float64, len(s.blocks))
		blocks = nil
		for _, term := range fit.Terms {
			if column, tested := slices.BinarySearch(s.tested, term.Feature); tested {
				if sizes[s.blockOf[column]] == 0 {
					blocks = append(blocks, s.blockOf[column])
				}
				sizes[s.blockOf[column]] += math.Abs(term.Scaled)
			}
		}
		if slices.SortStableFunc(blocks, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) }); len(blocks) >= wanted {
			break
		}
	}
	return fit, blocks[:min(len(blocks), wanted)], nil
}

// priorSpread is the standard deviation of the weak Gaussian prior of a refit's coefficients, for each standard deviation of
// the feature. It keeps log odds and log hazards finite where a feature predicts some rows perfectly.
const priorSpread = 2.5

// refit fits the data's own loss to the unpenalised columns and some blocks, and returns its predictions.
func (s *Selector) refit(ctx context.Context, blocks []int) (*model.Predictions, error) {
	predictions, _, err := s.refitWith(ctx, s.data.Loss, blocks)
	return predictions, err
}

// refitWith is refit for any loss that suits the response. It also returns the objective.
func (s *Selector) refitWith(ctx context.Context, family *loss.Family, blocks []int) (*model.Predictions, float64, error) {
	features := slices.Clone(s.data.Unpenalized)
	for _, column := range s.columnsOf(blocks) {
		features = append(features, s.tested[column])
	}
	x := &design.Matrix{Rows: s.data.RowCount()}
	for _, j := range features {
		x.Columns = append(x.Columns, design.ColumnOf(s.data.X, j))
	}
	// An estimator needs something to penalise, and there may be no blocks.
	x.Columns, features = append(x.Columns, design.Column{}), append(features, s.tested[0])
	rows := s.rowsWith(x)
	set := &dataset.Dataset{Rows: rows, Schema: s.data.Schema.Restrict(features), Unpenalized: design.Indices(len(s.data.Unpenalized)), Memory: s.data.Memory}
	alpha := 1 / (priorSpread * priorSpread * float64(len(s.columns.Used())))
	checked, err := estimator.Config{Penalty: penalty.Spec{Name: "ridge"}, Strengths: []float64{alpha}, Tolerance: 1e-9}.Check()
	if err != nil {
		return nil, 0, err
	}
	e, err := estimator.New(checked, &model.Data{Dataset: set, Loss: family, Classes: s.data.Classes}, wording.Silent{})
	if err != nil {
		return nil, 0, err
	}
	e.Threads = s.threads()
	fit, _, err := e.Fit(ctx)
	if err != nil {
		return nil, 0, err
	}
	s.check(fit)
	predictions := new(model.Predictions)
	fit.Predict(predictions, x, rows.Offset)
	return predictions, fit.Objective, nil
}

// columnsOf lists the columns of some blocks.
func (s *Selector) columnsOf(blocks []int) (columns []int) {
	for _, block := range blocks {
		columns = append(columns, s.blocks[block]...)
	}
	return columns
}

// Prediction says how well the features predict rows that a penalised fit has not seen.
type Prediction struct {
	// Share is that of the held-out loss which the best fit removes, beyond the unpenalised columns.
	Share float64
	// Clear says that the gain exceeds the standard error of the loss.
	Clear bool
}

// predict cross-validates the Config's penalty on the data.
func (s *Selector) predict(ctx context.Context) (*Prediction, error) {
	config := s.Estimator.Config
	config.Folds = folds
	if groups := s.data.RowGroup; groups != nil {
		config.Folds = min(folds, resample.Distinct(groups))
	}
	e, err := s.newEstimator(config, s.data, s.origins)
	if err != nil {
		return nil, err
	}
	fitter, err := e.Fitter(ctx, nil)
	if err != nil {
		return nil, err
	}
	strengths, err := fitter.Strengths(ctx, grid)
	if err != nil {
		return nil, err
	}
	rows, best, err := s.crossValidate(ctx, e, strengths[:pilotSteps], "measuring the predictions")
	if err != nil {
		return nil, err
	}
	gain := rows[0].Mean - rows[best].Mean
	if !(gain > 0) || math.IsInf(gain, 0) {
		return &Prediction{}, nil
	}
	return &Prediction{gain / rows[0].Mean, gain > rows[best].SE}, nil
}
