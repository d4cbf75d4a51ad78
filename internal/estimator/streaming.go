package estimator

import (
	"fmt"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/sums"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/loss"
)

// Streaming tells the reader what the Config needs of rows that are too many to keep, given
// how they are read and whether they will be divided into folds.
func (c Config) Streaming(reading dataio.Options, folded bool) *sums.Streaming {
	family := loss.Named(c.Loss)
	s := &sums.Streaming{TwoClasses: family != nil && family.Quadratic, Extremes: c.Scale == design.MaxAbs}
	switch {
	case family != nil && !family.Quadratic:
		s.Obstacle = fmt.Sprintf("--loss %s needs every row at each step, and only the squared loss follows from their sums", family)
	case reading.Time != "":
		s.Obstacle = "--time-column needs the rows, to sort them; hold the last ones out in a --validation file"
	case reading.Positive != "":
		s.Obstacle = "--positive needs the rows; leave it out, and change the signs"
	case folded && c.Metric != "" && !c.Metric.FromSums():
		s.Obstacle = fmt.Sprintf("--metric %s needs each held-out row; use --metric mse, or hold rows out in a --validation file", c.Metric)
	case folded && s.Extremes && reading.Missing == dataset.MissingMean:
		s.Obstacle = "--scale max-abs with --missing mean needs the rows of each fold; change one of the two"
	case folded:
		s.Dealer = c.deal()
	}
	return s
}
