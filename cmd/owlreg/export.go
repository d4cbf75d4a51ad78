package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"owlreg/internal/extform"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report"
	"owlreg/internal/usage"
)

// exporter is a run of export.
type exporter struct {
	job
	exportFlags
}

func newExportCommand(app *app) *cobra.Command {
	e := &exporter{job: job{app: app, kind: jobKind{name: "export"}}}
	command := &cobra.Command{
		Use:   "export DATA -o FILE",
		Short: "Write the problem as a linear, quadratic or conic program",
		Long: `Write the program whose optimum is the objective that fit reports, and print its size.
Its variables intercept, b1_NAME, b2_NAME, ... are the coefficients in the data's units.
With --norm-of and no DATA, write the program whose optimum is a vector's norm.

  .lp, .mps  linear and quadratic programs: the OWL norms, ridge and elastic-net,
             with the squared loss
  .cbf       those, and all that needs cones: k-support, --exponent, --max-rmse,
             and the logistic, poisson and multinomial losses
  .score     no program, but the weights of a saved model of genotypes, given as DATA,
             for plink2 --score`,
		Example: `  owlreg export data.csv -y outcome --alpha 1 -o problem.mps
  owlreg export data.csv -y outcome --penalty k-support --k 5 --radius 2 --lower 0 -o problem.cbf --map names.csv
  owlreg export data.csv -y outcome --penalty oscar --exponent 2 --max-rmse 0.5 -o smoothed.cbf
  owlreg export --norm-of 3,-1,2.5 --penalty oscar --formulation dynamic -o norm.lp
  owlreg export model.json -o weights.score`,
		Args: func(command *cobra.Command, args []string) error {
			switch {
			case e.normOf == "":
				return namedArgs("DATA")(command, args)
			case len(args) > 0:
				return usage.Errorf("--norm-of takes the place of DATA, so %q is unexpected; a list takes commas and no spaces", args[0])
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			defer e.exported().discard()
			if e.wantsWeights() {
				return e.exportWeights(command.Context(), command, args)
			}
			if err := cmp.Or(model.CheckExportable(e.config.Penalty), e.checkFlags(command)); err != nil {
				return err
			}
			if e.normOf != "" {
				return e.exportNorm(command.Context())
			}
			return e.exportFit(command.Context(), args[0])
		},
	}
	e.addExportFlags(command.Flags())
	closeSection(command.Flags(), "Program")
	e.addFlags(command.Flags())
	addGroupFlag(command.Flags(), &e.options, "stay in one fold")
	closeSection(command.Flags(), "Held-out rows")
	describeForExport(command.Flags())
	return command
}

func (e *exporter) exportNorm(ctx context.Context) error {
	spec, err := e.solePenalty(ctx, e.app, "export")
	if err != nil {
		return err
	}
	switch {
	case (e.rows != 0) != (spec.Sequence == penalty.Gaussian):
		return usage.Errorf("with --norm-of, --sequence gaussian and --rows go together: its weights depend on the number of rows")
	case !spec.Has(penalty.OpDual):
		return usage.Errorf("--penalty %s is no norm: use an OWL norm, k-support or ridge", spec.Name)
	}
	// Ivanov mode is the one that needs the norm and nothing else.
	if err := spec.Check(penalty.Ivanov); err != nil {
		return err
	}
	if err := e.export.Check(spec, penalty.Ivanov, nil); err != nil {
		return err
	}
	vector, err := e.readVector(ctx, "--norm-of", e.normOf)
	if err != nil {
		return err
	}
	spec, err = resolveForVector(spec, vector)
	if err != nil {
		return err
	}
	if err := e.exported().open(e.filesRead...); err != nil {
		return err
	}
	e.log.begin("building")
	program, err := e.export.NormOf(vector, spec, e.rows)
	if err != nil {
		return e.advise(err)
	}
	return e.save(ctx, program, report.DescribeNorm(spec, len(vector)))
}

func (e *exporter) exportFit(ctx context.Context, path string) error {
	if err := e.checkFit(ctx); err != nil {
		return err
	}
	if err := e.exported().open(append(e.inputs(), path)...); err != nil {
		return err
	}
	streaming := e.config.Streaming(e.options, false)
	streaming.Obstacle = "export needs every row"
	if err := e.load(ctx, path, streaming); err != nil {
		if e.isModel(path) {
			return usage.Errorf("%s is a saved model, which exports only to a .score file: for a program, give the data and the flags of the fit", path)
		}
		return err
	}
	// This comes before a strength is chosen, which can take long.
	if e.estimator.Data.Schema.Responses != nil {
		return usage.Errorf("export has no formulation of several responses: use fit, or export each response alone")
	}
	settings, family := e.estimator.Candidates[0], e.estimator.Data.Loss
	if err := e.export.Check(settings.Penalty, settings.Mode, family); err != nil {
		return err
	}
	fitter, strength, err := e.fitterAndStrength(ctx)
	if err != nil {
		return err
	}
	e.log.begin("building")
	program, err := fitter.Program(strength, e.export)
	if err != nil {
		return e.advise(err)
	}
	return e.save(ctx, program, fmt.Sprintf("%s, %s loss", report.Describe(settings, strength), family))
}

// isModel reports whether a path is a saved model. It never reads a pipe a second time.
func (e *exporter) isModel(path string) bool {
	if !isPlainFile(path) || path == "-" {
		return false
	}
	_, err := e.openModel(path)
	return err == nil
}

// checkFit finds the faults of the flags that need no data to be seen.
func (e *exporter) checkFit(ctx context.Context) error {
	if err := e.check(ctx); err != nil {
		return err
	}
	switch strength := e.config.Mode.Strength(); {
	case len(e.config.Strengths) > 1:
		return usage.Errorf("export takes one --%s: run it once for each", strength)
	case e.config.Strengths == nil && e.export.Exponent != extform.Exponent{}:
		return usage.Errorf("--exponent needs a number for --%s: owlreg cannot fit that norm, so it cannot choose one", strength)
	case e.seeded && !e.config.ChoosesByCV():
		return usage.Errorf("--seed has no meaning with --%s: export uses it only to choose the strength by cross-validation", strength)
	}
	return e.export.Check(e.checked.Candidates[0].Penalty, e.config.Mode, loss.Named(e.config.Loss))
}

// fitterAndStrength chooses the strength as fit does, if none was given.
func (e *exporter) fitterAndStrength(ctx context.Context) (*model.Fitter, float64, error) {
	if e.config.Strengths != nil {
		fitter, err := e.estimator.Fitter(ctx, nil)
		return fitter, e.config.Strengths[0], err
	}
	fit, _, err := e.fitOne(ctx)
	if err != nil {
		return nil, 0, err
	}
	problem, err := e.estimator.Problem(ctx)
	if err != nil {
		return nil, 0, err
	}
	return problem.Fitter(fit.Settings), fit.Strength, nil
}

// advise adds the remedies to the refusal of a large program.
func (e *exporter) advise(err error) error {
	switch {
	case !errors.Is(err, extform.ErrTooLarge):
		return err
	case e.export.Formulation == extform.Dynamic:
		return usage.Errorf("%w, the limit: try --formulation sorting-network, which is usually smaller, or raise --max-nonzeros", err)
	}
	return usage.Errorf("%w, the limit: use less data, or raise --max-nonzeros", err)
}

// save fills both files before it puts either in place.
func (e *exporter) save(ctx context.Context, program *extform.Program, title string) error {
	program.Title = title
	if e.export.Exponent != (extform.Exponent{}) {
		program.Title += ", exponent " + e.export.Exponent.String()
	}
	if largest := program.Largest(); largest >= 1e15 {
		e.log.Warn(fmt.Sprintf("the program holds a number of size %.3g, which solvers may refuse or take for infinite: rescale the input", largest))
	}
	e.log.begin("writing")
	err := program.Write(e.programFile)
	if err == nil && e.mapFile.File != nil {
		err = report.WriteTerms(e.mapFile, program.Terms)
	}
	if err == nil {
		err = e.exported().commit(ctx)
	}
	if err != nil {
		return err
	}
	return e.printer().Export(program, e.programFile.path, e.export.Limit)
}
