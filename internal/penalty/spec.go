package penalty

import (
	"math"
	"slices"

	"owlreg/internal/norms"
	"owlreg/internal/usage"
)

// Sequence names a sequence of SLOPE weights.
type Sequence string

// These are the sequences: that of Benjamini and Hochberg, and its correction for Gaussian designs.
const (
	BH       Sequence = "bh"
	Gaussian Sequence = "gaussian"
)

// Spec is a penalty with its parameters. A parameter that is nil or empty was
// not given. Its JSON form is part of the model file.
type Spec struct {
	Name     string    `json:"name"`
	Q        *float64  `json:"q,omitempty"`
	Sequence Sequence  `json:"sequence,omitempty"`
	Lambda1  *float64  `json:"lambda1,omitempty"`
	Lambda2  *float64  `json:"lambda2,omitempty"`
	Weights  []float64 `json:"weights,omitempty"`
	K        *int      `json:"k,omitempty"`
	L1Ratio  *float64  `json:"l1_ratio,omitempty"`

	Orbit Symmetry `json:"orbit,omitempty"`
	// Seed is the vector whose orbit is taken. For a symmetry of matrices it is a matrix or its spectrum.
	Seed  []float64 `json:"orbit_seed,omitempty"`
	Shape Shape     `json:"shape,omitzero"`
	// Continuation reshapes the seed after each fit of a path. If there is no Seed, one
	// is drawn from RandomSeed.
	Continuation bool     `json:"continuation,omitempty"`
	Growth       *float64 `json:"growth,omitempty"`
	Inertia      *float64 `json:"inertia,omitempty"`
	RandomSeed   uint64   `json:"seed,omitempty"`
}

// Parameter is the name of a parameter's flag.
type Parameter string

// These are the parameters.
const (
	ParamQ        Parameter = "q"
	ParamSequence Parameter = "sequence"
	ParamLambda1  Parameter = "lambda1"
	ParamLambda2  Parameter = "lambda2"
	ParamWeights  Parameter = "weights"
	ParamK        Parameter = "k"
	ParamL1Ratio  Parameter = "l1-ratio"

	ParamOrbit        Parameter = "orbit"
	ParamSeed         Parameter = "orbit-seed"
	ParamShape        Parameter = "shape"
	ParamContinuation Parameter = "continuation"
	ParamGrowth       Parameter = "growth"
	ParamInertia      Parameter = "inertia"
)

// Setting is the value of a numeric parameter.
type Setting struct {
	Parameter Parameter
	Value     float64
}

// Numbers lists the numeric parameters that are set.
func (s Spec) Numbers() []Setting {
	var out []Setting
	add := func(parameter Parameter, value *float64) {
		if value != nil {
			out = append(out, Setting{parameter, *value})
		}
	}
	add(ParamQ, s.Q)
	add(ParamLambda1, s.Lambda1)
	add(ParamLambda2, s.Lambda2)
	if s.K != nil {
		add(ParamK, new(float64(*s.K)))
	}
	add(ParamL1Ratio, s.L1Ratio)
	add(ParamGrowth, s.Growth)
	add(ParamInertia, s.Inertia)
	return out
}

func (s Spec) given() []Parameter {
	var out []Parameter
	for _, number := range s.Numbers() {
		out = append(out, number.Parameter)
	}
	add := func(parameter Parameter, given bool) {
		if given {
			out = append(out, parameter)
		}
	}
	add(ParamSequence, s.Sequence != "")
	add(ParamWeights, s.Weights != nil)
	add(ParamOrbit, s.Orbit != "")
	add(ParamSeed, s.Seed != nil)
	add(ParamShape, s.Shape != Shape{})
	add(ParamContinuation, s.Continuation)
	return out
}

// Check returns an error if the penalty's parameters, or its use in a mode, are wrong whatever the data.
func (s Spec) Check(mode Mode) error {
	kind, ok := lookup(s.Name)
	if !ok {
		return usage.Errorf("there is no penalty %q: use %s", s.Name, usage.Or(Names()))
	}
	given := s.given()
	for _, parameter := range given {
		if !slices.Contains(kind.takes, parameter) {
			return usage.Errorf("--%s has no meaning for --penalty %s: it belongs to --penalty %s", parameter, s.Name, usage.Or(takers(parameter)))
		}
	}
	for _, parameter := range []Parameter{ParamWeights, ParamK, ParamOrbit} {
		if slices.Contains(kind.takes, parameter) && !slices.Contains(given, parameter) {
			return usage.Errorf("--penalty %s needs --%s", s.Name, parameter)
		}
	}
	if modes := s.Modes(); !slices.Contains(modes, mode) {
		return usage.Errorf("--penalty %s has no %s mode: use --%s", s.Name, mode, modes[0].Strength())
	}
	if s.Orbit != "" {
		if err := s.checkOrbit(); err != nil {
			return err
		}
	}
	return s.checkValues()
}

func (s Spec) checkValues() error {
	for _, number := range s.Numbers() {
		var want string
		x := number.Value
		switch p := number.Parameter; {
		case p == ParamQ && !(x >= 1e-100 && x < 1):
			want = "between 0 and 1"
		case p == ParamGrowth && !(x >= 1e-4 && x <= 100):
			want = "from 0.0001 to 100"
		case (p == ParamL1Ratio || p == ParamInertia) && !(x >= 0 && x <= 1):
			want = "from 0 to 1"
		case p == ParamK && x < 1:
			want = "at least 1"
		case !(x >= 0) || math.IsInf(x, 1):
			want = "0 or more"
		default:
			continue
		}
		return usage.Errorf("--%s is %v, but must be %s", number.Parameter, x, want)
	}
	if s.Weights != nil {
		if err := norms.CheckWeights(s.Weights); err != nil {
			return usage.Errorf("--weights: %w", err)
		}
	}
	return nil
}

// Resolve fills in the defaults of a checked Spec, and checks it against the
// number of features.
func (s Spec) Resolve(features int) (Spec, error) { return s.ResolveFor(features, "features") }

// ResolveFor is Resolve for a penalty on so many features or blocks. Its errors call them by the plural noun.
func (s Spec) ResolveFor(features int, noun string) (Spec, error) {
	kind, _ := lookup(s.Name)
	fill := func(parameter Parameter, field **float64, value float64) {
		if *field == nil && slices.Contains(kind.takes, parameter) {
			*field = &value
		}
	}
	fill(ParamQ, &s.Q, 0.1)
	fill(ParamLambda1, &s.Lambda1, 1)
	fill(ParamLambda2, &s.Lambda2, 1/float64(max(features-1, 1)))
	fill(ParamL1Ratio, &s.L1Ratio, 0.5)
	if s.Continuation {
		fill(ParamGrowth, &s.Growth, 0.1)
		fill(ParamInertia, &s.Inertia, 0)
	}
	if !s.Continuation || s.Seed != nil {
		s.RandomSeed = 0
	}
	if s.Sequence == "" && slices.Contains(kind.takes, ParamSequence) {
		s.Sequence = BH
	}
	switch {
	case s.Weights != nil && len(s.Weights) != features:
		return s, usage.Errorf("--weights has %d values, but the data has %d %s: give one for each", len(s.Weights), features, noun)
	case s.K != nil && *s.K > features:
		return s, usage.Errorf("--k is %d, but the data has only %d %s", *s.K, features, noun)
	case s.Lambda1 != nil && *s.Lambda1+*s.Lambda2*float64(features-1) == 0:
		return s, usage.Errorf("--lambda1 and --lambda2 make every weight 0: raise --lambda1")
	case s.Orbit != "":
		return s, s.fitOrbit(features)
	}
	return s, nil
}
