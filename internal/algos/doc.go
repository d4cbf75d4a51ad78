// Package algos holds the solvers of min L(β) + h(β), and the duality gap that certifies their answers. A
// solver sees the loss L and the penalty h only through the interfaces declared here, so each solver
// serves every penalty in every mode.
//
// Throughout, g is the negative gradient of the loss, which is the correlation of each column with the
// residual. The empty model is β = 0, and null is its loss. The strength is α for a penalty that is added
// to the loss, and the radius for one that is a constraint. A working set is the features that a solve
// lets be non-zero, and a cluster is a set of coefficients of one magnitude.
package algos
