package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

// trial is a random command line, and what it asks for in the oracle's terms.
type trial struct {
	oracle.Study
	rng  *rand.Rand
	args []string
	// traits names what is awkward about the data. With none, auto must converge.
	traits []string

	penalty, solver string
	mode            penalty.Mode
	weights         []float64 // of the sorted magnitudes
	k               int
	ratio           float64 // the elastic net's
	orbit           penalty.Symmetry
	seed            []float64
	tolerance       float64
	lower, upper    float64
	// sum, if not nil, is what each class's penalised coefficients must add up to.
	sum             *float64
	relax, streamed bool
	proportions     bool
	// strength is that of fit. A path lays out its own.
	strength float64
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func list(values []float64) string {
	texts := make([]string, len(values))
	for i, x := range values {
		texts[i] = number(x)
	}
	return strings.Join(texts, ",")
}

func (c *trial) oneIn(n int) bool { return c.rng.IntN(n) == 0 }

func (c *trial) flag(words ...string) { c.args = append(c.args, words...) }

// has reports whether the data has a trait, which it gets with a chance of one in n.
func (c *trial) has(trait string, n int) bool {
	if !c.oneIn(n) {
		return false
	}
	c.traits = append(c.traits, trait)
	return true
}

// newTrial draws a trial. The response of a negative seed is a time to an event, or a proportion.
func newTrial(seed int) *trial {
	c := &trial{rng: rand.New(rand.NewPCG(21, uint64(seed))), lower: math.Inf(-1), upper: math.Inf(1)}
	c.Loss, c.Classes = pick(c.rng, "squared", "squared", "logistic", "poisson", "multinomial"), 1
	if seed < 0 {
		c.Loss = pick(c.rng, "cox", "cox", "cox", "logistic")
		c.proportions = c.Loss == "logistic"
	}
	features := 1 + c.rng.IntN(6)
	if c.Loss == "multinomial" {
		c.Classes, features = 2+c.rng.IntN(2), 1+c.rng.IntN(3)
	}
	c.drawColumns(pick(c.rng, 5, 8, 15, 30, 40), features)
	c.drawResponse()
	c.changeUnits()
	c.drawPreparation()
	c.drawPenalty()
	c.drawSolver()
	return c
}

// drawColumns makes columns of about unit size. They are multiples of 2⁻¹⁰, so that sums of
// them are exact.
func (c *trial) drawColumns(rows, features int) {
	for j := range features {
		column := oracle.Normal(c.rng, rows)
		for i := range column {
			column[i] = math.Round(1024*column[i]) / 1024
		}
		switch {
		case j > 0 && c.has("near twin", 6):
			apart := pick(c.rng, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8)
			for i, x := range c.X[c.rng.IntN(j)] {
				column[i] = x + apart*column[i]
			}
		case j > 0 && c.has("repeated", 12):
			column = slices.Clone(c.X[c.rng.IntN(j)])
		case j > 1 && !slices.Contains(c.traits, "near twin") && c.has("difference", 8):
			column = oracle.Minus(c.X[0], c.X[1])
		case c.has("constant", 14):
			column = slices.Repeat([]float64{pick(c.rng, 0, 1, 1, -2.5)}, rows)
		case c.has("rare flag", 10):
			clear(column)
			column[c.rng.IntN(rows)], column[c.rng.IntN(rows)] = 1, 1
		case c.has("outlier", 20):
			column[c.rng.IntN(rows)] *= pick(c.rng, 32.0, 4096)
		}
		c.X = append(c.X, column)
	}
	c.Weights, c.Offset = slices.Repeat([]float64{1}, rows), make([]float64, rows)
	if c.oneIn(3) {
		unit := pick(c.rng, 1, 1, 0.01)
		for i := range c.Weights {
			c.Weights[i] = unit * pick(c.rng, 0, 0.5, 1, 1, 2, 7)
		}
		copy(c.Weights, []float64{unit, unit, unit})
		c.flag("--row-weights", "w")
	} else {
		c.flag("--drop", "w")
	}
	if c.Loss != "multinomial" && c.oneIn(3) {
		c.Offset = oracle.Normal(c.rng, rows)
		c.flag("--offset", "o")
	} else {
		c.flag("--drop", "o")
	}
}

func (c *trial) drawResponse() {
	signal, noise := slices.Clone(c.Offset), 1.0
	for _, column := range c.X {
		effect := pick(c.rng, 0.0, 1, 1) * c.rng.NormFloat64()
		for i, x := range column {
			signal[i] += effect * min(max(x, -4), 4)
		}
	}
	if c.has("no noise", 7) { // which separates classes
		noise = 0
	}
	unit, level := 1.0, 0.0
	if c.has("large response", 5) {
		unit, level = pick(c.rng, 1, 1000.0), pick(c.rng, 0, 1e5)
	}
	for _, x := range signal {
		x += noise * c.rng.NormFloat64()
		switch {
		case c.Loss == "cox" || c.proportions:
		case c.Loss == "squared":
			x = level + unit*x
		case c.Loss == "poisson":
			x = math.Floor(unit * math.Exp(min(x, 5)))
		default:
			x = math.Floor(min(max(x+float64(max(c.Classes, 2))/2, 0), float64(max(c.Classes, 2)-1)))
		}
		c.Y = append(c.Y, x)
	}
	switch {
	case c.Loss == "cox":
		c.drawTimes(noise > 0)
	case c.proportions:
		c.drawProportions(noise > 0)
	case c.Loss == "logistic" || c.Loss == "multinomial": // every class must have some weight
		for class := range max(c.Classes, 2) {
			if !slices.Contains(c.Y[:3], float64(class)) {
				copy(c.Y, []float64{0, 1, float64(max(c.Classes, 2) - 1)})
			}
		}
	case c.has("constant response", 40):
		c.Y = slices.Repeat([]float64{2}, len(c.Y))
	}
	c.flag("--loss", c.Loss)
}

// changeUnits scales some columns by powers of two, shifts some, and turns some into the
// powers of a year.
func (c *trial) changeUnits() {
	if len(c.X) > 1 && c.has("powers", 15) {
		for i, x := range c.X[0] {
			year := 2000 + math.Round(8*min(max(x, -4), 4))
			for j := range min(len(c.X), 3) {
				c.X[j][i] = math.Pow(year, float64(j+1))
			}
		}
		return
	}
	for _, column := range c.X {
		unit, shift := 1.0, 0.0
		if c.has("units", 5) {
			unit = math.Exp2(pick(c.rng, -20.0, -10, 10, 17, 23, 23))
		}
		if !slices.Contains(c.traits, "near twin") && c.has("shift", 10) {
			shift = pick(c.rng, 100, 1e4, 1e7)
		}
		for i, x := range column {
			column[i] = unit * (x + shift)
		}
	}
}

func (c *trial) drawPreparation() {
	c.Scale, c.NoIntercept = pick(c.rng, "sd", "sd", "none", "none", "l2", "max-abs"), c.oneIn(4) && c.Loss != "cox"
	c.flag("--scale", c.Scale, "--accept", "all")
	if c.NoIntercept {
		c.flag("--no-intercept")
	}
	c.Unpenalized = make([]bool, len(c.X))
	for j := range len(c.X) - 1 {
		if c.Unpenalized[j] = c.oneIn(7); c.Unpenalized[j] {
			c.flag("--unpenalized", fmt.Sprint("x", j))
		}
	}
	if c.streamed = c.Loss == "squared" && c.oneIn(3); c.streamed {
		c.flag("--memory", "1KB")
	}
}

func (c *trial) drawPenalty() {
	size := len(c.Penalized())
	c.penalty = pick(c.rng, penalty.Names()...)
	c.flag("--penalty", c.penalty)
	c.mode = pick(c.rng, penalty.Tikhonov, penalty.Tikhonov, penalty.Ivanov)
	if c.Loss == "squared" && c.oneIn(4) {
		c.mode = penalty.Morozov
	}
	c.weights, c.k = make([]float64, size), size
	for i := range c.weights {
		c.weights[i] = map[string]float64{
			"slope": math.Sqrt2 * math.Erfcinv(0.1*float64(i+1)/float64(size)), "oscar": 1 + 0.5*float64(size-1-i),
			"lasso": 1, "elastic-net": 1, "linf": float64(max(1-i, 0)), "smap": 1 + 0.5*float64(i),
		}[c.penalty]
	}
	switch c.penalty {
	case "owl":
		c.weights = oracle.Weights(c.rng, size)
		c.flag("--weights", list(c.weights))
	case "oscar":
		c.flag("--lambda2", "0.5")
	case "smap":
		c.mode = penalty.Tikhonov
		c.flag("--lambda2", "0.5")
	case "k-support":
		c.k = 1 + c.rng.IntN(size)
		c.flag("--k", strconv.Itoa(c.k))
	case "elastic-net":
		c.mode, c.ratio = penalty.Tikhonov, pick(c.rng, 0.1, 0.5, 0.99)
		c.flag("--l1-ratio", number(c.ratio))
	case "orbit":
		c.mode, c.ConstantsCount = penalty.Ivanov, true
		c.orbit, c.seed = pick(c.rng, penalty.Permutation, penalty.SignedPermutation, penalty.Orthogonal), oracle.Vector(c.rng, size)
		c.seed[0] = 1.5
		c.flag("--orbit", string(c.orbit), "--orbit-seed", list(c.seed))
	}
	if c.penalty != "orbit" && c.penalty != "smap" && c.oneIn(3) {
		c.drawConstraints()
	} else if c.relax = c.penalty != "orbit" && c.oneIn(6); c.relax {
		c.flag("--relax", "1")
	}
	c.drawStrength()
}

func (c *trial) drawConstraints() {
	if c.oneIn(3) {
		c.sum = new(pick(c.rng, 0.0, 1))
	}
	if c.sum == nil || c.oneIn(2) {
		c.lower = pick(c.rng, 0, 0, 0, -0.5, 0.1)
		c.flag("--lower", number(c.lower))
	}
	if c.oneIn(3) {
		c.upper = pick(c.rng, 0.5, 2)
		c.flag("--upper", number(c.upper))
	}
}

func (c *trial) constrained() bool {
	return c.sum != nil || !math.IsInf(c.lower, -1) || !math.IsInf(c.upper, 1)
}

func (c *trial) drawStrength() {
	if c.oneIn(4) {
		c.args = append([]string{"path", "-", "--mode", string(c.mode), "--steps", "3", "--min-ratio", pick(c.rng, "0.1", "1e-2", "1e-4")}, c.args...)
		return
	}
	switch c.mode {
	case penalty.Tikhonov:
		c.strength = pick(c.rng, 0.0, 1, 1) * math.Pow(10, -4*c.rng.Float64())
	case penalty.Ivanov:
		c.strength = math.Pow(10, 3*c.rng.Float64()-1.5)
	case penalty.Morozov:
		c.strength = (0.1 + c.rng.Float64()) * max(oracle.SD(c.Y), 0.1)
	}
	c.args = append([]string{"fit", "-", "--" + c.mode.Strength(), number(c.strength)}, c.args...)
}

func (c *trial) drawSolver() {
	c.solver, c.tolerance = "auto", pick(c.rng, 1e-6, 1e-6, 1e-6, 1e-4, 1e-8)
	if c.oneIn(3) {
		solvers := []string{"sparsa", "projected-gradient"}
		if c.penalty != "smap" {
			solvers = append(solvers, "fista-bt", "admm", "admm")
		}
		if c.penalty != "smap" && c.Loss != "poisson" && c.Loss != "cox" {
			solvers = append(solvers, "fista")
		}
		if c.mode != penalty.Tikhonov && !c.constrained() {
			solvers = append(solvers, "cg")
		}
		c.solver = pick(c.rng, solvers...)
		c.flag("--max-iter", "2000")
	} else {
		c.flag("--max-iter", "20000")
	}
	c.flag("--max-time", "10", "--solver", c.solver, "--tol", number(c.tolerance), "-y", "y", "--format", "json")
}

// table is the data as a CSV file.
func (c *trial) table() string {
	var b strings.Builder
	for j := range c.X {
		fmt.Fprint(&b, "x", j, ",")
	}
	if c.Loss == "cox" {
		b.WriteString("event,start,strata,")
	}
	b.WriteString("w,o,y\n")
	for i, y := range c.Y {
		for _, column := range c.X {
			b.WriteString(number(column[i]) + ",")
		}
		if c.Loss == "cox" {
			b.WriteString(list(c.timeCells(i)) + ",")
		}
		b.WriteString(list([]float64{c.Weights[i], c.Offset[i], y}) + "\n")
	}
	return b.String()
}
