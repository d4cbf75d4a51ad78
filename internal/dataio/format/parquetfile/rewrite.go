package parquetfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// rewrite returns a chunk without its compression. The library lacks the older of the two LZ4 codecs, asks
// for memory without end if a page of the newer is damaged, and tries to decompress a page that has no values at all.
func (f *File) rewrite(chunk *io.SectionReader, codec format.CompressionCodec) (io.ReaderAt, error) {
	var out []byte
	err := eachPage(chunk, func(h *format.PageHeader, body *io.SectionReader) error {
		page, err := unpack(h, body, codec)
		if err != nil {
			return err
		}
		h.CompressedPageSize, h.CRC = int32(len(page)), 0
		header, err := thrift.Marshal(new(thrift.CompactProtocol), h)
		out = append(append(out, header...), page...)
		return cmp.Or(err, checkSize(f.budget, int64(len(out)), "a column's chunk", "smaller row groups"))
	})
	return bytes.NewReader(out), err
}

func isLZ4(codec format.CompressionCodec) bool { return codec == format.Lz4 || codec == format.Lz4Raw }

// levelBytes is the size of the levels that start a page of version 2, which are never compressed.
func levelBytes(h *format.PageHeader) int32 {
	return h.DataPageHeaderV2.V.DefinitionLevelsByteLength + h.DataPageHeaderV2.V.RepetitionLevelsByteLength
}

func hasOnlyLevels(h *format.PageHeader) bool {
	return h.DataPageHeaderV2.Valid && h.CompressedPageSize == levelBytes(h)
}

// unpack reads a page, and undoes its compression. Under LZ4 Hadoop writes blocks that each follow their two sizes,
// and Arrow one bare block.
func unpack(h *format.PageHeader, body io.Reader, codec format.CompressionCodec) ([]byte, error) {
	packed, err := io.ReadAll(body)
	compressed, isDeclared := h.DataPageHeaderV2.V.IsCompressed.Get()
	switch {
	case err == nil && h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(packed):
		return nil, parquet.ErrCorrupted
	case err != nil || hasOnlyLevels(h) || isDeclared && !compressed:
		return packed, err
	}
	levels, packed := slices.Clip(packed[:levelBytes(h)]), packed[levelBytes(h):]
	values := make([]byte, h.UncompressedPageSize-levelBytes(h))
	if !isLZ4(codec) {
		values, err = parquet.LookupCompressionCodec(codec).Decode(values, packed)
	} else if !unpackFrames(values, packed) && !unpackBlock(values, packed) {
		err = damaged("a page cannot be decompressed")
	}
	return append(levels, values...), err
}

func unpackBlock(out, block []byte) bool {
	n, err := lz4.UncompressBlock(block, out)
	return err == nil && n == len(out)
}

func unpackFrames(out, packed []byte) bool {
	for len(packed) >= 8 {
		size, stored := int64(binary.BigEndian.Uint32(packed)), int64(binary.BigEndian.Uint32(packed[4:]))
		if packed = packed[8:]; size > int64(len(out)) || stored > int64(len(packed)) || !unpackBlock(out[:size], packed[:stored]) {
			return false
		}
		out, packed = out[size:], packed[stored:]
	}
	return len(out) == 0 && len(packed) == 0
}
