package dataio

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"owlreg/internal/dataio/encode"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/study"
	"owlreg/internal/dataio/sums"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// FileInfo says how a file was written.
type FileInfo = table.Info

// Summary says how a file is understood. Its JSON form is what inspect prints.
type Summary struct {
	File FileInfo `json:"file"`
	Rows int      `json:"rows"`
	// UsedRows and Features are the shape that Load gives, if there are no Faults.
	UsedRows int `json:"used_rows,omitempty"`
	Features int `json:"features,omitempty"`
	// AllZero counts the features of a sparse file that have no value but 0. Columns leaves them out.
	AllZero int `json:"all_zero_columns,omitempty"`
	// Faults has the reasons why Load would refuse the file.
	Faults []string `json:"problems"`
	// Flags get round those of the Faults that any flag can.
	Flags   []string             `json:"suggested_flags,omitempty"`
	Columns []encode.Description `json:"columns"`
}

// Inspect reads a file as Load does. Faults in what the columns hold are not
// errors here: they are what the user has come to see.
func Inspect(ctx context.Context, src Source, opts Options, log wording.Logger) (*Summary, error) {
	streaming := sums.Streaming{TwoClasses: true, CountOnly: true}
	if opts.Stream != nil {
		streaming.Thresholds = opts.Stream.Thresholds
	}
	opts.Stream = &streaming
	l, err := newLoader(ctx, src, opts, true, log)
	if err != nil {
		return nil, fault.Gather(err)
	}
	defer l.file.Close()
	f := l.frame
	unjoinable := l.read()
	if _, ok := errors.AsType[study.Unjoinable](unjoinable); unjoinable != nil && !ok {
		return nil, cmp.Or(ctx.Err(), fault.Gather(unjoinable))
	}
	rows, err := l.finishRows()
	if err != nil {
		return nil, err
	}
	s := &Summary{File: f.Table.Source.Info, Rows: f.Seen(), Faults: []string{}}
	if s.Columns, s.AllZero, err = f.Describe(); err != nil {
		return nil, err
	}
	var d *dataset.Dataset
	if err = cmp.Or(f.Plan.NoResponse, unjoinable); err != nil {
		s.Columns = slices.DeleteFunc(s.Columns, func(c encode.Description) bool { return c.File != "" })
		err = fault.Gather(append(f.Faults(), err)...)
	} else if d, err = l.encode(rows); err == nil {
		s.UsedRows, s.Features = d.RowCount(), d.FeatureCount()
	}
	if list, ok := errors.AsType[*fault.List](fault.Gather(err)); ok {
		s.Flags = list.Flags
		for _, fault := range list.Faults {
			s.Faults = append(s.Faults, fault.Error())
		}
	}
	return s, ctx.Err()
}

// NamedLabels lists the data's columns that are row labels only by their names, and that no flag mentions. It returns
// nil for a file that cannot be opened.
func NamedLabels(ctx context.Context, src Source, opts Options) (names []string) {
	l, err := newLoader(ctx, src, opts, false, nil)
	if err != nil {
		return nil
	}
	defer l.file.Close()
	for j, c := range l.frame.Table.Columns() {
		if l.frame.Plan.Uses[j].Role == dataset.RoleLabel && c.Labels == table.ByName && !c.IsIndex {
			names = append(names, c.Name)
		}
	}
	return names
}
