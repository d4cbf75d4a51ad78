package penalty

import "owlreg/internal/algos"

func (s Spec) operators() operators {
	kind, _ := lookup(s.Name)
	return kind.operators
}

// Modes lists the modes that the penalty has, the default first.
func (s Spec) Modes() []Mode {
	switch o := s.operators(); {
	case o.ball == nil:
		return []Mode{Tikhonov}
	case o.tikhonov == nil:
		return []Mode{Ivanov}
	}
	return Modes
}

// Convex reports whether the penalty is convex, so that a duality gap certifies its fits.
func (s Spec) Convex() bool { return s.operators().nonConvex == nil }

// Constrainable reports whether the penalty can be combined with bounds and linear constraints.
func (s Spec) Constrainable() bool { return s.operators().tikhonov != nil }

// NeedsEveryCoefficient reports whether the penalty can hold a coefficient away from zero where the loss
// does not depend on it, as an orbit does. A constant column then takes a share of the penalty, and no
// class of a multinomial response can be left out of the fit.
func (s Spec) NeedsEveryCoefficient() bool { return s.operators().everyCoefficient }

// New returns a new penalty for a solver. The Spec must be resolved, and have the mode. In every mode but
// Tikhonov the result is an algos.Ball.
func (s Spec) New(mode Mode, rows, features int) algos.Penalty {
	switch o := s.operators(); {
	case o.nonConvex != nil:
		return o.nonConvex(s, rows, features)
	case mode == Tikhonov && o.tikhonov != nil:
		return o.tikhonov(s, rows, features)
	default:
		return o.ball(s, rows, features)
	}
}

// SortedWeights returns the weights that a resolved penalty puts on the magnitudes, from the largest
// magnitude down. It returns nil if the penalty is not a weighted sum of sorted magnitudes.
func (s Spec) SortedWeights(rows, features int) []float64 {
	if weights := s.operators().weights; weights != nil {
		return weights(s, rows, features)
	}
	return nil
}

// Formula is a penalty in the terms that package extform can write: Linear·Ω + Squared·Ω²/2 + Ridge·‖β‖²/2
// in Tikhonov mode, and just Ω in the others.
type Formula struct {
	// Ω is the OWL norm with Weights or, if they are nil, the k-support norm with K.
	Weights []float64
	K       int
	// Plain says that Ω is the ℓ₁ or the ℓ₂ norm, whose formulation and exponent cannot be chosen.
	Plain                  bool
	Linear, Squared, Ridge float64
}

// HasFormula reports whether the penalty can be exported.
func (s Spec) HasFormula() bool { return s.operators().formula != nil }

// Formula returns that of a resolved penalty, which must have one.
func (s Spec) Formula(rows, features int) Formula { return s.operators().formula(s, rows, features) }
