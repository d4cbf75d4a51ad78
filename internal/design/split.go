package design

// Split sorts a list of features by class, for a model with one vector of coefficients for each class.
// With p columns, feature k·p + j is column j in class k.
type Split struct {
	Classes []Class
	columns int
	joint   joint
}

// Class is one class's share of a list of features.
type Class struct {
	// Columns has the column of each of the class's features, and Places its index in the whole list.
	Columns, Places []int
	// Values has a number for each of those features: its coefficient for Multiply, or scratch space.
	Values []float64
}

// NewSplit returns an empty Split.
func NewSplit(columns, classes int) Split {
	return Split{Classes: make([]Class, classes), columns: columns}
}

// Reset empties the classes.
func (s *Split) Reset() {
	for k := range s.Classes {
		c := &s.Classes[k]
		c.Columns, c.Places, c.Values = c.Columns[:0], c.Places[:0], c.Values[:0]
	}
}

// Add appends a feature to its class, with its index in the whole list and its value.
func (s *Split) Add(feature, place int, value float64) {
	c := &s.Classes[0]
	if feature >= s.columns {
		class := feature / s.columns
		c, feature = &s.Classes[class], feature-class*s.columns
	}
	// As statements of their own these store no pointer unless a slice grows, which spares the collector's barrier.
	c.Columns = append(c.Columns, feature)
	c.Places = append(c.Places, place)
	c.Values = append(c.Values, value)
}

// Set replaces the contents by a whole list of features, with the values 0.
func (s *Split) Set(features []int) {
	s.Reset()
	for place, feature := range features {
		s.Add(feature, place, 0)
	}
}

// Multiply sets each class's vector in dst to its columns of z, times its Values.
func (s *Split) Multiply(z *Scaled, dst [][]float64) {
	if s.joint.begin(s, z) {
		s.joint.multiply(s, z, dst)
		return
	}
	for k, c := range s.Classes {
		z.Multiply(dst[k][:z.Rows()], c.Columns, c.Values)
	}
}

// Correlate sets dst, at each feature's place, to the product of its column of z
// with its class's vector in r.
func (s *Split) Correlate(z *Scaled, dst []float64, r [][]float64) {
	if s.joint.begin(s, z) {
		s.joint.correlate(s, z, dst, r)
		return
	}
	for k, c := range s.Classes {
		if len(c.Columns) == 0 {
			continue
		}
		z.Correlate(c.Values, c.Columns, r[k][:z.Rows()])
		for i, place := range c.Places {
			dst[place] = c.Values[i]
		}
	}
}
