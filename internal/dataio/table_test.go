package dataio

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"

	"owlreg/internal/dataio/format/delimited"
	"owlreg/internal/dataset"
)

const (
	cleanRows = "1.5,-2,10\n2.25,4,20\n3,0.5,30\n"
	clean     = "a,b,y\n" + cleanRows
	cleanFit  = "a[1.5 2.25 3] b[-2 4 0.5] -> y[10 20 30]"
	unnamed   = "x1[1.5 2.25 3] x2[-2 4 0.5] -> x3[10 20 30]"
)

func replace(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

func encoded(t *testing.T, to encoding.Encoding, text string) string {
	t.Helper()
	text, err := to.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

var dialectCases = []loadCase{
	{name: "clean", content: clean, want: cleanFit, says: `the response is "y", the last column`},
	{name: "semicolons", content: replace(clean, ",", ";"), want: cleanFit},
	{name: "tabs", content: replace(clean, ",", "\t"), want: cleanFit},
	{name: "pipes", content: replace(clean, ",", " | "), want: cleanFit},
	{name: "aligned", content: "  a     b   y\n 1.5  -2  10 \n2.25\t 4  20\n   3 0.5  30", want: cleanFit},
	{name: "other delimiter", content: replace(clean, ",", ":"), opts: Options{Delimiter: ':'}, want: cleanFit},
	{name: "undetected delimiter", content: replace(clean, ",", "~"), want: "error: name the --delimiter"},
	{name: "padding", content: replace(clean, ",", " ,\u00a0 "), want: cleanFit},
	{name: "quoted", content: `"a","b","y"` + "\n" + `"1.5", "-2" ,"10"` + "\n2.25,4,20\n3,0.5,30\n", want: cleanFit},
	{name: "CRLF", content: replace(clean, "\n", "\r\n"), want: cleanFit},
	{name: "CR", content: replace(clean, "\n", "\r"), want: cleanFit},
	{name: "CR CR LF", content: replace(clean, "\n", "\r\r\n"), want: cleanFit},
	{name: "end-of-file mark", content: clean + "\x1a", want: cleanFit},
	{name: "sep line", content: "sep=;\n" + replace(clean, ",", ";"), want: cleanFit},
	{name: "sep line with a tab", content: "sep=\t\n" + replace(clean, ",", "\t"), want: cleanFit},
	{name: "trailing separators", content: replace(clean, "\n", ",,\n"), want: cleanFit},
	{name: "trailing separators in rows only", content: "a,b,y\n" + replace(cleanRows, "\n", ",\n"), want: cleanFit},
	{name: "trailing separator in the header only", content: "a,b,y,\n" + cleanRows, want: cleanFit},
	{name: "empty rows", content: "\n\na,b,y\n1.5,-2,10\n  \n,,\n2.25,4,20\n3,0.5,30\n,,\n\n", want: cleanFit, says: "stdin:5: lines with no values"},
	{name: "empty unnamed columns", content: ",a,,b,y\n,1.5,,-2,10\n,2.25,,4,20\n,3,,0.5,30\n", want: cleanFit},
	{name: "empty named column", content: "a,c,b,y\n1.5,,-2,10\n2.25,NA,4,20\n3,,0.5,30\n", want: cleanFit, says: `warning: stdin: left out 1 column with no values: "c"`},
	{name: "comments", content: "# made, \"today\na,b,y\n1.5,-2,10\n# 9,9,9\n#more\n2.25,4,20\n3,0.5,30\n", want: cleanFit, says: "stdin:4: skipped 2 comment lines"},
	{name: "code fence", content: "```csv\n" + clean + "```\n", want: cleanFit},
	{name: "cell starting with #", content: "c,y\n#f00,1\n#0f0,2\n", want: "c=#f00[1 0] -> y[1 2]"},
	{name: "name starting with #", content: "# of rooms,y\n1,2\n3,4\n", want: "# of rooms[1 3] -> y[2 4]"},
	{name: "line break in quotes", content: "c,y\n\"p,\nq\",1\n\"r \"\"s\"\"\",2\nz,x\n", want: `error: stdin:5: column 2 ("y"): "x" is not a number`},
	{name: "doubled and escaped quotes", content: "c,y\n\"5\"\" nail\",1\n\"5\\\" nail\",2\n5\" nail,3\nbolt,4\n", want: "c=bolt[0 0 0 1] -> y[1 2 3 4]"},
	{name: "semicolons in text", content: "c,y\np;q;r,1\ns;t;u,2\np;q;r,3\n", want: "c=s;t;u[0 1 0] -> y[1 2 3]"},
	{name: "spaces in tabbed text", content: "c d\ty\nlot 1\t1\nlot 2\t2\nlot 1\t3\n", want: "c d=lot 2[0 1 0] -> y[1 2 3]"},
	{name: "short row", content: clean + "4,5\n6,7,8\n", want: "error: stdin:5: the row has 2 fields and the table has 3 columns"},
	{name: "short first row", content: "a,b,y\n4,5\n" + cleanRows, want: "error: stdin:2: the row has 2 fields"},
	{name: "short first row, no header", content: "4,5\n" + cleanRows, want: "error: stdin:1: the row has 2 fields"},
	{name: "long row", content: clean + "4,5,6,7\n", want: "error: stdin:5: the row has 4 fields"},
	{name: "open quote", content: clean + "\"4,5,6\n7,8,9\n", want: "error: stdin:5: field 1: a quote opens here"},
	{name: "text after a quote", content: clean + "4,\"5\"0,6\n", want: "error: stdin:5: field 2: text follows a closing quote"},
	{name: "empty", content: "", want: "error: the file is empty"},
	{name: "blank", content: "\n \n", want: "error: the file holds no data"},
	{name: "header only", content: "a,b,y\n", want: "error: no rows of data"},
}

var numberCases = []loadCase{
	{name: "decimal commas", content: replace(clean, ",", ";", ".", ","), want: cleanFit},
	{name: "decimal commas, no header", content: replace(cleanRows, ",", ";", ".", ","), want: unnamed},
	{name: "decimal commas and spaces", content: "1,5 2,5\n3,5 4,5\n", want: "x1[1.5 3.5] -> x2[2.5 4.5]"},
	{name: "quoted decimal commas", content: "a,y\n\"1,5\",2\n3,4\n", want: "a[1.5 3] -> y[2 4]"},
	{name: "thousands", content: "a,y\n\"1,234\",1.5\n\"12,345,678.5\",2\n1 000,3\n1'000,4\n", want: "a[1234 1.23456785e+07 1000 1000] -> y[1.5 2 3 4]"},
	{name: "thousands with decimal commas", content: "a;y\n1.234;1,5\n1.234,5;2\n", want: "a[1234 1234.5] -> y[1.5 2]"},
	{name: "ambiguous comma", content: "a;y\n1,234;1\n2,345;2\n", want: "error: --decimal point or --decimal comma"},
	{name: "ambiguous comma among numbers", content: "a;y\n7;1\n2,345;2\n", want: `error: stdin:3: column 1 ("a"): "2,345" could have`},
	{name: "ambiguous comma as decimal", content: "a;y\n1,234;1\n", opts: Options{Decimal: ','}, want: "a[1.234] -> y[1]"},
	{name: "ambiguous comma as thousands", content: "a;y\n1,234;1\n", opts: Options{Decimal: '.'}, want: "a[1234] -> y[1]"},
	{name: "ambiguous point", content: "a;y\n1.234;1\n", want: `error: "1.234" could have`},
	{name: "thousands beside decimals", content: "a;y\n955;1,5\n1,046;2,5\n", want: `error: stdin:3: field 1: beside 955, the comma in "1,046"`},
	{name: "three decimals", content: "a,y\n100,1.5\n123.456,2\n1.046,3\n", want: "a[100 123.456 1.046] -> y[1.5 2 3]"},
	{name: "one slip is no evidence", content: "a\ty\n1,5\t1\n" + strings.Repeat("1.234\t2\n", 9), want: `error: "1.234" could have`},
	{name: "both marks", content: "a;b;y\n1.5;1,5;1.5\n2.5;2,5;2.5\n", want: `error: column 2 ("b"): "1,5" has a decimal comma`},
	{name: "typography", content: "a,y\n−1.5,１２\n+.5,1.5D+02\n", want: "a[-1.5 0.5] -> y[12 150]"},
	{name: "per cent", content: "a,y\n5%,1\n7%,2\n5%,3\n", want: `error: "5%" is not a plain number`},
	{name: "currency", content: "a,y\n$5,1\n\"$1,200.50\",2\n", want: `error: "$5" is not a plain number`},
	{name: "infinity", content: clean + "-Inf,1,2\n", want: `error: stdin:5: column 1 ("a"): "-Inf" is infinite`},
	{name: "only infinities", content: "a,y\ninf,1\ninf,2\n", want: `error: "inf" is infinite`},
	{name: "overflow", content: clean + "1e999,1,2\n", want: `error: "1e999" is infinite, or too large`},
	{name: "hexadecimal", content: clean + "0x10,1,2\n", want: `error: "0x10" is not a number`},
}

var headerCases = []loadCase{
	{name: "none", content: cleanRows, want: unnamed, says: "there is no header"},
	{name: "none, with text", content: "u,1,2\nv,3,4\n", want: "x1=v[0 1] x2[1 3] -> x3[2 4]"},
	{name: "none, words alone", content: "u,p\nv,q\nu,p\n", want: "x1=v[0 1 0] -> x2[0 1 0] of [p q]"},
	{name: "words alone", content: "c,y\nu,p\nv,q\n", want: "c=v[0 1] -> y[0 1] of [p q]"},
	{name: "none, rising rows", content: "1,2,3\n4,5,6\n7,8,9\n", want: "x1[1 4 7] x2[2 5 8] -> x3[3 6 9]"},
	{name: "none, missing value first", content: "NA,1,2\n3,4,5\n5,6,7\n", opts: Options{Missing: dataset.MissingMean}, want: "x1[4 3 5] x2[1 4 6] -> x3[2 5 7]"},
	{name: "none, stray word first", content: "oops,-1,5\n" + cleanRows, want: "usage: stdin:1: cannot tell whether this line is a header"},
	{name: "none, stray word first of two", content: "oops,2\n1,1\n2,3\n3,2\n", want: "usage: --header yes or --header no"},
	{name: "a number is no name by chance", content: cleanRows, opts: Options{Target: "10"}, want: "usage: its columns are x1 to x3"},
	{name: "denied", content: clean, opts: Options{Header: delimited.WithoutHeader}, want: `error: stdin:1: column 1 ("x1"): "a" is not a number`},
	{name: "asserted", content: "7,3,5\n" + cleanRows, opts: Options{Header: delimited.WithHeader}, want: replace(cleanFit, "a", "7", "b", "3", "y", "5")},
	{name: "title", content: "Results of 2020\n\n" + clean, want: cleanFit, says: `skipped 1 line above the table, starting with "Results of 2020"`},
	{name: "padded title", content: "Results,,\n,,\nRows,3,\n" + clean, want: cleanFit, says: "skipped 2 lines"},
	{name: "title, no header", content: "Results\n" + cleanRows, want: unnamed, says: "skipped 1 line"},
	{name: "long preamble", content: numbered("key {},value\n", 4) + "a,b,c,d,y\n1,2,3,4,5\n6,7,8,9,0\n1,1,1,1,1\n", want: "a[1 6 1] b[2 7 1] c[3 8 1] d[4 9 1] -> y[5 0 1]"},
	{name: "details as wide as the table", content: "Exported,Monday\n\na,y\n1,2\n3,4\n5,6\n", want: "a[1 3 5] -> y[2 4 6]"},
	{name: "skip", content: "1,2,3\n" + clean, opts: Options{Skip: 1}, want: cleanFit},
	{name: "skip keeps line numbers", content: "1\n2\n" + clean + "x,1,1\n", opts: Options{Skip: 2}, want: "error: stdin:7:"},
	{name: "group names", content: "in,in,out\n" + clean, want: cleanFit, says: "skipped 1 line"},
	{name: "units", content: "a,b,y\nkg,m,s\n" + cleanRows, want: cleanFit, says: "stdin:2: skipped a row with no numbers"},
	{name: "stray word first is no unit", content: "c,y\nu,oops\nv,1\nu,2\nv,3\n", want: `error: stdin:2: column 2 ("y"): "oops"`},
	{name: "stray word below an unnamed corner", content: ",a,y\nr1,oops,1\nr2,1,2\nr3,2,3\nr4,3,4\n", want: `error: stdin:2: column 2 ("a"): "oops"`},
	{name: "in a comment", content: "# a b y\n" + replace(cleanRows, ",", " "), want: cleanFit, says: "names from this comment"},
	{name: "repeated", content: clean + clean, want: "error: the header is repeated here"},
	{name: "one short", content: "\"a\" \"b\" \"y\"\n\"1\" 1.5 -2 10\n\"2\" 2.25 4 20\n\"3\" 3 0.5 30\n", want: cleanFit, says: "one name short"},
	{name: "one short, no row names", content: "a,b\n" + cleanRows, want: "error: the header has 2 names and the rows have 3 fields"},
	{name: "a remark does not shift the names", content: "a,y\n1,5,\n2,6,\n3,7,\n4,8,hm\n", want: "error: the line has 2 names and the rows below have 3 fields"},
	{name: "too long", content: "a,b,c,y\n" + cleanRows, want: "error: stdin:1: the line has 4 names and the rows below have 3 fields"},
	{name: "wavelengths", content: "900,902,904,906,908\n.1,.3,.2,.5,.4\n.2,.1,.4,.3,.5\n", opts: Options{Header: delimited.WithHeader, Features: []string{"902"}}, want: "902[0.3 0.1] -> 908[0.4 0.5]"},
	{
		name: "wavelengths detected", content: "900,902,904,906,908\n.1,.2,.3,.4,.5\n.2,.3,.4,.5,.6\n", opts: Options{Features: []string{"902"}},
		want: "902[0.2 0.3] -> 908[0.5 0.6]", says: "stdin:1: reading this row of numbers as the column names",
	},
	{name: "wavelengths and a word", content: "y,900,902\n85,.1,.2\n88,.2,.1\n", opts: Options{Target: "y"}, want: "900[0.1 0.2] 902[0.2 0.1] -> y[85 88]"},
	{name: "wavelengths and a word, no target", content: "900,902,y\n.1,.2,85\n.2,.1,88\n", want: "900[0.1 0.2] 902[0.2 0.1] -> y[85 88]"},
	{name: "data frame's numbers", content: "0,1,2\n" + cleanRows, want: replace(cleanFit, "a", "0", "b", "1", "y", "2"), says: "reading this row of numbers"},
	{name: "data frame's numbers and index", content: ",0,1\n0,5,3\n1,2,7\n", want: "0[5 2] -> 1[3 7]", says: "reading this row of numbers"},
	{name: "quoted numbers", content: "\"\",\"7\",\"3\"\n\"p\",5,9\n\"q\",8,1\n", want: "7[5 8] -> 3[9 1]"},
	{name: "none, all quoted", content: "\"7\",\"3\"\n\"5\",\"9\"\n", want: "x1[7 5] -> x2[3 9]"},
	{name: "years among like values", content: ",1951,1956,1957\np,1000,2000,3000\nq,90,4000,5000\n", want: "usage: --header yes"},
	{name: "doubtful numbers", content: "0,1,2,3\n3,1,2,0\n2,2,0,5\n", want: "usage: holds numbers in order"},
	{name: "repeated names", content: "a,a,y\n" + cleanRows, want: replace(cleanFit, "b", "a.2"), says: `stdin:1: some names are repeated; the later ones are called "a.2"`},
	{name: "unnamed feature", content: "a,,y\n" + cleanRows, want: replace(cleanFit, "b", "column2"), says: "warning: stdin:1: some features have values but no name"},
}

func TestDialects(t *testing.T) { runLoadCases(t, dialectCases) }
func TestNumbers(t *testing.T)  { runLoadCases(t, numberCases) }
func TestHeaders(t *testing.T)  { runLoadCases(t, headerCases) }

func TestCommentedHeaderIsNoSkippedComment(t *testing.T) {
	var log recorder
	_, err := Load(t.Context(), piped("# a,b,y\n"+cleanRows), Options{}, &log)
	if must(t, err); strings.Contains(log.String(), "skipped") {
		t.Error(log.String())
	}
}

func TestEncodings(t *testing.T) {
	const french, frenchFit = "température,y\n1\u00a0000,2\n3,4\n", "température[1000 3] -> y[2 4]"
	const russian = "цена,y\n1,2\n"
	runLoadCases(t, []loadCase{
		{name: "UTF-8 mark", content: "\ufeff" + french, want: frenchFit},
		{name: "decomposed", content: replace(french, "é", "e\u0301"), want: frenchFit},
		{name: "UTF-16LE", content: encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), french), want: frenchFit},
		{name: "UTF-16BE", content: encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), french), want: frenchFit},
		{name: "UTF-16 unmarked", content: encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), french), want: "error: --encoding, such as utf-16"},
		{name: "Western", content: encoded(t, charmap.Windows1252, french), want: "error: is not UTF-8; name the file's code page with --encoding"},
		{name: "Western named", content: encoded(t, charmap.Windows1252, french), opts: Options{Encoding: "CP1252"}, want: frenchFit},
		{name: "Cyrillic", content: encoded(t, charmap.Windows1251, russian), want: "error: --encoding"},
		{name: "Cyrillic named", content: encoded(t, charmap.Windows1251, russian), opts: Options{Encoding: "cp1251"}, want: "цена[1] -> y[2]"},
		{name: "Chinese", content: encoded(t, simplifiedchinese.GBK, "c,y\n男,1\n女,2\n"), want: `error: stdin:2: column 1 ("c"): the text`},
		{name: "Japanese", content: encoded(t, japanese.ShiftJIS, "カウ,y\n1,2\n"), want: "error: --encoding"},
		{name: "Japanese named", content: encoded(t, japanese.ShiftJIS, "カウ,y\n1,2\n"), opts: Options{Encoding: "shift_jis"}, want: "カウ[1] -> y[2]"},
		{name: "unknown", content: clean, opts: Options{Encoding: "klingon"}, want: "usage: unknown encoding"},
	})
}
