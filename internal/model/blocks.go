package model

import (
	"slices"

	"owlreg/internal/penalty"
)

// Block is some coefficients of a fit that were penalised as one, and are not all zero.
type Block struct {
	// Feature is the first of its features. Predictor is its linear predictor, or AllPredictors.
	Feature, Predictor int
	// Length is its length on the penalised scale.
	Length float64
	// Cluster is the rank of that length among the distinct lengths, from 1 for the longest.
	Cluster int
}

// AllPredictors is the Predictor of a Block that spans all the linear predictors.
const AllPredictors = -1

// blocks divides the solver's coefficients into blocks. It returns nil if each is a block of its own.
func (p *Problem) blocks(settings Settings) *penalty.Blocks {
	if settings.BlockCount(p.data) == p.data.PenalizedCount() {
		return nil
	}
	// The ranks of orthonormalised groups depend on the rows. A group of constant columns counts as one of them.
	count := len(p.penalized.features)
	ofColumn, ranks := make([]int32, count), []int(nil)
	ofGroup := slices.Repeat([]int32{-1}, len(settings.Grouping.Groups))
	for k, feature := range p.penalized.features {
		index, grouped := settings.Grouping.GroupOf(feature)
		if grouped && ofGroup[index] >= 0 {
			ofColumn[k] = ofGroup[index]
			if p.penalized.Bases == nil || p.penalized.Factor[k] != 0 {
				ranks[ofColumn[k]]++
			}
			continue
		}
		ofColumn[k], ranks = int32(len(ranks)), append(ranks, 1)
		if grouped {
			ofGroup[index] = ofColumn[k]
		}
	}
	blockOf := slices.Repeat(ofColumn, len(p.classes))
	if settings.joinsPredictors(p.data) {
		return penalty.NewBlocks(blockOf, ranks, p.data.Predictors())
	}
	for j := range blockOf {
		blockOf[j] += int32(j / count * len(ranks))
	}
	return penalty.NewBlocks(blockOf, slices.Repeat(ranks, p.data.Predictors()), 1)
}

// describeBlocks lists the blocks of a solution, in the order of their first coefficients.
func (f *Fitter) describeBlocks(s solution) []Block {
	p := f.problem
	lengths, places := f.blocks.Lengths(s.support, f.penalized(s))
	blocks, count := make([]Block, 0, len(lengths)), len(p.penalized.features)
	joined := f.settings.joinsPredictors(p.data)
	for i, place := range places {
		if int(place) < len(blocks) {
			continue
		}
		block := Block{p.penalized.features[s.support[i]%count], p.classes[s.support[i]/count], lengths[place], s.clusters[i]}
		if index, grouped := f.settings.Grouping.GroupOf(block.Feature); grouped {
			block.Feature = f.settings.Grouping.Groups[index].Features[0]
		}
		if joined {
			block.Predictor = AllPredictors
		}
		blocks = append(blocks, block)
	}
	return blocks
}

// loosened returns a solution of a penalty on blocks, with the clusters that its refit keeps. A block that is
// alone in its cluster is wholly free, as the sign of a lone coefficient is. Tied blocks keep their directions,
// as tied coefficients keep their signs, so only their common length is refitted.
func (f *Fitter) loosened(s solution) solution {
	blockIn, tied := make([]int, s.count+1), make([]bool, s.count+1)
	for i, cluster := range s.clusters {
		block := 1 + f.blocks.Of(s.support[i])
		tied[cluster] = tied[cluster] || blockIn[cluster] != 0 && blockIn[cluster] != block
		blockIn[cluster] = block
	}
	// A free block may have coefficients that happen to be exactly zero, and those join the support.
	free := make([]bool, f.blocks.Len())
	for cluster, block := range blockIn[1:] {
		free[block-1] = !tied[cluster+1]
	}
	out, next, numbers := solution{}, 0, make([]int, s.count+1)
	for j := range f.problem.loss.Features() {
		value, cluster := 0.0, 0
		if next < len(s.support) && s.support[next] == j {
			value, cluster = s.values[next], s.clusters[next]
			next++
		} else if !free[f.blocks.Of(j)] || f.factor(j) == 0 {
			continue
		}
		if !tied[cluster] || numbers[cluster] == 0 {
			out.count++
			numbers[cluster] = out.count
		}
		out.support, out.values, out.clusters = append(out.support, j), append(out.values, value), append(out.clusters, numbers[cluster])
	}
	return out
}
