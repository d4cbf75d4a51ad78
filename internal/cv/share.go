package cv

import (
	"errors"
	"math"
	"slices"

	"owlreg/internal/algos"
	"owlreg/internal/model"
	"owlreg/internal/score"
)

// Share holds the results of the units that one part of a Work has done. Its JSON form is part of the shard
// file.
type Share struct {
	Grids [][]float64 `json:"grids"`
	Units []Unit      `json:"units"`
}

// Unit holds the outcomes of one path on one split, ordered by blend and then by strength.
type Unit struct {
	Number   int       `json:"number"`
	Outcomes []Outcome `json:"outcomes"`
	// Ranks is nil unless the metric is pooled. It then has, for each outcome, the held-out rows' score.Ranks.
	Ranks [][]float64 `json:"ranks,omitempty"`
	// Separated says that the unpenalised columns predict some training rows perfectly.
	Separated bool `json:"separated,omitempty"`
}

// Outcome is the result of one fit to one split.
type Outcome struct {
	score.Score
	NonZeros int   `json:"nonzeros"`
	Miss     *Miss `json:"miss,omitempty"`
}

// Miss says how a fit missed its tolerance.
type Miss struct {
	Stop       algos.Stop `json:"stop"`
	Gap        float64    `json:"gap"`
	Certified  bool       `json:"certified"`
	Iterations int        `json:"iterations"`
}

var errOverflow = errors.New("the error on held-out rows overflowed: look for extreme values with `owlreg inspect`")

// newOutcome records the score of one blend of a penalised fit.
func newOutcome(s score.Score, fit, blended *model.Fit) (Outcome, error) {
	o := Outcome{Score: s, NonZeros: len(fit.Terms)}
	if !blended.Converged() {
		o.Miss = &Miss{blended.Stop, fit.Gap.Value, fit.Gap.Certified, fit.Iterations}
	}
	if sum := o.Value + o.SE; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return o, errOverflow
	}
	return o, nil
}

var errOtherWork = errors.New("the shards were scored on another grid than this owlreg lays out: run them and merge with one version")

// Finish puts together the shares of all the parts.
func (w *Work) Finish(shares []Share) (*Result, error) {
	units, result := make([]Unit, w.Units()), &Result{Plan: w.source.Plan, Pooled: w.source.pooled}
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-6*a }
	for _, share := range shares {
		if !slices.EqualFunc(share.Grids, w.grids, func(a, b []float64) bool { return slices.EqualFunc(a, b, near) }) {
			return nil, errOtherWork
		}
		for _, unit := range share.Units {
			if unit.Number >= 0 && unit.Number < len(units) {
				units[unit.Number] = unit
			}
			if unit.Separated && unit.Number < w.source.splits() { // every candidate has the same splits
				result.Separated = append(result.Separated, unit.Number)
			}
		}
	}
	slices.Sort(result.Separated)
	combine := w.source.combine
	if result.Pooled {
		combine = newPooler(w.source).score
	}
	for c, paths := range slices.Collect(slices.Chunk(units, w.source.splits())) {
		grid := w.grids[c]
		if slices.ContainsFunc(paths, func(path Unit) bool { return len(path.Outcomes) != len(w.blends)*len(grid) }) {
			return nil, errOtherWork
		}
		for at := range paths[0].Outcomes {
			row := Row{Path: c*len(w.blends) + at/len(grid), Settings: result.Plan.Candidates[c], Strength: grid[at%len(grid)]}
			row.Settings.Relax = w.blends[at/len(grid)]
			combined, err := combine(paths, at)
			if err == nil {
				err = result.add(row, combined, paths, at)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	result.choose()
	return result, nil
}
