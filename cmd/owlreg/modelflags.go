package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"unicode"

	"github.com/spf13/pflag"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/usage"
)

// modelFlags say what to fit. Only cv takes a list for a penalty's parameter.
type modelFlags struct {
	settings model.Settings // but for what the fields below hold

	q, lambda1, lambda2, l1Ratio []float64
	k                            []int
	weights                      string
	weightsFile                  string // set if weights names one
	alpha, radius                []float64
	estimate                     bool // of alpha
	relax                        []float64
	loss                         loss.Name
	solver                       string
	grid                         model.Grid
}

func (m *modelFlags) add(flags *pflag.FlagSet, gridOfParameters bool) {
	s := &m.settings
	*s = model.Settings{
		Penalty: penalty.Spec{Name: penalty.Names()[0]}, LossScale: model.Mean,
		Preparation: design.Preparation{Scaling: design.SD},
		Limits:      algos.Limits{Tolerance: 1e-6, MaxIterations: 1_000_000},
	}
	var solvers []string
	for _, method := range algos.Methods {
		solvers = append(solvers, method.Name)
	}
	m.solver = solvers[0]
	value := "a `value` for"
	if gridOfParameters {
		value = "a `list` for"
	}

	flags.Var(choice(&s.Penalty.Name, penalty.Names()...), "penalty", "the penalty's `name`: "+usage.Or(penalty.Names())+" (default: slope)")
	flags.Var(numbers(&m.q), "q", "slope: "+value+" the false discovery rate that shapes the weights (default: 0.1)")
	flags.Var(choice(&s.Penalty.Sequence, penalty.BH, penalty.Gaussian), "sequence", "slope: `name` of the weights, bh or gaussian (default: bh)")
	flags.Var(numbers(&m.lambda1), "lambda1", "oscar: "+value+" the smallest weight (default: 1)")
	flags.Var(numbers(&m.lambda2), "lambda2", "oscar: "+value+" the step between weights (default: 1/(p-1))")
	flags.StringVar(&m.weights, "weights", "", "owl: one weight for each feature, never rising, as a `list|file`")
	flags.Var(listFlag[int]{&m.k, wholeNumber(1, math.MaxInt32)}, "k", "k-support: "+value+" k, the number of features to aim for")
	flags.Var(numbers(&m.l1Ratio), "l1-ratio", "elastic-net: "+value+" the L1 norm's share (default: 0.5)")
	flags.Func("alpha", "`strength` of the penalty (tikhonov mode); fit also takes estimate, for slope", func(text string) error {
		if m.alpha, m.estimate = nil, text == "estimate"; m.estimate {
			return nil
		}
		return listFlag[float64]{&m.alpha, parseStrength}.Set(text)
	})
	flags.Var(listFlag[float64]{&m.radius, parseStrength}, "radius", "`bound` on the penalty's norm (ivanov mode)")
	flags.Var(parsed(&s.Mode, parseMode), "mode", "the mode's `name`, if no strength is given: tikhonov (owl-t) or ivanov (owl-i)")
	flags.Var(listFlag[float64]{&m.relax, parseShare}, "relax", value+" the blend with the unpenalised refit on the clusters, from 0 to 1 (default: 0)")
	flags.Var(choice(&m.loss, loss.Names...), "loss", "the loss's `name`: "+usage.Or(loss.Names)+" (default: squared, unless the response is text)")
	flags.Var(choice(&s.LossScale, model.Mean, model.Sum), "loss-scale", "`mean|sum` of the rows' losses (default: mean)")
	flags.Var(choice(&s.Preparation.Scaling, design.SD, design.L2, design.MaxAbs, design.Unscaled), "scale",
		"`divisor` of each centred column: sd, l2, max-abs or none (default: sd)")
	flags.BoolVar(&s.Preparation.NoIntercept, "no-intercept", false, "fit no intercept, and centre nothing")
	flags.Var(choice(&m.solver, solvers...), "solver", "the solver's `name`: "+usage.Or(solvers)+" (default: auto)")
	flags.Var(parsed(&s.Limits.Tolerance, parseFraction), "tol", "relative duality `gap` to reach (default: 1e-6)")
	flags.Var(parsed(&s.Limits.MaxIterations, wholeNumber(1, math.MaxInt32)), "max-iter", "stop each fit after `n` iterations (default: 1000000)")
	flags.Var(parsed(&s.Limits.MaxTime, parseDuration), "max-time", "stop each fit after this `time`: seconds, or as 500ms or 2m")
}

// addGrid adds the flags of the commands that follow a path.
func (m *modelFlags) addGrid(flags *pflag.FlagSet) {
	flags.Var(parsed(&m.grid.Steps, wholeNumber(1, 100_000)), "steps", "solve at `n` strengths (default: 100)")
	flags.Var(parsed(&m.grid.MinRatio, parseFraction), "min-ratio",
		"`ratio` of the last alpha to the first (default: 0.01 with more features than rows, else 0.0001)")
}

func parseMode(text string) (penalty.Mode, error) {
	switch text {
	case "tikhonov", "owl-t":
		return penalty.Tikhonov, nil
	case "ivanov", "owl-i":
		return penalty.Ivanov, nil
	}
	return "", errors.New("use tikhonov or ivanov")
}

// candidates checks the flags, completes the grid, and returns the settings for
// each combination of the penalty's parameters.
func (m *modelFlags) candidates() ([]model.Settings, error) {
	if err := m.settleMode(); err != nil {
		return nil, err
	}
	for _, method := range algos.Methods {
		if method.Name == m.solver {
			m.settings.Method = method
		}
	}
	if err := m.readWeights(); err != nil {
		return nil, err
	}
	all := []model.Settings{m.settings}
	all = vary(all, m.q, func(s *penalty.Spec, x *float64) { s.Q = x })
	all = vary(all, m.lambda1, func(s *penalty.Spec, x *float64) { s.Lambda1 = x })
	all = vary(all, m.lambda2, func(s *penalty.Spec, x *float64) { s.Lambda2 = x })
	all = vary(all, m.k, func(s *penalty.Spec, k *int) { s.K = k })
	all = vary(all, m.l1Ratio, func(s *penalty.Spec, x *float64) { s.L1Ratio = x })
	for _, settings := range all {
		if err := settings.Check(); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// vary repeats each of the settings with each value of a parameter, if it has any.
func vary[T any](all []model.Settings, values []T, set func(*penalty.Spec, *T)) []model.Settings {
	if len(values) == 0 {
		return all
	}
	var out []model.Settings
	for _, settings := range all {
		for i := range values {
			set(&settings.Penalty, &values[i])
			out = append(out, settings)
		}
	}
	return out
}

func (m *modelFlags) settleMode() error {
	mode := penalty.Tikhonov
	if m.grid.Values = m.alpha; m.radius != nil {
		mode, m.grid.Values = penalty.Ivanov, m.radius
	}
	switch given := m.grid.Values != nil || m.estimate; {
	case (m.alpha != nil || m.estimate) && m.radius != nil:
		return usage.Errorf("--alpha and --radius are two ways to set the strength: give one")
	case given && m.settings.Mode != "" && m.settings.Mode != mode:
		return usage.Errorf("--%s has no meaning in %s mode: use --%s", mode.Strength(), m.settings.Mode, m.settings.Mode.Strength())
	case given && (m.grid.Steps != 0 || m.grid.MinRatio != 0):
		return usage.Errorf("--%s lists the strengths, so --steps and --min-ratio have no meaning: give one or the other", mode.Strength())
	case m.settings.Mode == "":
		m.settings.Mode = mode
	}
	return nil
}

// readWeights takes --weights as a list if it starts with a number, and else as
// a file of numbers, with commas or white space between.
func (m *modelFlags) readWeights() error {
	if m.weights == "" {
		return nil
	}
	text := m.weights
	first, _, _ := strings.Cut(text, ",")
	if _, err := parseNumber(strings.TrimSpace(first)); err != nil {
		content, err := os.ReadFile(text)
		if err != nil {
			return fmt.Errorf("--weights is neither a list of numbers nor a file: %w", err)
		}
		m.weightsFile, text = text, strings.TrimPrefix(string(content), "\ufeff")
	}
	m.settings.Penalty.Weights = []float64{}
	for i, item := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		weight, err := parseNumber(item)
		if err != nil {
			return usage.Errorf("--weights: weight %d: %w", i+1, err)
		}
		m.settings.Penalty.Weights = append(m.settings.Penalty.Weights, weight)
	}
	return nil
}
