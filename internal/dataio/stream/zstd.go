package stream

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/zstd"
)

const (
	// maxZstdWindow is the window of zstd --long=31, the largest that it writes.
	maxZstdWindow = 1 << 31
	// maxZstdBlock is the size of the largest block, which a window must be able to hold.
	maxZstdBlock = 128 << 10
)

// zstdFrames reads a zstd file one frame at a time, since each has a window of its own.
type zstdFrames struct {
	window  *window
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
	size := header.WindowSize
	if header.SingleSegment || header.HasFCS && header.FrameContentSize < size {
		size = header.FrameContentSize
	}
	switch {
	case header.DictionaryID != 0:
		return nil, refusal("the zstd data says that it was compressed with a separate dictionary; decompress it first, with zstd -d -D DICTIONARY")
	case size > maxZstdWindow:
		return nil, fmt.Errorf("it declares a window of %d bytes", size)
	case header.HasFCS && int64(size) > z.window.limit:
		return nil, z.window.tooLarge(int64(size))
	}
	head = slices.Clone(head[:header.HeaderSize])
	if used := max(min(size, uint64(z.window.limit)), maxZstdBlock); !header.SingleSegment && used < header.WindowSize/2 {
		// The decoder allocates all that the header declares, so declare only what can be
		// filled. The sixth byte holds the logarithm of the window, less 10, in its top five bits.
		head[5] = byte(bits.Len64(used)-10) << 3
	}
	if _, err := source.Discard(len(head)); err != nil {
		return nil, err
	}
	if z.decoder == nil {
		if z.decoder, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(2*maxZstdWindow)); err != nil {
			return nil, err
		}
	}
	blocks := &zstdBlocks{source: source, hasChecksum: header.HasCheckSum}
	return z.window.watch(z.decoder, int64(size)), z.decoder.Reset(io.MultiReader(bytes.NewReader(head), blocks))
}

func (z *zstdFrames) close() {
	if z.decoder != nil {
		z.decoder.Close()
	}
}

// zstdBlocks passes on the blocks and the checksum of one frame, and then ends.
type zstdBlocks struct {
	source      *bufio.Reader
	hasChecksum bool
	// left counts the bytes of the current block that are still to be read.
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
