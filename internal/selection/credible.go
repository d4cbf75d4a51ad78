package selection

import (
	"cmp"
	"context"
	"math"
	"slices"

	"owlreg/internal/selection/posterior"
)

// Sampling says how the draws of the posterior method went.
type Sampling struct {
	// Sweeps counts those of each chain.
	Chains, Sweeps int
	// Error is the largest standard error among the probabilities that decide the discoveries.
	Error float64
	// Agreed says that the chains agree on those. If they do not, Limit is the flag that stopped them, or is empty.
	Agreed bool
	Limit  string
}

// bySampling ranks the sets that probably hold an effect.
func (s *sampler) bySampling(ctx context.Context) (*Result, error) {
	const mostRestarts = 3
	var summary posterior.Summary
	result := &Result{Study: s.Study, Genome: s.genome, Alpha: s.pilot.Strength}
	s.check(s.pilot)
	for restarts := 0; ; restarts++ {
		summary, result.Sampling = s.converge(ctx)
		chances, err := s.screen(ctx)
		if err != nil || ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if restarts == mostRestarts || !s.overlooks(chances) {
			break
		}
		if err := s.restart(ctx); err != nil {
			return nil, err
		}
	}
	if err := s.rank(ctx, result, summary); err != nil {
		return nil, err
	}
	var err error
	if len(result.Discoveries()) == 0 {
		result.Prediction, err = s.predictIndependent(ctx)
	}
	result.Unconverged = s.unconverged
	return result, err
}

// converge runs the Ensemble on until its chains agree on the probabilities that decide the discoveries. Less
// agreement is asked for if the discoveries are beyond doubt, or once much work has been done.
func (s *sampler) converge(ctx context.Context) (posterior.Summary, *Sampling) {
	const firstSweeps, goodError, fairError, largestError = 1000, 0.01, 0.025, 0.05
	const muchWork, mostWork = 1e9, 3e10
	config, sampling := s.Estimator.Config, &Sampling{Chains: chains}
	if config.MaxTime > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, config.MaxTime)
		defer cancel()
	}
	for sweeps := firstSweeps; ; sweeps = s.ensemble.Sweeps / 2 {
		s.Begin("sampling")
		sweeps = max(min(sweeps, config.MaxIterations-s.ensemble.Sweeps), 0)
		s.ensemble.Run(ctx, sweeps, s.threads(), s.Estimator.Step)
		s.work += float64(sweeps) * float64(len(s.working.Gram)+200) * (40 + 4*s.ensemble.MeanColumns()*float64(len(s.working.Products)))
		summary := s.summarize()
		var settled bool
		sampling.Sweeps = s.ensemble.Sweeps
		switch sampling.Error, settled = posterior.Doubt(summary.Sets, s.Options.FDR); {
		case ctx.Err() != nil:
			sampling.Limit = "--max-time"
		case s.ensemble.Sweeps >= config.MaxIterations:
			sampling.Limit = "--max-iter"
		case sampling.Error <= goodError, sampling.Error <= fairError && (settled || s.work >= muchWork), s.work >= mostWork:
		default:
			continue
		}
		// A few sweeps may agree only because no chain has moved yet.
		sampling.Agreed = sampling.Error <= largestError && sampling.Sweeps >= firstSweeps
		return summary, sampling
	}
}

// rank fills in a result's sets, and the probabilities of all the features.
func (s *sampler) rank(ctx context.Context, result *Result, summary posterior.Summary) error {
	// The first few sets are listed whatever their probability, as the best candidates.
	const firstListed, leastListed = 10, 0.05
	probabilities := make([]float64, len(s.blocks))
	for place, block := range s.working.blocks {
		probabilities[block] = summary.Probabilities[place]
	}
	for column, j := range s.tested {
		result.Profile = append(result.Profile, Chance{j, s.data.Schema.Name(j), s.locus(j), probabilities[s.blockOf[column]]})
	}
	var ranked [][]int
	result.SetCount = len(s.blocks)
	for rank, q := range posterior.QValues(summary.Sets) {
		set := summary.Sets[rank]
		if rank >= firstListed && set.Probability < leastListed {
			break
		}
		ranked, result.SetCount = append(ranked, s.blocksOf(set)), result.SetCount-len(set.Blocks)+1
		result.Ranking = append(result.Ranking, Set{Members: s.members(s.columnsOf(ranked[rank])), Statistic: set.Probability, QValue: q, Selected: q <= s.Options.FDR})
	}
	estimates, err := s.estimate(ctx, ranked, len(result.Discoveries()))
	for rank := range result.Ranking {
		set := &result.Ranking[rank]
		for _, j := range set.Features {
			column := s.columnOf(j)
			set.Probabilities, set.Scores = append(set.Probabilities, probabilities[s.blockOf[column]]), append(set.Scores, estimates[column].score)
			set.Effects = append(set.Effects, estimates[column].effect)
		}
	}
	// The draws cannot rank the sets that had an effect in them all, so their leads' z-scores do.
	strength := func(set Set) float64 {
		if set.Statistic < 1 {
			return -1
		}
		return math.Abs(set.Scores[set.Lead()])
	}
	slices.SortStableFunc(result.Ranking, func(a, b Set) int { return cmp.Compare(strength(b), strength(a)) })
	return err
}
