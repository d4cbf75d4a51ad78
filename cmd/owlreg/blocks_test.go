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

// blockStudy is a table of numeric features x0, x1, …, whose last columns are further ones, given as text.
type blockStudy struct {
	x    [][]float64
	more map[string][]string
}

// newStudy returns correlated features. y is a number that the first few predict, class is one of three, flag is 0
// or 1, count is a whole number, and time is one of survival, with its event.
func newStudy(seed uint64, rows, features int) blockStudy {
	rng := rand.New(rand.NewPCG(16, seed))
	s, previous := blockStudy{more: map[string][]string{}}, make(oracle.Model, rows)
	for range features {
		previous = oracle.Model(oracle.Normal(rng, rows)).Plus(0.6, previous)
		s.x = append(s.x, previous)
	}
	for i := range rows {
		signal := s.x[0][i] - 0.7*s.x[2][i] + 0.5*s.x[features-1][i] + rng.NormFloat64()
		for name, value := range map[string]float64{
			"y": signal, "class": math.Floor(min(max(signal+1.5, 0), 2)), "flag": math.Ceil(min(max(signal, 0), 1)), "count": math.Floor(math.Exp(signal / 2)),
			"time": math.Ceil(10 * math.Exp(-signal/2)), "event": float64(min(i%5, 1)),
		} {
			s.more[name] = append(s.more[name], number(value))
		}
	}
	return s
}

// csv writes the features, and the named further columns.
func (s blockStudy) csv(more ...string) string {
	var lines []string
	for i := -1; i < len(s.x[0]); i++ {
		var cells []string
		for j, column := range s.x {
			if cells = append(cells, fmt.Sprint("x", j)); i >= 0 {
				cells[j] = number(column[i])
			}
		}
		for _, name := range strings.Fields(strings.Join(more, " ")) {
			cells = append(cells, append([]string{name}, s.more[name]...)[i+1])
		}
		lines = append(lines, strings.Join(cells, ","))
	}
	return strings.Join(lines, "\n") + "\n"
}

// groupsOf writes a file that puts so many features into groups of one size, and returns the flag that names it.
func groupsOf(t *testing.T, features, size int) string {
	var text strings.Builder
	for j := range features {
		fmt.Fprintf(&text, "x%d,g%d\n", j, j/size)
	}
	path := filepath.Join(t.TempDir(), "groups.csv")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return " --feature-groups " + path
}

// succeed runs a command line on some standard input, and returns its output.
func succeed(t *testing.T, input, line string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if status := run(t.Context(), strings.Fields(line), strings.NewReader(input), &stdout, &stderr); status != exitDone {
		t.Fatalf("%s: status %d\n%s", line, status, &stderr)
	}
	return stdout.String()
}

// stepsOf returns the fits of a path.
func stepsOf(t *testing.T, input, flags string) []answer {
	t.Helper()
	var path struct{ Steps []answer }
	if err := json.Unmarshal([]byte(succeed(t, input, "path - --format json --all "+flags)), &path); err != nil {
		t.Fatal(err)
	}
	return path.Steps
}

func coefficientsOf(a answer) (beta []float64) {
	for _, term := range a.Terms {
		beta = append(beta, term.Coefficient)
	}
	return beta
}

// requireSamePath compares two paths on the same data, but for the units of its columns. A coefficient of the
// second, divided by its entry of units, should be that of the first.
func requireSamePath(t *testing.T, name string, want, got []answer, units ...float64) {
	t.Helper()
	for k := range want {
		a, b := coefficientsOf(want[k]), coefficientsOf(got[k])
		for j := 0; j < len(b) && units != nil; j++ {
			b[j] /= units[j%len(units)]
		}
		if !oracle.Near(got[k].Objective, want[k].Objective, 1e-8) || oracle.Distance(a, b) > 1e-3*(1+oracle.Ranked(a)[0]) {
			t.Fatalf("%s, step %d: the objective is %v at %v, want %v at %v", name, k+1, got[k].Objective, b, want[k].Objective, a)
		}
	}
}

// everyLoss has the flags for each loss, by the further columns of a blockStudy that it needs.
var everyLoss = map[string]string{
	"y": "-y y", "flag": "-y flag --loss logistic", "count": "-y count --loss poisson", "class": "-y class --loss multinomial",
	"time event": "-y time --event event", "y count": "-y y,count",
}

func TestGroupsOfOneAreThePlainPenalty(t *testing.T) {
	s := newStudy(1, 60, 8)
	for response, loss := range everyLoss {
		for _, penalty := range []string{"slope", "slope --sequence gaussian", "oscar --mode ivanov", "k-support --k 3", "lasso --relax 1"} {
			flags := fmt.Sprint(" ", loss, " --steps 4 --min-ratio 0.1 --tol 1e-10 --penalty ", penalty)
			plain := stepsOf(t, s.csv(response), flags)
			for _, form := range []string{"", " --no-orthonormalize"} {
				requireSamePath(t, flags+form, plain, stepsOf(t, s.csv(response), flags+groupsOf(t, 8, 1)+form))
			}
		}
	}
}

// With two classes the best block is (−b/2, b/2), where b is the logistic coefficient. Its length is |b|/√2.
func TestTwoGroupedClassesAreLogisticRegression(t *testing.T) {
	data := newStudy(2, 80, 10).csv("flag")
	for _, penalty := range []string{"lasso", "oscar"} {
		flags := " -y flag --tol 1e-10 --penalty " + penalty
		logistic := stepsOf(t, data, flags+" --loss logistic --alpha 0.02")[0]
		grouped := stepsOf(t, data, flags+" --loss multinomial --grouped-classes --alpha "+number(0.02*math.Sqrt2))[0]
		both := coefficientsOf(grouped)
		if !oracle.Near(grouped.Objective, logistic.Objective, 1e-9) || oracle.Distance(oracle.Minus(both[10:], both[:10]), coefficientsOf(logistic)) > 1e-4 {
			t.Errorf("%s: %+v, want %+v", penalty, grouped, logistic)
		}
	}
}

func TestPenaltyFactorsAreRescaledColumns(t *testing.T) {
	s, factors := newStudy(3, 50, 6), []float64{4, 4, 1, 1, 0.1, 0.1}
	rescaled := blockStudy{more: s.more}
	for j, column := range s.x {
		rescaled.x = append(rescaled.x, make(oracle.Model, len(column)).Plus(1/factors[j], column))
	}
	for response, loss := range everyLoss {
		for _, penalty := range []string{"slope", "k-support --k 2 --mode ivanov", "elastic-net", "smap", "oscar --lower 0", "slope --no-orthonormalize" + groupsOf(t, 6, 3)} {
			if response == "y count" && (penalty == "smap" || strings.Contains(penalty, "--lower")) {
				continue // Several responses make blocks, which these do not take.
			}
			flags := fmt.Sprint(" ", loss, " --scale none --steps 4 --min-ratio 0.1 --tol 1e-10 --penalty ", penalty)
			requireSamePath(t, flags, stepsOf(t, s.csv(response), flags+" --penalty-factors x[01]=4,x[45]=0.1"), stepsOf(t, rescaled.csv(response), flags), factors...)
		}
	}
	flags := " -y y --steps 4 --tol 1e-10"
	requireSamePath(t, "a factor of 0", stepsOf(t, s.csv("y"), flags+" --unpenalized x1,x3"), stepsOf(t, s.csv("y"), flags+" --penalty-factors x1=0 --unpenalized x3"))
}

// An orthonormalised group is its span. A category, its indicators less one, and other contrasts all give the same
// predictions, in every fold too.
func TestRecodingACategoryLeavesThePredictionsAlone(t *testing.T) {
	s, folder := newStudy(4, 90, 3), t.TempDir()
	for i := range 90 {
		level := int(min(max(s.x[0][i]+2, 0), 3)+float64(i%2)) % 4
		for name, codes := range map[string][]string{
			"site": {"north", "east", "south", "west"}, "fold": slices.Repeat([]string{fmt.Sprint(i % 3)}, 4),
			"d1": {"0", "1", "0", "0"}, "d2": {"0", "0", "1", "0"}, "d3": {"0", "0", "0", "1"},
			"p1": {"1001", "1002", "1003", "1004"}, "p2": {"1", "4", "9", "16"}, "p3": {"0.001", "0.008", "0.027", "0.064"},
		} {
			s.more[name] = append(s.more[name], codes[level])
		}
	}
	s.x = s.x[1:]
	groups, saved := filepath.Join(folder, "groups.txt"), filepath.Join(folder, "model.json")
	for response, loss := range everyLoss {
		var wantMeans, wantScores []float64
		for _, coding := range [][]string{{"site"}, {"d1", "d2", "d3"}, {"p1", "p2", "p3"}, {"d1", "p1", "p2", "p3", "d3"}} {
			if err := os.WriteFile(groups, []byte(strings.Join(coding, " site\n")+" site\n"), 0o600); err != nil {
				t.Fatal(err)
			}
			data := s.csv(append(coding, response, "fold")...)
			line := fmt.Sprint("cv - --format csv --fold-column fold --tol 1e-11 --alpha 0.03,0.01 ", loss, " --feature-groups ", groups, " -o ", saved)
			var means, scores []float64
			for _, row := range recordsOf(t, succeed(t, data, line)) {
				scores = append(scores, row.number(t, "mean"))
			}
			for _, line := range strings.Fields(succeed(t, data, "predict --format csv "+saved+" -"))[1:] {
				var mean float64
				if _, err := fmt.Sscan(line[strings.LastIndex(line, ",")+1:], &mean); err != nil {
					t.Fatal(line, err)
				}
				means = append(means, mean)
			}
			if wantMeans == nil {
				wantMeans, wantScores = means, scores
			}
			if oracle.Distance(means, wantMeans) > 1e-4 || oracle.Distance(scores, wantScores) > 1e-5 || oracle.SD(means) < 0.05 {
				t.Errorf("%s, coded as %v: the scores are %v, want %v, and the predictions are off by %v", loss, coding, scores, wantScores, oracle.Distance(means, wantMeans))
			}
		}
	}
}

// A fold's score is that of a fit to the other rows alone, which orthonormalises on those rows. Tall data goes
// through sums of products, and wide data through the rows.
func TestEachFoldOrthonormalisesOnItsOwnRows(t *testing.T) {
	for _, features := range []int{6, 48} {
		s := newStudy(5, 60, features)
		for i := range 60 {
			s.more["fold"] = append(s.more["fold"], fmt.Sprint(i%2))
			s.x[1][i] += float64(i%2) * 3 * s.x[0][i] // The two halves have other correlations.
		}
		flags, saved := " -y y --tol 1e-11 --alpha 0.05"+groupsOf(t, features, 3), filepath.Join(t.TempDir(), "model.json")
		lines, want := strings.SplitAfter(s.csv("y"), "\n"), 0.0
		halves := []string{lines[0], lines[0]}
		for i, line := range lines[1:] {
			halves[i%2] += line
		}
		for fold, half := range halves {
			succeed(t, half, "fit - -o "+saved+flags)
			var scores struct{ MSE float64 }
			if err := json.Unmarshal([]byte(succeed(t, halves[1-fold], "score --format json "+saved+" -")), &scores); err != nil {
				t.Fatal(err)
			}
			want += scores.MSE / 2
		}
		if got := recordsOf(t, succeed(t, s.csv("y", "fold"), "cv - --format csv --fold-column fold"+flags))[0].number(t, "mean"); !oracle.Near(got, want, 1e-5) {
			t.Errorf("%d features: the score is %v, want %v", features, got, want)
		}
	}
}

// On data wide enough for screening and for its 16-bit copy, each step of a path has a small gap over all the
// features, as recomputed here from the printed coefficients and the definition of group SLOPE.
func TestAWideGroupedPathHasItsGap(t *testing.T) {
	const rows, features, size = 40, 900, 3
	s := newStudy(6, rows, features)
	data := oracle.Regression{X: s.x}
	for _, text := range s.more["y"] {
		data.Y = append(data.Y, record{"y": text}.number(t, "y"))
	}
	// bases has an orthonormal basis of each group's centred columns.
	var bases [][][]float64
	for columns := range slices.Chunk(s.x, size) {
		var basis [][]float64
		for _, column := range columns {
			rest := oracle.Model(oracle.Centred(column))
			for _, unit := range basis {
				rest = rest.Plus(-oracle.Dot(rest, unit), unit)
			}
			basis = append(basis, make(oracle.Model, rows).Plus(1/math.Sqrt(oracle.Dot(rest, rest)), rest))
		}
		bases = append(bases, basis)
	}
	projected := func(b int, v []float64) (length float64) {
		for _, unit := range bases[b] {
			length = math.Hypot(length, oracle.Dot(unit, v))
		}
		return length / math.Sqrt(rows)
	}
	norm := oracle.OWL(oracle.GroupWeights(slices.Repeat([]int{size}, len(bases)), 1, 0, 0.1))
	flags := " -y y --steps 25 --tol 1e-9" + groupsOf(t, features, size)
	steps := stepsOf(t, s.csv("y"), flags+" --threads 1")
	for _, step := range steps {
		beta, residual := coefficientsOf(step), oracle.Minus(data.Y, slices.Repeat([]float64{*step.Intercept}, rows))
		lengths, slopes := make([]float64, len(bases)), make([]float64, len(bases))
		for b := range bases {
			fitted := make(oracle.Model, rows)
			for j := b * size; j < (b+1)*size; j++ {
				fitted = fitted.Plus(beta[j], s.x[j])
			}
			lengths[b], residual = math.Sqrt(size)*projected(b, fitted), oracle.Minus(residual, fitted)
		}
		for b := range bases {
			slopes[b] = projected(b, residual) / math.Sqrt(size)
		}
		shrink, square := min(1, *step.Alpha/norm.Dual(slopes)), oracle.Dot(residual, residual)/rows
		primal, dual := square/2+*step.Alpha*norm.Value(lengths), shrink*oracle.Dot(residual, data.Y)/rows-shrink*shrink*square/2
		if primal-dual > 1.01e-9*primal || !oracle.Near(step.Objective, primal, 1e-11) {
			t.Errorf("at %v the objective is %v, printed as %v, and the dual one %v", *step.Alpha, primal, step.Objective, dual)
		}
	}
	for k, step := range stepsOf(t, s.csv("y"), flags+" --threads 3") {
		if !slices.Equal(coefficientsOf(step), coefficientsOf(steps[k])) {
			t.Fatalf("step %d depends on the threads", k+1)
		}
	}
}

// Where each block is alone in its cluster, --relax 1 is least squares on the selected groups.
func TestARelaxedGroupLassoIsLeastSquaresOnItsGroups(t *testing.T) {
	data := newStudy(7, 80, 12).csv("y")
	relaxed := stepsOf(t, data, "-y y --penalty lasso --alpha 0.25 --relax 1"+groupsOf(t, 12, 3))[0]
	var names []string
	var got []float64
	for _, term := range relaxed.Terms {
		if term.Coefficient != 0 {
			names, got = append(names, term.Name), append(got, term.Coefficient)
		}
	}
	want := coefficientsOf(stepsOf(t, data, "-y y --alpha 0 --features "+strings.Join(names, ","))[0])
	if len(got) != 6 || oracle.Distance(got, want) > 1e-9 {
		t.Errorf("%v have the coefficients %v, want %v", names, got, want)
	}
}

// Two groups that are almost the same leave a flat valley, along which the first-order methods crawl.
func TestNewtonsMethodSolvesNearlyEqualGroups(t *testing.T) {
	s := newStudy(8, 50, 12)
	for j := range 6 {
		s.x[j+6] = oracle.Model(s.x[j]).Plus(1e-4, s.x[j+6])
	}
	for _, problem := range []string{"--penalty lasso --alpha 1e-7", "--penalty k-support --k 2 --alpha 1e-10", "--radius 3000"} {
		line := "fit - -y y --tol 1e-7 --max-iter 10000 " + problem + groupsOf(t, 12, 3)
		succeed(t, s.csv("y"), line)
		if run(t.Context(), strings.Fields(line+" --solver fista"), strings.NewReader(s.csv("y")), io.Discard, io.Discard) != exitUnconverged {
			t.Errorf("%s is so easy that FISTA solves it", problem)
		}
	}
}

// Sparse columns take little memory, but the basis of a large group of them is dense.
func TestTheBasesOfLargeGroupsCountAgainstTheMemory(t *testing.T) {
	var data strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&data, "%d %d:1\n", i%7, i+1)
	}
	path := filepath.Join(t.TempDir(), "groups.csv")
	if err := os.WriteFile(path, []byte("*,all"), 0o600); err != nil {
		t.Fatal(err)
	}
	line := "fit - --input-format libsvm --alpha 1 --memory 30MB --feature-groups " + path
	var stderr strings.Builder
	if run(t.Context(), strings.Fields(line), strings.NewReader(data.String()), io.Discard, &stderr) == exitDone ||
		!strings.Contains(stderr.String(), "orthonormalising the feature groups takes 64") {
		t.Error(&stderr)
	}
	succeed(t, data.String(), line+" --no-orthonormalize")
}
