package algos

// bracket holds the root of a rising slope between two step lengths. It closes in
// by regula falsi, halving the slope at an end that stays twice (the Illinois rule).
type bracket struct {
	low, high           float64
	lowSlope, highSlope float64 // negative and positive
	lastHigh, lastLow   bool    // which end moved last
}

// next is the length to try, at least a share of the way from low to high.
func (b *bracket) next(least float64) float64 {
	return b.low + (b.high-b.low)*max(b.lowSlope/(b.lowSlope-b.highSlope), least)
}

func (b *bracket) narrow(length, slope float64) {
	if slope > 0 {
		if b.high, b.highSlope = length, slope; b.lastHigh {
			b.lowSlope /= 2
		}
	} else if b.low, b.lowSlope = length, slope; b.lastLow {
		b.highSlope /= 2
	}
	b.lastHigh, b.lastLow = slope > 0, slope <= 0
}
