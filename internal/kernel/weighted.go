package kernel

// WeightedSum returns Σ w[i]·x[i] for weights w[i] ≥ 0. Where w[i] = 0, x[i] may be infinite or NaN.
func WeightedSum(w, x []float64) float64 { return weightedSum(w, x) }

func weightedSumGo(w, x []float64) (total float64) {
	for i, weight := range w {
		if weight > 0 {
			total += weight * x[i]
		}
	}
	return total
}

// LargestFall returns the greatest of 0 and −x[i] over the positive weights.
func LargestFall(w, x []float64) float64 { return largestFall(w, x) }

func largestFallGo(w, x []float64) (fall float64) {
	for i, weight := range w {
		if weight > 0 {
			fall = max(fall, -x[i])
		}
	}
	return fall
}

// Weigh sets dst[i] = x[i]·w[i]·variance[i]. dst may be any of them.
func Weigh(dst, x, w, variance []float64) { weigh(dst[:len(x)], x, w, variance) }

func weighGo(dst, x, w, variance []float64) {
	for i := range dst {
		dst[i] = x[i] * w[i] * variance[i]
	}
}

// Pearson returns Σ residual[i]²/(w[i]·variance[i]) over the residuals that are not zero.
// It forms neither product, as they may underflow where their ratio does not.
func Pearson(residual, w, variance []float64) float64 { return pearson(residual, w, variance) }

func pearsonGo(residual, w, variance []float64) (total float64) {
	for i, r := range residual {
		if r != 0 {
			total += r / w[i] * (r / variance[i])
		}
	}
	return total
}
