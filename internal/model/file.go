package model

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"owlreg/internal/dataio"
	"owlreg/internal/design"
	"owlreg/internal/penalty"
)

const (
	fileFormat = "owlreg-model"
	// fileVersion rises whenever an older owlreg could misread a file. Every
	// version that was released stays readable.
	fileVersion = 1
	// maxFileSize is above the size of a model with ten million terms.
	maxFileSize = 1 << 31
)

// File is a saved model: what prediction needs, and the settings that made it.
type File struct {
	Format   string        `json:"format"`
	Version  int           `json:"version"`
	Settings SavedSettings `json:"settings"`
	Training Training      `json:"training"`
	// Input has one feature for each of Terms, in the same order.
	Input     dataio.Schema `json:"input"`
	Intercept *float64      `json:"intercept"`
	Terms     []NamedTerm   `json:"terms"`
}

// SavedSettings are the settings of a fit, under the names of their flags.
type SavedSettings struct {
	Penalty   penalty.Spec   `json:"penalty"`
	Mode      penalty.Mode   `json:"mode"`
	Alpha     *float64       `json:"alpha,omitempty"`
	Radius    *float64       `json:"radius,omitempty"`
	Loss      Loss           `json:"loss"`
	LossScale LossScale      `json:"loss_scale"`
	Scale     design.Scaling `json:"scale"`
	Intercept bool           `json:"intercept"`
	Solver    string         `json:"solver"`
	Tolerance float64        `json:"tol"`
}

// Training describes how the fit ended.
type Training struct {
	Rows       int      `json:"rows"`
	Features   int      `json:"features"`
	Objective  float64  `json:"objective"`
	Gap        *float64 `json:"gap"`
	Converged  bool     `json:"converged"`
	Iterations int      `json:"iterations"`
}

// NamedTerm is a Term under its feature's name.
type NamedTerm struct {
	Name        string  `json:"name"`
	Coefficient float64 `json:"coefficient"`
	Cluster     int     `json:"cluster"`
}

// NamedTerms names the terms of a fit to data with this schema. With zeros set,
// it includes the other features too, in cluster 0.
func (f *Fit) NamedTerms(schema dataio.Schema, zeros bool) []NamedTerm {
	out := make([]NamedTerm, 0, len(f.Terms))
	pad := func(upTo int) {
		for zeros && len(out) < upTo {
			out = append(out, NamedTerm{Name: schema.Name(len(out))})
		}
	}
	for _, term := range f.Terms {
		pad(term.Feature)
		out = append(out, NamedTerm{schema.Name(term.Feature), term.Coefficient, term.Cluster})
	}
	pad(f.Features)
	return out
}

// Strengths returns the strength under the name that a mode gives it.
func Strengths(mode penalty.Mode, strength float64) (alpha, radius *float64) {
	if mode == penalty.Ivanov {
		return nil, &strength
	}
	return &strength, nil
}

// NewFile returns the saved form of a fit to data with this schema.
func NewFile(fit *Fit, schema dataio.Schema) *File {
	features := make([]int, len(fit.Terms))
	for k, term := range fit.Terms {
		features[k] = term.Feature
	}
	s := fit.Settings
	alpha, radius := Strengths(s.Mode, fit.Strength)
	return &File{
		Format: fileFormat, Version: fileVersion,
		Settings: SavedSettings{
			Penalty: s.Penalty, Mode: s.Mode, Alpha: alpha, Radius: radius, Loss: s.Loss, LossScale: s.LossScale,
			Scale: s.Preparation.Scaling, Intercept: !s.Preparation.NoIntercept,
			Solver: s.Method.Name, Tolerance: s.Limits.Tolerance,
		},
		Training: Training{fit.Rows, fit.Features, fit.Objective, fit.Gap.Duality(), fit.Converged(), fit.Iterations},
		Input:    schema.Restrict(features), Intercept: &fit.Intercept, Terms: fit.NamedTerms(schema, false),
	}
}

// ReadFile reads and checks a saved model.
func ReadFile(r io.Reader) (*File, error) {
	text, err := readObject(r)
	if err != nil {
		return nil, err
	}
	var head struct {
		Format  string `json:"format"`
		Version int    `json:"version"`
		Terms   []struct {
			Coefficient *float64 `json:"coefficient"`
		} `json:"terms"`
	}
	err = json.Unmarshal(text, &head)
	switch _, syntax := errors.AsType[*json.SyntaxError](err); {
	case syntax:
		return nil, fmt.Errorf("the model file is damaged or cut short: %w", err)
	case head.Format != fileFormat:
		return nil, errNotModel
	case head.Version > fileVersion:
		return nil, fmt.Errorf("the model file has format version %d, and this owlreg reads up to version %d: use a newer owlreg", head.Version, fileVersion)
	}
	file := new(File)
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(file); err == nil {
		err = file.check()
	}
	for k, term := range head.Terms {
		if err == nil && term.Coefficient == nil {
			err = fmt.Errorf("term %d has no coefficient", k+1)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("the model file is damaged: %w", err)
	}
	return file, nil
}

var errNotModel = errors.New("this is not a model file: give the file that `owlreg fit -o` or `owlreg cv -o` saved, and then the data")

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
		return nil, errNotModel
	}
	return io.ReadAll(io.MultiReader(bytes.NewReader(start), io.LimitReader(r, maxFileSize)))
}

func (f *File) check() error {
	switch {
	case f.Version < 1:
		return errors.New("it has no version")
	case f.Settings.Loss != Squared:
		return fmt.Errorf("it has the unknown loss %q", f.Settings.Loss)
	case f.Intercept == nil || f.Terms == nil:
		return errors.New("it lacks the intercept or the terms")
	}
	if err := f.Input.Validate(); err != nil {
		return err
	}
	if f.Input.Len() != len(f.Terms) {
		return fmt.Errorf("it has %d terms for %d features", len(f.Terms), f.Input.Len())
	}
	for k, term := range f.Terms {
		if term.Name != f.Input.Name(k) {
			return fmt.Errorf("term %d is %q, but feature %d is %q", k+1, term.Name, k+1, f.Input.Name(k))
		}
	}
	return nil
}
