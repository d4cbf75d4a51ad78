package selection

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/estimator"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/shard"
	"owlreg/internal/survival"
	"owlreg/internal/wording"
)

// scenario describes data in which every fourth of the first 60 features has an effect.
type scenario struct {
	rows, features int
	family         *loss.Family
	// confounded makes the last feature an unpenalised cause of the response, and of all the other features.
	confounded bool
	// unequal gives some rows extreme features, and far more noise.
	unequal bool
}

func matters(feature int) bool { return feature < 60 && feature%4 == 0 }

func (c scenario) draw(t *testing.T, seed uint64) *model.Data {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 99))
	x, rows := &design.Matrix{Rows: c.rows}, &dataset.Rows{Response: dataset.Response{Y: make([]float64, c.rows)}}
	for range c.features {
		x.Columns = append(x.Columns, design.Column{Values: make([]float64, c.rows)})
	}
	set := &dataset.Dataset{Rows: rows, Schema: dataset.Schema{Target: "y", Layout: dataset.Positional, WholeSpan: true, Span: dataset.Span{First: 1, Count: c.features}}}
	if c.family == loss.Cox {
		rows.Times, set.Schema.Censoring = &survival.Times{Stop: rows.Y, Event: make([]bool, c.rows)}, new(dataset.Censoring)
	}
	for i := range c.rows {
		eta, value, confounder, scale := 0.0, 0.0, 0.0, 1.0
		if c.confounded {
			confounder = rng.NormFloat64()
		}
		if c.unequal && i%25 == 0 {
			scale = 3
		}
		for j, column := range x.Columns {
			value = 0.45*value + 0.9*rng.NormFloat64()
			if column.Values[i] = scale*value + confounder; matters(j) {
				eta += float64(j%8-2) / 2 * scale * value * 7 / math.Sqrt(float64(c.rows))
			}
		}
		if c.confounded {
			x.Columns[c.features-1].Values[i], set.Unpenalized, eta = confounder, []int{c.features - 1}, eta+2*confounder
		}
		switch c.family {
		case loss.Logistic:
			rows.Y[i] = math.Floor(rng.Float64() + 1/(1+math.Exp(-3*eta)))
		case loss.Poisson:
			for wait := rng.ExpFloat64(); wait < math.Exp(1+eta/2); wait += rng.ExpFloat64() {
				rows.Y[i]++
			}
		case loss.Cox:
			event, censored := rng.ExpFloat64()*math.Exp(-1.5*eta), 5*rng.ExpFloat64()
			rows.Y[i], rows.Times.Event[i] = min(event, censored), event < censored
		default:
			rows.Y[i] = eta + scale*scale*rng.NormFloat64()*0.7
		}
	}
	rows.X = x
	data, err := model.NewData(set, c.family, wording.Silent{})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

var lasso = estimator.Config{Penalty: penalty.Spec{Name: "lasso"}}

func newSelector(t *testing.T, data *model.Data, config estimator.Config, options Options, threads int) *Selector {
	t.Helper()
	s, err := trySelector(t, data, config, options, threads)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func trySelector(t *testing.T, data *model.Data, config estimator.Config, options Options, threads int) (*Selector, error) {
	t.Helper()
	options, err := options.Check(config)
	if err != nil {
		t.Fatal(err)
	}
	checked, err := config.Check()
	if err != nil {
		t.Fatal(err)
	}
	e, err := estimator.New(checked, data, wording.Silent{})
	if err != nil {
		t.Fatal(err)
	}
	e.Threads = threads
	return New(t.Context(), Request{Estimator: e, Options: options, Log: wording.Silent{}})
}

func run(t *testing.T, s *Selector) *Result {
	t.Helper()
	result, err := s.Select(t.Context())
	if err != nil || !result.Converged() {
		t.Fatal(err, result)
	}
	return result
}

func falseAmong(sets []Set) (count float64) {
	for _, set := range sets {
		if !slices.ContainsFunc(set.Features, matters) {
			count++
		}
	}
	return count
}

func TestKnockoffsKeepTheRateAndFindTheEffects(t *testing.T) {
	const repetitions, fdr = 12, 0.2
	for name, c := range map[string]struct {
		scenario
		guarantee Guarantee
	}{
		"fixed":             {scenario{rows: 250, features: 90}, Exact},
		"fixed, confounded": {scenario{rows: 250, features: 90, confounded: true}, Exact},
		"unequal noise":     {scenario{rows: 600, features: 70, unequal: true}, Approximate},
		"wide, confounded":  {scenario{rows: 200, features: 200, confounded: true}, Approximate},
		"logistic":          {scenario{rows: 400, features: 90, family: loss.Logistic}, Approximate},
		"poisson":           {scenario{rows: 250, features: 90, family: loss.Poisson}, Approximate},
		"cox":               {scenario{rows: 250, features: 90, family: loss.Cox}, Approximate},
	} {
		t.Run(name, func(t *testing.T) {
			var rates, powers []float64
			for seed := range uint64(repetitions) {
				config := lasso
				config.Seed = &seed
				result := run(t, newSelector(t, c.draw(t, seed), config, Options{Method: Knockoffs, FDR: fdr}, 1))
				if result.Guarantee != c.guarantee {
					t.Fatalf("seed %d: the guarantee is %s", seed, result.Guarantee)
				}
				found := float64(len(result.Discoveries()))
				wrong := falseAmong(result.Discoveries())
				rates, powers = append(rates, wrong/max(found, 1)), append(powers, (found-wrong)/15)
			}
			leastPower := 0.75
			if c.unequal {
				leastPower = 0.6 // The noisy rows make its variance four times that of the others.
			}
			rate, spread := stat.MeanStdDev(rates, nil)
			if power := stat.Mean(powers, nil); rate > fdr+2*spread/math.Sqrt(repetitions) || power < leastPower {
				t.Errorf("the rate is %.3f ± %.3f, and the power %.2f", rate, spread/math.Sqrt(repetitions), power)
			}
		})
	}
}

func statisticsOf(t *testing.T, p *pairs) []float64 {
	t.Helper()
	fit, err := p.fit(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	terms, err := p.sharpen(t.Context(), fit)
	if err != nil {
		t.Fatal(err)
	}
	return p.statistics(terms)
}

// The whole way from the twins to the statistics is run again, with the choice of strength and the reweighting.
func TestSwappingSetsWithTheirTwinsFlipsTheirStatisticsAndNoOthers(t *testing.T) {
	for name, c := range map[string]struct {
		scenario
		spec penalty.Spec
	}{
		"fixed lasso":      {scenario{rows: 250, features: 70}, lasso.Penalty},
		"fixed k-support":  {scenario{rows: 250, features: 70}, penalty.Spec{Name: "k-support", K: new(5)}},
		"confounded slope": {scenario{rows: 120, features: 100, confounded: true}, penalty.Spec{Name: "slope"}},
		"logistic oscar":   {scenario{rows: 300, features: 70, family: loss.Logistic}, penalty.Spec{Name: "oscar"}},
		"cox elastic net":  {scenario{rows: 200, features: 70, family: loss.Cox}, penalty.Spec{Name: "elastic-net"}},
	} {
		t.Run(name, func(t *testing.T) {
			pair := func() *pairs {
				p, err := newSelector(t, c.draw(t, 1), estimator.Config{Penalty: c.spec, Tolerance: 1e-11}, Options{Method: Knockoffs, Resolution: 0.45}, 1).pair(t.Context())
				if err != nil {
					t.Fatal(err)
				}
				return p
			}
			before, p := statisticsOf(t, pair()), pair()
			columns, count := p.estimator.Data.X.(*design.Matrix).Columns, len(p.tested)
			for column, g := range p.setOf {
				if g%3 == 0 {
					columns[column], columns[count+column] = columns[count+column], columns[column]
				}
			}
			flipped := 0
			for g, got := range statisticsOf(t, p) {
				want := before[g]
				if g%3 == 0 && want != 0 {
					want, flipped = -want, flipped+1
				}
				if math.Abs(got-want) > 1e-4*slices.Max(before) {
					t.Errorf("set %d has the statistic %v, want %v", g, got, want)
				}
			}
			if flipped < 3 || len(p.sets) == count {
				t.Errorf("only %d statistics were flipped, of %d sets of %d features", flipped, len(p.sets), count)
			}
		})
	}
}

// A feature and its copy in another set have twins that are copies too, and a solver may favour whichever comes first.
func TestCopiesInSeparateSetsAreNotFavouredOverTheirTwins(t *testing.T) {
	wins, losses := 0, 0
	for seed := range uint64(10) {
		data := scenario{rows: 150, features: 120}.draw(t, seed)
		columns := data.X.(*design.Matrix).Columns
		copy(columns[60:], columns[:60])
		config := lasso
		config.Seed = &seed
		result := run(t, newSelector(t, data, config, Options{Method: Knockoffs, Resolution: 1}, 1))
		wins, losses = wins+len(result.Ranking), losses+len(result.Losses)
	}
	if difference := float64(wins - losses); math.Abs(difference) > 4*math.Sqrt(float64(wins+losses)) || wins < 50 {
		t.Errorf("the features won %d times, and lost %d", wins, losses)
	}
}

func TestResultsDependOnNeitherThreadsNorShards(t *testing.T) {
	data := scenario{rows: 150, features: 130}.draw(t, 3)
	for _, method := range []Method{Posterior, Knockoffs, Stability} {
		one, several := run(t, newSelector(t, data, lasso, Options{Method: method}, 1)), run(t, newSelector(t, data, lasso, Options{Method: method}, 3))
		if !reflect.DeepEqual(one, several) {
			t.Errorf("%s depends on the threads", method)
		}
	}
	s := newSelector(t, data, lasso, Options{Method: Stability}, 1)
	var shares []Share
	for index := 3; index > 0; index-- {
		share, err := s.FitHalves(t.Context(), shard.Part{Index: index, Count: 3})
		if err != nil {
			t.Fatal(err)
		}
		shares = append(shares, share)
	}
	if merged, err := Tally(shares); err != nil || !reflect.DeepEqual(merged, run(t, s)) {
		t.Errorf("the shards give another result: %v", err)
	}
	if _, err := Tally(shares[1:]); err == nil {
		t.Error("a missing share was not noticed")
	}
	shares[0].Halves[0].Held[0].Feature = -1
	if _, err := Tally(shares); err == nil {
		t.Error("a feature with no name was not noticed")
	}
}

func TestStabilityKeepsItsBoundAndFindsStrongEffects(t *testing.T) {
	const repetitions, bound = 4, 2
	wrong, found := 0.0, 0
	for seed := range uint64(repetitions) {
		s := newSelector(t, scenario{rows: 400, features: 200}.draw(t, seed), lasso, Options{Method: Stability, ExpectedFalse: bound}, 1)
		share, err := s.FitHalves(t.Context(), shard.Part{})
		if err != nil {
			t.Fatal(err)
		}
		// With a frequency of 0.75 and 50 pairs, the bound is k² / (0.98 G).
		k, sets := float64(share.Study.SetsPerFit), float64(share.Study.SetCount)
		if k*k/(0.98*sets) > bound || (k+1)*(k+1)/(0.98*sets) <= bound {
			t.Errorf("a fit may hold %v of %v sets", k, sets)
		}
		for _, half := range share.Halves {
			held := map[int]bool{}
			for _, h := range half.Held {
				held[h.Set] = true
			}
			if count := float64(len(held)); count > k || count < k-2 {
				t.Errorf("half %d holds %v sets, and may hold %v", half.Number, count, k)
			}
		}
		result, err := Tally([]Share{share})
		if err != nil {
			t.Fatal(err)
		}
		wrong, found = wrong+falseAmong(result.Discoveries()), found+len(result.Discoveries())
	}
	if wrong > bound*repetitions || found < 10*repetitions {
		t.Errorf("%v of %d discoveries are false", wrong, found)
	}
}

func TestGaussianNoiseIsSeldomDoubted(t *testing.T) {
	const draws = 4000
	rng, doubted := rand.New(rand.NewPCG(4, 4)), 0
	for range draws {
		rows := 20 + rng.IntN(300)
		residual, shares, total := make([]float64, rows), make([]float64, rows), 0.0
		for i := range rows {
			residual[i], shares[i] = 1e200*rng.NormFloat64(), rng.ExpFloat64()
			total += shares[i]
		}
		for i := range shares {
			shares[i] /= total
		}
		if doubtOfNoise(residual, shares) != "" {
			doubted++
		}
	}
	if doubted > draws/200 {
		t.Errorf("%d of %d were doubted", doubted, draws)
	}
}

func TestVariantsOutOfOrderAreAllCompared(t *testing.T) {
	const each = 3 * reach
	var loci []dataset.Locus
	rng := rand.New(rand.NewPCG(5, 5))
	for k := range int64(each) {
		loci = append(loci, dataset.Locus{Chromosome: "1", Position: k + 1}, dataset.Locus{Chromosome: "X", Position: rng.Int64N(1e6)})
	}
	loci = append(loci, dataset.Locus{}, dataset.Locus{Chromosome: "0"}, dataset.Locus{Chromosome: "1", Position: -9})
	s := &Selector{data: &model.Data{Dataset: &dataset.Dataset{Rows: &dataset.Rows{Loci: loci}}}, tested: design.Indices(len(loci))}
	s.genome = s.mapGenome()
	runs := s.runs(s.tested)
	if s.genome[0] != (Chromosome{"1", 1, each}) || len(runs[0].Features) != each+1 || runs[0].Reach != reach || runs[1].Reach != each || len(runs) != 2 {
		t.Errorf("the genome is %v, and the reaches are %d and %d", s.genome, runs[0].Reach, runs[1].Reach)
	}
}

func TestOnlyASetFarLargerThanTheOthersIsOversized(t *testing.T) {
	set := func(size int, selected bool) Set {
		return Set{Members: Members{Features: design.Indices(size)}, Selected: selected}
	}
	result := Result{Study: Study{Features: 1000, SetCount: 100, SetsPerFit: 9}, Ranking: []Set{set(50, true), set(400, true), set(300, false)}}
	if got := result.Oversized(); len(got) != 1 || len(got[0].Features) != 400 {
		t.Errorf("%d sets are oversized", len(got))
	}
	if result.SetsPerFit = 0; result.Oversized() != nil {
		t.Error("knockoffs hold for sets of any size")
	}
}
