package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/memory"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// Class is a value of a categorical response.
type Class struct {
	// Label is the user's own name for it.
	Label string `json:"label"`
	// Value is its number in the data or, if the response is text, its rank.
	Value float64 `json:"value"`
}

// Classes are sorted by value. Of two, the last is positive.
type Classes []Class

// Index finds the class of a response's value.
func (c Classes) Index(y float64) (int, bool) {
	return slices.BinarySearchFunc(c, y, func(class Class, y float64) int { return cmp.Compare(class.Value, y) })
}

// Labels lists the classes' labels.
func (c Classes) Labels() (labels []string) {
	for _, class := range c {
		labels = append(labels, class.Label)
	}
	return labels
}

// Data is a data set whose response suits a loss.
type Data struct {
	*dataset.Dataset
	Loss *loss.Family
	// Classes has the values of the response if the loss classifies, or if the squared loss is fitted to a
	// response with two values. Otherwise it is nil.
	Classes Classes
	// BasisBytes is the memory that each Problem takes for the bases of its orthonormalised feature groups.
	BasisBytes float64
}

const (
	maxClasses = 200
	// maxFree bounds the intercepts and unpenalised coefficients, which are solved
	// for by Newton's method in every evaluation.
	maxFree = 2000
)

// NewData checks a response against a loss. If the loss is nil it picks one.
func NewData(set *dataset.Dataset, family *loss.Family, log wording.Logger) (*Data, error) {
	d, target, text := &Data{Dataset: set, Loss: family}, set.Schema.Target, set.Schema.Classes != nil
	if err := CheckEventLoss(family, set.Schema.Censoring != nil); err != nil {
		return nil, err
	}
	if set.Schema.Responses != nil {
		d.Loss = loss.Squared
		if err := checkResponses(set, family, log); err != nil {
			return nil, err
		}
		return d, d.checkSize()
	}
	classes := findClasses(set)
	switch {
	case set.Schema.Censoring != nil:
		d.Loss, classes = cmp.Or(family, loss.Cox), nil
	case family == loss.Logistic && isProportion(set, classes):
		d.Loss, classes = loss.Proportions, nil
		d.noteProportions(log)
	case family == nil && (set.Schema.CaseControl || set.IsBinary && len(classes) == 2):
		d.Loss, family = loss.Logistic, loss.Logistic
	case family == nil:
		d.Loss = defaultLoss(text, len(classes))
		if text {
			log.Note(fmt.Sprintf("the response %q is text, so the loss is %s", target, d.Loss))
		}
	}
	if family == nil {
		adviseOnLoss(set, classes, log)
	}
	switch kind := d.Loss.Response; {
	case text && (kind == loss.Count || kind == loss.Number && len(classes) != 2):
		return nil, usage.Errorf("the response %q is text, and the %s loss needs numbers: leave out --loss, or choose another --target", target, d.Loss)
	case kind == loss.Time:
		if err := d.sortTimes(log); err != nil {
			return nil, err
		}
	case d.Loss.Classifies() && classes == nil:
		return nil, usage.Errorf("the response %q has over %d values, too many to be classes: choose another --loss or --target", target, maxClasses)
	case d.Loss.Classifies() && len(classes) == 1:
		return nil, fmt.Errorf("the response %q is %s in every row, so there is nothing to tell apart", target, classes[0].Label)
	case kind == loss.TwoClasses && len(classes) > 2:
		return nil, usage.Errorf("the response %q has %d values, and the %s loss needs two: use --loss multinomial or, for successes in trials, give their proportion, with the trials as --row-weights",
			target, len(classes), d.Loss)
	case set.Sums != nil && !d.Loss.Quadratic:
		return nil, fmt.Errorf("the response %q turned out to be text after its rows were streamed, and the %s loss needs them: name the --loss", target, d.Loss)
	case d.Loss.PerClass && set.Offset != nil:
		return nil, usage.Errorf("--offset has no meaning for the %s loss: it would move every class alike", d.Loss)
	case kind == loss.Count:
		if i := slices.IndexFunc(set.Y, func(y float64) bool { return y < 0 }); i >= 0 {
			return nil, fmt.Errorf("the response %q is %v in row %d, and the %s loss needs counts, which are never negative", target, set.Y[i], i+1, d.Loss)
		}
	case kind == loss.TwoClasses:
		d.Classes = classes
		log.Note(fmt.Sprintf("the positive class is %q, against %q; choose the other with --positive", classes[1].Label, classes[0].Label))
	case kind == loss.AnyClasses || len(classes) == 2:
		d.Classes = classes
		if text && kind == loss.Number {
			log.Note(fmt.Sprintf("the response is 0 for %q and 1 for %q", classes[0].Label, classes[1].Label))
		}
	}
	return d, d.checkSize()
}

// checkSize refuses data that leaves nothing to penalise, or that is too large to fit.
func (d *Data) checkSize() error {
	switch free := d.Predictors() * (1 + len(d.Unpenalized)); {
	case d.PenalizedCount() == 0:
		return usage.Errorf("--unpenalized leaves no feature to penalise: for a fit with no penalty, use --alpha 0")
	case free > maxFree && d.Unpenalized == nil:
		return usage.Errorf("--target names %d responses, and the limit is %d", free, maxFree)
	case free > maxFree:
		return usage.Errorf("--unpenalized makes %d free parameters, and the limit is %d", free, maxFree)
	}
	return d.CheckRoom(1)
}

// defaultLoss picks the loss for a response, given how many values it has and whether they are text.
func defaultLoss(text bool, values int) *loss.Family {
	switch {
	case !text:
		return loss.Squared
	case values == 2:
		return loss.Logistic
	}
	return loss.Multinomial
}

// responseValues returns the response of each row or, if the rows were streamed, its first distinct values.
func responseValues(set *dataset.Dataset) []float64 {
	if set.Sums != nil {
		return set.Sums.Responses
	}
	return set.Y
}

// findClasses returns the response's values, or nil if there are too many.
func findClasses(set *dataset.Dataset) (classes Classes) {
	for _, y := range responseValues(set) {
		if at, found := classes.Index(y); !found {
			if len(classes) == maxClasses {
				return nil
			}
			class := Class{strconv.FormatFloat(y+0, 'f', -1, 64), y + 0} // the sum turns −0 into 0
			if set.Schema.Classes != nil {
				class.Label = set.Schema.Classes[int(y)]
			}
			classes = slices.Insert(classes, at, class)
		}
	}
	return classes
}

// MeasureSpread records in a schema of the data's features, which are listed, the standard deviation of each numeric
// one. Variants have their frequencies instead.
func (d *Data) MeasureSpread(schema *dataset.Schema, features []int) {
	var whole *design.Moments
	if d.Sums != nil {
		whole = d.Sums.Whole()
	}
	for k, j := range features {
		feature, variance := &schema.Features[k], 0.0
		switch {
		case feature.Level != "" || feature.Alleles != nil || schema.Sparse:
		case whole != nil:
			variance = whole.Variance(j)
		default:
			column := design.ColumnOf(d.X, j)
			variance = stat.PopVariance(column.AppendRows(nil, 0, d.RowCount()), d.Weights)
		}
		if variance > 0 && !math.IsInf(variance, 0) {
			feature.SD = math.Sqrt(variance)
		}
	}
}

// Predictors is the number of linear predictors.
func (d *Data) Predictors() int {
	if d.Loss.PerClass {
		return len(d.Classes)
	}
	return max(len(d.Schema.Responses), 1)
}

// PenalizedCount is the number of coefficients under the penalty.
func (d *Data) PenalizedCount() int { return d.Predictors() * (d.FeatureCount() - len(d.Unpenalized)) }

// Workspace is about how many bytes one Problem and its Fitter take: a sketch of
// the matrix, and vectors of coefficients and of rows. For streamed rows it is
// their Gram matrix.
func (d *Data) Workspace() float64 {
	if d.Sums != nil {
		return design.GramBytes(d.FeatureCount() + len(d.Sums.StandIns))
	}
	sketched, spans := d.X.Entries(), 0.0
	if _, packed := d.X.(design.PackedStorage); packed {
		sketched, spans = 0, memory.PerValue*design.SpanSize*float64(d.Predictors())*float64(d.FeatureCount()+d.RowCount())
	}
	return d.BasisBytes + spans + memory.Workspace(sketched, d.RowCount(), d.FeatureCount(), d.Predictors(), d.Loss.RowBytes)
}

// MappedBytes is the size of the packed genotypes, which MatrixBytes leaves out. It is 0 for other data.
func (d *Data) MappedBytes() float64 {
	if d.Sums != nil {
		return 0
	}
	if _, packed := d.X.(design.PackedStorage); packed {
		return float64(d.X.Entries()) / 4
	}
	return 0
}

// CheckRoom returns an error if the rows and so many Problems do not fit in memory.
// Sums were checked as they grew.
func (d *Data) CheckRoom(problems int) error {
	if d.Sums != nil {
		return nil
	}
	return d.CheckMemory(d.MatrixBytes() + float64(problems)*d.Workspace())
}

// Weight returns the weight of row i.
func (d *Data) Weight(i int) float64 {
	if d.Weights == nil {
		return 1
	}
	return d.Weights[i]
}

// Codes returns, for each row, the index of its class in Classes.
func (d *Data) Codes() []int {
	codes := make([]int, len(d.Y))
	for i, y := range d.Y {
		codes[i], _ = d.Classes.Index(y)
	}
	return codes
}

// HasOrderedFeatures reports whether the penalised features lie in a meaningful order, as the wavelengths of a spectrum
// do. They then mostly resemble their neighbours, far more than they do distant features, or almost wholly.
func (d *Data) HasOrderedFeatures() bool {
	const pairs = 200
	count, rows := d.FeatureCount(), min(d.RowCount(), 10_000)
	correlation := func(j, k int) float64 {
		return stat.Correlation(d.X.Decode(make([]float64, rows), j, 0, rows), d.X.Decode(make([]float64, rows), k, 0, rows), nil)
	}
	if d.Sums != nil {
		whole := d.Sums.Whole()
		correlation = func(j, k int) float64 {
			return whole.Product(j, k) / math.Sqrt(whole.Product(j, j)*whole.Product(k, k))
		}
	}
	alike, tried := 0, 0
	for j := 0; j+1 < count; j, tried = j+1+count/pairs, tried+1 {
		if near := correlation(j, j+1); near > 0.99 || near > 0.7 && 1-near < (1-correlation(j, (j+count/2)%count))/2 {
			alike++
		}
	}
	return 2*alike > tried
}
