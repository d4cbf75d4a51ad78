package algos

import (
	"math"
	"math/rand/v2"

	"owlreg/internal/kernel"
	"owlreg/internal/norms"
)

// growth is the factor η by which a line search raises the inverse step size.
const growth = 2

// descend sets next to the proximal gradient step from p of size 1/inverse. It
// returns ‖Δβ‖² and ΔβᵀHΔβ, for the Hessian H. The second comes from Δβ and Δg: a difference of
// losses would be lost to rounding long before the gap closes.
func descend(loss Loss, penalty proximal, next, p *point, inverse float64) (length, curve float64) {
	next.resize(len(p.beta))
	copy(next.beta, p.beta)
	kernel.Axpy(next.beta, 1/inverse, p.g)
	penalty.Step(next.beta, next.beta, 1/inverse)
	next.evaluate(loss)
	length, curve = displacement(p, next)
	if !isQuadratic(loss) {
		// Over a long step the curvature varies, and the losses do show it.
		above := next.loss - p.loss + kernel.Dot(p.g, next.beta) - kernel.Dot(p.g, p.beta)
		if above > 1e-8*p.loss {
			curve = 2 * above
		}
	}
	return length, curve
}

// backtrack is descend, with the inverse step size raised until the quadratic upper
// bound holds at the new point. It returns ΔβᵀHΔβ.
func backtrack(loss Loss, penalty proximal, next, p *point, inverse *float64) float64 {
	for {
		if length, curve := descend(loss, penalty, next, p, *inverse); !(curve > *inverse*length) {
			return curve
		}
		*inverse *= growth
	}
}

// displacement returns ‖Δβ‖² and ΔβᵀHΔβ between two points.
func displacement(from, to *point) (length, curve float64) {
	return kernel.DotDifferences(to.beta, from.beta, to.beta, from.beta),
		kernel.DotDifferences(to.beta, from.beta, from.g, to.g)
}

// curvature estimates the largest eigenvalue of the Hessian from below. It takes at most the given number
// of steps of the power method, starting from a direction.
func curvature(loss Loss, empty *point, direction []float64, steps int) float64 {
	return powerMethod(loss.Evaluate, isQuadratic(loss), empty, direction, steps)
}

// leadingCurvature is one step of curvature along the gradient at the empty model. Of many features it takes only
// those with the largest gradients, as a working set will, and so spares a pass over the rest.
func leadingCurvature(loss Screened, empty *point) float64 {
	const most = 4096
	if len(empty.g) <= most {
		return curvature(loss, empty, empty.g, 1)
	}
	var features []int
	for _, e := range new(norms.Sorter).Top(empty.g, most) {
		features = append(features, e.Index)
	}
	var part point
	part.gather(empty, features)
	evaluate := func(beta, g []float64) float64 { return loss.EvaluateOn(features, beta, g) }
	return powerMethod(evaluate, isQuadratic(loss), &part, part.g, 1)
}

// powerMethod is curvature, for the Evaluate method of a loss.
func powerMethod(evaluate func(beta, g []float64) float64, quadratic bool, empty *point, direction []float64, steps int) float64 {
	var p point
	p.resize(len(direction))
	copy(p.g, direction)
	// Steps of the size of a solution keep Δg above the rounding of g.
	size, estimate := math.Sqrt(kernel.Dot(empty.g, empty.g)), 1.0
	for step := range steps {
		length := math.Sqrt(kernel.Dot(p.g, p.g))
		if length == 0 || size == 0 {
			break
		}
		copy(p.beta, p.g)
		scale := 2 * empty.loss / size
		if !quadratic {
			scale *= 1e-6 // short enough to see the curvature at the empty model
		}
		kernel.Scale(p.beta, scale/length)
		evaluate(p.beta, p.g)
		kernel.Axpy(p.g, -1, empty.g)
		last := estimate
		estimate = math.Sqrt(kernel.Dot(p.g, p.g)) / scale
		if estimate == 0 {
			return 1
		}
		if step > 0 && estimate <= last*(1+1e-4) {
			break
		}
	}
	return estimate
}

// lipschitz bounds the top eigenvalue of the Hessian, unless the power method is unlucky.
func lipschitz(loss Loss, empty *point) float64 {
	if nonQuadratic, ok := loss.(NonQuadratic); ok {
		loss = &quadratic{base: *empty, multiply: nonQuadratic.Majorize}
	}
	rng := rand.New(rand.NewPCG(1, 1))
	direction := make([]float64, len(empty.g))
	for j := range direction {
		direction[j] = rng.NormFloat64()
	}
	return 1.05 * curvature(loss, empty, direction, 200)
}
