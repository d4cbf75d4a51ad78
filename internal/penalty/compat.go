package penalty

import "owlreg/internal/algos"

// Group is the former name of Symmetry.
type Group = Symmetry

// Groups is the former name of Symmetries.
var Groups = Symmetries

// Term is the former name of New.
func (s Spec) Term(mode Mode, rows, features int) algos.Penalty { return s.New(mode, rows, features) }

// BalancedTerm is the former name of Balanced.
func (s Spec) BalancedTerm(h algos.Penalty, rows, features int, balance []float64) algos.Penalty {
	return s.Balanced(h, rows, features, balance)
}

// Clustered is the former name of Constrainable.
func (s Spec) Clustered() bool { return s.Constrainable() }

// Orbitope is the former name of a type that callers no longer need.
type Orbitope = orbitope

// Follow is Spec.Continue in place.
func (o *Orbitope) Follow(beta []float64, inertia float64) { o.seed = o.seedTowards(beta, inertia) }
