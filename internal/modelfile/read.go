package modelfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"owlreg/internal/dataset"
	"owlreg/internal/loss"
	"owlreg/internal/model"
)

// maxFileSize is above the size of a model with ten million terms.
const maxFileSize = 1 << 31

// Read reads and checks a saved model.
func Read(r io.Reader) (*File, error) {
	text, err := readObject(r)
	if err != nil {
		return nil, err
	}
	var head outline
	err = json.Unmarshal(text, &head)
	switch _, syntax := errors.AsType[*json.SyntaxError](err); {
	case syntax:
		return nil, fmt.Errorf("the model file is damaged or cut short: %w", err)
	case head.Format != fileFormat:
		return nil, ErrNotModel
	case head.Version > fileVersion:
		return nil, fmt.Errorf("the model file has format version %d, and this owlreg reads up to version %d: use a newer owlreg", head.Version, fileVersion)
	}
	file := new(File)
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(file)
	if err == nil {
		err = cmp.Or(head.check(), file.link(), file.checkValues(text))
	}
	if err != nil {
		return nil, fmt.Errorf("the model file is damaged: %w; restore it, or fit the model again", err)
	}
	return file, nil
}

// outline is the parts of a file that need a second look. In a File, a key that is absent
// or null cannot be told from one that is zero.
type outline struct {
	Format     string          `json:"format"`
	Version    int             `json:"version"`
	Input      json.RawMessage `json:"input"`
	Classes    json.RawMessage `json:"classes"`
	Hazard     json.RawMessage `json:"hazard"`
	Intercepts []*float64      `json:"intercepts"`
	Terms      []struct {
		Coefficient *float64 `json:"coefficient"`
	} `json:"terms"`
}

// check refuses a file that has lost a value on which predictions depend.
func (o outline) check() error {
	for k, term := range o.Terms {
		if term.Coefficient == nil {
			return fmt.Errorf("term %d has no coefficient", k+1)
		}
	}
	if k := slices.Index(o.Intercepts, nil); k >= 0 {
		return fmt.Errorf("intercept %d is null", k+1)
	}
	if o.Classes != nil {
		var classes []struct {
			Value *float64 `json:"value"`
		}
		if err := json.Unmarshal(o.Classes, &classes); err != nil || classes == nil {
			return errors.New("its classes are null")
		}
		for k, class := range classes {
			if class.Value == nil {
				return fmt.Errorf("class %d has no value", k+1)
			}
		}
	}
	if hasNull(o.Input) {
		return errors.New(`a value under "input" is null`)
	}
	if hasNull(o.Hazard) {
		return errors.New(`a value under "hazard" is null`)
	}
	var input struct {
		Span *struct {
			First *int `json:"first"`
		} `json:"span"`
	}
	if json.Unmarshal(o.Input, &input) == nil && input.Span != nil && input.Span.First == nil {
		return errors.New("the span of its columns has no first number")
	}
	return nil
}

// hasNull reports whether valid JSON has a null at any depth.
func hasNull(text json.RawMessage) bool {
	if !bytes.Contains(text, []byte("null")) {
		return false // Reading the tokens of a million features is slow.
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	for {
		token, err := decoder.Token()
		if err != nil || token == nil {
			return err == nil
		}
	}
}

// ErrNotModel is the error for a file of some other kind.
var ErrNotModel = errors.New("this is not a model file")

// readObject reads a JSON object, and gives up at once on a large file that is none.
func readObject(r io.Reader) ([]byte, error) {
	start, err := io.ReadAll(io.LimitReader(r, 4096))
	if err != nil {
		return nil, err
	}
	start = bytes.TrimLeft(start, "\ufeff \t\r\n")
	if len(start) == 0 {
		return nil, errors.New("the model file is empty")
	}
	if start[0] != '{' {
		return nil, ErrNotModel
	}
	return io.ReadAll(io.MultiReader(bytes.NewReader(start), io.LimitReader(r, maxFileSize)))
}

// link checks the file, and builds the model that it describes.
func (f *File) link() error {
	family := loss.Named(f.Settings.Loss).WithTies(f.Settings.Ties)
	if family == loss.Logistic && f.Settings.Proportions {
		family = loss.Proportions
	}
	switch {
	case f.Version < 1:
		return errors.New("it has no version")
	case family == nil:
		return fmt.Errorf("it has the unknown loss %q", f.Settings.Loss)
	case family.Ties != f.Settings.Ties || f.Settings.Proportions && family != loss.Proportions,
		family.Response != loss.Time && (f.Hazard != nil || f.Input.Censoring != nil):
		return fmt.Errorf("its ties, events, hazard or proportions do not suit the %s loss", family)
	case !f.Input.Sparse && f.Input.Missing == "":
		return errors.New(`"input" has neither "missing" nor "sparse"`)
	}
	if err := cmp.Or(f.Input.Validate(), f.checkLabels(), f.checkClasses(family)); err != nil {
		return err
	}
	if f.Input.Responses != nil && (!family.Quadratic || f.Classes != nil) {
		return fmt.Errorf("several responses do not suit its classes or the %s loss", family)
	}
	predictors, terms := []*Predictor{&f.Predictor}, len(f.Terms)
	if f.Empty != nil {
		predictors, terms = append(predictors, f.Empty), terms+len(f.Empty.Terms)
	}
	if f.Input.Len() > terms {
		return fmt.Errorf("it has %d terms for %d features", len(f.Terms), f.Input.Len())
	}
	features, isUsed := make(map[string]int, f.Input.Len()), make([]bool, f.Input.Len())
	for j := range f.Input.Len() {
		features[f.Input.Name(j)] = j
	}
	for _, p := range predictors {
		p.linear = model.Linear{Loss: family, Classes: f.Classes, Responses: f.Input.Responses, Intercepts: p.Intercepts}
		if err := p.link(f.Input.Censoring, features); err != nil {
			return err
		}
		for _, term := range p.linear.Terms {
			isUsed[term.Feature] = true
		}
	}
	if slices.Contains(isUsed, false) {
		return errors.New("a feature has no term")
	}
	f.describeVariants()
	return nil
}

// link completes the linear model, given the number of each feature.
func (p *Predictor) link(censoring *dataset.Censoring, features map[string]int) error {
	predictors := []string{""}
	switch {
	case p.linear.Predictors() != nil:
		predictors = p.linear.Predictors()
	case p.linear.Loss.Response == loss.Time:
		constant, err := p.linkHazard(censoring)
		if err != nil {
			return err
		}
		p.linear.Intercepts = []float64{constant}
	case p.Intercept != nil:
		p.linear.Intercepts = []float64{*p.Intercept}
	}
	if len(p.linear.Intercepts) != len(predictors) || p.Terms == nil {
		return errors.New("it lacks an intercept or the terms")
	}
	seen := map[model.Place]bool{}
	for k, term := range p.Terms {
		feature, known := features[term.Name]
		place := model.Place{Feature: feature, Predictor: slices.Index(predictors, term.Predictor())}
		if !known || place.Predictor < 0 || seen[place] {
			return fmt.Errorf("term %d, %q, is repeated, or of no feature, class or response", k+1, term.Name)
		}
		seen[place] = true
		p.linear.Terms = append(p.linear.Terms, model.Term{Feature: feature, Predictor: place.Predictor, Coefficient: term.Coefficient})
	}
	return nil
}

// checkLabels requires each class's label and value to agree. The value is the label's rank
// if the response is text, and otherwise the number that the label spells.
func (f *File) checkLabels() error {
	for k, class := range f.Classes {
		number, err := strconv.ParseFloat(class.Label, 64)
		switch text := f.Input.Classes != nil; {
		case class.Label == "":
			return fmt.Errorf("class %d has no label", k+1)
		case text && class.Value != float64(k):
			return fmt.Errorf("the class %q has the value %v, and not its rank, %d", class.Label, class.Value, k)
		case !text && (err != nil || number != class.Value):
			return fmt.Errorf(`the class %q has the value %v, and "input" does not list it as text`, class.Label, class.Value)
		}
	}
	return nil
}

func (f *File) checkClasses(family *loss.Family) error {
	count := len(f.Classes)
	fits := map[loss.Response]bool{
		loss.Number: count == 0 || count == 2, loss.TwoClasses: count == 2,
		loss.Count: count == 0, loss.Proportion: count == 0, loss.Time: count == 0,
		loss.AnyClasses: count >= 2 && f.Input.Offset == "",
	}[family.Response]
	for k, class := range f.Classes {
		fits = fits && (k == 0 || class.Value > f.Classes[k-1].Value)
	}
	if !fits || f.Input.Classes != nil && !slices.Equal(f.Input.Classes, f.Classes.Labels()) {
		return fmt.Errorf("its classes do not suit the %s loss and the response", family)
	}
	return nil
}
