package whiten

import (
	"math"
	"slices"

	"owlreg/internal/kernel"
)

// step is a linear map. It works in place on vectors that have an entry for each row in use, and then zeros up to
// the length that kernel.Pad gives. Several goroutines may use one at once.
type step interface {
	apply(vectors [][]float64)
	applyTransposed(vectors [][]float64)
}

// Whitener is a linear map A of vectors of rows. Several goroutines may use it at once.
//
// It takes vectors with an entry for each row of the data, padded with zeros as kernel.Pad says. Their images have an
// entry for each row in use, and then zeros.
type Whitener struct {
	Findings
	// Freedom is the number of independent values in an image.
	Freedom int

	used []int
	// steps starts with the given weights.
	steps []step
	// free projects out the images of the unpenalised columns. It comes last.
	free projection
}

// Findings says what a Whitener allows for. Its JSON form is part of the shard file.
type Findings struct {
	// Uneven is set if the noise's variance follows some trend, and Outliers counts the rows whose weights are lowered.
	Uneven   bool `json:"uneven,omitempty"`
	Outliers int  `json:"outliers,omitempty"`
	// Kinship and Groups are the shares of the noise's variance that follow kinship, and that the rows of a group have in common.
	Kinship float64 `json:"kinship,omitempty"`
	Groups  float64 `json:"groups,omitempty"`
	// Lags is the order of the autoregression.
	Lags int `json:"lags,omitempty"`
}

// Correlated reports whether the noise of different rows is.
func (f Findings) Correlated() bool { return f.Kinship > 0 || f.Groups > 0 || f.Lags > 0 }

// Apply replaces each vector v by Av.
func (w *Whitener) Apply(vectors ...[]float64) {
	for _, v := range vectors {
		if len(w.used) > 0 && w.used[len(w.used)-1] >= len(w.used) {
			for k, i := range w.used {
				v[k] = v[i]
			}
		}
		clear(v[len(w.used):])
	}
	for _, s := range w.steps {
		s.apply(vectors)
	}
	w.free.apply(vectors)
}

// ApplyTransposed replaces each vector v by Aᵀv.
func (w *Whitener) ApplyTransposed(vectors ...[]float64) {
	w.free.apply(vectors)
	for _, s := range slices.Backward(w.steps) {
		s.applyTransposed(vectors)
	}
	for _, v := range vectors {
		for k := len(w.used) - 1; k >= 0 && w.used[k] > k; k-- {
			v[w.used[k]], v[k] = v[k], 0
		}
	}
}

// Unprojected returns the same map, less its projecting out the unpenalised columns.
func (w *Whitener) Unprojected() *Whitener {
	out := *w
	out.free, out.Freedom = nil, w.Freedom+len(w.free)
	return &out
}

// project makes the Whitener project out the images of some columns, and no others.
func (w *Whitener) project(columns [][]float64) {
	w.Freedom, w.free = w.Freedom+len(w.free), nil
	images, weighted := Padded(columns...), &Whitener{used: w.used, steps: w.steps[:1]}
	w.Apply(images...)
	for k, v := range images {
		original := Padded(columns[k])[0] // The strata may have left only rounding error of it.
		weighted.Apply(original)
		before := math.Sqrt(kernel.Dot(original, original))
		w.free.apply([][]float64{v, v}) // The second pass removes the rounding errors of the first.
		if after := math.Sqrt(kernel.Dot(v, v)); after > leastRemainder*before {
			kernel.Scale(v, 1/after)
			w.free, w.Freedom = append(w.free, v), w.Freedom-1
		}
	}
}

// leastRemainder is the share of a vector's length below which what a projection leaves is taken for zero.
const leastRemainder = 1e-9

// Padded returns copies of some vectors of one length, padded as a Whitener takes them.
func Padded(vectors ...[]float64) [][]float64 {
	copies := make([][]float64, len(vectors))
	for k, v := range vectors {
		copies[k] = kernel.Aligned[float64](kernel.Pad(len(v)))
		copy(copies[k], v)
	}
	return copies
}

// scaling multiplies each row by a factor.
type scaling []float64

func (s scaling) apply(vectors [][]float64) {
	for _, v := range vectors {
		kernel.Standardize(v[:len(s)], v[:len(s)], 0, 1, s)
	}
}

func (s scaling) applyTransposed(vectors [][]float64) { s.apply(vectors) }

// projection takes out some orthonormal vectors.
type projection [][]float64

func (p projection) apply(vectors [][]float64) {
	for _, v := range vectors {
		for _, basis := range p {
			kernel.Axpy(v, -kernel.Dot(v, basis), basis)
		}
	}
}
