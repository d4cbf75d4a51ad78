// Package extform writes the OWL and k-support norms, and regressions with them,
// as linear, quadratic and conic programs that a general solver can read.
//
// The extended formulations are those of Lim, "A Note on Extended Formulations for
// Cardinality-based Sparsity", whose equation numbers the comments use. NormOf and
// Regression.Program build a Program for a Format, and Program.Write writes it.
//
// The note has three slips, which are corrected here: the last inequality of (10) should
// be β₁ ≥ α₂, (6) leaves out j = k, and the union in (2) runs to n.
//
// No objective has a constant term, and sparse columns stay sparse.
package extform
