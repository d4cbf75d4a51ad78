package parquetfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"sync"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

const (
	// magic starts and ends a file, and encryptedMagic one whose footer is encrypted.
	magic          = "PAR1"
	encryptedMagic = "PARE"
	// trailerSize is the size of what follows the footer: its length, and the magic.
	trailerSize = 8
	// decodedFooter is about how many times its size the footer takes once it is decoded.
	decodedFooter = 8
)

// Recognize reports whether head is the start of a Parquet file. Text may start with the same
// letters, but in Parquet a control character follows them at once.
func Recognize(head []byte) bool {
	if !bytes.HasPrefix(head, []byte(magic)) && !bytes.HasPrefix(head, []byte(encryptedMagic)) {
		return false
	}
	return slices.ContainsFunc(head[:min(len(head), 8)], func(c byte) bool { return c < '\t' || '\r' < c && c < 0x1a })
}

// File is a Parquet file whose footer has been read.
type File struct {
	Columns []Column
	// Rows is the number of rows that the footer declares.
	Rows int

	source *io.SectionReader
	budget memory.Budget
	// groups lists the row groups that have rows.
	groups []rowGroup
	// decoders maps a pageKind to the result of decoderOf.
	decoders sync.Map
}

type rowGroup struct {
	rows int64
	// chunks has a chunk for each leaf of the schema.
	chunks []chunk
}

// chunk says where the pages of one column of a row group are.
type chunk struct {
	start, size int64
	codec       format.CompressionCodec
}

// Open reads and checks the footer. The budget bounds the memory of this and of all later reading.
func Open(source *io.SectionReader, budget memory.Budget) (f *File, err error) {
	defer func() {
		if recover() != nil {
			f, err = nil, errMalformedFooter
		}
	}()
	f = &File{source: source, budget: budget}
	data, err := f.readFooter()
	if err != nil {
		return nil, err
	}
	var footer format.FileMetaData
	if err := thrift.NewDecoder(boundedLists{new(thrift.CompactProtocol).NewReaderFromBytes(data), len(data)}).Decode(&footer); err != nil {
		return nil, errMalformedFooter
	}
	if f.Columns, err = topColumns(footer.Schema); err != nil {
		return nil, err
	}
	if len(f.Columns) == 0 {
		return nil, errors.New("the Parquet file has no columns")
	}
	for k := range footer.RowGroups {
		if err := f.addGroup(&footer.RowGroups[k], source.Size()-trailerSize-int64(len(data))); err != nil {
			return nil, err
		}
	}
	if footer.NumRows != int64(f.Rows) && footer.NumRows != 0 { // Some writers leave the total at 0.
		return nil, damaged("it declares %d rows, and its row groups have %d", footer.NumRows, f.Rows)
	}
	described := map[string]string{}
	for _, entry := range footer.KeyValueMetadata {
		described[entry.Key] = entry.Value
	}
	markArrowColumns(f.Columns, described["ARROW:schema"])
	f.Columns = withPandasColumns(f.Columns, described["pandas"])
	return f, nil
}

// boundedLists refuses a list that is longer than its text, before the library allocates it.
type boundedLists struct {
	thriftReader
	size int
}

// thriftReader lets the interface be embedded, though one of its methods has its name.
type thriftReader = thrift.Reader

func (r boundedLists) ReadList() (thrift.List, error) {
	list, err := r.thriftReader.ReadList()
	if err == nil && int(list.Size) > r.size {
		err = io.ErrUnexpectedEOF
	}
	return list, err
}

func (f *File) readFooter() ([]byte, error) {
	size := f.source.Size()
	head, trailer := make([]byte, min(size, int64(len(magic)))), make([]byte, trailerSize)
	switch err := f.readAt(head, 0); {
	case err != nil:
		return nil, err
	case string(head) == encryptedMagic:
		return nil, errEncrypted
	case string(head) != magic:
		return nil, errNotParquet
	case size < int64(len(magic))+trailerSize:
		return nil, damaged("it has no footer")
	}
	if err := f.readAt(trailer, size-trailerSize); err != nil {
		return nil, err
	}
	length := int64(binary.LittleEndian.Uint32(trailer))
	switch {
	case string(trailer[4:]) != magic:
		return nil, damaged("it does not end with a footer")
	case length > size-trailerSize-int64(len(magic)):
		return nil, damaged("its footer is longer than the file")
	}
	if err := checkSize(f.budget, decodedFooter*length, "the footer", "fewer columns or larger row groups"); err != nil {
		return nil, err
	}
	data := make([]byte, length)
	return data, f.readAt(data, size-trailerSize-length)
}

// knownCodecs are the methods of compression that are read.
var knownCodecs = []format.CompressionCodec{format.Uncompressed, format.Snappy, format.Gzip, format.Brotli, format.Zstd, format.Lz4, format.Lz4Raw}

// addGroup checks the chunks of the readable columns, which must lie before end. It records the obstacles that it finds.
func (f *File) addGroup(declared *format.RowGroup, end int64) error {
	switch {
	case declared.NumRows == 0:
		return nil
	case declared.NumRows > max(freeExpansion, maxRatio*f.source.Size())-int64(f.Rows):
		return fmt.Errorf("the Parquet file declares more than the limit of %d rows for each of its bytes; if it is sound, save it as CSV", maxRatio)
	}
	group := rowGroup{rows: declared.NumRows, chunks: make([]chunk, len(declared.Columns))}
	for j := range f.Columns {
		column := &f.Columns[j]
		if group.rows < 0 || column.leaf >= len(group.chunks) {
			return damaged("a row group does not match the schema")
		}
		stored := &declared.Columns[column.leaf]
		m := &stored.MetaData
		c := chunk{start: m.DataPageOffset, size: m.TotalCompressedSize, codec: m.Codec}
		if 0 < m.DictionaryPageOffset && m.DictionaryPageOffset < c.start { // Some writers put 0 for no dictionary.
			c.start = m.DictionaryPageOffset
		}
		switch group.chunks[column.leaf] = c; {
		case column.Obstacle != "":
		case stored.FilePath != "":
			return errExternal
		case stored.CryptoMetadata.Value != nil:
			column.Obstacle = "is encrypted; read the file with its keys and save it without encryption"
		case m.Type != column.physical || m.NumValues != group.rows:
			return damaged("its footer contradicts itself about column %s", wording.Quote(column.Name))
		case c.start < int64(len(magic)) || c.size <= 0 || c.size > end-c.start:
			return damaged("column %s lies outside its data", wording.Quote(column.Name))
		case !slices.Contains(knownCodecs, c.codec):
			column.Obstacle = "is compressed with LZO or an unknown method; save the file with Snappy or zstd"
		}
	}
	f.groups, f.Rows = append(f.groups, group), f.Rows+int(group.rows)
	return nil
}

// readAt fills buffer from an offset in the file.
func (f *File) readAt(buffer []byte, offset int64) error {
	n, err := f.source.ReadAt(buffer, offset)
	if n == len(buffer) {
		return nil
	}
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return path.Err
	}
	return damaged("it became shorter while it was read")
}
