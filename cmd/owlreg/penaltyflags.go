package main

import (
	"context"
	"errors"
	"math"
	"strings"

	"github.com/spf13/pflag"

	"owlreg/internal/penalty"
	"owlreg/internal/usage"
)

// penaltyFlags name a penalty. Only cv takes a list for one of its parameters.
type penaltyFlags struct {
	spec penalty.Spec // but for what the other fields hold

	q, lambda1, lambda2, l1Ratio, growth, inertia []float64
	k                                             []int
	weights, orbitSeed                            string // a list or a file
}

// add describes each numeric parameter as value says: "a `value` for", or a list.
func (p *penaltyFlags) add(flags *pflag.FlagSet, value string) {
	p.spec.Name = penalty.Names()[0]
	flags.Var(choice(&p.spec.Name, penalty.Names()...), "penalty", "the penalty's `name`: "+usage.Or(penalty.Names())+" (default: slope)")
	flags.Var(numbers(&p.q), "q", "slope: "+value+" the false discovery rate that shapes the weights (default: 0.1)")
	flags.Var(choice(&p.spec.Sequence, penalty.BH, penalty.Gaussian), "sequence", "slope: `name` of the weights, bh or gaussian (default: bh)")
	flags.Var(numbers(&p.lambda1), "lambda1", "oscar, smap: "+value+" the smallest weight (default: 1)")
	flags.Var(numbers(&p.lambda2), "lambda2", "oscar, smap: "+value+" the step between weights (default: 1/(p-1))")
	flags.StringVar(&p.weights, "weights", "", "owl: one weight for each feature, never rising, as a `list|file`")
	flags.Var(listFlag[int]{&p.k, wholeNumber(1, math.MaxInt32)}, "k", "k-support: "+value+" k, the number of features to aim for")
	flags.Var(numbers(&p.l1Ratio), "l1-ratio", "elastic-net: "+value+" the L1 norm's share (default: 0.5)")
	flags.Var(choice(&p.spec.Orbit, penalty.Groups...), "orbit", "orbit: the `group`: "+usage.Or(penalty.Groups))
	flags.StringVar(&p.orbitSeed, "orbit-seed", "", "orbit: the vector, or the spectrum, whose orbit bounds the scaled coefficients, as a `list|file`")
	flags.Var(parsed(&p.spec.Shape, parseShape), "shape", "orbit: read the features as a matrix of this `RxC` shape, a row at a time")
}

// addContinuation adds the flags of the orbit's continuation algorithm.
func (p *penaltyFlags) addContinuation(flags *pflag.FlagSet) {
	flags.BoolVar(&p.spec.Continuation, "continuation", false, "orbit: move the seed towards each fit; with no --orbit-seed, start from a random one")
	flags.Var(numbers(&p.growth), "growth", "continuation: the `share` by which the seed grows at each step (default: 0.1)")
	flags.Var(numbers(&p.inertia), "inertia", "continuation: the `share` of the old seed that is kept, from 0 to 1 (default: 0)")
}

func parseShape(text string) (shape penalty.Shape, err error) {
	rows, columns, _ := strings.Cut(strings.ReplaceAll(text, "×", "x"), "x")
	side := wholeNumber(1, 1<<15)
	if shape.Rows, err = side(rows); err == nil {
		shape.Columns, err = side(columns)
	}
	if err != nil {
		err = errors.New("use the numbers of rows and of columns, as in 4x6")
	}
	return shape, err
}

// maxCombinations bounds the settings that are laid out before their memory can be checked.
const maxCombinations = 100_000

// specs returns the penalty, unchecked, for each combination of its parameters.
func (p *penaltyFlags) specs(ctx context.Context, app *app) (all []penalty.Spec, err error) {
	if p.spec.Weights, err = app.readVector(ctx, "--weights", p.weights); err != nil {
		return nil, err
	}
	if p.spec.Seed, err = app.readVector(ctx, "--orbit-seed", p.orbitSeed); err != nil {
		return nil, err
	}
	combinations := 1.0
	for _, count := range []int{len(p.q), len(p.lambda1), len(p.lambda2), len(p.k), len(p.l1Ratio), len(p.growth), len(p.inertia)} {
		combinations *= float64(max(count, 1))
	}
	if combinations > maxCombinations {
		return nil, usage.Errorf("the lists of the penalty's parameters make %.0f combinations, and the limit is %d", combinations, maxCombinations)
	}
	all = vary([]penalty.Spec{p.spec}, p.q, func(s *penalty.Spec, x *float64) { s.Q = x })
	all = vary(all, p.lambda1, func(s *penalty.Spec, x *float64) { s.Lambda1 = x })
	all = vary(all, p.lambda2, func(s *penalty.Spec, x *float64) { s.Lambda2 = x })
	all = vary(all, p.k, func(s *penalty.Spec, k *int) { s.K = k })
	all = vary(all, p.l1Ratio, func(s *penalty.Spec, x *float64) { s.L1Ratio = x })
	all = vary(all, p.growth, func(s *penalty.Spec, x *float64) { s.Growth = x })
	return vary(all, p.inertia, func(s *penalty.Spec, x *float64) { s.Inertia = x }), nil
}

// resolveForVector is Resolve, in the words of a vector.
func resolveForVector(spec penalty.Spec, vector []float64) (penalty.Spec, error) {
	spec, err := spec.Resolve(len(vector))
	if err != nil {
		err = usage.Errorf("%s", strings.NewReplacer("the data has", "the vector has", "features", "entries").Replace(err.Error()))
	}
	return spec, err
}

// vary repeats each of the specs with each value of a parameter, if it has any.
func vary[T any](all []penalty.Spec, values []T, set func(*penalty.Spec, *T)) []penalty.Spec {
	if len(values) == 0 {
		return all
	}
	var out []penalty.Spec
	for _, spec := range all {
		for i := range values {
			set(&spec, &values[i])
			out = append(out, spec)
		}
	}
	return out
}
