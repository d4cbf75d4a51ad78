package main

import (
	"context"
	"fmt"
	"math"

	"github.com/spf13/pflag"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/survival"
	"owlreg/internal/usage"
)

// modelFlags fill in a Config, which says what to fit.
type modelFlags struct {
	penaltyFlags
	// strengths has the values of --alpha, --radius and --max-rmse, in the order of penalty.Modes.
	strengths [3][]float64
}

func (m *modelFlags) add(flags *pflag.FlagSet, gridOfParameters bool) {
	c := &m.config
	var solvers []string
	for _, method := range algos.Methods {
		solvers = append(solvers, method.Name)
	}
	value := "as a `number`"
	if gridOfParameters {
		value = "as a `list` to compare"
	}

	m.penaltyFlags.add(flags, value)
	m.addGrouping(flags)
	closeSection(flags, "Penalty")
	flags.Func("alpha", "`strength` of the penalty (tikhonov mode), or estimate, to take it from the noise level", func(text string) error {
		m.strengths[0], c.EstimateAlpha = nil, text == "estimate"
		if c.EstimateAlpha {
			return nil
		}
		return listFlag[float64]{&m.strengths[0], parseStrength}.Set(text)
	})
	flags.Var(listFlag[float64]{&m.strengths[1], parseStrength}, "radius", "`bound` on the penalty's norm (ivanov mode); for orbit, the factor of the seed")
	flags.Var(listFlag[float64]{&m.strengths[2], parseTarget}, "max-rmse", "`bound` on the root mean square error, under which the norm is minimised (morozov mode)")
	synonyms := map[string]penalty.Mode{"owl-t": penalty.Tikhonov, "owl-i": penalty.Ivanov, "owl-m": penalty.Morozov}
	flags.Var(choiceOr(&c.Mode, synonyms, penalty.Modes...), "mode", "the mode's `name`, if no strength is given: tikhonov (owl-t), ivanov (owl-i) or morozov (owl-m)")
	flags.StringSliceVar(&c.Constraints.Lower, "lower", nil, "lower `bounds` in the data's units: a number for all coefficients, or NAME=NUMBER, with globs and commas")
	flags.StringSliceVar(&c.Constraints.Upper, "upper", nil, "upper `bounds`, likewise")
	flags.StringVar(&c.Constraints.File, "constraints", "", "a `file` of linear equalities and inequalities on the coefficients, such as sum(*) = 0")
	flags.Var(listFlag[float64]{&c.Relax, parseShare}, "relax", "how far to undo the shrinkage, from 0 to 1, "+value+" (default: 0)")
	flags.Var(choice(&c.Loss, loss.Names()...), "loss", "the loss's `name`: "+usage.Or(loss.Names())+" (default: squared; logistic or multinomial for text; cox with --event)")
	flags.Var(choice(&c.Ties, survival.Breslow, survival.Efron), "ties", "cox: the `rule` for events that share a time, breslow or efron (default: breslow)")
	flags.Var(choice(&c.LossScale, model.Mean, model.Sum), "loss-scale", "take the `mean|sum` of the rows' losses (default: mean)")
	flags.Var(choice(&c.Scale, design.SD, design.L2, design.MaxAbs, design.Unscaled), "scale",
		"`divisor` of each centred column: sd, l2, max-abs or none (default: sd; none for the orbits of matrices)")
	flags.BoolVar(&c.NoIntercept, "no-intercept", false, "fit no intercept, and centre nothing")
	closeSection(flags, "Model")
	flags.Var(choice(&c.Solver, solvers...), "solver", "the solver's `name`: "+usage.Or(solvers)+" (default: auto)")
	flags.Var(parsed(&c.Tolerance, parseFraction), "tol", "relative duality `gap` to reach (default: 1e-6, and 1e-4 in the folds of a grid that the scores end)")
	flags.Var(parsed(&c.MaxIterations, wholeNumber(1, math.MaxInt32)), "max-iter", "stop each fit after `n` iterations (default: 1000000)")
	flags.Var(parsed(&c.MaxTime, parseDuration), "max-time", "stop each fit after this `time`: seconds, or as 500ms or 2m")
	closeSection(flags, "Solver")
}

// addGrid adds the flags of the commands that follow a path.
func (m *modelFlags) addGrid(flags *pflag.FlagSet) {
	rewordFlags(flags, map[string]string{
		"alpha":    "`list` of strengths of the penalty (tikhonov mode), in place of a grid",
		"radius":   "`list` of bounds on the penalty's norm (ivanov mode); for orbit, factors of the seed",
		"max-rmse": "`list` of bounds on the root mean square error, under which the norm is minimised (morozov mode)",
	})
	flags.Var(parsed(&m.config.Steps, wholeNumber(1, 100_000)), "steps", "solve at `n` strengths (default: 100)")
	flags.Var(parsed(&m.config.MinRatio, parseFraction), "min-ratio",
		"`ratio` of the last alpha to the first (default: 0.01 with more features than rows, else 0.0001)")
	m.addMaxTerms(flags)
	m.addContinuation(flags)
	closeSection(flags, "Grid")
}

func (m *modelFlags) addMaxTerms(flags *pflag.FlagSet) {
	flags.Var(parsed(&m.config.MaxTerms, wholeNumber(1, math.MaxInt32)), "max-terms", "end the grid before the first fit that has over `n` terms")
}

// complete finishes the Config: it takes the mode from the strength that is given, reads the
// files that the flags name, and fills in the defaults.
func (m *modelFlags) complete(ctx context.Context, app *app) error {
	c := &m.config
	var given []penalty.Mode
	for i, values := range m.strengths {
		if values != nil || i == 0 && c.EstimateAlpha {
			given, c.Strengths = append(given, penalty.Modes[i]), values
		}
	}
	switch {
	case given == nil:
	case len(given) > 1:
		return usage.Errorf("--%s and --%s are two ways to set the strength: give one", given[0].Strength(), given[1].Strength())
	case c.Mode != "" && c.Mode != given[0]:
		return usage.Errorf("--%s has no meaning in %s mode: use --%s", given[0].Strength(), c.Mode, c.Mode.Strength())
	default:
		c.Mode = given[0]
	}
	*c = c.WithDefaults()
	if err := m.readVectors(ctx, app); err != nil {
		return err
	}
	if err := m.readGrouping(ctx, app); err != nil {
		return err
	}
	return m.readConstraints(ctx, app)
}

// readConstraints reads the file that --constraints names, if any.
func (m *modelFlags) readConstraints(ctx context.Context, app *app) (err error) {
	source := &m.config.Constraints
	if source.File == "" {
		return nil
	}
	if source.Content, err = app.readText(ctx, source.File); err != nil {
		return fmt.Errorf("--constraints: %w", err)
	}
	return nil
}
