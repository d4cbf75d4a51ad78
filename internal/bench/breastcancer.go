package bench

import (
	"context"
	"fmt"
	"slices"
	"time"

	"owlreg/internal/cv"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report/plot"
	"owlreg/internal/score"
	"owlreg/internal/simulate"
)

// protocol says when the positive rows are copied.
type protocol string

const (
	leaky    protocol = "as published" // before the split
	leakFree protocol = "leak-free"    // within each part of the split
)

var protocols = []protocol{leaky, leakFree}

// cancerTrial is one variant on one split.
type cancerTrial struct {
	Protocol protocol `json:"protocol"`
	Split    int      `json:"split"`
	variant
	CVSeconds       float64 `json:"cv_seconds"`
	TrainingSeconds float64 `json:"training_seconds"`
	Strength        float64 `json:"strength"`
	Iterations      int     `json:"training_iterations"`
	Converged       bool    `json:"training_converged"`
	// Leaked is the share of test rows that are copies of training rows. It and the
	// accuracies are in per cent.
	Accuracy float64 `json:"accuracy"`
	Majority float64 `json:"majority_accuracy"`
	Leaked   float64 `json:"leaked"`
}

// cancerShares is the paper's rows for cross-validation, training and testing.
var cancerShares = shares{100, 100, 251}

// cancerStudy is the settings that the paper's text leaves open.
// The mean loss lets one α suit any number of rows.
type cancerStudy struct{ estimator.Config }

func planBreastCancer(c Config) study {
	splits := bySize(c.Size, 1, 8, 50)
	s := cancerStudy{estimator.Config{
		Penalty: penalty.Spec{Name: "oscar"}, Scale: design.SD, Folds: bySize(c.Size, 2, 5, 5), Steps: bySize(c.Size, 3, 6, 6), MinRatio: 0.1,
		Tolerance: 1e-3, MaxIterations: bySize(c.Size, 100, 10_000, 10_000),
	}}
	run := func(ctx context.Context, l *lab, unit int) ([]cancerTrial, error) {
		trial := cancerTrial{Protocol: protocols[unit%2], Split: unit/2 + 1}
		return s.run(ctx, l, trial, simulate.Derive(c.Seed, unit))
	}
	return newStudy(2*splits, run, func(rows []cancerTrial, p page) {
		p.setting(paper, "As published", "each positive row is copied twice; 100 of the rows are then for cross-validation, 100 for training and the rest for testing")
		p.setting(ours, "Leak-free", "the rows are split first, in the same proportions, and then copied; copies share a fold")
		p.setting(paperIf(c.Size == Full), "Splits", fmt.Sprint(splits))
		p.setting(ours, "Model", "OSCAR with λ1 = 1 and λ2 = 1/(p−1), the squared loss on ±1, standardised genes and an intercept")
		p.setting(ours, "Cross-validation", fmt.Sprintf("%d folds, by mean squared error; %d values of α down from the empty model's to a tenth of it; the radii are those fits' norms", s.Folds, s.Steps))
		p.setting(ours, "End of a fit", fmt.Sprintf("a relative gap of %g, or %d iterations", s.Tolerance, s.MaxIterations))
		judgeBreastCancer(rows, p)
	})
}

// cancerParts lists the rows for cross-validation, training and testing. With fewer than
// 400 rows after copying, the parts keep the paper's proportions instead of its sizes.
func cancerParts(data *model.Data, p protocol, seed uint64) (parts [3][]int) {
	copied := func(rows []int) []int {
		positive := where(rows, func(i int) bool { return data.Y[i] > 0 })
		return slices.Concat(rows, positive, positive)
	}
	rng := simulate.Random(seed)
	rows := rng.Perm(data.RowCount())
	all := copied(rows)
	sizes := cancerShares.of(len(all))
	if len(all) >= 400 {
		sizes = shares{cancerShares[0], cancerShares[1], len(all) - cancerShares[0] - cancerShares[1]}
	}
	if p == leaky {
		rng.Shuffle(len(all), func(a, b int) { all[a], all[b] = all[b], all[a] })
		return sizes.deal(all)
	}
	for i, part := range sizes.of(len(rows)).deal(rows) {
		parts[i] = copied(part)
	}
	return parts
}

func (s cancerStudy) run(ctx context.Context, l *lab, trial cancerTrial, seed uint64) (rows []cancerTrial, err error) {
	data := coded(l.data, -1)
	parts := cancerParts(data, trial.Protocol, seed)
	sets := split{validation: take(data, parts[0]), train: take(data, parts[1]), test: take(data, parts[2])}
	trial.Majority = sets.majority()
	trial.Leaked = 100 * float64(len(where(parts[2], func(i int) bool { return slices.Contains(parts[1], i) }))) / float64(len(parts[2]))

	if trial.Protocol == leakFree {
		codes := mapped(slices.Sorted(slices.Values(parts[0])), func(i int) int32 { return int32(i) })
		sets.validation.RowGroup = &dataset.Factor{Levels: make([]string, data.RowCount()), Codes: codes}
	}
	strengths, err := s.strengths(ctx, l, sets.validation)
	if err != nil {
		return nil, err
	}
	for _, v := range variants {
		trial.variant = v
		config, began := trial.apply(s.Config), time.Now()
		config.Strengths, config.Steps, config.MinRatio, config.Seed = strengths[trial.Mode], 0, 0, &seed
		_, result, err := l.score(ctx, config, sets.validation, estimator.HeldOut{Strata: sets.validation.Codes()})
		if err != nil {
			return nil, err
		}
		trial.CVSeconds, trial.Strength, began = time.Since(began).Seconds(), result.Chosen(cv.Best).Strength, time.Now()
		fitter, err := l.fitter(ctx, config, sets.train)
		if err != nil {
			return nil, err
		}
		fit, err := l.fit(ctx, fitter, trial.Strength)
		if err != nil {
			return nil, err
		}
		trial.TrainingSeconds, trial.Iterations, trial.Converged = time.Since(began).Seconds(), fit.Iterations, fit.Converged()
		trial.Accuracy = l.measure(fit, sets.test, score.Accuracy)
		rows = append(rows, trial)
	}
	return rows, nil
}

// strengths gives the two modes the same models to choose from. It is not timed.
func (s cancerStudy) strengths(ctx context.Context, l *lab, data *model.Data) (map[penalty.Mode][]float64, error) {
	config := s.Config
	config.Tolerance, config.MaxIterations = 0, 0 // the defaults
	fits, err := l.path(ctx, config, data)
	return map[penalty.Mode][]float64{
		penalty.Tikhonov: mapped(fits, func(fit *model.Fit) float64 { return fit.Strength }),
		penalty.Ivanov:   mapped(fits, func(fit *model.Fit) float64 { return fit.Norm }),
	}, err
}

func judgeBreastCancer(rows []cancerTrial, p page) {
	type cell struct {
		Protocol protocol `json:"protocol"`
		variant
	}
	type mean struct {
		cell
		CV            float64  `json:"cv_seconds"`
		Training      float64  `json:"training_seconds"`
		Accuracy      float64  `json:"accuracy"`
		SE            float64  `json:"accuracy_se"`
		PaperCV       *float64 `json:"paper_cv_seconds"`
		PaperTraining *float64 `json:"paper_training_seconds"`
		PaperAccuracy *float64 `json:"paper_accuracy"`
	}
	tableI := map[variant][3]float64{
		fistaT: {29.1477, 0.1271, 78.82}, backT: {61.3688, 0.3344, 78.78}, sparsaT: {26.1351, 0.0455, 79.34},
		fistaI: {106.0124, 0.5569, 79.07}, backI: {239.8232, 1.4221, 78.94}, sparsaI: {25.6708, 0.0703, 79.48}, cgI: {4237.5109, 10.8428, 76.76},
	}
	key := func(r cancerTrial) cell { return cell{r.Protocol, r.variant} }
	cvOf, trainingOf := func(r cancerTrial) float64 { return r.CVSeconds }, func(r cancerTrial) float64 { return r.TrainingSeconds }
	accuracyOf := func(r cancerTrial) float64 { return r.Accuracy }
	cvs, trainings, accuracies := summarise(rows, key, cvOf), summarise(rows, key, trainingOf), summarise(rows, key, accuracyOf)
	raw(p, "raw", rows)
	summary(p, "Means over the splits", mapped(distinct(rows, key), func(c cell) mean {
		m := mean{cell: c, CV: cvs[c].mean, Training: trainings[c].mean, Accuracy: accuracies[c].mean, SE: accuracies[c].se()}
		if row, ok := tableI[c.variant]; ok && c.Protocol == leaky {
			m.PaperCV, m.PaperTraining, m.PaperAccuracy = &row[0], &row[1], &row[2]
		}
		return m
	}))

	panel := func(title string, x plot.Dimension, which protocol, value func(cancerTrial) float64, means map[cell]spread) plot.Panel {
		return strips(title, x, "mean", mapped(variants, func(v variant) strip {
			mine := where(rows, func(r cancerTrial) bool { return key(r) == cell{which, v} })
			return strip{name: v.String(), colour: v.style().Colour, values: mapped(mine, value), centre: means[cell{which, v}].mean}
		}))
	}
	seconds, percent := logAxis("Time (seconds)"), plot.Dimension{Label: "Test accuracy (%)", Covers: mapped(rows, accuracyOf)}
	p.figure("table", "Times under the published protocol, and accuracy under both.", plot.Chart{Title: "Breast cancer", Columns: 2, Panels: []plot.Panel{
		panel("Cross-validation", seconds, leaky, cvOf, cvs), panel("Training", seconds, leaky, trainingOf, trainings),
		panel("As published", percent, leaky, accuracyOf, accuracies), panel("Leak-free", percent, leakFree, accuracyOf, accuracies),
	}})

	of := func(means map[cell]spread) func(variant) float64 {
		return func(v variant) float64 { return means[cell{leaky, v}].mean }
	}
	cvTime, training, accuracy := of(cvs), of(trainings), of(accuracies)
	fastest := least(published, cvTime)
	p.test(claim{"SpaRSA on OWL-I cross-validates fastest", "25.7 s, and 26.1 s for the next", "its mean time is the least of the seven"},
		fastest == sparsaI, fmt.Sprintf("%.3g s; the least is %.3g s, for %s", cvTime(sparsaI), cvTime(fastest), fastest))
	p.test(claim{"SpaRSA trains faster than FISTA", "2.8 times on OWL-T, 7.9 on OWL-I", "its mean time is below that of both FISTAs, in each mode"},
		training(sparsaT) < min(training(fistaT), training(backT)) && training(sparsaI) < min(training(fistaI), training(backI)),
		fmt.Sprintf("%.2g times on OWL-T, %.2g on OWL-I", min(training(fistaT), training(backT))/training(sparsaT), min(training(fistaI), training(backI))/training(sparsaI)))
	p.test(claim{"Backtracking slows FISTA's training", "2.6 times in each mode", "its mean time is the greater, in each mode"},
		training(backT) > training(fistaT) && training(backI) > training(fistaI),
		fmt.Sprintf("%.2g times on OWL-T, %.2g on OWL-I", training(backT)/training(fistaT), training(backI)/training(fistaI)))
	slowness := training(cgI) / training(sparsaI)
	p.test(claim{"CG trains far more slowly than SpaRSA", "154 times", "its mean time on OWL-I is at least 10 times as long"}, slowness >= 10, fmt.Sprintf("%.3g times", slowness))
	worst, best := least(published, accuracy), least(published, func(v variant) float64 { return -accuracy(v) })
	p.test(claim{"The seven are about equally accurate", "76.76% to 79.48%", "the means span no more than the paper's 2.72 points"},
		accuracy(best)-accuracy(worst) <= 2.72, fmt.Sprintf("%.2f%% to %.2f%%", accuracy(worst), accuracy(best)))
	others := accuracy(least(where(published, func(v variant) bool { return v != cgI }), accuracy))
	p.test(claim{"CG is the least accurate", "76.76%, and 78.78% for the next", "its mean is below the other six"},
		accuracy(cgI) < others, fmt.Sprintf("%.2f%%; the least of the others is %.2f%%", accuracy(cgI), others))

	byProtocol := func(value func(cancerTrial) float64) map[protocol]spread {
		return summarise(where(rows, func(r cancerTrial) bool { return r.variant == sparsaI }), func(r cancerTrial) protocol { return r.Protocol }, value)
	}
	leaked, majority := byProtocol(func(r cancerTrial) float64 { return r.Leaked }), byProtocol(func(r cancerTrial) float64 { return r.Majority })
	p.remark("The claims are tested under the published protocol. The paper's matrix is 295 × 8,141, so on other data only the orderings compare.")
	for _, which := range protocols {
		a := accuracies[cell{which, sparsaI}]
		p.remark(fmt.Sprintf("Protocol %s: %.1f%% of the test rows are copies of training rows, and SpaRSA on OWL-I scores %.1f%% (standard error %.1f), where the commoner class scores %.1f%%.",
			which, leaked[which].mean, a.mean, a.se(), majority[which].mean))
	}
}
