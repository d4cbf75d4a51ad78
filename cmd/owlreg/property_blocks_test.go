package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

// blockTrial is a trial with feature groups, grouped classes or penalty factors.
type blockTrial struct {
	trial
	// featureGroups has the columns of each, with every other penalised column as a group of one.
	featureGroups          [][]int
	groupFile              string
	factors                []float64
	orthonormal, allAtOnce bool

	// blocks is the penalty's view of the scaled coefficients, and ranks has the l of each.
	blocks []oracle.Block
	ranks  []int
	// doubtful is set if a group is so nearly collinear that its rank is a matter of convention.
	doubtful bool
	// spansGroups is set if the first and the third column are one group, which spans the second.
	spansGroups bool
}

// seedsOnBlocks adds three to the usual seeds: a group that has near twins before its other columns, counts that an
// unpenalised column separates by a hair, and a singular problem for ADMM.
func seedsOnBlocks() []int {
	if *firstProblem != 0 {
		return seeds()
	}
	return append(seeds(), -10014, -8854, -11587, 208033, -103855, 207617)
}

// TestNoWrongAnswer's promise holds for the penalties on blocks, and for penalty factors.
func TestNoWrongAnswerOnBlocks(t *testing.T) {
	var done, missed atomic.Int64
	t.Run("seed", func(t *testing.T) {
		for _, seed := range seedsOnBlocks() {
			t.Run(strconv.Itoa(seed), func(t *testing.T) {
				t.Parallel()
				c := newBlockTrial(uint64(seed))
				if status := c.runOnBlocks(t); c.solver == "auto" && status == exitDone {
					done.Add(1)
				} else if c.solver == "auto" && status == exitUnconverged {
					missed.Add(1)
				}
			})
		}
	})
	t.Logf("auto converged on %d problems, and not on %d", done.Load(), missed.Load())
	if missed.Load() > 5+done.Load()/20 {
		t.Error("auto gives up too often")
	}
}

func newBlockTrial(seed uint64) *blockTrial {
	c := &blockTrial{trial: trial{rng: rand.New(rand.NewPCG(22, seed)), lower: math.Inf(-1), upper: math.Inf(1)}}
	c.Loss, c.Classes = pick(c.rng, "squared", "squared", "logistic", "poisson", "multinomial"), 1
	features := 2 + c.rng.IntN(6)
	if c.Loss == "multinomial" {
		c.Classes, features, c.allAtOnce = 2+c.rng.IntN(2), 1+c.rng.IntN(3), !c.oneIn(3)
	}
	c.drawColumns(pick(c.rng, 5, 8, 15, 30, 40), features)
	// Some seeds get a column that is the small difference of two in another group.
	c.spansGroups = len(c.X) > 2 && c.traits == nil && seed%3 == 1
	if c.spansGroups {
		c.X[2], c.traits = oracle.Model(c.X[0]).Plus(math.Exp2(-float64(2+seed%13)), c.X[1]), []string{"collinear across groups"}
	}
	c.drawResponse()
	c.changeUnits()
	c.drawPreparation()
	c.drawGroups()
	c.drawFactors()
	c.layOutBlocks()
	c.drawBlockPenalty()
	c.drawSolver()
	return c
}

func (c *blockTrial) drawGroups() {
	grouped := !c.oneIn(5)
	for j, unpenalized := range c.Unpenalized {
		if unpenalized {
			continue
		}
		index := len(c.featureGroups)
		switch {
		case grouped && c.spansGroups && j == 2 && !c.Unpenalized[0]:
			index = 0
		case grouped && index > 0 && (!c.spansGroups || j != 1) && !c.oneIn(3):
			index = c.rng.IntN(index)
		default:
			c.featureGroups = append(c.featureGroups, nil)
		}
		c.featureGroups[index] = append(c.featureGroups[index], j)
		if grouped {
			c.groupFile += fmt.Sprintf("x%d,g%d\n", j, index)
		}
	}
	if c.orthonormal = grouped && !c.oneIn(3); c.orthonormal {
		c.Scale = "sd"
		c.args[slices.Index(c.args, "--scale")+1] = c.Scale
	} else if grouped {
		c.flag("--no-orthonormalize")
	}
	if c.allAtOnce {
		c.flag("--grouped-classes")
	}
}

func (c *blockTrial) drawFactors() {
	c.factors = slices.Repeat([]float64{1}, len(c.X))
	if c.groupFile != "" && !c.oneIn(3) {
		return
	}
	choices := []float64{1, 0.3, 2, 5}
	if c.has("extreme factors", 4) {
		choices = append(choices, 1e-6, 1e5)
	}
	for _, columns := range c.featureGroups {
		factor := pick(c.rng, choices...)
		for _, j := range columns {
			if !c.orthonormal {
				factor = pick(c.rng, choices...)
			}
			c.factors[j] = factor
			c.flag("--penalty-factors", fmt.Sprintf("x%d=%v", j, factor))
		}
	}
}

// rank returns the l of a feature group.
func (c *blockTrial) rank(columns []int) (l int) {
	if !c.orthonormal {
		return len(columns)
	}
	var units [][]float64
	for _, j := range columns {
		z := c.WeightedColumn(j)
		units = append(units, make(oracle.Model, len(z)).Plus(1/max(math.Sqrt(oracle.Dot(z, z)), 1e-100), z))
	}
	for _, value := range oracle.SingularValues(units) {
		c.doubtful = c.doubtful || value > 1e-14 && value < 3e-6
		if value > 1e-6 {
			l++
		}
	}
	return max(l, 1)
}

// layOutBlocks writes down the manual's definition: a block's length is √l·‖v∘β‖ or, if its group is
// orthonormalised, √l times the root mean square of Z(v∘β).
func (c *blockTrial) layOutBlocks() {
	places := c.Penalized()
	for _, columns := range c.featureGroups {
		l := c.rank(columns)
		for class := range c.Classes {
			rows := make(oracle.Block, max(len(c.Y), len(c.X)))
			for i := range rows {
				rows[i] = make([]float64, len(places))
			}
			for _, j := range columns {
				image := make([]float64, len(rows))
				image[j] = 1
				if c.orthonormal {
					image = c.WeightedColumn(j)
				}
				for i, x := range image {
					rows[i][slices.Index(places, class*c.Width()+1+j)] = math.Sqrt(float64(l)) * c.factors[j] * x
				}
			}
			rows = slices.DeleteFunc(rows, func(row []float64) bool { return oracle.Ranked(row)[0] == 0 })
			if class > 0 && c.allAtOnce {
				c.blocks[len(c.blocks)-1] = append(c.blocks[len(c.blocks)-1], rows...)
			} else {
				c.blocks, c.ranks = append(c.blocks, rows), append(c.ranks, l)
			}
		}
	}
}

func (c *blockTrial) drawBlockPenalty() {
	count, spanned := len(c.blocks), 1
	if c.allAtOnce {
		spanned = c.Classes
	}
	c.penalty = pick(c.rng, "slope", "slope", "oscar", "owl", "lasso", "linf", "k-support", "ridge", "elastic-net")
	c.flag("--penalty", c.penalty)
	c.mode = pick(c.rng, penalty.Tikhonov, penalty.Tikhonov, penalty.Ivanov)
	if c.Loss == "squared" && c.oneIn(4) {
		c.mode = penalty.Morozov
	}
	c.weights, c.k = slices.Repeat([]float64{1}, count), count
	switch c.penalty {
	case "slope":
		c.weights = oracle.GroupWeights(c.ranks, spanned, 0, 0.1)
	case "oscar": // The default step is 1/(G − 1).
		for i := range c.weights {
			c.weights[i] += float64(count-1-i) / float64(max(count-1, 1))
		}
	case "linf":
		clear(c.weights[1:])
	case "owl":
		c.weights = oracle.Weights(c.rng, count)
		c.flag("--weights", list(c.weights))
	case "k-support":
		c.k = 1 + c.rng.IntN(count)
		c.flag("--k", strconv.Itoa(c.k))
	case "elastic-net":
		c.mode, c.ratio = penalty.Tikhonov, 0.5
	}
	if c.relax = c.oneIn(6) || c.spansGroups && c.oneIn(2); c.relax {
		c.flag("--relax", "1")
	}
	c.drawStrength()
}

func (c *blockTrial) runOnBlocks(t *testing.T) (status int) {
	if c.groupFile != "" {
		path := filepath.Join(t.TempDir(), "groups.csv")
		if err := os.WriteFile(path, []byte(c.groupFile), 0o600); err != nil {
			t.Fatal(err)
		}
		c.flag("--feature-groups", path)
	}
	var stdout, stderr strings.Builder
	status = run(t.Context(), c.args, strings.NewReader(c.table()), &stdout, &stderr)
	defer func() {
		if t.Failed() || *problems == 1 {
			t.Logf("owlreg %s\n%v, status %d\n%s%s%s%s", strings.Join(c.args, " "), c.traits, status, c.groupFile, c.table(), &stdout, &stderr)
		}
	}()
	if status != exitDone && status != exitUnconverged {
		if !c.doubtful {
			c.checkRefusal(t, stderr.String())
		}
		return status
	}
	var path struct {
		answer
		Steps []answer
	}
	if err := json.Unmarshal([]byte(stdout.String()), &path); err != nil {
		t.Fatal(err)
	}
	if path.Steps == nil {
		path.Steps = []answer{path.answer}
	}
	if slices.ContainsFunc(path.Steps, func(a answer) bool { return !a.Converged }) != (status == exitUnconverged) {
		t.Error("the status and the output disagree")
	}
	if isUnbounded(stderr.String()) {
		path.Steps[0].Converged, status = true, exitDone
	}
	if status == exitUnconverged && c.solver == "auto" {
		t.Logf("not converged, with %v: %s\n%s", c.traits, strings.Join(c.args, " "), &stderr)
		// If the features explain next to nothing, float64 cannot tell the errors of two norms that differ by the tolerance.
		first, last := path.Steps[0].RMSE, path.Steps[len(path.Steps)-1].RMSE
		if isFlat := c.mode == penalty.Morozov && first != last && (1 - *last / *first)*c.tolerance < 1e-14; c.traits == nil && !isFlat {
			t.Error("auto did not converge on plain data")
		}
	}
	if c.doubtful || strings.Contains(stderr.String(), "redundant unpenalised") && !c.exactlyCollinear() {
		return status // It fitted fewer columns, as the manual says.
	}
	null := c.nullLoss()
	for _, step := range path.Steps {
		if step.Converged || step.Gap != nil && !c.relax {
			c.checkOnBlocks(t, step, null, strings.Contains(stderr.String(), "predict some rows perfectly"))
		}
	}
	return status
}

// independent lists the directions of the penalised coefficients, but for the columns that others of their
// orthonormalised group span. Moves among those change nothing, except for the oracle's rounding errors.
func (c *blockTrial) independent() (directions []oracle.Model) {
	for _, columns := range c.featureGroups {
		var kept []int
		for _, j := range columns {
			if c.Divisor(j) == 0 || c.rank(append(kept, j)) == len(kept) {
				continue
			}
			kept = append(kept, j)
			for class := range c.Classes {
				directions = append(directions, c.Direction(class*c.Width()+1+j))
			}
		}
	}
	return directions
}

// refitted lists the directions that --relax may take from a fit: any within a block that is alone in its
// cluster, and otherwise only that of the whole cluster.
func (c *blockTrial) refitted(a answer, fit oracle.Model) (directions []oracle.Model) {
	members, blocks := map[int][]int{}, map[int]map[string]bool{}
	for _, term := range a.Terms {
		block := term.Group
		if block == "" {
			block = term.Name
		}
		if !c.allAtOnce {
			block += "/" + term.Class
		}
		if blocks[term.Cluster] == nil {
			blocks[term.Cluster] = map[string]bool{}
		}
		members[term.Cluster], blocks[term.Cluster][block] = append(members[term.Cluster], c.place(term)), true
	}
	for cluster := 1; members[cluster] != nil; cluster++ {
		whole := make(oracle.Model, len(fit))
		for _, place := range members[cluster] {
			d := c.Direction(place)
			whole = whole.Plus(fit[place]/d[place], d)
			if len(blocks[cluster]) == 1 {
				directions = append(directions, d)
			}
		}
		if len(blocks[cluster]) > 1 {
			directions = append(directions, make(oracle.Model, len(fit)).Plus(1/max(oracle.Ranked(c.Predictors(whole, 0))[0], 1e-3), whole))
		}
	}
	return directions
}

// checkOnBlocks compares a fit with the best that the oracle can find.
func (c *blockTrial) checkOnBlocks(t *testing.T, a answer, null float64, separated bool) {
	strength := *slices.DeleteFunc([]*float64{a.Alpha, a.Radius, a.MaxRMSE}, func(x *float64) bool { return x == nil })[0]
	fit, claim := c.model(a), c.tolerance
	task, directions := c.task(strength, fit), append(c.free(), c.independent()...)
	task.Penalty, task.Constraint = task.Penalty.OfBlocks(c.blocks), task.Constraint.OfBlocks(c.blocks)
	switch {
	case c.relax:
		task, directions = c.plain(), append(c.free(), c.refitted(a, fit)...)
	case a.Gap != nil:
		claim = *a.Gap
	case strength > 0:
		t.Errorf("at %v it converged with no gap", strength)
	}
	if a.Converged && claim > c.tolerance {
		t.Errorf("at %v it converged with the gap %v", strength, claim)
	}
	// What is allowed beyond the claim is the oracle's own error, as in TestNoWrongAnswer.
	objective, loss := task.Objective(fit)
	allowed := (claim + 1e-11) * objective
	if task.MaxLoss == 0 {
		noise := map[string]float64{"poisson": 1e-14 * oracle.Ranked(c.Y)[0], "squared": 2e-16 * c.size() * math.Sqrt(2*loss)}[c.Loss]
		allowed = (claim+1e-11)*max(objective, 1e-4*null) + noise + 1e-24*c.size()*c.size() + 1e-13
	}
	if !c.relax && math.Abs(objective-a.Objective) > allowed {
		t.Errorf("at %v the printed coefficients have the objective %v, not %v", strength, objective, a.Objective)
	}
	if task.Constraint != nil {
		if excess, _ := task.Constraint(c.Scaled(fit)); excess > 1e-8*strength {
			t.Errorf("the norm exceeds the radius %v by %v", strength, excess)
		}
	}
	if task.MaxLoss > 0 && loss > task.MaxLoss*(1+1e-8) {
		t.Errorf("the error %v exceeds its target %v", math.Sqrt(2*loss), strength)
	}
	if separated && c.relax && loss <= 1e-3*null {
		return // It stops there, as the manual says.
	}
	task.MaxLoss *= 1 - 1e-15*c.size()/math.Sqrt(2*loss+1e-20)
	better := task.Improve(fit, directions, c.size(), allowed/10)
	if better == nil || task.MaxLoss > 0 && !task.Feasible(better, 1e-14) {
		return
	}
	if a.Gap == nil || c.relax {
		allowed += c.lastDigits(fit, better)
	}
	if least, _ := task.Objective(better); objective-least > allowed {
		t.Errorf("at %v the objective is %v with a claim of %.3g, and %v has %v", strength, objective, claim, better, least)
	}
}
