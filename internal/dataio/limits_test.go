package dataio

import (
	"archive/zip"
	"io"
	"strings"
	"sync/atomic"
	"testing"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/format"
	"owlreg/internal/dataio/format/delimited"
	"owlreg/internal/dataio/format/workbook"
	"owlreg/internal/wording"
)

func TestRowLimit(t *testing.T) {
	two := Options{Limits: Limits{Rows: 2}}
	runLoadCases(t, []loadCase{
		{name: "table at it", opts: two, content: "a,y\n1,2\n3,4\n", want: "a[1 3] -> y[2 4]"},
		{name: "table past it", opts: two, content: "a,y\n1,2\n3,4\n5,6\n", want: "error: more than the limit of 2 rows"},
		{name: "LIBSVM at it", opts: two, content: "1 1:2\n3 1:4\n", want: "1[2 4] -> label[1 3]"},
		{name: "LIBSVM past it", opts: two, content: "1 1:2\n3 1:4\n5 1:6\n", want: "error: more than the limit of 2 rows"},
	})
}

// repeating is a pipe that repeats some text for ever, and counts what was taken from it.
type repeating struct {
	text  string
	taken atomic.Int64
}

func (r *repeating) Read(buffer []byte) (int, error) {
	n := copy(buffer, strings.Repeat(r.text, len(buffer)/len(r.text)))
	r.taken.Add(int64(n))
	return n, nil
}

func TestEndlessLineIsRefusedWithinMemory(t *testing.T) {
	for name, c := range map[string]struct{ start, repeated, line string }{
		"first line":    {"", "1,", "1"},
		"later line":    {"a,y\n" + strings.Repeat("1,2\n", 100_000), "1,", "100002"},
		"open quote":    {"a,y\n" + strings.Repeat("1,2\n", 100_000) + `"`, "1,2\n", "100002"},
		"LIBSVM":        {strings.Repeat("1 1:2\n", 100_000), "1:2 ", "100001"},
		"Matrix Market": {array + "2 2\n", "1 ", "3"},
	} {
		rest := &repeating{text: c.repeated}
		src := Source{Path: "-", Stdin: io.MultiReader(strings.NewReader(c.start), rest)}
		_, err := Load(t.Context(), src, Options{Memory: 40e6}, wording.Silent{})
		if want := "stdin:" + c.line + ": the line is longer than 5 MB, the most that 40 MB of memory allows"; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
		if taken := rest.taken.Load(); taken > 11e6 {
			t.Errorf("%s: read %d bytes of the line", name, taken)
		}
	}
}

func TestLongLines(t *testing.T) {
	small, essay := Options{Memory: 40e6}, strings.Repeat("x", cell.MaxText+1)
	runLoadCases(t, []loadCase{
		{name: "compressed", content: compress(t, "gzip", strings.Repeat("1,", 4e6)), opts: small, want: "error: longer than 5 MB"},
		{name: "more columns than fit", content: strings.Repeat("1,", 1e6), opts: small, want: "error: stdin:1: the row has more than 200000 columns"},
		{name: "vast level", content: "a,b,y\n1,u,2\n3," + essay + ",4\n", opts: small, want: "error: limit of 1 MiB for a name or a level"},
		{name: "vast cell left out", content: "a,b,y\n1,u,2\n3," + essay + ",4\n", opts: Options{Memory: 40e6, Drop: []string{"b"}}, want: "a[1 3] -> y[2 4]"},
		{name: "vast LIBSVM row", content: "1" + strings.Repeat(" 7:1", 1e5) + " x\n", opts: small, want: "error: index 7 occurs twice"},
	})
	wide := mustLoad(t, strings.Repeat(strings.Repeat("0.123456789012,", 150_000)+"1\n", 3), Options{Memory: 40e6, Header: delimited.WithoutHeader})
	if matrix(wide.X).Rows != 3 || len(matrix(wide.X).Columns) != 150_000 {
		t.Errorf("the wide table has %d rows and %d features", matrix(wide.X).Rows, len(matrix(wide.X).Columns))
	}
}

func TestWorkbookLimits(t *testing.T) {
	var bomb strings.Builder
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, CompressedSize64: 1 << 30, UncompressedSize64: workbook.MaxSize + 1})
	must(t, err)
	must(t, archive.Close())
	const limit = 1 << 20
	xlsx := Options{Format: format.XLSX, Limits: Limits{Workbook: limit}}
	runLoadCases(t, []loadCase{
		{name: "packed, under it", content: strings.Repeat("x", limit-1), opts: xlsx, want: "error: damaged"},
		{name: "packed", content: strings.Repeat("x", limit), opts: xlsx, want: "error: larger than the limit of 1 MiB"},
		{name: "unpacked", content: bomb.String(), want: "error: unpacks to more than the limit of 2 GiB"},
	})
}
