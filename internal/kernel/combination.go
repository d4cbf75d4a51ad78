package kernel

// Combination adds multiples of centred columns to Dst. It takes them four at a time, so that Dst is
// read and written less often. The sum is complete only after Flush.
type Combination struct {
	Dst []float64

	columns          [4][]float64
	factors, centres [4]float64
	waiting          int
}

// Add adds factor·(column − centre).
func (c *Combination) Add(factor float64, column []float64, centre float64) {
	c.columns[c.waiting], c.factors[c.waiting], c.centres[c.waiting] = column, factor, centre
	c.waiting++
	if c.waiting == 4 {
		c.Flush()
	}
}

// Flush adds the columns that are still waiting.
func (c *Combination) Flush() {
	if c.waiting == 0 {
		return
	}
	for q := c.waiting; q < 4; q++ {
		c.columns[q], c.factors[q] = c.columns[0], 0
	}
	Axpy4(c.Dst, &c.factors, &c.columns, &c.centres)
	c.waiting = 0
}

// Combine sets dst to Σ v[i]·rows[i].
func Combine(dst []float64, rows [][]float64, v []float64) {
	clear(dst)
	sum := Combination{Dst: dst}
	for i, a := range v {
		if a != 0 {
			sum.Add(a, rows[i], 0)
		}
	}
	sum.Flush()
}
