package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"owlreg/internal/algos"
	"owlreg/internal/constraint"
	"owlreg/internal/penalty"
	"owlreg/internal/prox"
	"owlreg/internal/usage"
)

// regionBuilder restates constraints in the data's units as constraints on the scaled coefficients.
type regionBuilder struct {
	*prox.Region
	// origins says where each of the region's rows came from.
	origins []string
}

// newRegion holds each of some vectors of coefficients to the constraints. A
// coefficient is its scaled value times a factor, which is 0 for a constant column.
func newRegion(data *Data, set constraint.Set, features []int, factors []float64, vectors int) (regionBuilder, error) {
	b := regionBuilder{Region: prox.NewRegion(vectors * len(features))}
	rows := slices.Clone(set.Rows)
	for _, bound := range set.Bounds {
		rows = append(rows, constraint.Row{Entries: []constraint.Entry{{Feature: bound.Feature, Coefficient: 1}}, Lower: bound.Lower, Upper: bound.Upper})
	}
	for at := range vectors * len(rows) {
		row := rows[at%len(rows)]
		var index []int
		var values []float64
		for _, entry := range row.Entries {
			if k, _ := slices.BinarySearch(features, entry.Feature); factors[k] != 0 {
				index, values = append(index, at/len(rows)*len(features)+k), append(values, entry.Coefficient*factors[k])
			}
		}
		if row.Origin == "" {
			row.Origin = bounds
		}
		if !b.Add(index, values, row.Lower, row.Upper) {
			if row.Entries == nil {
				return b, usage.Errorf("%s can never hold: its coefficients cancel", row.Origin)
			}
			return b, usage.Errorf("%s cannot hold: %q is constant in these rows, so its coefficient is 0", row.Origin, data.Schema.Name(row.Entries[0].Feature))
		}
		if len(b.Rows) > len(b.origins) {
			b.origins = append(b.origins, row.Origin)
		}
	}
	return b, nil
}

const bounds = "--lower and --upper"

// conflicts names the constraints that an *algos.InfeasibleError lists.
func (b regionBuilder) conflicts(err error) string {
	var origins []string
	if infeasible, ok := errors.AsType[*algos.InfeasibleError](err); ok {
		for _, row := range infeasible.Rows {
			if origin := b.origins[row]; !slices.Contains(origins, origin) && len(origins) < 10 {
				origins = append(origins, origin)
			}
		}
	}
	if slices.Max(b.Signs) != 0 && !slices.Contains(origins, bounds) {
		origins = append(origins, "the limits on signs")
	}
	return strings.Join(origins, ", ")
}

// CheckConstraints refuses a set that no coefficients meet, whatever the rows are.
func (d *Data) CheckConstraints(set constraint.Set) error {
	if set.Rows == nil {
		return nil
	}
	features := newProblem(d).penalized.features
	return d.checkFeasible(set, features, slices.Repeat([]float64{1}, len(features)), "")
}

// checkFeasible refuses a set that no coefficients meet. Its arguments are those of
// newRegion, and a condition to add to the message.
func (d *Data) checkFeasible(set constraint.Set, features []int, factors []float64, condition string) error {
	b, err := newRegion(d, set, features, factors, 1)
	if err != nil {
		return err
	}
	if _, err := algos.Nearest(b.Region); err != nil {
		return usage.Errorf("%w%s: see %s", err, condition, b.conflicts(err))
	}
	return nil
}

// constraints puts a set of constraints into the form that a solver takes. It returns nil if the set is
// empty.
func (p *Problem) constraints(set constraint.Set, penalty func() algos.Penalty) (*algos.Constraints, error) {
	if set.Bounds == nil && set.Rows == nil {
		return nil, nil
	}
	b, err := newRegion(p.data, set, p.penalized.features, p.penalized.Factor, len(p.classes))
	if err != nil {
		return nil, err
	}
	constraints, err := algos.NewConstraints(b.Region, penalty().(algos.Constrainable))
	if err == nil {
		return constraints, nil
	}
	// In the data's units the columns' spreads play no part.
	factors := slices.Clone(p.penalized.Factor)
	for k, factor := range factors {
		if factor != 0 {
			factors[k] = 1
		}
	}
	if err := p.data.checkFeasible(set, p.penalized.features, factors, " while constant columns get 0"); err != nil {
		return nil, err
	}
	return nil, usage.Errorf("the constraints can be met, but the spreads of their columns are so far apart that rounding hides how: bring them nearer to each other, see %s", b.conflicts(err))
}

// snap makes exact the coefficients that lie at their bounds but for rounding.
func snap(terms []Term, set constraint.Set) {
	for i := 0; i < len(terms) && set.Bounds != nil; i++ {
		at, bounded := slices.BinarySearchFunc(set.Bounds, terms[i].Feature, func(b constraint.Bound, j int) int { return cmp.Compare(b.Feature, j) })
		if !bounded {
			continue
		}
		x, bound := &terms[i].Coefficient, set.Bounds[at]
		if margin := 1e-11 * math.Abs(*x); *x <= bound.Lower+margin {
			*x = bound.Lower
		} else if *x >= bound.Upper-margin {
			*x = bound.Upper
		}
	}
}

// missed returns the origin of a bound that a model misses, or of a row that it misses by
// over a share of the row's largest term, or "". The solver works on the penalised scale,
// where the coefficient of a column of tiny spread can be lost in the rounding of the others.
func missed(l Linear, set constraint.Set, share float64) string {
	if set.Rows == nil && !slices.ContainsFunc(set.Bounds, func(b constraint.Bound) bool { return b.Lower > 0 || b.Upper < 0 }) {
		return "" // snap has put the terms within their bounds
	}
	coefficients := make(map[[2]int]float64, len(l.Terms))
	for _, term := range l.Terms {
		coefficients[[2]int{term.Predictor, term.Feature}] = term.Coefficient
	}
	for predictor, intercept := range l.Intercepts {
		if intercept == never {
			continue
		}
		for _, bound := range set.Bounds {
			if x := coefficients[[2]int{predictor, bound.Feature}]; x < bound.Lower || x > bound.Upper {
				return bounds
			}
		}
		for _, row := range set.Rows {
			sum, size := 0.0, 0.0
			for _, entry := range row.Entries {
				addend := entry.Coefficient * coefficients[[2]int{predictor, entry.Feature}]
				sum, size = sum+addend, max(size, math.Abs(addend))
			}
			if max(row.Lower-sum, sum-row.Upper) > share*size {
				return row.Origin
			}
		}
	}
	return ""
}

// unreachable explains a fit whose strength cannot be met.
func (f *Fitter) unreachable(fit *Fit) error {
	within := ""
	if f.settings.Constraints.Given() {
		within = " within the constraints"
	}
	if f.settings.Mode == penalty.Morozov {
		return usage.Errorf("--max-rmse %v is below the error of least squares%s, %s: raise it", fit.Strength, within, roundUp(fit.RMSE))
	}
	floor, _ := f.solver.Floor()
	return usage.Errorf("--radius %v is below the least norm%s, %s: raise it", fit.Strength, within, roundUp(floor))
}

// roundUp writes six digits of a number that is above x, so that a user can pass it back.
func roundUp(x float64) string {
	unit := math.Pow(10, math.Floor(math.Log10(x))-5)
	return fmt.Sprintf("%.6g", math.Ceil(x/unit*(1+1e-12))*unit)
}
