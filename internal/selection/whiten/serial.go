package whiten

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
)

// autoregression replaces each row by what the rows before it do not predict of it, over the spread of that. Entry k
// is the filter for a row that has k before it, and the last serves all later rows. A filter has the factor of
// the row itself, then that of the row before, and so on.
type autoregression struct {
	filters [][]float64
	rows    int
}

func (a autoregression) filter(row int) []float64 { return a.filters[min(row, len(a.filters)-1)] }

func (a autoregression) apply(vectors [][]float64) {
	for _, v := range vectors {
		for i := a.rows - 1; i >= 0; i-- {
			sum := 0.0
			for lag, factor := range a.filter(i) {
				sum += factor * v[i-lag]
			}
			v[i] = sum
		}
	}
}

func (a autoregression) applyTransposed(vectors [][]float64) {
	for _, v := range vectors {
		for i := range a.rows {
			value := v[i]
			v[i] = 0
			for lag, factor := range a.filter(i) {
				v[i-lag] += factor * value
			}
		}
	}
}

// estimateAutoregression fits one to the residuals of so many rows by Burg's method, and chooses its order by the
// Bayesian information criterion. It returns nil if that order is 0.
func estimateAutoregression(residuals [][]float64, rows int, found *Findings) step {
	// The lags cover a day of hours, or two years of months. Each keeps at least a share of the variance that it is given.
	const mostLags, leastKept = 25, 1e-6
	forward, backward := Padded(residuals...), Padded(residuals...)
	filters, errorFilter, variance := [][]float64{{1}}, []float64{1}, 1.0
	best, least := 0, 0.0
	for lags := 1; lags <= min(mostLags, rows/8); lags++ {
		products, squares := 0.0, 0.0
		for k := range forward {
			f, b := forward[k][lags:rows], backward[k][:rows-lags]
			products, squares = products+2*kernel.Dot(f, b), squares+kernel.Dot(f, f)+kernel.Dot(b, b)
		}
		if squares == 0 {
			break
		}
		partial := products / squares * (1 - leastKept/2) // the partial autocorrelation at this lag
		for k := range forward {
			f, b := forward[k][lags:rows], backward[k][:rows-lags]
			for i := range f {
				f[i], b[i] = f[i]-partial*b[i], b[i]-partial*f[i]
			}
		}
		earlier := append(slices.Clone(errorFilter), 0)
		errorFilter, variance = slices.Clone(earlier), variance*(1-partial*partial)
		for lag := range errorFilter {
			errorFilter[lag] -= partial * earlier[lags-lag]
		}
		filters = append(filters, slices.Clone(errorFilter))
		kernel.Scale(filters[lags], 1/math.Sqrt(variance))
		if criterion := float64(rows)*math.Log(variance) + float64(lags)*math.Log(float64(rows)); criterion < least {
			best, least = lags, criterion
		}
	}
	if found.Lags = best; best == 0 {
		return nil
	}
	return autoregression{filters[:best+1], rows}
}
