package dataio

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/wording"
)

// applyAll joins the batches of a file into one.
func applyAll(t testing.TB, content string, opts Options, schema dataset.Schema, withResponse bool, log wording.Logger) (dataset.Batch, error) {
	t.Helper()
	all, need := dataset.Batch{Rows: dataset.Rows{X: &design.Matrix{Columns: make([]design.Column, schema.Len())}}}, roles.FeaturesOnly
	if withResponse {
		need = roles.WithResponse
	}
	for b, err := range Batches(t.Context(), piped(content), opts, schema, need, log) {
		if err != nil {
			return all, err
		}
		if len(matrix(b.X).Columns) != schema.Len() {
			t.Fatalf("a batch has %d columns, want %d", len(matrix(b.X).Columns), schema.Len())
		}
		for j, c := range matrix(b.X).Columns {
			matrix(all.X).Columns[j].Values = append(matrix(all.X).Columns[j].Values, c.AppendRows(nil, 0, matrix(b.X).Rows)...)
		}
		if b.Incomplete == nil {
			b.Incomplete = make([]bool, matrix(b.X).Rows)
		}
		matrix(all.X).Rows += matrix(b.X).Rows
		all.Y, all.Incomplete = append(all.Y, b.Y...), append(all.Incomplete, b.Incomplete...)
		all.Offset, all.Weights = append(all.Offset, b.Offset...), append(all.Weights, b.Weights...)
		all.Labels, all.LabelName = append(all.Labels, b.Labels...), b.LabelName
	}
	return all, nil
}

func showBatch(b dataset.Batch, schema dataset.Schema) string {
	text := showColumns(b.X, schema)
	if b.Y != nil {
		text += fmt.Sprint(" -> ", b.Y)
	}
	text += showWeightsAndOffset(b.Weights, b.Offset)
	if b.Labels != nil {
		text += fmt.Sprint(" ", b.LabelName, b.Labels)
	}
	if slices.Contains(b.Incomplete, true) {
		text += fmt.Sprint(" incomplete", b.Incomplete)
	}
	return text
}

func TestApply(t *testing.T) {
	const table = "a,c,y\n1,u,10\n3,v,20\n-9,w,30\n"
	named := mustLoad(t, table, Options{NA: []string{"-9"}, Missing: dataset.MissingMean}).Schema
	strict := mustLoad(t, clean, Options{}).Schema
	classes := mustLoad(t, "a,y\n1,no\n2,yes\n", Options{}).Schema
	positional := mustLoad(t, cleanRows, Options{Target: "x1"}).Schema
	indexed := mustLoad(t, "1 1:1 3:1\n2 2:1\n", Options{}).Schema
	fromZero := mustLoad(t, "1 0:1 1:1\n", Options{}).Schema
	separate := mustLoad(t, "1,2\n", Options{SampleSheets: []string{writeFile(t, "y", "5\n")}}).Schema
	codes := mustLoad(t, "1,7\n2,8\n", Options{Categorical: []string{"x1", "x2"}}).Schema
	numbers := mustLoad(t, "y,900,902,904\n1,.1,.2,.3\n", Options{Target: "y"}).Schema
	indexedClasses := indexed.Restrict(nil)
	indexedClasses.Classes = []string{"-1", "1"}
	cases := mustLoad(t, "a,A,y\n1,2,3\n", Options{}).Schema

	for _, c := range []struct {
		name     string
		schema   dataset.Schema
		content  string
		opts     Options
		score    bool
		response string
		want     string
		says     string
	}{
		{name: "by name", schema: named, content: "extra; C ;A\nx;V;1,5\n7;u;2\n", want: "a[1.5 2] c=u[0 1] c=v[1 0] c=w[0 0]", says: `"A" as "a"`},
		{name: "only the columns used", schema: named.Restrict([]int{2}), content: "c\nv\nu\n", want: "c=v[1 0]"},
		{name: "no columns used", schema: named.Restrict(nil), content: "id,q\nr1,1\nr2,2\n", want: " id[r1 r2]"},
		{name: "labels", schema: strict, content: ",a,b\nr,1,2\nr,3,4\n", want: "a[1 3] b[2 4] row[r r]"},
		{name: "unseen level", schema: named, content: "a,c\n1,u\n1,z\n1,\n1,u\n", want: "a[1 1 1 1] c=u[1 0 0 1] c=v[0 0 0 0] c=w[0 0 0 0]", says: `warning: stdin:3: column 2 ("c"): there are levels that the training data lacked, such as "z", "(missing)"; the column's indicators are 0 in 2 rows`},
		{name: "training mean and spellings", schema: named.Restrict([]int{0}), content: "a,q\n-9.0,1\n,1\n50,1\n", want: "a[2 2 50]"},
		{name: "spellings overridden", schema: named.Restrict([]int{0}), content: "a\n-9\nx\n", opts: Options{NA: []string{"x"}}, want: "a[-9 2]"},
		{name: "policy overridden", schema: strict, content: "a,b\n1,NA\n2,3\n", opts: Options{Missing: dataset.MissingDrop}, want: "a[1 2] b[0 3] incomplete[true false]"},
		{name: "missing is an error", schema: strict, content: "a,b\n1,2\n1,NA\nNA,3\n", want: `error: stdin:3: column 2 ("b"): the value is missing`},
		{name: "stray word", schema: strict, content: "a,b\n1,2\n3,x\n", want: `error: stdin:3: column 2 ("b"): "x" is not a number`},
		{name: "words alone", schema: strict, content: "a,b\np,q\n", want: `error: "p" is not a number`},
		{name: "absent column", schema: strict, content: "a,bb\n1,2\n", want: `error: the model needs 1 column that the file lacks: "b"`},
		{name: "one column for two", schema: cases, content: "a,q\n1,2\n", want: `error: would serve as both the feature "a" and the feature "A"`},
		{name: "names that are numbers", schema: numbers, content: "904,900,902\n1,2,3\n", want: "900[2] 902[3] 904[1]"},
		{name: "empty row", schema: strict, content: "a,b\n1,2\n,\n3,4\n", want: "a[1 0 3] b[2 0 4] incomplete[false true false]", says: "stdin:3: lines with no values are no samples"},
		{name: "no rows", schema: strict, content: "a,b\n", want: "error: no rows of data"},

		{name: "response", schema: strict, content: "a,b,y\n1,2,3\n4,NA,NA\n", score: true, want: "a[1 4] b[2 0] -> [3 0] incomplete[false true]"},
		{name: "response renamed", schema: strict, content: "z,a,b\n3,1,2\n", opts: Options{Target: "z"}, score: true, want: "a[1] b[2] -> [3]"},
		{name: "response absent", schema: strict, content: "a,b\n1,2\n", score: true, want: "error: there is no column \"y\""},
		{name: "classes", schema: classes, content: "a,y\n1,YES\n2,no\n3,\n", score: true, want: "a[1 2 3] -> [1 0 0] incomplete[false false true]"},
		{name: "unknown class", schema: classes, content: "a,y\n1,maybe\n", score: true, want: `error: stdin:2: column 2 ("y"): "maybe" is not one of the model's classes`},
		{name: "response file", schema: classes, content: "a\n1\n2\n", score: true, response: "y\nyes\nno\n", want: "a[1 2] -> [1 0]"},
		{name: "response file of classes with no name", schema: classes, content: "a\n1\n2\n", score: true, response: "yes\nno\n", want: `error: there is no column "y", the model's response`},
		{name: "response file too short", schema: strict, content: "a,b\n1,2\n3,4\n", score: true, response: "5\n", want: "error: the response has 1 value and stdin has 2 rows"},
		{name: "response file of words", schema: strict, content: "a,b\n1,2\n", score: true, response: "y\nu\n", want: "error: is not a number"},
		{name: "response file needed", schema: separate, content: "1,2\n", score: true, want: "usage: --response"},

		{name: "by position", schema: positional, content: "1,2,3\n", score: true, want: "x2[2] x3[3] -> [1]"},
		{name: "by position, no response", schema: positional, content: "2,3\n", want: "x2[2] x3[3]", says: "taking it to lack the response x1"},
		{name: "by position, response needed", schema: positional, content: "2,3\n", score: true, want: "error: seems to lack the response"},
		{name: "by position, empty last field", schema: positional, content: "1,2,\n", want: "error: the rows end in an empty field"},
		{name: "by position, too wide", schema: positional, content: "1,2,3,4\n", want: "error: needs the training file's 3, or 2 without the response"},
		{name: "by position, response apart", schema: separate, content: "1\n", want: "error: needs the training file's 2"},
		{name: "by position, ordered first row", schema: separate, content: "2019,2020\n1,2\n2,1\n1,1\n2,2\n", want: "x1[2019 1 2 1 2] x2[2020 2 1 1 2]"},
		{name: "by position, with a header", schema: positional, content: clean, want: "error: --skip 1"},
		{name: "names needed", schema: strict, content: cleanRows, want: "error: this file has no header"},
		{name: "array", schema: codes, content: npyFile("<f8", false, "(2, 2)", 2, 7, 1, 8), score: true, want: "x1=2[1 0] -> [0 1]"},
		{name: "sparse matrix", schema: positional, content: coordinates + "2 3 2\n1 1 4\n2 3 5\n", score: true, want: "x2[0 0] x3[0 5] -> [4 0]"},

		{name: "narrower", schema: indexed, content: "5 1:2\n6\n", score: true, want: "1[2 0] 2[0 0] 3[0 0] -> [5 6]"},
		{name: "wider", schema: indexed.Restrict([]int{0, 2}), content: "3:2 2:8 9:1\n", want: "1[0] 3[2]", says: "ignored the indices above 3"},
		{name: "labels as classes", schema: indexedClasses, content: "+1 1:1\n-1.0 1:1\n", score: true, want: " -> [1 0]"},
		{name: "label of no class", schema: indexedClasses, content: "1 1:1\n0 1:1\n", score: true, want: `error: stdin:2: "0" is not one of`},
		{name: "labels alone", schema: indexed.Restrict([]int{0}), content: "1\n2\n", want: "1[0 0]"},
		{name: "counted from 0", schema: indexed.Restrict([]int{0}), content: "1 0:1 1:2\n", want: "error: index 0 occurs here"},
		{name: "counted from 1", schema: fromZero, content: "1 1:1 2:2\n", want: "error: the indices run from 1 to 2"},
		{name: "table for indices", schema: indexed, content: "3,label,2,1\n7,0,8,9\n", want: "1[9] 2[8] 3[7]"},
		{name: "other table for indices", schema: indexed, content: cleanRows, want: "error: give new data in LIBSVM format"},
		{name: "indices for a table", schema: positional, content: "1 2:1\n", want: "error: this is a LIBSVM file"},
		{name: "no means for sparse data", schema: indexed, content: "1 2:1\n", opts: Options{Missing: dataset.MissingMean}, want: "usage: --missing mean needs"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.response != "" {
				c.opts.SampleSheets = []string{writeFile(t, "response", c.response)}
			}
			var log recorder
			batch, err := applyAll(t, c.content, c.opts, c.schema, c.score, &log)
			outcome{c.want, c.says}.check(t, showBatch(batch, c.schema), err, &log)
		})
	}
}

func TestBatchesStreamAndCanBeLeft(t *testing.T) {
	schema := mustLoad(t, clean, Options{}).Schema
	src := Source{Path: "-", Stdin: &endless{head: "a,b\n", line: "1,2\n"}}
	rows := 0
	for b, err := range Batches(t.Context(), src, Options{}, schema, roles.FeaturesOnly, wording.Silent{}) {
		must(t, err)
		if rows += matrix(b.X).Rows; rows > 200_000 {
			return
		}
	}
	t.Errorf("an endless file ended after %d rows", rows)
}

func TestApplyWeightsAndOffset(t *testing.T) {
	plain := mustLoad(t, "a,c,y\n1,u,no\n2,v,yes\n", Options{}).Schema
	named := mustLoad(t, "a,o,y\n1,2,3\n", Options{Offset: "o", Missing: dataset.MissingMean}).Schema
	positional := mustLoad(t, "1,2,3,4\n", Options{Target: "x1", Offset: "x3"}).Schema
	weighted := mustLoad(t, "1,2,3,4\n", Options{Target: "x1", RowWeights: "x3"}).Schema
	headless := mustLoad(t, "1,no\n2,yes\n3,no\n", Options{}).Schema
	indexed := mustLoad(t, "1 1:1 2:2 3:3\n", Options{Offset: "2"}).Schema
	weights := func(name string) Options { return Options{RowWeights: name} }
	training := Options{Features: []string{"q"}, Drop: []string{"1"}, Categorical: []string{"1"}, Unpenalized: []string{"q"}, Fold: "q", RowGroup: "q"}

	for _, c := range []struct {
		name       string
		schema     dataset.Schema
		content    string
		opts       Options
		score      bool
		want, says string
	}{
		{name: "offset", schema: named, content: "o,a\n5,6\n", want: "a[6] offset[5]"},
		{name: "offset alone", schema: named.Restrict(nil), content: "o\n5\n", want: " offset[5]"},
		{name: "offset renamed", schema: named, content: "o,a,p\n5,6,7\n", opts: Options{Offset: "p"}, want: "a[6] offset[7]"},
		{name: "offset absent", schema: named, content: "a,y\n5,6\n", want: `error: there is no column "o", the model's offset`},
		{name: "offset unknown", schema: named, content: "a,o\n5,6\n", opts: Options{Offset: "p"}, want: `usage: --offset: stdin has no column "p"`},
		{name: "offset is a feature", schema: named, content: "a,o\n5,6\n", opts: Options{Offset: "a"}, want: `usage: is the model's feature "a"`},
		{name: "model has no offset", schema: plain, content: "a,c,o\n5,u,6\n", opts: Options{Offset: "o"}, want: "usage: fitted without an offset"},
		{name: "offset never imputed", schema: named, content: "a,o\n1,2\n3,NA\n", want: `error: stdin:3: column 2 ("o"): the offset is missing`},
		{name: "offset is a word", schema: named, content: "a,o\n1,2\n3,x\n", want: `error: stdin:3: column 2 ("o"): "x" is not a number`},
		{name: "dropped", schema: named, content: "a,o,w,y\n1,NA,1,1\n2,2,NA,2\n3,3,3,3\n", opts: Options{RowWeights: "w", Missing: dataset.MissingDrop}, score: true,
			want: "a[1 2 3] -> [1 2 3] weights[1 0 3] offset[0 2 3] incomplete[true true false]"},
		{name: "missing with the response", schema: named, content: "a,o,y\n1,NA,NA\n", score: true, want: "a[1] -> [0] offset[0] incomplete[true]"},

		{name: "weights are for scores only", schema: named, content: "a,o\n1,2\n", opts: weights("w"), want: "a[1] offset[2]"},
		{name: "weights are the offset", schema: named, content: "a,o,y\n1,2,3\n", opts: weights("o"), score: true, want: "a[1] -> [3] weights[2] offset[2]"},
		{name: "weights are a feature", schema: named, content: "a,o,y\n1,2,3\n", opts: weights("a"), score: true, want: "a[1] -> [3] weights[1] offset[2]"},
		{name: "weights are an imputed feature", schema: named, content: "a,o,y\nNA,2,3\n", opts: weights("a"), score: true, want: "error: the weight is missing"},
		{name: "weights are a category", schema: plain, content: "a,c,y\n1,u,no\n", opts: weights("c"), score: true, want: `usage: is the model's category "c"`},
		{name: "weights are the response", schema: named, content: "a,o,y\n1,2,3\n", opts: weights("y"), score: true, want: "usage: is the model's response"},
		{name: "weights absent", schema: named, content: "a,o,y\n1,2,3\n", opts: weights("w"), score: true, want: "usage: --row-weights: stdin has no column"},
		{name: "weight negative", schema: named, content: "a,o,y\n1,-2,3\n", opts: weights("o"), score: true, want: `error: stdin:2: column 2 ("o"): the weight -2 is negative`},
		{name: "weights all zero", schema: named, content: "a,o,y\n1,0,3\n1,1,NA\n", opts: weights("o"), score: true, want: "error: are 0 in every usable row"},

		{name: "by position", schema: positional, content: "1,2,3,4\n", opts: weights("x3"), score: true, want: "x2[2] x4[4] -> [1] weights[3] offset[3]"},
		{name: "by position, no response", schema: positional, content: "2,3,4\n", want: "error: no header to say which: the response x1, or a column of weights, offsets, folds or groups (x3)"},
		{name: "by position, no weights", schema: weighted, content: "2,3,4\n", want: "error: folds or groups (x3); give it all 4 columns"},
		{name: "by position, weights unknown", schema: weighted, content: "NA,2,NA,4\n", want: "x2[2] x4[4]"},
		{name: "by position, renamed", schema: positional.Restrict([]int{0}), content: "1,2,3,4\n", opts: Options{Offset: "x4"}, want: "x2[2] offset[4]"},
		{name: "by position, ambiguous", schema: mustLoad(t, "1,2,3,4\n", Options{Target: "x1"}).Schema, content: "2,3,4\n",
			opts: Options{RowWeights: "x3", SampleSheets: []string{writeFile(t, "y", "5\n")}}, score: true, want: "usage: --row-weights x3 could count"},
		{name: "by position, unknown class", schema: headless, content: "1,maybe\n2,no\n", score: true, want: `error: stdin:1: column 2 ("x2"): "maybe" is not one of the model's classes`},
		{name: "sparse matrix", schema: positional, content: coordinates + "2 4 2\n1 3 4\n2 4 5\n", opts: weights("x4"), score: true, want: "x2[0 0] x4[0 5] -> [0 0] weights[0 5] offset[4 0]"},

		{name: "indices", schema: indexed, content: "7 1:4 2:5\n8 9:2\n", opts: weights("9"), score: true, want: "1[4 0] 3[0 0] -> [7 8] weights[0 2] offset[5 0]"},
		{name: "index absent", schema: indexed, content: "7 1:4\n8 1:5\n", want: "error: the offset, index 2, is absent"},
		{name: "index of a feature", schema: indexed, content: "7 1:4\n", opts: Options{Offset: "3"}, want: `usage: is the model's feature "3"`},
		{name: "no index", schema: indexed, content: "7 1:4\n", opts: weights("w"), score: true, want: "usage: named by their indices"},
		{name: "negative at an index", schema: indexed, content: "7 2:4\n\n8 2:-1\n", opts: weights("2"), score: true, want: "error: stdin:3: index 2: the weight -1"},
		{name: "training options", schema: indexed, content: "7 1:4 2:5\n", opts: training, score: true, want: "1[4] 3[0] -> [7] offset[5]"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var log recorder
			batch, err := applyAll(t, c.content, c.opts, c.schema, c.score, &log)
			outcome{c.want, c.says}.check(t, showBatch(batch, c.schema), err, &log)
		})
	}
}

func TestApplyKeepsSparseColumnsSparse(t *testing.T) {
	for content, opts := range map[string]Options{
		"1 1:1 3:2\n2 2:1\n3 3:1\n4\n":                  {RowWeights: "3"},
		coordinates + "4 4 3\n1 1 1\n2 2 1\n3 3 1\n":    {RowWeights: "x3", Target: "x4"},
		"c,y,w\n" + strings.Repeat("u,1,1\nv,2,1\n", 2): {RowWeights: "w"},
	} {
		d := mustLoad(t, content, opts)
		for b, err := range Batches(t.Context(), piped(content), opts, d.Schema, roles.WithResponse, wording.Silent{}) {
			must(t, err)
			if got, want := showColumns(b.X, d.Schema), showColumns(d.X, d.Schema); got != want || b.X.Entries() != 2 {
				t.Errorf("got %s in %d entries, want %s in 2", got, b.X.Entries(), want)
			}
		}
	}
}

func TestRepeatedNamesInNewData(t *testing.T) {
	sheet := Options{SampleSheets: writeSheets(t, "id,y\nu,1\nv,2\n")}
	inRows := mustLoad(t, "gene,u,v\ng,1,2\nb,7,7\ng,3,4\n", sheet).Schema
	inColumns := mustLoad(t, "g,b,g,y\n1,7,3,1\n2,7,4,2\n", Options{}).Schema
	once := mustLoad(t, "gene,u,v\ng,1,2\n", sheet).Schema
	logged := Options{SampleSheets: sheet.SampleSheets, Transform: dataset.LogCPM}
	counted := mustLoad(t, "gene,u,v\ng,1,2\nb,7,7\ng,3,4\n", logged)
	counts := counted.Schema
	first := func(s dataset.Schema) dataset.Schema { return s.Restrict([]int{0}) }
	const both = "g[1 2] b[7 7] g.2[3 4]"
	for _, c := range []struct {
		name          string
		schema        dataset.Schema
		content, want string
		says          string
	}{
		{"the training rows", inRows, "gene,u,v\ng,1,2\nb,7,7\ng,3,4\n", both, ""},
		{"the training rows, sorted", inRows, "gene,u,v\nb,7,7\ng,3,4\ng,1,2\n", both, ""},
		{"new samples", inRows, "gene,p,q\ng,5,6\nb,7,7\ng,8,9\n", "error: nothing shows which is which", ""},
		{"new samples, renamed", inRows, "gene,p,q\ng.2,8,9\nb,7,7\ng,5,6\n", "g[5 6] b[7 7] g.2[8 9]", ""},
		{"new samples, alike", inRows, "gene,p,q\ng,0,0\nb,7,7\ng,0,0\n", "g[0 0] b[7 7] g.2[0 0]", ""},
		{"fewer rows", first(inRows), "gene,u,v\ng,3,4\nb,7,7\n", "error: this one has it 1 time", ""},
		{"more rows", first(inRows), "gene,p,q\ng,1,3\ng,3,4\ng,5,6\n", "error: this one has it 3 times", ""},
		{"as R renames them", first(mustLoad(t, "gene,u,v\ng,1,2\ng,7,7\ng,3,4\n", sheet).Schema), "gene,p,q\ng,1,3\ng.1,3,4\ng.2,5,6\n", "error: this one has it 1 time", ""},
		{"repeats that are not used", inRows.Restrict([]int{1}), "gene,p,q\ng,5,6\nb,7,7\ng,8,9\n", "b[7 7]", ""},
		{"counts, sorted", first(counts), "gene,u,v\nb,7,7\ng,3,4\ng,1,2\n", showColumns(design.NewMatrix(2, matrix(counted.X).Columns[:1]), counts), ""},
		{"a further count", counts.Restrict([]int{1}), "gene,p,q\ng,1,2\nb,7,7\ng,3,4\ng,5,6\n", "error: 3 times", ""},
		{"repeated only now", once, "gene,p,q\ng,5,6\ng,8,9\n", "error: cannot tell which is its own", ""},
		{"the same columns", inColumns, "g,b,g\n1,7,3\n2,7,4\n", both, ""},
		{"columns in another order", inColumns, "b,g,g\n7,3,1\n7,4,2\n", both, ""},
		{"new rows", inColumns, "g,b,g\n5,7,8\n6,7,9\n", "error: nothing shows which is which", ""},
		{"fewer columns", first(inColumns), "b,g\n7,3\n7,4\n", "error: this one has it 1 time", ""},
		{"a model of version 1", dataset.Schema{Target: "y", Layout: dataset.Named, Features: []dataset.Feature{{Column: "g.2"}}}, "g,b,g.2\n1,7,3\n2,7,4\n", "g.2[3 4]", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			var log recorder
			got := ""
			b, err := applyAll(t, c.content, Options{}, c.schema, false, &log)
			if err == nil {
				got = showColumns(b.X, c.schema)
			}
			outcome{c.want, c.says}.check(t, got, err, &log)
		})
	}
}

func TestACovariateRepeatedInANewSheet(t *testing.T) {
	const data = "sample,a\nu,1\nv,2\n"
	schema := mustLoad(t, data, Options{SampleSheets: writeSheets(t, "id,y,age\nu,1,60\nv,2,70\n"), Covariates: []string{"age"}}).Schema
	_, err := applyAll(t, data, Options{SampleSheets: writeSheets(t, "id,age,age\nu,6,60\nv,7,70\n")}, schema, false, wording.Silent{})
	outcome{want: `error: s1: the file has the name "age" 2 times`}.check(t, "", err, new(recorder))
}
