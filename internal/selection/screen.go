package selection

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/model"
	"owlreg/internal/parallel"
	"owlreg/internal/selection/posterior"
	"owlreg/internal/selection/whiten"
)

const (
	// mostUnscreened is the number of columns up to which the working set is all of them.
	mostUnscreened = 3000
	// Beyond that it has the likeliest blocks up to usualWorking columns, and then those whose chance is at least
	// leastChance up to mostWorking.
	usualWorking, mostWorking = 2000, 10_000
	leastChance               = 0.003
	// overlookedChance is the chance at which a block outside the working set calls for new draws.
	overlookedChance = 0.1
	// linkedBlocks is how far a variant of a large genome may lie from one whose effect it takes over.
	linkedBlocks = 250
)

// probe is a part of the response that a block outside the working set might explain.
type probe struct {
	// parts has a vector of rows for each response.
	parts [][]float64
	// rival is the block that explains it in the draws, or −1 if it is their residual.
	rival int
	// share is that of the draws which the probe stands for.
	share float64
}

// probes returns the residual of each chain's last draw, and for each block that has an effect in the recent draws, one
// residual with that effect put back. Before any draws it returns the response itself.
func (s *sampler) probes() (probes []probe) {
	if s.ensemble == nil {
		return []probe{{s.response.values, -1, 1}}
	}
	places, recent := map[int]int{}, s.ensemble.Recent()
	for _, draws := range recent {
		for d, effects := range slices.Backward(draws) {
			residuals := s.residuals(effects)
			if d == len(draws)-1 {
				probes = append(probes, probe{residuals, -1, 1 / float64(len(recent))})
			}
			for _, effect := range effects {
				if _, seen := places[effect.Block]; !seen {
					parts := s.fitted(effect)
					for k, part := range parts {
						floats.Add(part, residuals[k])
					}
					places[effect.Block], probes = len(probes), append(probes, probe{parts, s.working.blocks[effect.Block], 0})
				}
				probes[places[effect.Block]].share += 1 / float64(len(recent)*posterior.Parts)
			}
		}
	}
	return probes
}

// screen estimates each block's chance of an effect, from one pass over all the columns: that of its explaining the residual,
// and that of its taking the place of an effect. It treats a block's columns as uncorrelated. It returns nil if the working
// set is all the blocks.
func (s *sampler) screen(ctx context.Context) ([]float64, error) {
	if len(s.tested) <= mostUnscreened {
		return nil, nil
	}
	probes, responses := s.probes(), len(s.response.values)
	var vectors [][]float64
	for _, p := range probes {
		vectors = append(vectors, whiten.Padded(p.parts...)...)
	}
	s.whitener.Apply(vectors...)
	variance, effects := 0.0, 0
	for _, v := range vectors[:responses] {
		variance += kernel.Dot(v, v) / float64(responses*s.whitener.Freedom)
	}
	if s.ensemble != nil {
		effects = int(s.ensemble.MeanColumns())
	}
	s.whitener.ApplyTransposed(vectors...)
	lengths := s.squaredLengths(ctx)

	grids, crossers := make([]kernel.Grid, s.threads()), s.crossers()
	isLarge := s.isLarge()
	// Of a large genome, only the residuals meet all the variants, as packed bytes.
	var ofResiduals [][]float64
	for k := 0; isLarge && k < len(vectors); k++ {
		if ofResiduals = append(ofResiduals, nil); probes[k/responses].rival < 0 && ctx.Err() == nil {
			ofResiduals[k] = make([]float64, len(s.tested))
			s.columns.CorrelateAll(ofResiduals[k], s.columns.Standardized().Round(vectors[k][:s.columns.Rows()]))
		}
	}
	// measure passes to visit each block's sum of squared z-scores for each probe that it could explain.
	measure := func(worker int, blocks []int, visit func(block, probe int, squares float64)) {
		var columns []int
		for _, block := range blocks {
			columns = append(columns, s.blocks[block]...)
		}
		var met []int
		var own, targets [][]float64
		products := grids[worker].Cut(len(vectors), len(columns))
		for p, probe := range probes {
			switch rows := products[p*responses:][:responses]; {
			case isLarge && probe.rival < 0:
				for k, row := range rows {
					copy(row, model.Gather(ofResiduals[p*responses+k], columns))
				}
			case !isLarge || slices.ContainsFunc(blocks, func(block int) bool { return max(block-probe.rival, probe.rival-block) <= linkedBlocks }):
				own, targets = append(own, vectors[p*responses:][:responses]...), append(targets, rows...)
			default:
				continue
			}
			met = append(met, p)
		}
		if own != nil {
			crossers[worker].Products(targets, own, columns)
		}
		for _, p := range met {
			first := 0
			for _, block := range blocks {
				squares := 0.0
				for _, row := range products[p*responses:][:responses] {
					for k, column := range s.blocks[block] {
						if lengths[column] > 0 {
							squares += row[first+k] * row[first+k] / lengths[column]
						}
					}
				}
				visit(block, p, squares/variance)
				first += len(s.blocks[block])
			}
		}
	}
	thresholds := map[int]float64{}
	for _, columns := range s.blocks {
		if _, known := thresholds[len(columns)]; !known {
			thresholds[len(columns)] = s.prior.Threshold(len(columns)*responses, effects)
		}
	}
	// A margin is how far a block's squares pass its threshold: about twice the logarithm of its odds.
	threshold, rivalMargins := make([]float64, len(s.blocks)), make([]float64, len(probes))
	for block, columns := range s.blocks {
		threshold[block] = thresholds[len(columns)] - 2*s.logOdds(block)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	var rivals []int
	for _, p := range probes {
		if p.rival >= 0 {
			rivals = append(rivals, p.rival)
		}
	}
	measure(0, rivals, func(block, p int, squares float64) {
		if probes[p].rival == block {
			rivalMargins[p] = max(squares-threshold[block], 0)
		}
	})
	chances, all := make([]float64, len(s.blocks)), design.Indices(len(s.blocks))
	parallel.Ranges(s.threads(), len(all), 240, func(worker, lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		measure(worker, all[lo:hi], func(block, p int, squares float64) {
			// The Bayes factor of a small effect grows as exp(0.45·z²). Far below a rival's, it is not worth computing.
			if margin := squares - threshold[block] - rivalMargins[p]; margin > -20 || probes[p].rival < 0 {
				chances[block] += probes[p].share / (1 + math.Exp(-0.45*margin))
			}
		})
	})
	return chances, ctx.Err()
}

// isLarge reports whether the data is a genome too large to decode in each round.
func (s *Selector) isLarge() bool {
	return s.columns.Standardized().Packed() && s.columns.Rows()*len(s.tested) > 1<<28
}

// squaredLengths returns that of each whitened column. Whitening scales all the variants of a large genome about alike, so
// it takes the factor from a sample.
func (s *sampler) squaredLengths(ctx context.Context) []float64 {
	if s.lengths != nil {
		return s.lengths
	}
	measured, grids := design.Indices(len(s.tested)), make([]kernel.Grid, s.threads())
	if s.isLarge() {
		measured = evenly(measured, 200)
	}
	lengths := make([]float64, len(s.tested))
	parallel.Ranges(s.threads(), len(measured), s.panelWidth(), func(worker, lo, hi int) {
		if ctx.Err() == nil {
			for k, v := range s.whitened(s.whitener, &grids[worker], measured[lo:hi]) {
				lengths[lo+k] = kernel.Dot(v, v)
			}
		}
	})
	if len(measured) < len(lengths) {
		factor := 0.0
		for k, column := range measured {
			factor += lengths[k] / math.Pow(s.columns.Share(column), 2) / float64(len(measured))
		}
		for column := range lengths {
			lengths[column] = factor * math.Pow(s.columns.Share(column), 2)
		}
	}
	s.lengths = lengths
	return lengths
}

// admit lists, in rising order, the blocks that are needed and the likeliest others. If the chances are nil it lists all.
func (s *sampler) admit(chances []float64, needed []int) []int {
	order := design.Indices(len(s.blocks))
	if chances == nil {
		return order
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(chances[b], chances[a]) })
	admitted, columns := slices.Clone(needed), 0
	for _, block := range order {
		if columns >= mostWorking || columns >= usualWorking && chances[block] < leastChance {
			break
		}
		admitted, columns = append(admitted, block), columns+len(s.blocks[block])
	}
	slices.Sort(admitted)
	return slices.Compact(admitted)
}

// overlooks reports whether the chances put a block that may matter outside the working set, which has room for more.
func (s *sampler) overlooks(chances []float64) bool {
	for block, chance := range chances {
		if chance >= overlookedChance && len(s.working.Gram) < mostWorking {
			if _, working := slices.BinarySearch(s.working.blocks, block); !working {
				return true
			}
		}
	}
	return false
}
