package kernel

import "unsafe"

// The functions in this file work on rows [lo, hi) of their vectors. A [][]float64 has a vector for
// each class, and y holds classes counted from 0. They take a strip of rows at a time, and pass
// over it class by class, so that every pass is an elementwise kernel on data in the cache.

const stripRows = 256

// stripScratch is room on the stack for four values about each row of a strip.
type stripScratch [4*stripRows + 7]float64

// cut returns four aligned vectors of n zeros.
func (s *stripScratch) cut(n int) (a, b, c, d []float64) {
	stride := Pad(n)
	cells := s[-uintptr(unsafe.Pointer(s))%64/8:][:4*stride]
	clear(cells)
	return cells[:n], cells[stride:][:n], cells[2*stride:][:n], cells[3*stride:][:n]
}

// largestOfClasses sets top to the largest value in each row, from row lo on.
func largestOfClasses(top []float64, byClass [][]float64, lo int) {
	copy(top, byClass[0][lo:])
	for _, vector := range byClass[1:] {
		raise(top, vector[lo:])
	}
}

// Softmax sets p to the probabilities of the classes, which are proportional to e^eta.
func Softmax(p, eta [][]float64, lo, hi int) {
	var scratch stripScratch
	for ; lo < hi; lo += stripRows {
		top, total, unused, zeros := scratch.cut(min(stripRows, hi-lo))
		largestOfClasses(top, eta, lo)
		for k := range eta {
			addOdds(p[k][lo:][:len(top)], total, unused, eta[k][lo:], top, zeros, 0)
		}
		invert(total)
		for _, vector := range p {
			odds := vector[lo:][:len(total)]
			Standardize(odds, odds, 0, 1, total)
		}
	}
}

// SoftmaxResiduals is Softmax, and also sets residual[k][i] = w[i]·([y[i] = k] − p[k][i]). For
// the observed class it adds up the other probabilities, which keeps its digits when p rounds to 1.
func SoftmaxResiduals(residual, p, eta [][]float64, y, w []float64, lo, hi int) {
	var scratch stripScratch
	for ; lo < hi; lo += stripRows {
		top, total, others, _ := scratch.cut(min(stripRows, hi-lo))
		largestOfClasses(top, eta, lo)
		for k := range eta {
			addOdds(p[k][lo:][:len(top)], total, others, eta[k][lo:], top, y[lo:], float64(k))
		}
		invert(total)
		for k := range eta {
			classResiduals(residual[k][lo:][:len(top)], p[k][lo:], total, others, y[lo:], w[lo:], float64(k))
		}
	}
}

// SoftmaxLosses sets dst[i − lo] to minus the logarithm of the probability of class y[i]. It sums the
// odds of the other classes against the likeliest, so a loss near 0 keeps its digits.
func SoftmaxLosses(dst []float64, eta [][]float64, y []float64, lo, hi int) {
	var scratch stripScratch
	for at := lo; at < hi; at += stripRows {
		top, rivals, ties, lag := scratch.cut(min(stripRows, hi-at))
		largestOfClasses(top, eta, at)
		for k := range eta {
			addRivals(rivals, ties, lag, eta[k][at:], top, y[at:], float64(k))
		}
		classLosses(dst[at-lo:][:len(top)], rivals, ties, lag)
	}
}

// SoftmaxCurve sets each row of dst to w·(diag(p) − ppᵀ) times that row of x. Measuring x from
// the likeliest class keeps the digits of a probability that rounds to 1. dst may be x.
func SoftmaxCurve(dst, p, x [][]float64, w []float64, lo, hi int) {
	var scratch stripScratch
	for ; lo < hi; lo += stripRows {
		top, origin, mean, _ := scratch.cut(min(stripRows, hi-lo))
		for k := range p {
			followLikeliest(top, origin, p[k][lo:], x[k][lo:])
		}
		for k := range p {
			addDeviations(mean, p[k][lo:], x[k][lo:], origin)
		}
		for k := range p {
			classCurve(dst[k][lo:][:len(top)], p[k][lo:], x[k][lo:], origin, mean, w[lo:])
		}
	}
}

// SoftmaxDepletion returns the largest share of a probability that a move of the predictors takes
// away, to first order, in a row of positive weight.
func SoftmaxDepletion(p, move [][]float64, w []float64, lo, hi int) (share float64) {
	var scratch stripScratch
	for ; lo < hi; lo += stripRows {
		mean, least, _, _ := scratch.cut(min(stripRows, hi-lo))
		copy(least, move[0][lo:])
		for k := range p {
			addMoves(mean, least, p[k][lo:], move[k][lo:])
		}
		Axpy(least, -1, mean)
		share = max(share, largestFall(w[lo:][:len(least)], least))
	}
	return share
}
