package dataio

import (
	"cmp"
	"context"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/memory"
	"owlreg/internal/design"
	"owlreg/internal/usage"
)

// Dataset is training data, less the rows that could not be used.
type Dataset struct {
	// X is finite, and has the features that Schema describes.
	X *design.Matrix
	// Y is the response or, if that is text, its index in Schema.Classes.
	Y      []float64
	Schema Schema
	// Weights and Offset are nil unless the options name their columns. Both are
	// finite. Weights lie between 0 and 1e60, and are not all 0.
	Weights, Offset []float64
	// Fold and Group are nil unless the options name their columns.
	Fold, Group *Factor
	// Unpenalized has the features that Options.Unpenalized names, in rising order.
	Unpenalized []int
	// Sums is nil unless the rows were streamed. X then has their shape but no values,
	// and Y, Weights and Offset are nil.
	Sums *Sums
	// Memory is the budget that the data was read under.
	Memory memory.Budget

	obstacle string
	filled   []filledCells
}

// filledCells lists the cells of a dense feature that hold its mean.
type filledCells struct {
	feature int
	rows    []int32
}

// Load reads training data.
func Load(ctx context.Context, src Source, opts Options, log Logger) (*Dataset, error) {
	fr, err := readFrame(ctx, src, opts, false, log)
	if err != nil {
		return nil, err
	}
	return fr.dataset(opts)
}

// Filled reports whether any cell of X holds a mean in place of a missing value.
func (d *Dataset) Filled() bool { return len(d.filled) > 0 }

// Imputed returns X with the cells that hold a mean filled again from the rows
// where train is true, so that held-out rows tell a fold nothing. The means are
// weighted by Weights. It returns X itself if no cell was filled.
func (d *Dataset) Imputed(train []bool) *design.Matrix {
	if !d.Filled() {
		return d.X
	}
	columns := slices.Clone(d.X.Columns)
	for _, cells := range d.filled {
		values := slices.Clone(columns[cells.feature].Values)
		fill(values, cells.rows, math.NaN())
		fill(values, cells.rows, mean(values, d.Weights, train))
		columns[cells.feature] = design.Column{Values: values}
	}
	return &design.Matrix{Rows: d.X.Rows, Columns: columns}
}

func fill(values []float64, rows []int32, value float64) {
	for _, i := range rows {
		values[i] = value
	}
}

// dataset encodes the frame, which it uses up.
func (fr *frame) dataset(opts Options) (*Dataset, error) {
	d := &Dataset{Schema: Schema{Layout: fr.header.layout, Span: fr.header.span, Sparse: fr.isSparse, NA: fr.na}}
	d.Schema.KeepsCase = opts.ExactLevels
	d.Memory, d.obstacle = opts.Memory, fr.obstacle
	if !fr.isSparse {
		d.Schema.Missing = cmp.Or(opts.Missing, MissingError)
	}
	source, err := fr.findResponse(&d.Schema)
	if err != nil {
		return nil, err
	}
	target := source.column(RoleTarget)
	fr.answers = target
	fr.pair()
	keep := fr.screen()
	if err := fr.judgeRows(d.Schema.Target); err != nil {
		return nil, err
	}
	if fr.keepRows(keep); fr.summer != nil {
		if err := fr.summer.close(); err != nil {
			return nil, err
		}
		source.summer = fr.summer // It has the counts of a text response's classes.
	}

	if d.Y = target.values; target.isText() {
		classes := source.factor(target)
		if d.Schema.Classes = classes.Levels; len(classes.Levels) < 2 {
			return nil, source.in.Errorf(0, "the response %s is %s in every row; choose another with --target",
				cell.Quote(d.Schema.Target), cell.Quote(classes.Levels[0]))
		}
		for i, code := range classes.Codes {
			d.Y[i] = float64(code)
		}
	}
	if fold := fr.column(RoleFold); fold != nil {
		d.Fold = fr.factor(fold)
	}
	if group := fr.column(RoleGroup); group != nil {
		d.Group = fr.factor(group)
	}
	if err := fr.takeWeightsAndOffset(d); err != nil {
		return nil, err
	}
	for _, j := range []int{fr.weight, fr.fold, fr.group} {
		if j >= 0 && j != fr.offset && d.Schema.Layout == Positional {
			d.Schema.SetAside = append(d.Schema.SetAside, fr.header.name(j))
		}
	}
	if err := fr.checkUnpenalized(opts.Unpenalized); err != nil {
		return nil, err
	}
	var columns []design.Column
	if fr.isSparse {
		columns = fr.encodeSparse(d)
	} else {
		columns = fr.encode(d)
	}
	if len(columns) == 0 {
		return nil, fr.noFeatures(opts)
	}
	if d.X = design.NewMatrix(fr.rows, columns); fr.summer != nil {
		fr.summer.finish(d)
	}
	return d, fr.interrupted()
}

// findResponse returns the frame that holds the response, and names it in schema.
func (fr *frame) findResponse(schema *Schema) (*frame, error) {
	source, err := fr.response()
	if err != nil {
		return nil, err
	}
	if source == fr {
		target := fr.column(RoleTarget)
		if target == nil {
			return nil, fr.noResponse()
		}
		schema.Target = fr.nameOf(target)
		return fr, nil
	}
	if err := source.checkResponseRows(fr.in.Name, fr.allRows()); err != nil {
		return nil, err
	}
	schema.Target, schema.SeparateResponse = source.responseName(), true
	if fr.isSparse {
		schema.NA = source.na
	}
	if fr.labels != nil && source.labels != nil && !fr.labels.equal(source.labels) {
		source.warn(0, "the row labels are not those of %s; rows are paired in order, not by label", fr.in.Name)
	}
	if found := fr.header.find(schema.Target); source.header.layout == Named && len(found) > 0 && fr.feature[found[0]] {
		fr.warn(0, "the feature %s has the response's name; if it is the response, use --drop %s", cell.Quote(schema.Target), argument(schema.Target))
	}
	return source, nil
}

func (fr *frame) noResponse() error {
	return usage.Errorf("%s is a matrix with no column marked as the response; give one with --response FILE, or name a column with --target (%s to %s)",
		fr.in.Name, fr.header.name(0), fr.header.name(fr.header.width()-1))
}

func (fr *frame) noFeatures(opts Options) error {
	switch {
	case len(opts.Features)+len(opts.Drop) > 0:
		return usage.Errorf("--features and --drop leave no feature in %s", fr.in.Name)
	case fr.info.Format == CSV && fr.header.width() == 1:
		return fr.in.Errorf(0, "the table has one column (%s), so there are no features; if it should have more, name the --delimiter", cell.Quote(fr.header.name(0)))
	}
	return fr.in.Errorf(0, "the file has no features beside the response")
}
