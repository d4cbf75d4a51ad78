// Package constraint reads bounds and linear constraints on named coefficients, and
// matches the names to a data set's features. Everything here is in the data's units.
//
// The solvers make the constraints part of the prox or projection, so every one but
// conditional gradient takes them, and the tuned one keeps its working sets. A limit on a sign
// clips the step's input. Other bounds, under an OWL norm, are met exactly by bisection over
// their magnitudes. The rest are met by Newton's method on their multipliers, which starts
// from those of the last step. See package prox.
package constraint
