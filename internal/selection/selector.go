package selection

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
	"owlreg/internal/estimator"
	"owlreg/internal/grouping"
	"owlreg/internal/model"
	"owlreg/internal/selection/correlation"
	"owlreg/internal/shard"
)

// Request says what to select from.
type Request struct {
	// Estimator has the data, whose rows were kept, and the model. Its Threads and Step are used too.
	Estimator *estimator.Estimator
	// Options have passed Check.
	Options Options
	Log     dataio.Logger
	// Begin, if not nil, is told the name of each stage of the work.
	Begin func(stage string)
}

// Selector holds the sets of one data set, ready to be judged. It belongs to one goroutine.
type Selector struct {
	Request
	Study Study

	data *model.Data
	// tested lists the features that can be discovered. A column is an index in this list, and in columns.
	tested  []int
	columns *correlation.Columns
	// find finds their neighbours, which are nil until they are needed.
	find       correlation.Finder
	neighbours correlation.Neighbours
	// sets has the columns of each set, with the most similar adjacent. setOf has the set of each column.
	sets  [][]int
	setOf []int
	// genome is nil unless the features are variants.
	genome []Chromosome
}

const (
	// leastFreedom is the fewest rows, beyond those that the covariates take up, from which anything is selected.
	leastFreedom = 10
	// leastEvents leaves an event to each fold.
	leastEvents = folds
)

// New forms the sets.
func New(ctx context.Context, request Request) (*Selector, error) {
	s := &Selector{Request: request, data: request.Estimator.Data}
	if s.Begin == nil {
		s.Begin = func(string) {}
	}
	if err := s.adjust(ctx); err != nil {
		return nil, err
	}
	if s.Options.Method == Knockoffs {
		if err := s.checkMemoryForTwins(); err != nil {
			return nil, err
		}
	}
	s.find, s.genome = correlation.AllPairs, s.mapGenome()
	if s.genome != nil {
		s.find = correlation.Nearby(s.runs())
	}
	if err := s.formSets(ctx); err != nil {
		return nil, err
	}
	config := s.Estimator.Config
	s.Study = Study{
		Options: s.Options, Guarantee: Approximate, Loss: s.data.Loss.Name, Penalty: config.Penalty.Name, Seed: *config.Seed,
		Rows: len(s.columns.Used()), Features: len(s.tested), SetCount: len(s.sets), Unpenalized: len(s.data.Unpenalized), Signed: s.data.Predictors() == 1,
	}
	if s.data.Filled() && s.data.Loci == nil { // Genotypes are always filled, and few are missing.
		s.Log.Warn("where a feature that matters is missing, those correlated with it stand in for it, and may be discovered too: if many cells were filled, compare with --missing drop")
	}
	return s, nil
}

// Select judges the sets by the method of the Options.
func (s *Selector) Select(ctx context.Context) (*Result, error) {
	if s.Options.Method == Knockoffs {
		return s.knockoffs(ctx)
	}
	share, err := s.FitHalves(ctx, shard.Part{})
	if err != nil {
		return nil, err
	}
	return Tally([]Share{share})
}

// adjust finds the features to test, and takes out of them all that the model adjusts for.
func (s *Selector) adjust(ctx context.Context) (err error) {
	data := s.data
	var strata []int32
	if data.Times != nil {
		if events := data.Times.Events(data.Weights); events < leastEvents {
			return fmt.Errorf("the rows have only %s, and selection needs at least %d", cell.Count(events, "event"), leastEvents)
		}
		strata = data.Times.Strata
	}
	adjustment, scratch := correlation.NewAdjustment(data.RowCount(), data.Weights, strata), make([]float64, data.RowCount())
	for j := range data.FeatureCount() {
		if _, unpenalized := slices.BinarySearch(data.Unpenalized, j); !unpenalized {
			s.tested = append(s.tested, j)
		} else if adjustment = adjustment.With(data.X.Decode(scratch, j, 0, len(scratch))); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	if data.Offset != nil && !data.Loss.Quadratic { // Least squares just subtracts it from the response.
		adjustment = adjustment.With(data.Offset)
	}
	if rows := len(adjustment.Used()); adjustment.Freedom() < leastFreedom {
		return fmt.Errorf("%s are too few to select from: this model needs at least %d", cell.Count(rows, "row"), leastFreedom+rows-adjustment.Freedom())
	}
	if err := s.makeColumns(ctx, adjustment); err != nil {
		return err
	}
	return s.dropEmpty(ctx)
}

func (s *Selector) makeColumns(ctx context.Context, adjustment correlation.Adjustment) (err error) {
	s.columns, err = correlation.NewColumns(ctx, s.data.X.Select(s.tested), adjustment, s.Estimator.Threads)
	if fault, ok := errors.AsType[*design.RangeError](err); ok {
		return fmt.Errorf("column %q: %w", s.data.Schema.Name(s.tested[fault.Column]), err)
	}
	return err
}

// dropEmpty leaves out the features of which the adjustment leaves nothing.
func (s *Selector) dropEmpty(ctx context.Context) error {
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
	s.Log.Note(fmt.Sprintf("%s cannot be tested, as each is %s: %s", cell.Count(len(dropped), "feature"), cause, cell.ListQuoted(dropped)))
	s.tested = kept
	return s.makeColumns(ctx, s.columns.Adjustment)
}

// findNeighbours returns those of the columns.
func (s *Selector) findNeighbours(ctx context.Context) (_ correlation.Neighbours, err error) {
	if s.neighbours == nil {
		s.Begin("comparing features")
		s.neighbours, err = s.find(ctx, s.columns, s.Estimator.Step)
	}
	return s.neighbours, err
}

// newEstimator returns one for some data whose features come from the listed ones of the Selector's data, and
// have their penalty factors. Feature groups only give the sets, so they play no part in it.
func (s *Selector) newEstimator(config estimator.Config, data *model.Data, origins []int) (*estimator.Estimator, error) {
	config.Grouping = grouping.Source{Options: grouping.Options{GroupedClasses: config.Grouping.GroupedClasses}}
	checked, err := config.Check()
	if err != nil {
		return nil, err
	}
	e, err := estimator.New(checked, data, dataio.Silent{})
	if err != nil {
		return nil, err
	}
	if factors := s.Estimator.Candidates[0].Grouping.Factors; factors != nil {
		e.Candidates[0].Preparation.Grouping = &design.Grouping{PenaltyFactors: model.Gather(factors, origins)}
	}
	e.Threads = s.Estimator.Threads
	return e, nil
}
