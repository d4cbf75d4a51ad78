package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"owlreg/internal/outfile"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
)

const benchFolder = "bench-results"

// benchWriter judges experiments as they end, and writes their files.
type benchWriter struct {
	*app
	folder  string
	formats []plot.Format
	inputs  []string
}

// writeAll has finish complete each experiment in turn, and writes its files. It then links the
// pages, if there are several, and prints the verdicts.
func (w *benchWriter) writeAll(ctx context.Context, works []*benchWork, finish func(context.Context, *benchWork) error) error {
	if err := w.open(works); err != nil {
		return err
	}
	var benches []*report.Bench
	for _, work := range works {
		if err := finish(ctx, work); err != nil {
			return err
		}
		w.warnOfWork(work)
		if work.Skipped {
			benches = append(benches, &report.Bench{Name: work.Experiment, Skipped: work.job().Needs.String()})
			continue
		}
		b, err := work.job().Judge(work.Results)
		if err != nil {
			return err
		}
		if err := w.write(ctx, b.Files(w.formats)...); err != nil {
			return err
		}
		benches = append(benches, b)
	}
	if len(benches) > 1 {
		if err := w.write(ctx, report.BenchIndex(benches)); err != nil {
			return err
		}
	}
	return w.printer().Claims(benches)
}

// open makes the folder, and refuses it if any file of the experiments could not be
// written there.
func (w *benchWriter) open(works []*benchWork) error {
	w.folder = cmp.Or(w.folder, benchFolder)
	if err := os.MkdirAll(w.folder, 0o777); err != nil {
		return fmt.Errorf("cannot make the folder %s: %w; choose another with --out", w.folder, err)
	}
	existing, _ := os.ReadDir(w.folder) // what cannot be listed is checked as it is written
	var names []string
	if len(works) > 1 {
		names = []string{report.BenchIndexName}
	}
	for _, work := range works {
		names, w.inputs = append(names, report.BenchPageName(work.Experiment)), append(w.inputs, work.path)
		for _, entry := range existing {
			if name := entry.Name(); strings.HasPrefix(name, work.Experiment+"-") && slices.Contains([]string{".csv", ".svg", ".png", ".pdf"}, filepath.Ext(name)) {
				names = append(names, name)
			}
		}
	}
	for _, name := range names {
		file, err := outfile.New(filepath.Join(w.folder, name), w.inputs...)
		if err != nil {
			return err
		}
		file.Discard()
	}
	return nil
}

// write fills every file before it puts any in place. The last is a page.
func (w *benchWriter) write(ctx context.Context, files ...report.File) error {
	var set outputSet
	for _, file := range files {
		set = append(set, &output{path: filepath.Join(w.folder, file.Name)})
	}
	defer set.discard()
	if err := set.open(w.inputs...); err != nil {
		return err
	}
	for i, file := range files {
		if err := cmp.Or(file.Write(set[i]), ctx.Err()); err != nil {
			return err
		}
	}
	if err := set.commit(ctx); err != nil {
		return err
	}
	w.log.Note("wrote " + filepath.Join(w.folder, files[len(files)-1].Name))
	return nil
}
