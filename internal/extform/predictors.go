package extform

import (
	"iter"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/design"
)

// linearPredictors defines the intercepts, and yields each row of positive weight
// with its predictors: base + offset + level + Σ z·(x − centre)·factor.
func (r *Regression) linearPredictors(p *Program, predictors []predictor, base float64) iter.Seq2[int, []expression] {
	rows, centres := r.scaledRows(p)
	for _, q := range predictors {
		if !r.NoIntercept {
			p.equal(name{"origin", q.number, 0}, q.intercept, sum(constant(base), q.level).minus(q.combine(centres)))
		}
	}
	return func(yield func(int, []expression) bool) {
		for i, row := range rows {
			if r.Weights[i] == 0 {
				continue
			}
			eta := make([]expression, len(predictors))
			for k, q := range predictors {
				eta[k] = q.combine(row)
				eta[k].add(1, q.level)
				eta[k].constant = base
				if r.Offset != nil {
					eta[k].constant += r.Offset[i]
				}
			}
			if p.err != nil || !yield(i, eta) {
				return
			}
		}
	}
}

// cell is a feature's value on the penalised scale.
type cell struct {
	feature int
	value   float64
}

func (q predictor) combine(cells []cell) (e expression) {
	for _, c := range cells {
		e.add(c.value, q.scaled[c.feature])
	}
	return e
}

// scaledRows returns the non-zeros of the scaled columns by row, and what was
// subtracted from each column. Centring only moves the intercept, so a column with a
// third or more of zeros keeps them. Its mean cannot then dwarf its spread.
func (r *Regression) scaledRows(p *Program) (rows [][]cell, centres []cell) {
	rows, cells := make([][]cell, len(r.Y)), 0
	var columns design.ColumnReader
	for j, f := range r.Features {
		if f.Factor == 0 {
			continue
		}
		column, centre := columns.Column(r.X, j), 0.0
		if mostlyNonZero(column) {
			centre, centres = f.Centre, append(centres, cell{j, f.Centre * f.Factor})
		}
		for i, x := range column.Values {
			if !column.Dense() {
				i = int(column.Index[i])
			}
			if x != centre && r.Weights[i] > 0 {
				rows[i], cells = append(rows[i], cell{j, (x - centre) * f.Factor}), cells+1
			}
		}
		if !p.reserve(cells * len(r.Classes)) {
			return nil, nil
		}
	}
	return rows, centres
}

func mostlyNonZero(column design.Column) bool {
	return column.Dense() && 3*floats.Count(func(x float64) bool { return x != 0 }, column.Values) > 2*len(column.Values)
}
