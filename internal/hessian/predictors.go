package hessian

// OfPredictors is the Hessian M of a loss with respect to its linear predictors. The Hessian with respect
// to the coefficients is then ZᵀMZ. The other interfaces in this file are optional, and make some work
// quicker.
type OfPredictors interface {
	// Apply sets dst = M·src, and may overwrite src. Both hold one vector of rows for each class. Several
	// goroutines may call it at once.
	Apply(dst, src [][]float64)
}

// Profiled is an OfPredictors of the form M = D − DF(FᵀDF)⁻¹FᵀD, where D is the Hessian of a loss of
// independent rows, and F has the columns of its free parameters. Every class has the same free columns.
type Profiled interface {
	OfPredictors
	// FreeColumns returns how many free columns one class has.
	FreeColumns() int
	// FreeColumn sets dst to rows [lo, lo + len(dst)) of free column a.
	FreeColumn(dst []float64, a, lo int)
	// SolveFree replaces v by (FᵀDF)⁻¹v. Entry k·FreeColumns() + a is for column a in class k.
	SolveFree(v []float64)
	// RowCurvature returns D.
	RowCurvature() RowCurvature
}

// RowCurvature is the Hessian D of a loss of independent rows, by vectors that have an entry for each row.
// Within a row, its entry for class k is Diagonal[k], and that for two classes is −Shared[k]·Shared[l].
type RowCurvature struct {
	// Shared is nil if there is one class.
	Diagonal, Shared [][]float64
}
