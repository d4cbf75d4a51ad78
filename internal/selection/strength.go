package selection

import (
	"context"
	"math"

	"owlreg/internal/cv"
	"owlreg/internal/estimator"
	"owlreg/internal/model"
)

// grid has the strengths that are tried, each about four fifths of the one before. Few are ever reached.
var grid = model.Grid{Steps: 42, MinRatio: 1e-4}

// patience is how many weaker strengths must do worse than one before it is taken for the best.
const patience = 2

// fit returns a fit to the features and their twins. Every choice on the way is blind to which of each
// pair is the twin, so it does not affect the false discovery rate, and only the power.
func (p *pairs) fit(ctx context.Context) (*model.Fit, error) {
	fitter, err := p.estimator.Fitter(ctx, nil)
	if err != nil {
		return nil, err
	}
	// Where nothing predicts, the best fit is empty. A weaker one still ranks the sets.
	leastSets := min(int(math.Ceil(4/max(p.Options.FDR, 0.05))), (len(p.sets)+1)/2, p.columns.Freedom()/4)
	strengths, best := p.estimator.Config.Strengths, 0
	if strengths == nil {
		if strengths, err = fitter.Strengths(ctx, grid); err != nil {
			return nil, err
		}
		if best, err = p.choose(ctx, strengths); err != nil {
			return nil, err
		}
	}
	p.Begin("fitting")
	var fit *model.Fit
	for _, strength := range strengths[best:] {
		if fit, err = fitter.Fit(ctx, strength); err != nil {
			return nil, err
		}
		if p.activeSets(fit) >= leastSets || fit.Saturation > saturation {
			break
		}
	}
	p.check(fit)
	return fit, nil
}

// saturation is the share of the loss explained at which a weaker penalty has nothing to add.
const saturation = 0.999

// crossValidate scores a falling list of strengths on held-out rows, and returns the scores and the place of the best. The
// weak end of a path takes most of its time, so the strengths are scored a few at a time, until the best is behind.
func (s *Selector) crossValidate(ctx context.Context, of *estimator.Estimator, strengths []float64, stage string) (rows []cv.Row, best int, err error) {
	const first, further = 9, 3
	e := *of
	e.Step = s.Estimator.Step
	for lo, hi := 0, first; lo < len(strengths) && best+patience >= lo; lo, hi = hi, min(hi+further, len(strengths)) {
		s.Begin(stage)
		e.Config.Strengths = strengths[lo:hi]
		scores, err := e.Score(ctx, estimator.HeldOut{})
		if err != nil {
			return nil, 0, err
		}
		if rows = append(rows, scores.Rows...); rows[lo+scores.Best].Mean < rows[best].Mean {
			best = lo + scores.Best
		}
		for _, row := range scores.Rows {
			if row.Unconverged != nil {
				s.check(row.Unconverged)
			}
		}
	}
	return rows, best, nil
}

// byMallows chooses a strength by Mallows's Cp, given the noise's standard deviation. A fixed design's guarantee
// allows that, since it depends only on sums of products, and forbids cross-validation.
func (p *pairs) byMallows(ctx context.Context, strengths []float64, sigma float64) (best int, err error) {
	fitter, err := p.estimator.Fitter(ctx, nil)
	if err != nil {
		return 0, err
	}
	p.Begin("choosing the strength")
	least := math.Inf(1)
	for place := 0; place < len(strengths) && place <= best+2*patience; place++ {
		fit, err := fitter.Fit(ctx, strengths[place])
		if err != nil {
			return 0, err
		}
		p.check(fit)
		if risk := float64(p.Study.Rows)*fit.RMSE*fit.RMSE + 2*sigma*sigma*float64(fit.Clusters); risk < least {
			best, least = place, risk
		}
	}
	return best, nil
}
