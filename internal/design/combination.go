package design

import "owlreg/internal/kernel"

// combination adds multiples of centred columns to dst, four at a time.
type combination struct {
	dst              []float64
	columns          [4][]float64
	factors, centres [4]float64
	waiting          int
}

func (c *combination) add(factor float64, column []float64, centre float64) {
	c.columns[c.waiting], c.factors[c.waiting], c.centres[c.waiting] = column, factor, centre
	c.waiting++
	if c.waiting == 4 {
		c.flush()
	}
}

func (c *combination) flush() {
	if c.waiting == 0 {
		return
	}
	for q := c.waiting; q < 4; q++ {
		c.columns[q], c.factors[q] = c.columns[0], 0
	}
	kernel.Axpy4(c.dst, &c.factors, &c.columns, &c.centres)
	c.waiting = 0
}
