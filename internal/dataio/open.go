package dataio

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/format"
	"owlreg/internal/dataio/format/delimited"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/study"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

// openStudy opens the data and its sample sheets as one table. flags names the columns that will be looked for. The
// model is nil for training data. The caller must close the file.
func openStudy(ctx context.Context, src Source, opts Options, flags roles.Flags, model *dataset.Schema, log wording.Logger) (*table.Table, *format.File, error) {
	if err := opts.check(src); err != nil {
		return nil, nil, err
	}
	data, err := format.Open(ctx, src, opts.ofData(flags, model), log)
	if err != nil {
		return nil, nil, err
	}
	assembly := study.Options{
		ID: opts.ID, ResponseID: opts.ResponseID, Join: opts.Join, Transpose: opts.Transpose, Samples: opts.Samples,
		Wanted: ofSheets(flags).Names(), HasTarget: opts.Target != "", BesidePLINK: data.IsPLINK(), Shared: opts.SharedSheet,
		FindsSubjects: model == nil && !opts.Accept.Has(dataset.CheckSubjects), Model: model, ExactLevels: opts.ExactLevels, Memory: opts.Memory,
	}
	var t *table.Table
	sheets, err := readSheets(ctx, src, data, opts, assembly, log)
	if err == nil {
		var areSamples func([][]byte) bool
		if sheets != nil {
			areSamples = sheets.AreSamples
		}
		t, err = data.Table(areSamples)
	}
	if err == nil {
		t, err = study.Assemble(t, sheets, assembly)
	}
	if err == nil {
		err = opts.checkFor(t)
	}
	if err == nil && opts.Keep != "" {
		var lines []string
		if lines, err = ReadLines(ctx, Source{Path: opts.Keep}); err == nil {
			err = study.Keep(t, lines, wording.Reporter{Name: wording.Printable(opts.Keep), Log: log})
		}
	}
	if err != nil {
		data.Close()
		return nil, nil, err
	}
	return t, data, nil
}

// ofSheets returns the flags that may mean a sample sheet's columns.
func ofSheets(flags roles.Flags) roles.Flags {
	flags.Features = nil
	return flags
}

// ofData returns the options for opening the data.
func (o Options) ofData(flags roles.Flags, model *dataset.Schema) format.Options {
	indices := flags
	if model == nil {
		indices = flags.SetAside()
	}
	if o.SampleSheets != nil { // The data need not have what the sheets may.
		flags.Target, flags.Covariates = "", nil
	}
	if model != nil && model.Layout != dataset.Named { // Names such as 7 could be in a row of data by chance.
		flags = roles.Flags{Target: cmp.Or(flags.Target, model.Target)}
	} else if model != nil && flags.Features == nil {
		flags.Target = cmp.Or(flags.Target, model.Target)
	}
	return format.Options{
		Format: o.Format, Delimiter: o.Delimiter, Decimal: o.Decimal, Encoding: o.Encoding, Header: o.Header, HeaderRows: o.HeaderRows,
		Skip: o.Skip, Comment: o.Comment, Sheet: o.Sheet, Transposed: o.Transpose || o.Samples != nil, NA: o.NA,
		Expected: expected(flags, o.ID), Indices: indices.Names(), AcceptsThousands: o.Accept.Has(dataset.CheckThousands), Model: model, InStudy: o.SampleSheets != nil,
		Threads: o.Threads, Memory: o.Memory, MaxWorkbook: o.Limits.orUsual().Workbook,
	}
}

// expected lists the names that a header may be expected to have.
func expected(flags roles.Flags, id string) []string {
	return slices.DeleteFunc(append(flags.Names(), id), func(name string) bool { return name == "" || table.IsGlob(name) })
}

// layoutFlags are the flags that an error may advise, but that do not reach a sample sheet.
var layoutFlags = []string{"--header", "--skip", "--delimiter", "--comment", "--sheet", "--input-format"}

// readSheets reads the sample sheets of some data. Their layout is always detected.
func readSheets(ctx context.Context, src Source, data *format.File, opts Options, assembly study.Options, log wording.Logger) (study.Sheets, error) {
	own := format.Options{
		NA: opts.NA, Decimal: opts.Decimal, Encoding: opts.Encoding, Model: assembly.Model, InStudy: true, AcceptsThousands: opts.Accept.Has(dataset.CheckThousands), SheetOf: data,
		Expected: expected(roles.Flags{Target: opts.Target, Covariates: opts.Covariates, RowWeights: opts.RowWeights}, opts.ResponseID),
		Threads:  opts.Threads, Memory: opts.Memory, MaxWorkbook: opts.Limits.orUsual().Workbook,
	}
	if own.Memory > 0 {
		own.Memory = max(own.Memory, memory.Program)
	}
	var tables []*table.Table
	for _, path := range opts.SampleSheets {
		var t *table.Table
		file, err := format.Open(ctx, Source{Path: path, Stdin: src.Stdin}, own, log)
		if err == nil {
			defer file.Close()
			t, err = file.Table(nil)
		}
		if err != nil && slices.ContainsFunc(layoutFlags, func(flag string) bool { return strings.Contains(err.Error(), flag) }) {
			return nil, fmt.Errorf("%w; since that flag applies only to DATA, correct the sample sheet itself", fault.WithoutFlags(err))
		} else if err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}
	return study.ReadSheets(tables, opts.SampleSheets, assembly)
}

// resolved returns the options with the layout that was found for a table spelled out, so that they read it in the same
// way whatever a later owlreg would detect.
func (o Options) resolved(t *table.Table, plan *roles.Plan) Options {
	info := t.Source.Info
	o.Transpose = info.Transposed
	if o.Format == "" {
		o.Format = info.Format
	}
	if t.Layout.Known {
		o.Header, o.Skip, o.HeaderRows = delimited.WithoutHeader, o.Skip+t.Layout.Skip, t.Layout.HeaderRows
		if o.HeaderRows > 0 {
			o.Header = delimited.WithHeader
		}
		if o.Format == format.CSV {
			o.Delimiter = t.Layout.Delimiter
		}
	}
	if o.Target == "" && t.Indices == nil {
		o.Target = wording.FlagList([]string{plan.Uses[plan.Responses[0]].Name})
	}
	return o
}
