package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"owlreg/internal/penalty"
	"owlreg/internal/usage"
)

// operation is a run of op.
type operation struct {
	*app
	penaltyFlags
	name          penalty.Operation
	alpha, radius []float64
	// length and rows are 0 if they were not given.
	length, rows int
}

func newOpCommand(app *app) *cobra.Command {
	o := &operation{app: app}
	command := &cobra.Command{
		Use:   "op NAME [FILE]",
		Short: "Apply a penalty's operator to a vector",
		Long: `Apply a penalty's operator to the vector in FILE, or on standard input: numbers
with commas or white space between.

  norm     the norm; for elastic-net and smap, which are none, the penalty's value
  dual     the dual norm; for orbit, the matching function
  prox     argmin ½‖x − v‖² + the penalty at --alpha
  project  the nearest point of the ball of --radius
  atom     the point of that ball whose product with the vector is greatest
  weights  the weights of the sorted magnitudes, for the vector's length or --length`,
		Example: `  echo 3,-1,2.5 | owlreg op prox --penalty oscar --alpha 0.5
  owlreg op norm vector.txt --penalty k-support --k 2
  owlreg op project vector.txt --penalty orbit --orbit permutation --orbit-seed 2,1,0
  owlreg op weights --q 0.05 --length 100`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 || len(args) > 2 || !slices.Contains(penalty.Operations, penalty.Operation(args[0])) {
				return usage.Errorf("give an operator, and at most one file: the operators are %s", strings.Replace(usage.Or(penalty.Operations), " or ", " and ", 1))
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			o.name = penalty.Operation(args[0])
			return o.run(command.Context(), strings.Join(args[1:], ""))
		},
	}
	for _, name := range penalty.Operations {
		command.ValidArgs = append(command.ValidArgs, string(name))
	}
	flags := command.Flags()
	o.add(flags, "as a `number`")
	closeSection(flags, "Penalty")
	flags.Var(listFlag[float64]{&o.alpha, parseStrength}, "alpha", "prox: the penalty's `strength` (default: 1)")
	flags.Var(listFlag[float64]{&o.radius, parseStrength}, "radius", "project, atom: the ball's `radius` (default: 1)")
	flags.Var(parsed(&o.length, wholeNumber(1, 100_000_000)), "length", "weights: give `n` of them, and read no vector")
	flags.Var(parsed(&o.rows, wholeNumber(1, math.MaxInt32)), "rows", "the design's `n`, which --sequence gaussian needs")
	closeSection(flags, "Operator")
	return command
}

func (o *operation) check(spec penalty.Spec, path string) error {
	switch mode := o.name.Strength(); {
	case len(o.alpha) > 1 || len(o.radius) > 1:
		return usage.Errorf("op takes one value for each parameter")
	case o.alpha != nil && mode != penalty.Tikhonov:
		return usage.Errorf("--alpha has no meaning for %s: it belongs to prox", o.name)
	case o.radius != nil && mode != penalty.Ivanov:
		return usage.Errorf("--radius has no meaning for %s: it belongs to project and atom", o.name)
	case o.length != 0 && (o.name != penalty.OpWeights || path != ""):
		return usage.Errorf("--length stands in for the vector of op weights, and has no other meaning")
	case (o.rows != 0) != (spec.Sequence == penalty.Gaussian):
		return usage.Errorf("--sequence gaussian and --rows go together: its weights depend on the number of rows")
	}
	return spec.CheckOperation(o.name)
}

func (o *operation) run(ctx context.Context, path string) error {
	spec, err := o.solePenalty(ctx, o.app, "op")
	if err != nil {
		return err
	}
	if err := o.check(spec, path); err != nil {
		return err
	}
	vector := make([]float64, o.length)
	if o.length == 0 {
		if vector, err = o.readOperand(ctx, cmp.Or(path, "-")); err != nil {
			return err
		}
	}
	spec, err = resolveForVector(spec, vector)
	if err != nil {
		return err
	}
	result, err := spec.Operate(o.name, vector, slices.Concat(o.alpha, o.radius, []float64{1})[0], o.rows)
	if err != nil {
		return err
	}
	if o.name == penalty.OpNorm && !spec.Has(penalty.OpDual) {
		o.log.Note(fmt.Sprintf("%s is no norm: this is the penalty's value at alpha 1", spec.Name))
	}
	return o.printer().Vector(result, o.name.Scalar())
}

func (o *operation) readOperand(ctx context.Context, path string) ([]float64, error) {
	name := inputName(path)
	if path == "-" && isTerminal(o.stdin) {
		return nil, usage.Errorf("missing the vector: name a file, or pipe it in; op weights also takes --length")
	}
	text, err := o.readText(ctx, path)
	if err != nil {
		return nil, err
	}
	vector, table, err := o.parseVector(text)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", name, err)
	case table && !o.config.Penalty.Orbit.OfMatrices():
		return nil, fmt.Errorf("%s: a vector is one row or one column of numbers with decimal points, and this is a table", name)
	case slices.ContainsFunc(vector, func(x float64) bool { return math.Abs(x) > 1e100 }):
		return nil, fmt.Errorf("%s: an entry exceeds 1e100: rescale the vector", name)
	}
	return vector, nil
}
