package parquetfile

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/parquet-go/parquet-go/format"
)

const (
	// readAhead is the least that is read from the file at once, so that the small pages of a
	// wide table do not each cost a system call.
	readAhead = 32 << 10
	// maxHeader bounds the size of a page's header, which may quote the page's extreme values.
	maxHeader = 16 << 20
)

// pageHeader describes a page of any kind.
type pageHeader struct {
	kind format.PageType
	// start is the offset of the page's body, which takes stored bytes in the file and size
	// bytes once it is decompressed.
	start        int64
	stored, size int
	// count is the number of values, including nulls.
	count                   int
	encoding, levelEncoding format.Encoding
	// A page of version 2 starts with levels of these sizes, which are never compressed.
	repetitionBytes, definitionBytes int
	checksum                         uint32
	hasChecksum, isUncompressed      bool
}

// parsePageHeader reads a header. The numbers of the fields are those of parquet.thrift.
func parsePageHeader(r *thriftReader) pageHeader {
	h := pageHeader{kind: -1}
	described := format.IndexPage // This is the only kind that needs no description.
	r.fields(func(id int16) {
		switch id {
		case 1:
			h.kind = format.PageType(r.int32())
		case 2:
			h.size = r.count()
		case 3:
			h.stored = r.count()
		case 4:
			h.checksum, h.hasChecksum = uint32(r.int32()), true
		case 5, 7, 8:
			described = format.PageType(id - 5)
			r.fields(func(id int16) { h.parseDetail(r, described, id) })
		default:
			r.skip()
		}
	})
	if h.kind != described {
		r.fail(errors.New("its kind is unknown"))
	}
	return h
}

// parseDetail reads a field of the description that belongs to a kind of page.
func (h *pageHeader) parseDetail(r *thriftReader, kind format.PageType, id int16) {
	switch isV2 := kind == format.DataPageV2; {
	case id == 1:
		h.count = r.count()
	case id == 2 && !isV2, id == 4 && isV2:
		h.encoding = format.Encoding(r.int32())
	case id == 3 && kind == format.DataPage:
		h.levelEncoding = format.Encoding(r.int32())
	case id == 5 && isV2:
		h.definitionBytes = r.count()
	case id == 6 && isV2:
		h.repetitionBytes = r.count()
	case id == 7 && isV2:
		h.isUncompressed = !r.bool()
	default:
		r.skip()
	}
}

// pageReader fetches pages for one goroutine, and recycles their buffers.
type pageReader struct {
	file *File
	// window holds the bytes of the file from windowStart on.
	window      []byte
	windowStart int64
	thrift      thriftReader
	decompressor
	buffers
}

// bytes returns a part of the file, which is valid until the next call.
func (p *pageReader) bytes(start int64, size int) ([]byte, error) {
	if start < p.windowStart || start+int64(size) > p.windowStart+int64(len(p.window)) {
		length := max(size, int(min(readAhead, p.file.source.Size()-start)))
		if length > cap(p.window) {
			p.window = p.buffer(length)
		}
		p.window, p.windowStart = p.window[:length], start
		if err := p.file.readAt(p.window, start); err != nil {
			p.window = nil
			return nil, err
		}
	}
	return p.window[start-p.windowStart:][:size:size], nil
}

// header reads the header at start, in a chunk that ends at end.
func (p *pageReader) header(start, end int64) (pageHeader, error) {
	if start >= end {
		return pageHeader{}, damaged("a column has fewer values than rows")
	}
	for size := int64(256); ; size *= 16 {
		data, err := p.bytes(start, int(min(size, end-start)))
		if err != nil {
			return pageHeader{}, err
		}
		p.thrift.reset(data)
		h := parsePageHeader(&p.thrift)
		h.start = start + int64(p.thrift.source.BytesRead())
		switch err := p.thrift.err; {
		case (errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)) && size < min(maxHeader, end-start):
		case err != nil:
			return h, damaged("the header of a page is malformed: %v", err)
		case int64(h.stored) > end-h.start, h.definitionBytes > min(h.stored, h.size)-h.repetitionBytes:
			return h, damaged("a page declares an impossible size")
		default:
			return h, nil
		}
	}
}

// body returns the decompressed body of a page, in a buffer that may be given to recycle.
func (p *pageReader) body(h *pageHeader, codec format.CompressionCodec) ([]byte, error) {
	if err := checkPageSize(p.file.budget, h.stored, int64(max(h.size, h.stored))); err != nil {
		return nil, err
	}
	stored, err := p.bytes(h.start, h.stored)
	if err != nil {
		return nil, err
	}
	if h.hasChecksum && crc32.ChecksumIEEE(stored) != h.checksum {
		return nil, damaged("a page fails its checksum")
	}
	if h.isUncompressed {
		codec = format.Uncompressed
	}
	body := p.buffer(h.size)
	levels := copy(body, stored[:h.repetitionBytes+h.definitionBytes])
	return body, p.decompress(codec, body[levels:], stored[levels:])
}

// split divides the body of a data page into its definition levels, which say which
// rows are null, and its values.
func (h *pageHeader) split(body []byte, isOptional bool) (levels, values []byte, err error) {
	switch {
	case h.kind == format.DataPageV2:
		return body[h.repetitionBytes:][:h.definitionBytes], body[h.repetitionBytes+h.definitionBytes:], nil
	case !isOptional:
		return nil, body, nil
	case h.levelEncoding != format.RLE:
		return nil, nil, unsupported("an obsolete encoding of nulls")
	}
	return cutPrefixed(body)
}

// cutPrefixed returns the bytes that follow a 32-bit length, and the rest of the data.
func cutPrefixed(data []byte) (value, rest []byte, err error) {
	if len(data) < 4 || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-4) {
		return nil, nil, errShortPage
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end:end], data[end:], nil
}
