package main

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/pflag"

	"owlreg/internal/cv"
	"owlreg/internal/report"
	"owlreg/internal/shard"
	"owlreg/internal/usage"
)

// cvShard is the payload of a shard of cv. The refit needs the data, so merge runs the
// same command again, with the scores known.
type cvShard struct {
	// Folder is where the command ran.
	Folder string      `json:"folder"`
	Data   string      `json:"data"`
	Flags  []flagValue `json:"flags"`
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
	mergeFlags = []string{"model", "plot", "trace", "format"}
	// fileFlags may name files, whose content counts and whose paths do not.
	fileFlags = []string{"response", "validation", "constraints", "weights", "orbit-seed"}
)

func (j *cvJob) runShard(ctx context.Context, flags *pflag.FlagSet, path string) error {
	payload := cvShard{Data: path}
	payload.Folder, _ = os.Getwd() // without it, merge looks only where it runs
	err := flags.ParseAll(j.args, func(flag *pflag.Flag, value string) error {
		switch {
		case slices.Contains(mergeFlags, flag.Name):
			return usage.Errorf("--%s has no meaning for a shard: give it to merge", flag.Name)
		case slices.Contains(fileFlags, flag.Name) && value == "-":
			return usage.Errorf("--%s cannot come from standard input in a shard, as merge reads it again", flag.Name)
		case !slices.Contains(localFlags, flag.Name):
			payload.Flags = append(payload.Flags, flagValue{flag.Name, value})
		}
		return nil
	})
	if err != nil {
		return usage.Errorf("%w", err)
	}
	if err := j.prepare(ctx, path); err != nil {
		return err
	}
	header, err := j.header(payload.Flags)
	if err != nil {
		return err
	}
	work, err := j.begin(ctx)
	if err != nil {
		return err
	}
	if work.Units() < j.part.Count {
		j.log.Note(fmt.Sprintf("the work is %s, one for each fold, repeat and combination of parameters, so some of %d shards are idle",
			report.Count(work.Units(), "path"), j.part.Count))
	}
	if payload.Share, err = work.Score(ctx, j.part); err != nil {
		return err
	}
	j.log.endProgress()
	return shard.Write(j.out, header, payload)
}

// header identifies a loaded job, whose command line had these flags.
func (j *cvJob) header(flags []flagValue) (shard.Header, error) {
	identity := map[string]string{}
	for _, flag := range flags {
		if !slices.Contains(fileFlags, flag.Name) {
			identity["--"+flag.Name] += flag.Value + ";"
		}
	}
	data, err := j.data.Fingerprint()
	identity["the data"] = data
	for name, values := range map[string][]float64{"--weights": j.spec.Weights, "--orbit-seed": j.spec.Seed} {
		if values != nil {
			identity[name] = digest(values)
		}
	}
	if j.constraints.Lines != nil {
		identity["--constraints"] = digest(j.constraints.Lines)
	}
	if err == nil && j.folding.validation != "" {
		identity["--validation"], err = digestFile(j.folding.validation)
	}
	return shard.Header{Kind: shard.CV, Part: j.part, Identity: identity, MadeBy: version()}, err
}

func digest[T float64 | string](values []T) string {
	text, _ := json.Marshal(values) // they are finite
	return fmt.Sprintf("%.16x", sha256.Sum256(text))
}

func digestFile(path string) (string, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return "", usage.Errorf("%s is no plain file, and merge must read it again", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // nothing was written
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return fmt.Sprintf("%.16x", hash.Sum(nil)), err
}

// mergeCV finishes a cross-validation from all its shards.
func (m *merger) mergeCV(ctx context.Context, files []shard.File) error {
	payloads, err := shard.Payloads[cvShard](files)
	if err != nil {
		return err
	}
	j, flags, first := new(cvJob), pflag.NewFlagSet("cv", pflag.ContinueOnError), payloads[0]
	j.init(m.app, flags)
	for _, flag := range first.Flags {
		if slices.Contains(fileFlags, flag.Name) {
			flag.Value = first.locate(flag.Value)
		}
		if err := flags.Set(flag.Name, flag.Value); err != nil {
			return fmt.Errorf("%s has a flag that this owlreg does not take: %w", files[0].Name, err)
		}
	}
	j.outputs, j.rule, j.all, j.part = m.outputs, cmp.Or(m.rule, j.rule), m.all || j.all, files[0].Part
	j.folding.merging = true
	if j.folding.validation, err = m.findValidation(j.folding.validation); err != nil {
		return err
	}
	path := cmp.Or(m.data, first.locate(first.Data))
	if m.data == "" && !isPlainFile(path) {
		return usage.Errorf("the refit needs the data, which the shards read from %q: say with --data where it is now", first.Data)
	}
	defer j.discard()
	if err := j.prepare(ctx, path); err != nil {
		return err
	}
	header, err := j.header(first.Flags)
	if err != nil {
		return err
	}
	if difference := header.Differs(files[0].Header); difference != "" {
		return fmt.Errorf("the inputs are not those that the shards read: %s", difference)
	}
	return j.conclude(ctx, func(context.Context, *cv.Work) (shares []cv.Share, _ error) {
		for _, payload := range payloads {
			shares = append(shares, payload.Share)
		}
		return shares, nil
	})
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

// locate finds a file in the folder where a shard ran or, failing that, leaves its
// path as it was given.
func (s cvShard) locate(path string) string {
	if there := filepath.Join(s.Folder, path); !filepath.IsAbs(path) {
		if _, err := os.Stat(there); err == nil {
			return there
		}
	}
	return path
}
