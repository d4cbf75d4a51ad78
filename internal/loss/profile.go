package loss

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/design"
	"owlreg/internal/hessian"
	"owlreg/internal/kernel"
	"owlreg/internal/survival"
)

// Data is what a loss needs beside the scaled features Z. Each vector has the rows of Z.
type Data struct {
	// Y is a number, or a class counted from 0.
	Y []float64
	// Responses, if not nil, has several responses for the squared loss, and starts with Y.
	Responses [][]float64
	// Classes is the number of linear predictors. It is 1 unless there is one for each response, or for each
	// class, and every class must then have some weight.
	Classes int
	// Offset and Unpenalized may be nil.
	Offset      []float64
	Unpenalized *design.Scaled
	NoIntercept bool
	// Times is for the Cox loss, which reads it in place of Y.
	Times *survival.Times
}

// ErrNoStart reports that the free parameters of the empty model could not be found.
var ErrNoStart = errors.New("the model with no penalised features could not be fitted")

// Profile is a loss as a function of β alone, with the free parameters minimised out. Entry
// k·p + j of β is the coefficient of column j in linear predictor k. A Profile remembers the
// point last evaluated, and belongs to one goroutine.
type Profile struct {
	Rows
	family    *Family
	z         *design.Scaled
	offset    []float64
	intercept bool
	levels    []float64 // each intercept's part that is not in free
	scale     float64   // a typical size of the loss
	// certain is set if there is one class, or no count above zero, so that the intercept
	// fits every row whatever β is. exact is set if the free parameters fit them at β = 0.
	certain, exact bool
	// runaway is set once the free parameters have been seen to head for infinity, and
	// separated if that happened at β = 0.
	runaway, separated bool

	unpenalized *design.Scaled // may be nil
	noise       design.Noise   // made when it is first asked for

	basis   basis
	width   int         // 1 + the unpenalised columns
	free    []float64   // in the basis
	hessian *rowHessian // at the current point

	beta          []float64 // the current point
	support       []int
	loss, pearson float64
	converged     bool

	// slopes has the entries of the negative gradient that have been computed at the current point.
	slopes partial

	bounds bounds

	// Scratch space.
	all                           []int
	split                         design.Split
	gradient, step, start, values []float64
	spare                         [2][][]float64
}

// New returns a loss at β = 0. Its error is ErrNoStart, ErrNoEvents or a *design.RangeError.
func New(family *Family, z *design.Scaled, data Data) (*Profile, error) {
	n, p, classes := len(data.Y), len(z.All()), data.Classes
	m := &Profile{
		family: family,
		Rows: Rows{y: data.Y, weights: z.Weights(), threads: z.Threads(),
			eta: vectors(classes, n), residual: vectors(classes, n), variance: vectors(classes, n)},
		z: z, unpenalized: data.Unpenalized, offset: data.Offset, intercept: !data.NoIntercept && family.HasIntercept(), all: z.All(),
		levels: make([]float64, classes), beta: make([]float64, classes*p), split: design.NewSplit(p, classes), spare: [2][][]float64{vectors(classes, n), vectors(classes, n)},
	}
	for f := p; f < len(m.beta); f++ {
		m.all = append(m.all, f) // z.All is full, so the first of these copies it
	}
	if classes > 1 {
		for _, w := range m.weights {
			m.roots = append(m.roots, math.Sqrt(w))
		}
	}
	var err error
	switch {
	case family.Response == Time:
		m.risk, err = newRiskRows(data.Times, m.weights, family.Ties)
	case family.Quadratic:
		err = m.centre(data.Responses)
	default:
		err = m.findCertainty()
	}
	if err != nil {
		return nil, err
	}
	// Centring has already minimised out a least-squares intercept, but the levels' columns are not centred.
	var category levels
	if family.Independent {
		category = findLevels(m.weights, m.intercept, data.Unpenalized)
	}
	m.intercept = m.intercept && (!family.Quadratic || category.columns != nil)
	m.basis, m.width = newBasis(m.weights, m.intercept, category, m.risk.sets, data.Unpenalized)
	free := vectors(4, classes*m.basis.size())
	m.free, m.gradient, m.step, m.start = free[0], free[1], free[2], free[3]
	m.hessian = newRowHessian(family, &m.Rows, &m.basis, classes)
	if family.Quadratic {
		m.hessian.prepare(m.spare[0], m.spare[1], 0)
	}
	m.scale = 1
	if family.Response == Count {
		m.scale = max(kernel.Dot(m.weights, m.y), 1e-60)
	}
	m.evaluate()
	if !m.converged {
		return nil, ErrNoStart
	}
	m.separated = m.runaway
	size, responses := 0.0, m.responses
	if responses == nil {
		responses = [][]float64{m.y}
	}
	for _, y := range responses {
		kernel.Standardize(m.spare[0][0], y, 0, 1, m.weights)
		size += kernel.Dot(m.spare[0][0], y)
	}
	if family.Response == Count || family.Response == Time {
		size = m.scale
	}
	if m.loss <= 1e-24*size || m.separated && m.loss <= RunawayGain*m.scale {
		m.exact = true
		m.evaluate()
	} else if !m.separated {
		m.scale = min(m.scale, m.loss)
	}
	return m, nil
}

// Separated reports whether the unpenalised columns predict some rows perfectly. Their
// best coefficients are then infinite, and large ones stand in for them.
func (m *Profile) Separated() bool { return m.separated }

// centre checks the range of each response of the squared loss, and takes the offset and its level out of it.
// Nil responses are the one in m.y.
func (m *Profile) centre(responses [][]float64) (err error) {
	if responses == nil {
		responses = [][]float64{m.y}
	}
	for k, response := range responses {
		y := slices.Clone(response)
		kernel.Axpy(y, -1, m.offset)
		if m.levels[k], err = m.z.Level(y); err != nil {
			return &ResponseError{k, err}
		}
		for i := range y {
			y[i] -= m.levels[k]
		}
		m.responses = append(m.responses, y)
	}
	m.y, m.offset = m.responses[0], nil
	return nil
}

// ResponseError is a fault in the response at some place.
type ResponseError struct {
	Place int
	error
}

func (e *ResponseError) Unwrap() error { return e.error }

// findCertainty checks the response's range, and finds out whether the intercept fits every row.
func (m *Profile) findCertainty() error {
	mean, err := m.z.Level(m.y)
	const sure = 40 // log-odds that round to certainty
	switch {
	case m.family.PerClass:
		m.certain = len(m.eta) == 1
	case m.intercept && mean == 0:
		m.certain, m.levels[0] = true, -sure
	case m.intercept && mean == 1 && (m.family.Response == TwoClasses || m.family.Response == Proportion):
		m.certain, m.levels[0] = true, sure
	}
	return err
}

// Redundant lists the unpenalised columns that add nothing to those before them.
// Their coefficients are zero.
func (m *Profile) Redundant() []int { return m.basis.redundant() }

// Features is the length of β.
func (m *Profile) Features() int { return len(m.beta) }

// moveTo makes current the β with the listed entries, and zeros elsewhere.
func (m *Profile) moveTo(features []int, values []float64) {
	count, same := 0, true
	for k, value := range values {
		if value != 0 {
			count, same = count+1, same && m.beta[features[k]] == value
		}
	}
	if same && count == len(m.support) {
		return
	}
	for _, f := range m.support {
		m.beta[f] = 0
	}
	m.support = m.support[:0]
	for k, value := range values {
		if value != 0 {
			m.beta[features[k]], m.support = value, append(m.support, features[k])
		}
	}
	// The support is put in order, so that the sums do not depend on who asked. A scan is quicker if it is large.
	if 64*len(m.support) > len(m.beta) {
		m.support = kernel.AppendNonZeros(m.support[:0], m.beta)
	} else {
		slices.Sort(m.support)
	}
	m.evaluate()
}

func (m *Profile) evaluate() {
	m.slopes.forget()
	if m.certain {
		m.converged = true
		return
	}
	warm := m.converged
	m.converged = m.solveFree(warm)
	if !m.converged && warm { // the last point may have been a wild one
		m.converged = m.solveFree(false)
	}
	m.pearson = m.family.Pearson(&m.Rows)
	m.loss = m.pearson / 2
	if !m.family.Quadratic {
		m.loss = m.family.Value(&m.Rows, m.eta)
	}
	if m.exact && len(m.support) == 0 {
		// What is left is rounding error, which is nothing to fit.
		m.loss, m.pearson = 0, 0
		for _, residual := range m.residual {
			clear(residual)
		}
	}
}

// Evaluate returns the loss at beta, and sets g to the negative gradient.
func (m *Profile) Evaluate(beta, g []float64) float64 {
	m.moveTo(m.all, beta)
	if m.slopes.count() > len(beta)/16 {
		m.gradientOn(g, m.all)
	} else {
		for k, residual := range m.residual {
			m.z.Correlate(g[k*len(m.z.All()):], m.z.All(), residual)
		}
	}
	m.startSpans(g)
	return m.loss
}

// EvaluateOn is Evaluate for vectors that have only the listed features' entries.
func (m *Profile) EvaluateOn(features []int, beta, g []float64) float64 {
	m.moveTo(features, beta)
	m.gradientOn(g, features)
	return m.loss
}

// gradientOn sets g[k] to the entry of the negative gradient for features[k], at the current point. It
// computes none twice.
func (m *Profile) gradientOn(g []float64, features []int) {
	m.split.Reset()
	for _, f := range features {
		if m.slopes.include(f, len(m.beta)) {
			m.split.Add(f, f, 0)
		}
	}
	m.split.Correlate(m.z, m.slopes.values, m.residual)
	for k, f := range features {
		g[k] = m.slopes.values[f]
	}
}

// WorkingSet returns an empty working set, with the Hessian at the current point.
func (m *Profile) WorkingSet() *hessian.WorkingSet {
	if len(m.responses) > 1 {
		one := newRowHessian(m.family, &m.Rows, &m.basis, 1).frozen(m.spare[0][:1], m.spare[1][:1])
		return hessian.Repeated(hessian.FromColumns(m.z, 1, one), len(m.z.All()), len(m.eta))
	}
	return hessian.FromColumns(m.z, len(m.eta), m.PredictorHessian())
}

// PredictorHessian returns the Hessian in the linear predictors at the current point.
func (m *Profile) PredictorHessian() hessian.OfPredictors {
	frozen := m.hessian.frozen(m.spare[0], m.spare[1])
	if !m.family.Independent || len(m.responses) > 1 {
		return struct{ hessian.OfPredictors }{frozen} // which is not Profiled
	}
	return frozen
}

// Free returns the free parameters that are best for the listed coefficients: for
// each class, the intercept that goes with Z, and the scaled unpenalised columns'.
func (m *Profile) Free(features []int, beta []float64) []float64 {
	m.moveTo(features, beta)
	out := make([]float64, len(m.eta)*m.width)
	for k := range m.eta {
		out[k*m.width] = m.levels[k]
		m.basis.express(out[k*m.width:], m.free[k*m.basis.size():])
	}
	if m.certain && !m.family.PerClass {
		// The intercept stands in for an infinite one, so it must outweigh any offset, and any coefficients that bounds keep from 0.
		m.predict()
		if out[0] < 0 {
			out[0] -= floats.Max(m.eta[0])
		} else {
			out[0] -= floats.Min(m.eta[0])
		}
	}
	return out
}
