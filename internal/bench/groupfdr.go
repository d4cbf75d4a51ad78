package bench

import (
	"context"
	"fmt"
	"math"
	"strings"

	"owlreg/internal/estimator"
	"owlreg/internal/grouping"
	"owlreg/internal/model"
	"owlreg/internal/simulate"
)

var groupSLOPE = selector{
	name: "group SLOPE", selects: "groups", signals: "True non-zero groups", title: "Group SLOPE on orthogonal groups",
	evidence: "the aim of the weights, on orthogonal groups",
}

// The groups of the experiment have each size from smallestGroup on, in turn.
const smallestGroup, groupSizes = 3, 5

// orthogonalGroups is a design whose feature groups are orthogonal to each other.
type orthogonalGroups struct {
	*model.Data
	// file has the groups as --feature-groups takes them, and groupOf has the number of each feature's group.
	file    string
	groupOf []int
}

// newOrthogonalGroups returns the identity matrix, with its columns divided into so many groups.
func newOrthogonalGroups(ctx context.Context, count int) (*orthogonalGroups, error) {
	d := new(orthogonalGroups)
	for g := range count {
		for range smallestGroup + g%groupSizes {
			d.groupOf = append(d.groupOf, g)
		}
	}
	sample, err := simulate.New(ctx, simulate.Spec{Design: simulate.Orthogonal, Features: len(d.groupOf)})
	if err != nil {
		return nil, err
	}
	d.Data = newData(sample.Matrix())
	var file strings.Builder
	for j, g := range d.groupOf {
		fmt.Fprintf(&file, "%s,%d\n", d.Schema.Name(j), g)
	}
	d.file = file.String()
	return d, nil
}

func planGroupFDR(c Config) study {
	count, repetitions := bySize(c.Size, 20, 200, 1000), bySize(c.Size, 20, 300, 1000)
	signals := mapped([]int{0, 5, 10, 20, 35, 50}, func(percent int) int { return percent * count / 100 })
	effect := 2 * math.Sqrt(2*math.Log(float64(count)))
	var shared latest[*orthogonalGroups]
	run := func(ctx context.Context, l *lab, unit int) (rows []discovery, err error) {
		design, err := shared.get(0, func() (*orthogonalGroups, error) { return newOrthogonalGroups(ctx, count) })
		if err != nil {
			return nil, err
		}
		k, rng := signals[unit%len(signals)], simulate.Random(simulate.Derive(c.Seed, unit))
		y := mapped(design.groupOf, func(g int) float64 {
			if g < k {
				return effect + rng.NormFloat64()
			}
			return rng.NormFloat64()
		})
		e, err := l.newEstimator(estimator.Config{
			NoIntercept: true, Lists: estimator.Lists{Q: fdrLevels},
			Grouping: grouping.Source{Options: grouping.Options{FeatureGroups: "groups"}, GroupText: design.file},
		}, newData(design.X, y))
		if err != nil {
			return nil, err
		}
		problem, err := e.Problem(ctx)
		if err != nil {
			return nil, err
		}
		for _, settings := range e.Candidates {
			fit, err := l.fit(ctx, problem.Fitter(settings), 1/math.Sqrt(float64(len(y))))
			if err != nil {
				return nil, err
			}
			wrong := where(fit.Blocks, func(b model.Block) bool { return design.groupOf[b.Feature] >= k })
			rows = append(rows, discovery{fdrCell{*settings.Penalty.Q, k}, unit/len(signals) + 1, len(fit.Blocks), len(wrong)})
		}
		return rows, nil
	}
	return newStudy(repetitions*len(signals), run, func(rows []discovery, p page) {
		p.setting(paper, "Penalty", "group SLOPE with the weights from the mean of the groups' χ² distributions, at α = σ/√n for the known noise level σ")
		p.setting(ours, "Design", fmt.Sprintf("the identity, in %d groups of %d to %d columns", count, smallestGroup, smallestGroup+groupSizes-1))
		p.setting(ours, "Signals", fmt.Sprintf("%v groups whose coefficients all equal 2√(2 ln G), for G groups, in noise of variance 1", signals))
		p.setting(ours, "Repetitions", fmt.Sprint(repetitions))
		groupSLOPE.judge(rows, p)
	})
}
