package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"owlreg/internal/extform"
	"owlreg/internal/extform/solvertest"
	"owlreg/internal/model"
	"owlreg/internal/oracle"
)

// exportData writes 40 rows with awkward columns and names, four responses, and
// constraints. It returns the flags that read them, less the response.
func exportData(t *testing.T, folder string) []string {
	rng := rand.New(rand.NewPCG(5, 5))
	rows := [][]string{{
		"a", "twin", "year", "rare", "flat", "End", "größe \"x\"\nENDATA", strings.Repeat("long name ", 30), "site",
		"weight", "shift", "y", "yes", "count", "kind",
	}}
	for i := range 40 {
		x := oracle.Normal(rng, 7)
		signal := 2*x[0] - x[2] + 0.5*x[3] + x[6]
		var row []string
		for _, value := range []float64{x[0], x[0] + 0.3*x[1], 2000 + 5*x[2], max(x[3]-0.5, 0), 7, x[4] / 100, 100 * x[5], rng.Float64()} {
			row = append(row, strconv.FormatFloat(value, 'g', -1, 64))
		}
		rows = append(rows, append(row, fmt.Sprint("s", i%3), fmt.Sprint(float64(i%4)/2), fmt.Sprint(0.3*rng.Float64()), fmt.Sprint(10+signal),
			fmt.Sprint(signal+2*rng.NormFloat64() > 0), fmt.Sprint(math.Floor(math.Exp(signal/3)*2*rng.Float64())),
			[]string{"low", "mid dle", "high"}[min(max(int(1.5+signal/3+rng.NormFloat64()), 0), 2)]))
	}
	var text strings.Builder
	if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string]string{"data.csv": text.String(), "rules.txt": "a + 2 twin = 1\n-0.1 <= year - rare <= 0.1\na + flat <= 5\n"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return []string{"data.csv", "--features", "a,twin,year,rare,flat,End,gr*,long*,site"}
}

// runJSON runs a command, and decodes what it prints.
func runJSON[T any](t *testing.T, args ...[]string) (result T) {
	t.Helper()
	var stdout, stderr strings.Builder
	line := append(slices.Concat(args...), "--format", "json", "--threads", "1")
	if status := run(t.Context(), line, nil, &stdout, &stderr); status != exitDone {
		t.Fatalf("%q: status %d: %s", line, status, &stderr)
	}
	if err := json.Unmarshal([]byte(stdout.String()), &result); err != nil {
		t.Fatal(err)
	}
	return result
}

type fitted struct {
	model.Coefficients
	Objective float64
	Classes   []string
}

// coefficient returns a fit's, or NaN if it has no such term.
func (f fitted) coefficient(term extform.Term) float64 {
	switch at := slices.IndexFunc(f.Terms, func(t model.NamedTerm) bool { return t.Name == term.Name && t.Class == term.Class }); {
	case at >= 0:
		return f.Terms[at].Coefficient
	case term.Name != "(intercept)":
		return math.NaN()
	case f.Intercept != nil:
		return *f.Intercept
	}
	return f.Intercepts[slices.Index(f.Classes, term.Class)]
}

// Each case is the flags of export. After a bar come those of the fit that it must
// equal, if they differ.
var (
	quadraticExports = []string{
		"-y y --alpha 0.1",
		"-y y --radius 3",
		"-y y --radius 0",
		"-y y --alpha 0 --unpenalized site",
		"-y y --alpha 100",
		"-y y --alpha 0.1 --sequence gaussian --q 0.4 --row-weights weight",
		"-y y --alpha 2 --penalty oscar --lambda2 0.5 --loss-scale sum --scale l2",
		"-y y --radius 3 --penalty oscar --loss-scale sum --row-weights weight --offset shift",
		"-y y --alpha 0.1 --penalty owl --weights 5,3,3,1,0,0,0,0 --scale max-abs --drop site",
		"-y y --alpha 0.1 --penalty lasso --scale none",
		"-y y --alpha 0.5 --penalty linf --no-intercept --drop year,site",
		"-y y --alpha 0.1 --unpenalized site,flat,year --row-weights weight --offset shift",
		"-y y --alpha 0.1 --lower 0 --upper a=0.5",
		"-y y --radius 4 --constraints rules.txt --lower End=3 --upper End=3",
		"-y y --alpha estimate",
		"-y y --seed 3",
		"-y y --alpha 0.3 --penalty ridge",
		"-y y --alpha 0.3 --penalty elastic-net --l1-ratio 0.3 --constraints rules.txt",
		"-y y --alpha 0.1 --penalty k-support --k 1",
		"-y y --alpha 0.1 --penalty oscar --lambda1 2 --lambda2 0 --exponent 1 | -y y --alpha 0.1 --penalty lasso",
		"-y y --radius 0.5 --penalty k-support --k 8 --exponent inf --drop site | -y y --radius 0.5 --penalty linf --drop site",
	}
	conicExports = []string{
		"-y y --alpha 0.1 --penalty k-support --k 3",
		"-y y --alpha 4 --penalty k-support --k 4 --loss-scale sum --constraints rules.txt",
		"-y y --radius 1 --penalty k-support --k 2 --unpenalized site",
		"-y y --max-rmse 1.3 --penalty k-support --k 3 --row-weights weight",
		"-y y --max-rmse 1.3 --offset shift",
		"-y y --max-rmse 2 --penalty oscar --constraints rules.txt",
		"-y y --max-rmse 1.3 --penalty ridge",
		"-y y --radius 1 --penalty ridge",
		"-y y --radius 1 --penalty linf --exponent 2 | -y y --radius 1 --penalty ridge",
		"-y y --alpha 0.1 --penalty lasso --exponent 3 | -y y --alpha 0.1 --penalty lasso",
	}
	exponentialExports = []string{
		"-y yes --alpha 0.02",
		"-y yes --radius 1 --penalty k-support --k 2 --row-weights weight --offset shift --unpenalized site",
		"-y yes --alpha 2 --penalty elastic-net --loss-scale sum --no-intercept --drop year",
		"-y count --loss poisson --alpha 0.05 --offset shift --row-weights weight",
		"-y count --loss poisson --alpha 0.1 --penalty k-support --k 3 --lower 0",
		"-y kind --alpha 0.02",
		"-y kind --alpha 0.1 --penalty k-support --k 5 --unpenalized year --row-weights weight",
		"-y kind --radius 3 --penalty oscar --upper a=0.1",
	}
)

func TestSolversOfExportedProgramsFindTheFit(t *testing.T) {
	folder := t.TempDir()
	data := exportData(t, folder)
	t.Chdir(folder)
	for _, c := range []struct {
		solver                 solvertest.Solver
		format                 extform.Format
		cases                  []string
		objective, coefficient float64 // tolerances
	}{
		{solvertest.Clp, extform.MPS, quadraticExports, 1e-6, 1e-2},
		{solvertest.HiGHS, extform.LP, quadraticExports, 1e-8, 1e-3},
		{solvertest.ECOS, extform.CBF, slices.Concat(quadraticExports, conicExports, exponentialExports), 1e-6, 1e-2},
		{solvertest.CVXOPT, extform.CBF, slices.Concat(quadraticExports[:2], conicExports[:6]), 1e-5, 1e-2},
	} {
		t.Run(c.solver.Name, func(t *testing.T) {
			c.solver.Require(t)
			type program struct {
				flags string
				Terms []extform.Term
				fit   fitted
			}
			var programs []program
			var paths []string
			for _, line := range c.cases {
				parts := strings.Split(line, "|")
				fit := runJSON[fitted](t, []string{"fit", "--all", "--tol", "1e-10"}, data, strings.Fields(parts[len(parts)-1]))
				variants := []string{parts[0], parts[0] + " --formulation dynamic"}
				// HiGHS's active-set method fails on some dynamic formulations, which are very degenerate.
				if c.solver.Name == solvertest.HiGHS.Name || strings.Contains(parts[0], "ridge") || strings.Contains(parts[0], "elastic-net") {
					variants = variants[:1]
				}
				for _, flags := range variants {
					path := fmt.Sprint(len(paths), ".", c.format)
					p := runJSON[program](t, []string{"export", "-o", path}, data, strings.Fields(flags))
					p.flags, p.fit = flags, fit
					programs, paths = append(programs, p), append(paths, path)
				}
			}
			worst := 0.0
			for i, got := range c.solver.Solve(t, paths...) {
				p := programs[i]
				off := math.Abs(got.Objective/p.fit.Objective - 1)
				worst = max(worst, off)
				if !got.Optimal() || !(off <= c.objective) || len(p.Terms) < len(p.fit.Terms) {
					t.Errorf("%s: %s %v with %d terms, and the fit has %v", p.flags, got.Status, got.Objective, len(p.Terms), p.fit.Objective)
					continue
				}
				for _, term := range p.Terms {
					if value, want := got.Value(term.Variable, term.Index), p.fit.coefficient(term); !oracle.Near(value, want, c.coefficient) {
						t.Errorf("%s: %s is %v, and the fit has %v", p.flags, term.Variable, value, want)
					}
				}
			}
			t.Logf("%d programs agree to %.1e", len(paths), worst)
		})
	}
}

func TestGLPKFindsTheNormThatOpDoes(t *testing.T) {
	solvertest.GLPK.Require(t)
	t.Chdir(t.TempDir())
	if err := os.WriteFile("vector.txt", []byte("3\n-1\n0\n2.5\n-3\n0.125\n7\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, line := range []string{
		"", "--sequence gaussian --rows 50", "--penalty oscar --lambda2 2", "--penalty lasso", "--penalty linf",
		"--penalty owl --weights 4,4,2,1,1,0,0", "--penalty k-support --k 1",
	} {
		want := runJSON[struct{ Value float64 }](t, []string{"op", "norm", "vector.txt"}, strings.Fields(line)).Value
		for _, flags := range []string{"-o norm.lp", "-o norm.mps --formulation dynamic"} {
			file := runJSON[struct{ File string }](t, []string{"export", "--norm-of", "vector.txt"}, strings.Fields(line+" "+flags)).File
			if got := solvertest.GLPK.Solve(t, file)[0]; !got.Optimal() || !oracle.Near(got.Objective, want, 1e-12) {
				t.Errorf("%s %s: %s %v, want %v", line, flags, got.Status, got.Objective, want)
			}
		}
	}
}
