package bench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/score"
	"owlreg/internal/simulate"
)

// newsFamilies adds OSCAR to the paper's three.
var newsFamilies = []family{lasso, elasticNet, kSupport, oscars}

// candidate is a family with all but its strength chosen.
type candidate struct {
	family
	// parameter is k as a share of the words, the elastic net's ρ, or how far OSCAR's
	// first weight is above its last, which is 1.
	parameter float64
}

func (c candidate) spec(words int) penalty.Spec {
	spec := penalty.Spec{Name: string(c.family)}
	switch c.family {
	case kSupport:
		spec.K = new(int(math.Ceil(c.parameter * float64(words))))
	case elasticNet:
		spec.L1Ratio = &c.parameter
	case oscars:
		spec.Lambda1, spec.Lambda2 = new(1.0), new(c.parameter/float64(max(words-1, 1)))
	default:
	}
	return spec
}

func planNewsgroups(c Config) study {
	sizes := shares{14000, 1000, 4996}.of(min(c.Data.Rows, bySize(c.Size, 200, 5000, math.MaxInt)))
	count := bySize(c.Size, 1, 5, 5)
	ks, ratios, rises := []float64{0.01, 0.03, 0.1, 0.3, 1}[:count], []float64{0.5, 0.1, 0.03, 0.01, 0.001}[:count], []float64{1, 3, 10, 30, 100}[:count]
	candidates := []candidate{{lasso, 0}}
	for i := range count {
		candidates = append(candidates, candidate{kSupport, ks[i]}, candidate{elasticNet, ratios[i]}, candidate{oscars, rises[i]})
	}
	steps := bySize(c.Size, 1, 4, 4)
	var shared latest[split]
	run := func(ctx context.Context, l *lab, unit int) ([]classTrial, error) {
		s, err := shared.get(0, func() (split, error) {
			data := commonWords(coded(l.data, -1))
			if data.PenalizedCount() == 0 {
				return split{}, errors.New("no feature occurs in 3 rows: give the words of more posts")
			}
			return randomSplit(data, sizes, simulate.Derive(c.Seed, 0)), nil
		})
		if err != nil {
			return nil, err
		}
		fit, chosen, err := l.walk(ctx, s, with(centred, candidates[unit].spec(s.train.PenalizedCount()), decades(3, -4, steps)...))
		if err != nil {
			return nil, err
		}
		return []classTrial{l.classify(1, s, candidates[unit].family, fit, chosen)}, nil
	}
	return newStudy(len(candidates), run, func(rows []classTrial, p page) {
		p.setting(paperIf(sizes[0] == 14000), "Split", fmt.Sprintf("one, with %s for training, validation and testing", sizes))
		p.setting(paper, "Words", "those in 3 or more posts")
		p.setting(ours, "Model", "the squared loss on ±1, with an intercept and no scaling")
		p.setting(ours, "Parameters", fmt.Sprintf("k is %v of the words; the elastic net's share of ℓ1 is %v; OSCAR's first weight is %v above its last, which is 1", ks, ratios, rises))
		p.setting(ours, "Strengths", fmt.Sprintf("α from 1000 down, with %s in each decade, beside the summed loss, until the validation error rises", report.Count(steps, "step")))
		judgeNewsgroups(rows, sizes[2], p)
	})
}

// walk is choose for a path whose weak end costs far more than the rest. It turns back
// once the validation error rises after a gain of 1%, or the training rows are fitted.
func (l *lab) walk(ctx context.Context, s split, config estimator.Config) (best *model.Fit, c choice, err error) {
	fitter, err := l.fitter(ctx, config, s.train)
	if err != nil {
		return nil, c, err
	}
	var scores []float64
	for _, strength := range config.Strengths {
		fit, err := l.fit(ctx, fitter, strength)
		if err != nil {
			return nil, c, err
		}
		mse := l.measure(fit, s.validation, score.MSE)
		if best == nil || mse < slices.Min(scores) {
			best = fit
		}
		scores = append(scores, mse)
		if lowest := slices.Min(scores); mse > lowest && lowest < 0.99*scores[0] || fit.Explained >= 0.999 {
			break
		}
	}
	at := slices.Index(scores, slices.Min(scores))
	return best, l.newChoice(s, best, scores[at], at == 0 || at == len(scores)-1), nil
}

// commonWords drops the features that are non-zero in fewer than three rows.
func commonWords(data *model.Data) *model.Data {
	words := where(design.Indices(data.FeatureCount()), func(j int) bool { return len(design.ColumnOf(data.X, j).Values) >= 3 })
	common := newData(data.X.Select(words), data.Y)
	common.Classes = data.Classes
	return common
}

func judgeNewsgroups(rows []classTrial, testRows int, p page) {
	type line struct {
		Penalty family `json:"penalty"`
		choice
		Accuracy      float64  `json:"accuracy"`
		SE            float64  `json:"accuracy_se"`
		PaperMSE      *float64 `json:"paper_mse"`
		PaperAccuracy *float64 `json:"paper_accuracy"`
	}
	theirs := map[family][2]float64{lasso: {0.70, 73.02}, elasticNet: {0.71, 72.53}, kSupport: {0.69, 73.40}}
	binomialSE := func(percent float64, rows int) float64 { return math.Sqrt(percent * (100 - percent) / float64(rows)) }
	best := map[family]line{}
	var mses, accuracies []strip
	for _, f := range newsFamilies {
		r := least(where(rows, func(r classTrial) bool { return r.Penalty == f }), func(r classTrial) float64 { return r.ValidationMSE })
		l := line{Penalty: f, choice: r.choice, Accuracy: r.Accuracy, SE: binomialSE(r.Accuracy, testRows)}
		if row, ok := theirs[f]; ok {
			l.PaperMSE, l.PaperAccuracy = &row[0], &row[1]
		}
		best[f] = l
		mses = append(mses, strip{string(f), f.colour(), nil, r.TestMSE, theirs[f][0]})
		accuracies = append(accuracies, strip{string(f), f.colour(), nil, r.Accuracy, theirs[f][1]})
	}
	raw(p, "raw", rows)
	summary(p, "The model of each penalty that did best on the validation rows", mapped(newsFamilies, func(f family) line { return best[f] }))
	p.figure("scores", "Scores on the test rows. The paper's are for its own tokenisation of the posts.", plot.Chart{Title: "20 Newsgroups", Columns: 2, Panels: []plot.Panel{
		strips("", plot.Dimension{Label: "Test MSE"}, "this run", mses), strips("", plot.Dimension{Label: "Test accuracy (%)"}, "this run", accuracies),
	}})

	accuracy := listed(newsFamilies, func(f family) string { return fmt.Sprintf("%s %.2f%%", f, best[f].Accuracy) })
	const published = "lasso 73.02%; elastic-net 72.53%; k-support 73.40%"
	p.test(claim{"k-support is the most accurate", published, "its test accuracy is above that of the lasso and the elastic net"},
		best[kSupport].Accuracy > max(best[lasso].Accuracy, best[elasticNet].Accuracy), fmt.Sprintf("%s; standard error %.2f", accuracy, best[kSupport].SE))
	p.test(claim{"k-support has the least MSE", "lasso 0.70; elastic-net 0.71; k-support 0.69", "its test MSE is below that of the lasso and the elastic net"},
		best[kSupport].TestMSE < min(best[lasso].TestMSE, best[elasticNet].TestMSE), listed(newsFamilies, func(f family) string { return fmt.Sprintf("%s %.5f", f, best[f].TestMSE) }))
	p.test(claim{"The accuracies are those of Table 1", published, agreement}, every(table1, func(f family) bool {
		return figure{theirs[f][1], binomialSE(theirs[f][1], 4996), 0.005}.agrees(best[f].Accuracy, best[f].SE)
	}), accuracy)
	p.remark(fmt.Sprintf("The paper's authors ran out of memory on OSCAR. Here it is %s, with %d words.", best[oscars].Setting, best[oscars].NonZeros))
}
