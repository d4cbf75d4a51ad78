// Package matrixfile reads the formats that hold one matrix of numbers with no
// names: NumPy's .npy and Matrix Market.
package matrixfile
