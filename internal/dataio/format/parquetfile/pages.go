package parquetfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// pageKind is all that decoding a chunk's pages depends on.
type pageKind struct {
	physical   format.Type
	width      int
	isOptional bool
	codec      format.CompressionCodec
}

// decoderOf returns a chunk of parquet-go that decodes pages of a kind, wherever they are read from. It belongs to
// an empty file of one column. Opening the real file would refuse over 65,535 columns, and any with an unknown type.
func (f *File) decoderOf(kind pageKind) (*parquet.FileColumnChunk, error) {
	if decoder, found := f.decoders.Load(kind); found {
		return decoder.(*parquet.FileColumnChunk), nil
	}
	leaf, repetition := format.SchemaElement{Name: "column"}, format.Required
	if kind.isOptional {
		repetition = format.Optional
	}
	leaf.Type.Set(kind.physical)
	leaf.TypeLength.Set(int32(kind.width))
	leaf.RepetitionType.Set(repetition)
	root := format.SchemaElement{Name: "root"}
	root.NumChildren.Set(1)
	chunk := format.ColumnChunk{MetaData: format.ColumnMetaData{
		Type: kind.physical, Codec: kind.codec, PathInSchema: []string{leaf.Name}, TotalCompressedSize: math.MaxInt64,
	}}
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &format.FileMetaData{
		Schema: []format.SchemaElement{root, leaf}, RowGroups: []format.RowGroup{{Columns: []format.ColumnChunk{chunk}}},
	})
	if err != nil {
		return nil, err
	}
	text := slices.Concat([]byte(magic), footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte(magic))
	empty, err := parquet.OpenFile(bytes.NewReader(text), int64(len(text)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, err
	}
	decoder := empty.RowGroups()[0].ColumnChunks()[0].(*parquet.FileColumnChunk)
	f.decoders.Store(kind, decoder)
	return decoder, nil
}

// openPages returns the pages of a column's chunk in a row group. The caller must close them.
func (f *File) openPages(column *Column, group *rowGroup) (*parquet.FilePages, error) {
	c := group.chunks[column.leaf]
	kind, stored := pageKind{column.physical, column.width, column.isOptional, c.codec}, io.NewSectionReader(f.source, c.start, c.size)
	isAwkward := isLZ4(c.codec)
	err := eachPage(stored, func(header *format.PageHeader, body *io.SectionReader) error {
		isAwkward = isAwkward || hasOnlyLevels(header)
		if err := f.checkPage(header, group.rows); err != nil {
			return err
		}
		return checkDeltas(header, body, kind)
	})
	var pages io.ReaderAt = stored
	if err == nil && isAwkward {
		pages, err = f.rewrite(stored, c.codec)
		kind.codec = format.Uncompressed
	}
	if err != nil {
		return nil, err
	}
	decoder, err := f.decoderOf(kind)
	if err != nil {
		return nil, err
	}
	return decoder.PagesFrom(pages), nil
}

// eachPage passes on the header of each page of a chunk, and the bytes that follow it.
func eachPage(chunk *io.SectionReader, each func(*format.PageHeader, *io.SectionReader) error) error {
	buffered := bufio.NewReaderSize(nil, 256)
	for at := int64(0); at < chunk.Size(); {
		rest := io.NewSectionReader(chunk, at, chunk.Size()-at)
		buffered.Reset(rest)
		var header format.PageHeader
		if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(buffered)).Decode(&header); err != nil {
			return damaged("the header of a page is malformed: %v", err)
		}
		read, _ := rest.Seek(0, io.SeekCurrent) // This cannot fail.
		start, size := at+read-int64(buffered.Buffered()), int64(header.CompressedPageSize)
		if size < 0 || size > chunk.Size()-start {
			return damaged("a page lies outside its column")
		}
		if err := each(&header, io.NewSectionReader(chunk, start, size)); err != nil {
			return err
		}
		at = start + size
	}
	return nil
}

// checkPage refuses a page that declares more values than its row group has rows, or too large a size.
func (f *File) checkPage(h *format.PageHeader, rows int64) error {
	values, size := int64(max(h.DataPageHeader.V.NumValues, h.DataPageHeaderV2.V.NumValues)), int64(h.UncompressedPageSize)
	switch {
	case values > rows || size < 0 || int64(h.DictionaryPageHeader.V.NumValues) > 8*size+1:
		return errMiscounted
	case size > max(freeExpansion, maxRatio*int64(h.CompressedPageSize)):
		return refusal(fmt.Sprintf("a page of the Parquet file expands past the limit of %d times its size; if the file is sound, save it with smaller pages", maxRatio))
	}
	return checkSize(f.budget, max(size, 8*values), "a page", "smaller pages or row groups")
}

// checkDeltas refuses a page of differences that claims more values than its header has, since the library would make
// room for them all.
func checkDeltas(h *format.PageHeader, body io.Reader, kind pageKind) error {
	switch max(h.DataPageHeader.V.Encoding, h.DataPageHeaderV2.V.Encoding) {
	case format.DeltaBinaryPacked, format.DeltaLengthByteArray, format.DeltaByteArray:
	default:
		return nil
	}
	page, err := unpack(h, body, kind.codec)
	if err != nil {
		return err
	}
	if page = page[levelBytes(h):]; h.DataPageHeader.Valid && kind.isOptional {
		page = page[4+binary.LittleEndian.Uint32(page):]
	}
	var count uint64
	for range 3 { // The count follows two sizes of blocks.
		var size int
		count, size = binary.Uvarint(page)
		page = page[size:]
	}
	if count > uint64(max(h.DataPageHeader.V.NumValues, h.DataPageHeaderV2.V.NumValues)) {
		return errMiscounted
	}
	return nil
}
