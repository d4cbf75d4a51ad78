package selection

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/wording"
)

// study is made-up data, before it is matched to a loss.
type study struct {
	*rand.Rand
	x      [][]float64
	rows   dataset.Rows
	groups []int32
	// effects lists the features that have one.
	effects []int
}

// newStudy draws so many features, each by a function of its row.
func newStudy(seed uint64, rows, features int, feature func(s *study) func(row int) float64) *study {
	s := &study{Rand: rand.New(rand.NewPCG(seed, 7)), rows: dataset.Rows{Response: dataset.Response{Y: make([]float64, rows)}}}
	for range features {
		column, cell := make([]float64, rows), feature(s)
		for i := range column {
			column[i] = cell(i)
		}
		s.x = append(s.x, column)
	}
	return s
}

func gaussian(s *study) func(int) float64 { return func(int) float64 { return s.NormFloat64() } }

func sparseCounts(s *study) func(int) float64 {
	share := 0.005 + 0.03*s.Float64()
	return func(int) float64 { return math.Floor(s.Float64()+share) * math.Ceil(2*s.ExpFloat64()) }
}

func series(s *study) func(int) float64 {
	value := 0.0
	return func(int) float64 {
		value = 0.95*value + s.NormFloat64()
		return value
	}
}

// clustered returns a law of features that are alike within each run of so many rows.
func clustered(size int, cell func(s *study, shared float64) float64) func(s *study) func(int) float64 {
	return func(s *study) func(int) float64 {
		shared := 0.0
		return func(row int) float64 {
			if row%size == 0 {
				shared = s.Float64()
			}
			return cell(s, shared)
		}
	}
}

func genotype(s *study, shared float64) float64 {
	return math.Floor(s.Float64()+0.1+0.8*shared) + math.Floor(s.Float64()+0.1+0.8*shared)
}

// respond sets the response from the linear predictor, in which the listed features have effects of about so many standard errors.
func (s *study) respond(size float64, effects []int, response func(row int, eta float64) float64) *study {
	s.effects = effects
	for i := range s.rows.Y {
		eta := 0.0
		for _, j := range effects {
			mean, spread := stat.MeanStdDev(s.x[j], nil)
			eta += size * (s.x[j][i] - mean) / spread / math.Sqrt(float64(len(s.rows.Y)))
		}
		s.rows.Y[i] = response(i, eta)
	}
	return s
}

func (s *study) data(t *testing.T, family *loss.Family) *model.Data {
	t.Helper()
	x := &design.Matrix{Rows: len(s.rows.Y)}
	for _, column := range s.x {
		x.Columns = append(x.Columns, design.Column{Values: column})
	}
	s.rows.X = x
	set := &dataset.Dataset{Rows: &s.rows, Schema: dataset.Schema{Target: "y", Layout: dataset.Positional, WholeSpan: true, Span: dataset.Span{First: 1, Count: len(s.x)}}}
	if s.groups != nil {
		set.RowGroup = &dataset.Factor{Codes: s.groups, Levels: make([]string, slices.Max(s.groups)+1)}
	}
	data, err := model.NewData(set, family, wording.Silent{})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// sortBy sorts the rows by some vectors in turn, and breaks ties at random. Rows that were in one run of five share a group.
func (s *study) sortBy(keys ...[]float64) *study {
	order := s.Perm(len(s.rows.Y))
	for _, key := range slices.Backward(keys) {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key[a], key[b]) })
	}
	s.rows.Y = model.Gather(s.rows.Y, order)
	for j, column := range s.x {
		s.x[j] = model.Gather(column, order)
	}
	for i, row := range order[:len(s.groups)] {
		s.groups[i] = int32(row / 5)
	}
	return s
}

// score counts the false discoveries, and the effects that were found.
func (s *study) score(result *Result) (wrong, found float64) {
	for _, set := range result.Discoveries() {
		if slices.ContainsFunc(set.Features, func(j int) bool { return slices.Contains(s.effects, j) }) {
			found++
		} else {
			wrong++
		}
	}
	return wrong, found
}

var two = []int{3, 11}

// hardRows has studies whose rows are not independent and alike. Each has two strong effects.
var hardRows = map[string]struct {
	correlated bool
	draw       func(seed uint64) *study
}{
	"noise that grows with the features": {false, func(seed uint64) *study {
		scale := func(row int) float64 { return 1 + 3*math.Floor(float64(row%20)/19) }
		s := newStudy(seed, 200, 150, func(s *study) func(int) float64 { return func(i int) float64 { return scale(i) * s.NormFloat64() } })
		return s.respond(12, two, func(i int, eta float64) float64 { return eta + scale(i)*scale(i)*s.NormFloat64()/2 })
	}},
	"heavy tails and sparse features": {false, func(seed uint64) *study {
		s := newStudy(seed, 400, 150, sparseCounts)
		return s.respond(15, two, func(_ int, eta float64) float64 { return eta + s.NormFloat64()/math.Sqrt(s.ExpFloat64()+0.01)/2 })
	}},
	"a skewed response": {false, func(seed uint64) *study {
		s := newStudy(seed, 200, 150, gaussian)
		return s.respond(9, two, func(_ int, eta float64) float64 { return math.Exp(1.5 * (eta + s.NormFloat64())) })
	}},
	"weights that are no precisions": {false, func(seed uint64) *study {
		s := newStudy(seed, 200, 150, gaussian)
		for range s.rows.Y {
			s.rows.Weights = append(s.rows.Weights, math.Round(100*math.Exp(1.5*s.NormFloat64())))
		}
		return s.respond(9, two, func(_ int, eta float64) float64 { return eta + s.NormFloat64() })
	}},
	"sorted by the response": {false, func(seed uint64) *study {
		s := newStudy(seed, 200, 50, gaussian)
		return s.respond(8, two, func(_ int, eta float64) float64 { return eta + s.NormFloat64() }).sortBy(s.rows.Y)
	}},
	"series": {true, func(seed uint64) *study {
		s := newStudy(seed, 300, 40, series)
		noise := series(s)
		return s.respond(40, two, func(i int, eta float64) float64 { return eta + noise(i) })
	}},
	"two populations": {true, func(seed uint64) *study {
		s := newStudy(seed, 200, 250, clustered(100, genotype))
		return s.respond(15, two, func(i int, eta float64) float64 { return eta + 3*float64(i/100) + s.NormFloat64() }).sortBy()
	}},
	"families": {true, func(seed uint64) *study {
		s := newStudy(seed, 200, 250, clustered(20, genotype))
		noise := clustered(20, func(s *study, shared float64) float64 { return 6*shared + s.NormFloat64() })(s)
		return s.respond(15, two, func(i int, eta float64) float64 { return eta + noise(i) }).sortBy()
	}},
	"groups": {true, func(seed uint64) *study {
		law := clustered(5, func(s *study, shared float64) float64 { return 8*shared + s.NormFloat64() })
		s := newStudy(seed, 200, 60, law)
		noise := law(s)
		s.groups = make([]int32, 200)
		return s.respond(30, two, func(i int, eta float64) float64 { return eta + noise(i) }).sortBy()
	}},
	"groups with one response each": {true, func(seed uint64) *study {
		s := newStudy(seed, 300, 60, clustered(5, func(s *study, shared float64) float64 { return 8*shared + s.NormFloat64() }))
		s.groups = make([]int32, 300)
		s.respond(30, two, func(_ int, eta float64) float64 { return eta + 2*s.NormFloat64() })
		for group := range slices.Chunk(s.rows.Y, 5) {
			copy(group, slices.Repeat([]float64{stat.Mean(group, nil)}, 5))
		}
		return s.sortBy()
	}},
}

func TestTheRowsCovarianceIsAllowedFor(t *testing.T) {
	const repetitions = 6
	for name, c := range hardRows {
		for _, options := range []Options{{}, {Method: Stability}, {Method: Knockoffs, FDR: 0.2}} {
			if options.Method != "" && !c.correlated {
				continue
			}
			t.Run(name+", "+string(options.Method), func(t *testing.T) {
				var wrong, found float64
				for seed := range uint64(repetitions) {
					s := c.draw(seed)
					w, f := s.score(run(t, newSelector(t, s.data(t, nil), lasso, options, 1)))
					wrong, found = wrong+w, found+f
				}
				// Knockoffs need five discoveries at this rate, so they have no power here, and only a chance of many false ones.
				if wrong > repetitions || found < 1.5*repetitions && options.Method != Knockoffs || wrong > 2 && options.Method == "" {
					t.Errorf("%v discoveries are false, and %v of %d effects are found", wrong, found, 2*repetitions)
				}
			})
		}
	}
}

func TestARareClassGivesSparseFeaturesNoEffects(t *testing.T) {
	for _, family := range []*loss.Family{loss.Logistic, loss.Squared, loss.Multinomial, loss.Poisson} {
		wrong := 0.0
		for seed := range uint64(15) {
			s := newStudy(seed, 500, 150, sparseCounts)
			s.respond(0, nil, func(int, float64) float64 { return math.Floor(s.Float64() + 0.03) })
			w, _ := s.score(run(t, newSelector(t, s.data(t, family), lasso, Options{}, 1)))
			wrong += w
		}
		if wrong > 2 {
			t.Errorf("the %s loss makes %v false discoveries in 15 studies", family, wrong)
		}
	}
}

func TestThePosteriorKeepsTheRateAndFindsTheEffects(t *testing.T) {
	const repetitions = 8
	for name, c := range map[string]scenario{
		"squared":    {rows: 200, features: 120},
		"confounded": {rows: 200, features: 120, confounded: true},
		"logistic":   {rows: 400, features: 90, family: loss.Logistic},
		"poisson":    {rows: 250, features: 90, family: loss.Poisson},
		"cox":        {rows: 250, features: 90, family: loss.Cox},
	} {
		t.Run(name, func(t *testing.T) {
			var rates, powers []float64
			for seed := range uint64(repetitions) {
				discoveries := run(t, newSelector(t, c.draw(t, seed), lasso, Options{}, 2)).Discoveries()
				wrong, found := falseAmong(discoveries), float64(len(discoveries))
				rates, powers = append(rates, wrong/max(found, 1)), append(powers, (found-wrong)/15)
			}
			rate, spread := stat.MeanStdDev(rates, nil)
			if power := stat.Mean(powers, nil); rate > 0.1+2*spread/math.Sqrt(repetitions) || power < 0.85 {
				t.Errorf("the rate is %.3f ± %.3f, and the power %.2f", rate, spread/math.Sqrt(repetitions), power)
			}
		})
	}
}

func TestStabilitySelectionKeepsItsBoundUnderSharedFactors(t *testing.T) {
	const repetitions = 6
	wrong := 0.0
	for seed := range uint64(repetitions) {
		s := newStudy(seed, 200, 150, gaussian)
		factor := s.x[0]
		for _, column := range s.x[1:] {
			floats.AddScaled(column, 0.6*s.NormFloat64(), factor)
		}
		s.x = s.x[1:]
		s.respond(0, nil, func(i int, _ float64) float64 { return 2*factor[i] + s.NormFloat64() })
		w, _ := s.score(run(t, newSelector(t, s.data(t, nil), lasso, Options{Method: Stability}, 1)))
		wrong += w
	}
	if wrong > repetitions {
		t.Errorf("%v discoveries are false", wrong)
	}
}

// The penalised pilot takes only one of some near-copies, and the chains start from that.
func TestTheWorkingSetAdmitsNearCopiesAndHiddenEffects(t *testing.T) {
	const copied, hidden, mask = 10, 20, 30
	s := newStudy(1, 150, 2*mostUnscreened, gaussian)
	for _, j := range []int{1500, 4000, 5999} {
		floats.AddScaledTo(s.x[j], s.x[copied], 0.003, s.x[j])
	}
	// The hidden feature is uncorrelated with the response until its mask is in the model.
	floats.AddScaled(s.x[mask], -1, s.x[hidden])
	s.respond(0, nil, func(i int, _ float64) float64 {
		return s.x[copied][i] + s.x[mask][i] + s.x[hidden][i] + s.NormFloat64()/2
	})
	selector := newSelector(t, s.data(t, nil), lasso, Options{}, 2)
	var got [][]int
	for _, set := range run(t, selector).Discoveries() {
		got = append(got, set.Features)
	}
	slices.SortFunc(got, slices.Compare)
	if want := [][]int{{copied, 1500, 4000, 5999}, {hidden}, {mask}}; !slices.EqualFunc(got, want, slices.Equal) || len(selector.sampler.working.blocks) > mostUnscreened {
		t.Errorf("the discoveries are %v, from a working set of %d", got, len(selector.sampler.working.blocks))
	}
}

func TestIntervalsCoverTheCoefficients(t *testing.T) {
	const repetitions, coefficient, unit = 150, 0.7, 50
	for family, respond := range map[*loss.Family]func(s *study, eta float64) float64{
		loss.Squared:  func(s *study, eta float64) float64 { return eta + s.NormFloat64() },
		loss.Logistic: func(s *study, eta float64) float64 { return math.Floor(s.Float64() + 1/(1+math.Exp(-eta))) },
		loss.Poisson: func(s *study, eta float64) (count float64) {
			for wait, mean := s.ExpFloat64(), s.ExpFloat64()*math.Exp(eta); wait < mean; wait += s.ExpFloat64() { // overdispersed
				count++
			}
			return count
		},
	} {
		covered := 0
		for seed := range uint64(repetitions) {
			s := newStudy(seed, 300, 3, gaussian)
			s.respond(0, nil, func(i int, _ float64) float64 { return respond(s, coefficient*s.x[0][i]+s.x[1][i]) })
			floats.Scale(unit, s.x[0])
			ranking := run(t, newSelector(t, s.data(t, family), lasso, Options{}, 1)).Ranking
			e := ranking[slices.IndexFunc(ranking, func(set Set) bool { return set.Features[0] == 0 })].Effects[0]
			if e.Low <= coefficient/unit && coefficient/unit <= e.High {
				covered++
			}
		}
		if share := float64(covered) / repetitions; share < 0.89 || share == 1 {
			t.Errorf("under the %s loss %.0f%% of the intervals cover", family, 100*share)
		}
	}
}

func TestTooManySamplesForKinshipHaveTheirAncestryAllowedFor(t *testing.T) {
	const rows, variants = 5004, 1200
	s := newStudy(1, rows, variants, clustered(rows/2, func(s *study, shared float64) float64 { return genotype(s, 0.45+0.1*shared) }))
	s.rows.Loci = slices.Repeat([]dataset.Locus{{Chromosome: "1"}}, variants)
	const twins = 300
	for _, column := range s.x { // Each of the first rows shares half of its genotypes with the next.
		for i := 0; i < 2*twins; i += 2 {
			if s.IntN(2) == 0 {
				column[i+1] = column[i]
			}
		}
	}
	shared := 0.0
	s.respond(0, nil, func(i int, _ float64) float64 {
		if i%2 == 0 || i > 2*twins {
			shared = s.NormFloat64()
		}
		return float64(2*i/rows) + 0.2*s.x[7][i] + 0.7*shared + 0.7*s.NormFloat64()
	}).sortBy()
	selector := newSelector(t, s.data(t, nil), lasso, Options{}, 2)
	if pairs := selector.sampler.rows.Relatives.Pairs; pairs < twins*9/10 || pairs > twins+3 || selector.Study.Findings.Kinship < 0.5 {
		t.Errorf("%d pairs of relatives, with the share %v", pairs, selector.Study.Findings.Kinship)
	}
	if found := run(t, selector).Discoveries(); len(found) != 1 || !slices.Equal(found[0].Features, []int{7}) {
		t.Errorf("found %+v", found)
	}
}

// The features are smooth curves, as in a spectrum, so that each is all but spanned by the others.
func TestCoefficientsOfNearlyCollinearLeadsAreThoseOfLeastSquares(t *testing.T) {
	const rows, count = 200, 7
	s := newStudy(3, rows, count, gaussian)
	for j := 1; j < count; j++ {
		floats.AddScaledTo(s.x[j], s.x[j-1], math.Pow(0.15, float64(j)), s.x[j])
	}
	s.respond(0, nil, func(i int, _ float64) (y float64) {
		for j := 1; j < count; j++ {
			y += (s.x[j][i] - s.x[j-1][i]) / math.Pow(0.15, float64(j))
		}
		return y + (2*s.Float64()-1)/4
	})
	x := mat.NewDense(rows, count+1, slices.Repeat([]float64{1}, rows*(count+1)))
	for j, column := range s.x {
		x.SetCol(j, column)
	}
	var want mat.VecDense
	if err := want.SolveVec(x, mat.NewVecDense(rows, s.rows.Y)); err != nil {
		t.Fatal(err)
	}
	result := run(t, newSelector(t, s.data(t, nil), lasso, Options{Resolution: 1}, 1))
	if len(result.Discoveries()) != count {
		t.Fatalf("%d discoveries", len(result.Discoveries()))
	}
	for _, set := range result.Discoveries() {
		if got, want := set.Effects[0].Coefficient, want.AtVec(set.Features[0]); math.Abs(got-want) > 1e-2*math.Abs(want) {
			t.Errorf("%s has the coefficient %v, want %v", set.Names[0], got, want)
		}
	}
}

// Scores from 1 to 10 that rise together, as those of a biopsy do, separate the classes well. A line fits that badly.
func TestNoFeatureIsFoundForMendingTheShapeOfALine(t *testing.T) {
	const rows, repetitions = 1500, 4
	for _, family := range []*loss.Family{loss.Logistic, loss.Squared, loss.Multinomial} {
		wrong, found := 0.0, 0.0
		for seed := range uint64(repetitions) {
			s := newStudy(seed, rows, 9, gaussian)
			for i := range rows {
				severity := s.NormFloat64()
				for j, column := range s.x {
					column[i] = 1 + math.Round(9/(1+math.Exp(1-(1+float64(j))*(severity+column[i]/2))))
				}
			}
			s.respond(2*math.Sqrt(rows), []int{0, 1, 2}, func(_ int, eta float64) float64 {
				class := math.Floor(s.Float64() + 1/(1+math.Exp(-eta)))
				if family == loss.Multinomial {
					class *= float64(1 + s.IntN(2))
				}
				return class
			})
			discoveries := run(t, newSelector(t, s.data(t, family), lasso, Options{}, 1))
			w, _ := s.score(discoveries)
			wrong, found = wrong+w, found+float64(len(discoveries.Discoveries()))-w
		}
		if wrong > 1 || found < 2.5*repetitions {
			t.Errorf("the %s loss makes %v false discoveries and %v true ones", family, wrong, found)
		}
	}
}
