package loss

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"
)

// randomRows returns differentiated rows. Every seventh has no weight.
func randomRows(family *Family, n, classes int) *Rows {
	rng := rand.New(rand.NewPCG(5, 6))
	r := &Rows{y: make([]float64, n), weights: make([]float64, n), threads: 1,
		eta: vectors(classes, n), residual: vectors(classes, n), variance: vectors(classes, n)}
	values := max(classes, 2)
	if family.Response == Count {
		values = 5
	}
	for i := range n {
		r.y[i] = float64(rng.IntN(values))
		if i%7 != 6 {
			r.weights[i] = (0.5 + rng.Float64()) / float64(n)
		}
		for _, eta := range r.eta {
			eta[i] = 2 * rng.NormFloat64()
		}
	}
	family.Differentiate(r)
	return r
}

// wantClose checks a value's relative error.
func wantClose(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got/want-1) <= tolerance) {
		t.Fatalf("%s is %v, want %v", name, got, want)
	}
}

// textbook returns the fitted means, the responses, the variances and the loss of row i, by formulas
// that suit only moderate predictors.
func textbook(family *Family, r *Rows, i int) (mean, y, variance []float64, loss float64) {
	odds, count := math.Exp(r.eta[0][i]), r.y[i]
	switch family {
	case Logistic:
		p := odds / (1 + odds)
		return []float64{p}, []float64{count}, []float64{p * (1 - p)}, math.Log(1+odds) - count*r.eta[0][i]
	case Poisson:
		return []float64{odds}, []float64{count}, []float64{odds}, odds - count + count*math.Log(max(count, 1)/odds)
	}
	total := 0.0
	for _, eta := range r.eta {
		total += math.Exp(eta[i])
	}
	for _, eta := range r.eta {
		mean = append(mean, math.Exp(eta[i])/total)
	}
	y = make([]float64, len(mean))
	y[int(count)] = 1
	return mean, y, mean, -math.Log(mean[int(count)])
}

var vectorised = map[*Family]int{Logistic: 1, Poisson: 1, Multinomial: 5} // with their predictors

func TestLikelihoodsEqualTheTextbook(t *testing.T) {
	for family, classes := range vectorised {
		for _, n := range []int{1, 13, 257, 2*block + 3} {
			r := randomRows(family, n, classes)
			move, curved, losses := r.residual, vectors(classes, n), make([]float64, n)
			family.Curve(curved, r, move)
			family.HalfDeviances(losses, r.y, r.eta)
			predicted := family.Predict(r.eta)
			predicted = predicted[len(predicted)-classes:]
			check := func(name string, got, want float64) {
				t.Helper()
				if !(math.Abs(got-want) <= 1e-11*math.Abs(want)+1e-14) {
					t.Fatalf("%s, %d rows: %s is %v, want %v", family, n, name, got, want)
				}
			}
			var value, pearson, depletion float64
			for i, w := range r.weights {
				mean, y, variance, loss := textbook(family, r, i)
				check("a loss", losses[i], loss)
				value += w * loss
				centre := 0.0
				for k := 0; family.PerClass && k < classes; k++ {
					centre += mean[k] * move[k][i]
				}
				for k := range classes {
					check("a mean", predicted[k][i], mean[k])
					check("a residual", r.residual[k][i], w*(y[k]-mean[k]))
					check("a variance", r.variance[k][i], variance[k])
					change := variance[k] * (move[k][i] - centre) // of the mean
					check("a product", curved[k][i], w*change)
					pearson += w * (y[k] - mean[k]) * (y[k] - mean[k]) / variance[k]
					depletion = max(depletion, -change/mean[k])
					if family == Logistic {
						depletion = max(depletion, change/(1-mean[k]))
					}
				}
			}
			check("the loss", family.Value(r, r.eta), value)
			check("Pearson's χ²", family.Pearson(r), pearson)
			check("the depletion", family.Depletion(r, move), depletion)
		}
	}
}

// oneRow returns a differentiated row of weight 1.
func oneRow(family *Family, y float64, eta ...float64) *Rows {
	r := randomRows(family, 1, len(eta))
	r.y[0], r.weights[0] = y, 1
	for k, x := range eta {
		r.eta[k][0] = x
	}
	family.Differentiate(r)
	return r
}

func TestNearCertaintyKeepsItsDigits(t *testing.T) {
	for _, margin := range []float64{40, 300, 700} {
		doubt := math.Exp(-margin)
		for family, r := range map[*Family]*Rows{Logistic: oneRow(Logistic, 1, margin), Multinomial: oneRow(Multinomial, 1, 3, 3+margin)} {
			last := len(r.eta) - 1
			move := vectors(len(r.eta), 1)
			move[last][0] = 1
			family.Curve(move, r, move)
			wantClose(t, family.Name+" loss", family.Value(r, r.eta), doubt, 1e-15)
			wantClose(t, family.Name+" residual", r.residual[last][0], doubt, 1e-15)
			wantClose(t, family.Name+" curvature", move[last][0], doubt, 1e-15)
			wantClose(t, family.Name+" χ²", family.Pearson(r), doubt, 1e-15)
		}
	}
}

func TestTiedClassesShareTheLoss(t *testing.T) {
	r := oneRow(Multinomial, 2, 7, math.Inf(-1), 7, 7)
	wantClose(t, "the loss", Multinomial.Value(r, r.eta), math.Log(3), 1e-15)
}

func TestPoissonExtremes(t *testing.T) {
	const count, d = 1e15, 1.0 / 1024
	r := oneRow(Poisson, count, math.Log(count)+d)
	wantClose(t, "the loss of a large count", Poisson.Value(r, r.eta), count*(math.Expm1(d)-d), 1e-10)
	r = oneRow(Poisson, 0, -700)
	wantClose(t, "the loss of a small mean", Poisson.Value(r, r.eta), math.Exp(-700), 1e-15)
	for _, y := range []float64{0, 3} {
		r = oneRow(Poisson, y, maxLog+999)
		wantClose(t, "the loss on the tangent", Poisson.Value(r, r.eta), 1000*math.Exp(maxLog), 1e-13)
		wantClose(t, "the residual on the tangent", r.residual[0][0], -math.Exp(maxLog), 1e-15)
	}
}

func TestRowsWithoutWeightMayHaveInfiniteLosses(t *testing.T) {
	for family, classes := range vectorised {
		r := randomRows(family, 20, classes)
		const row = 6
		r.y[row] = 1
		before := family.Value(r, r.eta)
		r.eta[min(1, classes-1)][row] = math.Inf(-1)
		losses := make([]float64, len(r.y))
		family.HalfDeviances(losses, r.y, r.eta)
		family.Differentiate(r)
		if after := family.Value(r, r.eta); after != before || !math.IsInf(losses[row], 1) || math.IsNaN(family.Pearson(r)) {
			t.Errorf("%s: a row's loss of %v takes the mean from %v to %v, and χ² to %v", family, losses[row], before, after, family.Pearson(r))
		}
	}
}

func TestCurveIsSafeOnSeveralGoroutines(t *testing.T) {
	for family, classes := range vectorised {
		const n = 3000
		r, want := randomRows(family, n, classes), vectors(classes, n)
		family.Curve(want, r, r.eta)
		shared := &Rows{weights: r.weights, variance: r.variance}
		var group sync.WaitGroup
		for range 4 {
			group.Go(func() {
				got := vectors(classes, n)
				family.Curve(got, shared, r.eta)
				if !reflect.DeepEqual(got, want) {
					t.Errorf("%s: the products differ", family)
				}
			})
		}
		group.Wait()
	}
}

func TestAllocationsDoNotGrowWithRows(t *testing.T) {
	for family, classes := range vectorised {
		var counts []float64
		for _, n := range []int{block, 5 * block} {
			r, dst := randomRows(family, n, classes), vectors(classes, n)
			counts = append(counts, testing.AllocsPerRun(3, func() {
				family.Value(r, r.eta)
				family.Differentiate(r)
				family.Curve(dst, r, r.eta)
				family.Pearson(r)
				family.Depletion(r, r.eta)
				family.HalfDeviances(dst[0], r.y, r.eta)
			}))
		}
		if slices.Min(counts) != slices.Max(counts) {
			t.Errorf("%s: one block and five take %v allocations", family, counts)
		}
	}
}

func BenchmarkLikelihood(b *testing.B) {
	for _, c := range []struct {
		family     *Family
		n, classes int
	}{{Logistic, 100_000, 1}, {Poisson, 100_000, 1}, {Multinomial, 2000, 50}, {Multinomial, 1797, 10}, {Multinomial, 200, 5}} {
		f, r, dst := c.family, randomRows(c.family, c.n, c.classes), vectors(c.classes, c.n)
		for _, method := range []struct {
			name string
			call func()
		}{
			{"Value", func() { f.Value(r, r.eta) }},
			{"Differentiate", func() { f.Differentiate(r) }},
			{"Curve", func() { f.Curve(dst, r, r.eta) }},
			{"Pearson", func() { f.Pearson(r) }},
			{"HalfDeviances", func() { f.HalfDeviances(dst[0], r.y, r.eta) }},
			{"Depletion", func() { f.Depletion(r, r.eta) }},
			{"Predict", func() { f.Predict(r.eta) }},
		} {
			b.Run(fmt.Sprintf("%s/%dx%d/%s", f, c.n, c.classes, method.name), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					method.call()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*c.n*c.classes), "ns/cell")
			})
		}
	}
}
