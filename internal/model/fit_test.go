package model_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func settings(spec penalty.Spec, mode penalty.Mode) model.Settings {
	return model.Settings{
		Penalty: spec, Mode: mode, LossScale: model.Mean, Preparation: design.Preparation{Scaling: design.SD},
		Method: algos.Methods[0], Limits: algos.Limits{Tolerance: 1e-12, MaxIterations: 100_000},
	}
}

func fitter(t *testing.T, x *design.Matrix, y []float64, s model.Settings) *model.Fitter {
	t.Helper()
	must(t, s.Check())
	var err error
	s.Penalty, err = s.Penalty.Resolve(len(x.Columns))
	must(t, err)
	problem, err := model.Prepare(t.Context(), &model.Data{Dataset: &dataset.Dataset{Rows: &dataset.Rows{X: x, Response: dataset.Response{Y: y}}}, Loss: loss.Squared}, nil, s.Preparation, 2)
	must(t, err)
	return problem.Fitter(s)
}

func fit(t *testing.T, x *design.Matrix, y []float64, s model.Settings, strength float64) *model.Fit {
	t.Helper()
	fit, err := fitter(t, x, y, s).Fit(t.Context(), strength)
	must(t, err)
	if !fit.Converged() {
		t.Fatalf("no convergence: %+v", fit)
	}
	return fit
}

func coefficients(fit *model.Fit, times float64) []float64 {
	beta := make([]float64, fit.Features)
	for _, term := range fit.Terms {
		beta[term.Feature] = times * term.Coefficient
	}
	return beta
}

func same(t *testing.T, got, want []float64) {
	t.Helper()
	size := math.Sqrt(oracle.Dot(want, want))
	if size == 0 || !(oracle.Distance(got, want) <= 1e-5*size) {
		t.Errorf("got %v\nwant %v, not all zero", got, want)
	}
}

// halfEmpty returns data whose columns have means, scales and many zeros. The
// values are multiples of 2⁻¹⁰, so that a shift by 1e9 is exact.
func halfEmpty(n, p int) oracle.Regression {
	rng := rand.New(rand.NewPCG(8, 1))
	data := oracle.Regression{Y: oracle.Normal(rng, n)}
	for j := range p {
		column := oracle.Normal(rng, n)
		for i := range column {
			column[i] = math.Round(1024*(column[i]+1)*float64(rng.IntN(2)*(1+j%3))) / 1024
			if j < 4 {
				data.Y[i] += column[i]
			}
		}
		data.X = append(data.X, column)
	}
	return data
}

// eachCase runs a test on tall and wide data, with the main penalties in both modes.
func eachCase(t *testing.T, test func(t *testing.T, data oracle.Regression, s model.Settings, strength float64)) {
	for _, shape := range [][2]int{{80, 10}, {25, 60}} {
		for _, spec := range []penalty.Spec{{Name: "slope"}, {Name: "oscar"}, {Name: "k-support", K: new(3)}, {Name: "ridge"}} {
			for mode, strength := range map[penalty.Mode]float64{penalty.Tikhonov: 0.1, penalty.Ivanov: 0.9} {
				t.Run(fmt.Sprint(shape, spec.Name, mode), func(t *testing.T) {
					test(t, halfEmpty(shape[0], shape[1]), settings(spec, mode), strength)
				})
			}
		}
	}
}

func TestDenseEqualsSparse(t *testing.T) {
	eachCase(t, func(t *testing.T, data oracle.Regression, s model.Settings, strength float64) {
		dense, sparse := fit(t, data.Dense(), data.Y, s, strength), fit(t, data.Sparse(), data.Y, s, strength)
		same(t, append(coefficients(sparse, 1), sparse.Intercepts[0]), append(coefficients(dense, 1), dense.Intercepts[0]))
	})
}

func TestUnitsOfTheResponseDoNotMatter(t *testing.T) {
	eachCase(t, func(t *testing.T, data oracle.Regression, s model.Settings, strength float64) {
		want := fit(t, data.Dense(), data.Y, s, strength)
		for _, unit := range []float64{1e-9, 1e40} {
			y, scaled := slices.Clone(data.Y), strength*unit
			for i := range y {
				y[i] *= unit
			}
			if quadratic := s.Penalty.K != nil || s.Penalty.Name == "ridge"; quadratic && s.Mode == penalty.Tikhonov {
				scaled = strength
			}
			same(t, coefficients(fit(t, data.Dense(), y, s, scaled), 1/unit), coefficients(want, 1))
		}
	})
}

func TestShiftingAColumnMovesOnlyTheIntercept(t *testing.T) {
	eachCase(t, func(t *testing.T, data oracle.Regression, s model.Settings, strength float64) {
		want := fit(t, data.Dense(), data.Y, s, strength)
		for i := range data.Y {
			data.X[2][i] += 1e9
		}
		for _, x := range []*design.Matrix{data.Dense(), data.Sparse()} {
			got := fit(t, x, data.Y, s, strength)
			beta := coefficients(got, 1)
			same(t, append(beta, got.Intercepts[0]+1e9*beta[2]), append(coefficients(want, 1), want.Intercepts[0]))
		}
	})
}

func TestResidualsHaveMeanZeroAndGiveTheObjective(t *testing.T) {
	eachCase(t, func(t *testing.T, data oracle.Regression, s model.Settings, strength float64) {
		got, residual := fit(t, data.Sparse(), data.Y, s, strength), slices.Clone(data.Y)
		var predictions model.Predictions
		got.Predict(&predictions, data.Sparse(), nil)
		for i := range residual {
			residual[i] -= predictions.Eta[0][i]
		}
		loss := oracle.Dot(residual, residual) / float64(2*len(residual))
		if !oracle.Near(oracle.Mean(residual), 0, 1e-12) || !oracle.Near(got.Explained, 1-2*loss/math.Pow(oracle.SD(data.Y), 2), 1e-12) ||
			s.Mode == penalty.Ivanov && !(oracle.Near(got.Objective, loss, 1e-12) && oracle.Near(got.Norm, strength, 1e-12)) {
			t.Errorf("residual mean %v and loss %v do not fit %+v", oracle.Mean(residual), loss, got)
		}
	})
}

func TestSummedLossScalesAlphaAndTheObjective(t *testing.T) {
	eachCase(t, func(t *testing.T, data oracle.Regression, s model.Settings, strength float64) {
		want, n := fit(t, data.Dense(), data.Y, s, strength), float64(len(data.Y))
		s.LossScale = model.Sum
		if s.Mode == penalty.Tikhonov {
			strength *= n
		}
		got := fit(t, data.Dense(), data.Y, s, strength)
		same(t, append(coefficients(got, 1), got.Objective/n), append(coefficients(want, 1), want.Objective))
	})
}

func TestOSCARTiesIdenticalColumnsAndSkipsConstantOnes(t *testing.T) {
	for _, method := range algos.Methods[:4] {
		for _, shape := range [][2]int{{80, 10}, {25, 60}} {
			data, s := halfEmpty(shape[0], shape[1]), settings(penalty.Spec{Name: "oscar"}, penalty.Tikhonov)
			data.X[7], data.X[8], s.Method = data.X[1], slices.Repeat([]float64{0.3}, shape[0]), method
			s.Limits.Tolerance = 1e-9
			got := fit(t, data.Dense(), data.Y, s, 0.1)
			if beta := coefficients(got, 1); beta[1] == 0 || beta[1] != beta[7] || beta[8] != 0 || got.Clusters >= len(got.Terms) {
				t.Errorf("%s gives %v in %d clusters", method.Name, beta, got.Clusters)
			}
		}
	}
}

func TestIdentitiesBetweenPenalties(t *testing.T) {
	data := halfEmpty(25, 60)
	of := func(spec penalty.Spec, mode penalty.Mode, strength float64) *model.Fit {
		return fit(t, data.Dense(), data.Y, settings(spec, mode), strength)
	}
	lasso, ridge := of(penalty.Spec{Name: "lasso"}, penalty.Tikhonov, 0.2), of(penalty.Spec{Name: "ridge"}, penalty.Tikhonov, 0.2)
	for _, got := range []*model.Fit{
		of(penalty.Spec{Name: "owl", Weights: slices.Repeat([]float64{2}, 60)}, penalty.Tikhonov, 0.1),
		of(penalty.Spec{Name: "oscar", Lambda2: new(0.0)}, penalty.Tikhonov, 0.2),
		of(penalty.Spec{Name: "elastic-net", L1Ratio: new(1.0)}, penalty.Tikhonov, 0.2),
		of(penalty.Spec{Name: "k-support", K: new(1)}, penalty.Tikhonov, 0.2/lasso.Norm),
		of(penalty.Spec{Name: "k-support", K: new(1)}, penalty.Ivanov, lasso.Norm),
	} {
		same(t, coefficients(got, 1), coefficients(lasso, 1))
	}
	for _, got := range []*model.Fit{
		of(penalty.Spec{Name: "k-support", K: new(60)}, penalty.Tikhonov, 0.2),
		of(penalty.Spec{Name: "elastic-net", L1Ratio: new(0.0)}, penalty.Tikhonov, 0.2),
		of(penalty.Spec{Name: "ridge"}, penalty.Ivanov, ridge.Norm),
	} {
		same(t, coefficients(got, 1), coefficients(ridge, 1))
	}
}

func TestGridsRunFromTheEmptyModel(t *testing.T) {
	eachCase(t, func(t *testing.T, data oracle.Regression, s model.Settings, _ float64) {
		s.Limits.Tolerance = 1e-8
		path, err := fitter(t, data.Dense(), data.Y, s).FitGrid(t.Context(), model.Grid{Steps: 20}, func(int) {})
		must(t, err)
		fits := path.Fits
		rising := slices.IsSortedFunc(fits, func(a, b *model.Fit) int { return int(math.Copysign(1, a.Explained-b.Explained)) })
		if len(fits) != 20 || fits[0].Explained > 0.02 || fits[1].Explained == 0 || fits[19].Explained < 0.8 || !rising {
			t.Errorf("%d steps explain %v, %v, ... %v", len(fits), fits[0].Explained, fits[1].Explained, fits[len(fits)-1].Explained)
		}
	})
}

func TestTheFirstAlphaIsTheLeastThatGivesTheEmptyModel(t *testing.T) {
	data := halfEmpty(25, 60)
	for _, name := range []string{"slope", "linf", "elastic-net"} {
		s := settings(penalty.Spec{Name: name}, penalty.Tikhonov)
		path, err := fitter(t, data.Dense(), data.Y, s).FitGrid(t.Context(), model.Grid{Steps: 2, MinRatio: 0.9999}, func(int) {})
		must(t, err)
		if fits := path.Fits; len(fits[0].Terms) != 0 || len(fits[1].Terms) == 0 {
			t.Errorf("%s starts with %d and %d terms", name, len(fits[0].Terms), len(fits[1].Terms))
		}
	}
}
