package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"owlreg/internal/bench"
	"owlreg/internal/dataio"
	"owlreg/internal/model"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/shard"
	"owlreg/internal/usage"
)

const allExperiments = "all"

// benchJob is a run of bench, or of one shard of it.
type benchJob struct {
	*app
	folder, data, target string
	full, tiny           bool
	seed                 uint64
	formats              []plot.Format
	part                 shard.Part
}

// benchWork is one experiment's share of a run.
type benchWork struct {
	Experiment string `json:"experiment"`
	bench.Config
	// Skipped is set if it needs data and has none.
	Skipped bool           `json:"skipped,omitempty"`
	Results []bench.Result `json:"results"`

	data *model.Data
	path string // of the data
}

func (w *benchWork) job() bench.Job {
	return bench.Job{Experiment: bench.Lookup(w.Experiment), Config: w.Config}
}

func newBenchCommand(app *app) *cobra.Command {
	j := &benchJob{app: app}
	var names []string
	for _, e := range bench.Experiments {
		names = append(names, e.Name)
	}
	command := &cobra.Command{
		Use:   "bench [NAME]",
		Short: "Run the papers' experiments",
		Long: `Repeat an experiment, or all, and print whether each of the paper's claims held.
Write the raw numbers as CSV, the figures as SVG, and a page that holds the rest.
With no NAME, list the experiments.`,
		Example: `  owlreg bench
  owlreg bench solvers --out results --figures png,pdf
  owlreg bench heart --data SAheart.data --full
  owlreg bench all --data folder
  owlreg bench fdr --full --shard 3/8 > shard-3.json`,
		ValidArgs: append(names, allExperiments),
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) == 0 {
				return j.list(command.LocalFlags())
			}
			if len(args) > 1 || !slices.Contains(command.ValidArgs, args[0]) {
				return usage.Errorf("there is no experiment %q: use one of %s", strings.Join(args, " "), usage.Or(command.ValidArgs))
			}
			if slices.ContainsFunc([]string{"out", "format"}, command.Flags().Changed) && !j.part.Whole() {
				return usage.Errorf("--out and --format have no meaning for a shard: give them to merge")
			}
			if args[0] == allExperiments {
				return j.run(command.Context(), names)
			}
			return j.run(command.Context(), args)
		},
	}
	flags := command.Flags()
	flags.StringVar(&j.folder, "out", "", "write the results into this `folder` (default: "+benchFolder+")")
	closeSection(flags, "")
	flags.StringVar(&j.data, "data", "", "the `file` of an experiment on real data, or a folder that has it under the listed name")
	flags.StringVarP(&j.target, "target", "y", "", "the response's `column`, if it is not the listed file's")
	flags.BoolVar(&j.full, "full", false, "use the papers' sizes and repetitions, which can take hours")
	flags.BoolVar(&j.tiny, "tiny", false, "use a size that only shows that it runs")
	flags.Uint64Var(&j.seed, "seed", 1, "`seed` of the synthetic data and the splits")
	closeSection(flags, "Experiment")
	flags.Var(listFlag[plot.Format]{&j.formats, parseFigureFormat}, "figures", "draw the figures in these `formats` too: png, pdf")
	flags.Var(parsed(&j.part, shard.ParsePart), "shard", "do only part `I/N` of the work, and print a file for merge")
	return command
}

func parseFigureFormat(text string) (format plot.Format, err error) {
	err = choice(&format, plot.SVG, plot.PNG, plot.PDF).Set(text)
	return format, err
}

func (j *benchJob) list(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			err = usage.Errorf("--%s has no meaning without an experiment: name one, or %s", flag.Name, allExperiments)
		}
	})
	if err != nil {
		return err
	}
	var list []report.Experiment
	for _, e := range bench.Experiments {
		row := report.Experiment{Name: e.Name, About: e.About, Paper: e.Paper}
		if e.Needs != nil {
			row.Data = e.Needs.File
		}
		list = append(list, row)
	}
	return j.printer().Experiments(list)
}

func (j *benchJob) run(ctx context.Context, names []string) error {
	works, err := j.plan(names)
	if err != nil {
		return err
	}
	formats := slices.DeleteFunc([]plot.Format{plot.PNG, plot.PDF}, func(f plot.Format) bool { return !slices.Contains(j.formats, f) })
	// Every fault of the data is found before the work starts.
	for _, w := range works {
		if err := j.load(ctx, w); err != nil {
			return err
		}
	}
	if j.part.Whole() {
		writer := &benchWriter{app: j.app, folder: j.folder, formats: formats}
		return writer.writeAll(ctx, works, j.do)
	}
	for _, w := range works {
		if err := j.do(ctx, w); err != nil {
			return err
		}
		j.warnOfWork(w)
	}
	return j.printShard(benchShard{formats, works})
}

// do runs an experiment, unless it is skipped, and lets go of its data.
func (j *benchJob) do(ctx context.Context, w *benchWork) (err error) {
	began := time.Now()
	j.log.begin(w.Experiment)
	if w.Skipped {
		return nil
	}
	if w.Results, err = w.job().Run(ctx, w.data, j.part, j.threads, j.log.step); err != nil {
		return err
	}
	w.data = nil
	j.log.Note(fmt.Sprintf("%s: %s in %.1f seconds", w.Experiment, report.Count(len(w.Results), "unit"), time.Since(began).Seconds()))
	return nil
}

// plan checks the flags against the experiments, and finds their files.
func (j *benchJob) plan(names []string) (works []*benchWork, err error) {
	config := bench.Config{Size: bench.Default, Seed: j.seed}
	info, statErr := os.Stat(j.data)
	inFolder := statErr == nil && info.IsDir()
	switch {
	case j.full && j.tiny:
		return nil, usage.Errorf("--full and --tiny are two sizes: give one")
	case len(names) > 1 && j.data != "" && !inFolder:
		return nil, usage.Errorf("--data %s is not a folder: %s needs one that holds the files that `owlreg bench` lists", j.data, allExperiments)
	case len(names) > 1 && j.target != "":
		return nil, usage.Errorf("--target has no meaning for %s, whose files differ: run the one experiment", allExperiments)
	case len(names) == 1 && bench.Lookup(names[0]).Needs == nil && j.data+j.target != "":
		return nil, usage.Errorf("--data and --target have no meaning for %s, which needs no data", names[0])
	case j.full:
		config.Size = bench.Full
	case j.tiny:
		config.Size = bench.Tiny
	}
	for _, name := range names {
		w := &benchWork{Experiment: name, Config: config}
		if need := bench.Lookup(name).Needs; need != nil {
			w.path = j.data
			if inFolder {
				w.path = findFile(j.data, need.File)
			}
			w.Skipped = w.path == ""
			if w.Skipped && len(names) == 1 {
				return nil, usage.Errorf("%s %s: name the file with --data", name, need)
			}
		}
		works = append(works, w)
	}
	return works, nil
}

// findFile looks in a folder, and then in those directly within it. It returns "" if
// there is no such file.
func findFile(folder, name string) string {
	places := []string{folder}
	entries, _ := os.ReadDir(folder) // what cannot be listed is not searched
	for _, entry := range entries {
		places = append(places, filepath.Join(folder, entry.Name()))
	}
	for _, place := range places {
		if info, err := os.Stat(filepath.Join(place, name)); err == nil && !info.IsDir() {
			return filepath.Join(place, name)
		}
	}
	return ""
}

func (j *benchJob) load(ctx context.Context, w *benchWork) (err error) {
	if w.path != "" {
		j.log.begin("reading")
		options := dataio.Options{Target: cmp.Or(j.target, w.job().Needs.Target), Threads: j.threads}
		w.data, w.Data, err = bench.Load(ctx, j.source(w.path), options, j.log)
	}
	return err
}

// warnOfWork tells of an experiment that was skipped, and of fits that fell short.
func (a *app) warnOfWork(w *benchWork) {
	if w.Skipped {
		a.log.Note(fmt.Sprintf("%s is skipped: it %s", w.Experiment, w.job().Needs))
	}
	warnings, converged := bench.Shortfalls(w.Results)
	for _, warning := range warnings {
		a.log.Warn(w.Experiment + ": " + warning)
	}
	a.unconverged = a.unconverged || !converged
}
