package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"owlreg/internal/cv"
	"owlreg/internal/dataio"
	"owlreg/internal/dataio/study"
	"owlreg/internal/dataio/sums"
	"owlreg/internal/digest"
	"owlreg/internal/estimator"
	"owlreg/internal/report"
	"owlreg/internal/shard"
	"owlreg/internal/usage"
)

// cvShard is the payload of a shard of cv. The refit needs the data, so it says where that is,
// and how to read it.
type cvShard struct {
	// Folder is where the command ran.
	Folder string `json:"folder"`
	Data   string `json:"data"`
	// MoreData has the .bed files that followed Data.
	MoreData   []string         `json:"more_data,omitempty"`
	Validation string           `json:"validation,omitempty"`
	Reading    dataio.Options   `json:"reading"`
	Config     estimator.Config `json:"config"`
	All        bool             `json:"all,omitempty"`
	// Flags is what format version 1 has in place of the four fields above.
	Flags []flagValue `json:"flags,omitempty"`
	cv.Share
}

type flagValue struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

var (
	// localFlags change nothing in the results.
	localFlags = []string{"shard", "threads", "quiet"}
	// mergeFlags shape outputs that only merge writes.
	mergeFlags = []string{"model", "exact-baseline", "plot", "trace", "predictions", "format"}
	// fileFlags may name files, whose content counts and whose paths do not.
	fileFlags = []string{"response", "keep", "validation", "constraints", "weights", "orbit-seed", "feature-groups", "penalty-factors"}
)

func (j *cvJob) runShard(ctx context.Context, flags *pflag.FlagSet, path string) error {
	identity, err := j.identifyFlags(flags)
	if err != nil {
		return err
	}
	if err := j.check(ctx, path); err != nil {
		return err
	}
	if err := j.load(ctx, path, j.streaming()); err != nil {
		return err
	}
	payload := cvShard{Data: path, MoreData: j.source(path).Further, Validation: j.validation, Reading: j.resolved, Config: j.config, All: j.all}
	payload.Folder, _ = os.Getwd() // without it, merge looks only where it runs
	header, err := j.header(identity)
	if err != nil {
		return err
	}
	j.log.begin("cross-validating")
	work, err := j.estimator.Work(ctx, j.heldOut(ctx))
	if err != nil {
		return err
	}
	if work.Units() < j.part.Count {
		j.log.Note(fmt.Sprintf("the work is %s, one for each training set and combination of parameters, so some of %d shards are idle",
			report.Count(work.Units(), "path"), j.part.Count))
	}
	if payload.Share, err = work.Score(ctx, j.part); err != nil {
		return err
	}
	j.log.endProgress()
	return shard.Write(j.out, header, payload)
}

// header identifies a loaded job. It puts digests of the job's inputs into an identity, which
// has the flags.
func (j *cvJob) header(identity map[string]string) (header shard.Header, err error) {
	header = shard.Header{Kind: shard.CV, Part: j.part, Identity: identity, MadeBy: version()}
	if weights := j.config.Penalty.Weights; weights != nil {
		identity["--weights"] = digest.OfList(weights)
	}
	if seed := j.config.Penalty.Seed; seed != nil {
		identity["--orbit-seed"] = digest.OfList(seed)
	}
	if lines := j.estimator.Candidates[0].Constraints.Lines; lines != nil {
		identity["--constraints"] = digest.OfList(lines)
	}
	j.identifyGrouping(identity)
	identity["the data"], err = j.estimator.Data.Fingerprint()
	if err != nil || j.validation == "" {
		return header, err
	}
	if isStream(j.validation) {
		return header, usage.Errorf("%s is no plain file, and merge must read it again", j.validation)
	}
	if j.sharesSheet() { // The data's fingerprint does not cover the sheets' validation rows.
		digests := make([]string, len(j.options.SampleSheets))
		for k, path := range j.options.SampleSheets {
			if digests[k], err = digest.OfFile(path); err != nil {
				return header, err
			}
		}
		identity["--response"] = strings.Join(digests, ";")
	}
	identity["--validation"], err = digest.OfFile(j.validation)
	return header, err
}

// mergeCV finishes a cross-validation from all its shards.
func (m *merger) mergeCV(ctx context.Context, files []shard.File) error {
	payloads, err := shard.Payloads[cvShard](files)
	if err != nil {
		return err
	}
	first := payloads[0]
	j, err := first.job(ctx, m.app)
	if err != nil {
		return fmt.Errorf("%s: %w", files[0].Name, err)
	}
	j.outputs, j.config.Rule, j.all, j.part = m.outputs, cmp.Or(m.rule, j.config.Rule), m.all || j.all, files[0].Part
	if err := cmp.Or(j.checkPredictions(), j.checkBaselineFlag(j.options.Event != "")); err != nil {
		return err
	}
	if j.validation, err = m.findValidation(j.validation); err != nil {
		return err
	}
	path := cmp.Or(m.data, first.locate(first.Data))
	if m.data == "" && !isPlainFile(path) {
		return usage.Errorf("the refit needs the data, which the shards read from %q: say with --data where it is now", first.Data)
	}
	sets := []string{path}
	for _, more := range first.MoreData {
		if sets = append(sets, first.locate(more)); m.data != "" { // The others have moved with the first.
			sets[len(sets)-1] = filepath.Join(filepath.Dir(m.data), filepath.Base(more))
		}
	}
	m.useFileSets(sets)
	if files[0].Version < 3 {
		j.config = j.config.WithFixedGrid()
		j.config.Nested = estimator.DoNotNest
	}
	if j.checked, err = j.config.Check(); err != nil {
		return err
	}
	defer j.discard()
	j.options.KeepLabels = j.wantsPredictions()
	if err := m.load(ctx, j, path, files[0].Version); err != nil {
		return err
	}
	header, err := j.header(maps.Clone(files[0].Identity))
	if err != nil {
		return err
	}
	if difference := header.Differs(files[0].Header); difference != "" {
		if header.Identity["the data"] != files[0].Identity["the data"] {
			difference += "; if the files are unchanged, say how the shards read them, with flags such as --header or --id"
		}
		return fmt.Errorf("the inputs are not those that the shards read: %s", difference)
	}
	if j.wantsPredictions() && j.estimator.Data.Rows == nil {
		if err := j.readRowsAgain(ctx, path); err != nil {
			return err
		}
	}
	held := j.heldOut(ctx)
	for _, payload := range payloads {
		held.Shares = append(held.Shares, payload.Share)
	}
	return j.conclude(ctx, held)
}

// readRowsAgain keeps the rows of data that the shards streamed. The first reading had to stream
// them too, since the fingerprint of streamed rows is not that of the same rows kept.
func (j *cvJob) readRowsAgain(ctx context.Context, path string) error {
	if !isPlainFile(path) {
		return usage.Errorf("the shards streamed the rows, so --predictions must read the data a second time: give --data a plain file")
	}
	j.log.Note("--predictions needs the rows, so the data is read again, and kept")
	return j.read(ctx, path, &sums.Streaming{Obstacle: "--predictions needs each held-out row; leave it out, or run the shards with a larger --memory"})
}

// job returns the job that made a shard, not yet loaded.
func (s cvShard) job(ctx context.Context, app *app) (*cvJob, error) {
	j := &cvJob{job: job{app: app, kind: cvKind}}
	if s.Config.Seed == nil {
		return j, s.migrate(ctx, j)
	}
	j.config, j.options, j.validation, j.all = s.Config, s.Reading, s.locate(s.Validation), s.All
	j.config.Constraints.File, j.options.Keep, j.options.SampleSheets = s.locate(j.config.Constraints.File), s.locate(j.options.Keep), nil
	for _, path := range s.Reading.SampleSheets {
		j.options.SampleSheets = append(j.options.SampleSheets, s.locate(path))
	}
	if err := j.readGroupingAgain(ctx, app, s.locate); err != nil {
		return nil, err
	}
	if !isPlainFile(j.config.Constraints.File) {
		return j, nil
	}
	// The shard has the constraints, but a file that has been edited since is worth an error.
	return j, j.readConstraints(ctx, app)
}

// migrate sets up a job from the flags in a shard of format version 1.
func (s cvShard) migrate(ctx context.Context, j *cvJob) error {
	flags := pflag.NewFlagSet("cv", pflag.ContinueOnError)
	j.addFlags(flags)
	for k, flag := range s.Flags {
		if slices.ContainsFunc(s.Flags[k+1:], func(later flagValue) bool { return later.Name == flag.Name }) && isOverridden(flags.Lookup(flag.Name)) {
			continue
		}
		if slices.Contains(fileFlags, flag.Name) {
			flag.Value = s.locate(flag.Value)
		}
		if err := flags.Set(flag.Name, flag.Value); err != nil {
			return fmt.Errorf("it has a flag that this owlreg does not take: %w", err)
		}
	}
	if j.options.SampleSheets != nil {
		j.options.Join = study.JoinByPosition
	}
	return j.complete(ctx, j.app)
}

// isOverridden reports whether, for the owlreg of shard format 1, a later use of a flag took the place of an earlier one.
func isOverridden(flag *pflag.Flag) bool {
	if flag == nil {
		return false
	}
	_, isSlice := flag.Value.(pflag.SliceValue)
	return !isSlice
}

// findValidation returns the path of the validation file, given the one that the shards
// recorded. It is empty if they were scored on folds.
func (m *merger) findValidation(recorded string) (string, error) {
	switch {
	case recorded == "" && m.validation != "":
		return "", usage.Errorf("--validation has no meaning here: these shards were scored on folds")
	case m.validation != "" && !isPlainFile(m.validation):
		return "", usage.Errorf("--validation %s must be a plain file: give the one that the shards read", m.validation)
	case m.validation == "" && recorded != "" && !isPlainFile(recorded):
		return "", usage.Errorf("merge checks the validation file, which the shards read from %q: say with --validation where it is now", recorded)
	}
	return cmp.Or(m.validation, recorded), nil
}

func isPlainFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// isStream reports whether a path is standard input, a pipe or anything else that cannot be read twice.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.Mode().IsRegular()
}

// locate finds a file in the folder where a shard ran or, failing that, leaves its
// path as it was given.
func (s cvShard) locate(path string) string {
	there := filepath.Join(s.Folder, path)
	if path != "" && !filepath.IsAbs(path) {
		if _, err := os.Stat(there); err == nil {
			return there
		}
	}
	return path
}
