package selection

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/estimator"
	"owlreg/internal/grouping"
	"owlreg/internal/model"
	"owlreg/internal/selection/correlation"
	"owlreg/internal/shard"
	"owlreg/internal/wording"
)

// Request says what to select from.
type Request struct {
	// Estimator has the data, whose rows were kept, and the model. Its Threads and Step are used too.
	Estimator *estimator.Estimator
	// Options have passed Check.
	Options Options
	Log     wording.Logger
	// Begin, if not nil, is told the name of each stage of the work.
	Begin func(stage string)
}

// Selector holds one data set, ready to be judged. It belongs to one goroutine.
type Selector struct {
	Request
	Study Study

	// data is the Estimator's, or is derived from that. origins has the Estimator's number for each of its features.
	data    *model.Data
	origins []int
	// tested lists the features that can be discovered. A column is an index in this list, and in columns.
	tested  []int
	columns *correlation.Columns
	// blocks has the columns that only have an effect together, and blockOf has the block of each column.
	blocks  [][]int
	blockOf []int
	// genome is nil unless the features are variants.
	genome []Chromosome
	// unconverged collects the fits that missed their tolerance.
	unconverged []*model.Fit

	// sampler is that of the posterior method.
	sampler *sampler

	// The rest is for the other methods. neighbours are those of the columns, and are nil until they are needed.
	neighbours correlation.Neighbours
	// sets has the columns of each set, with the most similar adjacent. setOf has the set of each column.
	sets  [][]int
	setOf []int
}

const (
	// leastFreedom is the fewest rows, beyond those that the covariates take up, from which anything is selected.
	leastFreedom = 10
	// leastEvents leaves an event to each fold.
	leastEvents = folds
)

// New does the work that the methods share: it finds the features to test, and allows for the rows' covariance.
func New(ctx context.Context, request Request) (*Selector, error) {
	data, config := request.Estimator.Data, request.Estimator.Config
	s := &Selector{Request: request, data: data, origins: design.Indices(data.FeatureCount())}
	if s.Begin == nil {
		s.Begin = func(string) {}
	}
	for _, step := range []func(context.Context) error{s.refill, s.averageGroups, s.adjust} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	s.Study = Study{
		Options: s.Options, Guarantee: Approximate, Loss: data.Loss.Name, Penalty: config.Penalty.Name, Seed: *config.Seed,
		Rows: len(s.columns.Used()), Unpenalized: len(data.Unpenalized), Signed: data.Predictors() == 1,
	}
	if s.Options.Method == Knockoffs {
		if err := s.checkMemoryForTwins(); err != nil {
			return nil, err
		}
	}
	if err := s.allowForRows(ctx); err != nil {
		return nil, err
	}
	if s.Options.Method != Posterior {
		if err := s.formSets(ctx); err != nil {
			return nil, err
		}
	}
	if s.Options.Method == Stability {
		if err := s.adjustForFactors(ctx); err != nil {
			return nil, err
		}
	}
	s.Study.Features, s.Study.SetCount = len(s.tested), len(s.sets)
	return s, nil
}

// allowForRows estimates the rows' covariance. The posterior method always whitens by that. The other methods keep the data and
// its loss unless the rows are correlated, since they assume little else about the noise.
func (s *Selector) allowForRows(ctx context.Context) error {
	sampler, err := s.newSampler(ctx)
	if err != nil {
		return err
	}
	rows, posterior := sampler.rows, s.Options.Method == Posterior
	if !posterior && s.genome == nil && rows.Kinship == nil && rows.Relatives == nil && rows.Groups == nil && !rows.InOrder {
		return nil
	}
	if err := sampler.settle(ctx); err != nil || !posterior && !sampler.whitener.Correlated() {
		return err
	}
	s.Study.Findings, s.Study.NormalScores = sampler.whitener.Findings, sampler.scored
	s.noteFindings()
	if posterior {
		s.sampler = sampler
		return nil
	}
	return sampler.useWhitenedRows(ctx)
}

// Select judges the sets by the method of the Options.
func (s *Selector) Select(ctx context.Context) (*Result, error) {
	switch s.Options.Method {
	case Posterior:
		return s.sampler.bySampling(ctx)
	case Knockoffs:
		return s.knockoffs(ctx)
	default:
		share, err := s.FitHalves(ctx, shard.Part{})
		if err != nil {
			return nil, err
		}
		return Tally([]Share{share})
	}
}

func (s *Selector) threads() int { return max(s.Estimator.Threads, 1) }

// columnOf returns the column of a feature that is tested.
func (s *Selector) columnOf(feature int) int {
	column, _ := slices.BinarySearch(s.tested, feature)
	return column
}

// check records a fit if it missed its tolerance.
func (s *Selector) check(fit *model.Fit) {
	if !fit.Converged() {
		s.unconverged = append(s.unconverged, fit)
	}
}

// adjust finds the features to test and their blocks, and takes out of them all that the model adjusts for.
func (s *Selector) adjust(ctx context.Context) (err error) {
	data := s.data
	var strata []int32
	if data.Times != nil {
		if events := data.Times.Events(data.Weights); events < leastEvents {
			return fmt.Errorf("the rows have only %s, and selection needs at least %d", wording.Count(events, "event"), leastEvents)
		}
		strata = data.Times.Strata
	}
	adjustment, scratch := correlation.NewAdjustment(data.RowCount(), data.Weights, strata), make([]float64, data.RowCount())
	first := s.tested == nil // If the data has been replaced since, what was left out stays out.
	for j := range data.FeatureCount() {
		if _, unpenalized := slices.BinarySearch(data.Unpenalized, j); !unpenalized && first {
			s.tested = append(s.tested, j)
		} else if !unpenalized {
			continue
		} else if adjustment = adjustment.With(data.X.Decode(scratch, j, 0, len(scratch))); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	if data.Offset != nil && !data.Loss.Quadratic { // Least squares just subtracts it from the response.
		adjustment = adjustment.With(data.Offset)
	}
	if rows := len(adjustment.Used()); adjustment.Freedom() < leastFreedom {
		return fmt.Errorf("too few rows to select from: the data has %d, and this model needs at least %d", rows, leastFreedom+rows-adjustment.Freedom())
	}
	if s.columns, err = s.newColumns(ctx, s.tested, adjustment); err != nil {
		return err
	}
	if err := s.dropEmpty(ctx); err != nil {
		return err
	}
	s.genome, s.neighbours = s.mapGenome(), nil
	return s.formBlocks()
}

func (s *Selector) newColumns(ctx context.Context, features []int, adjustment correlation.Adjustment) (*correlation.Columns, error) {
	columns, err := correlation.NewColumns(ctx, s.data.X.Select(features), adjustment, s.threads())
	if fault, ok := errors.AsType[*design.RangeError](err); ok {
		return nil, fmt.Errorf("column %q: %w", s.data.Schema.Name(features[fault.Column]), err)
	}
	return columns, err
}

// dropEmpty leaves out the features of which the adjustment leaves nothing.
func (s *Selector) dropEmpty(ctx context.Context) (err error) {
	var kept []int
	var dropped []string
	for column, j := range s.tested {
		if s.columns.Empty(column) {
			dropped = append(dropped, s.data.Schema.Name(j))
		} else {
			kept = append(kept, j)
		}
	}
	cause := "constant"
	if s.columns.Freedom() < len(s.columns.Used())-1 {
		cause = "constant, or follows from what is adjusted for"
	}
	switch {
	case dropped == nil:
		return nil
	case kept == nil:
		return fmt.Errorf("there is nothing to select from: each feature is %s", cause)
	}
	s.Log.Note(fmt.Sprintf("%s cannot be tested, as each is %s: %s", wording.Count(len(dropped), "feature"), cause, wording.ListQuoted(dropped)))
	s.tested = kept
	s.columns, err = s.newColumns(ctx, s.tested, s.columns.Adjustment)
	return err
}

// findNeighbours returns those of the columns.
func (s *Selector) findNeighbours(ctx context.Context) (_ correlation.Neighbours, err error) {
	if s.neighbours == nil {
		s.Begin("comparing features")
		s.neighbours, err = s.finder(s.tested)(ctx, s.columns, s.Estimator.Step)
	}
	return s.neighbours, err
}

// newEstimator returns one for some data whose features come from the listed ones of the Selector's data, and
// have their penalty factors. Feature groups only give the sets, so they play no part in it.
func (s *Selector) newEstimator(config estimator.Config, data *model.Data, origins []int) (*estimator.Estimator, error) {
	// Whitened rows have the squared loss, whatever the flags say.
	config.Loss, config.Ties = data.Loss.Name, data.Loss.Ties
	config.Grouping = grouping.Source{Options: grouping.Options{GroupedClasses: config.Grouping.GroupedClasses && data.Loss.PerClass}}
	checked, err := config.Check()
	if err != nil {
		return nil, err
	}
	e, err := estimator.New(checked, data, wording.Silent{})
	if err != nil {
		return nil, err
	}
	if factors := s.Estimator.Candidates[0].Grouping.Factors; factors != nil {
		e.Candidates[0].Preparation.Grouping = &design.Grouping{PenaltyFactors: model.Gather(factors, origins)}
	}
	e.Threads = s.Estimator.Threads
	return e, nil
}
