package main

import "math"

// log 2 in two parts. The first has so few bits that its product with any exponent is exact.
const (
	ln2High = 0x1.62e42fefp-1
	ln2Low  = math.Ln2 - ln2High
)

// The layout of a float64
const (
	fractionBits = 52
	exponentBias = 1023
)

// rounder, added to a small number, rounds it to an integer, and leaves that in the last bits of the sum.
const rounder = 3 << (fractionBits - 1)

// exponentials returns eˣ and eˣ − 1. The second is +0 at −0.
func exponentials(x *expr) (whole, lessOne *expr) {
	// x = n·log 2 + r, with |r| ≤ ½·log 2. Past these limits, eˣ is 0 or infinite.
	x = x.atLeast(num(-746)).atMost(num(710))
	biased := x.timesPlus(num(math.Log2E), num(rounder+2*exponentBias))
	n := biased.minus(num(rounder + 2*exponentBias))
	r := n.timesPlus(num(-ln2Low), n.timesPlus(num(-ln2High), x))
	q := horner(expSeries(), r).timesPlus(r.times(r), r) // eʳ − 1

	// 2ⁿ may be out of range where eˣ is not, so it is applied as two factors of about equal size.
	biasedHalf := n.timesPlus(num(0.5), num(rounder+exponentBias))
	first, second := biasedHalf.shiftedLeft(fractionBits), biased.minusBits(biasedHalf).shiftedLeft(fractionBits)
	whole = q.timesPlus(first, first).times(second)
	power := first.times(second)
	return whole, choose(power.above(num(0x1p60)), whole, q.timesPlus(power, power.minus(num(1))))
}

func exp(x *expr) *expr {
	whole, _ := exponentials(x)
	return whole
}

func expm1(x *expr) *expr {
	_, lessOne := exponentials(x)
	return choose(x.equals(num(0)), x, lessOne)
}

// nearestPower returns k and 2⁻ᵏ such that √½ ≤ x·2⁻ᵏ < √2. x must lie from 2⁻¹⁰²² to 2¹⁰²².
func nearestPower(x *expr) (k, inverse *expr) {
	biased := x.plusBits(pattern(math.Float64bits(1) - math.Float64bits(math.Sqrt2/2))).shiftedRight(fractionBits)
	k = biased.or(num(rounder)).minus(num(rounder + exponentBias))
	return k, pattern(2 * exponentBias).minusBits(biased).shiftedLeft(fractionBits)
}

// reducedLog returns log(1 + f) + k·log 2, where √½ ≤ 1 + f ≤ √2.
func reducedLog(f, k *expr) *expr {
	// log(1 + f) = 2·artanh s, and 2s = f − s·f. So the rounding of s reaches only a small term.
	s := f.over(f.plus(num(2)))
	square := s.times(s)
	small := horner(logSeries(), square).times(square).minus(f).timesPlus(s, k.times(num(ln2Low)))
	return k.timesPlus(num(ln2High), small.plus(f))
}

// moderateLog1p returns log(1 + x) + shift·log 2, for −1 < x < 2¹⁰²² or NaN. shift may be nil.
func moderateLog1p(x, shift *expr) *expr {
	k, inverse := nearestPower(x.plus(num(1)))
	if shift != nil {
		k = k.plus(shift)
	}
	return reducedLog(x.timesPlus(inverse, inverse.minus(num(1))), k)
}

// logEnds gives a logarithm its values at the pole, below it, and at infinity.
func logEnds(x *expr, pole float64, within *expr) *expr {
	within = choose(x.equals(num(math.Inf(1))), x, within)
	return choose(x.above(num(pole)), within, choose(x.equals(num(pole)), num(math.Inf(-1)), num(math.NaN())))
}

func log1p(x *expr) *expr {
	huge := x.above(num(0x1p1000))
	within := moderateLog1p(choose(huge, x.times(num(0x1p-64)), x), choose(huge, num(64), num(0)))
	return logEnds(x, -1, choose(x.equals(num(0)), x, within))
}

func logarithm(x *expr) *expr {
	// Scaling towards 1 brings the denormals and the largest numbers into range.
	small := x.below(num(1))
	scaled := x.times(choose(small, num(0x1p64), num(0x1p-64)))
	k, inverse := nearestPower(scaled)
	return logEnds(x, 0, reducedLog(scaled.timesPlus(inverse, num(-1)), k.plus(choose(small, num(-64), num(64)))))
}

func functionKernels() []elementwise {
	const unary = "(dst, x []float64)"
	x := arg("x")
	return []elementwise{
		describe("exp", unary, store("dst", exp(x))),
		describe("expm1", unary, store("dst", expm1(x))),
		describe("log", unary, store("dst", logarithm(x))),
		describe("log1p", unary, store("dst", log1p(x))),
	}
}
