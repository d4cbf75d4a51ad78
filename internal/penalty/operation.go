package penalty

import (
	"errors"
	"math"
	"slices"

	"owlreg/internal/algos"
	"owlreg/internal/usage"
)

// Operation names one of a penalty's operators.
type Operation string

// These are the operations.
const (
	OpNorm    Operation = "norm"
	OpDual    Operation = "dual"
	OpProx    Operation = "prox"
	OpProject Operation = "project"
	OpAtom    Operation = "atom"
	OpWeights Operation = "weights"
)

// Operations lists all the operations.
var Operations = []Operation{OpNorm, OpDual, OpProx, OpProject, OpAtom, OpWeights}

// Scalar reports whether the result is one number, whatever the length of the vector.
func (o Operation) Scalar() bool { return o == OpNorm || o == OpDual }

// Strength is the mode whose strength the operation takes, or "" if it takes none.
func (o Operation) Strength() Mode {
	switch o {
	case OpProx:
		return Tikhonov
	case OpProject, OpAtom:
		return Ivanov
	default:
		return ""
	}
}

// Has reports whether the penalty has an operation. Every penalty has OpNorm: for one that is not a norm,
// it gives the penalty's value.
func (s Spec) Has(o Operation) bool {
	switch o {
	case OpNorm:
		return true
	case OpWeights:
		return s.operators().weights != nil
	case OpProx:
		return slices.Contains(s.Modes(), Tikhonov)
	default:
		return slices.Contains(s.Modes(), Ivanov)
	}
}

// CheckOperation is like Check, for a penalty that is to be used in an operation instead of a fit.
func (s Spec) CheckOperation(o Operation) error {
	if err := s.Check(s.Modes()[0]); err != nil || s.Has(o) {
		return err
	}
	others := slices.DeleteFunc(slices.Clone(Operations), func(o Operation) bool { return !s.Has(o) })
	return usage.Errorf("--penalty %s has no %s: use %s", s.Name, o, usage.Or(others))
}

// Operate applies an operation to v. The Spec must be resolved, and have the operation. OpWeights uses
// only the length of v, and rows matters only to the Gaussian sequence of weights.
func (s Spec) Operate(o Operation, v []float64, strength float64, rows int) ([]float64, error) {
	if o == OpWeights {
		return s.SortedWeights(rows, len(v)), nil
	}
	mode := Tikhonov
	if o != OpProx && s.Has(OpDual) {
		mode = Ivanov
	}
	h, out := s.New(mode, rows, len(v)), make([]float64, len(v))
	h.SetStrength(strength)
	switch ball, isBall := h.(algos.Ball); {
	case o == OpNorm && isBall:
		out = []float64{h.Gauge(v)}
	case o == OpNorm:
		out = []float64{h.Value(v)}
	case o == OpDual:
		out = []float64{ball.Dual(v)}
	case o == OpAtom:
		ball.Vertex(out, v)
	case strength > 0:
		h.Step(out, v, 1)
	case o == OpProx:
		copy(out, v)
	}
	for i, x := range out {
		out[i] = x + 0
		if math.IsNaN(x) || math.IsInf(x, 0) { // the sum turns −0 into 0
			return nil, errors.New("the result overflowed: bring the vector, the weights and the strength nearer to 1")
		}
	}
	return out, nil
}
