// Package libsvm reads the LIBSVM (SVMlight) format: a line for each row, with
// a label and then index:value pairs.
package libsvm
