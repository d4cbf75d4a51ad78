package main

// Each kernel in this file is explained beside its Go twin, in the file of package kernel that
// its function names.

// weighted is x in a row that has weight, and 0 in any other.
func weighted(x *expr) *expr { return choose(arg("w").above(num(0)), x, num(0)) }

func weightedKernels() []elementwise {
	x, w, residual, variance := arg("x"), arg("w"), arg("residual"), arg("variance")
	return []elementwise{
		describe("weightedSum", "(w, x []float64) (total float64)", sumProducts("total", w, weighted(x))),
		describe("largestFall", "(w, x []float64) (fall float64)", largest("fall", weighted(x.negated()))),
		describe("weigh", "(dst, x, w, variance []float64)", store("dst", x.times(w).times(variance))),
		describe("pearson", "(residual, w, variance []float64) (total float64)",
			sum("total", choose(residual.equals(num(0)), num(0), residual.over(w).times(residual.over(variance))))),
	}
}

func logisticKernels() []elementwise {
	eta, y, w, move := arg("eta"), arg("y"), arg("w"), arg("move")
	odds := exp(eta.negativeAbs())
	likely := num(1).over(odds.plus(num(1)))
	unlikely := odds.times(likely)
	one, zero := choose(eta.below(num(0)), unlikely, likely), choose(eta.below(num(0)), likely, unlikely)
	against := y.timesPlus(num(-2), num(1)).times(eta) // the log-odds against the observed class
	mean := y.minus(arg("residual").over(w))
	return []elementwise{
		describe("sigmoid", "(one, zero, eta []float64)", store("one", one), store("zero", zero)),
		describe("logisticLosses", "(dst, y, eta []float64)",
			store("dst", moderateLog1p(exp(against.negativeAbs()), nil).plus(against.atLeast(num(0))))),
		describe("logisticResiduals", "(residual, variance, y, w, eta []float64)",
			store("variance", likely.times(unlikely)),
			store("residual", zero.times(y).minus(one.times(num(1).minus(y))).times(w))),
		describe("logisticDepletion", "(residual, y, w, move []float64) (share float64)",
			largest("share", weighted(greater(mean.times(move), mean.minus(num(1)).times(move))))),
	}
}

func poissonKernels() []elementwise {
	eta, y, limit := arg("eta"), arg("y"), arg("limit")
	within, tangent := eta.atMost(limit), eta.minus(limit).atLeast(num(0)).plus(num(1))
	noCount := y.equals(num(0))
	d := within.minus(choose(noCount, num(0), arg("logY")))
	whole, lessOne := exponentials(d)
	mean := exp(within)
	return []elementwise{
		describe("poissonLosses", "(dst, y, logY, eta []float64, limit float64)",
			store("dst", choose(noCount, whole.times(tangent), lessOne.times(tangent).minus(d).times(y)))),
		describe("poissonResiduals", "(residual, mean, y, w, eta []float64, limit float64)",
			store("mean", mean), store("residual", y.minus(mean).times(arg("w")))),
	}
}

func softmaxKernels() []elementwise {
	x, eta, top, p, w := arg("x"), arg("eta"), arg("top"), arg("p"), arg("w")
	observed, isTop := arg("y").equals(arg("class")), eta.equals(top)
	odds, fromOrigin := exp(eta.minus(top)), x.minus(arg("origin"))
	return []elementwise{
		describe("raise", "(top, x []float64)", store("top", x.atLeast(top))),
		describe("invert", "(x []float64)", store("x", num(1).over(x))),
		describe("addOdds", "(p, total, others, eta, top, y []float64, class float64)",
			store("p", odds), increase("total", odds), increase("others", choose(observed, num(0), odds))),
		describe("classResiduals", "(residual, p, inverse, others, y, w []float64, class float64)",
			store("residual", choose(observed, arg("others"), p.negated()).times(arg("inverse")).times(w)),
			store("p", p.times(arg("inverse")))),
		describe("addRivals", "(rivals, ties, lag, eta, top, y []float64, class float64)",
			increase("rivals", choose(isTop, num(0), odds)), increase("ties", choose(isTop, num(1), num(0))),
			store("lag", choose(observed, top.minus(eta), arg("lag")))),
		describe("classLosses", "(dst, rivals, ties, lag []float64)",
			store("dst", moderateLog1p(arg("ties").minus(num(1)).plus(arg("rivals")), nil).plus(arg("lag")))),
		describe("followLikeliest", "(top, origin, p, x []float64)",
			store("origin", choose(p.above(top), x, arg("origin"))), store("top", choose(p.above(top), p, top))),
		describe("addDeviations", "(mean, p, x, origin []float64)", store("mean", p.timesPlus(fromOrigin, arg("mean")))),
		describe("classCurve", "(dst, p, x, origin, mean, w []float64)",
			store("dst", w.times(p).times(fromOrigin.minus(arg("mean"))))),
		describe("addMoves", "(mean, least, p, x []float64)",
			store("mean", p.timesPlus(x, arg("mean"))), store("least", x.atMost(arg("least")))),
	}
}
