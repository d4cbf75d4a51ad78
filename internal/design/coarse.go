package design

import "owlreg/internal/kernel"

// Coarse is some columns of a Sketchable Z to about four digits, read from its 16-bit sketch. Its rows of
// weight zero are zero. It belongs to one goroutine, and its zero value is ready for Set.
type Coarse struct {
	z       *Scaled
	columns kernel.Shorts
	many    kernel.ManyShorts
}

// Set picks the columns.
func (c *Coarse) Set(z *Scaled, columns []int) {
	k := z.sketched()
	c.z = z
	if k.slots != nil {
		z.admit(columns)
	}
	c.columns.Reset(k.cells, k.rows)
	for _, j := range columns {
		slot := j
		if k.slots != nil {
			slot = k.slots[j]
		}
		c.columns.Add(slot, z.units.Lengths[j]/sketchLength)
	}
}

// Multiply sets dst to the sum of the columns, each times its coefficient.
func (c *Coarse) Multiply(dst, coefficients []float64) {
	c.columns.Multiply(dst, coefficients, c.z.Threads())
	kernel.Standardize(dst, dst, 0, 1, c.z.sketch.inverseRoots)
}

// Correlate sets dst to the products of the columns with r, which it overwrites.
func (c *Coarse) Correlate(dst, r []float64) {
	kernel.Standardize(r, r, 0, 1, c.z.sketch.inverseRoots)
	c.columns.Correlate(dst, r, c.z.Threads())
}

// MultiplyEach is Multiply for several vectors of coefficients. There must be a column.
func (c *Coarse) MultiplyEach(dst, coefficients [][]float64) {
	c.many.Multiply(&c.columns, dst, coefficients, c.z.Threads())
	for _, sum := range dst {
		kernel.Standardize(sum, sum, 0, 1, c.z.sketch.inverseRoots)
	}
}

// CorrelateEach is Correlate for several vectors of rows. There must be a column.
func (c *Coarse) CorrelateEach(dst, r [][]float64) {
	for _, vector := range r {
		kernel.Standardize(vector, vector, 0, 1, c.z.sketch.inverseRoots)
	}
	c.many.Correlate(&c.columns, dst, r, c.z.Threads())
}

// CoarseColumn sets dst, which has an entry for each row, to column j as a Coarse has it.
func (s *Scaled) CoarseColumn(dst []float64, j int) {
	k := s.sketched()
	var cells []int16
	switch slot, held := k.slots[j]; {
	case k.slots == nil:
		cells = k.cells[j*k.rows:]
	case held:
		cells = k.cells[slot*k.rows:]
	default:
		cells = make([]int16, k.rows)
		s.sketchColumns(cells, []int{j})
	}
	for i, x := range cells[:len(dst)] {
		dst[i] = float64(x)
	}
	kernel.Standardize(dst, dst, 0, s.units.Lengths[j]/sketchLength, k.inverseRoots)
}
