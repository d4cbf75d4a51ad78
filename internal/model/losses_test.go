package model_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/extform"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/norms"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
	"owlreg/internal/wording"
)

var problems = flag.Int("problems", 160, "random problems to test the losses on")

// glm is a problem with any loss, weights, offset and unpenalised columns.
type glm struct {
	*model.Data
	x    [][]float64
	spec penalty.Spec
	norm oracle.Norm
}

func newGLM(t *testing.T, rng *rand.Rand, name *loss.Family, n, p int) glm {
	source := oracle.Awkward(rng, n, p)
	set := &dataset.Dataset{Rows: &dataset.Rows{X: source.Sparse(), Response: dataset.Response{Y: source.Y}}}
	signal := oracle.Centred(source.Y)
	for i, x := range signal {
		x /= oracle.SD(signal)
		switch class := i % 3; {
		case name == loss.Poisson:
			set.Y[i] = math.Floor(math.Exp(1 + min(x, 4)))
		case name == loss.Logistic && (i < 12 && class == 0 || i >= 12 && x > 0.3):
			set.Y[i] = 7
		case name == loss.Logistic:
			set.Y[i] = -1
		case name == loss.Multinomial && i < 12:
			set.Y[i] = float64(class)
		case name == loss.Multinomial:
			set.Y[i] = math.Floor(min(max(x+1.5, 0), 2))
		}
	}
	if rng.IntN(2) == 0 {
		set.Weights = slices.Repeat([]float64{1}, n)
		for i := 12; i < n; i++ {
			set.Weights[i] = float64(rng.IntN(4))
		}
	}
	if name != loss.Multinomial && rng.IntN(2) == 0 {
		set.Offset = oracle.Normal(rng, n)
	}
	if p > 2 && rng.IntN(2) == 0 {
		source.X[1] = oracle.Normal(rng, n)
		set.X, set.Unpenalized = source.Sparse(), []int{1}
	}
	data, err := model.NewData(set, name, wording.Silent{})
	must(t, err)
	c, size := glm{Data: data, x: source.X}, data.PenalizedCount()
	k := 1 + rng.IntN(size)
	if rng.IntN(3) == 0 {
		c.spec, c.norm = penalty.Spec{Name: "k-support", K: &k}, oracle.KSupport(k)
	} else {
		w := [][]float64{norms.BH(size, 0.2), norms.Lasso(size), oracle.Weights(rng, size)}[rng.IntN(3)]
		c.spec, c.norm = penalty.Spec{Name: "owl", Weights: w}, oracle.OWL(w)
	}
	return c
}

func (c glm) String() string {
	return fmt.Sprintf("%s %d×%d %s, weights %t, offset %t, unpenalised %v", c.Loss, len(c.Y), len(c.x), c.spec.Name, c.Weights != nil, c.Offset != nil, c.Unpenalized)
}

func (c glm) fitter(t *testing.T, s model.Settings) *model.Fitter {
	t.Helper()
	problem, err := model.Prepare(t.Context(), c.Data, nil, s.Preparation, 1)
	must(t, err)
	return problem.Fitter(s)
}

// audit is what the oracle makes of a fit, from its coefficients in the data's units.
type audit struct {
	family       oracle.Family
	shares       []float64
	y, eta, mean [][]float64 // by row
	// beta and g are for the penalised coefficients, and freeG for the others.
	beta, g, freeG []float64
	loss           float64
}

func (c glm) audit(fit *model.Fit) audit {
	a, total := audit{family: oracle.Families[c.Loss.Name]}, 0.0
	for i := range c.Y {
		total += c.Weight(i)
	}
	coefficients := make([][]float64, len(fit.Intercepts))
	for k := range coefficients {
		coefficients[k] = make([]float64, len(c.x))
	}
	for _, term := range fit.Terms {
		coefficients[term.Predictor][term.Feature] = term.Coefficient
	}
	for i, value := range c.Y {
		y, eta := []float64{value}, slices.Clone(fit.Intercepts)
		class, _ := c.Classes.Index(value)
		if c.Loss == loss.Logistic {
			y[0] = float64(class)
		} else if c.Loss.PerClass {
			y = make([]float64, len(eta))
			y[class] = 1
		}
		for k := range eta {
			for j, b := range coefficients[k] {
				eta[k] += b * c.x[j][i]
			}
		}
		if c.Offset != nil {
			eta[0] += c.Offset[i]
		}
		if c.Weight(i) == 0 {
			clear(eta) // it may be wild, and counts for nothing
		}
		a.shares, a.y, a.eta, a.mean = append(a.shares, c.Weight(i)/total), append(a.y, y), append(a.eta, eta), append(a.mean, a.family.Mean(eta))
		a.loss += a.shares[i] * (a.family.Partition(eta) - oracle.Dot(y, eta) + a.family.Conjugate(y))
	}
	for k := range coefficients {
		residual := make([]float64, len(c.Y))
		for i := range residual {
			residual[i] = a.shares[i] * (a.y[i][k] - a.mean[i][k])
		}
		a.freeG = append(a.freeG, oracle.Mean(residual)*float64(len(residual)))
		for j, column := range c.x {
			centred, variance := oracle.Minus(column, slices.Repeat([]float64{oracle.Dot(column, a.shares)}, len(column))), 0.0
			for i, x := range centred {
				variance += a.shares[i] * x * x
			}
			g := oracle.Dot(centred, residual) / math.Sqrt(variance)
			if mean := oracle.Dot(column, a.shares); variance <= 1e-28*mean*mean {
				g = 0
			}
			if slices.Contains(c.Unpenalized, j) {
				a.freeG = append(a.freeG, g)
			} else {
				a.beta, a.g = append(a.beta, coefficients[k][j]*math.Sqrt(variance)), append(a.g, g)
			}
		}
	}
	return a
}

// gap is the objective, and its distance from the dual objective at the shrunken residual.
func (c glm) gap(a audit, mode penalty.Mode, strength float64) (objective, gap float64) {
	shrink, conjugate, norm, dual := 1.0, 0.0, c.norm.Value(a.beta), c.norm.Dual(a.g)
	objective = a.loss
	switch {
	case mode == penalty.Ivanov && norm > strength*(1+1e-9):
		return objective, math.Inf(1)
	case mode == penalty.Ivanov:
		conjugate = strength * dual
	case c.spec.K != nil:
		objective, conjugate = objective+strength/2*norm*norm, dual*dual/(2*strength)
	default:
		objective, shrink = objective+strength*norm, min(strength/dual, 1)
	}
	bound := -conjugate
	for i, y := range a.y {
		mean := slices.Clone(y)
		for k := range mean {
			mean[k] -= shrink * (y[k] - a.mean[i][k])
		}
		bound += a.shares[i] * (a.family.Conjugate(y) - a.family.Conjugate(mean))
		if c.Offset != nil {
			bound += a.shares[i] * c.Offset[i] * (mean[0] - y[0])
		}
	}
	return objective, objective - max(bound, 0)
}

// check requires convergence, and that the true gap is no more than the reported one.
func (c glm) check(t *testing.T, fit *model.Fit) {
	t.Helper()
	a := c.audit(fit)
	objective, gap := c.gap(a, fit.Settings.Mode, fit.Strength)
	null := a.loss / (1 - fit.Explained)
	if !fit.Converged() || !(math.Abs(objective-fit.Objective) <= 1e-9*null) || !(oracle.Ranked(a.freeG)[0] <= 1e-9*math.Sqrt(null)) ||
		!(gap <= fit.Gap.Value*max(objective, 1e-4*null)*1.001+1e-9*null) || gap < -1e-9*null {
		t.Fatalf("%v, %s in %s mode at %v: stop %d after %d, objective %v, gap %.3g; the oracle has %v and %.3g, and free gradients %.3g",
			c, fit.Settings.Method.Name, fit.Settings.Mode, fit.Strength, fit.Stop, fit.Iterations, fit.Objective, fit.Gap.Value, objective, gap/objective, a.freeG)
	}
}

func eachProblem(t *testing.T, count int, test func(t *testing.T, rng *rand.Rand, name *loss.Family)) {
	// The oracle's dual objective is a sum over the rows.
	families := slices.DeleteFunc(slices.Clone(loss.Families), func(f *loss.Family) bool { return !f.Independent })
	for seed := range count {
		name := families[seed%len(families)]
		t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
			t.Parallel()
			test(t, rand.New(rand.NewPCG(11, uint64(seed))), name)
		})
	}
}

func (c glm) path(t *testing.T, s model.Settings, grid model.Grid) []*model.Fit {
	t.Helper()
	fitter := c.fitter(t, s)
	if _, err := fitter.Strengths(t.Context(), grid); errors.Is(err, model.ErrNoPath) {
		t.Skip("no feature varies")
	}
	path, err := fitter.FitGrid(t.Context(), grid, func(int) {})
	must(t, err)
	return path.Fits
}

func checkPaths(t *testing.T, rng *rand.Rand, name *loss.Family) {
	c := newGLM(t, rng, name, 14+rng.IntN(100), 1+rng.IntN(1+rng.IntN(250)))
	for _, mode := range []penalty.Mode{penalty.Tikhonov, penalty.Ivanov} {
		s := settings(c.spec, mode)
		s.Limits.Tolerance = []float64{1e-6, 1e-8}[rng.IntN(2)]
		for _, fit := range c.path(t, s, model.Grid{Steps: 2 + rng.IntN(10), MinRatio: []float64{0.1, 0.01, 0.001}[rng.IntN(3)]}) {
			c.check(t, fit)
		}
	}
}

func TestEveryLossIsCertifiedAlongPaths(t *testing.T) { eachProblem(t, *problems, checkPaths) }

// Here some row's own class is given almost no chance, so that the true gap is
// fifty times that of the quadratic model.
func TestAHugeMisfitDoesNotStall(t *testing.T) {
	checkPaths(t, rand.New(rand.NewPCG(11, 2899)), loss.Multinomial)
}

func TestEveryMethodSolvesEveryLoss(t *testing.T) {
	eachProblem(t, 16, func(t *testing.T, rng *rand.Rand, name *loss.Family) {
		c := newGLM(t, rng, name, 40, 6)
		for _, method := range algos.Methods {
			for _, mode := range []penalty.Mode{penalty.Tikhonov, penalty.Ivanov} {
				s := settings(c.spec, mode)
				s.Method, s.Limits.Tolerance = method, 1e-8
				if method.NeedsBall {
					s.Limits.Tolerance = 1e-3
				}
				if s.Check() == nil && (!method.NeedsBound || name != loss.Poisson) {
					c.check(t, c.path(t, s, model.Grid{Steps: 2, MinRatio: 0.3})[1])
				}
			}
		}
	})
}

func TestIntegerWeightsEqualRepeatedRows(t *testing.T) {
	eachProblem(t, 24, func(t *testing.T, rng *rand.Rand, name *loss.Family) {
		c := newGLM(t, rng, name, 30, 2+rng.IntN(2)*rng.IntN(60))
		repeat := func(v []float64) (out []float64) {
			for i, x := range v {
				out = append(out, slices.Repeat([]float64{x}, int(c.Weight(i)))...)
			}
			return out
		}
		long := oracle.Regression{Y: repeat(c.Y)}
		for _, column := range c.x {
			long.X = append(long.X, repeat(column))
		}
		data, err := model.NewData(&dataset.Dataset{Rows: &dataset.Rows{X: long.Dense(), Response: dataset.Response{Y: long.Y}, Offset: repeat(c.Offset)}, Unpenalized: c.Unpenalized}, name, wording.Silent{})
		must(t, err)
		// These settings all depend on the number of rows.
		s := settings(penalty.Spec{Name: "slope", Q: new(0.1), Sequence: penalty.Gaussian}, penalty.Tikhonov)
		s.LossScale, s.Preparation.Scaling, s.Limits.Tolerance = model.Sum, "l2", 1e-8
		want := glm{Data: data}.path(t, s, model.Grid{Steps: 3})
		for i, got := range c.path(t, s, model.Grid{Steps: 3}) {
			if !oracle.Near(got.Strength, want[i].Strength, 1e-10) || !oracle.Near(got.Objective, want[i].Objective, 1e-7) {
				t.Errorf("%v: objective %v at %v, want %v at %v", c, got.Objective, got.Strength, want[i].Objective, want[i].Strength)
			}
		}
	})
}

// A full refit leaves no gradient along any cluster, and ties what was tied.
func TestRelaxingRefitsTheClusters(t *testing.T) {
	eachProblem(t, 24, func(t *testing.T, rng *rand.Rand, name *loss.Family) {
		c := newGLM(t, rng, name, 150, 12)
		s := settings(penalty.Spec{Name: "oscar", Lambda1: new(1.0), Lambda2: new(0.5)}, penalty.Tikhonov)
		penalised := c.path(t, s, model.Grid{Steps: 2, MinRatio: 0.4})[1]
		fits, err := c.fitter(t, s).Relax(t.Context(), penalised, []float64{0, 0.25, 1})
		must(t, err)
		before, between, after := c.audit(fits[0]), c.audit(fits[1]), c.audit(fits[2])
		for f, b := range before.beta {
			pull := 0.0
			for e, other := range before.beta {
				if sign := math.Copysign(1, b*other); b != 0 && oracle.Near(other, sign*b, 1e-12) {
					pull += sign * after.g[e]
					if !oracle.Near(after.beta[e], sign*after.beta[f], 1e-10) {
						t.Fatalf("%v: a cluster is split", c)
					}
				}
			}
			if math.Abs(pull) > 1e-6 && !fits[2].IsUnbounded || b == 0 && after.beta[f] != 0 || !oracle.Near(between.beta[f], 0.75*b+0.25*after.beta[f], 1e-10) {
				t.Fatalf("%v: coefficient %d goes %v, %v, %v, with gradient %v", c, f, b, between.beta[f], after.beta[f], pull)
			}
		}
		if fits[0] != penalised || !(after.loss < before.loss) || !oracle.Near(after.loss/(1-fits[2].Explained), before.loss/(1-penalised.Explained), 1e-8) {
			t.Errorf("%v: the loss goes from %v to %v, explaining %v", c, before.loss, after.loss, fits[2].Explained)
		}
	})
}

func TestAClassThatIsLeftOutIsNeverPredicted(t *testing.T) {
	for _, name := range []*loss.Family{loss.Logistic, loss.Multinomial} {
		c := newGLM(t, rand.New(rand.NewPCG(11, 0)), name, 40, 2)
		sample := make([]float64, len(c.Y))
		for i, y := range c.Y {
			if y != c.Classes[0].Value {
				sample[i] = 1
			}
		}
		for _, mode := range []penalty.Mode{penalty.Tikhonov, penalty.Ivanov} {
			s := settings(c.spec, mode)
			problem, err := model.Prepare(t.Context(), c.Data, sample, s.Preparation, 1)
			must(t, err)
			fit, err := problem.Fitter(s).Fit(t.Context(), 0.05)
			must(t, err)
			var p model.Predictions
			fit.Predict(&p, c.X, c.Offset)
			for i := range c.Y {
				if !fit.Converged() || p.Overflow() >= 0 || p.Class(i) == 0 {
					t.Fatalf("%v: row %d has the predictors %v", c, i, p.Select([]int{i}).Eta)
				}
			}
		}
	}
}

func TestAModelTooLargeForMemoryIsRefused(t *testing.T) {
	// Nothing is stored for these rows, but 200 classes would need terabytes for them.
	set := &dataset.Dataset{Rows: &dataset.Rows{X: &design.Matrix{Rows: math.MaxInt32, Columns: make([]design.Column, 1)}}}
	for class := range 200 {
		set.Y = append(set.Y, float64(class))
	}
	if _, err := model.NewData(set, loss.Multinomial, wording.Silent{}); err == nil || !strings.Contains(err.Error(), "of memory") {
		t.Errorf("got error %v", err)
	}
}

func TestALossWithNoFormulationIsNotExported(t *testing.T) {
	check := func(family *loss.Family) error {
		return model.Export{Options: extform.Options{Format: extform.CBF}}.Check(penalty.Spec{Name: "lasso"}, penalty.Tikhonov, family)
	}
	must(t, check(loss.Poisson))
	if err := check(&loss.Family{Name: "novel"}); err == nil || !strings.Contains(err.Error(), "no formulation of --loss novel") {
		t.Errorf("got %v", err)
	}
}
