package selection

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/estimator"
	"owlreg/internal/model"
)

// pairs is a regression on the tested features and their twins.
//
// With p columns, its features c and p + c are column c and its twin, and any unpenalised features follow. A coin
// decides for each set which of the two comes first, so that no habit of a solver can favour the real ones.
type pairs struct {
	*Selector
	// twinsFirst has the coin of each set.
	twinsFirst []bool
	// distances has, for each column, how far it is from its twin: 0 for a copy, and 1 if they are uncorrelated.
	distances []float64
	estimator *estimator.Estimator
	// choose returns the place, in a falling list of strengths, of the one that predicts best.
	choose func(ctx context.Context, strengths []float64) (int, error)
}

// coinStream keeps the coins apart from the other random numbers of one seed.
const coinStream = 0xc01f_11b5_9e37_79b9

// newPairs lays out features and twins, in place of the features of some rows.
func (s *Selector) newPairs(config estimator.Config, rows dataset.Rows, features, twins []design.Column, unpenalized []int) (_ *pairs, err error) {
	p, count := &pairs{Selector: s}, len(s.tested)
	rng := rand.New(rand.NewPCG(s.Study.Seed, coinStream))
	for range s.sets {
		p.twinsFirst = append(p.twinsFirst, rng.IntN(2) == 1)
	}
	columns := slices.Concat(features, twins)
	for c, g := range s.setOf {
		p.distances = append(p.distances, distance(features[c], twins[c], len(rows.Y), !config.NoIntercept))
		if p.twinsFirst[g] {
			columns[c], columns[count+c] = twins[c], features[c]
		}
	}
	sources := slices.Concat(s.tested, s.tested, unpenalized)
	set := &dataset.Dataset{Rows: &rows, Schema: s.data.Schema.Restrict(sources), Memory: s.data.Memory}
	origins := make([]int, len(sources))
	for k, j := range sources {
		origins[k] = s.origins[j]
	}
	for _, j := range unpenalized {
		set.Unpenalized, columns = append(set.Unpenalized, len(columns)), append(columns, design.ColumnOf(s.data.X, j))
	}
	rows.X = &design.Matrix{Rows: len(rows.Y), Columns: columns}
	p.estimator, err = s.newEstimator(config, &model.Data{Dataset: set, Loss: s.data.Loss, Classes: s.data.Classes}, origins)
	return p, err
}

// distance returns √(1 − r) for two columns of so many rows, whose correlation is r. They may be left uncentred.
func distance(a, b design.Column, rows int, centre bool) float64 {
	u, v := a.AppendRows(nil, 0, rows), b.AppendRows(nil, 0, rows)
	for _, values := range [][]float64{u, v} {
		if centre {
			floats.AddConst(-stat.Mean(values, nil), values)
		}
		if length := floats.Norm(values, 2); length > 0 {
			floats.Scale(1/length, values)
		}
	}
	return floats.Distance(u, v, 2) / math.Sqrt2
}

// locate returns the column of a penalised term, and whether the term is that of its twin.
func (p *pairs) locate(term model.Term) (column int, twin bool) {
	column = term.Feature % len(p.tested)
	return column, (term.Feature < len(p.tested)) == p.twinsFirst[p.setOf[column]]
}

func (p *pairs) penalizedTerms(fit *model.Fit) []model.Term {
	return slices.DeleteFunc(slices.Clone(fit.Terms), func(term model.Term) bool { return term.Feature >= 2*len(p.tested) })
}

// statistics returns W for each set: the sum of the magnitudes of its coefficients, less that of its twins'. Each
// is weighted by the distance between the pair. A fit chooses between near-copies by chance, and a large loss by
// chance would raise the threshold for every set.
func (p *pairs) statistics(terms []model.Term) []float64 {
	own, twins := make([]float64, len(p.sets)), make([]float64, len(p.sets))
	for _, term := range terms {
		if column, twin := p.locate(term); twin {
			twins[p.setOf[column]] += p.distances[column] * math.Abs(term.Scaled)
		} else {
			own[p.setOf[column]] += p.distances[column] * math.Abs(term.Scaled)
		}
	}
	for g := range own {
		// A penalty that ties a set to its twins may leave a difference that is only rounding error.
		if own[g] -= twins[g]; math.Abs(own[g]) < 1e-9*twins[g] {
			own[g] = 0
		}
	}
	return own
}

// activeSets counts the sets of which a fit holds a feature or a twin. It is blind to which.
func (p *pairs) activeSets(fit *model.Fit) int {
	active := map[int]bool{}
	for _, term := range p.penalizedTerms(fit) {
		column, _ := p.locate(term)
		active[p.setOf[column]] = true
	}
	return len(active)
}
