package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"owlreg/internal/extform"
	"owlreg/internal/loss"
	"owlreg/internal/memory"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/usage"
)

// exportFlags are the flags that export has in addition to those of fit.
type exportFlags struct {
	export               model.Export
	programFile, mapFile output
	normOf               string // a list or a file
	rows                 int    // 0 if not given
	seeded               bool
}

func (f *exportFlags) exported() outputSet { return outputSet{&f.programFile, &f.mapFile} }

func (f *exportFlags) addExportFlags(flags *pflag.FlagSet) {
	f.export.Limit = extform.DefaultLimit
	flags.StringVarP(&f.programFile.path, "output", "o", "", "write the program to this .lp, .mps or .cbf `file`, or weights to a .score file")
	flags.StringVar(&f.mapFile.path, "map", "", "write each coefficient's variable and column to this CSV `file`")
	flags.Var(choice(&f.export.Formulation, extform.Formulations...), "formulation",
		"the norm's formulation, by `name`: "+usage.Or(extform.Formulations)+" (default: sorting-network)")
	flags.Var(parsed(&f.export.Exponent, extform.ParseExponent), "exponent",
		"the `p` of the (k,p)-support or smoothed OWL norm, such as 3, 4/3 or inf (default: 2 for k-support, else inf)")
	flags.Var(parsed(&f.export.Limit, wholeNumber(1, 1e9)), "max-nonzeros", "refuse a program with over `n` non-zeros (default: 10000000)")
	flags.StringVar(&f.normOf, "norm-of", "", "write the program for the norm of this vector: a `list|file`, or - for standard input")
	flags.Var(parsed(&f.rows, wholeNumber(1, math.MaxInt32)), "rows", "with --norm-of: the design's `n`, which --sequence gaussian needs")
}

const noBlocks = "it has no formulation of a penalty on blocks, so use fit"

// notExported has the flags of fit that mean nothing to export, with the reasons.
var notExported = map[string]string{
	"solver":   "give the file to a solver of your own",
	"tol":      "set it in the solver that reads the file",
	"max-iter": "set it in the solver that reads the file",
	"max-time": "set it in the solver that reads the file",
	"trace":    "it belongs to fit",
	"plot":     "it belongs to fit",
	"relax":    "the refit is a second problem, which depends on the solution of the first",
	"all":      "the program always has every coefficient",

	"feature-groups":    noBlocks,
	"no-orthonormalize": noBlocks,
	"grouped-classes":   noBlocks,
}

// describeForExport fits the help for fit's flags to export.
func describeForExport(flags *pflag.FlagSet) {
	for name := range notExported {
		flags.Lookup(name).Hidden = true
	}
	// These belong to the Cox loss and to orbits, which are refused by name.
	for _, name := range []string{"event", "event-value", "start", "strata", "ties", "orbit", "orbit-seed", "shape"} {
		flags.Lookup(name).Hidden = true
	}
	penalties := slices.DeleteFunc(slices.Clone(penalty.Names()), func(name string) bool { return model.CheckExportable(penalty.Spec{Name: name}) != nil })
	var losses []string
	for _, name := range loss.Names() {
		if slices.Contains(extform.Losses, loss.Named(name)) {
			losses = append(losses, name)
		}
	}
	rewordFlags(flags, map[string]string{
		"target":  "the `column` of the response (default: the last column)",
		"penalty": "the penalty's `name`: " + usage.Or(penalties) + " (default: slope)",
		"lambda1": "oscar: the smallest weight, as a `number` (default: 1)",
		"lambda2": "oscar: the step between weights, as a `number` (default: 1/(p-1))",
		"alpha":   "`strength` of the penalty (tikhonov mode), or estimate, for slope (default: by cross-validation)",
		"radius":  "`bound` on the penalty's norm (ivanov mode)",
		"loss":    "the loss's `name`: " + usage.Or(losses) + " (default: squared; logistic or multinomial for text)",
		"scale":   "`divisor` of each centred column: sd, l2, max-abs or none (default: sd)",
		"seed":    "`seed` of the random folds, if no strength is given",
	})
}

// checkFlags refuses the flags that have no meaning, and finds the format.
func (f *exportFlags) checkFlags(command *cobra.Command) (err error) {
	// The flags that go with --norm-of.
	ofNorm := pflag.NewFlagSet("", pflag.ContinueOnError)
	new(exportFlags).addExportFlags(ofNorm)
	new(penaltyFlags).add(ofNorm, "")
	ofNorm.AddFlagSet(command.InheritedFlags())
	command.Flags().Visit(func(flag *pflag.Flag) {
		if reason, ok := notExported[flag.Name]; ok {
			err = cmp.Or(err, usage.Errorf("--%s has no meaning for export: %s", flag.Name, reason))
		} else if f.normOf != "" && ofNorm.Lookup(flag.Name) == nil {
			err = cmp.Or(err, usage.Errorf("--%s has no meaning with --norm-of, which takes only the flags that name a penalty", flag.Name))
		}
	})
	f.seeded = command.Flags().Changed("seed")
	// A non-zero takes up to this many bytes, with its share of the rows and names.
	const bytes = 120
	switch room := memory.Budget(0).Bytes() / bytes; {
	case err != nil:
		return err
	case f.normOf == "" && f.rows != 0:
		return usage.Errorf("--rows has no meaning with DATA, whose rows are counted: it belongs to --norm-of")
	case f.programFile.path == "":
		return usage.Errorf("missing -o: name a .lp, .mps or .cbf file for the program")
	case float64(f.export.Limit) > room && command.Flags().Changed("max-nonzeros"):
		return usage.Errorf("--max-nonzeros is more than this machine's memory can hold: use at most %.0f", math.Floor(room))
	default:
		f.export.Limit = int(min(float64(f.export.Limit), room))
	}
	if f.export.Format, err = extform.FormatOf(f.programFile.path); err != nil {
		return usage.Errorf("-o: %w", err)
	}
	return nil
}
