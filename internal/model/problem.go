package model

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/algos"
	"owlreg/internal/design"
	"owlreg/internal/design/gram"
	"owlreg/internal/kernel"
	"owlreg/internal/loss"
	"owlreg/internal/penalty"
)

// A solver finds these abilities by type assertion. Without this, renaming a method would silently lose one.
var (
	_ algos.Sketched     = (*loss.Profile)(nil)
	_ algos.NonQuadratic = loss.GLM{}
)

// Problem is some rows of a data set, prepared for fitting. It belongs to one
// goroutine.
type Problem struct {
	data   *Data
	source source
	loss   interface {
		algos.Screened
		// Free has, for each of classes, the intercept and the unpenalised coefficients.
		Free(features []int, beta []float64) []float64
		// LossAt is the loss at given free parameters and coefficients.
		LossAt(free []float64, features []int, beta []float64) float64
	}
	penalized, unpenalized columns
	// classes lists the linear predictors that are fitted: those of the responses, or of the classes that
	// occur in these rows.
	classes   []int
	redundant []int
	separated bool
	// interceptLoss is the loss of the intercept and the offset alone, if there are unpenalised columns.
	interceptLoss float64
	// magnification is the most by which orthonormalising magnifies the rounding error of a column, or 0 if no feature
	// group is orthonormalised.
	magnification float64
	converter     design.Converter
	// variants has the other forms of the same problem, made when first needed.
	variants map[variant]*Problem
}

// source is what a Problem is made from.
type source struct {
	// moments, if not nil, sums up the rows, and is used in their place.
	moments *design.Moments
	// rows returns the matrix and the rows' weights. It is nil if they were streamed.
	rows    func() (design.Storage, []float64)
	prep    design.Preparation
	threads int
}

// columns lists some of the data's features, with their scaling.
type columns struct {
	features []int
	design.Units
}

var errNoWeight = errors.New("all the rows of positive weight lie in one fold")

// Prepare takes a sample of the rows, which says how many times each one counts. A row that
// counts 0 times does not affect the Problem. A nil sample is all the rows, and is the only
// one that streamed rows allow. All the rows, but not a sample, are refused if they are Separated.
func Prepare(ctx context.Context, data *Data, sample []float64, prep design.Preparation, threads int) (*Problem, error) {
	switch {
	case data.Sums != nil && sample != nil:
		return nil, errors.New("the rows were streamed, so they cannot be chosen from")
	case data.Sums != nil:
		return FromMoments(data, data.Sums.Whole(), nil, prep, threads)
	case sample != nil:
		return PrepareImputed(ctx, data, data.ImputedFrom(sample), sample, prep, threads)
	}
	p, err := PrepareImputed(ctx, data, data.X, nil, prep, threads)
	if err == nil && p.separated {
		return nil, p.ErrSeparated()
	}
	return p, err
}

// PrepareImputed is like Prepare, for a caller that already has x = data.ImputedFrom(sample).
func PrepareImputed(ctx context.Context, data *Data, x design.Storage, sample []float64, prep design.Preparation, threads int) (*Problem, error) {
	weights := data.weightsOf(sample)
	if sample != nil && slices.Max(weights) == 0 {
		return nil, errNoWeight
	}
	from := source{rows: func() (design.Storage, []float64) { return x, weights }, prep: prep, threads: threads}
	if data.Tall(prep) {
		moments, err := design.PartMoments(ctx, x, data.LessOffset(), weights, nil, 1, threads)
		if err != nil {
			return nil, err
		}
		from.moments = moments[0]
	}
	return from.prepare(data)
}

// FromMoments is like Prepare, for rows that are given by their sums of products. If the rows themselves
// are kept, sample says which they are, in case the sums turn out to be too rounded. A nil sample is all of
// them.
func FromMoments(data *Data, moments *design.Moments, sample func() []float64, prep design.Preparation, threads int) (*Problem, error) {
	from := source{moments: moments, prep: prep, threads: threads}
	if data.Sums == nil {
		from.rows = func() (design.Storage, []float64) {
			if sample == nil {
				return data.X, data.Weights
			}
			return data.X, data.weightsOf(sample())
		}
	}
	return from.prepare(data)
}

// weightsOf returns the rows' weights in a sample.
func (d *Data) weightsOf(sample []float64) []float64 {
	if sample == nil {
		return d.Weights
	}
	weights := slices.Clone(sample)
	if d.Weights != nil {
		floats.Mul(weights, d.Weights)
	}
	return weights
}

// ImputedFrom returns the features with their missing cells filled by the means of a sample.
func (d *Data) ImputedFrom(sample []float64) design.Storage {
	drawn := make([]bool, len(sample))
	for i, count := range sample {
		drawn[i] = count > 0
	}
	return d.Imputed(drawn)
}

func (s source) prepare(data *Data) (*Problem, error) {
	p := newProblem(data)
	p.source = s
	prepare := p.prepareRows
	if s.moments != nil {
		prepare = p.prepareSums
	}
	err := prepare()
	if p.adoptBases(); err == nil && s.moments != nil && s.rows != nil && p.magnification > mostMagnification {
		s.moments = nil
		return s.prepare(data)
	}
	return p, err
}

func (p *Problem) prepareSums() error {
	if p.source.moments.Weight() == 0 {
		return errNoWeight
	}
	sums, err := gram.New(p.source.moments, p.source.prep)
	if err != nil {
		return p.nameColumn(err, nil)
	}
	if p.data.Unpenalized != nil {
		p.interceptLoss = sums.EvaluateOn(nil, nil, nil)
		p.unpenalized.Units, p.redundant = sums.Eliminate(p.data.Unpenalized)
	}
	p.loss, p.penalized.Units = sums, sums.Units()
	return nil
}

func (p *Problem) prepareRows() error {
	data, prep, threads := p.data, p.source.prep, p.source.threads
	x, weights := p.source.rows()
	z, err := p.scale(&p.penalized, x, weights, prep, threads)
	if err != nil {
		return err
	}
	rows := loss.Data{Y: p.encode(weights), Responses: data.Responses, Times: data.Times, Offset: data.Offset, NoIntercept: prep.NoIntercept}
	rows.Classes = len(p.classes)
	if data.Unpenalized != nil {
		if plain, err := loss.New(data.Loss, z, rows); err == nil { // Its faults are those of the whole model too.
			p.interceptLoss = plain.EvaluateOn(nil, nil, nil)
		}
		prep.Grouping = nil
		if rows.Unpenalized, err = p.scale(&p.unpenalized, x, weights, prep, threads); err != nil {
			return err
		}
	}
	fitted, err := loss.New(data.Loss, z, rows)
	if errors.Is(err, loss.ErrNoStart) && rows.Unpenalized != nil {
		return fmt.Errorf("%w, as happens when the unpenalised columns predict some rows perfectly, by a narrow margin: penalise or drop the column responsible", err)
	}
	if err != nil {
		return p.nameColumn(err, nil)
	}
	p.loss, p.redundant, p.separated = fitted, fitted.Redundant(), fitted.Separated()
	if !data.Loss.Quadratic {
		p.loss = loss.GLM{Profile: fitted}
	}
	return nil
}

// Size returns the number of rows of positive weight, and their total weight.
func (p *Problem) Size() (rows int, weight float64) { return p.penalized.Rows, p.penalized.Weight }

// Separated reports whether the unpenalised columns predict some of these rows perfectly.
// Large coefficients then stand in for infinite ones.
func (p *Problem) Separated() bool { return p.separated }

// Tall reports whether the data is best fitted from its design.Moments, with
// LessOffset as the response.
func (d *Data) Tall(prep design.Preparation) bool {
	return d.Loss.Quadratic && d.Predictors() == 1 && d.Unpenalized == nil && design.Tall(d.X, prep)
}

// LessOffset returns the response minus the offset.
func (d *Data) LessOffset() []float64 {
	if d.Offset == nil {
		return d.Y
	}
	y := slices.Clone(d.Y)
	kernel.Axpy(y, -1, d.Offset)
	return y
}

func newProblem(data *Data) *Problem {
	p := &Problem{data: data, classes: design.Indices(max(len(data.Schema.Responses), 1)), unpenalized: columns{features: data.Unpenalized}}
	p.penalized.features = make([]int, 0, data.FeatureCount())
	for j, free := 0, data.Unpenalized; j < data.FeatureCount(); j++ {
		if len(free) > 0 && free[0] == j {
			free = free[1:]
		} else {
			p.penalized.features = append(p.penalized.features, j)
		}
	}
	return p
}

// scale prepares some columns of x, and records their units.
func (p *Problem) scale(c *columns, x design.Storage, weights []float64, prep design.Preparation, threads int) (*design.Scaled, error) {
	if _, all := x.Dims(); len(c.features) < all {
		x, prep.Grouping = x.Select(c.features), prep.Grouping.Select(c.features)
	}
	z, err := design.NewScaled(x, weights, prep, threads)
	if err != nil {
		return nil, p.nameColumn(err, c.features)
	}
	c.Units = z.Units()
	return z, nil
}

// encode returns the response as the loss takes it, and sets classes.
func (p *Problem) encode(weights []float64) []float64 {
	if !p.data.Loss.Classifies() {
		return p.data.Y
	}
	codes, y := p.data.Codes(), make([]float64, len(p.data.Y))
	fitted := []int{0, 1}
	if p.data.Loss.PerClass {
		occurs := make([]bool, len(p.data.Classes))
		for i, code := range codes {
			occurs[code] = occurs[code] || weights == nil || weights[i] > 0
		}
		p.classes = nil
		for class, ok := range occurs {
			if ok {
				p.classes = append(p.classes, class)
			}
		}
		fitted = p.classes
	}
	for i, code := range codes {
		y[i] = float64(max(slices.Index(fitted, code), 0)) // a class that is not fitted has no weight
	}
	return y
}

// nameColumn names the column of a RangeError or a SizeError, which is one of features or, if that
// is nil, of all.
func (p *Problem) nameColumn(err error, features []int) error {
	var j int
	if outOfRange, ok := errors.AsType[*design.RangeError](err); ok {
		j = outOfRange.Column
	} else if tooLarge, ok := errors.AsType[*design.SizeError](err); ok {
		j = tooLarge.Column
	} else {
		return err
	}
	name := p.data.Schema.Target
	if fault, ok := errors.AsType[*loss.ResponseError](err); ok && fault.Place > 0 {
		name = p.data.Schema.Responses[fault.Place]
	}
	if j != design.Response {
		if features != nil {
			j = features[j]
		}
		name = p.data.Schema.Name(j)
	}
	return fmt.Errorf("column %q: %w", name, err)
}

// Constant lists the features whose coefficient is 0 under a penalty because they have one
// value in every row, which the intercept fits or which is zero.
func (p *Problem) Constant(spec penalty.Spec) (features []int) {
	all := []columns{p.unpenalized, p.penalized}
	if spec.NeedsEveryCoefficient() {
		all = all[:1] // an orbit gives every column a share
	}
	for _, c := range all {
		for k, factor := range c.Standard().Factor {
			if factor == 0 {
				features = append(features, c.features[k])
			}
		}
	}
	slices.Sort(features)
	return features
}

// Redundant lists the unpenalised features that the intercept and the earlier
// ones span, constant ones aside.
func (p *Problem) Redundant() (features []int) {
	for _, k := range p.redundant {
		if p.unpenalized.Factor[k] != 0 {
			features = append(features, p.unpenalized.features[k])
		}
	}
	return features
}
