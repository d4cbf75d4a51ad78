package parquetfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

// handmade is a file of one column and one page, for what the library's writer does not make.
type handmade struct {
	field  format.SchemaElement
	header format.PageHeader
	chunk  format.ColumnChunk
	rows   int64
	body   string
}

// plainColumn returns a sound file of required values.
func plainColumn(physical format.Type, rows int32, body string) *handmade {
	return &handmade{
		field: format.SchemaElement{Name: "a", Type: thrift.New(physical), RepetitionType: thrift.New(format.Required)},
		header: format.PageHeader{
			UncompressedPageSize: int32(len(body)),
			DataPageHeader:       thrift.New(format.DataPageHeader{NumValues: rows, DefinitionLevelEncoding: format.RLE}),
		},
		chunk: format.ColumnChunk{MetaData: format.ColumnMetaData{Type: physical, NumValues: int64(rows), DataPageOffset: 4}},
		rows:  int64(rows), body: body,
	}
}

func (h *handmade) bytes(t testing.TB) []byte {
	t.Helper()
	marshal := func(value any) []byte {
		data, err := thrift.Marshal(new(thrift.CompactProtocol), value)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	h.header.CompressedPageSize = int32(len(h.body))
	page := append(marshal(&h.header), h.body...)
	h.chunk.MetaData.TotalCompressedSize = int64(len(page))
	footer := marshal(&format.FileMetaData{
		Schema:  []format.SchemaElement{{Name: "root", NumChildren: thrift.New[int32](1)}, h.field},
		NumRows: h.rows, RowGroups: []format.RowGroup{{NumRows: h.rows, Columns: []format.ColumnChunk{h.chunk}}},
	})
	return slices.Concat([]byte(magic), page, footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte(magic))
}

// readAll returns the first column's obstacle, or its numbers and texts, or the error.
func readAll(t testing.TB, data []byte, mode table.Mode) string {
	f, err := Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), memory.Program)
	if err != nil {
		return err.Error()
	}
	f.Head(0)
	got, batches := f.Columns[0].Obstacle, 0
	req := Request{Request: table.Request{Modes: slices.Repeat([]table.Mode{mode}, len(f.Columns))}, Style: cell.DecimalPoint}
	err = f.Scan(t.Context(), req, func(b *table.Batch) error {
		if batches++; batches > 1 {
			return nil
		}
		got += fmt.Sprint(b.Columns[0].Values[:min(b.Rows, 10)])
		for _, text := range b.Texts[:min(len(b.Texts), 10)] {
			got += " " + wording.Quote(text.Value)
		}
		return nil
	})
	if err != nil {
		return err.Error()
	}
	return got
}

const oneAndTwo = "\x01\x00\x00\x00\x02\x00\x00\x00"

var handmadeCases = []struct {
	name   string
	change func(*handmade)
	want   string
}{
	{"unchanged", func(*handmade) {}, "[1 2]"},
	{"float16", func(h *handmade) {
		*h = *plainColumn(format.FixedLenByteArray, 6, "\x00\x3c\x00\xc1\xff\x7b\x01\x00\x00\x7e\x00\xfc")
		h.field.TypeLength, h.field.LogicalType.Value = thrift.New[int32](2), &format.Float16Type{}
	}, fmt.Sprint([]float64{1, -2.5, 65504, 0x1p-24, math.NaN(), math.NaN()}, ` "-inf"`)},
	{"Hadoop's LZ4", func(h *handmade) {
		h.chunk.MetaData.Codec, h.body = format.Lz4, "\x00\x00\x00\x08\x00\x00\x00\x09\x80"+oneAndTwo
	}, "[1 2]"},
	{"bare LZ4", func(h *handmade) { h.chunk.MetaData.Codec, h.body = format.Lz4, "\x80"+oneAndTwo }, "[1 2]"},
	{"padding", func(h *handmade) { *h = *plainColumn(format.Int32, 2, oneAndTwo+"\x00\x00\x00\x00") }, "[1 2]"},
	{"LZO", func(h *handmade) { h.chunk.MetaData.Codec = format.LZO }, "is compressed with LZO"},
	{"encrypted column", func(h *handmade) { h.chunk.CryptoMetadata.Value = &format.EncryptionWithFooterKey{} }, "is encrypted"},
	{"rows elsewhere", func(h *handmade) { h.chunk.FilePath = "part-0.parquet" }, "only describes others"},
	{"impossible annotation", func(h *handmade) { h.field.LogicalType.Value = &format.UUIDType{} }, "neither numbers nor text"},
	{"unknown encoding", func(h *handmade) { h.header.DataPageHeader.V.Encoding = 77 }, "damaged"},
	{"no dictionary", func(h *handmade) { h.header.DataPageHeader.V.Encoding = format.RLEDictionary }, "damaged"},
	{"too few pages", func(h *handmade) { h.rows, h.chunk.MetaData.NumValues = 3, 3 }, "damaged"},
	{"too long a page", func(h *handmade) { h.rows, h.chunk.MetaData.NumValues = 1, 1 }, "damaged"},
	{"counts differ", func(h *handmade) { h.rows = 1 }, "contradicts itself"},
	{"outside the file", func(h *handmade) { h.chunk.MetaData.DataPageOffset = math.MaxInt64 }, "lies outside its data"},
	{"vast rows", func(h *handmade) { h.rows, h.chunk.MetaData.NumValues = 1<<60, 1<<60 }, "more than the limit"},
	{"vast page", func(h *handmade) { h.header.UncompressedPageSize = math.MaxInt32 }, "expands past the limit"},
	{"page beyond the budget", func(h *handmade) { h.header.UncompressedPageSize = 100e6 }, "needs 100 MB, over a quarter"},
	{"damaged LZ4", func(h *handmade) { h.chunk.MetaData.Codec = format.Lz4Raw }, "damaged"},
	{"vast differences", func(h *handmade) {
		*h = *plainColumn(format.Int32, 2, "\x80\x01\x04\xff\xff\xff\xff\x07\x00")
		h.header.DataPageHeader.V.Encoding = format.DeltaBinaryPacked
	}, "damaged"},
	{"level out of range", func(h *handmade) {
		*h = *plainColumn(format.Int32, 2, "\x02\x00\x00\x00\x04\x02"+oneAndTwo)
		h.field.RepetitionType = thrift.New(format.Optional)
	}, "damaged"},
}

func TestHandmadeFiles(t *testing.T) {
	for _, c := range handmadeCases {
		h := plainColumn(format.Int32, 2, oneAndTwo)
		c.change(h)
		if got := readAll(t, h.bytes(t), table.Value); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func FuzzScan(f *testing.F) {
	for _, c := range handmadeCases {
		h := plainColumn(format.Int32, 2, oneAndTwo)
		c.change(h)
		f.Add(h.bytes(f))
	}
	type row struct {
		A int64    `parquet:"a,delta,optional"`
		B string   `parquet:"b,delta"`
		C *string  `parquet:"c,dict"`
		D float32  `parquet:"d,split,zstd"`
		E *bool    `parquet:"e"`
		F [9]byte  `parquet:"f,decimal(2:20)"`
		G float64  `parquet:"g,dict,snappy"`
		H []string `parquet:"h"`
	}
	for version := 1; version <= 2; version++ {
		var out bytes.Buffer
		rows := []row{{A: 5, B: "ab", C: new("u"), E: new(true), F: [9]byte{0x80}}, {B: "abc", D: 1.5, G: 2}, {A: -9, C: new("v")}}
		if err := parquet.Write(&out, rows, parquet.DataPageVersion(version)); err != nil {
			f.Fatal(err)
		}
		f.Add(out.Bytes())
		if got := readAll(f, out.Bytes(), table.Value); !strings.HasPrefix(got, "[5 NaN -9]") {
			f.Fatalf("the seed gives %s", got)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, mode := range []table.Mode{table.Value, table.Verbatim} {
			if got := readAll(t, data, mode); wording.Printable(got) != got || strings.Contains(got, "runtime error") {
				t.Errorf("got %q", got)
			}
		}
	})
}
