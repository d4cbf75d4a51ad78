package loss

import (
	"errors"

	"owlreg/internal/survival"
)

// Cox is Cox regression. Its loss is the saturated partial log-likelihood less the model's, over the rows'
// total weight. It has no intercept, since the baseline hazard absorbs any constant.
var Cox = newCox(survival.Breslow)

// CoxEfron is Cox with Efron's rule for ties. It has the same name, and is not among the Families.
var CoxEfron = newCox(survival.Efron)

func newCox(ties survival.Ties) *Family {
	return &Family{Name: "cox", Response: Time, Ties: ties, RowBytes: 500, OffsetScale: "a logarithm: give the log of a relative hazard", Likelihood: cox{}}
}

// WithTies returns the family with a rule for ties, if it is Cox, and otherwise the family itself, which may be nil.
func (f *Family) WithTies(ties survival.Ties) *Family {
	if f == Cox && ties == survival.Efron {
		return CoxEfron
	}
	return f
}

// ErrNoEvents reports rows that give the Cox loss nothing to fit.
var ErrNoEvents = errors.New("no training row has an event, and the cox loss needs some: use other folds, or fewer")

type cox struct{}

// riskRows is the part of Rows that only the Cox loss has.
type riskRows struct {
	sets *survival.RiskSets
	// current is at the predictors that were last differentiated, and trial at the last others that were valued.
	current, trial *survival.Partial
	// frozen is nil, unless the rows are those of a frozen Hessian. They then have nothing else.
	frozen *survival.Curvature
}

func (r riskRows) curvature() *survival.Curvature {
	if r.frozen != nil {
		return r.frozen
	}
	return r.current.Curvature()
}

func newRiskRows(times *survival.Times, weights []float64, ties survival.Ties) (riskRows, error) {
	sets := survival.NewRiskSets(times, weights, ties)
	if sets.Events() == 0 {
		return riskRows{}, ErrNoEvents
	}
	return riskRows{sets: sets, current: survival.NewPartial(sets), trial: survival.NewPartial(sets)}, nil
}

func (cox) Value(r *Rows, eta [][]float64) float64 {
	if r.risk.current.IsAt(eta[0]) {
		return r.risk.current.Loss()
	}
	r.risk.trial.MoveTo(eta[0])
	return r.risk.trial.Loss()
}

func (cox) Differentiate(r *Rows) {
	r.risk.current.MoveTo(r.eta[0])
	r.risk.current.Differentiate(r.residual[0])
}

func (cox) Curve(dst [][]float64, r *Rows, src [][]float64) { r.risk.curvature().Apply(dst[0], src[0]) }

func (cox) Pearson(r *Rows) float64 { return r.risk.current.ChiSquare() }

func (cox) Depletion(r *Rows, move [][]float64) float64 { return r.risk.current.Depletion(move[0]) }

// Predict returns the relative hazards.
func (cox) Predict(eta [][]float64) [][]float64 { return poisson{}.Predict(eta) }
