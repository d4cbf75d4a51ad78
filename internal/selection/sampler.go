package selection

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/kernel"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/selection/posterior"
	"owlreg/internal/selection/whiten"
)

// sampler draws from the posterior of the effects, on whitened rows.
//
// The rows' covariance can only be estimated once the effects are out of the residuals, and the effects only once the
// rows are whitened. So a sampler alternates between the two, in short rounds. It starts with no effects: a covariance
// that is too strong only hides some for a round, whereas false effects would hide the covariance for good.
type sampler struct {
	*Selector
	prior *posterior.Prior
	rows  *whiten.Rows
	// extremeness has the logarithm of each row's share of the features' variation.
	extremeness []float64
	// scored is set if some response gives way to its normal scores.
	scored bool
	// null is the fit to the unpenalised columns alone, and is nil for a continuous response. first is the working
	// response of the first round.
	null  *model.Predictions
	first workingResponse
	// likely lists the blocks that led a likely set in any round. The pilot fit of a response that is not continuous has them.
	likely []int
	straightening

	// These belong to one round. lengths is nil until it is needed.
	response workingResponse
	whitener *whiten.Whitener
	lengths  []float64
	working  *workingSet
	ensemble *posterior.Ensemble
	// rounds counts the ensembles so far, and gramCells is the memory of their working sets.
	rounds    int
	gramCells kernel.Grid
	// work counts about the multiplications of each chain, since the rounds ended.
	work float64
	// pilot is the penalised fit, and leading has its blocks, the largest first. The first chains start from them.
	pilot   *model.Fit
	leading []int
}

// chains is how many are run, whatever the number of threads.
const chains = 4

// newSampler makes what does not depend on any draws.
func (s *Selector) newSampler(ctx context.Context) (_ *sampler, err error) {
	m := &sampler{Selector: s, prior: posterior.NewPrior(len(s.blocks), len(s.columns.Used()))}
	s.Begin("fitting a pilot")
	if m.pilot, m.leading, err = s.penalizedPilot(ctx); err != nil {
		return nil, err
	}
	m.rows, err = s.describeRows(ctx, m.leading)
	return m, err
}

// settle runs short rounds until the Whitener no longer changes much, and leaves the last round's Ensemble to be run on.
func (s *sampler) settle(ctx context.Context) error {
	const leastRounds, mostRounds, sweeps = 3, 8, 160
	if err := s.startResponse(ctx); err != nil {
		return err
	}
	for round := 1; ; round++ {
		s.Begin("allowing for the rows' covariance")
		earlier, weights, known := s.whitener, s.response.weights, len(s.likely)
		if err := s.straighten(ctx); err != nil {
			return err
		}
		if err := s.whiten(ctx); err != nil {
			return err
		}
		if round == 1 {
			if err := s.checkInflation(ctx); err != nil {
				return err
			}
		}
		// If nothing has changed, the chains just go on.
		plain := round > 1 && earlier.Findings == whiten.Findings{} && s.whitener.Findings == whiten.Findings{}
		if !plain || s.bends != nil || !slices.Equal(weights, s.response.weights) || len(s.response.values) > 1 || len(s.tested) > mostUnscreened {
			if err := s.restart(ctx); err != nil {
				return err
			}
		}
		s.ensemble.Run(ctx, min(sweeps, s.Estimator.Config.MaxIterations-s.ensemble.Sweeps), s.threads(), s.Estimator.Step)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		s.noteLikely()
		if round == mostRounds || round >= leastRounds && len(s.likely) == known && alike(earlier.Findings, s.whitener.Findings) {
			return nil
		}
	}
}

// alike reports whether two rounds found about the same correlation.
func alike(a, b whiten.Findings) bool {
	return math.Abs(a.Kinship-b.Kinship) < 0.06 && math.Abs(a.Groups-b.Groups) < 0.06 && (a.Lags > 0) == (b.Lags > 0)
}

// startResponse sets the working response of the first round.
func (s *sampler) startResponse(ctx context.Context) (err error) {
	s.extremeness = s.columns.RowShares()
	for i, share := range s.extremeness {
		s.extremeness[i] = math.Log(share + 0.1/float64(len(s.rows.Used)))
	}
	if kindOf(s.data) != continuous {
		if s.null, err = s.refit(ctx, nil); err != nil {
			return err
		}
	}
	if s.response = s.plainResponse(); hasLink(s.data) {
		s.response = s.approximate(s.null.Eta[0])
	}
	weighted := s.rows.Weighted(s.response.weights)
	for k, values := range s.response.values {
		if kindOf(s.data) == continuous && s.isSkewed(values, weighted) {
			s.response.values[k], s.scored = normalScores(values, s.rows.Used), true
		}
	}
	if len(s.response.values) > 1 {
		s.response.values = principalComponents(s.response.values, weighted)
	}
	s.first = s.response
	return nil
}

// isSkewed reports whether a response is far from symmetric, and not merely because some skewed features have linear effects.
func (s *sampler) isSkewed(values []float64, weighted *whiten.Whitener) bool {
	const mostSkewness, mostOfNoise = 1.5, 0.5
	if skewness(model.Gather(values, s.rows.Used)) <= mostSkewness {
		return false
	}
	columns := s.columnsOf(s.leading)
	residual := s.residualsOn(weighted, columns[:min(len(columns), weighted.Freedom/8)])(values)
	return skewness(residual[:len(s.rows.Used)]) > mostOfNoise
}

// whiten sets the working response and the Whitener, from the last round's draws if there are any.
func (s *sampler) whiten(ctx context.Context) error {
	kind := kindOf(s.data)
	pilot := whiten.Pilot{Residuals: s.response.values}
	if s.ensemble != nil && kind != logLinear {
		pilot.Residuals = nil
		for _, draws := range s.ensemble.Recent() {
			for _, effects := range draws[len(draws)-max(len(draws)/2/len(s.response.values), 1):] {
				pilot.Residuals = append(pilot.Residuals, s.residuals(effects)...)
			}
		}
	}
	fit := s.null
	if s.likely != nil {
		var err error
		if fit, err = s.refit(ctx, s.likely); err != nil {
			return err
		}
	}
	switch kind {
	case continuous:
	case bounded:
		s.response.weights = s.boundedWeights(fit)
	case logLinear:
		s.response = s.approximate(temper(fit.Eta[0], s.null.Eta[0]))
		pilot.Residuals = [][]float64{s.response.residual}
	}
	pilot.Weights, pilot.Trends = s.response.weights, s.trends(pilot.Residuals)
	if s.ensemble == nil && s.rows.InOrder {
		// The effect of a sort key is as smooth as any noise, and an autoregression that took it in would hide it for good.
		pilot.Residuals = s.withoutSortKeys(pilot.Residuals, s.columnsOf(s.leading))
	}
	s.whitener, s.lengths = s.rows.Estimate(pilot), nil
	return nil
}

// trends returns what the variance of the noise may follow, given some draws of it. That of a class or an event follows from its mean.
func (s *sampler) trends(residuals [][]float64) (trends [][]float64) {
	if kindOf(s.data) == continuous || s.data.Loss.Response == loss.Count {
		if trends = append(trends, s.extremeness); len(s.response.values) == 1 {
			trends = append(trends, s.level(residuals))
		}
	}
	if s.data.Weights != nil { // The weights may not be precisions.
		logs := make([]float64, len(s.data.Weights))
		kernel.Log(logs, s.data.Weights)
		trends = append(trends, logs)
	}
	return trends
}

// boundedWeights returns the first weights, lowered in each row where a likely feature is extreme, by as much as a fit to
// those features raises the row's variance.
//
// Otherwise a feature that is extreme in two rows of a rare class would pass for a strong effect. Other rows keep their
// weights: a sum over many is about Gaussian, and the rows that a fit finds at risk are those that say most about it.
func (s *sampler) boundedWeights(fit *model.Predictions) []float64 {
	const extreme = 3 // standard deviations
	weights, factors := slices.Clone(s.first.weights), inflations(s.chances(fit), s.assumedChances())
	columns := s.standardized(new(kernel.Grid), s.columnsOf(s.likely))
	for i, factor := range factors {
		if slices.ContainsFunc(columns, func(column []float64) bool { return math.Abs(column[i]) > extreme }) {
			weights[i] /= factor
		}
	}
	return weights
}

// assumedChances returns the chances of a bounded response whose variances the first weights stand for. Under a link function
// they are those of the null fit, and otherwise each class's share of the rows.
func (s *sampler) assumedChances() [][]float64 {
	chances := s.chances(s.null)
	for class := 0; class < len(chances) && !hasLink(s.data); class++ {
		chances[class] = slices.Repeat([]float64{stat.Mean(chances[class], s.first.weights)}, len(chances[class]))
	}
	return chances
}

// leastVariance returns a lower bound on that of the whitened noise, given that of the whitened response. Without one, false
// effects could take in a few large residuals, and so make all other effects look larger.
func (s *sampler) leastVariance(ofResponse float64) float64 {
	switch kindOf(s.data) {
	case bounded:
		// No linear function fits classes closely. Where it seems to, its features only mend the shape of the line.
		return max(ofResponse/8, s.variance)
	case logLinear:
		// The loss implies a variance. Rates that are not counts may have less, even with no effects taken out.
		implied, residual, weighted := 1.0, whiten.Padded(s.first.residual)[0], s.rows.Weighted(s.first.weights)
		if s.data.Weights != nil {
			implied = float64(len(s.rows.Used)) / floats.Sum(s.data.Weights)
		}
		weighted.Apply(residual)
		return min(implied, kernel.Dot(residual, residual)/float64(weighted.Freedom))
	default:
		return 0
	}
}

// level returns a measure of the fitted values that go with some residuals of one response, since noise often grows with
// them. For counts it is log(1 + mean), which overdispersion follows. Otherwise it is their normal scores.
func (s *sampler) level(residuals [][]float64) []float64 {
	fitted := slices.Clone(s.response.values[0])
	for _, residual := range residuals {
		kernel.Axpy(fitted, -1/float64(len(residuals)), residual)
	}
	if kindOf(s.data) == logLinear {
		kernel.Axpy(fitted, 1, s.data.Offset)
		for i, eta := range fitted {
			fitted[i] = math.Log1p(math.Exp(eta))
		}
		return fitted
	}
	// What is left of a response less itself is rounding error, which has no ranks.
	if floats.Max(fitted)-floats.Min(fitted) <= 1e-9*floats.Norm(s.response.values[0], math.Inf(1)) {
		clear(fitted)
	}
	return normalScores(fitted, s.rows.Used)
}

// residuals returns those of each working response, given some effects of the working set.
func (s *sampler) residuals(effects []posterior.Effect) [][]float64 {
	residuals := s.fitted(effects...)
	for k, fit := range residuals {
		floats.SubTo(fit, s.response.values[k], fit)
	}
	return residuals
}

// restart makes a new working set, and an Ensemble on it whose chains start where the last ones ended.
func (s *sampler) restart(ctx context.Context) error {
	chances, err := s.screen(ctx)
	if err != nil {
		return err
	}
	starts, needed := make([][]int, chains), slices.Clone(s.likely)
	for k := range starts {
		starts[k] = s.leading[:len(s.leading)*k/(chains-1)]
	}
	if s.ensemble != nil {
		for block, probability := range s.ensemble.Summarize(1).Probabilities {
			if probability >= leastChance {
				needed = append(needed, s.working.blocks[block])
			}
		}
		var noise [][]float64
		for k, draws := range s.ensemble.Recent() {
			starts[k] = nil
			for _, effect := range draws[len(draws)-1] {
				starts[k] = append(starts[k], s.working.blocks[effect.Block])
			}
			noise = append(noise, whiten.Padded(s.residuals(draws[len(draws)-1])...)...)
		}
		if len(s.response.values) > 1 {
			s.whitener.Apply(noise...)
			decorrelate(noise, s.response.values, s.bends)
		}
	}
	if s.working, err = s.newWorkingSet(ctx, s.admit(chances, append(needed, slices.Concat(starts...)...))); err != nil {
		return err
	}
	for k, blocks := range starts {
		starts[k] = nil
		for _, block := range blocks {
			if place, kept := slices.BinarySearch(s.working.blocks, block); kept {
				starts[k] = append(starts[k], place)
			}
		}
	}
	s.rounds++
	s.ensemble = posterior.NewEnsemble(s.working.Problem, starts, s.Study.Seed, s.rounds)
	return nil
}

// noteLikely adds to the likely blocks, unless the response is continuous. None is ever taken out: the next round would
// then approximate the loss as the one before did, and find that block again.
func (s *sampler) noteLikely() {
	const least = 0.4
	if kindOf(s.data) == continuous {
		return
	}
	for _, set := range s.summarize().Sets {
		blocks := s.blocksOf(set)
		if set.Probability >= least && !slices.ContainsFunc(blocks, func(block int) bool { return slices.Contains(s.likely, block) }) {
			s.likely = append(s.likely, blocks[0])
		}
	}
}

func (s *sampler) summarize() posterior.Summary {
	if s.Options.Resolution == 0 { // Feature groups give the sets.
		return s.ensemble.Summarize(1)
	}
	return s.ensemble.Summarize(s.Options.Resolution)
}

// blocksOf returns the Selector's numbers for the blocks of a set.
func (s *sampler) blocksOf(set posterior.Set) (blocks []int) {
	for _, block := range set.Blocks {
		blocks = append(blocks, s.working.blocks[block])
	}
	return blocks
}
