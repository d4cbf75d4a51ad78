package stream

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"
)

// zstdFrames reads a zstd file one frame at a time, so that zeros may pad each.
type zstdFrames struct {
	in      *Input
	decoder *zstd.Decoder
}

func (z *zstdFrames) open(source *bufio.Reader) (io.Reader, error) {
	head, err := peek(source, zstd.HeaderMaxSize)
	if err != nil {
		return nil, err
	}
	var header zstd.Header
	if err := header.Decode(head); err != nil {
		return nil, err
	}
	if header.Skippable {
		_, err := io.CopyN(io.Discard, source, int64(header.HeaderSize)+int64(header.SkippableSize))
		return bytes.NewReader(nil), err
	}
	if header.DictionaryID != 0 {
		return nil, refusal("the zstd data says that it was compressed with a separate dictionary; decompress it first, with zstd -d -D DICTIONARY")
	}
	if z.decoder == nil {
		limit := uint64(z.in.windowLimit())
		if z.decoder, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(limit), zstd.WithDecoderMaxMemory(limit)); err != nil {
			return nil, err
		}
	}
	return z, z.decoder.Reset(&zstdBlocks{source: source, hasChecksum: header.HasCheckSum, left: header.HeaderSize})
}

func (z *zstdFrames) Read(buffer []byte) (int, error) {
	n, err := z.decoder.Read(buffer)
	if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		err = z.in.windowTooLarge(zstdMethod)
	}
	return n, err
}

func (z *zstdFrames) close() {
	if z.decoder != nil {
		z.decoder.Close()
	}
}

// zstdBlocks passes on the header, the blocks and the checksum of one frame, and then ends.
type zstdBlocks struct {
	source      *bufio.Reader
	hasChecksum bool
	// left counts the bytes of the header or the current block that are still to be read.
	left   int
	isLast bool
}

func (b *zstdBlocks) Read(buffer []byte) (int, error) {
	if b.left == 0 {
		if b.isLast {
			return 0, io.EOF
		}
		if err := b.startBlock(); err != nil {
			return 0, unexpected(err)
		}
	}
	n, err := b.source.Read(buffer[:min(len(buffer), b.left)])
	b.left -= n
	return n, unexpected(err)
}

// startBlock looks at a block's header, which is laid out in section 3.1.1.2 of RFC 8878.
func (b *zstdBlocks) startBlock() error {
	const headerSize, checksumSize, repeatedByte = 3, 4, 1
	head, err := b.source.Peek(headerSize)
	if err != nil {
		return err
	}
	header := int(binary.LittleEndian.Uint16(head)) | int(head[2])<<16
	b.isLast, b.left = header&1 == 1, headerSize+header>>3
	if header>>1&3 == repeatedByte {
		b.left = headerSize + 1
	}
	if b.isLast && b.hasChecksum {
		b.left += checksumSize
	}
	return nil
}
