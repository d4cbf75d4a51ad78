package dataio

import (
	"math"
	"slices"

	"owlreg/internal/design"
)

// coder turns a column's staged values into columns of the sums.
type coder struct {
	*column
	staged []float64
	// place is a numeric feature's column, and gap that of the indicator of its missing
	// cells, which are summed up as standIn. Each is 0 until it is needed.
	place, gap int
	standIn    float64
	// distinct has a number for the identity of each level so far: a feature's column, a
	// class, or a part. levels has that number for each name of a level. bySpelling has one
	// more than it for each spelling, after the missing one.
	distinct, levels map[levelOrder]int
	bySpelling       []int
}

// level returns the number of a value's level. For a new level it is what add gives.
func (s *summer) level(c *coder, value float64, add func(levelOrder) int) int {
	code := spellingCode(value)
	if code >= len(c.bySpelling) {
		c.bySpelling = append(c.bySpelling, make([]int, code+1-len(c.bySpelling))...)
	}
	if c.bySpelling[code] == 0 {
		order := orderOf(c.spelling(code))
		identity := order.identity(s.fr.exactLevels)
		number, known := c.distinct[identity]
		if !known {
			number = add(identity)
		}
		s.setLevel(c, order, number)
		c.bySpelling[code] = number + 1
	}
	return c.bySpelling[code] - 1
}

func (s *summer) setLevel(c *coder, order levelOrder, number int) {
	if c.distinct == nil {
		c.distinct = map[levelOrder]int{}
	}
	c.levels[order], c.distinct[order.identity(s.fr.exactLevels)] = number, number
}

func (s *summer) encodeResponse(c *coder) {
	for i, value := range c.staged {
		if c.isText() {
			// A third class is an error for least squares, so any value will do.
			c.staged[i] = float64(min(s.level(c, value, s.addClass(c)), 1)) * s.secondClass
		} else if len(s.responses) < 3 && !slices.Contains(s.responses, value) {
			s.responses = append(s.responses, value)
		}
	}
	for i, offset := range s.stagedAt(s.fr.offset) {
		c.staged[i] -= offset
	}
	s.columns[0] = design.Column{Values: c.staged}
}

func (s *summer) addClass(c *coder) func(levelOrder) int {
	return func(order levelOrder) int {
		for first := range c.distinct {
			if len(c.distinct) == 1 {
				s.secondClass = float64(order.compare(first))
			}
		}
		return len(c.distinct)
	}
}

// divide numbers the folds or groups in the order they first occur.
func (s *summer) divide(c *coder, part []int32) {
	add := func(levelOrder) int {
		s.sizes = append(s.sizes, 0)
		return len(s.sizes) - 1
	}
	for i, value := range c.staged {
		part[i] = int32(s.level(c, value, add))
		s.sizes[part[i]]++
	}
}

func (s *summer) encodeLevels(c *coder) (err error) {
	if len(c.levels) == 0 {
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
	for i, value := range c.staged {
		place := s.level(c, value, add)
		if err != nil {
			return err
		}
		s.indicate(place, i)
	}
	return nil
}

// beginLevels accounts for the earlier rows of a column that has had no word, and
// so has had the missing level in all of them.
func (s *summer) beginLevels(c *coder) {
	if s.rows > 0 {
		s.setLevel(c, orderOf(MissingLevel), s.addColumn(1))
	}
}

func (s *summer) indicate(place, row int) {
	c := &s.columns[place]
	c.Index, c.Values = append(c.Index, int32(row)), append(c.Values, 1)
}

func (s *summer) encodeNumbers(c *coder, weights []float64) {
	if c.place == 0 && !s.beginNumbers(c, weights) {
		return
	}
	for i := 0; i < len(c.staged) && c.gaps.count > 0; i++ {
		if math.IsNaN(c.staged[i]) {
			if c.gap == 0 {
				c.gap = s.addColumn(0)
			}
			c.staged[i] = c.standIn
			s.indicate(c.gap, i)
		}
	}
	s.columns[c.place] = design.Column{Values: c.staged}
}

// beginNumbers gives a feature its column, if the window has a value that counts.
// The stand-in is their median: near enough to the mean that the correction cancels
// few digits, and equal to it if the column is constant.
func (s *summer) beginNumbers(c *coder, weights []float64) bool {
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
	c.standIn = values[len(values)/2]
	if c.place = s.addColumn(c.standIn); s.rows > 0 && s.fr.policy == MissingMean {
		c.gap = s.addColumn(1)
	}
	return true
}
