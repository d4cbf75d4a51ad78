package oracle

import (
	"math"
	"math/big"
	"slices"
)

// Study is a data set with its loss, as the manual defines them.
type Study struct {
	// X has the columns. Y is a number, a proportion, or a class counted from 0.
	Regression
	Loss    string
	Classes int // 1 unless the loss is multinomial
	// Weights and Offset have every row.
	Weights, Offset []float64
	NoIntercept     bool
	Unpenalized     []bool
	Scale           string
	// ConstantsCount gives a constant column a coefficient, as an orbit does.
	ConstantsCount bool
	// Survival is for the Cox loss. The intercept of its Model changes nothing.
	Survival Survival
}

// Model has, for each class, the intercept and then every column's coefficient, in the
// data's units.
type Model []float64

// Width returns the number of entries that a Model has for each class.
func (s Study) Width() int { return len(s.X) + 1 }

func (s Study) total() (sum float64) {
	for _, w := range s.Weights {
		sum += w
	}
	return sum
}

// spread returns the centre of a column, and the root mean square and the largest magnitude
// of what that leaves.
func (s Study) spread(column []float64, centred bool) (centre, rms, largest float64) {
	if centred {
		first := column[slices.IndexFunc(s.Weights, func(w float64) bool { return w > 0 })]
		centre = first + Dot(Minus(column, slices.Repeat([]float64{first}, len(column))), s.Weights)/s.total()
	}
	for i, x := range column {
		if s.Weights[i] > 0 {
			rms, largest = rms+s.Weights[i]*(x-centre)*(x-centre), max(largest, math.Abs(x-centre))
		}
	}
	return centre, math.Sqrt(rms / s.total()), largest
}

// Divisor returns what column j is divided by, or 0 if it has no coefficient.
func (s Study) Divisor(j int) float64 {
	mean, sd, _ := s.spread(s.X[j], true)
	_, rms, largest := s.spread(s.X[j], !s.NoIntercept)
	if sd == 0 {
		switch {
		case mean == 0 && s.ConstantsCount:
			return 1
		case mean == 0 || !s.NoIntercept && !s.ConstantsCount:
			return 0
		}
		sd, rms, largest = math.Abs(mean), math.Abs(mean), math.Abs(mean)
	}
	return map[string]float64{"sd": sd, "l2": rms * math.Sqrt(s.total()), "max-abs": largest, "none": 1}[s.Scale]
}

// Penalized lists the places in a Model of the coefficients under the penalty.
func (s Study) Penalized() (places []int) {
	for place := range s.Classes * s.Width() {
		if j := place%s.Width() - 1; j >= 0 && !s.Unpenalized[j] {
			places = append(places, place)
		}
	}
	return places
}

// Predictors returns a model's linear predictors, by row and then by class, plus a multiple of the offset.
// They are summed exactly. For the squared loss the response is subtracted along with the offset, and with
// classes the first class's predictor is subtracted, so that their size costs no digits. So, for the Cox
// loss, is the model's part of the predictor of the first row in the stratum.
func (s Study) Predictors(model Model, offsets float64) (eta []float64) {
	for i := range s.Y {
		for coefficients := range slices.Chunk(model, s.Width()) {
			sum, product := new(big.Float).SetPrec(400), new(big.Float).SetPrec(400)
			add := func(a, b float64) { sum.Add(sum, product.Mul(big.NewFloat(a), big.NewFloat(b))) }
			for place, coefficient := range coefficients {
				x := 1.0
				if place > 0 {
					x = s.X[place-1][i]
				}
				add(coefficient, x)
				if s.Loss == "cox" && place > 0 {
					add(-coefficient, s.X[place-1][slices.Index(s.Survival.Strata, s.Survival.Strata[i])])
				} else if s.Loss == "cox" || s.Classes > 1 {
					add(-model[place], x)
				}
			}
			add(offsets, s.Offset[i])
			if s.Loss == "squared" {
				add(-offsets, s.Y[i])
			}
			x, _ := sum.Float64()
			eta = append(eta, x)
		}
	}
	return eta
}

// Deviance returns the mean of half the deviance at some Predictors, and its gradient in them.
func (s Study) Deviance(eta []float64) (loss float64, gradient []float64) {
	gradient, total := make([]float64, len(eta)), s.total()
	if s.Loss == "cox" {
		return s.Survival.Loss(make(Model, len(eta)).Plus(1/total, s.Weights), eta)
	}
	for i, y := range s.Y {
		own, g, share := eta[i*s.Classes:][:s.Classes], gradient[i*s.Classes:][:s.Classes], s.Weights[i]/total
		if share == 0 {
			continue
		}
		var half float64
		switch s.Loss {
		case "squared":
			half, g[0] = own[0]*own[0]/2, own[0]
		case "poisson":
			mean := math.Exp(min(own[0], 200)) // beyond that it goes on along its tangent
			half, g[0] = mean*(1+max(own[0]-200, 0))-y, mean-y
			if y > 0 {
				half += y * (math.Log(y) - own[0])
			}
		case "logistic":
			half = y*logSumExp([]float64{0, -own[0]}) + (1-y)*logSumExp([]float64{0, own[0]}) + xLogX(y) + xLogX(1-y)
			g[0] = (1-y)/(1+math.Exp(-own[0])) - y/(1+math.Exp(own[0]))
		default:
			normal := logSumExp(own)
			for k, x := range own {
				g[k] = math.Exp(x - normal)
			}
			half, g[int(y)] = normal-own[int(y)], g[int(y)]-1
		}
		loss += share * half
		for k := range g {
			g[k] *= share
		}
	}
	return loss, gradient
}

// Direction returns the change of a model that moves the predictors by about 1 through one
// of its entries, and leaves their mean alone if it can. It is nil if that entry is fixed at 0.
func (s Study) Direction(place int) Model {
	d, j := make(Model, s.Classes*s.Width()), place%s.Width()-1
	switch {
	case j < 0 && (s.NoIntercept || s.Loss == "cox") || j >= 0 && s.Divisor(j) == 0:
		return nil
	case j < 0:
		d[place] = 1
		return d
	}
	centre, rms, _ := s.spread(s.X[j], !s.NoIntercept)
	if rms == 0 {
		rms = s.Divisor(j)
	}
	d[place], d[place-j-1] = 1/rms, -centre/rms
	return d
}

// Plus returns the model plus a multiple of a direction.
func (m Model) Plus(multiple float64, d Model) Model {
	out := slices.Clone(m)
	for i, x := range d {
		out[i] += multiple * x
	}
	return out
}
