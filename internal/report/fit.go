package report

import (
	"cmp"
	"slices"
	"strconv"

	"owlreg/internal/cv"
	"owlreg/internal/dataset"
	"owlreg/internal/inference"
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
	Schema dataset.Schema
	// All asks for the zero coefficients too.
	All     bool
	Seconds Seconds
	// Scores is nil unless cross-validation chose the fit, and Estimates is nil unless it has standard errors.
	Scores    *cv.Result
	Estimates *inference.Table
}

// parametersJSON are the numbers that pick one model of a penalty.
type parametersJSON struct {
	model.NamedStrength
	Q       *float64         `json:"q,omitempty"`
	Lambda1 *float64         `json:"lambda1,omitempty"`
	Lambda2 *float64         `json:"lambda2,omitempty"`
	K       *int             `json:"k,omitempty"`
	L1Ratio *float64         `json:"l1_ratio,omitempty"`
	Orbit   penalty.Symmetry `json:"orbit,omitempty"`
	Growth  *float64         `json:"growth,omitempty"`
	Inertia *float64         `json:"inertia,omitempty"`
	Relax   float64          `json:"relax"`
}

func newParametersJSON(settings model.Settings, strength float64) parametersJSON {
	p := settings.Penalty
	return parametersJSON{model.NameStrength(settings.Mode, strength), p.Q, p.Lambda1, p.Lambda2, p.K, p.L1Ratio, p.Orbit, p.Growth, p.Inertia, settings.Relax}
}

type fitJSON struct {
	Rows     int          `json:"rows"`
	Features int          `json:"features"`
	Loss     string       `json:"loss"`
	Ties     string       `json:"ties,omitempty"`
	Penalty  string       `json:"penalty"`
	Mode     penalty.Mode `json:"mode"`
	parametersJSON
	Sigma     *float64 `json:"sigma,omitempty"`
	Classes   []string `json:"classes,omitempty"`
	Responses []string `json:"responses,omitempty"`
	Positive  *string  `json:"positive_class,omitempty"`
	model.Coefficients
	// Terms hides those of the Coefficients.
	Terms []termJSON `json:"terms"`
	// InterceptErrors has the estimate of each intercept, if the fit has estimates.
	InterceptErrors []*inference.Estimate `json:"intercept_errors,omitempty"`
	Robust          bool                  `json:"robust,omitempty"`
	HeldOut         *heldOutJSON          `json:"held_out,omitempty"`
	NonZeros        int                   `json:"nonzeros"`
	// Blocks counts the blocks that are not zero, under a penalty on blocks.
	Blocks    *int     `json:"blocks,omitempty"`
	Clusters  int      `json:"clusters"`
	Norm      float64  `json:"norm"`
	Explained float64  `json:"explained"`
	RMSE      *float64 `json:"rmse,omitempty"`
	Objective float64  `json:"objective"`
	Gap       *float64 `json:"gap"`
	// Stationarity stands in for a Gap that does not exist.
	Stationarity *float64 `json:"stationarity,omitempty"`
	Convex       bool     `json:"convex"`
	Converged    bool     `json:"converged"`
	Solver       string   `json:"solver"`
	Iterations   int      `json:"iterations"`
	Seconds      Seconds  `json:"seconds"`
}

func newFitJSON(fit *model.Fit, c Context) fitJSON {
	s := fit.Settings
	out := fitJSON{
		Rows: fit.Rows, Features: fit.Features, Loss: fit.Loss.Name, Ties: string(fit.Loss.Ties), Penalty: s.Penalty.Name, Mode: s.Mode,
		parametersJSON: newParametersJSON(s, fit.Strength),
		Classes:        fit.Classes.Labels(), Responses: fit.Responses, Coefficients: fit.Named(c.Schema, c.All),
		NonZeros: len(fit.Terms), Clusters: fit.Clusters, Norm: fit.Norm, Explained: fit.Explained,
		Objective: fit.Objective, Gap: fit.Gap.Duality(), Convex: s.Penalty.Convex(), Converged: fit.Converged(),
		Solver: s.Method.Name, Iterations: fit.Iterations, Seconds: Seconds{Solve: fit.Elapsed.Seconds()},
	}
	out.Terms = make([]termJSON, len(out.Coefficients.Terms))
	for k, term := range out.Coefficients.Terms {
		out.Terms[k] = termJSON{term, c.estimate(term)}
	}
	if c.Estimates != nil {
		for _, intercept := range intercepts(fit) {
			out.InterceptErrors = append(out.InterceptErrors, c.estimate(intercept))
		}
		out.Robust = c.Estimates.Robust != ""
	}
	if len(fit.Classes) == 2 && !fit.Loss.PerClass {
		out.Positive = &fit.Classes[1].Label
	}
	if fit.Loss.Quadratic {
		out.RMSE = &fit.RMSE
	}
	if !fit.Gap.Certified && fit.Broken == "" {
		out.Stationarity = &fit.Gap.Value
	}
	if fit.Blocks != nil {
		out.Blocks = new(len(fit.Blocks))
	}
	if fit.Estimate != nil {
		out.Sigma = &fit.Estimate.Sigma
	}
	return out
}

const interceptName = "(intercept)"

// Fit writes one model.
func (p Printer) Fit(fit *model.Fit, c Context) error {
	switch p.Format {
	case JSON:
		out := newFitJSON(fit, c)
		if out.Seconds = c.Seconds; c.Scores != nil {
			out.HeldOut = new(newHeldOutJSON(c.Scores))
		}
		return WriteJSON(p.Out, out)
	case CSV:
		header := termHeader(fit)
		if c.Estimates != nil {
			header = append(header, estimateHeader...)
		}
		w := newCSV(p.Out, header...)
		writeTerms(w, fit, c)
		return w.close()
	case Table:
	}
	switch {
	case c.Estimates != nil:
		return estimateTable(fit, c).write(p.Out, summary(fit)...)
	case c.Scores != nil:
		return cmp.Or(termTable(fit, c).write(p.Out, append([]string{headline(c.Scores)}, summary(fit)...)...), p.remark(pointToSelect))
	}
	return termTable(fit, c).write(p.Out, summary(fit)...)
}

const pointToSelect = "These terms were chosen to predict, and many may have no effect: `owlreg select` finds those that do, with intervals."

// intercepts returns them as terms.
func intercepts(fit *model.Fit) (terms []model.NamedTerm) {
	if !fit.Loss.HasIntercept() {
		return nil
	}
	for k, intercept := range fit.Intercepts {
		terms = append(terms, fit.TermOf(k))
		terms[k].Name, terms[k].Coefficient, terms[k].Place = interceptName, intercept, model.Place{Feature: model.NoFeature, Predictor: k}
	}
	return terms
}

// withPredictor adds a last cell to the row of a model that has a linear predictor for each class or response.
func withPredictor(fit *model.Fit, predictor string, cells ...string) []string {
	if len(fit.Intercepts) > 1 {
		return append(cells, predictor)
	}
	return cells
}

// predictorColumn is the header of the cells that withPredictor adds.
func predictorColumn(fit *model.Fit) string {
	if fit.Responses != nil {
		return "response"
	}
	return "class"
}

// withGroup adds a last cell to the row of a model that has feature groups.
func withGroup(fit *model.Fit, featureGroup string, cells []string) []string {
	if fit.Settings.Grouping.FeatureGroups != "" {
		return append(cells, featureGroup)
	}
	return cells
}

func termHeader(fit *model.Fit, leading ...string) []string {
	return withGroup(fit, "group", withPredictor(fit, predictorColumn(fit), append(leading, "term", "coefficient", "cluster")...))
}

// writeTerms writes a row for each intercept and each term, after the leading cells.
func writeTerms(w csvWriter, fit *model.Fit, c Context, leading ...string) {
	constants := intercepts(fit)
	for k, term := range append(constants, fit.Named(c.Schema, c.All).Terms...) {
		cluster := ""
		if k >= len(constants) {
			cluster = strconv.Itoa(term.Cluster)
		}
		cells := withPredictor(fit, csvText(term.Predictor()), append(leading, csvText(term.Name), exact(term.Coefficient), cluster)...)
		w.row(append(withGroup(fit, csvText(term.Group), cells), c.estimateCells(term)...)...)
	}
}

// termTable lists the unpenalised terms, then the clusters, and any zeros last.
func termTable(fit *model.Fit, c Context) *table {
	terms := fit.Named(c.Schema, c.All).Terms
	rank := func(term model.NamedTerm) int {
		if term.Coefficient == 0 {
			return fit.Clusters + 1
		}
		return term.Cluster
	}
	if fit.Blocks != nil {
		gatherBlocks(terms)
	}
	slices.SortStableFunc(terms, func(a, b model.NamedTerm) int { return cmp.Compare(rank(a), rank(b)) })
	t, last := newTable("rlrll", withGroup(fit, "group", withPredictor(fit, predictorColumn(fit), "cluster", "term", "coefficient"))...), 0
	for _, term := range append(intercepts(fit), terms...) {
		cluster := ""
		if term.Cluster != last && term.Cluster != 0 {
			cluster, last = strconv.Itoa(term.Cluster), term.Cluster
		}
		t.row(withGroup(fit, term.Group, withPredictor(fit, term.Predictor(), cluster, term.Name, brief(term.Coefficient)))...)
	}
	return t
}

// gatherBlocks moves the terms of each feature group, or else of each feature, up to the first of them.
func gatherBlocks(terms []model.NamedTerm) {
	type key struct{ featureGroup, feature string }
	keyOf := func(term model.NamedTerm) key {
		if term.Group != "" {
			return key{featureGroup: term.Group}
		}
		return key{feature: term.Name}
	}
	first := make(map[key]int, len(terms))
	for k, term := range slices.Backward(terms) {
		first[keyOf(term)] = k
	}
	slices.SortStableFunc(terms, func(a, b model.NamedTerm) int { return cmp.Compare(first[keyOf(a)], first[keyOf(b)]) })
}
