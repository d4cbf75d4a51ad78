package design

// Split sorts features by class, where feature k·p + j is column j in class k.
type Split struct {
	Classes []Class
	columns int
}

// Class is one class's share of a list of features.
type Class struct {
	// Columns are the features' columns, and Places their rising places in the list.
	Columns, Places []int
	// Values is scratch space of the same length.
	Values []float64
}

// NewSplit returns an empty Split.
func NewSplit(columns, classes int) Split { return Split{make([]Class, classes), columns} }

// Reset empties the classes.
func (s *Split) Reset() {
	for k := range s.Classes {
		c := &s.Classes[k]
		c.Columns, c.Places, c.Values = c.Columns[:0], c.Places[:0], c.Values[:0]
	}
}

// Add gives a feature, its place and a value to its class.
func (s *Split) Add(feature, place int, value float64) {
	c := &s.Classes[0]
	if feature >= s.columns {
		c, feature = &s.Classes[feature/s.columns], feature%s.columns
	}
	c.Columns, c.Places, c.Values = append(c.Columns, feature), append(c.Places, place), append(c.Values, value)
}

// Set sorts a whole list.
func (s *Split) Set(features []int) {
	s.Reset()
	for place, feature := range features {
		s.Add(feature, place, 0)
	}
}

// Multiply sets each class's vector in dst to its columns of z, times its Values.
func (s *Split) Multiply(z *Scaled, dst [][]float64) {
	for k, c := range s.Classes {
		z.Multiply(dst[k][:z.Rows()], c.Columns, c.Values)
	}
}

// Correlate sets dst, at each feature's place, to the product of its column of z
// with its class's vector in r.
func (s *Split) Correlate(z *Scaled, dst []float64, r [][]float64) {
	for k, c := range s.Classes {
		z.Correlate(c.Values, c.Columns, r[k][:z.Rows()])
		for i, place := range c.Places {
			dst[place] = c.Values[i]
		}
	}
}
