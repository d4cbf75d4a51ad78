package bench

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/extform"
	"owlreg/internal/norms"
	"owlreg/internal/report"
	"owlreg/internal/report/plot"
	"owlreg/internal/simulate"
)

// recipe is a formulation of a norm.
type recipe struct {
	Norm        family              `json:"norm"`
	Formulation extform.Formulation `json:"formulation"`
}

const owl family = "owl"

var recipes = []recipe{{kSupport, extform.SortingNetwork}, {kSupport, extform.Dynamic}, {owl, extform.SortingNetwork}, {owl, extform.Dynamic}}

func (r recipe) String() string { return string(r.Norm) + ", " + string(r.Formulation) }

// program is the one whose optimum is the norm of a vector of n entries. The fields
// after its size are nil unless it was solved.
type program struct {
	recipe
	Exponent string `json:"p"`
	N        int    `json:"n"`
	extform.Size
	Seconds *float64 `json:"seconds"`
	Optimum *float64 `json:"optimum"`
	// Direct is the norm, from its formula.
	Direct *float64 `json:"direct"`
}

// supportSize is the note's k.
const supportSize = 20

func planFormulations(c Config) study {
	conic := bySize(c.Size, []int{50, 100}, []int{100, 200, 400, 700, 1000}, []int{100, 200, 300, 400, 500, 600, 700, 800, 900, 1000})
	linear := bySize(c.Size, []int{22, 26}, []int{30, 45, 70, 100}, []int{30, 45, 70, 100, 150, 200})
	sizes, canSolve := slices.Concat(conic, linear), sync.OnceValue(hasGLPK)
	run := func(ctx context.Context, _ *lab, unit int) ([]program, error) {
		i := unit / len(recipes)
		row, err := recipes[unit%len(recipes)].build(ctx, sizes[i], i >= len(conic), canSolve, simulate.Derive(c.Seed, sizes[i]))
		return []program{row}, err
	}
	return newStudy(len(sizes)*len(recipes), run, func(rows []program, p page) {
		p.setting(paperIf(c.Size != Tiny), "Sizes", fmt.Sprintf("p = 2 and k = %d, for n from %d to %d", supportSize, conic[0], conic[len(conic)-1]))
		p.setting(ours, "Program", "the norm of a standard normal vector, with OSCAR's weights from 2 down to 1; the note solves a regression")
		p.setting(ours, "Solved programs", fmt.Sprintf("p = ∞, which makes them linear, for n in %v, once each, by GLPK's glpsol; the note has CVX and Gurobi at p = 2", linear))
		judgeFormulations(rows, p)
	})
}

func (r recipe) build(ctx context.Context, n int, linear bool, canSolve func() bool, seed uint64) (program, error) {
	rng := simulate.Random(seed)
	vector := mapped(make([]float64, n), func(float64) float64 { return rng.NormFloat64() })
	exponent, options := extform.Two, extform.Options{Formulation: r.Formulation}
	if linear {
		exponent, options.Format = extform.Infinity, extform.LP
	}
	weights := norms.OSCAR(n, 1, 1/float64(n-1))
	norm, direct := extform.OWL(weights, exponent), norms.NewOWL(weights).Value(vector)
	if r.Norm == kSupport {
		norm, direct = extform.KSupport(supportSize, exponent), max(floats.Norm(vector, math.Inf(1)), floats.Norm(vector, 1)/supportSize)
	}
	built, err := extform.NormOf(vector, norm, options)
	if err != nil {
		return program{}, err
	}
	row := program{recipe: r, Exponent: exponent.String(), N: n, Size: built.Size()}
	if linear && canSolve() {
		optimum, seconds, err := solveWithGLPK(ctx, built)
		if err != nil {
			return program{}, err
		}
		row.Seconds, row.Optimum, row.Direct = &seconds, &optimum, &direct
	}
	return row, ctx.Err()
}

func judgeFormulations(rows []program, p page) {
	raw(p, "raw", rows)
	conic := where(rows, func(r program) bool { return r.Exponent == extform.Two.String() })
	solved := where(rows, func(r program) bool { return r.Seconds != nil })
	of := func(rows []program, r recipe) []program {
		return where(rows, func(p program) bool { return p.recipe == r })
	}
	lines := func(rows []program, y func(program) float64) []plot.Series {
		return mapped(recipes, func(r recipe) plot.Series {
			style := plot.Style{Colour: r.Norm.colour(), Mark: plot.Knotted}
			if r.Formulation == extform.Dynamic {
				style.Dash = plot.Dashed
			}
			return curve(r.String(), style, of(rows, r), func(p program) (float64, float64) { return float64(p.N), y(p) })
		})
	}
	x, sizes := logAxis("Entries of the vector, n"), lines(conic, func(p program) float64 { return float64(p.Constraints) })
	chart := plot.Chart{Title: "Extended formulations", Columns: 2, Panels: []plot.Panel{{Title: "Size, at p = 2", X: x, Y: logAxis("Constraints"), Series: sizes}}}
	if len(solved) > 0 {
		chart.Panels = append(chart.Panels, plot.Panel{Title: "Solved by glpsol, at p = ∞", X: x, Y: logAxis("Time (seconds)"), Series: lines(solved, func(p program) float64 { return *p.Seconds })})
	}
	p.figure("growth", fmt.Sprintf("Programs for the norm of a vector. k is %d.", supportSize), chart)

	type end struct {
		recipe
		N int `json:"n"`
		extform.Size
		Growth float64 `json:"growth_exponent"`
	}
	ends := map[recipe]end{}
	for i, r := range recipes {
		last := of(conic, r)[len(sizes[i].X)-1]
		ends[r] = end{r, last.N, last.Size, growth(sizes[i].X, sizes[i].Y)}
	}
	summary(p, "The largest programs at p = 2", mapped(recipes, func(r recipe) end { return ends[r] }))

	// limit is the exponent that each bound shows over these n, with 0.1 for lower terms.
	n := sizes[0].X
	limit := map[recipe]float64{recipes[0]: 1.1, recipes[1]: 1.1, recipes[3]: 2.1,
		recipes[2]: 0.1 + growth(n, mapped(n, func(n float64) float64 { return n * math.Pow(math.Log(n), 2) }))}
	p.test(claim{"The sizes grow as stated", "n log² k and nk for k-support; n log² n and n² for OWL, with Batcher's networks", "each fitted power of n is at most 0.1 above its bound's"},
		every(recipes, func(r recipe) bool { return ends[r].Growth <= limit[r] }), listed(recipes, func(r recipe) string { return fmt.Sprintf("%s n^%.2f", r, ends[r].Growth) }))
	both := []family{kSupport, owl}
	saving := func(f family) float64 {
		return float64(ends[recipe{f, extform.Dynamic}].Constraints) / float64(ends[recipe{f, extform.SortingNetwork}].Constraints)
	}
	p.test(claim{"Sorting networks give smaller programs", "significantly more compact", "the dynamic program has at least twice the constraints at the largest n, for both norms"},
		every(both, func(f family) bool { return saving(f) >= 2 }), listed(both, func(f family) string { return fmt.Sprintf("%s %.3g times", f, saving(f)) }))

	exact := claim{"Each program's optimum is the norm", "proved", "it is within 1e-6 of the norm's own formula, relatively"}
	slower := claim{"The dynamic programs are slower to solve", "very slow", "they take longer than the sorting networks at the largest n, for both norms"}
	similar := claim{"The two sorting networks take about as long", "within a factor of 1.5", "their times are within a factor of 1.5 at the largest n"}
	if !every(rows, func(r program) bool { return r.Seconds != nil || r.Exponent == extform.Two.String() }) {
		for _, c := range []claim{exact, slower, similar} {
			p.verdict(c, report.Untested, "no working glpsol was on the PATH")
		}
		return
	}
	miss := slices.Max(mapped(solved, func(p program) float64 { return math.Abs(*p.Optimum / *p.Direct - 1) }))
	p.test(exact, miss <= 1e-6, fmt.Sprintf("within %.1e, over %d programs", miss, len(solved)))
	seconds := func(f family, formulation extform.Formulation) float64 {
		mine := of(solved, recipe{f, formulation})
		return *mine[len(mine)-1].Seconds
	}
	p.test(slower, every(both, func(f family) bool { return seconds(f, extform.Dynamic) > seconds(f, extform.SortingNetwork) }), listed(both, func(f family) string {
		return fmt.Sprintf("%s %.3g s against %.3g s", f, seconds(f, extform.Dynamic), seconds(f, extform.SortingNetwork))
	}))
	a, b := seconds(kSupport, extform.SortingNetwork), seconds(owl, extform.SortingNetwork)
	p.test(similar, max(a, b) <= 1.5*min(a, b), fmt.Sprintf("k-support %.3g s; owl %.3g s", a, b))
}
