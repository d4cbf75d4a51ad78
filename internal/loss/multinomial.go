package loss

import "math"

// Multinomial is multinomial regression: a row's loss is log Σₖ e^ηₖ − η_y.
var Multinomial = &Family{Name: "multinomial", Response: AnyClasses, PerClass: true, MaxCurvature: 0.5, RowBytes: 220, Likelihood: multinomial{}}

type multinomial struct{ independent }

// likeliest returns the first class whose value is the largest in row i.
func likeliest(byClass [][]float64, i int) (top int) {
	largest := byClass[0][i]
	for k, vector := range byClass {
		if vector[i] > largest {
			top, largest = k, vector[i]
		}
	}
	return top
}

// softmax sets the probabilities of row i.
func softmax(probabilities, eta [][]float64, i int) {
	top, total := eta[likeliest(eta, i)][i], 0.0
	for k, vector := range eta {
		probabilities[k][i] = math.Exp(vector[i] - top)
		total += probabilities[k][i]
	}
	for _, vector := range probabilities {
		vector[i] /= total
	}
}

func (m multinomial) Value(r *Rows, eta [][]float64) float64 { return r.meanOver(eta, m.HalfDeviances) }

func (multinomial) Differentiate(r *Rows) {
	r.each(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			softmax(r.variance, r.eta, i)
			observed, others := int(r.y[i]), 0.0
			for k, probability := range r.variance {
				r.residual[k][i] = -r.weights[i] * probability[i]
				if k != observed {
					others += probability[i]
				}
			}
			r.residual[observed][i] = r.weights[i] * others
		}
	})
}

// Curve multiplies each row by diag(μ) − μμᵀ. Measuring src from the likeliest class keeps
// the digits of a probability that rounds to 1.
func (multinomial) Curve(dst [][]float64, r *Rows, src [][]float64) {
	for i, w := range r.weights {
		origin, mean := src[likeliest(r.variance, i)][i], 0.0
		for k, probability := range r.variance {
			mean += probability[i] * (src[k][i] - origin)
		}
		for k, probability := range r.variance {
			dst[k][i] = w * probability[i] * (src[k][i] - origin - mean)
		}
	}
}

func (multinomial) Depletion(r *Rows, move [][]float64) (largest float64) {
	for i, w := range r.weights {
		mean, least := 0.0, math.Inf(1)
		for k, probability := range r.variance {
			mean, least = mean+probability[i]*move[k][i], min(least, move[k][i])
		}
		if w > 0 {
			largest = max(largest, mean-least)
		}
	}
	return largest
}

func (multinomial) Predict(eta [][]float64) [][]float64 {
	probabilities := vectors(len(eta), len(eta[0]))
	for i := range eta[0] {
		softmax(probabilities, eta, i)
	}
	return probabilities
}

func (multinomial) HalfDeviances(dst, y []float64, eta [][]float64) {
	for i, class := range y {
		top, odds := likeliest(eta, i), 0.0 // of the other classes against the likeliest
		for k, vector := range eta {
			if k != top {
				odds += math.Exp(vector[i] - eta[top][i])
			}
		}
		dst[i] = math.Log1p(odds) + (eta[top][i] - eta[int(class)][i])
	}
}
