package dataio

import (
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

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

func TestIndexOverText(t *testing.T) {
	const rows, fit = "0,u,p\n1,v,q\n2,u,q\n", "c=v[0 1 0] -> y[0 1 1] of [p q]"
	runLoadCases(t, []loadCase{
		{name: "pandas", content: ",c,y\n" + rows, want: fit},
		{name: "under a title", content: "Results\n,c,y\n" + rows, want: fit, says: "skipped 1 line"},
		{name: "R", content: "c y\n" + replace(rows, ",", " "), want: fit, says: "one name short"},
		{name: "a sample with no number", content: ",u,p\n" + rows, want: "error: stdin:1: column 1 (\"x1\"): the value is missing"},
		{name: "measurements are no index", content: ",w,r\n1.5,u,p\n2.5,v,q\n", want: "error: stdin:1: column 1 (\"x1\"): the value is missing"},
	})
}

func TestSecondHeaderRow(t *testing.T) {
	const (
		skipped = "stdin:2: skipped a further row of the header"
		doubt   = "usage: stdin:2: cannot tell whether this line is data or part of the header"
		answers = "c=v[0 1 0 1 0 1 0 1] -> y[0 1 0 1 0 1 0 1] of [p q]"
		nm      = "id,1100,1102,1104\n"
		spectra = "P1,.1,.8,.5\nP2,.8,.4,.6\nP3,.2,.6,.3\nP4,.7,.2,.9\n"
		fit     = "1100[0.1 0.8 0.2 0.7] 1102[0.8 0.4 0.6 0.2] -> 1104[0.5 0.6 0.3 0.9]"
	)
	people, named := numbered("{}1,u,p\n{}2,v,q\n", 4), Options{HeaderRows: 1}
	withFirst := "c=u[0 1 0 1 0 1 0 1 0] c=v[0 0 1 0 1 0 1 0 1] c=w[1 0 0 0 0 0 0 0 0] -> y[2 0 1 0 1 0 1 0 1] of [p q r]"
	runLoadCases(t, []loadCase{
		{name: "SurveyMonkey", content: "id,c,y\n,Response,Response\n" + people, want: answers, says: skipped},
		{name: "no respondents", content: "c,y\nResponse,Response\n" + strings.Repeat("u,p\nv,q\n", 4), want: answers, says: skipped},
		{
			name: "options under blank names", content: "id,c,Seen,,,,,y\n,Response,A,B,C,D,E,Response\n" + numbered("{}1,u,A,,C,,E,p\n{}2,v,,B,,D,,q\n", 4),
			opts: Options{Features: []string{"c"}}, want: answers, says: skipped,
		},
		{
			name: "Qualtrics", content: "id,c,y\nWho,Which?,Why?\n" + `"{""ImportId"":""id""}","{""ImportId"":""QID1""}","{""ImportId"":""QID2""}"` + "\n" + people,
			want: answers, says: "stdin:3: skipped a further row",
		},
		{name: "questions", content: "id,c,y\nWho,Which?,Why?\n" + people, want: doubt},
		{name: "questions settled", content: "id,c,y\nWho,Which?,Why?\n" + people, opts: Options{HeaderRows: 2}, want: answers},
		{name: "rare answers with no label", content: "id,c,y\n,w,r\n" + people, want: "usage: use --header-rows 1 if it is data, or --header-rows 2"},
		{name: "rare answers with a number", content: "id,c,y\n7,w,r\n" + people, want: withFirst},
		{name: "rare answers with a code", content: "id,c,y\nS7,w,r\n" + numbered("S{}1,u,p\nS{}2,v,q\n", 4), want: withFirst},
		{name: "a level called Response", content: "c,y\nResponse,Response\nNone,None\nResponse,Response\n", want: "c=Response[1 0 1] -> y[1 0 1] of [None Response]"},

		{name: "wavenumbers", content: nm + "cm-1,9091,9074,9058\n" + spectra, want: fit, says: skipped},
		{
			name: "electronvolts among like values", content: "id,400,500,600,700,800\neV,3.10,2.48,2.07,1.77,1.55\nP1,1,3,1,3,1\nP2,3,1,3,1,3\n",
			opts: Options{Features: []string{"400"}}, want: "400[1 3] -> 800[1 3]", says: skipped,
		},
		{name: "bands", content: nm + "band,11,12,13\n" + spectra, want: doubt},
		{name: "wavelengths under words", content: "id,a,b,c,d,e\nnm,400,410,420,430,440\n" + numbered("P{},.1,.{},.0,.5,.2\n", 4), want: doubt},
		{name: "kept by the flag", content: nm + "cm-1,9091,9074,9058\nP1,1,3,2\nP2,3,1,2\n", opts: named, want: "1100[9091 1 3] 1102[9074 3 1] -> 1104[9058 2 2]"},
		{
			name: "an outlying sample", content: "y,1100,1102,1104\n9,8,7,6\n1,.1,.3,.2\n2,.3,.1,.2\n1,.2,.4,.1\n2,.4,.2,.3\n", opts: Options{Target: "y", Features: []string{"1100"}},
			want: "1100[8 0.1 0.3 0.2 0.4] -> y[9 1 2 1 2]",
		},
		{
			name: "a large sample that grows as the rest do", content: "id,2001,2002,2003\nWorld,900,950,990\nA,1,2,3\nB,2,3,5\nC,1,3,4\nD,4,5,6\n", opts: Options{Header: delimited.WithHeader},
			want: "2001[900 1 2 1 4] 2002[950 2 3 3 5] -> 2003[990 3 5 4 6]",
		},
	})
}

func TestValueAsTarget(t *testing.T) {
	const status = "sample,status\nS1,control\nS2,case\nodd,rare\nS4,case\nS5,control\n"
	const flowers = "4.9,3.0,1.4,0.2,setosa\n7.0,3.2,4.7,1.4,versicolor\n4.7,3.2,1.3,0.2,setosa\n6.4,3.2,4.5,1.5,versicolor\n"
	absent := func(name, content, target string) loadCase {
		return loadCase{name: name, content: content, opts: Options{Target: target}, want: "usage: no column"}
	}
	runLoadCases(t, []loadCase{
		absent("a class", status, "case"),
		absent("a value that occurs once", status, "rare"),
		absent("in the first row", status, "S1"),
		absent("once, in the first row", "name,status\nAnn,rare\nBob,case\nCy,case\n", "rare"),
		absent("after a blank line", "name,status\nAnn,case\n\nBob,rare\nCy,case\n", "rare"),
		absent("a stray word", "id,a,y\nr1,oops,1\nr2,1,2\nr3,2,3\nr4,3,1\n", "oops"),
		absent("no header", flowers, "setosa"),
		absent("no header, once", "5.1,3.5,1.4,0.2,virginica\n"+flowers, "virginica"),
		absent("no header, a label", "S1,9,7\nS2,1,2\nS3,2,1\n", "S1"),
		{name: "a name beside numbers", content: "y,2021\nu,1.5\nv,2.5\n", opts: Options{Target: "y"}, want: "2021[1.5 2.5] -> y[0 1] of [u v]"},
		{name: "a name under details", content: "Study,pilot\nc,y\nS1,p\nS2,q\n", opts: Options{Target: "y"}, want: "c=S2[0 1] -> y[0 1] of [p q]"},
	})
}

func TestFootnotes(t *testing.T) {
	const (
		note     = "below the table as a footnote"
		labelled = "id,a,y\nS1,1,2\nS2,3,4\n"
		places   = "id,a,y\nFrance,1,2\nChad,3,4\n"
		fit      = "a[1 3] -> y[2 4]"
		kept     = "left out 1 of 3 rows"
	)
	book := func(last ...[]any) string {
		return workbookOf(t, "B2", append([][]any{{"id", "a", "y"}, {"S1", 1, 2}, {"S2", 3, 4}}, last...)...)
	}
	merged := func(content, from, to string) string {
		file, err := excelize.OpenReader(strings.NewReader(content))
		must(t, err)
		must(t, file.MergeCell("Data", from, to))
		data, err := file.WriteToBuffer()
		must(t, err)
		return data.String()
	}
	runLoadCases(t, []loadCase{
		{name: "padded", content: clean + ",,\nSource: a survey,,\n* provisional,,\n", want: cleanFit, says: `stdin:6: skipped 2 lines below the table as a footnote, starting with "Source: a survey"`},
		{name: "not padded", content: labelled + "* provisional", want: fit, says: note},
		{name: "with commas", content: labelled + "Source: Smith, 2020\nrevised, twice\n", want: fit, says: "skipped 2 lines"},
		{name: "in two cells", content: labelled + "Source:,Eurostat,\n", want: fit, says: note},
		{name: "split at spaces", content: replace(clean, ",", " ") + "Source: a survey of 2020\n", want: cleanFit, says: note},
		{name: "a sentence", content: places + "Figures are provisional,,\n", want: fit, says: note},
		{name: "capitals after a blank line", content: places + "\nWorld Bank Open Data,,\n", want: fit, says: note},
		{name: "capitals under codes", content: labelled + "World Bank Open Data,,\n", want: fit, says: note},
		{name: "sheet", content: book(nil, []any{"Notes"}, []any{"# of cases"}), want: fit, says: "stdin:6: skipped 2 lines " + note},
		{name: "sheet, a label alone", content: book([]any{"S3"}, []any{"Source: a survey"}), want: fit, says: kept},
		{name: "sheet, merged across the table", content: merged(book([]any{"Source: a survey"}), "B5", "D5"), want: fit, says: note},
		{name: "a label alone", content: labelled + "\nS3,,\n", want: fit, says: kept},
		{name: "a long name alone", content: places + "United States of America,,\n", want: fit, says: kept},
		{name: "a label marked as others are", content: "id,a,y\n*p,1,2\n*q,3,4\n*r,,\n", want: fit, says: kept},
		{name: "a marked sample", content: labelled + "* S3,5,6\n", want: "a[1 3 5] -> y[2 4 6]"},
		{name: "one column", content: "a\n1\n2\n3\n", response: "y\nu\nu\nnot at all\n", want: "a[1 2 3] -> y[1 1 0] of [not at all u]"},
		{name: "a stray word", content: clean + "oops,,1\n", want: `error: "oops" is not a number`},
		{name: "cut in a label", content: places + "New Zeal", want: "error: stdin:4: the row has 1 field"},
		{name: "cut after a number", content: labelled + "* S3,5", want: "error: stdin:4: the row has 2 fields"},
	})
}
