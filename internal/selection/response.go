package selection

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"owlreg/internal/kernel"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/selection/whiten"
	"owlreg/internal/survival"
)

// responseKind says how a response is brought to weighted least squares.
type responseKind int

const (
	// continuous responses are taken as they are, or as normal scores.
	continuous responseKind = iota
	// bounded responses are classes or proportions. They are linear in the features, about the fit to the unpenalised columns.
	// To approximate their loss at a fuller fit would be self-confirming: that fit can take the residuals of a rare class to 0.
	bounded
	// logLinear responses are counts or times. Their loss gives way to its quadratic approximation at a pilot fit.
	logLinear
)

func kindOf(data *model.Data) responseKind {
	switch {
	case data.Loss.Response == loss.Count || data.Loss.Response == loss.Time:
		return logLinear
	case data.Loss.Quadratic && (data.Classes == nil || data.Offset != nil):
		return continuous
	}
	return bounded
}

// hasLink reports whether the data has one linear predictor, and a link function between that and its mean.
func hasLink(data *model.Data) bool { return !data.Loss.Quadratic && !data.Loss.PerClass }

// workingResponse is the response of a weighted least squares problem that stands for the data's loss. Its vectors have an
// entry for each row of the data.
type workingResponse struct {
	values  [][]float64
	weights []float64
	// The rest is nil unless the loss has a link function. residual is the values less the predictor of the approximation.
	residual []float64
	// curvature is the Cox loss's Hessian, which the weights only approximate.
	curvature *survival.Curvature
}

// relativeWeights returns the row weights, scaled to a mean of 1 over the rows in use. They say how precise the rows are,
// and a row counts as one observation whatever its weight: taking a survey's weights for counts would make any effect certain.
func (s *Selector) relativeWeights() []float64 {
	weights := make([]float64, s.data.RowCount())
	for i := range weights {
		weights[i] = s.data.Weight(i)
	}
	floats.Scale(float64(len(s.columns.Used()))/floats.Sum(weights), weights)
	return weights
}

// plainResponse returns the responses less the offset or, for the multinomial loss, an indicator of each class.
func (s *Selector) plainResponse() workingResponse {
	r := workingResponse{weights: s.relativeWeights()}
	switch data := s.data; {
	case data.Loss.PerClass:
		for range data.Classes {
			r.values = append(r.values, make([]float64, data.RowCount()))
		}
		for i, code := range data.Codes() {
			r.values[code][i] = 1
		}
	case data.Responses != nil:
		for _, y := range data.Responses {
			r.values = append(r.values, lessOffset(y, data.Offset))
		}
	default:
		r.values = [][]float64{lessOffset(data.Y, data.Offset)}
	}
	return r
}

func lessOffset(values, offset []float64) []float64 {
	values = slices.Clone(values)
	kernel.Axpy(values, -1, offset)
	return values
}

// approximate returns the quadratic approximation at a linear predictor of a loss that has a link function.
func (s *Selector) approximate(eta []float64) workingResponse {
	const leastVariance = 1e-12 // A row with less has no say, but must not divide by 0.
	data, given := s.data, s.relativeWeights()
	r := workingResponse{residual: make([]float64, len(eta)), weights: make([]float64, len(eta))}
	if data.Loss.Response == loss.Time {
		partial := survival.NewPartial(survival.NewRiskSets(data.Times, given, data.Loss.Ties))
		partial.MoveTo(eta)
		partial.Differentiate(r.residual)
		r.curvature, r.weights = partial.Curvature(), chancesOfEvent(data.Times, given, eta)
	} else {
		predictions, observed := data.Loss.Predict([][]float64{eta}), data.Y
		if data.Loss.Classifies() {
			observed = nil
			for _, code := range data.Codes() {
				observed = append(observed, float64(code))
			}
		}
		for i, mean := range predictions[len(predictions)-1] {
			if r.weights[i] = mean; data.Loss.Response != loss.Count {
				r.weights[i] *= 1 - mean
			}
			r.residual[i] = given[i] * (observed[i] - mean)
		}
	}
	r.values = [][]float64{lessOffset(eta, data.Offset)}
	for i := range eta {
		if given[i] == 0 {
			r.weights[i], r.residual[i] = 0, 0
			continue
		}
		r.weights[i] = given[i] * max(r.weights[i], leastVariance)
		r.residual[i] /= r.weights[i]
		r.values[0][i] += r.residual[i]
	}
	return r
}

// chancesOfEvent returns about each row's chance of an event before it is censored, which is the variance of its
// martingale residual. If times and censoring are exponential, the odds are proportional to the hazard.
func chancesOfEvent(times *survival.Times, weights, eta []float64) []float64 {
	events := 0.0
	for i, event := range times.Event {
		if event {
			events += weights[i]
		}
	}
	chances, others, shifted := make([]float64, len(eta)), make([]float64, len(eta)), make([]float64, len(eta))
	low, high := -floats.Max(eta)-30, -floats.Min(eta)+30
	for range 40 { // Bisection finds the factor with which the chances add up to the events.
		copy(shifted, eta)
		floats.AddConst((low+high)/2, shifted)
		if kernel.Sigmoid(chances, others, shifted); kernel.Dot(chances, weights) < events {
			low = (low + high) / 2
		} else {
			high = (low + high) / 2
		}
	}
	return chances
}

// temper returns a log-linear pilot's predictor, kept from falling far below that of the unpenalised columns alone.
//
// Where a fit is nearly certain that a row has no count or event, the approximation gives that row no weight. A feature
// that rules them out would then seem to have no evidence at all.
func temper(eta, null []float64) []float64 {
	const largestFall = 3
	tempered := make([]float64, len(eta))
	for i := range eta {
		tempered[i] = max(eta[i], null[i]-largestFall)
	}
	return tempered
}

// chances returns, for a bounded response, each row's fitted probability of each class.
func (s *Selector) chances(fit *model.Predictions) [][]float64 {
	means := fit.Means()
	if classes := s.data.Classes; s.data.Loss.Quadratic {
		means = [][]float64{slices.Clone(means[0])}
		floats.AddConst(-classes[0].Value, means[0])
		floats.Scale(1/(classes[1].Value-classes[0].Value), means[0])
	}
	return means
}

// inflations returns the factor by which a fit raises the variance of a bounded response in each row. With several classes it is
// the largest of theirs. assumed has the chances whose variance the weights stand for.
func inflations(fitted, assumed [][]float64) []float64 {
	factors := slices.Repeat([]float64{1}, len(fitted[0]))
	for class, chances := range fitted {
		for i, chance := range chances {
			before := assumed[class][i]
			if before > 0.5 {
				before, chance = 1-before, 1-chance
			}
			if chance = min(chance, 0.5); before > 0 && chance > before {
				factors[i] = max(factors[i], chance*(1-chance)/(before*(1-before)))
			}
		}
	}
	return factors
}

// normalScores returns, for each of the listed rows, the Gaussian quantile of its value's rank among them. Ties share their mean rank.
func normalScores(values []float64, rows []int) []float64 {
	order, scores := slices.Clone(rows), make([]float64, len(values))
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	for lo, hi := 0, 0; lo < len(order); lo = hi {
		for hi < len(order) && values[order[hi]] == values[order[lo]] {
			hi++
		}
		for _, i := range order[lo:hi] {
			scores[i] = distuv.UnitNormal.Quantile(float64(lo+hi) / 2 / float64(len(order)))
		}
	}
	return scores
}

// skewness returns the magnitude of that of some values, or 0 if they are all equal.
func skewness(values []float64) float64 {
	if floats.Max(values) == floats.Min(values) {
		return 0
	}
	return math.Abs(stat.Skew(values, nil))
}

// principalComponents returns combinations of several responses that are uncorrelated once they are whitened, and of
// one variance. It keeps the leading ones, so that their covariance can be estimated well.
func principalComponents(responses [][]float64, whitener *whiten.Whitener) (components [][]float64) {
	const most, rowsForEach, leastVariance = 50, 4, 1e-10
	images, scales := whiten.Padded(responses...), make([]float64, len(responses))
	whitener.Apply(images...)
	for k, image := range images {
		if length := floats.Norm(image, 2); length > leastVariance*floats.Norm(responses[k], 2) {
			scales[k] = 1 / length
		}
	}
	correlations := mat.NewSymDense(len(images), nil)
	for a := range images {
		for b := range images[:a+1] {
			correlations.SetSym(a, b, kernel.Dot(images[a], images[b])*scales[a]*scales[b])
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(correlations, true)
	eigen.VectorsTo(&vectors)
	for c, variance := range slices.Backward(eigen.Values(nil)) {
		if variance < leastVariance || len(components) == min(most, whitener.Freedom/rowsForEach) {
			break
		}
		component := make([]float64, len(responses[0]))
		for k, response := range responses {
			kernel.Axpy(component, vectors.At(k, c)*scales[k]/math.Sqrt(variance), response)
		}
		components = append(components, component)
	}
	return components
}

// decorrelate replaces several responses by combinations of them whose noise is uncorrelated and of one variance, given
// some draws of that noise. The draws are whitened, and have a vector for each response in turn. It combines their bends,
// which may be nil, in the same way.
func decorrelate(draws, responses, bends [][]float64) {
	stacked := make([][]float64, len(responses))
	for d, draw := range draws {
		stacked[d%len(responses)] = append(stacked[d%len(responses)], draw...)
	}
	all := [][][]float64{stacked, responses}
	if bends != nil {
		all = append(all, bends)
	}
	for k, noise := range stacked {
		for a, earlier := range stacked[:k] {
			product := kernel.Dot(noise, earlier)
			for _, vectors := range all {
				kernel.Axpy(vectors[k], -product, vectors[a])
			}
		}
		length := math.Sqrt(kernel.Dot(noise, noise))
		for _, vectors := range all {
			kernel.Scale(vectors[k], 1/length)
		}
	}
}
