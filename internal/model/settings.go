package model

import (
	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/penalty"
	"owlreg/internal/usage"
)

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
	LossScale   LossScale
	Preparation design.Preparation
	// Relax blends in the refit with no penalty: from 0, none, to 1, all.
	Relax  float64
	Method algos.Method
	Limits algos.Limits
}

// Check finds the faults that need no data to be seen.
func (s Settings) Check() error {
	if s.Method.NeedsBall && s.Mode != penalty.Ivanov {
		return usage.Errorf("--solver %s works only in ivanov mode: use --radius or --mode ivanov", s.Method.Name)
	}
	return s.Penalty.Check(s.Mode)
}
