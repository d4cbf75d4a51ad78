package cv

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"owlreg/internal/design"
	"owlreg/internal/memory"
	"owlreg/internal/model"
	"owlreg/internal/resample"
	"owlreg/internal/shard"
	"owlreg/internal/usage"
)

// Extent is the size of a cross-validation, as it is known before any fold is dealt.
type Extent struct {
	// Folds and Repeats are 0 if a validation file takes the place of folds.
	Folds, Repeats int
	// Part is the shard that this process scores. The zero Part is all the work.
	Part shard.Part
	// Memory is what the data and the cross-validation may take together.
	Memory memory.Budget
}

const (
	// leastTables is the memory that the tables of folds and scores may take whatever the budget. It is about
	// the size of the program itself. A tiny budget is a way to ask for streaming.
	leastTables = 32e6
	// scoreBytes is about the memory of one setting's score on one split, and shardScoreBytes that with its text in the
	// shards. A fit that misses its tolerance takes as much again.
	scoreBytes, shardScoreBytes = 70, 240
	// settingBytes is about the memory of one setting's results, with their text.
	settingBytes = 2500
)

// CheckMemory refuses a plan whose folds, scores and results do not fit in the memory that the
// data leaves. Call it before the folds are dealt. A shard is refused if its merge would be,
// so that no cluster works for a result that cannot be had.
func (p Plan) CheckMemory(data *model.Data, extent Extent) error {
	need := p.footprint(data, extent)
	spare := max(extent.Memory.Bytes()-data.MatrixBytes(), leastTables)
	if need <= spare {
		return nil
	}
	var sizes, fewer []string
	for _, factor := range []struct {
		count      int
		noun, flag string
	}{
		{extent.Repeats, "repeats", "--repeats"},
		{extent.Folds, "folds", "--folds"},
		{p.steps(), "strengths", "--steps"},
		{len(p.Blends), "blends", "values of --relax"},
		{len(p.Candidates), "combinations of parameters", "values of the penalty's parameters"},
	} {
		if factor.flag == "--folds" && data.Fold != nil {
			factor.flag = "values in the --fold-column"
		}
		if factor.flag == "--steps" && p.listsStrengths() {
			factor.flag = "strengths"
		}
		if factor.count > 1 {
			sizes, fewer = append(sizes, fmt.Sprint(factor.count, " ", factor.noun)), append(fewer, factor.flag)
		}
	}
	if p.Nested {
		sizes = append(sizes, fmt.Sprint(extent.Folds, " for --nested"))
	}
	purpose := ""
	if !extent.Part.Whole() {
		purpose = " to merge"
	}
	return usage.Errorf("the folds and scores of %s need about %s of memory%s, and there is %s for them; use fewer %s, or %s",
		strings.Join(sizes, " × "), memory.Size(need), purpose, memory.Size(spare), usage.Or(fewer), extent.Memory.Remedy())
}

// footprint is about the most bytes that a plan keeps at once, beside the data and the fits
// in progress. It counts in floating point, as the product of the sizes may pass any integer.
func (p Plan) footprint(data *model.Data, extent Extent) float64 {
	splits := max(float64(extent.Folds)*float64(extent.Repeats), 1)
	if p.Nested {
		splits *= float64(extent.Folds)
	}
	settings := float64(len(p.Candidates)) * float64(p.steps()) * float64(max(len(p.Blends), 1))
	score := float64(scoreBytes)
	if !extent.Part.Whole() {
		score = shardScoreBytes
	}
	if p.mayMiss() {
		score *= 2
	}
	return (splits*score+settingBytes)*settings + p.foldBytes(data, extent)
}

// foldBytes is the memory of the tables that give each row its fold, and of the folds' sums.
func (p Plan) foldBytes(data *model.Data, extent Extent) float64 {
	if extent.Folds == 0 {
		return 0
	}
	repeats, dealt := float64(extent.Repeats), float64(data.RowCount())
	sums := func(columns int) float64 {
		return repeats * float64(extent.Folds) * (design.AccumulatorBytes(columns, 1, 0) - design.GramBytes(columns))
	}
	if data.Sums != nil {
		dealt = float64(len(data.Sums.Parts[0]))
		if data.RowGroup == nil {
			return 4 * repeats * dealt // The sums of each fold were counted as the rows were read.
		}
		return 4*repeats*dealt + sums(data.FeatureCount()+1+len(data.Sums.StandIns))
	}
	p.Folds = resample.Folds{Repeats: make([][]int32, extent.Repeats), Count: extent.Folds}
	if s := (source{Plan: p, data: data, prep: p.Candidates[0].Preparation}); s.suitsFoldSums() {
		return 4*repeats*dealt + sums(data.FeatureCount()+1)
	}
	return 4 * repeats * dealt
}

// listsStrengths reports whether the user gave each strength of the grid.
func (p Plan) listsStrengths() bool {
	return len(p.Grid.Values) > 0 && !p.Candidates[0].Penalty.Continuation
}

// steps is the length of the longest grid that the plan can have, unless the scores prolong it.
func (p Plan) steps() (most int) {
	if p.listsStrengths() {
		return len(p.Grid.Values)
	}
	for _, candidate := range p.Candidates {
		if penalty := candidate.Penalty; penalty.Continuation {
			// Without --steps, a continuation may go on until it has grown a millionfold.
			most = max(most, 1+int(min(math.Log(1e6)/math.Log1p(*penalty.Growth), 1e5)))
		}
	}
	return cmp.Or(p.Grid.Steps, most, model.UsualSteps)
}

// mayMiss reports whether the limits are so tight that most fits may miss their tolerance.
// Otherwise the misses are too few to count.
func (p Plan) mayMiss() bool {
	limits := p.Candidates[0].Limits
	return limits.MaxTime > 0 || limits.MaxIterations < 10_000 || limits.Tolerance < 1e-12
}
