package main

import (
	"bufio"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
)

// workload is a 100-step SLOPE path on one data set.
type workload struct {
	name     string
	minRatio string
	logistic bool
	// target is the most that our time may be over glmnet's, or 0 for no target.
	target float64
	// A workload is a file in the caller's folder, or else synthetic. A CSV file has
	// its response first.
	file, response string
	synthetic      design
}

// design is synthetic data. Columns follow an AR(1) process, a few true
// coefficients are standard normal, and the signal is three times the noise.
type design struct {
	rows, columns int
	correlation   float64
	effects       int
}

var workloads = []workload{
	{name: "gasoline", minRatio: "0.01", target: 2, file: "gasoline.csv", response: "octane"},
	{name: "riboflavin", minRatio: "0.01", target: 4, file: "riboflavin.csv", response: "y"},
	{name: "wide", minRatio: "0.02", target: 2, response: "y", synthetic: design{200, 20_000, 0.6, 20}},
	{name: "tall", minRatio: "0.001", target: 0.35, response: "y", synthetic: design{20_000, 500, 0.6, 40}},
	{name: "correlated", minRatio: "0.01", target: 5, response: "y", synthetic: design{1000, 5000, 0.8, 50}},
	{name: "reuters", minRatio: "0.05", target: 10, file: "reuters-train.svm"},
	{name: "nki-logistic", minRatio: "0.01", target: 6, logistic: true, file: "nki.csv", response: "eventdeath"},
	{name: "newsgroups-logistic", minRatio: "0.1", target: 3, logistic: true, file: "newsgroups.svm.bz2"},
	{name: "golub", minRatio: "0.01", file: "golub.csv", response: "y"},
	{name: "nki", minRatio: "0.01", file: "nki.csv", response: "eventdeath"},
	{name: "square", minRatio: "0.001", response: "y", synthetic: design{800, 800, 0.3, 100}},
	{name: "collinear", minRatio: "0.01", response: "y", synthetic: design{400, 8000, 0.99, 30}},
}

var largeWorkloads = []workload{
	{name: "wide-x10", minRatio: "0.02", response: "y", synthetic: design{200, 200_000, 0.6, 20}},
	{name: "tall-x10", minRatio: "0.001", response: "y", synthetic: design{200_000, 500, 0.6, 40}},
}

func (w workload) loss() string {
	if w.logistic {
		return "logistic"
	}
	return "squared"
}

// locate returns the path of a workload's file, which it writes if it is synthetic.
func (b *bench) locate(w workload) (string, error) {
	if w.file == "" {
		path := filepath.Join(b.scratch, "synthetic.csv")
		return path, w.synthetic.write(path, rand.New(rand.NewPCG(b.seed, 0)))
	}
	if b.data == "" {
		return "", errors.New("no folder of real data was named")
	}
	path := filepath.Join(b.data, w.file)
	_, err := os.Stat(path)
	return path, err
}

func (d design) write(path string, rng *rand.Rand) error {
	places, effects := rng.Perm(d.columns)[:d.effects], make([]float64, d.effects)
	for k := range effects {
		effects[k] = rng.NormFloat64()
	}
	variance := 0.0
	for k, a := range places {
		for l, b := range places {
			variance += effects[k] * effects[l] * math.Pow(d.correlation, math.Abs(float64(a-b)))
		}
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out, line := bufio.NewWriter(file), []byte("y")
	for j := range d.columns {
		line = strconv.AppendInt(append(line, ",x"...), int64(j+1), 10)
	}
	x := make([]float64, d.columns)
	for range d.rows {
		_, _ = out.Write(append(line, '\n')) // Flush reports a failure
		x[0] = rng.NormFloat64()
		for j := 1; j < len(x); j++ {
			x[j] = d.correlation*x[j-1] + math.Sqrt(1-d.correlation*d.correlation)*rng.NormFloat64()
		}
		y := math.Sqrt(variance) / 3 * rng.NormFloat64()
		for k, j := range places {
			y += effects[k] * x[j]
		}
		line = strconv.AppendFloat(line[:0], y, 'g', 7, 64)
		for _, value := range x {
			line = strconv.AppendFloat(append(line, ','), value, 'g', 7, 64)
		}
	}
	_, _ = out.Write(append(line, '\n'))
	return errors.Join(out.Flush(), file.Close())
}
