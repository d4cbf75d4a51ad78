package main

func vectorKernels() []elementwise {
	a, x, y, w := arg("a"), arg("x"), arg("y"), arg("w")
	centred, magnitude := x.minus(arg("centre")), x.negativeAbs().negated()
	return []elementwise{
		describe("dot", "(x, y []float64) (total float64)", sumProducts("total", x, y)),
		describe("axpy", "(y []float64, a float64, x []float64)", store("y", x.timesPlus(a, y))),
		describe("scale", "(x []float64, a float64)", store("x", x.times(a))),
		describe("addDifference", "(dst, x []float64, a float64, y, z []float64)",
			store("dst", y.minus(arg("z")).timesPlus(a, x))),
		describe("dotDifferences", "(a, b, c, d []float64) (total float64)",
			sumProducts("total", a.minus(arg("b")), arg("c").minus(arg("d")))),
		describe("moments", "(x []float64, centre float64, w []float64) (first, second float64)",
			sum("first", centred.times(w)), sumProducts("second", centred.times(w), centred)),
		describe("addToMagnitudes", "(dst, x, y []float64, a float64)", store("dst", y.timesPlus(a, magnitude))),
		describe("dotMagnitudes", "(x, y []float64) (total float64)", sumProducts("total", magnitude, choose(x.equals(num(0)), num(0), y))),
		describe("countAbove", "(x []float64, floor float64) (count float64)", sum("count", choose(magnitude.above(arg("floor")), num(1), num(0)))),
		describe("standardize", "(dst, x []float64, centre, scale float64, w []float64)",
			store("dst", centred.times(w).times(arg("scale")))),
	}
}
