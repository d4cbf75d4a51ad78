package main

import (
	"context"
	"fmt"
	"slices"

	"owlreg/internal/bench"
	"owlreg/internal/report/plot"
	"owlreg/internal/shard"
)

// benchShard is the payload of a shard of bench. It has all that merge needs.
type benchShard struct {
	Formats []plot.Format `json:"figures"`
	Works   []*benchWork  `json:"works"`
}

func (j *benchJob) printShard(payload benchShard) error {
	first := payload.Works[0]
	identity := map[string]string{
		"the experiment": first.Experiment, "the size": string(first.Size), "--seed": fmt.Sprint(first.Seed), "--figures": fmt.Sprint(payload.Formats),
	}
	if len(payload.Works) > 1 {
		identity["the experiment"] = allExperiments
	}
	for _, w := range payload.Works {
		identity["the data"] += w.Data.Fingerprint + " "
	}
	j.log.endProgress()
	return shard.Write(j.out, shard.Header{Kind: shard.Bench, Part: j.part, Identity: identity, MadeBy: version()}, payload)
}

// mergeBench writes the files of a run of bench from all its shards.
func (m *merger) mergeBench(ctx context.Context, files []shard.File) error {
	payloads, err := shard.Payloads[benchShard](files)
	if err != nil {
		return err
	}
	works := payloads[0].Works
	known := func(a, b *benchWork) bool {
		if a == nil || b == nil || a.Experiment != b.Experiment {
			return false
		}
		e := bench.Lookup(a.Experiment)
		return e != nil && (e.Needs != nil || !a.Skipped)
	}
	for i, payload := range payloads {
		if len(works) == 0 || !slices.EqualFunc(payload.Works, works, known) {
			return fmt.Errorf("%s has experiments that this owlreg does not: run the shards and merge with one version", files[i].Name)
		}
		for k := 0; i > 0 && k < len(works); k++ {
			works[k].Results = append(works[k].Results, payload.Works[k].Results...)
		}
	}
	writer := &benchWriter{app: m.app, folder: m.folder, formats: payloads[0].Formats, inputs: m.filesRead}
	return writer.writeAll(ctx, works, func(_ context.Context, w *benchWork) error {
		slices.SortFunc(w.Results, func(a, b bench.Result) int { return a.Unit - b.Unit })
		return nil
	})
}
