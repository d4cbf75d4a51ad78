package dataio

import (
	"fmt"
	"slices"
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
		{name: "unseen level", schema: named, content: "a,c\n1,u\n1,z\n1,\n", want: "a[1 1 1] c=u[1 0 0] c=v[0 0 0] c=w[0 0 0]", says: `warning: stdin:3: column 2 ("c"): there are levels that the training data lacked, such as "z", "(missing)"; the column's indicators are 0 in 2 rows`},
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
		{name: "counted from 0", schema: indexed.Restrict([]int{0}), content: "1 0:1 1:2\n", want: "1[2]", says: "warning: stdin: index 0 occurs here"},
		{name: "counted from 1", schema: fromZero, content: "1 1:1 2:2\n", want: "0[0] 1[1]", says: "warning: stdin: the indices run from 1 to 2"},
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
