package design_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/design/gram"
	"owlreg/internal/kernel"
	"owlreg/internal/loss"
	"owlreg/internal/model"
	"owlreg/internal/oracle"
	"owlreg/internal/penalty"
)

// twoBits is a Storage of the values 0 to 3, four to a byte.
type twoBits struct {
	rows    int
	columns [][]byte
}

func (b twoBits) Dims() (rows, columns int) { return b.rows, len(b.columns) }

func (b twoBits) Entries() int { return b.rows * len(b.columns) }

func (b twoBits) EntriesOf(columns []int) (dense, sparse int) { return b.rows * len(columns), 0 }

func (b twoBits) Bytes() int64 { return int64((b.rows + 3) / 4 * len(b.columns)) }

func (b twoBits) Select(columns []int) design.Storage {
	part := twoBits{rows: b.rows}
	for _, j := range columns {
		part.columns = append(part.columns, b.columns[j])
	}
	return part
}

func (b twoBits) Decode(scratch []float64, j, lo, hi int) []float64 {
	for i := lo; i < hi; i++ {
		scratch[i-lo] = float64(b.columns[j][i/4] >> (i % 4 * 2) & 3)
	}
	return scratch[:hi-lo]
}

func (b twoBits) values(j int) []float64 { return b.Decode(make([]float64, b.rows), j, 0, b.rows) }

func (b twoBits) Summarize(j int, rows *design.Sample) design.Summary {
	return rows.Summarize(design.Column{Values: b.values(j)})
}

func (b twoBits) Extremes(j int, rows *design.Sample) (low, high float64) {
	return rows.Extremes(design.Column{Values: b.values(j)})
}

func (b twoBits) Multiply(dst []float64, columns []int, coefficients []float64, s *design.Standardization) {
	clear(dst)
	for k, j := range columns {
		for i, x := range b.values(j) {
			dst[i] += coefficients[k] * (x - s.Centre[j]) * s.Factor[j]
		}
	}
}

func (b twoBits) Correlate(dst []float64, columns []int, r []float64, total float64, s *design.Standardization) {
	for k, j := range columns {
		dst[k] = (kernel.Dot(r, b.values(j)) - s.Centre[j]*total) * s.Factor[j]
	}
}

// genotypes returns the same random codes in both storages, and a response.
func genotypes(n, p int) (packed, plain design.Storage, y []float64) {
	rng := rand.New(rand.NewPCG(7, 8))
	bits, data := twoBits{rows: n}, oracle.Regression{Y: oracle.Normal(rng, n)}
	for j := range p {
		codes, values := make([]byte, (n+3)/4), make([]float64, n)
		for i := range n {
			code := byte(rng.IntN(3))
			codes[i/4] |= code << (i % 4 * 2)
			values[i] = float64(code)
		}
		bits.columns, data.X = append(bits.columns, codes), append(data.X, values)
		if j < 6 {
			kernel.Axpy(data.Y, 1, values)
		}
	}
	return bits, data.Dense(), data.Y
}

// lastFit follows a short SLOPE path, which is long enough for wide data to be sketched.
func lastFit(t *testing.T, x design.Storage, y []float64, prep design.Preparation) []float64 {
	n, p := x.Dims()
	use := someRows(rand.New(rand.NewPCG(7, 9)), n)
	var squared algos.Screened = leastSquares(t, x, y, use, prep)
	if design.Tall(x, prep) {
		moments, err := design.PartMoments(t.Context(), x, y, nil, nil, 1, 2)
		must(t, err)
		squared, err = gram.New(moments[0], prep)
		must(t, err)
	}
	slope := penalty.Spec{Name: "slope", Q: new(0.1)}.New(penalty.Tikhonov, n, p)
	solver := algos.NewSolver(algos.Methods[0], squared, slope, nil)
	alphaMax, _ := solver.AlphaMax()
	result, err := solver.Solve(t.Context(), alphaMax/10, algos.Limits{Tolerance: 1e-12, MaxIterations: 100_000}, nil)
	must(t, err)
	if result.Stop != algos.Converged || slices.Max(result.Beta) == 0 {
		t.Fatalf("the fit stopped with %d at the gap %v", result.Stop, result.Gap)
	}
	return result.Beta
}

func TestANewStorageGivesTheSameFit(t *testing.T) {
	for _, shape := range [][2]int{{101, 400}, {1501, 20}} {
		packed, plain, y := genotypes(shape[0], shape[1])
		for _, prep := range []design.Preparation{{}, {Scaling: design.MaxAbs}} {
			near(t, "the fit", lastFit(t, packed, y, prep), lastFit(t, plain, y, prep), 1e-7)
			some := []int{7, 0, 3, 12}
			near(t, "the fit to some columns", lastFit(t, packed.Select(some), y, prep), lastFit(t, plain.Select(some), y, prep), 1e-7)
		}
		if packed.Bytes()*30 > plain.Bytes() {
			t.Errorf("the codes take %d bytes, and the numbers %d", packed.Bytes(), plain.Bytes())
		}
	}
}

func TestANewStorageServesADataSet(t *testing.T) {
	packed, plain, y := genotypes(101, 12)
	use := func(x design.Storage) (fingerprint string, eta []float64) {
		data := model.Data{Dataset: &dataset.Dataset{Rows: &dataset.Rows{X: x, Response: dataset.Response{Y: y}}}, Loss: loss.Squared}
		if data.MatrixBytes() != float64(x.Bytes()) {
			t.Errorf("the data set counts %v bytes, and its storage %d", data.MatrixBytes(), x.Bytes())
		}
		fingerprint, err := data.Fingerprint()
		must(t, err)
		linear := model.Linear{Loss: loss.Squared, Intercepts: []float64{1}, Terms: []model.Term{{Feature: 3, Coefficient: 2}, {Feature: 7, Coefficient: -0.5}}}
		var predictions model.Predictions
		linear.Predict(&predictions, x, nil)
		return fingerprint, predictions.Eta[0]
	}
	got, gotEta := use(packed)
	want, wantEta := use(plain)
	if got != want || !slices.Equal(gotEta, wantEta) {
		t.Errorf("the codes have the fingerprint %s and predict %v; the numbers, %s and %v", got, gotEta, want, wantEta)
	}
}
