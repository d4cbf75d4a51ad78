package oracle

import (
	"math"
	"slices"
)

// Block is a linear map of the scaled coefficients, given by its rows. The length of its result is what a
// penalty on blocks sees.
type Block [][]float64

// OfBlocks returns f applied to the lengths of some blocks. It is nil if f is.
func (f Function) OfBlocks(blocks []Block) Function {
	if f == nil {
		return nil
	}
	return func(beta []float64) (float64, []float64) {
		lengths := make([]float64, len(blocks))
		for b, block := range blocks {
			for _, row := range block {
				lengths[b] = math.Hypot(lengths[b], Dot(row, beta))
			}
		}
		value, slopes := f(lengths)
		gradient := make(Model, len(beta))
		for b, block := range blocks {
			for i := 0; i < len(block) && lengths[b] > 0; i++ {
				gradient = gradient.Plus(slopes[b]*Dot(block[i], beta)/lengths[b], block[i])
			}
		}
		return value, gradient
	}
}

// WeightedColumn returns column j as the penalty's scale has it, with each row times the root of its share of the
// weight. The length of the result is the column's root mean square.
func (s Study) WeightedColumn(j int) []float64 {
	centre, _, _ := s.spread(s.X[j], !s.NoIntercept)
	z, divisor := make([]float64, len(s.Y)), s.Divisor(j)
	for i := 0; i < len(z) && divisor > 0; i++ {
		z[i] = (s.X[j][i] - centre) / divisor * math.Sqrt(s.Weights[i]/s.total())
	}
	return z
}

// SingularValues returns those of the matrix that has the given columns, from the largest down. It turns pairs of
// columns until all are orthogonal, which is Jacobi's one-sided method.
func SingularValues(columns [][]float64) (values []float64) {
	columns = slices.Clone(columns)
	for range 30 {
		for j := range columns {
			for k := range j {
				a, b := Model(columns[j]), Model(columns[k])
				sine, cosine := math.Sincos(math.Atan2(2*Dot(a, b), Dot(a, a)-Dot(b, b)) / 2)
				none := make(Model, len(a))
				columns[j], columns[k] = none.Plus(cosine, a).Plus(sine, b), none.Plus(cosine, b).Plus(-sine, a)
			}
		}
	}
	for _, column := range columns {
		values = append(values, math.Sqrt(Dot(column, column)))
	}
	return Ranked(values)
}

// ChiSquareTail returns the probability that χ², with so many degrees of freedom, exceeds x. It adds two degrees
// at a time, from the closed forms for none and for one.
func ChiSquareTail(freedom int, x float64) (tail float64) {
	if freedom%2 == 1 {
		tail = math.Erfc(math.Sqrt(x / 2))
	}
	for m := freedom % 2; m < freedom; m += 2 {
		logGamma, _ := math.Lgamma(float64(m)/2 + 1)
		tail += math.Exp(float64(m)/2*math.Log(x/2) - x/2 - logGamma)
	}
	return tail
}

// GroupWeights returns the weights of group SLOPE by bisection, for blocks of the given ranks that each span so
// many linear predictors. If rows is not 0, they are corrected for a Gaussian design of that many.
func GroupWeights(ranks []int, predictors, rows int, q float64) (w []float64) {
	count := float64(len(ranks))
	for i := range ranks {
		low, high := 0.0, 1e3
		for range 64 {
			lambda, tail := (low+high)/2, 0.0
			for _, l := range ranks {
				variance := 1.0
				if d := float64(rows - l*i); rows > 0 && i > 0 {
					variance = d/float64(rows) + float64(l)*Dot(w, w)/(d-1)
				}
				tail += ChiSquareTail(l*predictors, float64(l)*lambda*lambda/variance) / count
			}
			if tail > q*float64(i+1)/count {
				low = lambda
			} else {
				high = lambda
			}
		}
		if rows > 0 && i > 0 && (rows-slices.Max(ranks)*i < 2 || low > w[i-1]) {
			return append(w, slices.Repeat(w[i-1:], len(ranks)-i)...)
		}
		w = append(w, low)
	}
	return w
}
