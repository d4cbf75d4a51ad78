package check

import "math"

// Range has the least and the greatest of some numbers.
type Range struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// Numbers summarises a column's values, which it is given in their order.
type Numbers struct {
	// Count counts those that are not missing.
	Count int
	Range
	// sum is their sum, nonzeros counts those other than 0, and last is the last value.
	sum      float64
	nonzeros int
	last     float64
	// isIrregular says that the values do not count the rows: 1, 2, 3, ... or 0, 1, 2, ...
	isIrregular bool
}

// Add takes account of more values. NaN stands for a missing one.
func (n *Numbers) Add(values []float64) {
	s := *n
	for _, value := range values {
		if s.last = value; math.IsNaN(value) {
			s.isIrregular = true
			continue
		}
		if s.Count == 0 {
			s.Min, s.Max, s.isIrregular = value, value, s.isIrregular || value != 0 && value != 1
		}
		if value < s.Min {
			s.Min = value
		} else if value > s.Max {
			s.Max = value
		}
		if value != 0 {
			s.nonzeros++
		}
		s.isIrregular, s.Count, s.sum = s.isIrregular || value != s.Min+float64(s.Count), s.Count+1, s.sum+value
	}
	*n = s
}

// AddZeros takes account of so many zeros, wherever they are.
func (n *Numbers) AddZeros(count int) {
	if count > 0 {
		n.Add([]float64{0})
		n.Count, n.isIrregular = n.Count+count-1, true
	}
}
