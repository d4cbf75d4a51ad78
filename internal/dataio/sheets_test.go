package dataio

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/study"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// writeSheets saves sample sheets as s1, s2, and so on.
func writeSheets(t *testing.T, contents ...string) (paths []string) {
	for k, content := range contents {
		paths = append(paths, writeFile(t, fmt.Sprint("s", k+1), content))
	}
	return paths
}

func TestSeveralSheets(t *testing.T) {
	const (
		data, bare    = "sample,a\nu,1\nv,2\nw,3\n", "a\n1\n2\n3\n"
		outcome, ages = "sample,y\nw,30\nu,10\nv,20\n", "id,age,bmi\nv,62,5\nw,63,6\nu,61,4\n"
		all           = "a[1 2 3] age[61 62 63] bmi[4 5 6] -> y[10 20 30]"
	)
	list := func(items ...string) []string { return items }
	y := Options{Target: "y"}
	with := func(covariates ...string) Options { return Options{Target: "y", Covariates: covariates} }
	both, age := with("age", "bmi"), with("age")
	var cases []loadCase
	for _, c := range []struct {
		name, content string
		sheets        []string
		opts          Options
		want, says    string
	}{
		{"a sheet with no use", data, list(outcome, ages), y, "usage: name its covariates with --covariates", ""},
		{"in either order", data, list(ages, outcome), both, all, ""},
		{"features in rows", "gene,u,v,w\na,1,2,3\n", list(outcome, ages), both, all, "each column is read as a sample"},
		{"no default response", data, list(ages, outcome), Options{}, "usage: choose one with --target", ""},
		{"the response is what is left", data, list(ages, outcome), Options{Covariates: list("bmi")}, "a[1 2 3] bmi[4 5 6] -> y[10 20 30]", `the response is "y"`},
		{"a dropped covariate", data, list(outcome, ages), Options{Target: "y", Covariates: list("age:bmi"), Drop: list("age"), Unpenalized: list("b*")}, "a[1 2 3] bmi[4 5 6] -> y[10 20 30] unpenalized[1]", ""},
		{"weights among the covariates", data, list(outcome, ages), Options{Target: "y", Covariates: list("age"), RowWeights: "bmi"}, "a[1 2 3] age[61 62 63] -> y[10 20 30] weights[4 5 6]", ""},
		{"the data's response", "sample,a,z\nu,1,7\nv,2,8\nw,3,9\n", list(outcome, ages), Options{Target: "z", Covariates: list("y", "age", "bmi")}, "a[1 2 3] y[10 20 30] age[61 62 63] bmi[4 5 6] -> z[7 8 9]", ""},
		{"a sheet that only lists samples", data, list("sample,y,z\nw,30,3\nu,10,1\nv,20,2\n", ages), Options{Target: "y", Covariates: list("z"), Drop: list("age:bmi")}, "a[1 2 3] z[1 2 3] -> y[10 20 30]", ""},
		{"a sample in one sheet only", data, list(outcome, "id,age\nw,63\nu,61\n"), age, "a[1 3] age[61 63] -> y[10 30]", "share 2 of its 3 samples"},
		{"sheets that hardly overlap", data, list("sample,y\nu,10\nv,20\n", "id,age\nv,62\nw,63\n"), age, "a[2] age[62] -> y[20]", "warning: stdin: every sample sheet has at least 2 of its 3 samples, but they share only 1"},
		{"one idle sheet", "sample,a,z\nu,1,7\nv,2,8\nw,3,9\n", list(ages), Options{Target: "z"}, "usage: name its covariates with --covariates", ""},
		{"covariates beside a copy of the response", data, list("id,y,n\nu,10,1\nv,20,2\nw,30,3\n", outcome, ages), both, all, ""},
		{"a covariate named like labels", data, list(outcome, "id,batch_id,age\nv,1,62\nw,2,63\nu,1,61\n"), age, "a[1 2 3] age[61 62 63] -> y[10 20 30]", ""},
		{"one that is named", data, list(outcome, "id,batch_id\nv,1\nw,2\nu,1\n"), Options{Target: "y", Covariates: list("batch_id")}, "a[1 2 3] batch_id[1 1 2] -> y[10 20 30]", ""},
		{"a covariate that the data has too", "sample,age\nu,1\nv,2\nw,3\n", list(outcome, ages), with("a*", "bmi"), "usage: add --drop age, and name it in --covariates", ""},
		{"that advice followed", "sample,a,age\nu,1,0\nv,2,1\nw,3,0\n", list(outcome, ages), Options{Target: "y", Drop: list("age"), Covariates: list("age", "bmi")}, all, ""},
		{"unknown weights", data, list(outcome, ages), Options{Target: "y", RowWeights: "bmj"}, `usage: did you mean "bmi"`, ""},
		{"an unknown column to drop", data, list(outcome, ages), Options{Target: "y", Drop: list("height")}, `usage: s2, its columns are "id", "age", "bmi"`, ""},
		{"weights in a sheet with no header", data, list(outcome, "v,62\nw,63\nu,61\n"), Options{Target: "y", RowWeights: "x2"}, "a[1 2 3] -> y[10 20 30] weights[61 62 63]", ""},
		{"a name without its file's", data, list("v,62\nw,63\nu,61\n", "w,30\nu,10\nv,20\n"), Options{Target: "s2.x2", Unpenalized: list("x2")}, `usage: did you mean "s1.x2" or "s2.x2"?`, ""},
		{"no sample in both", data, list("sample,y\nu,1\nv,2\n", "sample,y\nw,3\n"), y, "error: no sample is in all", ""},
		{"keys of their own", "sample,tube,a\nu,p,1\nv,q,2\nw,r,3\n", list(outcome, "age,tube\n63,r\n61,p\n62,q\n"), age, "a[1 2 3] age[61 62 63] -> y[10 20 30]", ""},
		{"a key of numbers", "k,a\n1,1\n2,2\n3,3\n", list("k,y\n3,30\n1,10\n2,20\n", "k,age\n2,62\n3,63\n1,61\n"), age, "a[1 2 3] age[61 62 63] -> y[10 20 30]", ""},
		{"one key named", data, list(outcome, "age,one,two\n63,u,w\n61,v,u\n62,w,v\n"), Options{Target: "y", ResponseID: "two", Covariates: list("age")}, "a[1 2 3] age[61 62 63] -> y[10 20 30]", ""},
		{"an unknown key", data, list(outcome, ages), Options{Target: "y", ResponseID: "code"}, `usage: no column "code"`, ""},
		{"an unknown covariate", data, list(outcome, ages), Options{Target: "y", Covariates: list("agee")}, `usage: did you mean "age"`, ""},
		{"an unknown response", data, list(outcome, ages), Options{Target: "y,agee"}, `usage: did you mean "age"`, ""},
		{"a range across sheets", data, list(outcome, ages), Options{Target: "a", Covariates: list("y:bmi")}, "usage: give a range for each", ""},
		{"a fault's own line", data, list(outcome, "id,age\nv,NA\nw,63\nu,61\n"), age, `error: s2:2: column 2 ("age"): the value is missing`, ""},

		{"copies that agree", data, list(outcome, ages, "id,age\nu,61.0\nv,62\nw,63\nz,0\n"), both, all, ""},
		{"copies that differ", data, list(outcome, ages, "id,age\nu,61\nv,26\nw,63\n"), both, `error: s3:3: column 2 ("age"): the value is "26", and the same sample has "62"`, ""},
		{"a copy with a missing value", data, list(outcome, ages, "id,age\nu,61\nv,NA\nw,63\n"), both, "error: the same sample has", ""},
		{"a copy in another case", data, list(outcome, ages, "id,Age\nu,1\nv,2\nw,3\n"), both, "error: the same sample has", ""},
		{"a copy beside the response", data, list("sample,y,age\nw,30,3\nu,10,1\nv,20,2\n", ages), both, "error: the same sample has", ""},
		{"copies of the response", data, list(outcome, "id,y\nu,1\nv,2\nw,3\n"), Options{}, "error: the same sample has", ""},
		{"copies of levels", data, list(outcome, "id,sex\nu,M\nv,F\nw,F\n", "id,sex\nv,F\nw,M\nu,M\n"), with("sex"), `error: the value is "M", and the same sample has "F"`, ""},
		{"copies that are not used", data, list(outcome, ages, "id,age,n\nu,1,7\nv,2,8\nw,3,9\n"), Options{Target: "y", Covariates: list("bmi", "n")}, "a[1 2 3] bmi[4 5 6] n[7 8 9] -> y[10 20 30]", ""},

		{"one with no header", data, list(outcome, "v,62\nw,63\nu,61\n"), with("x2"), "a[1 2 3] x2[61 62 63] -> y[10 20 30]", ""},
		{"two with no header", data, list("v,62\nw,63\nu,61\n", "w,30\nu,10\nv,20\n"), Options{Target: "s2.x2", Covariates: list("s1.x2")}, "a[1 2 3] s1.x2[61 62 63] -> s2.x2[10 20 30]", ""},
		{"one with no labels", data, list(outcome, "age,bmi\n61,4\n62,5\n63,6\n"), both, "error: s2: no column has the row labels", ""},
		{"data with no labels", bare, list(outcome, ages), both, "error: there are no row labels", ""},
		{"by position", data, list(outcome, ages), Options{Target: "y", Covariates: list("age"), Join: study.JoinByPosition}, "error: must have the same labels in the same order", ""},
		{"parts of one table", "1:1\n1:2\n1:3\n", list(outcome, "id,age\nw,63\nu,61\nv,62\n"), Options{Target: "y", Covariates: list("age"), Join: study.JoinByPosition}, "1[1 2 3] age[63 61 62] -> y[30 10 20]", ""},
		{"row numbers alone", "a\n5\n9\n2\n", list(",y\n1,10\n2,20\n3,30\n", ",age\n1,61\n2,62\n3,63\n"), age, "a[5 9 2] age[61 62 63] -> y[10 20 30]", ""},
		{"two bare sheets", bare, list("7\n5\n9\n", "20\n10\n30\n"), Options{}, "usage: choose one with --target", ""},
		{"samples joined to patients", data, list("sample,patient\nu,p\nv,q\nw,p\n", "patient,y\nq,20\np,10\n"), y, "a[1 2 3] -> y[10 20 10]", "through"},
	} {
		c.opts.SampleSheets = writeSheets(t, c.sheets...)
		cases = append(cases, loadCase{name: c.name, content: c.content, opts: c.opts, want: c.want, says: c.says})
	}
	runLoadCases(t, cases)
}

// The files span several batches, each in its own order, and each lacks some of the others' rows.
func TestShuffledSheetsGiveEachRowItsOwnValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 1))
	write := func(header, format string, lacking int) (string, []int) {
		var text strings.Builder
		order := slices.DeleteFunc(rng.Perm(longRows), func(i int) bool { return i%lacking == 0 })
		for _, i := range order {
			fmt.Fprintf(&text, format, i, -i, rng.Float64())
		}
		return header + text.String(), order
	}
	data, order := write("sample,a,noise\n", "s%d,%d,%v\n", 7)
	outcomes, _ := write("code,y,other\n", "s%d,%d,%v\n", 11)
	covariates, _ := write("id,copy,more\n", "s%d,%d,%v\n", 13)
	var want []float64
	for _, i := range order {
		if i%11 != 0 && i%13 != 0 {
			want = append(want, float64(-i))
		}
	}
	opts := Options{SampleSheets: writeSheets(t, outcomes, covariates), Target: "y", Covariates: []string{"copy"}}
	d := mustLoad(t, data, opts)
	if x := matrix(d.X).Columns; !slices.Equal(d.Y, want) || !slices.Equal(x[0].Values, want) || !slices.Equal(x[2].Values, want) {
		t.Error("the rows are not paired by their labels")
	}
	if !checkStreaming(t, data, opts) {
		t.Error("streaming was refused")
	}
	var got []float64
	for batch, err := range Batches(t.Context(), piped(data), opts, d.Schema, roles.WithResponse, wording.Silent{}) {
		must(t, err)
		for i, y := range batch.Y {
			if batch.IsUsable(i) && y == matrix(batch.X).Columns[2].Values[i] {
				got = append(got, y)
			}
		}
	}
	if !slices.Equal(got, want) {
		t.Error("new data is not paired by its labels")
	}
}

// editedBook returns the table clean as a workbook, after some formulas with no value are set and cells merged.
func editedBook(t *testing.T, formulas []string, merged ...[2]string) string {
	t.Helper()
	const name = "Data"
	plain := xlsxFile(t, sheet{name: name, corner: "A1", rows: [][]any{{"a", "b", "y"}, {1.5, -2, 10}, {2.25, 4, 20}, {3, 0.5, 30}}})
	book, err := excelize.OpenReader(strings.NewReader(plain))
	must(t, err)
	for _, place := range formulas {
		must(t, book.SetCellValue(name, place, nil))
		must(t, book.SetCellFormula(name, place, "1+1"))
	}
	for _, corners := range merged {
		must(t, book.MergeCell(name, corners[0], corners[1]))
	}
	data, err := book.WriteToBuffer()
	must(t, err)
	return data.String()
}

func TestFormulasAndMergedCells(t *testing.T) {
	inB := editedBook(t, []string{"B3"})
	runLoadCases(t, []loadCase{
		{name: "in a feature", content: inB, opts: Options{Missing: dataset.MissingMean}, want: "error: stdin:3: cell B3 holds a formula whose value was never calculated"},
		{name: "in the response", content: editedBook(t, []string{"C4"}), want: "error: cell C4 holds a formula"},
		{name: "left out", content: inB, opts: Options{Drop: []string{"b"}}, want: "a[1.5 2.25 3] -> y[10 20 30]"},
		{name: "totals", content: editedBook(t, []string{"A5", "C5"}), want: cleanFit, says: "warning: stdin:5: passed over 2 formulas"},
		{name: "rows of formulas", content: editedBook(t, []string{"A5", "A6"}), want: "error: cell A5 holds a formula"},
		{name: "merged", content: editedBook(t, nil, [2]string{"A2", "A3"}), want: replace(cleanFit, "2.25", "1.5"), says: "filled 1 cell so, starting from A2"},
	})
	_, err := applyAll(t, inB, Options{Missing: dataset.MissingMean}, mustLoad(t, clean, Options{}).Schema, false, wording.Silent{})
	if err == nil || !strings.Contains(err.Error(), "cell B3 holds a formula") {
		t.Errorf("new data: got %v", err)
	}
}
