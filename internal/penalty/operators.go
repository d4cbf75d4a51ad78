package penalty

import "owlreg/internal/algos"

func (s Spec) operators() operators {
	kind, _ := lookup(s.Name)
	return kind.operators
}

// Modes lists the modes that the penalty has, the default first.
func (s Spec) Modes() []Mode {
	switch o := s.operators(); {
	case o.ball != nil:
		return Modes
	case o.orbitope != nil:
		return []Mode{Ivanov}
	}
	return []Mode{Tikhonov}
}

// Convex reports whether the penalty is convex, so that a duality gap certifies its fits.
func (s Spec) Convex() bool { return s.operators().nonConvex == nil }

// Constrainable reports whether the penalty can be combined with bounds and linear constraints.
func (s Spec) Constrainable() bool { return s.operators().tikhonov != nil }

// NeedsEveryCoefficient reports whether the penalty can hold a coefficient away from zero where the loss
// does not depend on it, as an orbit does. A constant column then takes a share of the penalty, and no
// class of a multinomial response can be left out of the fit.
func (s Spec) NeedsEveryCoefficient() bool { return s.operators().orbitope != nil }

// New returns a new penalty for a solver. The Spec must be resolved, and have the mode. In every mode but
// Tikhonov the result is an algos.Ball.
func (s Spec) New(mode Mode, rows, features int) algos.Penalty {
	switch o := s.operators(); {
	case o.orbitope != nil:
		return o.orbitope(s, rows, features)
	case o.nonConvex != nil:
		return o.nonConvex(s, rows, features)
	case mode == Tikhonov:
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

// OWLWeights is SortedWeights if the penalty is an OWL norm, and otherwise nil.
func (s Spec) OWLWeights(rows, features int) []float64 {
	if !s.Convex() {
		return nil
	}
	return s.SortedWeights(rows, features)
}
