package loss

import (
	"slices"

	"owlreg/internal/survival"
)

// Family is a loss: what it needs of the response, and its mathematics.
type Family struct {
	// Name is the family's name in flags and files.
	Name     string
	Response Response
	// Quadratic is set for least squares, which needs only the sums of products of the rows.
	Quadratic bool
	// PerClass is set if each class has a linear predictor of its own. Only their differences
	// then matter.
	PerClass bool
	// Independent is set if the loss is a sum over the rows, and has one linear predictor for each response unless it is
	// PerClass. The solver then takes short cuts with its Hessian.
	Independent bool
	// MaxCurvature bounds the eigenvalues of a row's Hessian. It is 0 if nothing does.
	MaxCurvature float64
	// OffsetScale tells a user what the linear predictor is, if it is not the response's own scale.
	OffsetScale string
	// Ties is the Cox loss's rule for events that share a time. It is empty for any other loss.
	Ties survival.Ties
	// RowBytes is about the memory that a fit takes for each row and linear predictor.
	RowBytes float64
	Likelihood
}

// Response is a kind of response.
type Response int

// The kinds of response. A class is coded by its rank, counted from 0.
const (
	Number Response = iota
	Count
	TwoClasses
	AnyClasses
	// Proportion is a share of successes, from 0 to 1.
	Proportion
	// Time is a time to an event, which may be censored.
	Time
)

// Likelihood is the mathematics of a family. Its methods work on whole vectors, so the rows
// need not be independent. Each [][]float64 has a vector of rows for each linear predictor.
type Likelihood interface {
	// Value returns the loss at some linear predictors: the weighted mean of half the deviance.
	Value(r *Rows, eta [][]float64) float64
	// Differentiate sets the residuals and the variances of the rows from their predictors.
	Differentiate(r *Rows)
	// Curve sets dst to the Hessian in the linear predictors times src. It reads only the
	// parts of the rows that Rows.frozen copies.
	Curve(dst [][]float64, r *Rows, src [][]float64)
	// Pearson returns the mean squared Pearson residual, which bounds the loss's part of the gap.
	Pearson(r *Rows) float64
	// Depletion returns the largest share of a row's fitted mean, or of one of its fitted
	// probabilities, that a move of the predictors takes away, to first order.
	Depletion(r *Rows, move [][]float64) float64

	// Predict returns the rows' expected responses or, for classes, each class's probabilities.
	Predict(eta [][]float64) [][]float64
}

// rowwise is the Likelihood of a family that is Independent.
type rowwise interface {
	HalfDeviances(dst, y []float64, eta [][]float64)
}

// HalfDeviances sets dst to the loss of each row of y. The family must be Independent, since a row has
// otherwise no loss of its own.
func (f *Family) HalfDeviances(dst, y []float64, eta [][]float64) {
	f.Likelihood.(rowwise).HalfDeviances(dst, y, eta)
}

// Families lists the losses, the default first.
var Families = []*Family{Squared, Logistic, Poisson, Multinomial, Cox}

// Named returns the family of that name, or nil.
func Named(name string) *Family {
	at := slices.IndexFunc(Families, func(f *Family) bool { return f.Name == name })
	if at < 0 {
		return nil
	}
	return Families[at]
}

// Names lists the names of the Families.
func Names() (names []string) {
	for _, f := range Families {
		names = append(names, f.Name)
	}
	return names
}

func (f *Family) String() string { return f.Name }

// Classifies reports whether the response is a class.
func (f *Family) Classifies() bool { return f.Response == TwoClasses || f.Response == AnyClasses }

// HasIntercept reports whether a constant in the linear predictor changes the loss.
func (f *Family) HasIntercept() bool { return f.Response != Time }

// Separable reports whether growing coefficients are the only way to take the loss to 0, as when the features
// separate the classes or put the events in order.
func (f *Family) Separable() bool { return f.Classifies() || f.Response == Time }
