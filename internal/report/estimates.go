package report

import (
	"math"
	"slices"
	"strconv"

	"owlreg/internal/inference"
	"owlreg/internal/loss"
	"owlreg/internal/model"
)

// termJSON is a term with its estimate, if it has one.
type termJSON struct {
	model.NamedTerm
	*inference.Estimate
}

// estimate returns that of a term, or nil.
func (c Context) estimate(term model.NamedTerm) *inference.Estimate {
	if c.Estimates != nil {
		if e, ok := c.Estimates.Estimates[term.Place]; ok {
			return &e
		}
	}
	return nil
}

var estimateHeader = []string{"se", "low", "high", "p_value"}

// estimateCells are those of a term under the estimateHeader, in a CSV file. They are none unless the fit has estimates.
func (c Context) estimateCells(term model.NamedTerm) []string {
	switch e := c.estimate(term); {
	case c.Estimates == nil:
		return nil
	case e == nil:
		return slices.Repeat([]string{absent}, len(estimateHeader))
	default:
		return []string{exact(e.SE), exact(e.Low), exact(e.High), exact(e.P)}
	}
}

// ratioName says what the exponential of a coefficient is. It is empty if that has no meaning.
func ratioName(family *loss.Family) string {
	return map[loss.Response]string{
		loss.TwoClasses: "odds ratio", loss.Proportion: "odds ratio", loss.Count: "rate ratio", loss.Time: "hazard ratio",
	}[family.Response]
}

// estimateTable lists the terms of a fit with no penalty, in the data's order. Where a coefficient is the logarithm of a
// ratio, the interval is that of the ratio.
func estimateTable(fit *model.Fit, c Context) *table {
	ratio := ratioName(fit.Loss)
	row := func(predictor string, cells ...string) []string {
		if ratio == "" {
			cells = slices.Delete(cells, 3, 4)
		}
		return withPredictor(fit, predictor, cells...)
	}
	t := newTable("lrrrrrrl", row(predictorColumn(fit), "term", "coefficient", "se", ratio, "low", "high", "p")...)
	for _, term := range append(intercepts(fit), fit.Named(c.Schema, c.All).Terms...) {
		se, low, high, p := absent, absent, absent, absent
		if e := c.estimate(term); e != nil {
			if se, low, high, p = Rounded(e.SE), Rounded(e.Low), Rounded(e.High), strconv.FormatFloat(e.P, 'g', 2, 64); ratio != "" {
				low, high = exponential(e.Low), exponential(e.High)
			}
		}
		t.row(row(term.Predictor(), term.Name, brief(term.Coefficient), se, exponential(term.Coefficient), low, high, p)...)
	}
	return t
}

func exponential(x float64) string {
	if x > 690 {
		return ">1e+299"
	}
	return Rounded(math.Exp(x))
}
