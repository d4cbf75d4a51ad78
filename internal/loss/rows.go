package loss

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// rows is the state of every row at the current linear predictors. Each [][]float64
// has a vector of rows for each class, or just one.
type rows struct {
	name    Name
	y       []float64
	weights []float64 // sum to one
	threads int

	eta      [][]float64
	residual [][]float64 // weight·(y − μ)
	// variance is that of each row's response, or for Multinomial the probabilities.
	// For Squared, which needs none, it stays zero.
	variance [][]float64
}

func vectors(count, length int) [][]float64 {
	out := make([][]float64, count)
	for k := range out {
		out[k] = kernel.Aligned[float64](length)
	}
	return out
}

// block is how many rows make one task.
const block = 1024

func (r *rows) each(task func(lo, hi int)) {
	parallel.Ranges(parallel.Worth(r.threads, 20*len(r.y)*len(r.eta)), len(r.y), block, func(_, lo, hi int) { task(lo, hi) })
}

// respond sets the residuals and the variances from eta.
func (r *rows) respond() {
	eta, residual, variance := r.eta[0], r.residual[0], r.variance[0]
	switch r.name {
	case Squared:
		copy(residual, r.y)
		kernel.Axpy(residual, -1, eta)
		kernel.Standardize(residual, residual, 0, 1, r.weights)
	case Logistic:
		r.each(func(lo, hi int) {
			for i := lo; i < hi; i++ {
				one, zero := sigmoid(eta[i])
				residual[i], variance[i] = r.weights[i]*(r.y[i]*zero-(1-r.y[i])*one), one*zero
			}
		})
	case Poisson:
		r.each(func(lo, hi int) {
			for i := lo; i < hi; i++ {
				variance[i] = math.Exp(min(eta[i], maxLog))
				residual[i] = r.weights[i] * (r.y[i] - variance[i])
			}
		})
	case Multinomial:
		r.each(r.respondByClass)
	}
}

func (r *rows) respondByClass(lo, hi int) {
	row := make([]float64, len(r.eta))
	for i := lo; i < hi; i++ {
		r.gather(row, i)
		softmax(row, row)
		observed, others := int(r.y[i]), 0.0
		for k, mean := range row {
			r.variance[k][i], r.residual[k][i] = mean, -r.weights[i]*mean
			if k != observed {
				others += mean
			}
		}
		r.residual[observed][i] = r.weights[i] * others
	}
}

func (r *rows) gather(row []float64, i int) {
	for k, eta := range r.eta {
		row[k] = eta[i]
	}
}

// measure returns the loss, and Pearson's χ²: the mean of (y − μ)² over the variance.
func (r *rows) measure() (loss, misfit float64) {
	if r.name == Squared {
		misfit = kernel.DotDifferences(r.y, r.eta[0], r.residual[0], r.variance[0])
		return misfit / 2, misfit
	}
	sums := make([][2]float64, (len(r.y)+block-1)/block)
	r.each(func(lo, hi int) {
		row, sum := make([]float64, len(r.eta)), [2]float64{}
		for i := lo; i < hi; i++ {
			if w := r.weights[i]; w > 0 {
				r.gather(row, i)
				sum[0] += w * r.name.HalfDeviance(r.y[i], row)
				for k, residual := range r.residual {
					if x := residual[i]; x != 0 {
						sum[1] += x / w * x / r.variance[k][i]
					}
				}
			}
		}
		sums[lo/block] = sum
	})
	for _, sum := range sums {
		loss, misfit = loss+sum[0], misfit+sum[1]
	}
	return loss, misfit
}

// depletion is the largest share of a row's fitted mean, or of one of its fitted
// probabilities, that a move of the predictors takes away, to first order.
func (r *rows) depletion(move [][]float64) (largest float64) {
	if r.name == Squared {
		return 0
	}
	for i, w := range r.weights {
		if w == 0 {
			continue
		}
		switch x := move[0][i]; r.name {
		case Logistic:
			mean := r.y[i] - r.residual[0][i]/w
			largest = max(largest, mean*x, (mean-1)*x)
		case Poisson:
			largest = max(largest, -x)
		default:
			mean := 0.0
			for k, probability := range r.variance {
				mean += probability[i] * move[k][i]
			}
			for k := range move {
				largest = max(largest, mean-move[k][i])
			}
		}
	}
	return largest
}

// lossOf returns the loss at other linear predictors than the current ones. Its Poisson
// means are the true ones, even beyond maxLog.
func (r *rows) lossOf(eta [][]float64) float64 {
	sums := make([]float64, (len(r.y)+block-1)/block)
	r.each(func(lo, hi int) {
		row, sum := make([]float64, len(eta)), 0.0
		for i := lo; i < hi; i++ {
			if w := r.weights[i]; w > 0 {
				for k := range row {
					row[k] = eta[k][i]
				}
				sum += w * r.name.HalfDeviance(r.y[i], row)
				if r.name == Poisson && row[0] > maxLog {
					sum += w * (math.Exp(row[0]) - math.Exp(maxLog)*(1+row[0]-maxLog))
				}
			}
		}
		sums[lo/block] = sum
	})
	return floats.Sum(sums)
}
