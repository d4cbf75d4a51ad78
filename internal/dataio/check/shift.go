package check

import (
	"fmt"
	"math"

	"owlreg/internal/wording"
)

// Spread compares a feature of new data, after any transform, with the training data.
type Spread struct {
	// Mean and SD are those of the training data.
	Mean, SD float64
	// rows counts the new values, and outlying those far from Mean. sum and squares are of their standard scores.
	rows, outlying int
	sum, squares   float64
	scores         Range
}

// farScore is the distance, in standard deviations, beyond which at most 4% of the training rows can lie.
const farScore = 5

func (s *Spread) isOutlying(value float64) bool {
	isRareFlag := value == 1 && s.Mean >= 0 && s.Mean <= 1
	return math.Abs(value-s.Mean) > farScore*s.SD && !isRareFlag
}

// Add takes account of a value.
func (s *Spread) Add(value float64) {
	if s.rows == 0 {
		s.scores = emptyRange()
	}
	score := (value - s.Mean) / s.SD
	if s.rows, s.sum, s.squares, s.scores = s.rows+1, s.sum+score, s.squares+score*score, s.scores.with(score); s.isOutlying(value) {
		s.outlying++
	}
}

// isNarrower reports whether many new values vary, and yet span less than a share of the training SD.
func (s *Spread) isNarrower(share float64) bool {
	const leastRows = 20
	span := s.scores.Max - s.scores.Min
	return s.rows >= leastRows && span > 0 && span < share
}

// shift refuses new data that is on another scale than the training data: most values of some feature lie far outside
// the training data's, or they have shrunk, as logarithms or larger units make them.
func shift(d *Data) error {
	var shifted, narrower []*Column
	compared := 0
	for c := range d.features {
		s := c.Spread
		if s == nil {
			continue
		}
		if compared++; s.outlying >= 3 && 2*s.outlying > s.rows || s.isNarrower(0.01) && !c.IsSparse {
			shifted = append(shifted, c)
		} else if s.isNarrower(0.1) {
			narrower = append(narrower, c)
		}
	}
	if len(narrower) >= 3 && 2*len(narrower) > compared {
		shifted = append(shifted, narrower...)
	}
	if shifted == nil {
		return nil
	}
	c, s, others := shifted[0], shifted[0].Spread, ""
	if len(shifted) > 1 {
		others = fmt.Sprintf(", as it is for %d more of the model's %d numeric features", len(shifted)-1, compared)
	}
	mean := s.sum / float64(s.rows)
	sd := math.Sqrt(max(s.squares/float64(s.rows)-mean*mean, 0))
	return d.source(c).Errorf(0, "column %s has a mean of %.3g and an SD of %.3g, and had %.3g and %.3g in training, so the scale seems to be another%s; "+
		"give new data the units and the normalisation of the training data", wording.Quote(c.Name), s.Mean+mean*s.SD, sd*s.SD, s.Mean, s.SD, others)
}
