package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/oracle"
)

// subject is a row of a made-up survival study.
type subject struct {
	x                           [4]float64
	start, stop, weight, offset float64
	event, stratum, fold        int
}

// drawSubjects makes rows with tied times, late entries, two strata and whole weights.
func drawSubjects(seed uint64) (rows []subject) {
	rng := rand.New(rand.NewPCG(23, seed))
	for i := range 60 {
		s := subject{x: [4]float64(oracle.Normal(rng, 4)), weight: float64(1 + rng.IntN(3)), offset: rng.Float64(), event: min(rng.IntN(4), 1), stratum: rng.IntN(2), fold: i % 3}
		s.start = float64(rng.IntN(2) * rng.IntN(3))
		s.stop = s.start + math.Ceil(5*rng.ExpFloat64()*math.Exp(s.x[1]/2-s.x[0]))
		rows = append(rows, s)
	}
	return rows
}

func subjectTable(rows []subject) string {
	text := "x0,x1,x2,x3,start,stop,w,o,event,stratum,fold\n"
	for _, s := range rows {
		text += fmt.Sprintf("%s,%d,%d,%d\n", list(append(s.x[:], s.start, s.stop, s.weight, s.offset)), s.event, s.stratum, s.fold)
	}
	return text
}

// plainTimes returns the times of some rows as the oracle takes them, with their weights.
func plainTimes(rows []subject, ties string) (s oracle.Survival, weights []float64) {
	s.Efron = ties == "efron"
	for _, row := range rows {
		s.Start, s.Stop, weights = append(s.Start, row.start), append(s.Stop, row.stop), append(weights, row.weight)
		s.Event, s.Strata = append(s.Event, row.event == 1), append(s.Strata, row.stratum)
	}
	return s, weights
}

const subjectFlags = " - -y stop --start start --event event --strata stratum --row-weights w --offset o --features x* --tol 1e-11 "

// runOnTable runs a command on a table, and decodes its result.
func runOnTable[T answer | gridAnswer | scoreAnswer | testedAnswer](t *testing.T, command, table string) (result T) {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(t.Context(), strings.Fields(command+" --format json"), strings.NewReader(table), &stdout, &stderr)
	if err := json.Unmarshal([]byte(stdout.String()), &result); status != exitDone || err != nil {
		t.Fatalf("%s: status %d: %s", command, status, &stderr)
	}
	return result
}

// gridAnswer is the JSON of cv.
type gridAnswer struct{ Best, Nested struct{ Mean, SE float64 } }

func wantSameCoefficients(t *testing.T, name string, got, want answer) {
	t.Helper()
	same := len(got.Terms) == len(want.Terms) && len(want.Terms) > 1
	for k := 0; same && k < len(want.Terms); k++ {
		same = got.Terms[k].Name == want.Terms[k].Name && oracle.Near(got.Terms[k].Coefficient, want.Terms[k].Coefficient, 1e-6)
	}
	if !same {
		t.Errorf("%s: the terms are %v, want %v", name, got.Terms, want.Terms)
	}
}

func TestEquivalentSurvivalDataGivesOneFit(t *testing.T) {
	// Each change makes some rows of one. Those that change the rows' total weight or the columns' spreads are
	// compared on the summed loss, with no scaling.
	changes := []struct {
		name, ties, flags string
		change            func(s subject) []subject
	}{
		{"a weight is that many rows", "breslow", "--alpha 0.02", func(s subject) []subject {
			count := int(s.weight)
			s.weight = 1
			return slices.Repeat([]subject{s}, count)
		}},
		{"a rising map of the times", "breslow efron", "--alpha 0.02", func(s subject) []subject {
			s.start, s.stop = 1e9+math.Cbrt(s.start), 1e9+math.Cbrt(s.stop)
			return []subject{s}
		}},
		{"an interval in two parts", "breslow efron", "--alpha 2 --loss-scale sum --scale none", func(s subject) []subject {
			first := s
			first.stop, first.event = max(math.Floor((s.start+s.stop)/2), s.start+0.5), 0
			s.start = first.stop
			return []subject{first, s}
		}},
		{"strata are times apart", "breslow efron", "--radius 1", func(s subject) []subject {
			s.start, s.stop, s.stratum = s.start+1e4*float64(s.stratum), s.stop+1e4*float64(s.stratum), 0
			return []subject{s}
		}},
		{"a shift of a stratum's offsets and columns", "breslow efron", "--alpha 0.02 --scale none --accept offset", func(s subject) []subject {
			s.offset, s.x[0], s.x[3] = s.offset+800*float64(s.stratum), s.x[0]+1000*float64(s.stratum), s.x[3]-50*float64(s.stratum)
			return []subject{s}
		}},
		{"a row of no weight", "breslow efron", "--alpha 0.02", func(s subject) []subject {
			return []subject{s, {x: [4]float64{1e6, 0, -1e6, 3}, stop: s.stop, event: 1, stratum: s.stratum}}
		}},
	}
	for seed := range uint64(3) {
		rows := drawSubjects(seed)
		for _, c := range changes {
			var changed []subject
			for _, row := range slices.Backward(rows) {
				changed = append(changed, c.change(row)...)
			}
			for ties := range strings.FieldsSeq(c.ties) {
				command := "fit" + subjectFlags + c.flags + " --unpenalized x3 --ties " + ties
				got, want := runOnTable[answer](t, command, subjectTable(changed)), runOnTable[answer](t, command, subjectTable(rows))
				wantSameCoefficients(t, c.name+", "+ties, got, want)
				if !oracle.Near(got.Objective, want.Objective, 1e-10) {
					t.Errorf("%s, %s: the objective is %v, want %v", c.name, ties, got.Objective, want.Objective)
				}
			}
		}
	}
}

// Each fold is fitted from a file of its training rows, and is scored by the oracle.
func TestCrossValidatedSurvivalEqualsItsDefinition(t *testing.T) {
	rows := drawSubjects(7)
	for _, ties := range []string{"breslow", "efron"} {
		flags := subjectFlags + "--alpha 0.02 --ties " + ties
		plain, weights := plainTimes(rows, ties)
		var deviance, concordance, total float64
		for fold := range 3 {
			fit := runOnTable[answer](t, "fit"+flags, subjectTable(slices.DeleteFunc(slices.Clone(rows), func(s subject) bool { return s.fold == fold })))
			eta, training, held := make([]float64, len(rows)), slices.Clone(weights), make([]float64, len(rows))
			for i, row := range rows {
				eta[i] = row.offset
				for _, term := range fit.Terms {
					eta[i] += term.Coefficient * row.x[term.Name[1]-'0']
				}
				if row.fold == fold {
					training[i], held[i] = 0, row.weight
				}
			}
			ofAll, _ := plain.Loss(weights, eta)
			ofTraining, _ := plain.Loss(training, eta)
			weight := oracle.Mean(held) * float64(len(held))
			deviance, concordance, total = deviance+2*(ofAll-ofTraining), concordance+weight*plain.Concordance(held, eta), total+weight
		}
		for metric, want := range map[string]float64{"deviance": deviance / total, "concordance": concordance / total} {
			got := runOnTable[gridAnswer](t, "cv"+flags+" --fold-column fold --metric "+metric, subjectTable(rows))
			if !oracle.Near(got.Best.Mean, want, 1e-7) {
				t.Errorf("%s: the %s is %v, want %v", ties, metric, got.Best.Mean, want)
			}
		}
	}
}

// A small --memory has every fit scored as the validation rows pass, and those rows arrive in several batches.
func TestValidationRowsAreScoredTogether(t *testing.T) {
	var many []subject
	for seed := range uint64(100) {
		many = append(many, drawSubjects(seed)...)
	}
	path := filepath.Join(t.TempDir(), "validation.csv")
	if err := os.WriteFile(path, []byte(subjectTable(many)), 0o600); err != nil {
		t.Fatal(err)
	}
	training, flags := subjectTable(drawSubjects(200)), subjectFlags+"--alpha 0.02 --ties efron"
	fit, eta := runOnTable[answer](t, "fit"+flags, training), make([]float64, len(many))
	for i, row := range many {
		eta[i] = row.offset
		for _, term := range fit.Terms {
			eta[i] += term.Coefficient * row.x[term.Name[1]-'0']
		}
	}
	plain, weights := plainTimes(many, "efron")
	want := plain.Concordance(weights, eta)
	for _, memory := range []string{"1GB", "500KB"} {
		got := runOnTable[gridAnswer](t, "cv"+flags+" --metric concordance --validation "+path+" --memory "+memory, training)
		if !oracle.Near(got.Best.Mean, want, 1e-9) {
			t.Errorf("in %s the concordance is %v, want %v", memory, got.Best.Mean, want)
		}
	}
}

// Under leave-one-out, the AUC and the concordance rank each row by its linear predictor, less the mean of that fit's
// predictors over its own training rows.
func TestPooledScoresEqualTheCountOfPairs(t *testing.T) {
	rows := drawSubjects(3)
	times, weights := plainTimes(rows, "breslow")
	// The AUC is the concordance of positive rows that all fail together with negative rows that survive them.
	classes := oracle.Survival{Start: make([]float64, len(rows)), Stop: slices.Repeat([]float64{1}, len(rows)), Event: times.Event, Strata: make([]int, len(rows))}
	for _, c := range []struct {
		flags, metric string
		plain         oracle.Survival
	}{
		{subjectFlags, "concordance", times},
		{" - -y event --loss logistic --features x* --row-weights w --offset o --tol 1e-11", "auc", classes},
		{" - -y event --features x* --row-weights w --offset o --tol 1e-11", "auc", classes},
	} {
		got := runOnTable[gridAnswer](t, "cv"+c.flags+" --folds 60 --alpha 0.02 --metric "+c.metric, subjectTable(rows))
		var scores []float64
		for i, held := range rows {
			others := slices.Delete(slices.Clone(rows), i, i+1)
			fit, score := runOnTable[answer](t, "fit"+c.flags+" --alpha 0.02", subjectTable(others)), 0.0
			for _, other := range others {
				score += held.offset - other.offset
				for _, term := range fit.Terms {
					score += term.Coefficient * (held.x[term.Name[1]-'0'] - other.x[term.Name[1]-'0'])
				}
			}
			scores = append(scores, score)
		}
		if want := c.plain.Concordance(weights, scores); !oracle.Near(got.Best.Mean, want, 1e-12) || !(got.Best.SE > 0) {
			t.Errorf("%s: the score is %v, want %v", c.flags, got.Best, want)
		}
	}
}

func TestProportionsEqualARowForEachTrial(t *testing.T) {
	rng := rand.New(rand.NewPCG(23, 1))
	shares, trials := "a,b,c,fold,y,n\n", "a,b,c,fold,y,n\n"
	for i := range 24 {
		x, count, successes := oracle.Normal(rng, 3), 1+rng.IntN(9), 0
		for range count {
			outcome := 0
			if rng.NormFloat64() < x[0]-x[1] {
				outcome = 1
			}
			trials, successes = trials+fmt.Sprintf("%s,%d,%d,1\n", list(x), i%3, outcome), successes+outcome
		}
		shares += fmt.Sprintf("%s,%d,%v,%d\n", list(x), i%3, float64(successes)/float64(count), count)
	}
	flags := " - -y y --loss logistic --row-weights n --features a,b,c --alpha 0.01 --tol 1e-13"
	got, want := runOnTable[answer](t, "fit"+flags, shares), runOnTable[answer](t, "fit"+flags, trials)
	wantSameCoefficients(t, "the fit", got, want)
	if !oracle.Near(*got.Intercept, *want.Intercept, 1e-6) {
		t.Errorf("the intercept is %v, want %v", *got.Intercept, *want.Intercept)
	}
	for _, metric := range []string{"auc", "accuracy"} {
		command := "cv" + flags + " --fold-column fold --metric " + metric
		got, want := runOnTable[gridAnswer](t, command, shares).Best, runOnTable[gridAnswer](t, command, trials).Best
		if !oracle.Near(got.Mean, want.Mean, 1e-12) || !oracle.Near(got.SE, want.SE, 1e-12) {
			t.Errorf("the %s is %v, want %v", metric, got, want)
		}
	}
}

// The column falls with time, by steps that may be 0, slight or large, and no survivor is above an event.
func TestAMonotoneLikelihoodIsNamedDespiteTies(t *testing.T) {
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(24, seed))
		rows, slight, x := pick(rng, 6, 10, 30, 200), pick(rng, 1, 0.1, 1e-3, 1e-5), 0.0
		table := "t,e,x,z\n"
		for i := range rows {
			x -= pick(rng, 0, 0, slight, 1)
			event := max(rng.IntN(2), 1-i)
			table += fmt.Sprintf("%d,%d,%v,%v\n", i, event, x-float64(1-event)*pick(rng, 0, slight, 3), rng.NormFloat64())
		}
		table += fmt.Sprintf("%d,0,%v,0\n", rows, x-slight)
		for flags, want := range map[string]int{"--unpenalized x --alpha 0.01": exitFailed, "--alpha 0": exitUnconverged} {
			var stderr strings.Builder
			got := run(t.Context(), strings.Fields("fit - -y t --event e "+flags), strings.NewReader(table), io.Discard, &stderr)
			// With no penalty, the manual allows an order that rests on the slightest steps to go unremarked.
			if isMissed := want == exitUnconverged && slight < 1e-3 && got == exitDone; !isMissed && (got != want || !strings.Contains(stderr.String(), "monotone likelihood")) {
				t.Errorf("seed %d, %s: status %d: %s", seed, flags, got, &stderr)
			}
		}
	}
}
