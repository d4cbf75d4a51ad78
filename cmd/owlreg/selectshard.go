package main

import (
	"cmp"
	"context"

	"github.com/spf13/pflag"

	"owlreg/internal/dataset"
	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/selection"
	"owlreg/internal/shard"
)

// selectShard is the payload of a shard of stability selection. It has the study, the coefficients that each of
// its halves holds, and the names in their sets, so merge does not need the data.
type selectShard struct {
	All bool `json:"all,omitempty"`
	selection.Share
}

func (j *selectJob) runShard(ctx context.Context, flags *pflag.FlagSet, path string) error {
	identity, err := j.identifyFlags(flags)
	if err != nil {
		return err
	}
	selector, err := j.newSelector(ctx, path)
	if err != nil {
		return err
	}
	j.identifyGrouping(identity)
	identity["the sets"] = selector.SetDigest()
	if identity["the data"], err = j.estimator.Data.Fingerprint(); err != nil {
		return err
	}
	if j.part.Count > selection.Halves {
		j.log.Note("the work is 100 fits, one for each half of the rows, so some shards are idle")
	}
	share, err := selector.FitHalves(ctx, j.part)
	if err := cmp.Or(j.estimator.Data.Intact(), err); err != nil {
		return err
	}
	j.log.endProgress()
	return shard.Write(j.out, shard.Header{Kind: shard.Select, Part: j.part, Identity: identity, MadeBy: version()}, selectShard{j.all, share})
}

// mergeSelect finishes stability selection from all its shards.
func (m *merger) mergeSelect(ctx context.Context, files []shard.File) error {
	payloads, err := shard.Payloads[selectShard](files)
	if err != nil {
		return err
	}
	var shares []selection.Share
	for _, payload := range payloads {
		shares = append(shares, payload.Share)
	}
	result, err := selection.Tally(shares)
	if err != nil {
		return err
	}
	// The warnings ask the estimator only whether the rows were streamed, which those of select never are.
	unstreamed := &estimator.Estimator{Data: &model.Data{Dataset: new(dataset.Dataset)}}
	j := &selectJob{job: job{app: m.app, outputs: m.outputs, all: m.all || payloads[0].All, estimator: unstreamed}}
	defer j.discard()
	inputs := make([]string, len(files))
	for k, file := range files {
		inputs[k] = file.Name
	}
	if err := j.open(inputs); err != nil {
		return err
	}
	return j.conclude(ctx, result)
}
