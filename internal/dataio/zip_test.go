package dataio

import (
	"archive/zip"
	"bytes"
	"hash/crc32"
	"io"
	"strings"
	"testing"

	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// zipOf packs entries, each given as a name and then its content.
func zipOf(t testing.TB, namesAndContents ...string) string {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for k := 0; k < len(namesAndContents); k += 2 {
		entry, err := archive.Create(namesAndContents[k])
		must(t, err)
		_, err = io.WriteString(entry, namesAndContents[k+1])
		must(t, err)
	}
	must(t, archive.Close())
	return out.String()
}

// rawZip packs one entry whose header describes content, and whose bytes are packed.
func rawZip(t testing.TB, header zip.FileHeader, content, packed string) string {
	t.Helper()
	header.Name, header.CRC32 = "data", crc32.ChecksumIEEE([]byte(content))
	header.UncompressedSize64, header.CompressedSize64 = uint64(len(content)), uint64(len(packed))
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	entry, err := archive.CreateRaw(&header)
	must(t, err)
	_, err = io.WriteString(entry, packed)
	must(t, err)
	must(t, archive.Close())
	return out.String()
}

func TestZip(t *testing.T) {
	book := xlsxFile(t, sheet{name: "Data", corner: "A1", rows: [][]any{{"a", "b", "y"}, {1.5, -2, 10}, {2.25, 4, 20}, {3, 0.5, 30}}})
	array, one := npyFile("<f8", false, "(2, 2)", 1, 2, 3, 4), zipOf(t, "data.csv", clean)
	byMethod := func(method uint16, packed string) string {
		return rawZip(t, zip.FileHeader{Method: method}, clean, packed)
	}
	runLoadCases(t, []loadCase{
		{name: "one table", content: one, want: cleanFit},
		{name: "clutter", content: zipOf(t, "d/", "", "__MACOSX/d/._t.csv", "x", "d/.DS_Store", "x", `d\Thumbs.db`, "x", "d/.git/HEAD", "x", "./d/t.csv", clean), want: cleanFit},
		{
			name: "notes", content: zipOf(t, "README.txt", "x", "licenses.csv", clean, "LICENSE", "x"), want: cleanFit,
			says: `note: stdin: reading "licenses.csv" from the zip archive, and passing over "README.txt", "LICENSE"`,
		},
		{name: "gzip inside", content: zipOf(t, "t.csv.gz", compress(t, "gzip", clean)), want: cleanFit},
		{name: "gzip outside", content: compress(t, "gzip", one), want: cleanFit},
		{name: "workbook", content: zipOf(t, "t.xlsx", book), want: cleanFit},
		{name: "Parquet", content: zipOf(t, "t.parquet", cleanParquet(t)), want: cleanFit},
		{name: "array in a folder", content: zipOf(t, "d/x.npy", array), opts: Options{Target: "x2"}, want: "x1[1 3] -> x2[2 4]"},
		{name: "response", content: "a\n1\n2\n", response: zipOf(t, "y.csv", "y\n3\n4\n"), want: "a[1 2] -> y[3 4]"},
		{name: "stored", content: byMethod(zip.Store, clean), want: cleanFit},
		{name: "bzip2", content: byMethod(12, cleanBzip2), want: cleanFit},
		{name: "zstd", content: byMethod(93, compress(t, "zstd", clean)), want: cleanFit},
		{name: "xz", content: byMethod(95, compress(t, "xz", clean)), want: cleanFit},

		{name: "two tables", content: zipOf(t, "train.csv", clean, "test\x1b.csv", clean), want: `error: "train.csv", "test\x1b.csv"; unpack it, or pipe one in: unzip -p`},
		{name: "only notes", content: zipOf(t, "README", "x"), want: `error: holds no table, only "README"`},
		{name: "no entries", content: zipOf(t), want: "error: holds no table"},
		{name: "empty entry", content: zipOf(t, "t.csv", ""), want: "error: the file is empty"},
		{name: "over and over", content: zipOf(t, "a", zipOf(t, "b", zipOf(t, "c", one))), want: "error: more than 3 times"},
		{name: "another document", content: zipOf(t, "[Content_Types].xml", "", "word/document.xml", ""), want: "error: not a workbook"},
		{name: "encrypted", content: rawZip(t, zip.FileHeader{Flags: 1}, clean, clean), want: `error: "data" in the zip archive is encrypted`},
		{name: "Deflate64", content: byMethod(9, clean), want: "error: compressed with Deflate64, which is not read"},
		{name: "checksum", content: byMethod(zip.Store, replace(clean, "20", "21")), want: "error: the zip data is cut short or damaged (zip: checksum error)"},
		{
			name: "checksum of an array", content: rawZip(t, zip.FileHeader{}, array, array[:len(array)-2]+"\x11\x40"), opts: Options{Target: "x2"},
			want: "error: checksum error",
		},
		{name: "cut short", content: one[:len(one)-10], want: "error: the zip archive is cut short"},
		{name: "workbook cut short", content: book[:len(book)-10], want: "error: the workbook is cut short"},
	})
	checkSameAsCSV(t, one, clean, Options{})
	for content, want := range map[string]string{one: "zip", zipOf(t, "t.xlsx", book): "zip", book: ""} {
		summary, err := Inspect(t.Context(), Source{Path: writeFile(t, "data", content)}, Options{}, wording.Silent{})
		if must(t, err); summary.File.Compression != want {
			t.Errorf("the compression is %q, want %q", summary.File.Compression, want)
		}
	}
}

func TestZipExpansionIsLimited(t *testing.T) {
	text := strings.Repeat("# "+strings.Repeat("x", 1<<16)+"\n", 1<<11+1)
	content := rawZip(t, zip.FileHeader{Method: 93}, clean+text, compress(t, "zstd", clean+text))
	runLoadCases(t, []loadCase{{name: "comments", content: content, opts: Options{Memory: 1 << 30}, want: "error: the zip data expands past the limit"}})
}

func FuzzZip(f *testing.F) {
	f.Add(zipOf(f, "README", "x", "d/t.csv", clean))
	f.Add(rawZip(f, zip.FileHeader{Method: 12}, clean, cleanBzip2))
	f.Fuzz(func(t *testing.T, content string) { checkReading(t, content, Options{Missing: dataset.MissingMean}) })
}
