package check

import (
	"math"

	"owlreg/internal/loss"
	"owlreg/internal/wording"
)

// unloggedOffset refuses an offset that is not on the scale of the linear predictor, such as an exposure in place of
// its logarithm.
func unloggedOffset(d *Data) error {
	c, y, family := d.column(d.Plan.Offset), d.column(d.Plan.Responses[0]), d.Fit.Loss
	if c == nil || y == nil {
		return nil
	}
	if family == nil && y.Words != nil {
		family = loss.Logistic
	}
	if family == nil || family.OffsetScale == "" {
		return nil
	}
	var offsets, counts []float64
	all, weights := emptyRange(), d.column(d.Plan.Weight)
	for i, isUsable := range d.Usable {
		if isUsable && (weights == nil || weights.Values[i] > 0) {
			offsets, counts, all = append(offsets, c.Values[i]), append(counts, y.Values[i]), all.with(c.Values[i])
		}
	}
	// An exposure rarely varies by a factor of e²⁰.
	isOutOfRange := all.Max-all.Min > 20 || max(all.Max, -all.Min) > 100
	if offsets == nil || !isOutOfRange && (family != loss.Poisson || all.Min <= 0 || !areProportional(counts, offsets)) {
		return nil
	}
	return d.source(c).Errorf(0, "the offset %s runs from %.6g to %.6g, but the %s loss takes it as %s",
		wording.Quote(c.Name), all.Min, all.Max, family, family.OffsetScale)
}

// areProportional reports whether some counts follow their offsets themselves far better than the exponentials of those,
// and better than a weaker power of the exponentials.
func areProportional(counts, offsets []float64) bool {
	// likelihood is the Poisson log-likelihood at the best intercept, less a constant.
	likelihood := func(predictor func(offset float64) float64) float64 {
		var total, fit, means float64
		for i, count := range counts {
			eta := predictor(offsets[i])
			total, fit, means = total+count, fit+count*eta, means+math.Exp(eta)
		}
		return fit - total*math.Log(means)
	}
	power := func(p float64) float64 { return likelihood(func(offset float64) float64 { return p * offset }) }
	const decisive = 10
	return likelihood(math.Log) > max(power(1)+decisive, power(0.5), power(0))
}

// absentOffset refuses a LIBSVM file that never has the index of the model's offset.
func absentOffset(d *Data) error {
	c := d.column(d.Plan.Offset)
	if d.Indices == nil || c == nil || d.Plan.IsSeparate(c.Position) || c.Summary.Range() != (Range{}) || d.Samples < 2 {
		return nil
	}
	return d.Source.Errorf(0, "the offset, index %s, is absent or 0 in every row; if another index holds it, name that with --offset",
		d.Table.Columns()[c.Position].Name)
}
