package genotype_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/design"
	"owlreg/internal/design/genotype"
	"owlreg/internal/oracle"
)

// draw returns random genotypes of some samples, both packed and as the float64 columns that they stand for. The
// missing ones are filled by their means under the weights.
func draw(rng *rand.Rand, samples int, subset bool, weigh func() float64) (*genotype.Storage, *design.Matrix, []float64) {
	const count = 23
	source := &genotype.Source{Samples: samples, Cells: make([]byte, count*((samples+3)/4))}
	var rows []int32
	var weights []float64
	for sample := range int32(samples) {
		if !subset || sample == 0 || rng.IntN(3) > 0 {
			rows, weights = append(rows, sample), append(weights, weigh())
		}
	}
	weights[0] = max(weights[0], 1)
	covariates := []design.Column{{Values: oracle.Normal(rng, len(rows))}, {Index: []int32{0}, Values: []float64{3}}}
	plain, variants := design.NewMatrix(len(rows), slices.Clone(covariates)), []genotype.Variant(nil)
	for j := range count {
		frequency, lacking := []float64{0, 1, 0.01, 0.99, 0.4}[min(j, 4)], []float64{0, 0.1, 1}[j%2+j/22*2]
		v, all := genotype.Variant{Place: int32(j), Swapped: j%3 == 0}, make([]float64, samples)
		for sample := range all {
			copies := int(frequency+rng.Float64()) + int(frequency+rng.Float64())
			code := []byte{3, 2, 0}[copies]
			if all[sample] = float64(copies); v.Swapped {
				all[sample] = 2 - all[sample]
			}
			if rng.Float64() < lacking {
				code, all[sample] = 1, math.NaN()
			}
			source.Cells[j*((samples+3)/4)+sample/4] |= code << (sample % 4 * 2)
		}
		values, sum, total := make([]float64, len(rows)), 0.0, 0.0
		for row, sample := range rows {
			if values[row] = all[sample]; !math.IsNaN(values[row]) {
				sum, total = sum+weights[row]*values[row], total+weights[row]
			}
		}
		for row, x := range values {
			if math.IsNaN(x) {
				values[row] = sum / max(total, 1e-300)
			}
		}
		plain.Columns, variants = append(plain.Columns, design.Column{Values: values}), append(variants, v)
	}
	return genotype.New(source, rows, variants).Imputed(nil, nil, 1).After(covariates).Imputed(weights, covariates, 2), plain, weights
}

func TestPackedGenotypesActAsTheirMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	weighings := []func() float64{func() float64 { return 1 }, func() float64 { return float64(rng.IntN(2)) }, func() float64 { return float64(rng.IntN(4)) }}
	for trial, samples := range []int{1, 2, 5, 31, 33, 255, 256, 257, 1002, 1003, 40_001, 40_002} {
		packed, plain, weights := draw(rng, samples, trial%2 == 1, weighings[trial%3])
		check := func(what string, got, want []float64) {
			t.Helper()
			if !floats.EqualApprox(got, want, 1e-10) {
				t.Fatalf("%d samples, %s: off by %v", samples, what, floats.Distance(got, want, math.Inf(1)))
			}
		}
		rows, columns := plain.Dims()
		for j := range columns {
			lo := rng.IntN(rows)
			hi := lo + rng.IntN(rows-lo+1)
			check("decoding", packed.Decode(make([]float64, rows), j, lo, hi), plain.Decode(make([]float64, rows), j, lo, hi))
		}
		order := rng.Perm(columns)
		prep := design.Preparation{Scaling: []design.Scaling{design.SD, design.MaxAbs}[trial/2%2], NoIntercept: trial%5 == 4}
		got, err := design.NewScaled(packed.Select(order), weights, prep, 2)
		want, errPlain := design.NewScaled(plain.Select(order), weights, prep, 1)
		if err != nil || errPlain != nil {
			t.Fatal(err, errPlain)
		}
		check("centres", got.Units().Centre, want.Units().Centre)
		check("factors", got.Units().Factor, want.Units().Factor)

		beta, a, b := oracle.Normal(rng, columns), make([]float64, rows), make([]float64, rows)
		got.Multiply(a, got.All(), beta)
		want.Multiply(b, got.All(), beta)
		check("multiplying", a, b)

		r, products, estimates := oracle.Normal(rng, rows), make([]float64, columns), make([]float64, columns)
		floats.Mul(r, got.Weights())
		got.Correlate(products, got.All(), r)
		want.Correlate(beta, got.All(), r)
		if floats.Distance(products, beta, math.Inf(1)) > 1e-14 {
			t.Fatalf("%d samples: the products are off by %v", samples, floats.Distance(products, beta, math.Inf(1)))
		}
		span := design.NewSpan(got)
		span.Learn(r)
		slack := span.Estimate(estimates, r)
		for j, estimate := range estimates {
			if math.Abs(estimate-beta[j]) > slack*got.Units().Lengths[j]+1e-16 || slack > 1e-3 {
				t.Fatalf("%d samples: the product %v has the estimate %v, with the slack %v", samples, beta[j], estimate, slack)
			}
		}
	}
}

// A variant's variance may come from rows whose weights are far below the rounding error of the others'.
func TestTinyWeightsCountInFull(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, samples := range []int{3, 7, 40, 300, 17_000} {
		for _, orders := range []float64{1, 8, 40, 100} {
			packed, plain, weights := draw(rng, samples, true, func() float64 { return math.Pow(10, 2*orders-orders*rng.Float64()) })
			got, err := design.NewScaled(packed, weights, design.Preparation{Scaling: design.Unscaled}, 1)
			if err != nil {
				t.Fatal(samples, orders, err)
			}
			rows, columns := plain.Dims()
			for j := 2; j < columns; j++ {
				values, mean, variance := packed.Decode(make([]float64, rows), j, 0, rows), got.Units().Centre[j], 0.0
				if want := floats.Dot(plain.Columns[j].Values, got.Weights()); math.Abs(mean-want) > 1e-12*want {
					t.Fatalf("%d samples, %v orders: the mean is %v, want %v", samples, orders, mean, want)
				}
				for i, w := range got.Weights() {
					variance += w * (values[i] - mean) * (values[i] - mean)
				}
				if length := got.Units().Lengths[j]; math.Abs(length*length-variance) > 1e-12*variance+1e-30*mean*mean {
					t.Fatalf("%d samples, %v orders: the variance is %v, want %v", samples, orders, length*length, variance)
				}
			}
		}
	}
}
