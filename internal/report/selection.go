package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"owlreg/internal/selection"
	"owlreg/internal/selection/whiten"
)

type setJSON struct {
	Set       int      `json:"set"`
	Group     string   `json:"group,omitempty"`
	Features  []string `json:"features"`
	Lead      string   `json:"lead"`
	Region    string   `json:"region,omitempty"`
	Sign      *int     `json:"sign"`
	Statistic *float64 `json:"statistic,omitempty"`
	QValue    *float64 `json:"q_value,omitempty"`
	Frequency *float64 `json:"frequency,omitempty"`
	Selected  bool     `json:"selected"`
	// These are for the posterior method. The first is the lead's.
	*effectJSON
	Members []memberJSON `json:"members,omitempty"`
}

type effectJSON struct {
	Probability float64  `json:"probability"`
	Coefficient *float64 `json:"coefficient"`
	Low         *float64 `json:"low"`
	High        *float64 `json:"high"`
}

type memberJSON struct {
	Feature string `json:"feature"`
	effectJSON
}

func newEffectJSON(set selection.Set, place int) effectJSON {
	out := effectJSON{Probability: set.Probabilities[place]}
	if e := set.Effects[place]; e != nil {
		out.Coefficient, out.Low, out.High = &e.Coefficient, &e.Low, &e.High
	}
	return out
}

type samplingJSON struct {
	Chains int     `json:"chains"`
	Sweeps int     `json:"sweeps"`
	Error  float64 `json:"error"`
}

type predictionJSON struct {
	Share float64 `json:"share"`
	Clear bool    `json:"clear"`
}

type noiseJSON struct {
	whiten.Findings
	NormalScores bool `json:"normal_scores,omitempty"`
}

type selectionJSON struct {
	Method        selection.Method    `json:"method"`
	FDR           *float64            `json:"fdr"`
	ExpectedFalse float64             `json:"expected_false,omitempty"`
	Guarantee     selection.Guarantee `json:"guarantee"`
	Promise       string              `json:"promise"`
	Loss          string              `json:"loss"`
	Penalty       string              `json:"penalty"`
	Alpha         float64             `json:"alpha,omitempty"`
	Resolution    float64             `json:"resolution,omitempty"`
	Seed          uint64              `json:"seed"`
	Rows          int                 `json:"rows"`
	Features      int                 `json:"features"`
	SetCount      int                 `json:"set_count"`
	SetsPerFit    int                 `json:"sets_per_fit,omitempty"`
	Threshold     *float64            `json:"threshold"`
	Converged     bool                `json:"converged"`
	Discoveries   []setJSON           `json:"discoveries"`
	Sets          []setJSON           `json:"sets"`
	Noise         noiseJSON           `json:"noise"`
	Sampling      *samplingJSON       `json:"sampling,omitempty"`
	Prediction    *predictionJSON     `json:"prediction,omitempty"`
}

// Selection writes the discoveries, and the ranking of the sets. A table has the whole ranking only if all is set.
func (p Printer) Selection(r *selection.Result, all bool) error {
	switch p.Format {
	case JSON:
		return WriteJSON(p.Out, newSelectionJSON(r))
	case CSV:
		return p.selectionCSV(r)
	default:
		return p.selectionTable(r, all)
	}
}

// signOf returns the sign of the coefficient at a place in a set, or nil if effects have no sign.
func signOf(r *selection.Result, set selection.Set, place int) *int {
	switch coefficient := set.Scores[place]; {
	case !r.Signed:
		return nil
	case coefficient > 0:
		return new(1)
	case coefficient < 0:
		return new(-1)
	}
	return new(0)
}

// threshold returns the least statistic or frequency that is selected, or nil if no statistic is.
func threshold(r *selection.Result) *float64 {
	if r.Method == selection.Stability {
		return new(selection.LeastFrequency)
	}
	if found := r.Discoveries(); len(found) > 0 {
		return &found[len(found)-1].Statistic
	}
	return nil
}

func newSelectionJSON(r *selection.Result) selectionJSON {
	out := selectionJSON{
		Method: r.Method, ExpectedFalse: r.ExpectedFalse, Guarantee: r.Guarantee, Promise: Promise(r), Loss: r.Loss, Penalty: r.Penalty,
		Alpha: r.Alpha, Resolution: r.Resolution, Seed: r.Seed, Rows: r.Rows, Features: r.Features, SetCount: r.SetCount, SetsPerFit: r.SetsPerFit,
		Threshold: threshold(r), Converged: r.Converged(), Sets: []setJSON{}, Noise: noiseJSON{r.Findings, r.NormalScores},
	}
	if r.Method != selection.Stability {
		out.FDR = &r.FDR
	}
	if r.Sampling != nil {
		out.Sampling = &samplingJSON{r.Sampling.Chains, r.Sampling.Sweeps, r.Sampling.Error}
	}
	if r.Prediction != nil {
		out.Prediction = new(predictionJSON(*r.Prediction))
	}
	for rank, set := range r.Ranking {
		one := setJSON{Set: rank + 1, Group: set.Group, Features: set.Names, Lead: set.Names[set.Lead()], Region: region(set), Sign: signOf(r, set, set.Lead()), Selected: set.Selected}
		if r.Method == selection.Stability {
			one.Frequency = &set.Frequency
		} else {
			one.Statistic, one.QValue = &set.Statistic, &set.QValue
		}
		if r.Method == selection.Posterior {
			one.effectJSON = new(newEffectJSON(set, set.Lead()))
			for place, name := range set.Names {
				one.Members = append(one.Members, memberJSON{name, newEffectJSON(set, place)})
			}
		}
		out.Sets = append(out.Sets, one)
	}
	out.Discoveries = out.Sets[:len(r.Discoveries())]
	return out
}

// evidence returns the names of the columns that hold the evidence for a set, and the set's numbers in them.
func evidence(r *selection.Result, set selection.Set, style func(float64) string) (names, cells []string) {
	if r.Method == selection.Stability {
		return []string{"frequency"}, []string{style(set.Frequency)}
	}
	return []string{"statistic", "q_value"}, []string{style(set.Statistic), style(set.QValue)}
}

// withSetGroup adds a last cell to a row, if feature groups gave the sets.
func withSetGroup(r *selection.Result, group string, cells []string) []string {
	if r.Resolution == 0 {
		return append(cells, group)
	}
	return cells
}

func (p Printer) selectionCSV(r *selection.Result) error {
	names, _ := evidence(r, selection.Set{}, exact)
	header := withSetGroup(r, "group", slices.Concat([]string{"set", "feature", "lead", "sign"}, names, []string{"selected"}))
	if r.Genome != nil {
		header = append(header, "chromosome", "position")
	}
	if r.Method == selection.Posterior {
		header = append(header, "probability", "coefficient", "low", "high")
	}
	w := newCSV(p.Out, header...)
	for rank, set := range r.Ranking {
		_, numbers := evidence(r, set, exact)
		lead := set.Lead()
		for place, name := range set.Names {
			sign := absent
			if value := signOf(r, set, place); value != nil {
				sign = fmt.Sprint(*value)
			}
			cells := append([]string{strconv.Itoa(rank + 1), csvText(name), strconv.FormatBool(place == lead), sign}, numbers...)
			cells = withSetGroup(r, csvText(set.Group), append(cells, strconv.FormatBool(set.Selected)))
			if r.Genome != nil {
				cells = append(cells, locusCells(set.Loci[place])...)
			}
			if r.Method == selection.Posterior {
				cells = append(append(cells, exact(set.Probabilities[place])), effectCells(set.Effects[place], exact)...)
			}
			w.row(cells...)
		}
	}
	return w.close()
}

// effectCells returns a coefficient and the ends of its interval, which may be nil.
func effectCells(e *selection.Effect, style func(float64) string) []string {
	if e == nil {
		return []string{absent, absent, absent}
	}
	return []string{style(e.Coefficient), style(e.Low), style(e.High)}
}

// locusCells returns the chromosome and the position of a variant, as far as they are known.
func locusCells(locus selection.Locus) []string {
	position := absent
	if locus.Position > 0 {
		position = strconv.FormatInt(locus.Position, 10)
	}
	return []string{cmp.Or(csvText(locus.Chromosome), absent), position}
}
