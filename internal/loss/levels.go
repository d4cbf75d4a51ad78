package loss

import (
	"math"

	"owlreg/internal/design"
)

// levels is a category among the unpenalised columns: indicators, no two of which share a row. They are
// orthogonal under any row weights, so a thousand of them cost little more than one dense column.
type levels struct {
	// of has each row's level. A row that is in none has the number of levels.
	of []int32
	// heights has the value that gives each level's indicator the length 1 under the row weights.
	heights []float64
	// columns has the unpenalised column of each level. If the model has an intercept, a last level with no
	// column may hold the rows that are left.
	columns []indicator
}

// indicator is an unpenalised column, whose scaled values are off outside its level and off + rise in it.
type indicator struct {
	column    int
	off, rise float64
}

// fewestLevels is the number of indicators from which they are worth treating as levels.
const fewestLevels = 12

// findLevels returns the longest run of unpenalised columns that are levels. It returns none if that is short.
func findLevels(weights []float64, ones bool, unpenalized *design.Scaled) levels {
	if unpenalized == nil || len(unpenalized.All()) < fewestLevels {
		return levels{}
	}
	var best, run []indicator
	taken, units := make([]int, len(weights)), unpenalized.Units() // the last run that took each row
	current := 1
	for j := range unpenalized.All() {
		rows, value := indicated(unpenalized, j, weights)
		if units.Factor[j] == 0 {
			continue // a level that these rows lack does not end a run
		}
		overlaps := len(rows) == 0
		for _, i := range rows {
			overlaps = overlaps || taken[i] == current
		}
		if overlaps {
			run, current = nil, current+1
		}
		for _, i := range rows {
			taken[i] = current
		}
		if len(rows) > 0 {
			run = append(run, indicator{j, -units.Centre[j] * units.Factor[j], value * units.Factor[j]})
		}
		if len(run) > len(best) {
			best = run
		}
	}
	if len(best) < fewestLevels {
		return levels{}
	}
	return newLevels(weights, ones, unpenalized, best)
}

// indicated returns the rows of positive weight in which a column is not zero, and its value there. It
// returns no rows if the column has more than one such value.
func indicated(unpenalized *design.Scaled, j int, weights []float64) (rows []int, value float64) {
	column := design.ColumnOf(unpenalized.Storage(), j)
	for i, x := range column.Values {
		if !column.Dense() {
			i = int(column.Index[i])
		}
		if x == 0 || weights[i] == 0 {
			continue
		}
		if rows != nil && x != value {
			return nil, 0
		}
		rows, value = append(rows, i), x
	}
	return rows, value
}

func newLevels(weights []float64, ones bool, unpenalized *design.Scaled, columns []indicator) levels {
	l := levels{of: make([]int32, len(weights)), heights: make([]float64, len(columns)+1), columns: columns}
	for i := range l.of {
		l.of[i] = int32(len(columns))
	}
	for level, c := range columns {
		rows, _ := indicated(unpenalized, c.column, weights)
		for _, i := range rows {
			l.of[i] = int32(level)
		}
	}
	for i, level := range l.of {
		l.heights[level] += weights[i]
	}
	if !ones || l.heights[len(columns)] == 0 {
		l.heights = l.heights[:len(columns)]
	}
	for level, weight := range l.heights {
		l.heights[level] = 1 / math.Sqrt(weight)
	}
	return l
}

// correlate sets dst to the products of v with the levels' columns.
func (l *levels) correlate(dst, v []float64) {
	dst = dst[:len(l.heights)]
	clear(dst)
	for i, level := range l.of {
		if int(level) < len(dst) {
			dst[level] += v[i]
		}
	}
	for level, height := range l.heights {
		dst[level] *= height
	}
}

// add adds to v the levels' columns, times scale and their coordinates.
func (l *levels) add(v []float64, scale float64, coordinates []float64) {
	for i, level := range l.of {
		if int(level) < len(l.heights) {
			v[i] += scale * coordinates[level] * l.heights[level]
		}
	}
}

// express adds to dst, which has the intercept and then the unpenalised coefficients, those that equal the
// levels' columns times scale and their coordinates.
func (l *levels) express(dst []float64, scale float64, coordinates []float64) {
	rest := 0.0
	if last := len(l.columns); last < len(l.heights) {
		rest = scale * coordinates[last] * l.heights[last]
	}
	dst[0] += rest
	for level, c := range l.columns {
		coefficient := (scale*coordinates[level]*l.heights[level] - rest) / c.rise
		dst[1+c.column] += coefficient
		dst[0] -= coefficient * c.off
	}
}
