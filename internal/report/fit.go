package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/dataio"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
)

// Seconds is where a command's time went.
type Seconds struct {
	Read  float64 `json:"read"`
	Solve float64 `json:"solve"`
}

// Context is what a report needs beside the fits.
type Context struct {
	Schema dataio.Schema
	// All asks for the zero coefficients too.
	All     bool
	Seconds Seconds
}

// parametersJSON are the numbers that pick one model of a penalty.
type parametersJSON struct {
	Alpha   *float64 `json:"alpha,omitempty"`
	Radius  *float64 `json:"radius,omitempty"`
	Q       *float64 `json:"q,omitempty"`
	Lambda1 *float64 `json:"lambda1,omitempty"`
	Lambda2 *float64 `json:"lambda2,omitempty"`
	K       *int     `json:"k,omitempty"`
	L1Ratio *float64 `json:"l1_ratio,omitempty"`
}

func newParametersJSON(settings model.Settings, strength float64) parametersJSON {
	alpha, radius := model.Strengths(settings.Mode, strength)
	p := settings.Penalty
	return parametersJSON{alpha, radius, p.Q, p.Lambda1, p.Lambda2, p.K, p.L1Ratio}
}

type fitJSON struct {
	Rows     int          `json:"rows"`
	Features int          `json:"features"`
	Loss     model.Loss   `json:"loss"`
	Penalty  string       `json:"penalty"`
	Mode     penalty.Mode `json:"mode"`
	parametersJSON
	Intercept  float64           `json:"intercept"`
	Terms      []model.NamedTerm `json:"terms"`
	NonZeros   int               `json:"nonzeros"`
	Clusters   int               `json:"clusters"`
	Norm       float64           `json:"norm"`
	Explained  float64           `json:"explained"`
	Objective  float64           `json:"objective"`
	Gap        *float64          `json:"gap"`
	Converged  bool              `json:"converged"`
	Solver     string            `json:"solver"`
	Iterations int               `json:"iterations"`
	Seconds    Seconds           `json:"seconds"`
}

func newFitJSON(fit *model.Fit, c Context) fitJSON {
	s := fit.Settings
	return fitJSON{
		Rows: fit.Rows, Features: fit.Features, Loss: s.Loss, Penalty: s.Penalty.Name, Mode: s.Mode,
		parametersJSON: newParametersJSON(s, fit.Strength),
		Intercept:      fit.Intercept, Terms: fit.NamedTerms(c.Schema, c.All),
		NonZeros: len(fit.Terms), Clusters: fit.Clusters, Norm: fit.Norm, Explained: fit.Explained,
		Objective: fit.Objective, Gap: fit.Gap.Duality(), Converged: fit.Converged(),
		Solver: s.Method.Name, Iterations: fit.Iterations, Seconds: Seconds{Solve: fit.Elapsed.Seconds()},
	}
}

const interceptName = "(intercept)"

// Fit writes one model.
func (p Printer) Fit(fit *model.Fit, c Context) error {
	switch p.Format {
	case JSON:
		out := newFitJSON(fit, c)
		out.Seconds = c.Seconds
		return WriteJSON(p.Out, out)
	case CSV:
		w := newCSV(p.Out, "term", "coefficient", "cluster")
		writeTerms(w, fit, c)
		return w.close()
	default:
		return termTable(fit, c).write(p.Out, summary(fit)...)
	}
}

// writeTerms writes a row for the intercept and for each term, after the leading cells.
func writeTerms(w csvWriter, fit *model.Fit, c Context, leading ...string) {
	w.row(append(leading, interceptName, exact(fit.Intercept), "")...)
	for _, term := range fit.NamedTerms(c.Schema, c.All) {
		w.row(append(leading, csvText(term.Name), exact(term.Coefficient), strconv.Itoa(term.Cluster))...)
	}
}

// termTable lists the terms cluster by cluster, and any zeros last.
func termTable(fit *model.Fit, c Context) *table {
	terms := fit.NamedTerms(c.Schema, c.All)
	slices.SortStableFunc(terms, func(a, b model.NamedTerm) int { return cmp.Compare(uint(a.Cluster-1), uint(b.Cluster-1)) })
	t := newTable("rlr", "cluster", "term", "coefficient")
	t.row("", interceptName, brief(fit.Intercept))
	for k, term := range terms {
		cluster := ""
		if k == 0 || terms[k-1].Cluster != term.Cluster {
			cluster = strconv.Itoa(term.Cluster)
		}
		t.row(cluster, term.Name, brief(term.Coefficient))
	}
	return t
}

func summary(fit *model.Fit) []string {
	verdict := "converged"
	if !fit.Converged() {
		verdict = "NOT converged"
	}
	return []string{
		fmt.Sprintf("%s, on %s and %s", Describe(fit.Settings, fit.Strength), Count(fit.Rows, "row"), Count(fit.Features, "feature")),
		fmt.Sprintf("%s in %s, explaining %.1f%% of the deviance", Count(len(fit.Terms), "term"), Count(fit.Clusters, "cluster"), 100*fit.Explained),
		fmt.Sprintf("objective %s, gap %s, %s after %s", brief(fit.Objective), gapText(fit.Gap), verdict, Count(fit.Iterations, "iteration")),
	}
}

func gapText(gap model.Gap) string {
	return optional(gap.Duality(), func(x float64) string { return strconv.FormatFloat(x, 'g', 2, 64) })
}

// Describe names a penalty with its parameters and strength.
func Describe(settings model.Settings, strength float64) string {
	return fmt.Sprintf("%s at %s %s", describePenalty(settings.Penalty), settings.Mode.Strength(), brief(strength))
}

func describePenalty(spec penalty.Spec) string {
	var parts []string
	for _, number := range spec.Numbers() {
		parts = append(parts, fmt.Sprintf("%s %s", number.Parameter, brief(number.Value)))
	}
	if len(parts) == 0 {
		return spec.Name
	}
	return fmt.Sprintf("%s (%s)", spec.Name, strings.Join(parts, ", "))
}
