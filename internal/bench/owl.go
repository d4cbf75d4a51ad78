package bench

import (
	"context"
	"fmt"
	"sync"

	"gonum.org/v1/gonum/stat"

	"owlreg/internal/algos"
	"owlreg/internal/estimator"
	"owlreg/internal/model"
	"owlreg/internal/penalty"
	"owlreg/internal/report/plot"
	"owlreg/internal/simulate"
)

// oscar is the penalty of the OWL paper's synthetic problems.
var oscar = penalty.Spec{Name: "oscar", Lambda1: new(1e-3), Lambda2: new(1e-5)}

// tight is the relative gap of a solution that others are measured against.
const tight = 1e-11

// owlFeatures lists the values of p = 1000·d.
func owlFeatures(size Size) []int { return bySize(size, []int{40}, []int{1000}, []int{5000, 10000}) }

func owlSettings(p page, size Size) {
	p.setting(ours, "Features p", fmt.Sprint(owlFeatures(size)))
	p.setting(davis, "True coefficients", "three blocks of p/20 equal to 3, −4 and 6; the rest 0")
	p.setting(davis, "Noise variance", "0.01")
	p.setting(davis, "Penalty", "OSCAR with λ1 = 1e-3 and λ2 = 1e-5, beside the summed loss")
}

// variant is a solver in one mode.
type variant struct {
	Solver string       `json:"solver"`
	Mode   penalty.Mode `json:"mode"`
}

var (
	fistaT, fistaI   = variant{"fista", penalty.Tikhonov}, variant{"fista", penalty.Ivanov}
	backT, backI     = variant{"fista-bt", penalty.Tikhonov}, variant{"fista-bt", penalty.Ivanov}
	sparsaT, sparsaI = variant{"sparsa", penalty.Tikhonov}, variant{"sparsa", penalty.Ivanov}
	autoT, autoI     = variant{"auto", penalty.Tikhonov}, variant{"auto", penalty.Ivanov}
	cgI              = variant{"cg", penalty.Ivanov}

	// published is in the order of the paper's Table I.
	published = []variant{fistaT, backT, sparsaT, fistaI, backI, sparsaI, cgI}
	variants  = append(published[:len(published):len(published)], autoT, autoI)
)

func (v variant) String() string {
	if v.Mode == penalty.Ivanov {
		return v.Solver + ", OWL-I"
	}
	return v.Solver + ", OWL-T"
}

// style gives each solver its colour in every figure, and dashes Tikhonov mode.
func (v variant) style() plot.Style {
	colours := map[string]plot.Colour{"fista": plot.Blue, "fista-bt": plot.Green, "sparsa": plot.Vermilion, "cg": plot.Purple, "auto": plot.Black}
	if v.Mode == penalty.Ivanov {
		return plot.Style{Colour: colours[v.Solver]}
	}
	return plot.Style{Colour: colours[v.Solver], Dash: plot.Dashed}
}

// apply returns a Config that solves with the variant.
func (v variant) apply(c estimator.Config) estimator.Config {
	c.Mode, c.Solver = v.Mode, v.Solver
	return c
}

// owlProblem is a synthetic problem, prepared for any variant.
type owlProblem struct {
	*model.Problem
	data  *model.Data
	truth []float64
}

// response says what is done to y. Standardising it leaves the weights alone, and so
// strengthens the penalty by y's standard deviation.
type response string

const (
	drawn        response = "drawn"
	standardised response = "standardised"
)

func (l *lab) owlProblem(ctx context.Context, spec simulate.Spec, r response) (o owlProblem, err error) {
	if o.data, o.truth, err = synthetic(ctx, spec); err != nil {
		return o, err
	}
	mean, sd := stat.MeanStdDev(o.data.Y, nil)
	if r == standardised {
		o.data.Y = mapped(o.data.Y, func(y float64) float64 { return (y - mean) / sd })
	}
	o.Problem, err = l.prepare(ctx, o.data)
	return o, err
}

func (o owlProblem) fitter(v variant, tolerance float64, iterations int) *model.Fitter {
	settings := v.apply(with(asGiven, oscar)).Settings()
	settings.Limits = algos.Limits{Tolerance: tolerance, MaxIterations: iterations} // Here a tolerance of 0 is not the default, but never met.
	return o.Fitter(settings)
}

// thinner picks the iterations of a trace to keep: each of the first 50, and then
// one for every 2% of growth.
type thinner struct{ next int }

func (t *thinner) keeps(iteration int) bool {
	if iteration < t.next {
		return false
	}
	t.next = iteration + 1 + iteration/50
	return true
}

// latest remembers the last value made, for consecutive units that share it. The
// value must follow from its key alone.
type latest[T any] struct {
	mutex sync.Mutex
	key   int
	value *T
}

func (l *latest[T]) get(key int, build func() (T, error)) (T, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.value != nil && l.key == key {
		return *l.value, nil
	}
	l.value = nil // so that its memory can serve the next
	value, err := build()
	if err == nil {
		l.key, l.value = key, &value
	}
	return value, err
}
