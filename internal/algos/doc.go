// Package algos holds the solvers of min L(β) + h(β), and the duality gap that
// certifies their answers. A solver sees the loss L and the penalty h only through
// the interfaces declared here, so each serves every penalty in every mode.
//
// Throughout, g is the negative gradient of the loss: the correlation of each
// column with the residual.
package algos
