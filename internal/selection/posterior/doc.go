// Package posterior samples which features have an effect in a linear model, and finds the smallest sets of
// features that probably hold one.
//
// The model is y = Xβ + ε, with independent noise of variance σ². The columns of X form blocks, which enter and
// leave together, and each block is orthonormal. A block's coefficients are all 0, or else independent and
// N(0, gσ²). Several responses share the blocks that are in, and σ². The prior of log σ² is flat above any lower bound, and Prior describes
// the rest.
//
// A Chain needs only the sums of products of a Problem. An Ensemble runs several Chains, and measures how far they agree.
package posterior
