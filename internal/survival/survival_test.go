package survival_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"owlreg/internal/oracle"
	"owlreg/internal/survival"
)

// sample is some rows, both as the package takes them and as the oracle does.
type sample struct {
	times        *survival.Times
	plain        oracle.Survival
	ties         survival.Ties
	weights, eta []float64
}

// draw makes rows that may have ties, strata, late entry, and weights of which some are 0. The first is an event.
func draw(rng *rand.Rand, n int) sample {
	s := sample{ties: survival.Breslow, eta: oracle.Normal(rng, n)}
	if rng.IntN(2) == 0 {
		s.ties, s.plain.Efron = survival.Efron, true
	}
	days, strata := []int{3, 12, 1000}[rng.IntN(3)], 1+rng.IntN(2)*rng.IntN(4)
	longest, weighted := []int{0, 2, 1 + days/5, days}[rng.IntN(4)], rng.IntN(2) == 0
	s.times = new(survival.Times)
	for i := range n {
		stop, start, stratum, weight := float64(1+rng.IntN(days)), 0.0, rng.IntN(strata), 1.0
		if longest > 0 {
			start = max(stop-float64(1+rng.IntN(longest)), 0)
			s.times.Start = append(s.times.Start, start)
		}
		if strata > 1 {
			s.times.Strata = append(s.times.Strata, int32(stratum))
		}
		if weighted && i > 0 {
			weight = []float64{0, 0.25, 1, 3}[rng.IntN(4)]
		}
		s.plain.Start, s.plain.Stop = append(s.plain.Start, start), append(s.plain.Stop, stop)
		s.plain.Event, s.plain.Strata = append(s.plain.Event, i == 0 || rng.IntN(3) > 0), append(s.plain.Strata, stratum)
		s.weights = append(s.weights, weight)
	}
	s.times.Stop, s.times.Event = s.plain.Stop, s.plain.Event
	return s
}

func eachSample(t *testing.T, test func(t *testing.T, rng *rand.Rand, s sample)) {
	for seed := range 200 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(17, uint64(seed)))
			test(t, rng, draw(rng, 1+rng.IntN(70)))
		})
	}
}

// at returns the differentiated partial likelihood, with its residuals.
func (s sample) at(eta []float64) (p *survival.Partial, residual []float64) {
	p, residual = survival.NewPartial(survival.NewRiskSets(s.times, s.weights, s.ties)), make([]float64, len(eta))
	p.MoveTo(eta)
	p.Differentiate(residual)
	return p, residual
}

func wantNear(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance*(1+math.Abs(want))) {
		t.Fatalf("%s is %v, want %v", name, got, want)
	}
}

// The largest spread of the predictors overflows e^η many times over, and leaves one row to dominate each risk set.
func TestThePartialLikelihoodEqualsThePlainSums(t *testing.T) {
	eachSample(t, func(t *testing.T, rng *rand.Rand, s sample) {
		for _, spread := range []float64{0, 1e-3, 1, 30, 3000} {
			eta, move := oracle.Model(slices.Repeat([]float64{spread}, len(s.eta))).Plus(spread, s.eta), oracle.Normal(rng, len(s.eta))
			p, residual := s.at(eta)
			loss, gradient := s.plain.Loss(s.weights, eta)
			wantNear(t, "the loss", p.Loss(), loss, 1e-12)
			wantNear(t, "the sum of the rows' losses", oracle.Dot(s.weights, p.RowLosses()), loss, 1e-12)

			product, want := make([]float64, len(eta)), make([]float64, len(eta))
			var depletion, trace float64
			for _, f := range s.plain.Factors(s.weights, eta) {
				mean := oracle.Dot(f.Fitted, move)
				for j, share := range f.Fitted {
					want[j] += f.Weight * share * (move[j] - mean)
					trace += f.Weight * share * (1 - share)
					if s.plain.AtRisk(j, f.Row) && s.weights[j] > 0 {
						depletion = max(depletion, mean-move[j])
					}
				}
			}
			p.Curvature().Apply(product, move)
			for i := range eta {
				wantNear(t, "a residual", residual[i], -gradient[i], 1e-11)
				wantNear(t, "a product", product[i], want[i], 1e-11)
			}
			if !(p.TraceBound() >= trace-1e-11) {
				t.Fatalf("%v does not bound the trace %v", p.TraceBound(), trace)
			}
			wantNear(t, "the depletion", p.Depletion(move), depletion, 1e-11)
			if chiSquare := p.ChiSquare(); !(chiSquare >= 0) {
				t.Fatalf("χ² is %v", chiSquare)
			}
		}
	})
}

// The Fenchel–Young gap at a shrunken residual is the most by which the loss plus that residual's product with
// the predictors can fall. The oracle looks for that fall, and should come near the bound where that is tight.
func TestChiSquareBoundsTheGapOfAShrunkenResidual(t *testing.T) {
	tightest := 0.0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(18, seed))
		s := draw(rng, 2+rng.IntN(8))
		eta := make(oracle.Model, len(s.eta)).Plus([]float64{0.1, 1, 4}[rng.IntN(3)], s.eta)
		p, residual := s.at(eta)
		for _, share := range []float64{0.003, 0.1, 0.6} {
			cut := func(move []float64) oracle.Cut {
				loss, gradient := s.plain.Loss(s.weights, eta.Plus(1, move))
				return oracle.Cut{Feasible: true, Value: loss + (1-share)*oracle.Dot(residual, move), Gradient: oracle.Model(gradient).Plus(1-share, residual)}
			}
			bound := share * min(share*p.ChiSquare(), p.Loss())
			gap := p.Loss() - cut(oracle.Ellipsoid(cut, len(eta), 50, 1e-3*bound+1e-13)).Value
			if !(gap <= bound+1e-12) {
				t.Errorf("seed %d, share %v: the gap is %v, and the bound %v", seed, share, gap, bound)
			}
			if bound > 1e-9 && bound < share*p.Loss() {
				tightest = max(tightest, gap/bound)
			}
		}
	}
	if tightest < 0.4 { // A divergence is about half its χ².
		t.Errorf("no gap is over %v of its bound", tightest)
	}
}

func TestChiSquareHardlyGrowsWithTheRows(t *testing.T) {
	const n = 10_000
	s := sample{times: new(survival.Times)}
	for i := range n {
		s.times.Stop, s.times.Event = append(s.times.Stop, float64(i/2)), append(s.times.Event, i%3 > 0)
	}
	for _, s.ties = range []survival.Ties{survival.Breslow, survival.Efron} {
		if p, _ := s.at(make([]float64, n)); p.ChiSquare() > 3*p.Loss() {
			t.Errorf("%s: χ² is %v, for a loss of %v", s.ties, p.ChiSquare(), p.Loss())
		}
	}
}

// Two events share the first of three rows' times, and the predictors are log 2, 0 and 0.
func TestTiesByHand(t *testing.T) {
	times := &survival.Times{Stop: []float64{1, 1, 2}, Event: []bool{true, true, false}}
	for ties, want := range map[survival.Ties]float64{
		survival.Breslow: -2*math.Log(2) - math.Log(2.0/(4*4)),
		survival.Efron:   -math.Log(2*1) - math.Log(2/(4*2.5)),
	} {
		p, _ := sample{times: times, ties: ties}.at([]float64{math.Log(2), 0, 0})
		wantNear(t, string(ties), p.Loss(), want, 1e-15)
	}
}

func TestAMonotoneLikelihoodKeepsItsDigits(t *testing.T) {
	s := sample{times: &survival.Times{Stop: []float64{1, 2, 3}, Event: []bool{true, true, true}}}
	for _, margin := range []float64{40, 300, 700} {
		p, residual := s.at([]float64{2 * margin, margin, 0})
		doubt, product := math.Exp(-margin), make([]float64, 3)
		p.Curvature().Apply(product, []float64{2, 1, 0})
		wantNear(t, "the loss", p.Loss()/doubt, 2, 1e-13)
		wantNear(t, "χ²", p.ChiSquare()/doubt, 4, 1e-13)
		for i, want := range []float64{1, 0, -1} {
			wantNear(t, "a residual", residual[i]/doubt, want, 1e-13)
			wantNear(t, "a product", product[i]/doubt, want, 1e-13)
		}
	}
}

// Within each pair the predictors are equal, and the moves too. All the curvature is between the pairs.
func TestASlightCurvatureShowsBesideALargeOne(t *testing.T) {
	for _, start := range [][]float64{nil, {0, 0, 0, 0, 0, 3.5}} {
		times := &survival.Times{Start: start, Stop: []float64{1, 2, 3, 4, 5, 6}, Event: []bool{true, false, true, false, false, false}}
		p, _ := sample{times: times}.at([]float64{40, 40, 0, 0, -1000, -1000})
		move, product := []float64{1000.7, 1000.7, 999.7, 999.7, 0, 0}, make([]float64, 6)
		p.Curvature().Apply(product, move)
		wantNear(t, "the curvature", oracle.Dot(move, product)/math.Exp(-40), 1, 1e-6)
	}
}

// A running sum that took the last two rows out again would be left with nothing but their rounding error.
func TestALateEntryOfHugeHazardLeavesNoMark(t *testing.T) {
	s := sample{times: &survival.Times{Start: []float64{0, 0, 0, 5, 5}, Stop: []float64{1, 2, 9, 6, 7}, Event: []bool{true, true, false, true, false}}}
	p, residual := s.at([]float64{0, 0, 0, 100, 100})
	wantNear(t, "the loss", p.Loss(), math.Log(3*2*2), 1e-15)
	for i, want := range []float64{2.0 / 3, 1.0 / 6, -5.0 / 6, 0.5, -0.5} {
		wantNear(t, "a residual", residual[i], want, 1e-15)
	}
}

func TestCentringRemovesJustWhatTheLikelihoodIgnores(t *testing.T) {
	eachSample(t, func(t *testing.T, _ *rand.Rand, s sample) {
		sets, centred := survival.NewRiskSets(s.times, s.weights, s.ties), slices.Clone(s.eta)
		sets.Centre(centred)
		before, _ := s.plain.Loss(s.weights, s.eta)
		after, _ := s.plain.Loss(s.weights, centred)
		wantNear(t, "the loss", after, before, 1e-12)

		// Giving all the rows of each risk set their largest value, again and again, leaves a vector that is ignored.
		ignored := slices.Clone(s.eta)
		for range ignored {
			for i := range ignored {
				for j := 0; j < len(ignored) && s.plain.Event[i] && s.weights[i] > 0; j++ {
					if s.plain.AtRisk(j, i) && s.weights[j] > 0 {
						ignored[i] = max(ignored[i], ignored[j])
						ignored[j] = ignored[i]
					}
				}
			}
		}
		sets.Centre(ignored)
		wantNear(t, "what is left", oracle.Ranked(ignored)[0], 0, 1e-14)
	})
}

func TestACloneIsFrozenAndSafeOnSeveralGoroutines(t *testing.T) {
	rng := rand.New(rand.NewPCG(17, 1))
	s := draw(rng, 3000)
	p, residual := s.at(s.eta)
	frozen, want := p.Curvature().Clone(), make([]float64, len(s.eta))
	p.Curvature().Apply(want, s.eta)
	p.MoveTo(oracle.Normal(rng, len(s.eta)))
	p.Differentiate(residual)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			got := make([]float64, len(want))
			if frozen.Apply(got, s.eta); !slices.Equal(got, want) {
				t.Error("the products differ")
			}
		})
	}
	group.Wait()
}

func TestBaselinesEqualThePlainSums(t *testing.T) {
	eachSample(t, func(t *testing.T, rng *rand.Rand, s sample) {
		level := []float64{0, 900, -900}[rng.IntN(3)]
		eta := oracle.Model(slices.Repeat([]float64{level}, len(s.eta))).Plus(1, s.eta)
		baselines, factors := survival.Baselines(s.times, s.weights, s.ties, eta, 4), s.plain.Factors(s.weights, eta)
		for i, stop := range s.plain.Stop {
			baseline := &baselines[s.plain.Strata[i]]
			if err := baseline.Validate(); err != nil || s.weights[i] > 0 && stop > baseline.End {
				t.Fatalf("the baseline ends at %v, with the error %v", baseline.End, err)
			}
			for _, time := range []float64{stop - 0.5, stop} {
				hazard := 0.0
				for _, f := range factors {
					if s.plain.Strata[f.Row] == s.plain.Strata[i] && s.plain.Stop[f.Row] <= time {
						hazard += f.Weight * math.Exp(eta[i]-f.LogHazard)
					}
				}
				chance, known := baseline.Survival(time, eta[i])
				if known != (time <= baseline.End) {
					t.Errorf("the survival at %v is known: %t, with the follow-up ending at %v", time, known, baseline.End)
				}
				wantNear(t, "a survival", chance, math.Exp(-hazard), 1e-12)
			}
		}
	})
}

func TestConcordanceEqualsTheCountOfPairs(t *testing.T) {
	eachSample(t, func(t *testing.T, rng *rand.Rand, s sample) {
		for i := range s.eta {
			if rng.IntN(2) == 0 {
				s.eta[i] = math.Round(s.eta[i])
			}
		}
		want := s.plain.Concordance(s.weights, s.eta)
		c, se, ok := survival.Concordance(s.times, s.weights, s.eta)
		if ok == math.IsNaN(want) || ok != survival.NewRiskSets(s.times, s.weights, s.ties).HasSurvivor() {
			t.Fatalf("it reports %t, and the pairs give %v", ok, want)
		}
		if !ok {
			return
		}
		wantNear(t, "the concordance", c, want, 1e-14)
		variance := 0.0
		for i, weight := range s.weights {
			own := make([]float64, len(s.weights))
			own[i] = weight
			influence := oracle.Slope(func(dst, weights []float64) { dst[0] = s.plain.Concordance(weights, s.eta) }, s.weights, own)[0]
			variance += influence * influence / max(weight, 1e-9)
		}
		wantNear(t, "the standard error", se, math.Sqrt(variance), 1e-7)
	})
}

func Example() {
	times := &survival.Times{Stop: []float64{2, 3, 5, 8}, Event: []bool{true, false, true, false}}
	weights, eta := []float64{1, 1, 1, 1}, []float64{math.Log(3), 0, 0, 0}
	partial := survival.NewPartial(survival.NewRiskSets(times, weights, survival.Breslow))
	partial.MoveTo(eta)
	c, _, _ := survival.Concordance(times, weights, eta)
	baseline := survival.Baselines(times, weights, survival.Breslow, eta, 1)[0]
	chance, _ := baseline.Survival(4, 0)
	fmt.Printf("likelihood %.3f, concordance %.3f, survival %.3f\n", math.Exp(-partial.Loss()), c, chance)
	// Output: likelihood 0.250, concordance 0.875, survival 0.846
}

func BenchmarkPartial(b *testing.B) {
	const n = 50_000
	rng := rand.New(rand.NewPCG(17, 2))
	for _, late := range []bool{false, true} {
		s := sample{times: new(survival.Times), weights: slices.Repeat([]float64{1}, n), eta: oracle.Normal(rng, n)}
		for _, eta := range s.eta {
			stop := rng.ExpFloat64() * math.Exp(-eta)
			s.times.Stop, s.times.Event = append(s.times.Stop, stop), append(s.times.Event, rng.IntN(3) > 0)
			if late {
				s.times.Start = append(s.times.Start, stop*rng.Float64())
			}
		}
		p, residual := s.at(s.eta)
		for _, method := range []struct {
			name string
			call func()
		}{
			{"NewRiskSets", func() { survival.NewRiskSets(s.times, s.weights, s.ties) }},
			{"MoveTo", func() { p.MoveTo(s.eta) }},
			{"Differentiate", func() { p.Differentiate(residual) }},
			{"ChiSquare", func() { p.ChiSquare() }},
			{"Apply", func() { p.Curvature().Apply(residual, s.eta) }},
			{"Concordance", func() { survival.Concordance(s.times, s.weights, s.eta) }},
		} {
			b.Run(fmt.Sprintf("late=%t/%s", late, method.name), func(b *testing.B) {
				for b.Loop() {
					method.call()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/row")
			})
		}
	}
}
