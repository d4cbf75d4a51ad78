package dataio

import (
	"archive/zip"
	"strings"
	"testing"

	"owlreg/internal/dataio/workbook"
)

func lower(t *testing.T, limit *int, to int) {
	t.Helper()
	was := *limit
	t.Cleanup(func() { *limit = was })
	*limit = to
}

func TestRowLimit(t *testing.T) {
	lower(t, &maxRows, 2)
	runLoadCases(t, []loadCase{
		{name: "table at it", content: "a,y\n1,2\n3,4\n", want: "a[1 3] -> y[2 4]"},
		{name: "table past it", content: "a,y\n1,2\n3,4\n5,6\n", want: "error: more than the limit of 2 rows"},
		{name: "LIBSVM at it", content: "1 1:2\n3 1:4\n", want: "1[2 4] -> label[1 3]"},
		{name: "LIBSVM past it", content: "1 1:2\n3 1:4\n5 1:6\n", want: "error: more than the limit of 2 rows"},
	})
}

func TestWorkbookLimits(t *testing.T) {
	lower(t, &maxWorkbook, 1<<20)
	var bomb strings.Builder
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: workbook.MaxSize + 1})
	must(t, err)
	must(t, archive.Close())
	xlsx := Options{Format: XLSX}
	runLoadCases(t, []loadCase{
		{name: "packed, under it", content: strings.Repeat("x", maxWorkbook-1), opts: xlsx, want: "error: damaged"},
		{name: "packed", content: strings.Repeat("x", maxWorkbook), opts: xlsx, want: "error: larger than the limit of 1 MiB"},
		{name: "unpacked", content: bomb.String(), want: "error: unpacks to more than the limit of 2 GiB"},
	})
}
