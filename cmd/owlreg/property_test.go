package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"owlreg/internal/model"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

var (
	problems     = flag.Int("problems", 300, "random command lines to check against the oracle")
	firstProblem = flag.Int("first-problem", 0, "the seed of the first of them")
)

// hardSeeds draw problems of kinds that are too rare to be among the first few hundred.
var hardSeeds = []int{14694, 15670, 16755, 18501, 22007, 24782, 25864, 32083, 35007, 38209, 209232, 500951, 602025, 606107}

// seeds lists those of the problems to draw.
func seeds() (all []int) {
	for k := range *problems {
		all = append(all, *firstProblem+k)
		if k%2 == 1 && *firstProblem >= 0 {
			all = append(all, -1-(*firstProblem+k)/2)
		}
	}
	if *firstProblem == 0 {
		all = append(all, hardSeeds...)
	}
	return all
}

// answer is the JSON of one fit.
type answer struct {
	model.NamedStrength
	model.Coefficients
	Objective, Explained float64
	RMSE, Gap            *float64
	Converged            bool
}

// Whatever the command line and however awkward the data, an answer that is marked converged
// is right, a gap is true even if it is large, and a refusal names a true cause.
func TestNoWrongAnswer(t *testing.T) {
	var mutex sync.Mutex
	tally := map[string]int{}
	t.Run("seed", func(t *testing.T) {
		for _, seed := range seeds() {
			t.Run(strconv.Itoa(seed), func(t *testing.T) {
				t.Parallel()
				c := newTrial(seed)
				status := c.run(t)
				mutex.Lock()
				defer mutex.Unlock()
				tally[fmt.Sprintf("auto %t: status %d", c.solver == "auto", status)]++
			})
		}
	})
	t.Log(tally)
	// Giving up is honest, but must stay rare.
	if done, missed := tally["auto true: status 0"], tally["auto true: status 3"]; missed > 5+done/20 {
		t.Errorf("auto converged on %d problems, and not on %d", done, missed)
	}
}

func (c *trial) run(t *testing.T) (status int) {
	if c.sum != nil {
		path := filepath.Join(t.TempDir(), "sum.txt")
		if err := os.WriteFile(path, []byte("sum(*) = "+number(*c.sum)), 0o600); err != nil {
			t.Fatal(err)
		}
		c.flag("--constraints", path)
	}
	var stdout, stderr strings.Builder
	status = run(t.Context(), c.args, strings.NewReader(c.table()), &stdout, &stderr)
	defer func() {
		if t.Failed() || *problems == 1 {
			t.Logf("owlreg %s\n%v, status %d\n%s%s%s", strings.Join(c.args, " "), c.traits, status, c.table(), &stdout, &stderr)
		}
	}()
	if status != exitDone && status != exitUnconverged {
		c.checkRefusal(t, stderr.String())
		return status
	}
	var path struct{ Steps []answer }
	text := stdout.String()
	if c.args[0] == "fit" {
		text = `{"steps": [` + text + "]}"
	}
	if err := json.Unmarshal([]byte(text), &path); err != nil || path.Steps == nil {
		t.Fatalf("the output is no fit: %v", err)
	}
	missed := slices.ContainsFunc(path.Steps, func(a answer) bool { return !a.Converged })
	if missed != (status == exitUnconverged) || missed != strings.Contains(stderr.String(), "did not converge") {
		t.Error("the status, the warning and the output disagree")
	}
	if isUnbounded(stderr.String()) {
		path.Steps[0].Converged, missed, status = true, false, exitDone
	}
	if missed && c.solver == "auto" {
		t.Logf("not converged, with %v: %s\n%s", c.traits, strings.Join(c.args, " "), &stderr)
		if c.traits == nil {
			t.Error("auto did not converge on plain data")
		}
	}
	null := c.nullLoss()
	for _, step := range path.Steps {
		c.check(t, step, null, stderr.String())
	}
	return status
}

// isUnbounded reports whether a fit says that it has no finite optimum. Its loss must then be as near the least as that
// of one which converged.
func isUnbounded(stderr string) bool { return strings.Contains(stderr, "no finite fit exists") }

// size is that of the predictors.
func (c *trial) size() float64 {
	if c.Loss == "squared" {
		return 1 + oracle.Ranked(c.Y)[0]
	}
	return 1
}

// free lists the directions of the intercepts and the unpenalised coefficients.
func (c *trial) free() (directions []oracle.Model) {
	// Only differences between classes matter, so the first has none.
	for place := min(c.Classes-1, 1) * c.Width(); place < c.Classes*c.Width(); place++ {
		if d := c.Direction(place); d != nil && !slices.Contains(c.Penalized(), place) {
			directions = append(directions, d)
		}
	}
	return directions
}

// penalized lists the directions of the other coefficients that keep to the equalities.
func (c *trial) penalized() (directions []oracle.Model) {
	// The coefficients of one equality, each times its weight, have a fixed sum.
	equalities := map[int][]int{}
	weight := func(int) float64 { return 1 }
	for _, place := range c.Penalized() {
		switch d := c.Direction(place); {
		case d == nil:
		case c.orbit == penalty.Permutation:
			equalities[0], weight = append(equalities[0], place), func(place int) float64 { return c.Divisor(place%c.Width() - 1) }
		case c.sum != nil:
			equalities[place/c.Width()] = append(equalities[place/c.Width()], place)
		default:
			directions = append(directions, d)
		}
	}
	share := func(place int) float64 { return c.Direction(place)[place] * weight(place) }
	for class := range c.Classes {
		places := equalities[class]
		slices.SortFunc(places, func(a, b int) int { return int(math.Copysign(1, share(b)-share(a))) })
		for k := 1; k < len(places); k++ {
			directions = append(directions, c.Direction(places[k]).Plus(-share(places[k])/share(places[0]), c.Direction(places[0])))
		}
	}
	return directions
}

// clusters lists the directions that keep the zeros and the ties of a fit.
func (c *trial) clusters(a answer, fit oracle.Model) (directions []oracle.Model) {
	for _, term := range a.Terms {
		for len(directions) < term.Cluster {
			directions = append(directions, make(oracle.Model, len(fit)))
		}
		place := c.place(term)
		if term.Cluster > 0 {
			d := c.Direction(place)
			directions[term.Cluster-1] = directions[term.Cluster-1].Plus(math.Copysign(1, fit[place])/d[place]/c.Divisor(place%c.Width()-1), d)
		}
	}
	for k, d := range directions {
		directions[k] = make(oracle.Model, len(fit)).Plus(1/max(oracle.Ranked(c.Predictors(d, 0))[0], 1e-3), d)
	}
	return directions
}

func (c *trial) place(term model.NamedTerm) int {
	j, _ := strconv.Atoi(term.Name[1:])
	class, _ := strconv.Atoi(term.Class)
	return class*c.Width() + 1 + j
}

func (c *trial) model(a answer) oracle.Model {
	fit := make(oracle.Model, c.Classes*c.Width())
	if a.Intercept != nil {
		fit[0] = *a.Intercept
	}
	for class, intercept := range a.Intercepts {
		fit[class*c.Width()] = intercept
	}
	for _, term := range a.Terms {
		fit[c.place(term)] = term.Coefficient
	}
	return fit
}

// plain is the loss alone, with no bounds.
func (c *trial) plain() oracle.Task {
	return oracle.Task{Study: c.Study, Lower: math.Inf(-1), Upper: math.Inf(1)}
}

func (c *trial) emptyModel() oracle.Model {
	return c.plain().Improve(make(oracle.Model, c.Classes*c.Width()), c.free(), c.size(), 1e-13)
}

func (c *trial) nullLoss() float64 {
	loss, _ := c.plain().Objective(c.emptyModel())
	return loss
}

func (c *trial) norm() oracle.Function {
	if c.penalty == "k-support" || c.penalty == "ridge" || c.penalty == "orbit" {
		return oracle.KSupportFunction(c.k)
	}
	return oracle.Sorted(c.weights)
}

// task is the problem at a strength. For SMAP it is the convex one that fit must solve.
func (c *trial) task(strength float64, fit oracle.Model) oracle.Task {
	task := oracle.Task{Study: c.Study, Lower: c.lower, Upper: c.upper}
	switch seed := oracle.Model(make([]float64, len(c.seed))).Plus(strength, c.seed); {
	case c.orbit == penalty.Orthogonal:
		task.Constraint = c.norm().Polynomial(-math.Sqrt(oracle.Dot(seed, seed)), 1, 0)
	case c.orbit != "":
		task.Constraint = oracle.Majorized(seed, c.orbit == penalty.SignedPermutation)
	case c.mode == penalty.Ivanov:
		task.Constraint = c.norm().Polynomial(-strength, 1, 0)
	case c.mode == penalty.Morozov:
		task.Penalty, task.MaxLoss = c.norm(), strength*strength/2
	case c.penalty == "smap":
		task.Penalty = oracle.Tangent(c.weights, c.Scaled(fit)).Polynomial(0, strength, 0)
	case c.penalty == "elastic-net":
		task.Penalty = c.norm().Polynomial(0, strength*c.ratio, 0).Plus(oracle.KSupportFunction(c.k).Polynomial(0, 0, strength*(1-c.ratio)))
	case c.penalty == "k-support" || c.penalty == "ridge":
		task.Penalty = c.norm().Polynomial(0, 0, strength)
	default:
		task.Penalty = c.norm().Polynomial(0, strength, 0)
	}
	return task
}

// checkEqualities requires the sums that a constraint or an orbit fixes.
func (c *trial) checkEqualities(t *testing.T, fit oracle.Model, strength float64) {
	near := func(values []float64, want float64) {
		if sum := oracle.Mean(values) * float64(len(values)); math.Abs(sum-want) > 2e-6*oracle.Ranked(append(values, want))[0] {
			t.Errorf("%v add up to %v, want %v", values, sum, want)
		}
	}
	if c.orbit == penalty.Permutation {
		near(c.Scaled(fit), strength*oracle.Mean(c.seed)*float64(len(c.seed)))
	}
	for class := 0; class < c.Classes && c.sum != nil; class++ {
		var values []float64
		for _, place := range c.Penalized() {
			if place/c.Width() == class {
				values = append(values, fit[place])
			}
		}
		near(values, *c.sum)
	}
}

// check compares a fit with the best that the oracle can find.
func (c *trial) check(t *testing.T, a answer, null float64, stderr string) {
	strength := *slices.DeleteFunc([]*float64{a.Alpha, a.Radius, a.MaxRMSE}, func(x *float64) bool { return x == nil })[0]
	if !a.Converged && (a.Gap == nil || c.relax) || strings.Contains(stderr, "redundant unpenalised") && !c.exactlyCollinear() {
		return // it claims nothing, or says that it fitted fewer columns
	}
	fit, claim := c.model(a), c.tolerance
	task, directions := c.task(strength, fit), append(c.free(), c.penalized()...)
	if c.relax {
		task, directions = c.plain(), append(c.free(), c.clusters(a, fit)...)
	} else if a.Gap != nil {
		claim = *a.Gap
	}
	objective, loss := task.Objective(fit)
	if loss > 1e80 && !a.Converged {
		return // the constraints force Poisson means beyond the oracle's range
	}
	// The oracle's own error grows with the response.
	scale, noise := max(objective, 1e-4*null), 1e-24*c.size()*c.size()+1e-13
	if c.Loss == "poisson" {
		noise += 1e-14 * oracle.Ranked(c.Y)[0]
	}
	if c.Loss == "squared" { // the offset is taken from the response in float64
		noise += 2e-16 * c.size() * math.Sqrt(2*loss)
	}
	if task.MaxLoss > 0 {
		scale, noise = objective, 0
	}
	allowed := (claim+1e-11)*scale + noise
	if a.Converged && claim > c.tolerance || a.Gap == nil && strength > 0 && c.penalty != "smap" {
		t.Errorf("at %v it converged with the gap %v", strength, a.Gap)
	}
	if !c.relax && math.Abs(objective-a.Objective) > allowed {
		t.Errorf("at %v the printed coefficients have the objective %v, not %v", strength, objective, a.Objective)
	}
	if a.RMSE != nil && a.Converged && math.Abs(*a.RMSE**a.RMSE/2-loss) > c.tolerance*max(loss, objective, 1e-4*null)+1e-13 {
		t.Errorf("at %v the printed coefficients have the error %v, not %v", strength, math.Sqrt(2*loss), *a.RMSE)
	}
	c.checkEqualities(t, fit, strength)
	if !task.Feasible(fit, 1e-8) {
		t.Errorf("at %v the fit is not feasible", strength)
	}
	separated := strings.Contains(stderr, "predict some rows perfectly") || strings.Contains(stderr, "a monotone likelihood")
	if separated && c.relax && loss <= 1e-3*null {
		return // it stops there, as the manual says
	}
	task.MaxLoss *= 1 - 1e-15*c.size()/math.Sqrt(2*loss+1e-20) // for the offset's sake again
	if better := task.Improve(fit, directions, c.size(), allowed/10); better != nil && task.Feasible(better, 1e-14) {
		if a.Gap == nil || c.relax {
			allowed += c.lastDigits(fit, better)
		}
		if least, _ := task.Objective(better); objective-least > allowed {
			t.Errorf("at %v the objective is %v with a claim of %.3g, and %v has %v, less by %.3g", strength, objective, claim, better, least, (objective-least)/scale)
		}
	}
	if (strength == 0 && c.mode == penalty.Tikhonov || c.relax) && c.args[0] == "fit" && c.Loss != "squared" {
		// These data have no finite optimum that is so nearly certain of a row, but for outliers.
		if certain := c.isCertain(fit, 1e-3); separated && !certain {
			t.Error("it warns of separation, and is certain of no row")
		}
		if loss < 1e-7*null && c.Loss != "poisson" && !c.proportions && !separated && !c.constrained() {
			t.Error("the classes are separated, with no warning")
		}
	}
}

// lastDigits is how much the data's fifteenth digits can lower the loss on the way from one
// model to another. A fit with no gap does not pursue such a gain.
func (c *trial) lastDigits(from, to oracle.Model) (gain float64) {
	_, gradient := c.Deviance(c.Predictors(from, 1))
	for place, change := range oracle.Minus(to, from) {
		for i := 0; i < len(c.Y) && place%c.Width() > 0; i++ {
			gain += 5e-15 * math.Abs(change*c.X[place%c.Width()-1][i]*gradient[i*c.Classes+place/c.Width()])
		}
	}
	return gain
}

func (c *trial) exactlyCollinear() bool {
	return !slices.Contains(c.traits, "near twin") && !slices.Contains(c.traits, "shift") && !slices.Contains(c.traits, "powers")
}

// isCertain reports whether a model gives some row a class's probability, or a mean, below a limit.
func (c *trial) isCertain(fit oracle.Model, limit float64) bool {
	if c.Loss == "cox" {
		return c.isOrdered(c.Predictors(fit, 1), limit)
	}
	for i, eta := range slices.Collect(slices.Chunk(c.Predictors(fit, 1), c.Classes)) {
		means := oracle.Families[c.Loss].Mean(eta)
		if c.Loss == "logistic" {
			means = append(means, 1-means[0])
		}
		if c.Weights[i] > 0 && slices.Min(means) < limit {
			return true
		}
	}
	return false
}

// startsBeyondRange reports whether an Ivanov path with a positive lower bound has a vast loss at its least radius, where
// every penalised coefficient is at that bound.
func (c *trial) startsBeyondRange() bool {
	if c.mode != penalty.Ivanov || c.args[0] != "path" || c.lower <= 0 {
		return false
	}
	first, task := c.emptyModel(), c.plain()
	for _, place := range c.Penalized() {
		first[place] = c.lower
	}
	if free := c.free(); free != nil {
		if better := task.Improve(first, free, c.size(), 1e-13); better != nil {
			first = better
		}
	}
	objective, _ := task.Objective(first)
	return objective > 1e80
}

// checkRefusal requires that the cause which an error names is true.
func (c *trial) checkRefusal(t *testing.T, message string) {
	says := func(text string) bool { return strings.Contains(message, text) }
	// start meets the equality, if there is one.
	start, varying := c.emptyModel(), 0
	for _, place := range c.Penalized() {
		if d := c.Direction(place); d != nil {
			varying++
		}
	}
	for _, place := range c.Penalized() {
		if d := c.Direction(place); d != nil && c.sum != nil {
			start = start.Plus(*c.sum*float64(c.Classes)/float64(varying)/d[place], d)
		}
	}
	// least is the least objective of a task that the oracle finds.
	least := func(task oracle.Task) float64 {
		best := task.Improve(start, append(c.free(), c.penalized()...), c.size(), 1e-13)
		if best == nil {
			return math.Inf(1)
		}
		objective, _ := task.Objective(best)
		return objective
	}
	task, count, isTrue := oracle.Task{Study: c.Study, Lower: c.lower, Upper: c.upper}, float64(varying/c.Classes), false
	switch {
	case says("below the error of least squares"):
		isTrue = math.Sqrt(2*least(task)) > c.strength*(1-1e-8)
	case says("below the least norm"):
		task.Penalty, task.MaxLoss = c.norm(), math.MaxFloat64
		isTrue = least(task) > c.strength*(1-1e-8)
	case says("no row outlives an event"):
		isTrue = math.IsNaN(c.Survival.Concordance(c.Weights, c.Y))
	case says("unpenalised columns predict some rows perfectly"), says("unpenalised columns put some events in perfect order"):
		isTrue = slices.Contains(c.Unpenalized, true) && c.isCertain(c.emptyModel(), 1e-9)
	case says("is constant in these rows"):
		isTrue = varying < len(c.Penalized()) && (c.lower > 0 || varying == 0)
	case says("no coefficients meet"):
		isTrue = c.sum != nil && (float64(len(c.Penalized())/c.Classes)*c.lower > *c.sum || count*c.upper < *c.sum)
	case says("spreads of their columns are so far apart"):
		isTrue = c.sum != nil && len(c.traits) > 0
	case says("the means overflow"):
		isTrue = c.Loss == "poisson" && (c.orbit == penalty.Permutation || least(task) > 1e80 || c.sum != nil && len(c.traits) > 0)
	case says("the fit overflowed"):
		isTrue = c.Loss == "poisson" && (c.orbit == penalty.Permutation || least(task) > 1e80 || c.startsBeyondRange())
	case says("no path to follow"):
		start, c.sum = c.emptyModel(), nil
		isTrue = varying == 0 || least(c.plain()) >= c.nullLoss()*(1-1e-9)-1e-12
	}
	if !isTrue {
		t.Error("the refusal names no true cause")
	}
}
