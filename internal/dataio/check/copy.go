package check

import (
	"cmp"
	"math"
	"slices"

	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// copyOfResponse refuses a feature that is a response, or the event, under another name, in other units or in another coding.
func copyOfResponse(d *Data) error {
	const mostResponses = 10
	if d.hasOneFeature() {
		return nil
	}
	var rows []int
	for i, isUsable := range d.Usable {
		if isUsable {
			rows = append(rows, i)
		}
	}
	responses := d.Plan.Responses[:min(len(d.Plan.Responses), mostResponses)]
	for _, position := range append(slices.Clip(responses), d.Plan.Event) {
		y := d.column(position)
		if y == nil {
			continue
		}
		if copies := d.copiesOf(y, rows); copies != nil {
			what := "column " + wording.Quote(copies[0]) + " is a copy"
			if len(copies) > 1 {
				what = "columns " + wording.ListQuoted(copies) + " are copies"
			}
			drop := fault.Names("--drop", copies...)
			return fault.Mendable(d.Source.Errorf(0, "%s of %s, perhaps in other units or words, and would give it away; leave that out with --drop %s",
				what, wording.Quote(y.Name), wording.Argument(drop.Value)), drop)
		}
	}
	return nil
}

// copiesOf names the features that are copies of a column in some rows.
func (d *Data) copiesOf(y *Column, rows []int) (names []string) {
	const leastRows, probes = 10, 12
	if len(rows) < leastRows {
		return nil
	}
	classes, sizes := classify(y.Values, rows)
	if classes != nil && logArrangements(sizes) < math.Log(1000*float64(len(d.Columns))) {
		return nil // Some feature could match so few rows by chance.
	}
	// A few rows rule out nearly every feature.
	probe := make([]int, probes)
	for k := range probe {
		probe[k] = rows[k*len(rows)/probes]
	}
	isTime := d.Plan.Event != table.None && y.Position != d.Plan.Event
	for c := range d.features {
		if c.IsSparse || c.Claimed && c.Unpenalized {
			continue
		}
		areNumbers := c.Words == nil && y.Words == nil
		if classes != nil && isRecoding(c.Values, rows, classes, len(sizes)) ||
			areNumbers && isRescaling(c.Values, y.Values, probe, rows) ||
			areNumbers && isTime && classes == nil && sharesTimes(c.Values, y.Values, rows) {
			names = append(names, c.Name)
		}
	}
	return names
}

// classify numbers the values of some rows, and counts the rows with each. It returns nil if the values are many.
func classify(values []float64, rows []int) (classes []uint8, sizes []int) {
	const mostClasses = 30
	var distinct []float64
	for _, i := range rows {
		class := slices.Index(distinct, values[i])
		if class < 0 {
			if class = len(distinct); class == mostClasses {
				return nil, nil
			}
			distinct, sizes = append(distinct, values[i]), append(sizes, 0)
		}
		classes = append(classes, uint8(class))
		sizes[class]++
	}
	return classes, sizes
}

// logArrangements is the logarithm of the number of ways to divide rows into unnamed classes of some sizes, or less.
func logArrangements(sizes []int) float64 {
	logFactorial := func(n int) float64 {
		value, _ := math.Lgamma(float64(n + 1))
		return value
	}
	rows, log, alike := 0, 0.0, map[int]int{}
	for _, size := range sizes {
		alike[size]++
		rows, log = rows+size, log-logFactorial(size)-math.Log(float64(alike[size]))
	}
	return log + logFactorial(rows)
}

// isRecoding reports whether each class has a value of its own.
func isRecoding(values []float64, rows []int, classes []uint8, count int) bool {
	var valueOf [math.MaxUint8]float64
	var isKnown [math.MaxUint8]bool
	for k, i := range rows {
		switch class := classes[k]; {
		case !isKnown[class]:
			valueOf[class], isKnown[class] = values[i], true
		case cmp.Compare(valueOf[class], values[i]) != 0:
			return false
		}
	}
	known := slices.Sorted(slices.Values(valueOf[:count]))
	return len(slices.Compact(known)) == count
}

// isRescaling reports whether x and y, or one and the logarithm of the other, lie on a line but for rounding.
func isRescaling(x, y []float64, probe, rows []int) bool {
	same := func(value float64) float64 { return value }
	if unexplained(x, y, probe, same, same) > 0.8 { // Not even a logarithm bends a line so much.
		return false
	}
	for _, scales := range [][2]func(float64) float64{{same, same}, {math.Log, same}, {same, math.Log}, {math.Log1p, same}, {same, math.Log1p}} {
		if !(unexplained(x, y, probe, scales[0], scales[1]) > 1e-2) && unexplained(x, y, rows, scales[0], scales[1]) < 1e-5 {
			return true
		}
	}
	return false
}

// unexplained is 1 − r² in the rows where x has a value, on some scales. It is NaN if either is constant or x mostly missing,
// and 1 if a value is outside its scale.
func unexplained(x, y []float64, rows []int, ofX, ofY func(float64) float64) float64 {
	var count, meanX, meanY, xx, xy, yy float64
	for _, i := range rows {
		if math.IsNaN(x[i]) {
			continue
		}
		u, v := ofX(x[i]), ofY(y[i])
		if math.IsNaN(u+v) || math.IsInf(u+v, 0) {
			return 1
		}
		du, dv := u-meanX, v-meanY
		count++
		meanX, meanY = meanX+du/count, meanY+dv/count
		xx, xy, yy = xx+du*(u-meanX), xy+du*(v-meanY), yy+dv*(v-meanY)
	}
	if 2*count < float64(len(rows)) {
		return math.NaN()
	}
	return 1 - xy/xx*(xy/yy)
}

// sharesTimes reports whether x is the very time in many rows, as are the days to death, or another endpoint's time.
func sharesTimes(x, times []float64, rows []int) bool {
	equal, distinct := 0, map[float64]bool{}
	for _, i := range rows {
		if x[i] == times[i] {
			if equal++; len(distinct) < 10 {
				distinct[x[i]] = true
			}
		}
	}
	return 5*equal > len(rows) && len(distinct) == 10
}
