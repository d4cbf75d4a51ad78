package dataio

import (
	"slices"
	"strings"
	"testing"

	"owlreg/internal/dataio/study"
	"owlreg/internal/dataset"
)

var columnCases = []loadCase{
	{name: "target in any case", content: clean, opts: Options{Target: " A "}, want: "b[-2 4 0.5] y[10 20 30] -> a[1.5 2.25 3]"},
	{name: "exact case wins", content: "a,A\n1,2\n", opts: Options{Target: "a"}, want: "A[2] -> a[1]"},
	{name: "ambiguous case", content: "ab,AB\n1,2\n", opts: Options{Target: "Ab"}, want: `usage: "Ab" could be column 1 ("ab"), 2 ("AB")`},
	{name: "repeated target", content: "y,a,y\n1,2,3\n", opts: Options{Target: "y"}, want: "usage: could be column 1"},
	{name: "suggestion", content: "height,weight,y\n1,2,3\n", opts: Options{Target: "wieght"}, want: `usage: did you mean "weight"?`},
	{name: "no suggestion", content: clean, opts: Options{Drop: []string{"zzz"}}, want: `usage: its columns are "a", "b", "y"`},
	{name: "glob", content: "g/1,g/2,h,y\n1,2,3,4\n", opts: Options{Features: []string{"G*"}}, want: "g/1[1] g/2[2] -> y[4]"},
	{name: "name that looks like a glob", content: "m[1],m1,y\n1,2,3\n", opts: Options{Drop: []string{"m[1]"}}, want: "m1[2] -> y[3]"},
	{name: "glob without a match", content: clean, opts: Options{Drop: []string{"q*"}}, want: `usage: --drop: stdin has no column "q*"`},
	{name: "drop takes every repeat", content: "a,a,b,y\n1,2,3,4\n", opts: Options{Drop: []string{"a"}}, want: "b[3] -> y[4]"},
	{name: "dropped cells are not read", content: "a,b,y\n1,2,3\n4,x,6\n", opts: Options{Drop: []string{"b"}}, want: "a[1 4] -> y[3 6]"},
	{name: "default target is not dropped", content: clean, opts: Options{Drop: []string{"y"}}, want: "a[1.5 2.25 3] -> b[-2 4 0.5]", says: `the response is "b"`},
	{name: "default target as a feature", content: clean, opts: Options{Features: []string{"a", "y"}}, want: "usage: name the response with --target"},
	{name: "nothing left", content: clean, opts: Options{Drop: []string{"a", "b"}}, want: "usage: leave no feature"},

	{name: "unnamed labels", content: ",a,y\nr,1,2\n7,3,4\n", want: "a[1 3] -> y[2 4]"},
	{name: "id labels", content: "ID,a,y\n1,1,2\n2,3,4\n", want: "a[1 3] -> y[2 4]", says: `"ID" holds row labels`},
	{name: "labels after an empty column", content: ",id,a,y\n,1,1,2\n,2,3,4\n", want: "a[1 3] -> y[2 4]"},
	{name: "unordered labels", content: "id,a,y\nq,1,2\np,3,4\n", want: "a[1 3] -> y[2 4]"},
	{name: "repeated id", content: "id,y\n1,2\n1,4\n", want: "id[1 1] -> y[2 4]"},
	{name: "repeated text id", content: "id,a,y\nu,1,2\nv,0,3\nu,1,4\n", want: "a[1 0 1] -> y[2 3 4]", says: "identifies subjects"},
	{name: "id asked for", content: "id,y\n1,2\n2,4\n", opts: Options{Features: []string{"id"}}, want: "id[1 2] -> y[2 4]"},
	{name: "totals", content: "id,a,y\n1,1,2\n2,3,4\nTotal,4,6\n", want: "a[1 3] -> y[2 4]", says: `left out 1 row called "Total"`},
	{name: "totals with no label", content: "a,y\n1,2\n3,4\n5,6\n9,12\n", want: "error: stdin:5: the last row holds the sums"},

	{name: "two levels", content: "c,y\nPresent,1\nAbsent,2\n", want: "c=Present[1 0] -> y[1 2]"},
	{name: "three levels", content: "c,y\nb,1\nC,2\na,3\n", want: "c=a[0 0 1] c=b[1 0 0] c=C[0 1 0] -> y[1 2 3]"},
	{name: "truth values", content: "c,y\nTRUE,1\nfalse,2\n", want: "c=TRUE[1 0] -> y[1 2]"},
	{name: "merged levels", content: "c,y\nRED,1\n red ,2\nred,3\nblue,4\n", want: "c=red[1 1 1 0] -> y[1 2 3 4]", says: `reading "RED" as "red"`},
	{name: "near levels", content: "c,y\nno,1\nno.,2\n", want: `error: "no." would be a level apart from "no"`},
	{name: "missing level", content: "c,y\nu,1\n,2\nv,3\nNA,4\n", want: "c=(missing)[0 1 0 1] c=u[1 0 0 0] c=v[0 0 1 0] -> y[1 2 3 4]"},
	{name: "level of a dropped row", content: "c,y\nu,1\nv,2\nw,NA\n", want: "c=v[0 1] -> y[1 2]"},
	{name: "numeric levels", content: "c,y\n10,1\n9,2\n9.0,3\n3+,4\n", opts: Options{Categorical: []string{"c"}}, want: "c=9[0 1 1 0] c=10[1 0 0 0] c=3+[0 0 0 1] -> y[1 2 3 4]"},
	{name: "long numeric levels", content: "c,y\n90071992547409931,1\n90071992547409932,2\n", opts: Options{Categorical: []string{"*"}}, want: "c=90071992547409932[0 1] -> y[1 2]"},
	{name: "stray word", content: clean + "4,n.d.,5\n", want: `error: stdin:5: column 2 ("b"): "n.d." is not a number`},
	{name: "earliest stray word", content: clean + "4,p,5\nq,4,5\n", want: `error: stdin:5: column 2`},
	{name: "mostly stray words", content: "a,y\n-,1\n-,2\n7,3\n", want: "error: --na -; if all are categories, use --categorical a"},
	{name: "dates", content: "when,y\n2020-01-02,1\n2020-01-02,2\n", want: "error: dates or times, such as \"2020-01-02\"; leave it out with --drop when"},
	{name: "dates as levels", content: "d,y\n1/2/20,1\n1/3/20,2\n", opts: Options{Categorical: []string{"d"}}, want: "d=1/3/20[0 1] -> y[1 2]"},
	{name: "identifiers", content: "a,full name,y\n" + numbered("1,p{},1\n", 30), want: "error: 30 distinct values in 30; leave it out with --drop 'full name'"},
	{name: "too many levels", content: "c,y\n" + strings.Repeat(numbered("p{},1\n", 1500), 3), want: "error: over 1000 distinct values"},

	{name: "text response", content: "a,y\n1,yes\n2,No\n3,YES\n4,?\n", want: "a[1 2 3] -> y[1 0 1] of [No yes]"},
	{name: "numeric classes", content: "a,y\n1,10\n2,9\n", opts: Options{Categorical: []string{"y"}}, want: "a[1 2] -> y[1 0] of [9 10]"},
	{name: "one class", content: "a,y\n1,u\n2,u\n", want: `error: is "u" in every row`},
	{name: "no response", content: "a,y\n1,\n2,\n", want: `error: the response "y" has no values`},
}

const gaps = "a,b,y\n1,NA,1\n,2,2\n3,4,3\n5,#N/A,4\n9,9,null\n"

var missingCases = []loadCase{
	{name: "error", content: gaps, want: `error: stdin:2: column 2 ("b"): the value is missing. 3 of 4 rows lack values, in "b" (2), "a" (1); leave the rows out with --missing drop`},
	{name: "drop", content: gaps, opts: Options{Missing: dataset.MissingDrop}, want: "a[3] b[4] -> y[3]", says: "left out 3 of 4 rows"},
	{name: "mean", content: gaps, opts: Options{Missing: dataset.MissingMean}, want: "a[1 3 3 5] b[3 2 4 3] -> y[1 2 3 4]", says: "left out 1 of 5 rows, which have no value for the response"},
	{name: "only where the response is too", content: "a,y\n1,2\nNaN,n/a\n", want: "a[1] -> y[2]"},
	{name: "every row", content: "a,b,y\n1,,1\n,2,2\n", opts: Options{Missing: dataset.MissingDrop}, want: "error: every row lacks a value"},
	{name: "by value", content: "a;y\n-200,0;1\n1,5;2\n-200;3\n", opts: Options{Missing: dataset.MissingDrop, NA: []string{"-200"}}, want: "a[1.5] -> y[2]"},
	{name: "a list", content: "a,y\n98,1\n1,2\n99,3\nN.D.,4\n", opts: Options{Missing: dataset.MissingDrop, NA: []string{"98,99", "n.d."}}, want: "a[1] -> y[2]"},
	{name: "a decimal comma is no list", content: "a;y\n-9,0;1\n0;2,5\n", opts: Options{Missing: dataset.MissingDrop, NA: []string{"-9,0"}}, want: "a[0] -> y[2.5]"},
}

var libsvmCases = []loadCase{
	{name: "from 1", content: "+1 1:2 3:4\n-1 2:5\n", want: "1[2 0] 2[0 5] 3[4 0] -> label[1 -1]"},
	{name: "from 0", content: "1 0:2\n2 1:5", want: "0[2 0] 1[0 5] -> label[1 2]"},
	{name: "as saved", content: "\ufeff# made: today\n1 qid:7\t2:3  1:4 # 9:9\r\n\r\n2\r\n3 3:0 \r\n", want: "1[4 0 0] 2[3 0 0] 3[0 0 0] -> label[1 2 3]"},
	{name: "missing label", content: "1 1:2\nNaN 1:3 2:1\n2 2:4\n", want: "1[2 0] 2[0 4] -> label[1 2]", says: "left out 1 of 3 rows"},
	{name: "chosen features", content: "1 1:1 2:2 3:3 10:4\n", opts: Options{Features: []string{"1*", "3"}}, want: "1[1] 3[3] 10[4] -> label[1]"},
	{name: "no labels, with a response", content: "1:2\n2:3\n", response: "u\nv\nu\n", want: "error: the response has 3 values and stdin has 2 rows"},
	{name: "no labels", content: "1:2\n2:3\n", want: "error: has no values"},
	{name: "repeated index", content: "1 1:1\n1 2:1 1:3 2:0\n", want: "error: stdin:2: index 2 occurs twice"},
	{name: "several labels", content: "1,2 1:1\n", want: "error: stdin:1: the row has several labels"},
	{name: "several labels, spaced", content: "1 1:1 2:1\n1 2 1:1\n", want: "error: stdin:2: found \"2\" after the label"},
	{name: "huge index", content: "1 1:1\n2 100000000000:1\n", want: `error: stdin:2: index "100000000000" is above the limit`},
	{name: "index past 64 bits", content: "1 18446744073709551617:1\n", want: "error: is above the limit"},
	{name: "too large for memory", content: "1 50000000:1\n", opts: Options{Memory: 1 << 30}, want: "error: with 50000000 features, the data needs about"},
	{name: "negative index", content: "1 1:1 2:1 -3:1\n", want: `error: stdin:1: found "-3:1"`},
	{name: "bad value", content: "1 1:1\n1 2:0,5\n", want: `error: stdin:2: feature 2: "0,5" is not a finite number`},
	{name: "infinite value", content: "1 1:inf\n", want: "error: is not a finite number"},
	{name: "cut short", content: "1 1:1\n1 2:", want: `error: stdin:2: feature 2: ""`},
	{name: "target", content: "1 1:1\n", opts: Options{Target: "1"}, want: "usage: --target has no meaning for stdin, which is a LIBSVM file"},
	{name: "delimiter", content: "1 1:1\n", opts: Options{Delimiter: ','}, want: "usage: --delimiter has no meaning"},
	{name: "times are no pairs", content: "1,2020-01-02 12:30,5\n2,2020-01-02 13:30,6\n", opts: Options{Drop: []string{"x2"}}, want: "x1[1 2] -> x3[5 6]"},
}

func TestColumns(t *testing.T)       { runLoadCases(t, columnCases) }
func TestMissingValues(t *testing.T) { runLoadCases(t, missingCases) }
func TestLIBSVM(t *testing.T)        { runLoadCases(t, libsvmCases) }

func TestResponseFile(t *testing.T) {
	const x = "a,b\n1,2\n3,4\n5,6\n"
	runLoadCases(t, []loadCase{
		{name: "bare", content: x, response: "7\n8\n9\n", want: "a[1 3 5] b[2 4 6] -> y[7 8 9]"},
		{name: "named", content: x, response: "z\n7\n\"\"\n9\n", want: "a[1 5] b[2 6] -> z[7 9]"},
		{name: "decimal commas", content: x, response: "z\n1,5\n2,5\n3,5\n", want: "a[1 3 5] b[2 4 6] -> z[1.5 2.5 3.5]"},
		{name: "classes", content: x, response: "u\nv\nu\n", want: "a[1 3 5] b[2 4 6] -> y[0 1 0] of [u v]"},
		{name: "labelled", content: x, response: ",z\np,7\nq,8\nr,9\n", want: "error: use --join position"},
		{name: "labelled, by position", content: x, response: ",z\np,7\nq,8\nr,9\n", opts: Options{Join: study.JoinByPosition}, want: "a[1 3 5] b[2 4 6] -> z[7 8 9]"},
		{name: "other labels", content: "id,a\np,1\nq,2\n", response: "id,z\nq,7\np,8\n", want: "a[1 2] -> z[8 7]", says: "2 samples in both files"},
		{name: "chosen", content: x, response: "u,v\n1,7\n1,8\n1,9\n", opts: Options{Target: "v"}, want: "a[1 3 5] b[2 4 6] -> v[7 8 9]"},
		{name: "not chosen", content: x, response: "u,v\n1,7\n1,8\n1,9\n", want: `usage: could be any of "u", "v"; choose one with --target`},
		{name: "too short", content: x, response: "7\n8\n", want: "error: the response has 2 values and stdin has 3 rows"},
		{name: "also a feature", content: x, response: "b\n2\n4\n6\n", want: "a[1 3 5] -> b[2 4 6]", says: "has the response's name, and is left out"},
		{name: "sparse", content: "1:1\n2:2\n1:3\n", response: "7\n-1\n9\n", opts: Options{NA: []string{"-1"}}, want: "1[1 3] 2[0 0] -> y[7 9]"},
	})
}

func TestFoldColumn(t *testing.T) {
	d := mustLoad(t, "a,y,fold\n1,2,10\n3,NA,7\n5,6,2\n7,8,10.0\n", Options{Fold: "fold"})
	if got, want := show(d), "a[1 5 7] -> y[2 6 8]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if !slices.Equal(d.Fold.Levels, []string{"2", "10"}) || !slices.Equal(d.Fold.Codes, []int32{1, 0, 1}) {
		t.Errorf("folds are %+v", d.Fold)
	}
	runLoadCases(t, []loadCase{
		{name: "missing", content: "a,y,f\n1,2,1\n3,4,\n", opts: Options{Fold: "f"}, want: `error: stdin:3: column 3 ("f"): the row has no fold`},
		{name: "also the target", content: clean, opts: Options{Fold: "y", Target: "y"}, want: "usage: both name"},
		{name: "sparse", content: "1 1:5 2:1\n2 1:6\n", opts: Options{Fold: "2"}, want: "1[5 6] -> label[1 2]"},
	})
}

func TestImputedUsesTrainingRowsOnly(t *testing.T) {
	d := mustLoad(t, "a,b,c,y\n1,1,,0\n,2,,0\n3,3,,0\n200,4,8,0\n", Options{Missing: dataset.MissingMean})
	x := d.Imputed([]bool{true, true, true, false})
	if got, want := showColumns(x, d.Schema), "a[1 2 3 200] b[1 2 3 4] c[0 0 0 8]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, want := showColumns(d.X, d.Schema), "a[1 68 3 200] b[1 2 3 4] c[8 8 8 8]"; got != want {
		t.Errorf("the data set became %s, want %s", got, want)
	}
	if &matrix(x).Columns[1].Values[0] != &matrix(d.X).Columns[1].Values[0] {
		t.Error("a complete column was copied")
	}
	if d = mustLoad(t, clean, Options{Missing: dataset.MissingMean}); d.Imputed([]bool{true, true, false}) != d.X {
		t.Error("a complete matrix was copied")
	}
}
