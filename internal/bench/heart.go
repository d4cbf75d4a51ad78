package bench

import (
	"context"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/report/plot"
	"owlreg/internal/score"
	"owlreg/internal/simulate"
)

// classTrial is the model that a family chose on one split of two classes.
type classTrial struct {
	Split   int    `json:"split"`
	Penalty family `json:"penalty"`
	choice
	// Accuracy and Majority are in per cent.
	Accuracy float64 `json:"accuracy"`
	Majority float64 `json:"majority_accuracy"`
}

func (l *lab) classify(number int, s split, f family, fit *model.Fit, chosen choice) classTrial {
	return classTrial{number, f, chosen, l.measure(fit, s.test, score.Accuracy), s.majority()}
}

func planHeart(c Config) study {
	splits, sizes := bySize(c.Size, 3, 50, 50), shares{400, 30, 32}.of(c.Data.Rows)
	grid := newPowerGrid(c.Size, c.Data.Features, estimator.Config{LossScale: model.Sum})
	run := func(ctx context.Context, l *lab, unit int) (rows []classTrial, err error) {
		s := randomSplit(coded(l.data, 0), sizes, simulate.Derive(c.Seed, unit))
		for _, f := range table1 {
			fit, chosen, err := l.choose(ctx, s, grid.paths(f)...)
			if err != nil {
				return nil, err
			}
			rows = append(rows, l.classify(unit+1, s, f, fit, chosen))
		}
		return rows, nil
	}
	return newStudy(splits, run, func(rows []classTrial, p page) {
		p.setting(paperIf(splits == 50 && c.Data.Rows == 462), "Splits", fmt.Sprintf("%d, with %s for training, validation and testing", splits, sizes))
		p.setting(ours, "Model", "the squared loss on 0 and 1, with an intercept; a prediction above ½ is positive")
		p.setting(ours, "Scaling", "by the training rows' means and standard deviations; the paper uses all rows")
		grid.describe(p)
		p.Settings[len(p.Settings)-1].Origin = "us, after the paper's grid for its synthetic data"
		p.setting(ours, "Standard error of a median", "that of the mean, times √(π/2)")
		judgeHeart(rows, p)
	})
}

func judgeHeart(rows []classTrial, p page) {
	key := func(r classTrial) family { return r.Penalty }
	alike := func(f figure) map[family]figure { return map[family]figure{lasso: f, elasticNet: f, kSupport: f} }
	mse := newMedians("Test MSE", rows, key, func(r classTrial) float64 { return r.TestMSE }, alike(figure{0.18, 0.005, 0.005}))
	accuracy := newMedians("Test accuracy (%)", rows, key, func(r classTrial) float64 { return r.Accuracy }, alike(figure{66.41, 0.53, 0.005}))
	raw(p, "raw", rows)
	summary(p, "Medians over the splits", slices.Concat(mse.rows, accuracy.rows))
	p.figure("scores", "Scores on the test rows of each split.", plot.Chart{Title: "South African heart data", Columns: 2, Panels: []plot.Panel{mse.panel, accuracy.panel}})

	// span is the range of the three medians, and the least of their standard errors.
	span := func(m medians) (width, se float64) {
		values := mapped(m.rows, func(r medianRow) float64 { return r.Median })
		return slices.Max(values) - slices.Min(values), slices.Min(mapped(m.rows, func(r medianRow) float64 { return r.SE }))
	}
	mseWidth, mseSE := span(mse)
	width, se := span(accuracy)
	p.test(claim{"The three penalties do equally well", "identical", "the medians of each score span no more than one standard error"},
		math.Max(mseWidth-mseSE, width-se) <= 0, fmt.Sprintf("MSE spans %.2g (standard error %.2g), and accuracy %.3g points (%.2g)", mseWidth, mseSE, width, se))
	p.test(claim{"The median MSE is that of Table 1", "0.18 ± 0.005 for all three", agreement}, mse.agree(), mse.String())
	p.test(claim{"The median accuracy is that of Table 1", "66.41% ± 0.53 for all three", agreement}, accuracy.agree(), accuracy.String())
	majority := summarise(rows, key, func(r classTrial) float64 { return r.Majority })[lasso]
	p.remark(fmt.Sprintf("Always naming the commoner class has a median accuracy of %.2f%% ± %.2g. The paper does not say how it turns predictions into classes.", majority.median, majority.medianSE()))
}
