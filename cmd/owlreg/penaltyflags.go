package main

import (
	"context"
	"errors"
	"math"
	"strings"

	"github.com/spf13/pflag"

	"owlreg/internal/estimator"
	"owlreg/internal/penalty"
	"owlreg/internal/usage"
)

// penaltyFlags fill in the penalty of a Config. Only cv takes a list for one of its parameters.
type penaltyFlags struct {
	config estimator.Config
	// weights and orbitSeed are each a list or a file, until readVectors has put them in config.
	weights, orbitSeed string
}

// add adds the flags. The help of each numeric parameter ends with value, which says whether it takes a list.
func (p *penaltyFlags) add(flags *pflag.FlagSet, value string) {
	spec, lists := &p.config.Penalty, &p.config.Lists
	spec.Name = penalty.Names()[0]
	flags.Var(choice(&spec.Name, penalty.Names()...), "penalty", "the penalty's `name`: "+usage.Or(penalty.Names())+" (default: slope)")
	flags.Var(numbers(&lists.Q), "q", "slope: the q that shapes the weights, "+value+"; a lower one selects less (default: 0.1)")
	flags.Var(choice(&spec.Sequence, penalty.BH, penalty.Gaussian), "sequence", "slope: `name` of the weights, bh or gaussian (default: bh)")
	flags.Var(numbers(&lists.Lambda1), "lambda1", "oscar, smap: the smallest weight, "+value+" (default: 1)")
	flags.Var(numbers(&lists.Lambda2), "lambda2", "oscar, smap: the step between weights, "+value+" (default: 1/(p-1))")
	flags.StringVar(&p.weights, "weights", "", "owl: one weight for each feature, never rising, as a `list|file`")
	flags.Var(listFlag[int]{&lists.K, wholeNumber(1, math.MaxInt32)}, "k", "k-support: how many features to aim for, "+value)
	flags.Var(numbers(&lists.L1Ratio), "l1-ratio", "elastic-net: the L1 norm's share, "+value+" (default: 0.5)")
	flags.Var(choice(&spec.Orbit, penalty.Symmetries...), "orbit", "orbit: the `group`: "+usage.Or(penalty.Symmetries))
	flags.StringVar(&p.orbitSeed, "orbit-seed", "", "orbit: the vector, or the spectrum, whose orbit bounds the scaled coefficients, as a `list|file`")
	flags.Var(parsed(&spec.Shape, parseShape), "shape", "orbit: read the features as a matrix of this `RxC` shape, a row at a time")
}

// addContinuation adds the flags of the orbit's continuation algorithm.
func (p *penaltyFlags) addContinuation(flags *pflag.FlagSet) {
	flags.BoolVar(&p.config.Penalty.Continuation, "continuation", false, "orbit: move the seed towards each fit; with no --orbit-seed, start from a random one")
	flags.Var(numbers(&p.config.Lists.Growth), "growth", "continuation: the `share` by which the seed grows at each step (default: 0.1)")
	flags.Var(numbers(&p.config.Lists.Inertia), "inertia", "continuation: the `share` of the old seed that is kept, from 0 to 1 (default: 0)")
}

func parseShape(text string) (penalty.Shape, error) {
	before, after, _ := strings.Cut(strings.ReplaceAll(text, "×", "x"), "x")
	rows, rowsErr := wholeNumber(1, 1<<15)(before)
	columns, columnsErr := wholeNumber(1, 1<<15)(after)
	if rowsErr != nil || columnsErr != nil {
		return penalty.Shape{}, errors.New("use the numbers of rows and of columns, as in 4x6")
	}
	return penalty.Shape{Rows: rows, Columns: columns}, nil
}

// readVectors reads --weights and --orbit-seed.
func (p *penaltyFlags) readVectors(ctx context.Context, app *app) (err error) {
	if p.config.Penalty.Weights, err = app.readVector(ctx, "--weights", p.weights); err != nil {
		return err
	}
	p.config.Penalty.Seed, err = app.readVector(ctx, "--orbit-seed", p.orbitSeed)
	return err
}

// solePenalty returns the penalty, unchecked, for a command that takes no lists and no data.
func (p *penaltyFlags) solePenalty(ctx context.Context, app *app, command string) (penalty.Spec, error) {
	if err := p.readVectors(ctx, app); err != nil {
		return penalty.Spec{}, err
	}
	specs, err := p.config.Penalties()
	if err != nil {
		return penalty.Spec{}, err
	}
	if len(specs) > 1 {
		return penalty.Spec{}, usage.Errorf("%s takes one value for each parameter", command)
	}
	return specs[0], nil
}

// resolveForVector resolves a penalty for the length of a vector, and words any error in terms of entries,
// not features.
func resolveForVector(spec penalty.Spec, vector []float64) (penalty.Spec, error) {
	spec, err := spec.Resolve(len(vector))
	if err != nil {
		err = usage.Errorf("%s", strings.NewReplacer("the data has", "the vector has", "features", "entries").Replace(err.Error()))
	}
	return spec, err
}
