package bench

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"owlreg/internal/dataio"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/simulate"
	"owlreg/internal/wording"
)

// Need describes the data file of an experiment.
type Need struct {
	// File is the name that it is looked for under, and Target its default response.
	File, Target string
	What, Where  string
}

func (n *Need) String() string {
	return fmt.Sprintf("needs %s (%s), published at %s", n.What, n.File, n.Where)
}

// Shape describes a data set.
type Shape struct {
	File        string `json:"file"`
	Rows        int    `json:"rows"`
	Features    int    `json:"features"`
	Target      string `json:"target"`
	Fingerprint string `json:"fingerprint"`
}

func (s Shape) String() string {
	return fmt.Sprintf("%s: %d rows, %d features, response %q, fingerprint %s", s.File, s.Rows, s.Features, s.Target, s.Fingerprint)
}

// leastRows leaves every split some rows to validate and to test on.
const leastRows = 40

// Load reads a data set of two classes, for the squared loss.
func Load(ctx context.Context, source dataio.Source, options dataio.Options, log wording.Logger) (*model.Data, Shape, error) {
	set, err := dataio.Load(ctx, source, options, log)
	if err != nil {
		return nil, Shape{}, err
	}
	data, err := model.NewData(set, loss.Squared, log)
	switch {
	case err != nil:
		return nil, Shape{}, err
	case len(data.Classes) != 2:
		return nil, Shape{}, fmt.Errorf("%s: the response %q must have two values: name another with --target", source.Path, set.Schema.Target)
	case set.RowCount() < leastRows:
		return nil, Shape{}, fmt.Errorf("%s: %d rows are too few to split in three: give %d or more", source.Path, set.RowCount(), leastRows)
	}
	fingerprint, err := data.Fingerprint()
	return data, Shape{filepath.Base(source.Path), set.RowCount(), set.FeatureCount(), set.Schema.Target, fingerprint}, err
}

// synthetic draws a sample into memory, and returns its true coefficients too.
func synthetic(ctx context.Context, spec simulate.Spec) (*model.Data, []float64, error) {
	sample, err := simulate.New(ctx, spec)
	if err != nil {
		return nil, nil, err
	}
	return newData(sample.Matrix()), sample.Truth, nil
}

func newData(x design.Storage, y []float64) *model.Data {
	_, features := x.Dims()
	schema := dataset.Schema{Target: "y", Layout: dataset.Positional, WholeSpan: true, Span: dataset.Span{First: 1, Count: features}}
	return &model.Data{Dataset: &dataset.Dataset{Rows: &dataset.Rows{X: x, Response: dataset.Response{Y: y}}, Schema: schema}, Loss: loss.Squared}
}

// coded returns data of two classes with the response −1 and 1, or 0 and 1.
func coded(data *model.Data, negative float64) *model.Data {
	classes, y := slices.Clone(data.Classes), make([]float64, len(data.Y))
	classes[0].Value, classes[1].Value = negative, 1
	for i, code := range data.Codes() {
		y[i] = classes[code].Value
	}
	return &model.Data{Dataset: &dataset.Dataset{Rows: &dataset.Rows{X: data.X, Response: dataset.Response{Y: y}}, Schema: data.Schema}, Loss: data.Loss, Classes: classes}
}

// take copies some rows, in rising order. A row may be listed more than once.
func take(data *model.Data, rows []int) *model.Data {
	rows = slices.Sorted(slices.Values(rows))
	places, y := make([][]int32, data.RowCount()), make([]float64, len(rows))
	for place, i := range rows {
		places[i], y[place] = append(places[i], int32(place)), data.Y[i]
	}
	columns := make([]design.Column, data.FeatureCount())
	for j := range columns {
		from, to := design.ColumnOf(data.X, j), &columns[j]
		if from.Dense() {
			to.Values = mapped(rows, func(i int) float64 { return from.Values[i] })
		}
		for k, i := range from.Index {
			for _, place := range places[i] {
				to.Index, to.Values = append(to.Index, place), append(to.Values, from.Values[k])
			}
		}
	}
	set := &dataset.Dataset{Rows: &dataset.Rows{X: design.NewMatrix(len(rows), columns), Response: dataset.Response{Y: y}}, Schema: data.Schema}
	return &model.Data{Dataset: set, Loss: data.Loss, Classes: data.Classes}
}

// shares is the sizes of three parts of a data set.
type shares [3]int

// of scales the sizes to another number of rows. The last part takes the remainder.
func (s shares) of(rows int) shares {
	total := s[0] + s[1] + s[2]
	first, second := (rows*s[0]+total/2)/total, (rows*s[1]+total/2)/total
	return shares{first, second, rows - first - second}
}

func (s shares) String() string { return fmt.Sprintf("%d, %d and %d rows", s[0], s[1], s[2]) }

// deal cuts the front of a list of rows into the parts.
func (s shares) deal(rows []int) [3][]int {
	return [3][]int{rows[:s[0]], rows[s[0]:][:s[1]], rows[s[0]+s[1]:][:s[2]]}
}

// split is rows to fit on, to choose on and to score on.
type split struct{ train, validation, test *model.Data }

func randomSplit(data *model.Data, sizes shares, seed uint64) split {
	parts := sizes.deal(simulate.Random(seed).Perm(data.RowCount()))
	return split{take(data, parts[0]), take(data, parts[1]), take(data, parts[2])}
}

// syntheticSplit draws the three parts from one model.
func syntheticSplit(ctx context.Context, spec simulate.Spec, sizes shares) (split, []float64, error) {
	spec.Rows = sizes[0] + sizes[1] + sizes[2]
	data, truth, err := synthetic(ctx, spec)
	if err != nil {
		return split{}, nil, err
	}
	return randomSplit(data, sizes, spec.Seed), truth, nil
}

// majority is the accuracy, in per cent, of always naming the commoner class of
// the training rows.
func (s split) majority() float64 {
	positive := func(d *model.Data) float64 {
		return 100 * float64(len(where(d.Y, func(y float64) bool { return y == d.Classes[1].Value }))) / float64(len(d.Y))
	}
	if positive(s.train) > 50 {
		return positive(s.test)
	}
	return 100 - positive(s.test)
}
