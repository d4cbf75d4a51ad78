package sums

import (
	"math"
	"slices"

	"owlreg/internal/dataio/encode"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
)

// maxResponses is the most distinct values of a numeric response that the sums record. It is enough
// to tell a few classes, with codes for a missing value among them, from a measurement.
const maxResponses = 20

// coder encodes one column as the Accumulator meets its values. Its features are columns of the sums, which are not
// yet in the order of the schema.
type coder struct {
	*encode.Column
	// feature is 0 until the column has a number. fill then stands in for its mean.
	feature int
	fill    float64
	// indicators gives, by encode.Code, the feature of each spelling or, for a response, a fold or a row group, the number of
	// its class or part. A spelling that has not occurred yet has encode.NoLevel.
	indicators []int
	// staged has the column's values in the current window.
	staged []float64
	// missingIndicator is the column of the sums that marks the missing cells, or 0.
	missingIndicator int
	// byIdentity and byName give the number of each level so far: by its identity, and by
	// each of its names.
	byIdentity, byName map[encode.Level]int
}

// level returns the number of a value's level. A new level gets the number that add returns.
func (s *Accumulator) level(c *coder, value float64, add func(encode.Level) int) int {
	code := encode.Code(value)
	for code >= len(c.indicators) {
		c.indicators = append(c.indicators, encode.NoLevel)
	}
	if c.indicators[code] == encode.NoLevel {
		c.indicators[code] = s.levelNamed(c, c.Spelling(code), add)
	}
	return c.indicators[code]
}

func (s *Accumulator) levelNamed(c *coder, name string, add func(encode.Level) int) int {
	if c.byName == nil {
		c.byIdentity, c.byName = map[encode.Level]int{}, map[encode.Level]int{}
	}
	order := encode.LevelOf(name)
	identity := order.Identity(s.frame.ExactLevels())
	number, known := c.byIdentity[identity]
	if !known {
		number = add(identity)
	}
	c.byName[order], c.byIdentity[identity] = number, number
	return number
}

// encodeResponse makes the first column of the window the response less the offset.
func (s *Accumulator) encodeResponse(c *coder) {
	addClass := func(class encode.Level) int {
		if len(c.byIdentity) == 1 {
			for first := range c.byIdentity {
				s.secondClass = float64(class.Compare(first))
			}
		}
		return len(c.byIdentity)
	}
	for i, value := range c.staged {
		if c.IsText() {
			// A third class is an error for least squares, so any value will do.
			c.staged[i] = float64(min(s.level(c, value, addClass), 1)) * s.secondClass
		} else if len(s.responses) < maxResponses && !slices.Contains(s.responses, value) {
			s.responses = append(s.responses, value)
		}
	}
	for i, offset := range s.stagedOf(s.frame.Plan.Offset) {
		c.staged[i] -= offset
	}
	s.columns[0] = design.Column{Values: c.staged}
}

// divide sets the part of each row. Folds or row groups are numbered as they first occur.
func (s *Accumulator) divide(c *coder, part []int32) {
	add := func(encode.Level) int {
		s.sizes = append(s.sizes, 0)
		return len(s.sizes) - 1
	}
	for i, value := range c.staged {
		part[i] = int32(s.level(c, value, add))
		s.sizes[part[i]]++
	}
}

// encodeLevels gives each new level of a category a column of the sums, and encodes the window.
func (s *Accumulator) encodeLevels(c *coder) (err error) {
	if c.byName == nil {
		if !slices.ContainsFunc(c.staged, isPresent) {
			return nil
		}
		s.beginLevels(c)
	}
	add := func(encode.Level) int {
		if err = s.checkSize(len(s.columns)); err != nil {
			return 0
		}
		return s.addColumn(0)
	}
	for _, value := range c.staged {
		s.level(c, value, add)
		if err != nil {
			return err
		}
	}
	encode.Indicate(s.columns, c.staged, c.indicators)
	return nil
}

// beginLevels accounts for the earlier rows of a column that has had no word, and
// so has had the missing level in all of them.
func (s *Accumulator) beginLevels(c *coder) {
	if s.Rows > 0 {
		s.levelNamed(c, dataset.MissingLevel, func(encode.Level) int { return s.addColumn(1) })
	}
}

// encodeNumbers encodes the window of a numeric feature. The mean is not known yet, so
// missing cells get a stand-in, and an indicator from which the sums are corrected later.
func (s *Accumulator) encodeNumbers(c *coder, weights []float64) {
	if c.feature == 0 && !s.beginNumbers(c, weights) {
		return
	}
	s.columns[c.feature] = design.Column{Values: c.staged}
	if filled := encode.Fill(c.staged, c.fill); filled != nil {
		if c.missingIndicator == 0 {
			c.missingIndicator = s.addColumn(0)
		}
		s.columns[c.missingIndicator] = design.Column{Index: filled, Values: s.ones[:len(filled)]}
	}
}

// beginNumbers gives a feature its column of the sums, and reports whether it could: the
// window must have a value of positive weight. The stand-in is the median of those values.
// It is so near the mean that the correction cancels few digits, and it equals the mean
// if the column is constant.
func (s *Accumulator) beginNumbers(c *coder, weights []float64) bool {
	var values []float64
	for i, value := range c.staged {
		if isPresent(value) && (weights == nil || weights[i] > 0) {
			values = append(values, value)
		}
	}
	if values == nil {
		return false
	}
	slices.Sort(values)
	c.fill = values[len(values)/2]
	c.feature = s.addColumn(c.fill)
	if s.Rows > 0 && s.frame.FillsMeans() {
		c.missingIndicator = s.addColumn(1)
	}
	return true
}

func isPresent(value float64) bool { return !math.IsNaN(value) }
