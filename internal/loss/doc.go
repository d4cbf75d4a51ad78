// Package loss holds the losses: the weighted mean over rows of half the deviance,
// at the linear predictor η = offset + intercept + unpenalised columns + Zβ.
//
// The intercept and the unpenalised coefficients, the free parameters, are
// minimised out inside every evaluation. A solver therefore sees a convex function
// of β alone, and the residual is always orthogonal to the free columns, as a dual
// point must be.
package loss
