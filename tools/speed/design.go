package main

import (
	"bufio"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// design is synthetic data, whose response is named y. Its columns follow an AR(1) process, and may share a
// few factors, as gene expression does. A few true coefficients of each class are standard normal.
type design struct {
	rows, columns    int
	correlation      float64
	factors          int
	effects, classes int
	// responses, if not 0, is how many there are: y1, y2, ... They depend on the same columns.
	responses int
}

// drawer draws the rows of a design one at a time, so that this process stays small.
type drawer struct {
	design
	rng *rand.Rand
	// loadings has each factor's part in each column.
	loadings [][]float64
	signals  []signal
}

// signal is a linear predictor with the standard deviation 1.
type signal struct {
	places  []int
	effects []float64
}

func (d design) newDrawer(rng *rand.Rand) *drawer {
	out := &drawer{design: d, rng: rng}
	for f := range d.factors {
		// The factors' standard deviations fall from 1.5 to 0.25.
		out.loadings = append(out.loadings, out.normals(d.columns))
		floats.Scale(1.5*math.Pow(6, -float64(f)/float64(d.factors-1)), out.loadings[f])
	}
	for range max(d.classes, d.responses, 1) {
		s, variance := signal{rng.Perm(d.columns)[:d.effects], out.normals(d.effects)}, 0.0
		if d.responses > 0 && out.signals != nil {
			s.places = out.signals[0].places
		}
		for k, a := range s.places {
			for l, b := range s.places {
				variance += s.effects[k] * s.effects[l] * out.covariance(a, b)
			}
		}
		floats.Scale(1/math.Sqrt(variance), s.effects)
		out.signals = append(out.signals, s)
	}
	return out
}

func (d *drawer) normals(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = d.rng.NormFloat64()
	}
	return values
}

func (d *drawer) covariance(a, b int) float64 {
	sum := math.Pow(d.correlation, math.Abs(float64(a-b)))
	for _, loading := range d.loadings {
		sum += loading[a] * loading[b]
	}
	return sum
}

// row sets x to the next row's features, and returns its linear predictors.
func (d *drawer) row(x []float64) []float64 {
	x[0] = d.rng.NormFloat64()
	for j := 1; j < len(x); j++ {
		x[j] = d.correlation*x[j-1] + math.Sqrt(1-d.correlation*d.correlation)*d.rng.NormFloat64()
	}
	for _, loading := range d.loadings {
		floats.AddScaled(x, d.rng.NormFloat64(), loading)
	}
	eta := make([]float64, len(d.signals))
	for class, s := range d.signals {
		for k, j := range s.places {
			eta[class] += s.effects[k] * x[j]
		}
	}
	return eta
}

// response draws the response to some linear predictors.
func (d *drawer) response(eta []float64, l loss) float64 {
	switch l {
	case logistic:
		return distuv.Bernoulli{P: 1 / (1 + math.Exp(-2*eta[0])), Src: d.rng}.Rand()
	case poisson:
		return distuv.Poisson{Lambda: math.Exp(0.7 * eta[0]), Src: d.rng}.Rand()
	case cox:
		return d.rng.ExpFloat64() * math.Exp(-1.5*eta[0])
	case multinomial:
		for class := range eta {
			eta[class] = 2.5*eta[class] - math.Log(d.rng.ExpFloat64()) // with Gumbel noise, the largest follows the softmax
		}
		return float64(floats.MaxIdx(eta))
	default:
		return eta[0] + d.rng.NormFloat64()/3
	}
}

// appendResponse appends the cells of the responses to some linear predictors. A time is first censored by another, whose mean is 2.
func (d *drawer) appendResponse(line []byte, eta []float64, l loss) []byte {
	for ; d.responses > 0 && len(eta) > 1; eta = eta[1:] {
		line = append(strconv.AppendFloat(line, d.response(eta, l), 'g', 7, 64), ',')
	}
	y, event := d.response(eta, l), ""
	if l == cox {
		event = ",1"
		if censoring := 2 * d.rng.ExpFloat64(); censoring < y {
			y, event = censoring, ",0"
		}
	}
	return append(strconv.AppendFloat(line, y, 'g', 7, 64), event...)
}

func (d design) write(path string, l loss, rng *rand.Rand) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out, line := bufio.NewWriter(file), []byte("y")
	if l == cox {
		line = append(line, ",event"...)
	}
	for k := range d.responses {
		if k > 0 {
			line = append(line, ",y"...)
		}
		line = strconv.AppendInt(line, int64(k+1), 10)
	}
	for j := range d.columns {
		line = strconv.AppendInt(append(line, ",x"...), int64(j+1), 10)
	}
	rows, x := d.newDrawer(rng), make([]float64, d.columns)
	for range d.rows {
		_, _ = out.Write(append(line, '\n')) // Flush reports a failure
		line = rows.appendResponse(line[:0], rows.row(x), l)
		for _, value := range x {
			line = strconv.AppendFloat(append(line, ','), value, 'g', 7, 64)
		}
	}
	_, _ = out.Write(append(line, '\n'))
	return errors.Join(out.Flush(), file.Close())
}
