package algos_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/algos"
	"owlreg/internal/oracle"
	"owlreg/internal/prox"
)

// deadZone is α·Σ max(|β| − 1/2, 0), a penalty that the program does not have.
type deadZone struct {
	alpha  float64
	moving []int
}

func (d *deadZone) SetStrength(alpha float64) { d.alpha = alpha }

func (*deadZone) AlphaMax(g []float64, _ float64) (float64, bool) {
	return floats.Norm(g, math.Inf(1)), false
}

func (*deadZone) Gauge(beta []float64) (sum float64) {
	for _, x := range beta {
		sum += max(math.Abs(x)-0.5, 0)
	}
	return sum
}

func (d *deadZone) Value(beta []float64) float64 { return d.alpha * d.Gauge(beta) }

func (d *deadZone) Step(dst, v []float64, t float64) {
	d.moving = d.moving[:0]
	for j, x := range v {
		dst[j] = math.Copysign(min(math.Abs(x), max(math.Abs(x)-t*d.alpha, 0.5)), x)
		if math.Abs(dst[j]) != 0.5 {
			d.moving = append(d.moving, j)
		}
	}
}

func (d *deadZone) Conjugate(g, _ []float64) (shrink, value float64) {
	shrink = min(1, d.alpha/floats.Norm(g, math.Inf(1)))
	return shrink, shrink * floats.Norm(g, 1) / 2
}

func (d *deadZone) On([]int) algos.Penalty { return d }

func (*deadZone) Blocks() [][]int { return nil }

func (d *deadZone) Jacobian(j *prox.Jacobian) {
	j.Identity(slices.Max(append(d.moving, 0)) + 1)
	j.Pin(func(i int) bool { return !slices.Contains(d.moving, i) })
}

func TestANewPenaltyNeedsOnlyItsOperators(t *testing.T) {
	const alpha = 0.2
	c := tameSLOPE()
	for _, method := range algos.Methods {
		if method.NeedsBall {
			continue
		}
		result, err := algos.NewSolver(method, c.loss(t, 1), new(deadZone), nil).Solve(t.Context(), alpha, algos.Limits{Tolerance: 1e-10, MaxIterations: 10_000}, nil)
		must(t, err)
		_, g := c.z.Evaluate(result.Beta)
		for j, x := range result.Beta {
			pull, size := g[j]*math.Copysign(1, x), math.Abs(x)
			if result.Stop != algos.Converged || size < 0.5 && !oracle.Near(pull, 0, 1e-6) || size > 0.5 && !oracle.Near(pull, alpha, 1e-6) || pull < -1e-6 || pull > alpha+1e-6 {
				t.Errorf("%s: stop %d, and entry %d is %v with the gradient %v", method.Name, result.Stop, j, x, g[j])
			}
		}
	}
}
