package project

import "math"

// brent returns, to full precision, the root of a function that is positive at
// low and falls. It returns high if the function is still not negative there.
// The method is Brent's (1973): interpolate while that gains enough, else bisect.
func brent(f func(float64) float64, low, high float64) float64 {
	type point struct{ x, y float64 }
	last, best := point{low, f(low)}, point{high, f(high)}
	if best.y >= 0 {
		return high
	}
	across := last // the root lies between best and across
	step, older := high-low, high-low
	for {
		if math.Abs(across.y) < math.Abs(best.y) {
			last, best, across = best, across, best
		}
		least := 0x1p-52*math.Abs(best.x) + math.SmallestNonzeroFloat64
		half := (across.x - best.x) / 2
		if !(math.Abs(half) > least) || best.y == 0 {
			return best.x
		}
		// The secant through last and best, bent through across if that is a third point.
		slope := (last.x - best.x) / (last.y - best.y)
		trial := -best.y * slope
		if last != across {
			bend := ((across.x-last.x)/(across.y-last.y) - slope) / (across.y - best.y)
			trial += best.y * last.y * bend
		}
		if trial/half >= 0 && trial/half < 1.5 && math.Abs(trial) < math.Abs(older)/2 && math.Abs(older) > least {
			step, older = trial, step
		} else {
			step, older = half, half
		}
		x := best.x + math.Copysign(max(math.Abs(step), least), half)
		last, best = best, point{x, f(x)}
		if (best.y > 0) == (across.y > 0) {
			across = last
			step, older = best.x-last.x, best.x-last.x
		}
	}
}
