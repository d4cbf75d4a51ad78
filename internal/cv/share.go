package cv

import (
	"context"
	"errors"
	"math"
	"slices"

	"owlreg/internal/algos"
	"owlreg/internal/model"
	"owlreg/internal/score"
	"owlreg/internal/shard"
)

// Share holds the results of the units that one part of a Work has done. Its JSON form is part of the shard
// file.
type Share struct {
	Grids [][]float64 `json:"grids"`
	Units []Unit      `json:"units"`
}

// Unit holds the outcomes of one path, as far as it went. They are ordered by held-out fold, by blend, and then as the
// strengths are in the grid.
type Unit struct {
	Number   int       `json:"number"`
	Outcomes []Outcome `json:"outcomes"`
	// Ranks is nil unless the metric is pooled. It then has, for each outcome, the numbers that rank the held-out rows.
	Ranks [][]float64 `json:"ranks,omitempty"`
	// Separated says that the unpenalised columns predict some training rows perfectly.
	Separated bool `json:"separated,omitempty"`
}

// Outcome is the result of one fit on one held-out fold.
type Outcome struct {
	score.Score
	NonZeros int `json:"nonzeros"`
	// Fitted is the share of the empty model's loss that the fit removes from its training rows.
	Fitted float64 `json:"fitted,omitempty"`
	Miss   *Miss   `json:"miss,omitempty"`
}

// Miss says how a fit missed its tolerance.
type Miss struct {
	Stop       algos.Stop `json:"stop"`
	Gap        float64    `json:"gap"`
	Certified  bool       `json:"certified"`
	Iterations int        `json:"iterations"`
}

// newOutcome describes one blend of a penalised fit, but for its score.
func newOutcome(fit, blended *model.Fit) Outcome {
	o := Outcome{NonZeros: len(fit.Terms), Fitted: fit.Saturation}
	if !blended.Converged() {
		o.Miss = &Miss{blended.Stop, fit.Gap.Value, fit.Gap.Certified, fit.Iterations}
	}
	return o
}

// unconverged returns the fit, at a row's setting, that missed its tolerance. It is nil if none did.
func (o Outcome) unconverged(at Row) *model.Fit {
	if o.Miss == nil {
		return nil
	}
	return &model.Fit{
		Settings: at.Settings, Strength: at.Strength,
		Stop: o.Miss.Stop, Gap: model.Gap{Value: o.Miss.Gap, Certified: o.Miss.Certified}, Iterations: o.Miss.Iterations,
	}
}

var errOverflow = errors.New("the error on held-out rows overflowed: look for extreme values with `owlreg inspect`")

// add records the measure of one blend of a penalised fit.
func (l *lane) add(m measure, fit, blended *model.Fit) error {
	if m.err == nil && (isNotFinite(m.Value+m.SE) || slices.ContainsFunc(m.ranks, isNotFinite)) {
		return errOverflow
	}
	o := newOutcome(fit, blended)
	o.Score = m.Score
	if l.outcomes = append(l.outcomes, o); m.ranks != nil {
		l.ranks = append(l.ranks, m.ranks)
	}
	return m.err
}

// Score fits and scores the units of work that belong to one part.
func (w *Work) Score(ctx context.Context, part shard.Part) (Share, error) {
	var mine []*path
	for number, p := range w.paths {
		if part.Has(number) {
			mine = append(mine, p)
		}
	}
	margin := min(shardMargin, 2*w.stride())
	if w.source.Validation != nil {
		margin = 0 // A path is then a whole trial.
	}
	if err := w.walk(ctx, mine, margin); err != nil {
		return Share{}, err
	}
	share := Share{Grids: w.grids, Units: []Unit{}}
	for number, p := range w.paths {
		if part.Has(number) && (w.notNested == nil || len(p.split.folds) < 2) {
			share.Units = append(share.Units, w.unit(number))
		}
	}
	return share, nil
}

func (w *Work) unit(number int) Unit {
	p := w.paths[number]
	unit, listed := Unit{Number: number, Separated: p.separated}, w.listed(p.candidate, p.steps())
	for _, l := range p.lanes {
		for _, step := range listed {
			if unit.Outcomes = append(unit.Outcomes, l.outcomes[step]); l.ranks != nil {
				unit.Ranks = append(unit.Ranks, l.ranks[step])
			}
		}
	}
	return unit
}

var errOtherWork = errors.New("the shards were scored on another grid than this owlreg lays out: run them and merge with one version")

// take fills in the paths from some shares.
func (w *Work) take(shares []Share) error {
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-6*a }
	for _, share := range shares {
		if !slices.EqualFunc(share.Grids, w.grids, func(a, b []float64) bool { return slices.EqualFunc(a, b, near) }) {
			return errOtherWork
		}
		for _, unit := range share.Units {
			if unit.Number < 0 || unit.Number >= len(w.paths) || !w.takeUnit(unit) {
				return errOtherWork
			}
		}
	}
	for _, t := range w.trials {
		if shares != nil && slices.ContainsFunc(t.members, func(m member) bool { return m.steps() == 0 }) {
			return errOtherWork
		}
	}
	return nil
}

// takeUnit fills in one path, and reports whether the unit has its shape.
func (w *Work) takeUnit(unit Unit) bool {
	p := w.paths[unit.Number]
	steps, length := len(unit.Outcomes)/len(p.lanes), len(w.grids[p.candidate])
	if steps*len(p.lanes) != len(unit.Outcomes) || steps > length || w.isFixed() && steps < length || w.source.pooled && len(unit.Ranks) != len(unit.Outcomes) {
		return false
	}
	p.separated = unit.Separated
	for k := range p.lanes {
		l := lane{outcomes: make([]Outcome, steps)}
		if w.source.pooled {
			l.ranks = make([][]float64, steps)
		}
		for at, step := range w.listed(p.candidate, steps) {
			if l.outcomes[step] = unit.Outcomes[k*steps+at]; l.ranks != nil {
				l.ranks[step] = unit.Ranks[k*steps+at]
			}
		}
		p.lanes[k] = l
	}
	return true
}
