package dataio

import (
	"archive/zip"
	"bytes"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

func compressedForms(t *testing.T) map[string]string {
	return map[string]string{"gzip": compress(t, "gzip", clean), "zstd": compress(t, "zstd", clean), "xz": compress(t, "xz", clean), "bzip2": cleanBzip2}
}

func fromHex(t *testing.T, text string) string {
	t.Helper()
	data, err := hex.DecodeString(text)
	must(t, err)
	return string(data)
}

func TestWhatFollowsCompressedData(t *testing.T) {
	var cases []loadCase
	for method, content := range compressedForms(t) {
		const repeated = `error: stdin:5: column 1 ("a"): "a" is not a number` // This shows that the second member was read.
		zeros, trailing := strings.Repeat("\x00", 100_000), "error: bytes that are not "+method+" follow"
		cases = append(cases,
			loadCase{name: method + " padded", content: content + zeros, want: cleanFit},
			loadCase{name: method + " joined", content: content + content, want: repeated},
			loadCase{name: method + " padded and joined", content: content + zeros + content, want: repeated},
			loadCase{name: method + " with rows appended", content: content + "4,5,40\n5,6,50\n", want: trailing},
			loadCase{name: method + " with rows after padding", content: content + zeros + "4,5,40\n5,6,50\n", want: trailing})
		for count := 1; count <= 3 && method != "xz"; count++ { // The xz format allows only multiples of four.
			cases = append(cases, loadCase{name: fmt.Sprint(method, " padded by ", count), content: content + zeros[:count], want: cleanFit})
		}
		for cut := 1; cut < len(content); cut++ {
			cases = append(cases, loadCase{name: fmt.Sprint(method, " second cut at ", cut), content: content + content[:cut], want: "error: damaged"})
		}
	}
	runLoadCases(t, cases)
}

// checkEveryFlip changes each bit of content in turn. The result must be want, or an
// error with one of the causes.
func checkEveryFlip(t *testing.T, content, want string, causes ...string) {
	t.Helper()
flips:
	for bit := range 8 * len(content) {
		changed := []byte(content)
		changed[bit/8] ^= 1 << (bit % 8)
		d, err := Load(t.Context(), piped(string(changed)), Options{}, wording.Silent{})
		if err == nil {
			if got := show(d); got != want {
				t.Errorf("bit %d: got %s", bit, got)
			}
			continue
		}
		for _, cause := range causes {
			if strings.Contains(err.Error(), cause) {
				continue flips
			}
		}
		t.Errorf("bit %d: got %v", bit, err)
	}
}

func TestChangedBitInCompressedData(t *testing.T) {
	for method, content := range compressedForms(t) {
		t.Run(method, func(t *testing.T) {
			checkEveryFlip(t, content, cleanFit, "damaged", "says that it was compressed with")
		})
	}
}

func TestBgzipMustEndWithItsEmptyBlock(t *testing.T) {
	member := func(text string) string {
		var out bytes.Buffer
		writer := gzip.NewWriter(&out)
		writer.Extra = []byte("BC\x02\x00\x00\x00")
		_, err := io.WriteString(writer, text)
		must(t, err)
		must(t, writer.Close())
		return out.String()
	}
	runLoadCases(t, []loadCase{
		{name: "whole", content: member(clean[:9]) + member(clean[9:]) + member(""), want: cleanFit},
		{name: "cut between blocks", content: member(clean), want: "error: cut short or damaged (the block with which bgzip ends"},
	})
}

// withWindow compresses text as zstd --long does from a pipe, with no size in the header.
func withWindow(t *testing.T, text string, logarithm byte) string {
	t.Helper()
	var out bytes.Buffer
	writer, err := zstd.NewWriter(&out, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(1<<17))
	must(t, err)
	_, err = io.WriteString(writer, text)
	must(t, err)
	must(t, writer.Flush())
	must(t, writer.Close())
	out.Bytes()[5] = (logarithm - 10) << 3
	return out.String()
}

func TestZstdFrames(t *testing.T) {
	const skippable = "\x50\x2a\x4d\x18\x03\x00\x00\x00abc"
	frame := compress(t, "zstd", clean)
	runLoadCases(t, []loadCase{
		{name: "long window", content: withWindow(t, clean, 23), opts: Options{Memory: 1e9}, want: cleanFit},
		{name: "skippable frames", content: skippable + frame + skippable, want: cleanFit},
		{name: "skippable frame cut short", content: frame + skippable[:9], want: "error: cut short"},
		{name: "blocks of one byte", content: compress(t, "zstd", clean+strings.Repeat("\n", 400_000)) + skippable, opts: Options{Memory: 1e9}, want: cleanFit},
		{name: "dictionary", content: "\x28\xb5\x2f\xfd\x01\x00\x07\x01\x00\x00", want: "error: separate dictionary"},
	})
}

func TestXZFilters(t *testing.T) {
	// Each is clean, from xz with the option of that name and --lzma2.
	runLoadCases(t, []loadCase{
		{name: "x86", content: fromHex(t, "fd377a585a0000016922de360201040021010000da33ad03010022612c622c790a312e352c2d322c"+
			"31300a322e32352c342c32300a332c302e352c33300a00007a5b4749000137236d64e6129042990d010000000001595a"), want: cleanFit},
		{name: "delta", content: fromHex(t, "fd377a585a0000016922de3602010301002101002895101a01002261cb36ca4d9127fd07f70105fa"+
			"05ffda28fc0403f708f806feda29f904fe07f707fdda00007a5b4749000137236d64e6129042990d010000000001595a"), want: cleanFit},
		{name: "arm64", content: fromHex(t, "fd377a585a0000016922de3602010a0021010000aa52a739010022612c622c790a312e352c2d322c"+
			"31300a322e32352c342c32300a332c302e352c33300a00007a5b4749000137236d64e6129042990d010000000001595a"), want: "error: uses a filter or a check that owlreg lacks"},
	})
}

func TestMemoryBoundsTheWindow(t *testing.T) {
	var packed bytes.Buffer
	writer, err := xz.WriterConfig{DictCap: 64 << 20}.NewWriter(&packed)
	must(t, err)
	_, err = io.WriteString(writer, clean)
	must(t, err)
	must(t, writer.Close())
	const refused = "error: needs over 50 MB to be decompressed"
	longWindow, little, enough := withWindow(t, clean, 26), Options{Memory: 100e6}, Options{Memory: 200e6}
	runLoadCases(t, []loadCase{
		{name: "zstd", content: longWindow, opts: little, want: refused},
		{name: "zstd within it", content: longWindow, opts: enough, want: cleanFit},
		{name: "a later frame", content: compress(t, "zstd", "\n") + longWindow, opts: little, want: refused},
		{name: "xz", content: packed.String(), opts: little, want: refused},
		{name: "xz within it", content: packed.String(), opts: enough, want: cleanFit},
	})
}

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
