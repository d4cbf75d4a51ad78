package simulate

import (
	"cmp"
	"context"
	"math"

	"owlreg/internal/design"
	"owlreg/internal/usage"
)

// Spec asks for a sample. A size that is zero or nil is the design's own.
type Spec struct {
	Design         *Design
	Rows, Features int
	NonZeros       *int
	// Noise is a standard deviation.
	Noise *float64
	// Decimals rounds every number, from 0 to MaxDecimals places. The response comes
	// from the rounded features.
	Decimals *int
	Seed     uint64
}

// MaxDecimals keeps a rounded number, as an integer, well within 2⁵³.
const MaxDecimals = 9

// Sample is a data set that is drawn as it is read. Threads may share it.
type Sample struct {
	Rows  int
	Truth []float64
	Noise float64

	design  *Design
	seed    uint64
	support []int
	// mean and sd are set if the design is standardised.
	mean, sd []float64
	// unit is 10^decimals, or 0 if nothing is rounded.
	decimals int
	unit     float64
}

// New checks a Spec, and draws the true coefficients. A standardised design costs
// a pass over the rows.
func New(ctx context.Context, spec Spec) (*Sample, error) {
	d := spec.Design
	p := cmp.Or(spec.Features, d.features)
	s := &Sample{Rows: cmp.Or(spec.Rows, d.rows, p), Noise: d.noise(p), design: d, seed: spec.Seed}
	nonZeros := max(int(math.Round(d.nonZeros*float64(p))), 1)
	least := 0
	if d == Orbit {
		nonZeros, least = max(nonZeros, 2), 2
	}
	if spec.NonZeros != nil {
		nonZeros = *spec.NonZeros
	}
	switch {
	case p < d.leastFeatures:
		return nil, usage.Errorf("the %s design needs --features %d or more", d.Name, d.leastFeatures)
	case d.square && s.Rows != p:
		return nil, usage.Errorf("the %s design has a row for each feature: give only --features", d.Name)
	case d.standardised && s.Rows < 2:
		return nil, usage.Errorf("the %s design is standardised, so it needs --rows 2 or more", d.Name)
	case spec.NonZeros != nil && d.nonZeros == 0:
		return nil, usage.Errorf("the %s design fixes its coefficients, so --nonzeros has no meaning", d.Name)
	case nonZeros < least || nonZeros > p:
		return nil, usage.Errorf("--nonzeros is %d, but must be from %d to the %d features", nonZeros, least, p)
	}
	if spec.Noise != nil {
		s.Noise = *spec.Noise
	}
	s.Truth = make([]float64, p)
	d.truth(s.Truth, nonZeros, Random(Derive(s.seed, -1)))
	for j, b := range s.Truth {
		if b != 0 {
			s.support = append(s.support, j)
		}
	}
	if d.standardised {
		if err := s.measure(ctx); err != nil {
			return nil, err
		}
	}
	if spec.Decimals != nil {
		s.decimals, s.unit = *spec.Decimals, math.Pow10(*spec.Decimals)
	}
	return s, nil
}

// measure finds the columns' means and standard deviations, by Welford's updates.
func (s *Sample) measure(ctx context.Context) error {
	p := len(s.Truth)
	x, mean, sd := make([]float64, p), make([]float64, p), make([]float64, p)
	for i := range s.Rows {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.Row(x, i)
		for j, v := range x {
			delta := v - mean[j]
			mean[j] += delta / float64(i+1)
			sd[j] += delta * (v - mean[j])
		}
	}
	for j := range sd {
		sd[j] = math.Sqrt(sd[j] / float64(s.Rows))
	}
	s.mean, s.sd = mean, sd
	return nil
}

// Row sets x to row i, and returns its response.
func (s *Sample) Row(x []float64, i int) float64 {
	rng := Random(Derive(s.seed, i))
	y := s.Noise * rng.NormFloat64()
	s.design.row(x, i, rng)
	for j := range s.mean {
		x[j] = (x[j] - s.mean[j]) / s.sd[j]
	}
	if unit := s.unit; unit != 0 {
		for j, v := range x {
			x[j] = math.RoundToEven(v*unit) / unit
		}
	}
	for _, j := range s.support {
		y += s.Truth[j] * x[j]
	}
	return y
}

// Matrix holds the whole sample in memory.
func (s *Sample) Matrix() (*design.Matrix, []float64) {
	x, y, columns := make([]float64, len(s.Truth)), make([]float64, s.Rows), make([]design.Column, len(s.Truth))
	sparse := s.design == Orthogonal
	if !sparse {
		for j := range columns {
			columns[j].Values = make([]float64, 0, s.Rows)
		}
	}
	for i := range y {
		y[i] = s.Row(x, i)
		for j, v := range x {
			c := &columns[j]
			if !sparse {
				c.Values = append(c.Values, v)
			} else if v != 0 {
				c.Index, c.Values = append(c.Index, int32(i)), append(c.Values, v)
			}
		}
	}
	return design.NewMatrix(s.Rows, columns), y
}
