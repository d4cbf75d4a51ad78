package penalty

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/project"
	"owlreg/internal/usage"
)

// Symmetry names the group of transformations whose orbit constrains the coefficients.
type Symmetry string

// These are the symmetries.
const (
	Permutation       Symmetry = "permutation"
	SignedPermutation Symmetry = "signed-permutation"
	Orthogonal        Symmetry = "orthogonal"
	Eigenvalues       Symmetry = "eigenvalues"
	SingularValues    Symmetry = "singular-values"
)

// Symmetries lists all the symmetries.
var Symmetries = []Symmetry{Permutation, SignedPermutation, Orthogonal, Eigenvalues, SingularValues}

// OfMatrices reports whether the symmetry reads the coefficients as a matrix.
func (s Symmetry) OfMatrices() bool { return s == Eigenvalues || s == SingularValues }

// Shape gives the dimensions of the matrix that the coefficients fill, a row at a time.
type Shape struct {
	Rows    int `json:"rows"`
	Columns int `json:"columns"`
}

func (s Shape) String() string { return fmt.Sprintf("%dx%d", s.Rows, s.Columns) }

func (s Spec) symmetry() project.Symmetry {
	switch s.Orbit {
	case Orthogonal:
		return new(project.Rotations)
	case Eigenvalues:
		return &project.Conjugations{Size: s.Shape.Rows}
	case SingularValues:
		return &project.TwoSided{Rows: s.Shape.Rows, Columns: s.Shape.Columns}
	default:
		return &project.Permutations{Signs: s.Orbit == SignedPermutation}
	}
}

func (s Spec) checkOrbit() error {
	switch shaped := (s.Shape != Shape{}); {
	case s.Orbit.OfMatrices() && !shaped:
		return usage.Errorf("--orbit %s reads the features as a matrix, so it needs --shape, as in 4x4", s.Orbit)
	case !s.Orbit.OfMatrices() && shaped:
		return usage.Errorf("--shape has no meaning for --orbit %s: it belongs to %s or %s", s.Orbit, Eigenvalues, SingularValues)
	case s.Orbit == Eigenvalues && s.Shape.Rows != s.Shape.Columns:
		return usage.Errorf("--shape is %s, but only a square matrix has eigenvalues: use --orbit %s", s.Shape, SingularValues)
	case !s.Continuation && (s.Growth != nil || s.Inertia != nil):
		return usage.Errorf("--growth and --inertia have no meaning without --continuation")
	case !s.Continuation && s.Seed == nil:
		return usage.Errorf("--penalty orbit needs --orbit-seed; path and cv can search for one with --continuation")
	case s.Seed == nil:
		return nil
	}
	if size := floats.Norm(s.Seed, math.Inf(1)); size < 1e-50 || size > 1e50 {
		return usage.Errorf("the largest magnitude in --orbit-seed is %v, but must be from 1e-50 to 1e50", size)
	}
	return nil
}

// fitOrbit checks the shape and the seed against the number of features.
func (s Spec) fitOrbit(features int) error {
	short, other := features, ""
	if s.Orbit == Orthogonal {
		short, other = 1, ", or just the length"
	} else if s.Orbit.OfMatrices() {
		short = min(s.Shape.Rows, s.Shape.Columns)
		other = fmt.Sprintf(", or the %d of the spectrum", short)
	}
	switch cells := s.Shape.Rows * s.Shape.Columns; {
	case s.Orbit.OfMatrices() && cells != features:
		return usage.Errorf("--shape %s has %d cells, but the data has %d features", s.Shape, cells, features)
	case s.Seed != nil && len(s.Seed) != features && len(s.Seed) != short:
		return usage.Errorf("--orbit-seed has %d values, but the data has %d features: give one for each%s", len(s.Seed), features, other)
	case s.Orbit == Eigenvalues && floats.Norm(s.spectrum(features), math.Inf(1)) == 0: // the seed is skew-symmetric
		return usage.Errorf("the orbit of the seed is only zero: give another --orbit-seed")
	}
	return nil
}

// spectrum returns the spectrum of the seed, which it draws at random if none was given. A random one has
// length 1. If the symmetry does not change signs it also has the sum 0, because continuation could never
// change its sum.
func (s Spec) spectrum(features int) []float64 {
	symmetry, seed := s.symmetry(), s.Seed
	if seed == nil {
		rng := rand.New(rand.NewPCG(s.RandomSeed, 0x6f72626974))
		for range features {
			seed = append(seed, rng.NormFloat64())
		}
	} else if len(seed) != features {
		symmetry = &project.Permutations{Signs: symmetry.Signed()}
	}
	spectrum := slices.Clone(symmetry.Decompose(seed))
	if s.Seed == nil {
		if !symmetry.Signed() && len(spectrum) > 1 {
			floats.AddConst(-floats.Sum(spectrum)/float64(len(spectrum)), spectrum)
		}
		floats.Scale(1/floats.Norm(spectrum, 2), spectrum)
	}
	return spectrum
}
