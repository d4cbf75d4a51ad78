package dataio

import (
	"testing"

	"owlreg/internal/dataio/format/delimited"
)

// workbookOf returns a workbook with one sheet, whose rows start at a corner.
func workbookOf(t *testing.T, corner string, rows ...[]any) string {
	t.Helper()
	return xlsxFile(t, sheet{name: "Data", corner: corner, rows: rows})
}

func TestHeaderRows(t *testing.T) {
	one, two := Options{HeaderRows: 1}, Options{HeaderRows: 2}
	runLoadCases(t, []loadCase{
		{name: "numbers below the names", content: "a,b,y\n7,8,9\n" + cleanRows, opts: two, want: cleanFit, says: `stdin:2: skipped 1 row of the header below the names, starting with "7 8 9"`},
		{name: "names that are numbers", content: "7,3,5\n1,1,1\n" + cleanRows, opts: two, want: replace(cleanFit, "a", "7", "b", "3", "y", "5")},
		{name: "numbers above words", content: "7,3,5\np,q,r\n" + cleanRows, opts: two, want: replace(cleanFit, "a", "7", "b", "3", "y", "5")},
		{name: "three", content: "a,b,y\nkg,m,s\n1,1,1\n" + cleanRows, opts: Options{HeaderRows: 3}, want: cleanFit},
		{name: "title", content: "Results\na,b,y\n7,8,9\n" + cleanRows, opts: two, want: cleanFit, says: "skipped 1 line above"},
		{name: "padded titles", content: "Results,,\nRows,3,\na,b,y\n7,8,9\n" + cleanRows, opts: two, want: cleanFit, says: "skipped 2 lines above"},
		{name: "the second is more like names", content: "a,a,y\np,q,r\n" + cleanRows, opts: two, want: replace(cleanFit, "b", "a.2"), says: "stdin:1: some names are repeated"},
		{name: "one keeps units", content: "a,b,y\nkg,m,s\n" + cleanRows, opts: one, want: `error: stdin:2: column 1 ("a"): "kg"`},
		{name: "more than the file has", content: clean, opts: Options{HeaderRows: 9}, want: "error: no rows of data"},
		{name: "and no header", content: clean, opts: Options{HeaderRows: 1, Header: delimited.WithoutHeader}, want: "usage: --header-rows says that there is a header"},
		{name: "sheet", content: workbookOf(t, "B2", []any{"Results"}, []any{"a", "y"}, []any{7, 8}, []any{1, 2}, []any{3, 4}), opts: two, want: "a[1 3] -> y[2 4]"},
	})
}

func TestComments(t *testing.T) {
	const biom = "# Constructed from biom file\n#OTU ID\t7\t3\nu\t5\t9\nv\t8\t1\n"
	const qiime = "#SampleID\tc\ty\n#q2:types\tcategorical\tnumeric\ns1\tu\t1\ns2\tv\t2\n"
	otus, samples := Options{Target: "3", Drop: []string{"#OTU*"}}, Options{Drop: []string{"#Sample*"}}
	runLoadCases(t, []loadCase{
		{name: "anywhere", content: "//p;q;r;s\n//p,q,r\na,b,y\n//1,2,3\n1.5,-2,10\n//,\"\n2.25,4,20\n3,0.5,30\n//", opts: Options{Comment: "//"}, want: cleanFit},
		{name: "no names", content: "# a,b,y\n" + cleanRows, opts: Options{Comment: "#"}, want: unnamed},
		{name: "no warning", content: "a\n1\n# 2\n3\n", response: "y\n5\n6\n", opts: Options{Comment: "#"}, want: "a[1 3] -> y[5 6]"},
		{name: "inside quotes", content: "c,y\n\"p\n%q\",1\na,2\n", opts: Options{Comment: "%"}, want: "c=p %q[1 0] -> y[1 2]"},
		{name: "line numbers", content: "%\n" + clean + "%\nx,1,1\n", opts: Options{Comment: "%"}, want: "error: stdin:7:"},
		{name: "sheet", content: workbookOf(t, "A1", []any{"a", "y"}, []any{1, 2}, []any{"#5", 6}, []any{3, 4}), opts: Options{Comment: "#"}, want: "a[1 3] -> y[2 4]"},
		{name: "BIOM", content: biom, opts: otus, want: "7[5 8] -> 3[9 1]"},
		{name: "BIOM with the flag", content: biom, opts: Options{Target: "3", Drop: otus.Drop, Comment: "#"}, want: "7[5 8] -> 3[9 1]"},
		{name: "QIIME", content: qiime, opts: samples, want: "c=v[0 1] -> y[1 2]"},
		{name: "QIIME in a sheet", content: workbookOf(t, "A1", []any{"#SampleID", "a", "y"}, []any{"#q2:types", "numeric", "numeric"}, []any{"s1", 1, 2}, []any{"s2", 3, 4}), opts: samples, want: "a[1 3] -> y[2 4]"},
	})
}
