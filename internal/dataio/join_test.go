package dataio

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/study"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

func TestJoining(t *testing.T) {
	const (
		data, sheet = "sample,a\nu,1\nv,2\nw,3\n", "sample,y\nw,30\nu,10\nv,20\n"
		joined      = "a[1 2 3] -> y[10 20 30]"
		inOrder     = "a[1 2 3] -> y[30 10 20]"
	)
	y := Options{Target: "y"}
	runLoadCases(t, []loadCase{
		{name: "another order", content: data, response: sheet, want: joined, says: "3 samples in both files"},
		{name: "dropped labels", content: data, response: sheet, opts: Options{Drop: []string{"sample"}}, want: joined},
		{name: "labels that are not wanted", content: data, response: sheet, opts: Options{Features: []string{"a"}}, want: joined},
		{name: "a later column", content: data, response: "visit,y,code\n1,30,w\n1,10,u\n1,20,v\n", opts: y, want: joined, says: `by its column "code"`},
		{name: "a shared name", content: "a,tube\n1,u\n2,v\n3,w\n", response: "y,tube\n30,w\n10,u\n20,v\n", opts: y, want: joined, says: `"tube" holds row labels`},
		{name: "no names", content: "u,1\nv,2\nw,3\n", response: "w,30\nu,10\nv,20\n", want: "x2[1 2 3] -> y[10 20 30]"},
		{name: "in one file only", content: data + "x,4\nt,5\n", response: sheet + "z,0\n", want: "a[1 2 3] -> y[10 20 30]", says: `warning: stdin: joined with`},
		{name: "fewer in the sheet", content: data + "x,4\n", response: sheet, want: joined, says: `1 only in stdin ("x")`},
		{name: "blank labels", content: data + ",4\n", response: sheet + ",40\n", want: "a[1 2 3] -> y[10 20 30]", says: "warning"},
		{name: "as R writes names", content: "sample,a\nX1,1\nv.2,2\nX3.b,3\n", response: "sample,y\n3 b,30\n1,10\nv-2,20\n", want: joined, says: `such as "X1" and "1"`},
		{name: "lost zeros", content: "id,a\n007,1\n008,2\n009,3\n", response: "id,y\n9.0,30\n7.0,10\n8.0,20\n", want: joined},
		{name: "exact before loose", content: "id,a\nu-1,1\nu.1,2\nw,3\n", response: "id,y\nw,30\nu.1,20\nu-1,10\n", want: joined},
		{name: "counters", content: ",a\n1,1\n2,2\n3,3\n", response: ",y\n3,30\n1,10\n2,20\n", want: joined},
		{name: "counters under another name", content: "k,a\n1,1\n2,2\n3,3\n", response: "k,y\n3,30\n1,10\n2,20\n", opts: y, want: joined},
		{name: "counters from 0 and from 1", content: ",a\n0,1\n1,2\n2,3\n", response: "id,y\n1,30\n2,10\n3,20\n", want: "error: may only number the rows"},
		{name: "counters of two lengths", content: ",a\n0,1\n1,2\n2,3\n", response: ",y\n0,10\n1,20\n", want: "error: use --join label"},
		{name: "counters of two lengths, joined", content: ",a\n0,1\n1,2\n2,3\n", response: ",y\n0,10\n1,20\n", opts: Options{Join: study.JoinByLabel}, want: "a[1 2] -> y[10 20]"},
		{name: "real labels beat counters", content: ",sample,a\n0,u,1\n1,v,2\n2,w,3\n", response: ",sample,y\n0,w,30\n1,u,10\n2,v,20\n", want: joined},
		{name: "counters do not excuse real labels", content: ",sample,a\n0,u,1\n1,v,2\n", response: ",sample,y\n0,p,30\n1,q,10\n", want: "error: none of the row labels match"},
		{name: "an index written afresh", content: ",a\n7,1\n1,2\n0,3\n", response: ",y\n0,30\n1,10\n2,20\n", want: "error: may only number the rows"},
		{name: "labels in the last column", content: "id,a\n1,1\n2,2\n3,3\n", response: "y,mouse\n30,3\n10,1\n20,2\n", opts: y, want: "a[1 2 3] -> y[10 20 30]"},
		{name: "a category is no label", content: "sex,a\nM,1\nF,2\nM,3\nF,4\n", response: "y,sex\n1,F\n2,F\n3,M\n4,M\n", opts: y, want: "sex=M[1 0 1 0] a[1 2 3 4] -> y[1 2 3 4]"},
		{name: "only the last row", content: "u,1\nv,2\nw,", response: "k,code,y,z\n1,w,30,5\n", opts: Options{Target: "y", Covariates: []string{"z"}}, want: "z[5] -> y[30]", says: "warning"},
		{name: "no header, and the later responses missing", content: data + "x,9\nt,5\nr,6\n", response: "w,30\nu,10\nv,20\nx,NA\nt,NA\nr,NA\n", want: joined, says: "6 samples in both"},
		{name: "none match", content: data, response: "sample,y\np,30\nq,10\nr,20\n", want: `error: has "u", "v", "w", and column "sample" here has "p", "q", "r"`},
		{name: "by position", content: data, response: sheet, opts: Options{Join: study.JoinByPosition}, want: inOrder, says: "warning: stdin: --join position pairs the rows in order, although"},
		{name: "by label, without labels", content: "a\n1\n2\n3\n", response: sheet, opts: Options{Join: study.JoinByLabel}, want: "error: there are no row labels"},
		{name: "labels in the data only", content: data, response: "y\n30\n10\n20\n", want: inOrder},
		{name: "twice in the data", content: data + "u,4\n", response: sheet, opts: Options{Drop: []string{"sample"}}, want: `error: stdin:5: the label "u" occurs twice`},
		{name: "twice in the sheet", content: data, response: sheet + "v,21\n", want: `error: response:5: the label "v" occurs twice`},
		{name: "twice in both, in one order", content: "sample,a\n7,1\n7,2\n8,3\n", response: "sample,y\n7,10\n7,20\n8,30\n", opts: Options{Drop: []string{"sample"}, Target: "y"}, want: joined},
		{name: "two columns that disagree", content: data, response: "y,one,two\n30,w,u\n10,u,v\n20,v,w\n", opts: y, want: "usage: say which with --response-id"},
		{name: "doubt settled", content: data, response: "y,one,two\n30,w,u\n10,u,v\n20,v,w\n", opts: Options{Target: "y", ResponseID: "two"}, want: inOrder},
		{name: "flags that need a sheet", content: data, opts: Options{ResponseID: "id"}, want: "usage: give one with --response"},
	})
}

func TestColumnsOfTheSheet(t *testing.T) {
	const data, sheet = "sample,a,z\nu,1,5\nv,2,6\nw,3,7\n", "sample,y,age,site,w\nw,30,63,1,3\nu,10,61,2,1\nv,20,NA,1,2\nx,40,64,3,4\n"
	const base = "a[1 2 3] z[5 6 7] "
	list := func(names ...string) []string { return names }
	runLoadCases(t, []loadCase{
		{name: "weights and offset", content: data, response: sheet, opts: Options{Target: "y", RowWeights: "w", Offset: "site"}, want: base + "-> y[10 20 30] weights[1 2 3] offset[2 1 1]"},
		{name: "the data's own first", content: "sample,a,w\nu,1,5\nv,2,6\nw,3,7\n", response: sheet, opts: Options{Target: "y", RowWeights: "w"}, want: "a[1 2 3] -> y[10 20 30] weights[5 6 7]"},
		{name: "groups", content: data, response: sheet, opts: Options{Target: "y", RowGroup: "site"}, want: base + "-> y[10 20 30] groups[1 2] [1 0 0]"},
		{name: "covariates", content: data, response: sheet, opts: Options{Target: "y", Covariates: list("age", "site"), Categorical: list("site"), Unpenalized: list("site"), Missing: dataset.MissingMean},
			want: base + "age[61 62 63] site=2[1 0 0] -> y[10 20 30] unpenalized[3]"},
		{name: "a missing covariate", content: data, response: sheet, opts: Options{Target: "y", Covariates: list("age")}, want: `error: response:4: column 3 ("age"): the value is missing`},
		{name: "a pattern", content: data, response: sheet, opts: Options{Target: "y", Covariates: list("*"), Drop: list("age")}, want: base + "site[2 1 1] w[1 2 3] -> y[10 20 30]"},
		{name: "the response in the data", content: data + "t,4,8\n", response: sheet, opts: Options{Target: "z", Covariates: list("w")}, want: "a[1 2 3] w[1 2 3] -> z[5 6 7]", says: "warning"},
		{name: "classes", content: data, response: sheet, opts: Options{Target: "site", Categorical: list("site")}, want: base + "-> site[1 0 0] of [1 2]"},
		{name: "of sparse data", content: "1:1\n2:2\n", response: "y,sex\n7,M\n8,F\n", opts: Options{Target: "y", Covariates: list("sex"), Unpenalized: list("sex")},
			want: "1[1 0] 2[0 2] sex=M[1 0] -> y[7 8] unpenalized[2]"},
		{name: "covariates with no header", content: data, response: "w,30,63,1\nu,10,61,2\nv,20,62,1\n",
			opts: Options{Target: "x2", Covariates: list("x3:x4"), Drop: list("x3"), Categorical: list("x4"), Unpenalized: list("x4")}, want: base + "x4=2[1 0 0] -> y[10 20 30] unpenalized[2]"},
		{name: "unknown", content: data, response: sheet, opts: Options{Target: "y", Covariates: list("agee")}, want: `usage: did you mean "age"`},
		{name: "the response", content: data, response: sheet, opts: Options{Target: "y", Covariates: list("y")}, want: "usage: --covariates and --target both name"},
		{name: "not added", content: data, response: sheet, opts: Options{Target: "y", Unpenalized: list("age")}, want: "usage: make it one with --covariates age"},
		{name: "in both files", content: "sample,w\nu,1\nv,2\n", response: sheet, opts: Options{Target: "y", Covariates: list("w")}, want: "usage: add --drop w"},
	})
}

// The files span several batches, and each lacks some of the other's rows.
func TestAShuffledSheetGivesEachRowItsOwnValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 1))
	var data, sheet strings.Builder
	data.WriteString("sample,number,noise\n")
	sheet.WriteString("code,y,copy\n")
	var want []float64
	for _, i := range rng.Perm(longRows) {
		if i%11 != 0 {
			fmt.Fprintf(&data, "s%d,%d,%v\n", i, i, rng.Float64())
		}
		if i%11 != 0 && i%13 != 0 {
			want = append(want, float64(i))
		}
	}
	for _, i := range rng.Perm(longRows) {
		if i%13 != 0 {
			fmt.Fprintf(&sheet, "s%d,%d,%[2]d\n", i, i)
		}
	}
	opts := Options{SampleSheets: []string{writeFile(t, "sheet", sheet.String())}, Target: "y", Covariates: []string{"copy"}}
	d := mustLoad(t, data.String(), opts)
	if x := matrix(d.X).Columns; !slices.Equal(d.Y, want) || !slices.Equal(x[0].Values, want) || !slices.Equal(x[2].Values, want) {
		t.Error("the rows are not paired by their labels")
	}
	if !checkStreaming(t, data.String(), opts) {
		t.Error("streaming was refused")
	}
	var got []float64
	for batch, err := range Batches(t.Context(), piped(data.String()), opts, d.Schema, roles.WithResponse, wording.Silent{}) {
		must(t, err)
		for i, y := range batch.Y {
			if batch.IsUsable(i) && y == matrix(batch.X).Columns[2].Values[i] && batch.Labels[i] == fmt.Sprint("s", y) {
				got = append(got, y)
			}
		}
	}
	if !slices.Equal(got, want) {
		t.Error("new data is not paired by its labels")
	}
}

func TestASheetOfOnlyTheLaterRows(t *testing.T) {
	const rows, first = table.HeadRows + 2000, table.HeadRows + 500
	var data, sheet strings.Builder
	var want []float64
	for i := range rows {
		fmt.Fprintf(&data, "s%d,%d,%d\n", i, -i, i%7)
		if i >= first {
			fmt.Fprintf(&sheet, "%d,s%d\n", -i, i)
			want = append(want, float64(-i))
		}
	}
	content := "sample,a,b\n" + data.String()
	for _, header := range []string{"y,sample\n", "y,code\n"} {
		opts := Options{SampleSheets: writeSheets(t, header+sheet.String()), Target: "y"}
		if d := mustLoad(t, content, opts); !slices.Equal(d.Y, want) || !slices.Equal(matrix(d.X).Columns[0].Values, want) {
			t.Errorf("under the header %q the rows are not paired by their labels", header)
		}
		if !checkStreaming(t, content, opts) {
			t.Errorf("under the header %q streaming was refused", header)
		}
	}
}

// A column of distinct words has a fault as a feature, until the join shows it to be labels.
func TestLabelsThatOnlyTheJoinFinds(t *testing.T) {
	content := "a,tube\n" + numbered("-{},tube-number-{}\n", 3*longRows)
	sheet := numbered("{},tube-number-{}\n", 3*longRows)
	for _, lines := range []string{sheet, sheet[strings.Index(sheet, "\n40001,")+1:]} {
		opts := Options{SampleSheets: writeSheets(t, "y,tube\n"+lines), Target: "y", Limits: Limits{CellsPastFault: 1000}}
		if got, want := mustLoad(t, content, opts).RowCount(), strings.Count(lines, "\n"); got != want {
			t.Errorf("there are %d rows, want %d", got, want)
		}
	}
	// A last row with an empty cell could be a footnote, and so is a batch of its own.
	const mixed = "tube,a\nu,7\n5,2\nv,4\nw,"
	opts := Options{SampleSheets: writeSheets(t, "y,code,z\n1,w,8\n"), Target: "y", Covariates: []string{"z"}}
	outcome{want: "z[8] -> y[1]"}.check(t, show(mustLoad(t, mixed, opts)), nil, new(recorder))
	if !checkStreaming(t, mixed, opts) {
		t.Error("streaming was refused")
	}
}

// The join is decided from the first rows, and holds for the later ones, whether they are kept, streamed or predicted.
func TestLabelsThatMatchOnlyLater(t *testing.T) {
	data := "tube,a\n" + numbered("tube-number-{},-{}\n", longRows)
	opts := Options{SampleSheets: writeSheets(t, fmt.Sprintf("y,code\n1,p\n3,tube-number-%d\n", longRows)), Target: "y"}
	b, err := applyAll(t, data, opts, mustLoad(t, data, opts).Schema, true, wording.Silent{})
	outcome{want: "3 true"}.check(t, fmt.Sprint(b.Y[longRows-1], slices.Index(b.Incomplete, false) == longRows-1), err, new(recorder))

	partly := "a,tube\n" + numbered("-{},tube-number-{}\n", longRows)
	sheet := fmt.Sprintf("y,code\n1,tube-number-1\n2,p\n3,tube-number-%d\n4,tube-number-%d\n", longRows-1, longRows)
	opts = Options{SampleSheets: writeSheets(t, sheet), Target: "y", Drop: []string{"tube"}}
	outcome{want: "[1 3 4]"}.check(t, fmt.Sprint(mustLoad(t, partly, opts).Y), nil, new(recorder))
	if !checkStreaming(t, partly, opts) {
		t.Error("streaming was refused")
	}
}

func TestNumberedLevelsInANewSheetWithNoHeader(t *testing.T) {
	const data = "sample,a\nu,1\nv,2\nw,3\n"
	opts := Options{SampleSheets: writeSheets(t, "w,30,1\nu,10,2\nv,20,1\n"), Target: "x2", Covariates: []string{"x3"}, Categorical: []string{"x3"}}
	schema := mustLoad(t, data, opts).Schema
	b, err := applyAll(t, data, Options{SampleSheets: opts.SampleSheets}, schema, false, wording.Silent{})
	must(t, err)
	outcome{want: "a[1 2 3] x3=2[1 0 0]"}.check(t, showColumns(b.X, schema), nil, new(recorder))
}

func TestNewDataWithASheet(t *testing.T) {
	const data = "sample,a\nu,1\nv,2\nw,3\n"
	sheet := writeFile(t, "sheet", "sample,y,sex,o\nw,yes,M,3\nu,no,F,1\nv,yes,F,2\n")
	schema := mustLoad(t, data, Options{SampleSheets: []string{sheet}, Target: "y", Covariates: []string{"sex"}, Offset: "o"}).Schema
	for _, c := range []struct {
		name, content, sheet string
		score, shared        bool
		want                 string
	}{
		{name: "scored", content: data, sheet: "o,sex,y,sample\n2,F,yes,v\n1,M,no,u\n0,F,unheard of,z\n", score: true, want: "a[1 2 0] sex=M[1 0 0] [0 1 0] [1 2 0] [false false true]"},
		{name: "predicted", content: data, sheet: "sample,o,sex\nw,3,M\nv,2,F\nu,1,F\n", want: "a[1 2 3] sex=M[0 0 1] [] [1 2 3] [false false false]"},
		{name: "all in the data", content: "a,sex,o\n1,M,2\n", want: "a[1] sex=M[1] [] [2] [false]"},
		{name: "no sheet", content: data, want: `usage: needs the column "sex"`},
		{name: "no covariate", content: data, sheet: "sample,o\nu,1\n", want: `usage: has no column "sex"`},
		{name: "a near miss", content: data, sheet: "sample,y,sex,o\nu,no.,F,1\n", score: true, want: `error: did you mean "no"?`},
		{name: "shared, without labels", content: "a\n1\n", sheet: "y,sex,o\nno,F,1\n", score: true, shared: true, want: "error: there are no row labels"},
		{name: "shared, with counters", content: "id,a\n1,1\n2,2\n", sheet: "id,y,sex,o\n1,no,F,1\n2,no,F,1\n", score: true, shared: true, want: "usage: numbers its rows from the start"},
	} {
		t.Run(c.name, func(t *testing.T) {
			opts := Options{SharedSheet: c.shared}
			if c.sheet != "" {
				opts.SampleSheets = []string{writeFile(t, "sheet", c.sheet)}
			}
			b, err := applyAll(t, c.content, opts, schema, c.score, wording.Silent{})
			got := ""
			if err == nil {
				got = fmt.Sprint(showColumns(b.X, schema), " ", b.Y, b.Offset, b.Incomplete)
			}
			outcome{want: c.want}.check(t, got, err, new(recorder))
		})
	}
}
