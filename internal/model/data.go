package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"owlreg/internal/dataio"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/usage"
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
	*dataio.Dataset
	Loss loss.Name
	// Classes is set if the loss classifies, or is Squared on a two-valued response.
	Classes Classes
}

const (
	maxClasses = 200
	// maxFree bounds the intercepts and unpenalised coefficients, which are solved
	// for by Newton's method in every evaluation.
	maxFree = 2000
)

// NewData checks a response against a loss. If none is named it picks one.
func NewData(set *dataio.Dataset, name loss.Name, log dataio.Logger) (*Data, error) {
	d, target, text := &Data{Dataset: set, Loss: name}, set.Schema.Target, set.Schema.Classes != nil
	classes := findClasses(set)
	if name == "" {
		if d.Loss = loss.Squared; text {
			if d.Loss = loss.Logistic; len(classes) != 2 {
				d.Loss = loss.Multinomial
			}
			log.Note(fmt.Sprintf("the response %q is text, so the loss is %s", target, d.Loss))
		}
	}
	switch {
	case text && (d.Loss == loss.Poisson || d.Loss == loss.Squared && len(classes) != 2):
		return nil, usage.Errorf("the response %q is text, and the %s loss needs numbers: leave out --loss, or choose another --target", target, d.Loss)
	case d.Loss.Classifies() && classes == nil:
		return nil, usage.Errorf("the response %q has over %d values, too many to be classes: choose another --loss or --target", target, maxClasses)
	case d.Loss.Classifies() && len(classes) == 1:
		return nil, fmt.Errorf("the response %q is %s in every row, so there is nothing to tell apart", target, classes[0].Label)
	case d.Loss == loss.Logistic && len(classes) > 2:
		return nil, usage.Errorf("the response %q has %d values, and the logistic loss needs two: use --loss multinomial", target, len(classes))
	case d.Loss == loss.Multinomial && set.Offset != nil:
		return nil, usage.Errorf("--offset has no meaning for the multinomial loss: it would move every class alike")
	case d.Loss == loss.Poisson:
		if i := slices.IndexFunc(set.Y, func(y float64) bool { return y < 0 }); i >= 0 {
			return nil, fmt.Errorf("the response %q is %v in row %d, and the poisson loss needs counts, which are never negative", target, set.Y[i], i+1)
		}
	case d.Loss == loss.Logistic:
		d.Classes = classes
		log.Note(fmt.Sprintf("the positive class is %q, against %q", classes[1].Label, classes[0].Label))
	case d.Loss == loss.Multinomial || len(classes) == 2:
		if d.Classes = classes; text && d.Loss == loss.Squared {
			log.Note(fmt.Sprintf("the response is 0 for %q and 1 for %q", classes[0].Label, classes[1].Label))
		}
	}
	if doubt := d.offsetDoubt(); doubt != "" {
		log.Warn(doubt)
	}
	switch free := d.Predictors() * (1 + len(set.Unpenalized)); {
	case d.Penalized() == 0:
		return nil, usage.Errorf("--unpenalized leaves no feature to penalise: for a fit with no penalty, use --alpha 0")
	case free > maxFree:
		return nil, usage.Errorf("--unpenalized makes %d free parameters, and the limit is %d", free, maxFree)
	}
	if err := d.CheckRoom(1); err != nil {
		return nil, err
	}
	if set.Sums != nil && d.Loss != loss.Squared {
		return nil, fmt.Errorf("the response %q turned out to be text after its rows were streamed, and the %s loss needs them: name the --loss", target, d.Loss)
	}
	return d, nil
}

// offsetDoubt says why the offset seems not to be on the scale of the linear predictor, or
// returns "". An exposure that is right rarely varies by a factor of e²⁰.
func (d *Data) offsetDoubt() string {
	if d.Offset == nil || d.Loss == loss.Squared {
		return ""
	}
	low, high := math.Inf(1), math.Inf(-1)
	for i, x := range d.Offset {
		if d.Weight(i) > 0 {
			low, high = min(low, x), max(high, x)
		}
	}
	if high-low <= 20 && max(high, -low) <= 100 {
		return ""
	}
	scale := "a logarithm: give the log of an exposure"
	if d.Loss == loss.Logistic {
		scale = "log-odds: give log(p/(1 - p)) for a probability p"
	}
	return fmt.Sprintf("the offset %q runs from %.6g to %.6g, but the %s loss takes it as %s", d.Schema.Offset, low, high, d.Loss, scale)
}

// findClasses returns the response's values, or nil if there are too many.
func findClasses(set *dataio.Dataset) (classes Classes) {
	values := set.Y
	if set.Sums != nil {
		values = set.Sums.Responses
	}
	for _, y := range values {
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

// Predictors is the number of linear predictors.
func (d *Data) Predictors() int {
	if d.Loss == loss.Multinomial {
		return len(d.Classes)
	}
	return 1
}

// Penalized is the number of coefficients under the penalty.
func (d *Data) Penalized() int { return d.Predictors() * (len(d.X.Columns) - len(d.Unpenalized)) }

// Workspace is about how many bytes one Problem and its Fitter take: a sketch of
// the matrix, and vectors of coefficients and of rows. For streamed rows it is
// their Gram matrix.
func (d *Data) Workspace() float64 {
	if d.Sums != nil {
		return design.GramBytes(len(d.X.Columns) + len(d.Sums.Gaps))
	}
	perRow := 130.0
	switch d.Loss {
	case loss.Squared:
		perRow = 80
	case loss.Multinomial:
		perRow = 220
	default:
	}
	return 2.7*float64(d.X.Entries()) + float64(d.Predictors())*(130*float64(len(d.X.Columns))+perRow*float64(d.X.Rows))
}

// CheckRoom returns an error if the rows and so many Problems do not fit in memory.
// Sums were checked as they grew.
func (d *Data) CheckRoom(problems int) error {
	if d.Sums != nil {
		return nil
	}
	return d.CheckMemory(8*float64(d.X.Entries()) + float64(problems)*d.Workspace())
}

// Weight is that of row i.
func (d *Data) Weight(i int) float64 {
	if d.Weights == nil {
		return 1
	}
	return d.Weights[i]
}

// Codes has each row's place in Classes.
func (d *Data) Codes() []int {
	codes := make([]int, len(d.Y))
	for i, y := range d.Y {
		codes[i], _ = d.Classes.Index(y)
	}
	return codes
}
