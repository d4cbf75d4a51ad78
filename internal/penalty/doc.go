// Package penalty holds the table of penalties. A Spec names one with its parameters, and Spec.New joins
// its norm, prox and projection into the algos.Penalty that a solver sees.
package penalty
