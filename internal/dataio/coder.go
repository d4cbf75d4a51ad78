package dataio

import (
	"slices"

	"owlreg/internal/design"
)

// maxResponses is the most distinct values of a numeric response that the sums record. It is enough
// to tell a few classes, with codes for a missing value among them, from a measurement.
const maxResponses = 20

// coder extends the encoder of one column as the accumulator meets its values. Its
// features are columns of the sums, which are not yet in the order of the schema.
type coder struct {
	*column
	// The encoder's feature is 0 until the column has a number, and its fill is a stand-in
	// for the mean. For a response, a fold or a row group, indicators has the number of each
	// spelling's class or part. A spelling that has not occurred yet has noFeature.
	encoder
	// staged has the column's values in the current window.
	staged []float64
	// missingIndicator is the column of the sums that marks the missing cells, or 0.
	missingIndicator int
	// byIdentity and byName give the number of each level so far: by its identity, and by
	// each of its names.
	byIdentity, byName map[levelOrder]int
}

// level returns the number of a value's level. A new level gets the number that add returns.
func (s *accumulator) level(c *coder, value float64, add func(levelOrder) int) int {
	code := spellingCode(value)
	for code >= len(c.indicators) {
		c.indicators = append(c.indicators, noFeature)
	}
	if c.indicators[code] == noFeature {
		c.indicators[code] = s.levelNamed(c, c.spelling(code), add)
	}
	return c.indicators[code]
}

func (s *accumulator) levelNamed(c *coder, name string, add func(levelOrder) int) int {
	if c.byName == nil {
		c.byIdentity, c.byName = map[levelOrder]int{}, map[levelOrder]int{}
	}
	order := orderOf(name)
	identity := order.identity(s.l.exactLevels)
	number, known := c.byIdentity[identity]
	if !known {
		number = add(identity)
	}
	c.byName[order], c.byIdentity[identity] = number, number
	return number
}

// encodeResponse makes the first column of the window the response less the offset.
func (s *accumulator) encodeResponse(c *coder) {
	addClass := func(class levelOrder) int {
		if len(c.byIdentity) == 1 {
			for first := range c.byIdentity {
				s.secondClass = float64(class.compare(first))
			}
		}
		return len(c.byIdentity)
	}
	for i, value := range c.staged {
		if c.isText() {
			// A third class is an error for least squares, so any value will do.
			c.staged[i] = float64(min(s.level(c, value, addClass), 1)) * s.secondClass
		} else if len(s.responses) < maxResponses && !slices.Contains(s.responses, value) {
			s.responses = append(s.responses, value)
		}
	}
	for i, offset := range s.stagedOf(s.l.offsetColumn()) {
		c.staged[i] -= offset
	}
	s.columns[0] = design.Column{Values: c.staged}
}

// divide sets the part of each row. Folds or row groups are numbered as they first occur.
func (s *accumulator) divide(c *coder, part []int32) {
	add := func(levelOrder) int {
		s.sizes = append(s.sizes, 0)
		return len(s.sizes) - 1
	}
	for i, value := range c.staged {
		part[i] = int32(s.level(c, value, add))
		s.sizes[part[i]]++
	}
}

// encodeLevels gives each new level of a category a column of the sums, and encodes the window.
func (s *accumulator) encodeLevels(c *coder) (err error) {
	if c.byName == nil {
		if !slices.ContainsFunc(c.staged, isPresent) {
			return nil
		}
		s.beginLevels(c)
	}
	add := func(levelOrder) int {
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
	c.encode(s.columns, design.Column{Values: c.staged})
	return nil
}

// beginLevels accounts for the earlier rows of a column that has had no word, and
// so has had the missing level in all of them.
func (s *accumulator) beginLevels(c *coder) {
	if s.rows > 0 {
		s.levelNamed(c, MissingLevel, func(levelOrder) int { return s.addColumn(1) })
	}
}

// encodeNumbers encodes the window of a numeric feature. The mean is not known yet, so
// missing cells get a stand-in, and an indicator from which the sums are corrected later.
func (s *accumulator) encodeNumbers(c *coder, weights []float64) {
	if c.feature == 0 && !s.beginNumbers(c, weights) {
		return
	}
	if filled := c.encode(s.columns, design.Column{Values: c.staged}); filled != nil {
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
func (s *accumulator) beginNumbers(c *coder, weights []float64) bool {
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
	if s.rows > 0 && s.l.opts.Missing == MissingMean {
		c.missingIndicator = s.addColumn(1)
	}
	return true
}
