// Package norms computes the OWL and k-support norms, their duals and their
// atoms, and the weight sequences of the OWL family.
//
// Both norms ignore order and signs. A vector shorter than the norm's dimension
// is read as if padded with zeros, so one norm serves every working set. A norm
// owns scratch space, and belongs to one goroutine.
package norms
