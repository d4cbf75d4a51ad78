package prox

// Bracket encloses the root of a rising slope between two step lengths. It closes in by regula falsi, and
// halves the slope at an end that stays twice in a row (the Illinois rule).
type Bracket struct {
	Low, High           float64
	LowSlope, HighSlope float64 // the slopes at the ends: negative at Low, positive at High
	lastHigh, lastLow   bool    // which end moved last
}

// Next returns the length to try, which is at least the share least of the way from Low to High.
func (b *Bracket) Next(least float64) float64 {
	return b.Low + (b.High-b.Low)*max(b.LowSlope/(b.LowSlope-b.HighSlope), least)
}

// Narrow moves one end of the bracket to a length that was tried, given the slope there.
func (b *Bracket) Narrow(length, slope float64) {
	if slope > 0 {
		b.High, b.HighSlope = length, slope
		if b.lastHigh {
			b.LowSlope /= 2
		}
	} else {
		b.Low, b.LowSlope = length, slope
		if b.lastLow {
			b.HighSlope /= 2
		}
	}
	b.lastHigh, b.lastLow = slope > 0, slope <= 0
}
