package dataio

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/xuri/excelize/v2"

	"owlreg/internal/dataio/format"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

const (
	coordinates = "%%MatrixMarket matrix coordinate real general\n"
	array       = "%%MatrixMarket matrix array real general\n"
	// cleanBzip2 is clean, compressed. Go has no bzip2 writer.
	cleanBzip2 = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x5a\x9d\x77\x8a\x00\x00\x10\x59\x80\x00\x10\x00\x07\x7e" +
		"\x00\x30\x00\x00\x20\x20\x00\x21\xa9\xb4\x9a\x30\xd0\x80\x68\x01\x47\x2e\xaa\xdc\x62\xa8\x52\xc6" +
		"\x7b\x6d\x84\xa2\x41\x10\xee\x34\x5d\xc9\x14\xe1\x42\x41\x6a\x75\xde\x28"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func compress(t testing.TB, method, text string) string {
	t.Helper()
	var out bytes.Buffer
	var writer io.WriteCloser
	var err error
	switch method {
	case "zstd":
		writer, err = zstd.NewWriter(&out)
	case "xz":
		writer, err = xz.NewWriter(&out)
	default:
		writer = gzip.NewWriter(&out)
	}
	must(t, err)
	_, err = io.WriteString(writer, text)
	must(t, err)
	must(t, writer.Close())
	return out.String()
}

func TestCompression(t *testing.T) {
	cases := []loadCase{
		{name: "joined gzip files", content: compress(t, "gzip", clean[:9]) + compress(t, "gzip", clean[9:]), want: cleanFit},
		{name: "twice", content: compress(t, "gzip", cleanBzip2), want: cleanFit},
		{name: "over and over", content: compress(t, "gzip", compress(t, "gzip", compress(t, "gzip", cleanBzip2))), want: "error: more than 3 times"},
		{name: "text like a mark", content: replace(clean, "a", "BZh9"), want: replace(cleanFit, "a", "BZh9")},
	}
	for method, content := range map[string]string{
		"gzip": compress(t, "gzip", clean), "zstd": compress(t, "zstd", clean), "xz": compress(t, "xz", clean), "bzip2": cleanBzip2,
	} {
		cases = append(cases, loadCase{name: method, content: content, want: cleanFit})
		for cut := 10; cut < len(content); cut++ {
			cases = append(cases, loadCase{name: fmt.Sprint(method, " cut at ", cut), content: content[:cut], want: "error: the " + method + " data is cut short or damaged"})
		}
	}
	runLoadCases(t, cases)
}

// npyFile writes values, in the order given, as an array of f8, f4 or i2.
func npyFile(kind string, fortran bool, shape string, values ...float64) string {
	order := binary.AppendByteOrder(binary.LittleEndian)
	if kind[0] == '>' {
		order = binary.BigEndian
	}
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n", kind, map[bool]string{true: "True", false: "False"}[fortran], shape)
	data := append(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header))), header...)
	for _, value := range values {
		switch kind[1:] {
		case "f4":
			data = order.AppendUint32(data, math.Float32bits(float32(value)))
		case "i2", "f2":
			data = order.AppendUint16(data, uint16(int32(value)))
		default:
			data = order.AppendUint64(data, math.Float64bits(value))
		}
	}
	return string(data)
}

func TestNumPy(t *testing.T) {
	const want = "x1[1 -3 5] x2[2 4 6] -> y[7 8 9]"
	y, x := npyFile("<f8", false, "(3,)", 7, 8, 9), npyFile("<f8", false, "(3, 2)", 1, 2, -3, 4, 5, 6)
	runLoadCases(t, []loadCase{
		{name: "by rows", content: x, response: y, want: want},
		{name: "by columns", content: npyFile("<f4", true, "(3, 2)", 1, -3, 5, 2, 4, 6), response: y, want: want},
		{name: "big-endian integers", content: npyFile(">i2", false, "(3, 2)", 1, 2, -3, 4, 5, 6), response: "7\n8\n9\n", want: want},
		{name: "half floats", content: npyFile("<f2", false, "(3,)", 0x3e00, 0xc000, 0x0200), response: y, want: "x1[1.5 -2 3.0517578125e-05] -> y[7 8 9]"},
		{name: "compressed", content: compress(t, "gzip", x), response: y, want: want},
		{name: "target", content: x, opts: Options{Target: "x1"}, want: "x2[2 4 6] -> x1[1 -3 5]"},
		{name: "categories", content: npyFile("<f8", false, "(3,)", 2, 1, 2), response: y, opts: Options{Categorical: []string{"x1"}}, want: "x1=2[1 0 1] -> y[7 8 9]"},
		{name: "no response", content: x, want: "usage: give one with --response"},
		{name: "NaN", content: npyFile("<f8", false, "(3,)", 1, math.NaN(), 3), response: y, want: `error: stdin: row 2, column 1 ("x1"): the value is missing`},
		{name: "infinity", content: npyFile("<f8", false, "(3,)", 1, math.Inf(1), 3), response: y, want: "error: row 2, column x1: the value is infinite"},
		{name: "cut short", content: x[:len(x)-1], response: y, want: "error: the file ends before"},
		{name: "header cut short", content: x[:30], want: "error: not a sound .npy file"},
		{name: "two arrays", content: x + y, response: y, want: "error: more data follows"},
		{name: "objects", content: npyFile("|O", false, "(1,)"), want: "error: astype(float)"},
		{name: "three dimensions", content: npyFile("<f8", false, "(1, 1, 1)", 1), want: "error: 3 dimensions"},
		{name: "absurd shape", content: npyFile("<f8", false, "(99999999999999999999, 2)"), want: "error: above the limit"},
		{name: "too large for memory", content: npyFile("<f8", false, "(1000000, 1000)"), opts: Options{Target: "x1", Memory: 1e9}, want: "error: needs about 10.8 GB of memory and there is 1.0 GB"},
	})
}

func TestMatrixMarket(t *testing.T) {
	const y = "7\n8\n"
	runLoadCases(t, []loadCase{
		{name: "coordinates", content: coordinates + "% note\n\n 2 3 3\n2 1 -1.5\n1\t3  2e0\r\n1 1 4", response: y, want: "x1[4 -1.5] x2[0 0] x3[2 0] -> y[7 8]"},
		{name: "symmetric pattern", content: replace(coordinates, "real general", "Pattern Symmetric") + "2 2 2\n1 1\n2 1\n", response: y, want: "x1[1 1] x2[1 0] -> y[7 8]"},
		{name: "array", content: array + "2 2\n1\n2\n3\n4\n", response: array + "2 1\n7\n8\n", want: "x1[1 2] x2[3 4] -> y[7 8]"},
		{name: "symmetric array", content: replace(array, "general", "symmetric") + "2 2\n1\n2\n3\n", response: y, want: "x1[1 2] x2[2 3] -> y[7 8]"},
		{name: "skew array", content: replace(array, "general", "skew-symmetric") + "2 2\n5\n", response: y, want: "x1[0 5] x2[-5 0] -> y[7 8]"},
		{name: "target", content: coordinates + "2 2 2\n1 1 3\n2 2 4\n", opts: Options{Target: "x2"}, want: "x1[3 0] -> x2[0 4]"},
		{name: "sparse response", content: array + "2 1\n1\n2\n", response: coordinates + "2 1 1\n2 1 8\n", want: "x1[1 2] -> y[0 8]"},
		{name: "repeated", content: coordinates + "2 2 2\n2 1 3\n2 1 4\n", want: "error: row 2, column 1 is given twice"},
		{name: "from 0", content: coordinates + "2 2 1\n0 1 3\n", want: "error: stdin:3: \"0 1 3\" is not an entry"},
		{name: "cut short", content: coordinates + "2 2 2\n1 1 3\n", want: "error: has 1 of the 2 values"},
		{name: "too many", content: array + "1 1\n1\n2\n", want: "error: more than the 1 values"},
		{name: "two values", content: coordinates + "2 2 1\n1 1 3 400\n", want: "error: is not one finite number"},
		{name: "complex", content: replace(coordinates, "real", "complex") + "1 1 0\n", want: "error: save it as real"},
		{name: "no sizes", content: coordinates + "2 2\n", want: "error: stdin:2: \"2 2\" does not give the sizes"},
		{name: "too wide", content: coordinates + "2 100000000000 1\n", want: "error: above the limit"},
		{name: "too large for memory", content: coordinates + "9 9 1000000000\n", opts: Options{Memory: 1e9}, want: "error: the data needs about"},
	})
}

type sheet struct {
	name, corner string
	rows         [][]any // as excelize takes them
	hidden       bool
}

func xlsxFile(t testing.TB, sheets ...sheet) string {
	t.Helper()
	book := excelize.NewFile()
	rounded, err := book.NewStyle(&excelize.Style{NumFmt: 9}) // 0%
	must(t, err)
	for _, s := range sheets {
		_, err := book.NewSheet(s.name)
		must(t, err)
		must(t, book.SetColStyle(s.name, "B", rounded))
		column, row, err := excelize.CellNameToCoordinates(s.corner)
		must(t, err)
		for i, values := range s.rows {
			name, err := excelize.CoordinatesToCellName(column, row+i)
			must(t, err)
			must(t, book.SetSheetRow(s.name, name, &values))
		}
		must(t, book.SetSheetVisible(s.name, !s.hidden))
	}
	data, err := book.WriteToBuffer()
	must(t, err)
	return data.String()
}

func zipFile(t *testing.T, name string) string {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	_, err := archive.Create(name)
	must(t, err)
	must(t, archive.Close())
	return out.String()
}

func TestWorkbooks(t *testing.T) {
	rows := [][]any{{"a", "b", "y"}, {1.5, -2, 10}, {2.25, "4", 20}, {3, 0.5, 30}}
	one := func(rows ...[]any) string { return xlsxFile(t, sheet{name: "Data", corner: "A1", rows: rows}) }
	book := xlsxFile(t,
		sheet{name: "Old", corner: "A1", rows: [][]any{{1, 2}, {3, 4}, {5, 6}}, hidden: true},
		sheet{name: "About", corner: "A1", rows: [][]any{{"Read me"}}},
		sheet{name: "Data", corner: "B3", rows: append([][]any{{"A title"}, {}}, rows...)})
	day := time.Date(2020, 3, 4, 0, 0, 0, 0, time.UTC)
	runLoadCases(t, []loadCase{
		{name: "first table", content: book, want: cleanFit, says: `reading sheet "Data"; choose another with --sheet ("About")`},
		{
			name: "a small table before a larger", want: "a[1.5] b[-2] -> y[10]",
			content: xlsxFile(t, sheet{name: "Small", corner: "A1", rows: rows[:2]}, sheet{name: "Large", corner: "A1", rows: rows}),
		},
		{name: "by name", content: book, opts: Options{Sheet: "old"}, want: "x1[1 3 5] -> x2[2 4 6]"},
		{name: "by number", content: book, opts: Options{Sheet: "4"}, want: cleanFit},
		{name: "unknown sheet", content: book, opts: Options{Sheet: "New"}, want: `usage: there is no sheet "New"`},
		{name: "short rows", content: one(append(rows, []any{7, 8})...), want: cleanFit, says: "left out 1 of 4 rows"},
		{name: "row numbers", content: one([]any{"c\nd", "y"}, []any{1, 2}, []any{}, []any{3, 4}, []any{"x", 5}), want: `error: stdin:5: column 1 ("c d")`},
		{name: "truth values", content: one([]any{"c", "y"}, []any{true, 1}, []any{false, 2}), want: "c=TRUE[1 0] -> y[1 2]"},
		{name: "dates", content: one([]any{"d", "y"}, []any{day, 1}, []any{day.AddDate(0, 0, 1), 2}), want: "error: holds dates or times"},
		{name: "decimal commas as text", content: one([]any{"a", "y"}, []any{"1,5", 1.234}, []any{"2,5", 2}), want: "a[1.5 2.5] -> y[1.234 2]"},
		{name: "thousands as text", content: one([]any{"a", "y"}, []any{"1,5", 1.234}, []any{"2.500", 2}), want: "a[1.5 2500] -> y[1.234 2]"},
		{name: "thousands in doubt", content: one([]any{"a", "y"}, []any{"955", 1.234}, []any{"1.046", 200}), want: "error: stdin:3: field 1: beside 955"},
		{name: "stored decimals", content: one([]any{"a", "y"}, []any{955, 1}, []any{1.046, 2}), want: "a[955 1.046] -> y[1 2]"},
		{name: "cell starting with #", content: one([]any{"c", "y"}, []any{"# 1", 1}, []any{"# 2", 2}), want: "c=# 2[0 1] -> y[1 2]"},
		{name: "empty", content: one(), want: "error: no visible sheet"},
		{name: "cut short", content: book[:len(book)/2], want: "error: cut short or damaged"},
		{name: "sheet of a table", content: clean, opts: Options{Sheet: "1"}, want: "usage: --sheet has no meaning"},
	})
}

func TestOtherFormatsAreNamed(t *testing.T) {
	runLoadCases(t, []loadCase{
		{name: "Parquet", content: "PAR1\x15\x04", want: "error: the Parquet file is cut short"},
		{name: "xls", content: "\xd0\xcf\x11\xe0\xa1\xb1", want: "error: old Excel workbook (.xls)"},
		{name: "RData", content: compress(t, "gzip", "RDX3\nX\n"), want: "error: an R data file"},
		{name: "RDS", content: compress(t, "xz", "X\n\x00\x00\x00\x03"), want: "error: write.csv"},
		{name: "ods", content: zipFile(t, "content.xml"), want: "error: OpenDocument"},
		{name: "npz", content: zipFile(t, "x.npy"), want: "error: NumPy archive"},
		{name: "JSON", content: "{\n  \"version\": 1\n}", want: "error: this is JSON"},
		{name: "HTML", content: "<!DOCTYPE html>\n<p>Not found", want: "error: this is HTML"},
		{name: "binary", content: strings.Repeat("\x01\x02\x03a", 50), want: "error: binary data"},
		{name: "a name like a mark", content: replace(clean, "a", "PAR1"), want: replace(cleanFit, "a", "PAR1")},
	})
}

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
