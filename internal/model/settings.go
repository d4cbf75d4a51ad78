package model

import (
	"owlreg/internal/algos"
	"owlreg/internal/constraint"
	"owlreg/internal/design"
	"owlreg/internal/grouping"
	"owlreg/internal/loss"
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
	Relax float64
	// Constraints has only its Text until the data is read.
	Constraints constraint.Set
	// Grouping has only its Options until the data is read. Its Design is then part of the Preparation.
	Grouping grouping.Set
	Method   algos.Method
	Limits   algos.Limits
}

// Check finds the faults that need no data to be seen.
func (s Settings) Check() error {
	if err := s.Penalty.Check(s.Mode); err != nil {
		return err
	}
	name, solver, constrained := s.Penalty.Name, s.Method.Name, s.Constraints.Given()
	switch {
	case s.Method.NeedsConvex && !s.Penalty.Convex():
		return usage.Errorf("--penalty %s is not convex, and --solver %s needs a penalty that is: leave out --solver", name, solver)
	case s.Method.NeedsBall && s.Mode == penalty.Tikhonov:
		return usage.Errorf("--solver %s works only in ivanov mode and morozov mode: use --radius or --mode ivanov", solver)
	case constrained && !s.Penalty.Constrainable():
		return usage.Errorf("--penalty %s takes no --lower, --upper or --constraints", name)
	case constrained && s.Method.NeedsBall:
		return usage.Errorf("--solver %s takes no --lower, --upper or --constraints: use auto or admm", solver)
	case s.Relax > 0 && constrained:
		return usage.Errorf("--relax would break --lower, --upper and --constraints: give one or the other")
	case s.Relax > 0 && s.Penalty.Orbit != "":
		return usage.Errorf("--relax has no meaning for --penalty %s, which neither selects nor clusters", name)
	case s.Mode == penalty.Morozov && s.LossScale == Sum:
		return usage.Errorf("--loss-scale has no meaning in morozov mode, where the error is always a mean")
	}
	return s.checkGrouping()
}

// CheckLoss finds the faults that a loss has with checked settings.
func (s Settings) CheckLoss(family *loss.Family) error {
	switch {
	case family.MaxCurvature == 0 && s.Method.NeedsBound:
		return usage.Errorf("--solver %s needs a loss of bounded curvature, which %s is not: use fista-bt", s.Method.Name, family)
	case !family.HasIntercept() && s.Preparation.NoIntercept:
		return usage.Errorf("--no-intercept has no meaning for the %s loss, which never has one: leave it out", family)
	case !family.Quadratic && s.Mode == penalty.Morozov:
		return usage.Errorf("morozov mode bounds the squared loss, and this one is %s: use --alpha or --radius, or --loss squared", family)
	}
	return nil
}
