package dataio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"
	parquetcodec "github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding"

	"owlreg/internal/dataio/format"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/wording"
)

// decimalBytes returns an integer in two's complement, highest byte first.
func decimalBytes(digits string) (stored [16]byte) {
	value, _ := new(big.Int).SetString(digits, 10)
	value.Mod(value, new(big.Int).Lsh(big.NewInt(1), 128)).FillBytes(stored[:])
	return stored
}

func openParquetFile(ctx context.Context, t *testing.T, content string, opts Options) *table.Table {
	t.Helper()
	f, err := format.Open(ctx, piped(content), opts.ofData(roles.Flags{}, nil), nil)
	must(t, err)
	t.Cleanup(f.Close)
	opened, err := f.Table(nil)
	must(t, err)
	return opened
}

func TestParquetTypes(t *testing.T) {
	int32s, int64s := parquet.Leaf(parquet.Int32Type), parquet.Leaf(parquet.Int64Type)
	floats, doubles := parquet.Leaf(parquet.FloatType), parquet.Leaf(parquet.DoubleType)
	for _, c := range []struct {
		name  string
		node  parquet.Node
		cells []any
		// texts are the cells as a CSV file would have them, between bars.
		texts string
		// isDate says that the column can be used only as a category.
		isDate bool
	}{
		{name: "int8", node: parquet.Int(8), cells: []any{int32(-128), int32(127), nil}, texts: "-128|127|"},
		{name: "int32", node: int32s, cells: []any{nil, int32(math.MinInt32), int32(7)}, texts: "|-2147483648|7"},
		{name: "int64", node: int64s, cells: []any{int64(1<<53 + 1), nil, int64(math.MinInt64)}, texts: "9007199254740993||-9223372036854775808"},
		{name: "uint32", node: parquet.Uint(32), cells: []any{uint32(math.MaxUint32), uint32(0), nil}, texts: "4294967295|0|"},
		{name: "uint64", node: parquet.Uint(64), cells: []any{uint64(math.MaxUint64), uint64(1), nil}, texts: "18446744073709551615|1|"},
		{name: "float", node: floats, cells: []any{float32(0.25), float32(math.NaN()), float32(-3)}, texts: "0.25||-3"},
		{name: "double", node: doubles, cells: []any{0.1, math.NaN(), -1e-30}, texts: "0.1||-1e-30"},
		{name: "boolean", node: parquet.Leaf(parquet.BooleanType), cells: []any{true, false, nil}, texts: "true|false|"},
		{name: "decimal in int32", node: parquet.Decimal(2, 9, parquet.Int32Type), cells: []any{int32(-5), int32(110), int32(0)}, texts: "-0.05|1.10|0.00"},
		{name: "decimal in int64", node: parquet.Decimal(3, 18, parquet.Int64Type), cells: []any{int64(123456789012345679), nil, int64(-1)}, texts: "123456789012345.679||-0.001"},
		{
			name: "decimal in bytes", node: parquet.Decimal(25, 38, parquet.FixedLenByteArrayType(16)),
			cells: []any{decimalBytes("-123456789012345678901234567890"), decimalBytes("-3"), decimalBytes("9223372036854775808")},
			texts: "-12345.6789012345678901234567890|-0.0000000000000000000000003|0.0000009223372036854775808",
		},
		{name: "decimal of any length", node: parquet.Decimal(1, 9, parquet.ByteArrayType), cells: []any{[]byte{0xff}, []byte{0, 0xff}, nil}, texts: "-0.1|25.5|"},
		{name: "string", node: parquet.String(), cells: []any{" red ", "NA", "grün"}, texts: "red|NA|grün"},
		{name: "numbers in strings", node: parquet.String(), cells: []any{"1.50", "", " −2e3"}, texts: "1.50||−2e3"},
		{name: "enum", node: parquet.Enum(), cells: []any{"u", "v", "u"}, texts: "u|v|u"},
		{name: "bytes", node: parquet.Leaf(parquet.ByteArrayType), cells: []any{"u", nil, "v"}, texts: "u||v"},
		{name: "UUID", node: parquet.UUID(), cells: []any{[16]byte{0: 0xab, 15: 1}, nil, nil}, texts: "ab000000-0000-0000-0000-000000000001||"},
		{name: "date", node: parquet.Date(), cells: []any{int32(18292), int32(-1), nil}, texts: "2020-01-31|1969-12-31|", isDate: true},
		{name: "time", node: parquet.Time(parquet.Millisecond), cells: []any{int32(45296500), int32(0), nil}, texts: "12:34:56.5|00:00:00|", isDate: true},
		{
			name: "timestamp", node: parquet.Timestamp(parquet.Microsecond), cells: []any{int64(1580474096000001), int64(-1), nil},
			texts: "2020-01-31T12:34:56.000001Z|1969-12-31T23:59:59.999999Z|", isDate: true,
		},
		{name: "local timestamp", node: parquet.TimestampAdjusted(parquet.Nanosecond, false), cells: []any{int64(1e9), nil, nil}, texts: "1970-01-01T00:00:01||", isDate: true},
		{name: "INT96", node: parquet.Leaf(parquet.Int96Type), cells: []any{deprecated.Int96{1e9, 0, 2458880}, nil, nil}, texts: "2020-01-31T00:00:01||", isDate: true},
	} {
		for _, coding := range []encoding.Encoding{&parquet.Plain, &parquet.RLEDictionary} {
			t.Run(c.name+" "+coding.String(), func(t *testing.T) {
				columns := []parquetColumn{{"a", parquet.Optional(parquet.Encoded(c.node, coding)), c.cells}, doubleColumn("y", 1.0, 2.0, 3.0)}
				content := parquetFile(t, columns)
				var preview []string
				for _, text := range openParquetFile(t.Context(), t, content, Options{}).Head(0) {
					preview = append(preview, string(text))
				}
				if got := strings.Join(preview, "|"); got != c.texts {
					t.Fatalf("the cells are %s, want %s", got, c.texts)
				}
				columns[0].cells = []any{preview[0], preview[1], preview[2]}
				checkSameAsCSV(t, content, csvOfColumns(columns), Options{Categorical: []string{"a"}})
				if c.isDate {
					runLoadCases(t, []loadCase{{name: "as a feature", content: content, want: `error: stdin: row 1: column 1 ("a"): the column holds dates or times`}})
				} else {
					checkSameAsCSV(t, content, csvOfColumns(columns), Options{Missing: dataset.MissingMean})
				}
			})
		}
	}
}

// mixedColumns returns random columns of each physical type, with nulls in runs and singly. Each
// uses the first of some encodings that applies to it.
func mixedColumns(rows int, encodings ...encoding.Encoding) []parquetColumn {
	rng := rand.New(rand.NewPCG(1, 2))
	column := func(name string, node parquet.Node, applies func(encoding.Encoding) bool, next func() any) parquetColumn {
		if k := slices.IndexFunc(encodings, applies); k >= 0 {
			node = parquet.Encoded(node, encodings[k])
		}
		c := parquetColumn{name, node, make([]any, rows)}
		if name != "y" {
			c.node = parquet.Optional(node)
		}
		for i := range rows {
			if name == "y" || i/300%4 != 2 && (i/300%4 != 1 || rng.IntN(3) > 0) {
				c.cells[i] = next()
			}
		}
		return c
	}
	or := func(can func(encoding.Encoding) bool) func(encoding.Encoding) bool {
		return func(e encoding.Encoding) bool { return e == &parquet.RLEDictionary || e != &parquet.RLE && can(e) }
	}
	words := []string{"alpha", "alphabet", "beta", "", "gamma"}
	return []parquetColumn{
		column("a", parquet.Leaf(parquet.Int32Type), or(encoding.CanEncodeInt32), func() any { return int32(rng.Uint32()) }),
		column("b", parquet.Leaf(parquet.Int64Type), or(encoding.CanEncodeInt64), func() any { return int64(rng.Uint64()) >> rng.IntN(64) }),
		column("c", parquet.Leaf(parquet.BooleanType), encoding.CanEncodeBoolean, func() any { return rng.IntN(2) == 0 }),
		column("d", parquet.String(), or(encoding.CanEncodeByteArray), func() any { return words[rng.IntN(len(words))] }),
		column("e", parquet.Leaf(parquet.FloatType), or(encoding.CanEncodeFloat), func() any { return float32(rng.IntN(1000)) / 8 }),
		column("y", parquet.Leaf(parquet.DoubleType), or(encoding.CanEncodeDouble), func() any { return rng.NormFloat64() }),
	}
}

var (
	parquetEncodings = [][]encoding.Encoding{
		{&parquet.Plain}, {&parquet.RLEDictionary}, {&parquet.RLE, &parquet.ByteStreamSplit, &parquet.DeltaLengthByteArray},
		{&parquet.DeltaBinaryPacked, &parquet.DeltaByteArray},
	}
	parquetCodecs = []parquetcodec.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Brotli, &parquet.Lz4Raw}
)

func TestParquetLayouts(t *testing.T) {
	for i, encodings := range parquetEncodings {
		columns := mixedColumns(2500, encodings...)
		csv := csvOfColumns(columns)
		for k, codec := range parquetCodecs {
			version := 1 + (i+k)%2
			t.Run(fmt.Sprint(encodings, codec, version), func(t *testing.T) {
				options := []parquet.WriterOption{parquet.Compression(codec), parquet.DataPageVersion(version)}
				if k%3 > 0 {
					options = append(options, parquet.PageBufferSize(700), parquet.MaxRowsPerRowGroup(1100), parquet.DictionaryMaxBytes(2000))
				}
				checkSameAsCSV(t, parquetFile(t, columns, options...), csv, Options{Missing: dataset.MissingMean, Threads: 1 + k%3})
			})
		}
	}
}

// scanParquet returns the first column, all the texts and the number of batches.
func scanParquet(t *testing.T, f *table.Table, modes []table.Mode) (first []float64, texts []string, batches int) {
	t.Helper()
	var kept []design.Column
	rows := 0
	must(t, f.Scan(table.Request{Modes: modes, Keep: true}, func(b *table.Batch) error {
		kept = append(kept, b.Columns[0])
		slices.SortStableFunc(b.Texts, func(a, b table.Text) int { return int(a.Row - b.Row) })
		for _, text := range b.Texts {
			texts = append(texts, fmt.Sprintf("%d %d %s", rows+int(text.Row), text.Column, text.Value))
		}
		rows += b.Rows
		return nil
	}))
	for _, c := range kept {
		first = append(first, c.Values...)
	}
	return first, texts, len(kept)
}

func TestParquetBatchesDoNotDependOnMemoryOrThreads(t *testing.T) {
	const rows, width = 20000, 40
	var columns []parquetColumn
	var wantFirst []float64
	var wantTexts []string
	for j := range width {
		c := doubleColumn(fmt.Sprintf("x%02d", j), make([]any, rows)...)
		if j%2 == 1 {
			c.node = parquet.Encoded(c.node, &parquet.RLEDictionary)
		}
		for i := range rows {
			if (i+j)%7 != 1 || j == 0 {
				c.cells[i] = float64(i*width + j)
			}
		}
		columns = append(columns, c)
	}
	modes := slices.Repeat([]table.Mode{table.Value}, width)
	modes[1], modes[width-2], modes[width-1] = table.Skip, table.Verbatim, table.Verbatim
	for i := range rows {
		wantFirst = append(wantFirst, float64(i*width))
		for j := width - 2; j < width; j++ {
			if value := columns[j].cells[i]; value != nil {
				wantTexts = append(wantTexts, fmt.Sprint(i, j, value))
			}
		}
	}
	content := parquetFile(t, columns, parquet.Compression(&parquet.Snappy))
	for _, opts := range []Options{{Threads: 1}, {Threads: 5}, {Memory: 1}} {
		first, texts, batches := scanParquet(t, openParquetFile(t.Context(), t, content, opts), modes)
		if !slices.Equal(first, wantFirst) || !slices.Equal(texts, wantTexts) || batches < 2 && opts.Memory > 0 {
			t.Errorf("with %+v, the %d batches are wrong", opts, batches)
		}
	}
}

func TestParquetCells(t *testing.T) {
	with := func(first parquetColumn) string {
		return parquetFile(t, []parquetColumn{first, doubleColumn("b", 4.0, 5.0, 6.0), doubleColumn("y", 1.0, 2.0, 3.0)})
	}
	infinite := with(doubleColumn("a", 1.0, math.Inf(-1), 3.0))
	list := with(columnA(parquet.Repeated(parquet.Leaf(parquet.Int32Type)), int32(1), nil, int32(2)))
	record := with(columnA(parquet.Group{"x": parquet.Leaf(parquet.Int32Type)}, int32(1), int32(1), int32(2)))
	drop := func(na string) Options { return Options{NA: []string{na}, Missing: dataset.MissingDrop} }
	const twoRows, withoutA = "a[1 3] b[4 6] -> y[1 3]", "b[4 5 6] -> y[1 2 3]"
	runLoadCases(t, []loadCase{
		{name: "infinity", content: infinite, want: `error: stdin: row 2: column 1 ("a"): "-inf" is infinite`},
		{name: "infinity as missing", content: infinite, opts: drop("-inf"), want: twoRows},
		{name: "null", content: with(doubleColumn("a", 1.0, nil, 3.0)), want: "error: missing"},
		{name: "number as missing", content: with(doubleColumn("a", 1.0, -999.0, 3.0)), opts: drop("-999.0"), want: twoRows},
		{
			name: "single precision as missing", opts: drop("-99.9"), want: twoRows,
			content: with(columnA(parquet.Leaf(parquet.FloatType), float32(1), float32(-99.9), float32(3))),
		},
		{name: "string as missing", content: with(stringColumn("a", "1", "-9.0", "3")), opts: drop("-9"), want: twoRows},
		{name: "word as missing", content: with(stringColumn("a", "1", "none", "3")), opts: drop("none"), want: twoRows},
		{name: "word among numbers", content: with(stringColumn("a", "1", "none", "3")), want: `error: row 2: column 1 ("a"): "none" is not a number`},
		{name: "ambiguous comma", content: with(stringColumn("a", "1", "1,234", "3")), want: "error: could have a decimal mark or a thousands separator"},
		{name: "list", content: list, want: `error: column 1 ("a") holds lists, maps or records; save their parts as columns of their own, or fit without the column (--drop a)`},
		{name: "list left out", content: list, opts: Options{Drop: []string{"a"}}, want: withoutA},
		{name: "record left out", content: record, opts: Options{Drop: []string{"a"}}, want: withoutA},
		{name: "fixed bytes", content: with(columnA(parquet.Leaf(parquet.FixedLenByteArrayType(1)), []byte{1}, []byte{2}, []byte{3})), want: "error: neither numbers nor text"},
		{name: "no rows", content: parquetFile(t, []parquetColumn{doubleColumn("a"), doubleColumn("y")}), want: "error: no rows of data"},
	})
	summary, err := Inspect(t.Context(), piped(list), Options{}, wording.Silent{})
	if err != nil || len(summary.Faults) != 1 {
		t.Errorf("inspecting a list gives %+v and %v", summary, err)
	}
}

func TestParquetFromPandas(t *testing.T) {
	const description = `{"index_columns": ["__index_level_0__", {"kind": "range"}, "z"], "column_indexes": [], "columns": [
		{"name": 5, "field_name": "a", "pandas_type": "categorical"}, {"name": "y", "pandas_type": "float64"}]}`
	columns := []parquetColumn{stringColumn("__index_level_0__", "r", "s"), doubleColumn("a", 1.0, 2.0), doubleColumn("y", 3.0, 4.0), doubleColumn("z", 5.0, 6.0)}
	for _, c := range []struct {
		description string
		index       []int
		declared    []bool
	}{
		{description, []int{0, 3}, []bool{false, true, false, false}},
		{description[:40], []int{0}, make([]bool, 4)},
		{"[]", []int{0}, make([]bool, 4)},
	} {
		f := openParquetFile(t.Context(), t, parquetFile(t, columns, parquet.KeyValueMetadata("pandas", c.description)), Options{})
		var index []int
		var declared []bool
		for j, column := range f.Columns() {
			if declared = append(declared, column.Kind == table.Category); column.Labels == table.ByFile {
				index = append(index, j)
			}
		}
		if diff := cmp.Diff(c.index, index) + cmp.Diff(c.declared, declared); diff != "" || !f.Columns()[0].Unnamed {
			t.Errorf("%s: %s", c.description, diff)
		}
	}
}

func TestParquetSources(t *testing.T) {
	content := cleanParquet(t)
	runLoadCases(t, []loadCase{
		{name: "piped", content: content, want: cleanFit},
		{name: "compressed", content: compress(t, "zstd", content), want: cleanFit},
		{name: "as the response", content: "a\n1\n2\n3\n", response: content, opts: Options{Target: "y"}, want: "a[1 2 3] -> y[10 20 30]"},
		{name: "text that starts like one", content: replace(clean, "a", "PAR1"), want: replace(cleanFit, "a", "PAR1")},
		{name: "text that starts like an encrypted one", content: replace(clean, "a", "PARENT"), want: replace(cleanFit, "a", "PARENT")},
		{name: "text said to be one", content: clean, opts: Options{Format: format.Parquet}, want: "error: this is not a Parquet file"},
		{name: "encrypted", content: "PARE\x20\x00\x00\x00 PARE", want: "error: the Parquet file is encrypted"},
		{name: "a flag for text", content: content, opts: Options{Skip: 1}, want: "usage: --skip has no meaning"},
	})

	// Standard input may be a file, of which the start has already been read.
	stdin, err := os.Open(writeFile(t, "data", "title\n"+content))
	must(t, err)
	defer func() { must(t, stdin.Close()) }()
	_, err = stdin.Seek(6, io.SeekStart)
	must(t, err)
	for _, src := range []Source{{Path: writeFile(t, "data", content)}, {Path: "-", Stdin: stdin}} {
		d, err := Load(t.Context(), src, Options{}, wording.Silent{})
		if must(t, err); show(d) != cleanFit {
			t.Errorf("%s gives %s", src.Path, show(d))
		}
	}
}

func TestParquetScanIsInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	f := openParquetFile(ctx, t, parquetFile(t, mixedColumns(50_000)), Options{Memory: 1})
	err := f.Scan(table.Request{Modes: slices.Repeat([]table.Mode{table.Verbatim}, 6)}, func(*table.Batch) error {
		cancel()
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestParquetDamage(t *testing.T) {
	opts := Options{Missing: dataset.MissingMean}
	content := parquetFile(t, mixedColumns(12, &parquet.RLEDictionary), parquet.Compression(&parquet.Snappy))
	for size := 5; size < len(content); size += 7 {
		if _, err := Load(t.Context(), piped(content[:size]), opts, wording.Silent{}); !strings.Contains(fmt.Sprint(err), "cut short or damaged") {
			t.Fatalf("cut to %d bytes: got %v", size, err)
		}
	}
	// Pages have checksums, so a changed bit there is an error. Elsewhere it may be of no consequence.
	// The footer has no checksum, and a change to it may rename a column or alter its type.
	want, footer := show(mustLoad(t, content, opts)), len(content)-8-int(content[len(content)-8])-256*int(content[len(content)-7])
	for at := range len(content) {
		changed := []byte(content)
		changed[at] ^= 1 << (at % 8)
		if d, err := Load(t.Context(), piped(string(changed)), opts, wording.Silent{}); err == nil && at >= 8 && at < footer && show(d) != want {
			t.Errorf("a change to byte %d is misread as %s", at, show(d))
		}
	}

	plain := cleanParquet(t)
	badB := replace(plain, "\x00\x00\x00\x00\x00\x00\x10\x40\x00\x00\x00\x00\x00\x00\xe0\x3f", "\x01\x00\x00\x00\x00\x00\x10\x40\x00\x00\x00\x00\x00\x00\xe0\x3f")
	withFooter := func(footer string) string {
		return "PAR1" + footer + string([]byte{byte(len(footer)), byte(len(footer) >> 8), 0, 0}) + "PAR1"
	}
	runLoadCases(t, []loadCase{
		{name: "checksum", content: badB, want: `error: stdin: column 2 ("b"): the Parquet file is cut short or damaged (a page fails its checksum)`},
		{name: "in a column that is not read", content: badB, opts: Options{Drop: []string{"b"}, Memory: 1 << 30}, want: "a[1.5 2.25 3] -> y[10 20 30]"},
		{name: "a vast footer", content: plain[:len(plain)-8] + "\xff\xff\xff\x7fPAR1", want: "error: its footer is longer than the file"},
		{name: "a vast schema", content: withFooter("\x15\x02\x19\xfc\xff\xff\xff\xff\x07"), want: "error: its footer is malformed"},
		{name: "deep nesting", content: withFooter("\x15\x02\xfc" + strings.Repeat("\x1c", 5000)), want: "error: its footer is malformed"},
	})
}

func FuzzParquet(f *testing.F) {
	for i, encodings := range parquetEncodings {
		for k, codec := range parquetCodecs[:2] {
			f.Add(parquetFile(f, mixedColumns(9, encodings...), parquet.Compression(codec), parquet.DataPageVersion(1+(i+k)%2)))
		}
	}
	f.Fuzz(func(t *testing.T, content string) {
		checkReading(t, content, Options{Format: format.Parquet, Missing: dataset.MissingMean})
	})
}
