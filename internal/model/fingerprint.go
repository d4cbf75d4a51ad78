package model

import (
	"cmp"
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/digest"
)

// Fingerprint is a hash of all in the data that a fit depends on: the values, the
// response and its loss, the weights, offsets, folds, groups, events and strata, and the names.
// It does not depend on the number of threads, on the processor, or on the file's name
// or compression. Streamed rows need sums.Streaming.Digest, and do not match the same
// rows kept.
func (d *Data) Fingerprint() (string, error) {
	h, schema := digest.New(), d.hashedSchema()
	err := h.JSON(struct {
		Schema      dataset.Schema
		Loss        string
		Rows        int
		Unpenalized []int
	}{schema, d.Loss.Name, d.RowCount(), d.Unpenalized})
	if err != nil {
		return "", err
	}
	rows := d.Rows
	if rows == nil { // Saved shards have the hash of empty columns in their place.
		rows = &dataset.Rows{X: &design.Matrix{Columns: make([]design.Column, d.FeatureCount())}}
	}
	if packed, ok := rows.X.(design.PackedStorage); ok {
		packed.Hash(h)
	} else {
		for j := range d.FeatureCount() {
			h.Column(design.ColumnOf(rows.X, j))
		}
	}
	for _, values := range [][]float64{rows.Y, rows.Weights, rows.Offset} {
		h.Numbers(values)
	}
	for _, factor := range []*dataset.Factor{cmp.Or(d.Fold, d.Time), d.RowGroup} {
		if factor == nil {
			factor = &dataset.Factor{}
		}
		h.Codes(factor.Codes)
	}
	for _, y := range rows.Responses {
		h.Numbers(y)
	}
	if t := rows.Times; t != nil {
		events := make([]int32, len(t.Event))
		for i, event := range t.Event {
			if event {
				events[i] = 1
			}
		}
		h.Numbers(t.Start)
		h.Codes(events)
		h.Codes(t.Strata)
	}
	if d.Sums != nil {
		h.Write(d.Sums.Digest)
	}
	return h.String(), nil
}

// hashedSchema returns the part of the schema that a Fingerprint covers. It leaves out what only new data needs, as
// saved shards do.
func (d *Data) hashedSchema() dataset.Schema {
	s := d.Schema
	s.UnnamedResponse, s.Units, s.Accepted, s.Features = false, nil, nil, slices.Clone(s.Features)
	for j := range s.Features {
		feature := &s.Features[j]
		feature.Locus = dataset.Locus{}
		if d.Sums != nil {
			feature.Mean = 0 // Means that come from sums differ in the last bit between processors.
		}
		if feature.Repeat != nil && !s.Transposed {
			feature.Repeat = new(*feature.Repeat)
			feature.Repeat.Digest = ""
		}
	}
	return s
}
