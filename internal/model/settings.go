package model

import (
	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/penalty"
	"owlreg/internal/usage"
)

// Loss names a loss function.
type Loss string

// Squared is half the squared error.
const Squared Loss = "squared"

// LossScale says how the rows' losses are put together.
type LossScale string

// The loss scales.
const (
	Mean LossScale = "mean"
	Sum  LossScale = "sum"
)

// Settings is everything that decides a fit, but for the data and the strength.
type Settings struct {
	Penalty     penalty.Spec
	Mode        penalty.Mode
	Loss        Loss
	LossScale   LossScale
	Preparation design.Preparation
	Method      algos.Method
	Limits      algos.Limits
}

// Check finds the faults that need no data to be seen.
func (s Settings) Check() error {
	if s.Method.NeedsBall && s.Mode != penalty.Ivanov {
		return usage.Errorf("--solver %s works only in ivanov mode: use --radius or --mode ivanov", s.Method.Name)
	}
	return s.Penalty.Check(s.Mode)
}
