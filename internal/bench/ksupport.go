package bench

import (
	"fmt"
	"math"

	"owlreg/internal/estimator"
	"owlreg/internal/penalty"
	"owlreg/internal/report/plot"
)

// family is a penalty whose parameters are all chosen on validation rows.
type family string

const (
	lasso      family = "lasso"
	elasticNet family = "elastic-net"
	kSupport   family = "k-support"
	oscars     family = "oscar"
	ridge      family = "ridge"
	// The orbits are named as their groups are.
	permutahedron       = family(penalty.Permutation)
	signedPermutahedron = family(penalty.SignedPermutation)
)

// table1 is the rows of the k-support paper's Table 1.
var table1 = []family{lasso, elasticNet, kSupport}

func (f family) colour() plot.Colour {
	return map[family]plot.Colour{
		lasso: plot.Blue, elasticNet: plot.Orange, kSupport: plot.Vermilion, oscars: plot.Green, owl: plot.Green,
		ridge: plot.Green, permutahedron: plot.Purple, signedPermutahedron: plot.Black,
	}[f]
}

// powerGrid is the paper's: λ, λ1 and λ2 are 10^i for i from 5 down to lowest, and k is any.
type powerGrid struct {
	lowest, stride int
	features       int
	base           estimator.Config
}

const highestPower = 5

func newPowerGrid(size Size, features int, base estimator.Config) powerGrid {
	return powerGrid{bySize(size, -1, -7, -15), bySize(size, max(features/3, 1), 1, 1), features, base}
}

func (g powerGrid) describe(p page) {
	p.setting(paperIf(g.lowest == -15), "Grid", fmt.Sprintf("λ, λ1 and λ2 are 10^i for i from %d to %d, beside the summed loss; k runs from 1 to %d by %d",
		g.lowest, highestPower, g.features, g.stride))
}

func (g powerGrid) paths(f family) (paths []estimator.Config) {
	add := func(spec penalty.Spec, strengths []float64) {
		spec.Name = string(f)
		paths = append(paths, with(g.base, spec, strengths...))
	}
	switch all := decades(highestPower, g.lowest, 1); f {
	case kSupport:
		for k := 1; k <= g.features; k += g.stride {
			add(penalty.Spec{K: new(k)}, all)
		}
	case elasticNet:
		// λ1‖w‖₁ + λ2‖w‖² has α = λ1 + 2·λ2 and ρ = λ1/α, so each ratio λ2/λ1 = 10^m is a path.
		for m := g.lowest - highestPower; m <= highestPower-g.lowest; m++ {
			factor := 1 + 2*math.Pow10(m)
			lambda1 := decades(min(highestPower, highestPower-m), max(g.lowest, g.lowest-m), 1)
			add(penalty.Spec{L1Ratio: new(1 / factor)}, mapped(lambda1, func(x float64) float64 { return x * factor }))
		}
	default:
		add(penalty.Spec{}, all)
	}
	return paths
}

// figure is a published number, with its standard error, and half its last digit.
type figure struct{ value, se, rounding float64 }

// agreement is the rule of agrees.
const agreement = "each is within two standard errors of the paper's, counting both sides' errors and the paper's rounding"

func (f figure) agrees(value, se float64) bool {
	return math.Abs(value-f.value) <= 2*math.Hypot(se, f.se)+f.rounding
}

// medianRow is a line of Table 1 beside ours.
type medianRow struct {
	Penalty family  `json:"penalty"`
	Measure string  `json:"measure"`
	Median  float64 `json:"median"`
	SE      float64 `json:"se"`
	Paper   float64 `json:"paper"`
	PaperSE float64 `json:"paper_se"`
}

// medians is one column of Table 1.
type medians struct {
	ours   map[family]spread
	theirs map[family]figure
	rows   []medianRow
	panel  plot.Panel
}

func newMedians[Row any](measure string, rows []Row, key func(Row) family, value func(Row) float64, theirs map[family]figure) medians {
	m := medians{ours: summarise(rows, key, value), theirs: theirs}
	var lines []strip
	for _, f := range table1 {
		m.rows = append(m.rows, medianRow{f, measure, m.ours[f].median, m.ours[f].medianSE(), theirs[f].value, theirs[f].se})
		lines = append(lines, strip{string(f), f.colour(), mapped(where(rows, func(r Row) bool { return key(r) == f }), value), m.ours[f].median, theirs[f].value})
	}
	m.panel = strips("", plot.Dimension{Label: measure}, "median", lines)
	return m
}

func (m medians) agree() bool {
	return every(table1, func(f family) bool { return m.theirs[f].agrees(m.ours[f].median, m.ours[f].medianSE()) })
}

func (m medians) String() string {
	return listed(m.rows, func(r medianRow) string { return fmt.Sprintf("%s %.4g ± %.2g", r.Penalty, r.Median, r.SE) })
}
