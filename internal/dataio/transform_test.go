package dataio

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/wording"
)

// byDefinition transforms one sample's counts by the formulas of the manual.
func byDefinition(t dataset.Transform, counts []float64) (values []float64) {
	total, meanLog := 0.0, 0.0
	for _, x := range counts {
		total, meanLog = total+x, meanLog+math.Log(x+0.5)/float64(len(counts))
	}
	for _, x := range counts {
		values = append(values, map[dataset.Transform]float64{dataset.Log1p: math.Log(1 + x), dataset.LogCPM: math.Log2((x + 0.5) / (total + 1) * 1e6), dataset.CLR: math.Log(x+0.5) - meanLog}[t])
	}
	return values
}

func TestTransformsFollowTheirDefinitions(t *testing.T) {
	counts, ages := [][]float64{{0, 10, 3}, {250, 0, 0}, {0, 0, 0}, {0, 7.5, 1e6}}, []float64{-1, 2, 3, 4}
	sheet := writeFile(t, "sheet", "y,age\n1,-1\n2,2\n3,3\n4,4\n")
	files := map[string]string{
		"table":  "a,b,c\n0,10,3\n250,0,0\n0,0,0\n0,7.5,1e6\n",
		"LIBSVM": "0 2:10 3:3\n0 1:250\n0\n0 2:7.5 3:1e6\n",
		"matrix": "%%MatrixMarket matrix coordinate real general\n4 3 5\n1 2 10\n1 3 3\n2 1 250\n4 2 7.5\n4 3 1e6\n",
	}
	for _, transform := range []dataset.Transform{dataset.Log1p, dataset.LogCPM, dataset.CLR} {
		for name, content := range files {
			check := func(x design.Storage, features ...int) {
				t.Helper()
				for i, row := range counts {
					want := append(byDefinition(transform, row), ages[i])
					for k, j := range features {
						if got := matrix(x).Columns[k].AppendRows(nil, i, i+1)[0]; !(math.Abs(got-want[j]) < 1e-12) {
							t.Errorf("%s of a %s: row %d, feature %d is %v, want %v", transform, name, i, j, got, want[j])
						}
					}
				}
			}
			opts := Options{Transform: transform, SampleSheets: []string{sheet}, Target: "y", Covariates: []string{"age"}, Accept: dataset.Accepted{dataset.CheckNoCounts}}
			d := mustLoad(t, content, opts)
			check(d.X, 0, 1, 2, 3)
			checkStreaming(t, content, opts)
			if sparse := !matrix(d.X).Columns[0].Dense(); sparse != (transform == dataset.Log1p && name != "table") {
				t.Errorf("%s of a %s: sparse is %v", transform, name, sparse)
			}
			// A model that keeps one count still needs the others.
			schema := d.Schema.Restrict([]int{1, 3})
			must(t, schema.Validate())
			b, err := applyAll(t, content, Options{SampleSheets: []string{sheet}}, schema, false, wording.Silent{})
			must(t, err)
			check(b.X, 1, 3)
		}
	}
}

func TestTransformsOfOddCounts(t *testing.T) {
	clr := Options{Transform: dataset.CLR}
	runLoadCases(t, []loadCase{
		{name: "negative", content: "a,b,y\n1,2,-3\n4,-5,6\n", opts: clr, want: `error: stdin:3: column 2 ("b"): -5 is negative, and --transform clr is for counts`},
		{name: "negative and sparse", content: "1 1:1\n1 2:-1\n", opts: Options{Transform: dataset.Log1p}, want: "error: stdin:2: index 2: -1 is negative"},
		{name: "vast", content: "a,b,y\n1e308,1e308,3\n", opts: clr, want: "error: is too large"},
		{name: "other columns", content: "a,c,age,w,y\n1,u,-3,2,-4\n1,v,5,3,6\n", opts: Options{Transform: dataset.CLR, Covariates: []string{"age"}, RowWeights: "w"},
			want: "a[0 0] c=v[0 1] age[-3 5] -> y[-4 6] weights[2 3]"},
		{name: "missing", content: "a,b,y\n1,NA,3\n4,4,6\n", opts: Options{Transform: dataset.CLR, Missing: dataset.MissingMean}, want: "a[0 0] b[0 0] -> y[3 6]"},
	})
	schema := mustLoad(t, "a,b,y\n1,2,3\n", clr).Schema.Restrict([]int{0})
	for content, want := range map[string]string{
		"a\n1\n":      "(its transform, clr, uses all 2 counts of the training data): \"b\"",
		"a,b\n1,NA\n": `column 2 ("b"): the value is missing`,
		"a,b\n1,-2\n": "-2 is negative",
	} {
		if _, err := applyAll(t, content, Options{}, schema, false, wording.Silent{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}
