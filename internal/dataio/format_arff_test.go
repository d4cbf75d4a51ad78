package dataio

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"owlreg/internal/dataio/format"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// arffOf makes a file whose first attribute, a, has the given type, and whose second is a numeric y.
func arffOf(kind, rows string) string {
	return "@relation r\n@attribute a " + kind + "\n@attribute y numeric\n@data\n" + rows
}

var arffCases = []loadCase{
	{name: "numbers", content: arffOf("real", "1,2\n3,4\n"), want: "a[1 3] -> y[2 4]"},
	{name: "numbers as categories", content: arffOf("{3,1,2}", "1,2\n3,4\n?,5\n"), want: "a=(missing)[0 0 1] a=1[1 0 0] a=3[0 1 0] -> y[2 4 5]"},
	{name: "numbers as classes", content: arffOf("{0,1}", "1,2\n0,4\n"), opts: Options{Target: "a"}, want: "y[2 4] -> a[1 0] of [0 1]"},
	{name: "a declared NA", content: arffOf("{EU,NA}", "NA,1\nEU,2\n?,3\n"), says: `"'NA'" in "a"`, want: "a=(missing)[0 0 1] a='NA'[1 0 0] a=EU[0 1 0] -> y[1 2 3]"},
	{name: "a declared ?", content: arffOf("{'?',T}", "'?',1\nT,2\n?,3\n"), says: `"'?'" in "a"`, want: "a=(missing)[0 0 1] a='?'[1 0 0] a=T[0 1 0] -> y[1 2 3]"},
	{name: "a declared class null", content: arffOf("{None,null}", "null,1\nNone,2\n"), opts: Options{Target: "a"}, want: "y[1 2] -> a[0 1] of ['null' None]"},
	{name: "a declared NA that is missing", content: arffOf("{EU,NA}", "NA,1\nEU,2\n?,3\n"), opts: Options{NA: []string{"NA"}}, want: "a=EU[0 1 0] -> y[1 2 3]"},
	{name: "equal numbers", content: arffOf("{1.1,1.10}", "1.1,1\n1.10,2\n"), says: "quotes in their names", want: "a='1.10'[0 1] -> y[1 2]"},
	{name: "case", content: arffOf("{u,U,v}", "u,1\nU,2\nv,3\n"), want: "a=U[0 1 0] a=u[1 0 0] a=v[0 0 1] -> y[1 2 3]"},
	{name: "exact case", content: arffOf("{u,U}", "u,1\nU,2\n"), opts: Options{ExactLevels: true}, want: "a=u[1 0] -> y[1 2]"},
	{name: "inner spaces", content: arffOf("{'u v','u  v',w}", "'u v',1\n'u  v',2\nw,3\n"), says: `warning: stdin:2: column "a" declares "u v" and "u  v"`, want: "a=w[0 0 1] -> y[1 2 3]"},
	{name: "a date of digits", content: arffOf("date yyyy", "2020,1\n2023,2\n"), want: `error: column "a" is declared a date`},
	{name: "--na", content: arffOf("real", "1,2\n-9,3\n3,4\n"), opts: Options{NA: []string{"-9"}, Missing: dataset.MissingDrop}, want: "a[1 3] -> y[2 4]"},
	{name: "weights", content: arffOf("real", "1,2,{0.5}\n3,4\n"), opts: Options{RowWeights: "instance-weight"}, want: "a[1 3] -> y[2 4] weights[0.5 1]"},
	{name: "dropped weights", content: arffOf("real", "1,2,{0.5}\n3,4\n"), opts: Options{Drop: []string{"instance-weight"}}, want: "a[1 3] -> y[2 4]"},
	{name: "unused weights", content: arffOf("real", "1,2\n3,4,{2}\n"), want: "usage: stdin:6: the row has a weight in braces; use these weights with --row-weights instance-weight"},
	{name: "weights in a sheet", content: "x\n5\n6\n", response: arffOf("real", "1,2\n3,4,{2}\n"), opts: Options{Target: "y"}, says: "warning: ", want: "x[5 6] -> y[2 4]"},
	{name: "undeclared", content: arffOf("{u,v}", "u,2\nw,4\n"), want: `error: stdin:6: column 1 ("a"): "w" is not among the values that line 2 declares ("u", "v")`},
	{name: "only words", content: arffOf("real", "u,2\nv,4\n"), want: `error: stdin:5: column 1 ("a"): "u" is not a number, and line 2 declares the attribute numeric`},
	{name: "infinite", content: arffOf("real", "Infinity,2\n"), want: `error: "Infinity" is infinite`},
	{name: "no rows", content: arffOf("real", ""), want: "error: no rows of data"},
}

func TestARFF(t *testing.T) { runLoadCases(t, arffCases) }

func TestARFFAfterALongPreamble(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(strings.ReplaceAll(numbered("% Line {} of the story, 1:2\n", 30_000)+arffOf("real", "1,2\nx,4\n"), "\n", "\r\n")))
	must(t, err)
	must(t, w.Close())
	runLoadCases(t, []loadCase{
		{name: "lines count", content: packed.String(), want: "error: stdin:30006: column 1"},
		{name: "rows are read", content: packed.String(), opts: Options{NA: []string{"x"}, Missing: dataset.MissingMean}, want: "a[1 1] -> y[2 4]"},
	})
}

func TestARFFAsNewData(t *testing.T) {
	d := mustLoad(t, arffOf("{EU,NA,x}", "NA,1\nEU,2\nx,3\n"), Options{NA: []string{"x"}})
	var log recorder
	b, err := applyAll(t, arffOf("{NA,EU}", "EU,5,{3}\nx,6\nNA,7\n"), Options{}, d.Schema, true, &log)
	outcome{"a=(missing)[0 1 0] a='NA'[0 0 1] a=EU[1 0 0]", "warning: stdin:5: the rows have weights in braces"}.check(t, showColumns(b.X, d.Schema), err, &log)
}

func FuzzARFF(f *testing.F) {
	for _, c := range arffCases {
		f.Add(c.content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		checkReading(t, content, Options{Format: format.ARFF, Missing: dataset.MissingMean})
	})
}

func TestSparseARFF(t *testing.T) {
	runLoadCases(t, []loadCase{
		{name: "omitted numbers", content: arffOf("real", "{0 1}\n{1 2}\n{}\n"), want: "a[1 0 0] -> y[0 2 0]"},
		{name: "omitted levels", content: arffOf("{v,u}", "{0 u,1 1}\n{1 2}\n"), want: "a=v[0 1] -> y[1 2]"},
		{name: "missing", content: arffOf("real", "{0 4}\n{0 ?,1 2}\n{}\n"), opts: Options{Missing: dataset.MissingMean}, want: "a[4 2 0] -> y[0 2 0]"},
		{name: "a dropped row", content: arffOf("real", "{0 4,1 ?}\n{1 2}\n{0 3}\n"), want: "a[0 3] -> y[2 0]"},
		{name: "weights", content: arffOf("real", "{0 1},{0}\n{1 2}\n"), opts: Options{RowWeights: "instance-weight"}, want: "a[1 0] -> y[0 2] weights[0 1]"},
	})
}

func TestSparseARFFStaysSparse(t *testing.T) {
	content := arffOf("real", "{0 5}\n"+numbered("{1 {}}\n", 50_000)+"{0 7}\n")
	d := mustLoad(t, content, Options{})
	b, err := applyAll(t, content, Options{}, d.Schema, true, wording.Silent{})
	must(t, err)
	if a := matrix(d.X).Columns[0]; len(a.Values) != 2 || a.Index[1] != 50_001 {
		t.Errorf("the column holds %d values, want 2", len(a.Values))
	}
	if showColumns(b.X, d.Schema) != showColumns(d.X, d.Schema) {
		t.Error("as new data, the column differs")
	}
}
