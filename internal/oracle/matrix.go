package oracle

import "owlreg/internal/design"

// Dense returns the features as dense columns.
func (r Regression) Dense() *design.Matrix {
	x := &design.Matrix{Rows: len(r.Y)}
	for _, column := range r.X {
		x.Columns = append(x.Columns, design.Column{Values: column})
	}
	return x
}

// Sparse returns the features as a LIBSVM file would give them.
func (r Regression) Sparse() *design.Matrix {
	columns := make([]design.Column, len(r.X))
	for j, column := range r.X {
		for i, x := range column {
			if x != 0 {
				columns[j].Index, columns[j].Values = append(columns[j].Index, int32(i)), append(columns[j].Values, x)
			}
		}
	}
	return design.NewMatrix(len(r.Y), columns)
}
