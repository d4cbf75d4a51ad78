package stream

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"

	"github.com/mikelolasagasti/xz"
)

// xzStreamHeader and maxXZBlockHeader are sizes in bytes.
const xzStreamHeader, maxXZBlockHeader = 12, 1024

// openXZ returns a reader of all the streams of an xz file.
func (w *window) openXZ(source *bufio.Reader) (io.Reader, error) {
	head, err := peek(source, xzStreamHeader+maxXZBlockHeader)
	if err != nil {
		return nil, err
	}
	size := firstDictionary(head)
	decoder, err := xz.NewReader(source, uint32(min(max(size, w.limit), math.MaxUint32)))
	streams := readerFunc(func(buffer []byte) (int, error) {
		n, err := decoder.Read(buffer)
		return n, w.explainXZ(err)
	})
	return w.watch(streams, size), w.explainXZ(err)
}

// explainXZ names the causes of failure that are not damage.
func (w *window) explainXZ(err error) error {
	switch {
	case errors.Is(err, xz.ErrOptions), errors.Is(err, xz.ErrUnsupportedCheck):
		return refusal("the xz data uses a filter or a check that owlreg lacks, such as --arm64 or --riscv; pipe it in with xz -dc")
	case errors.Is(err, xz.ErrMemlimit):
		return w.refuse("a later part of the xz data declares a larger dictionary")
	case errors.Is(err, xz.ErrFormat):
		return trailingBytes(xzMethod)
	}
	return err
}

// firstDictionary returns the size of the dictionary of a file's first block, which the
// decoder does not reveal. It returns 0 if there is no sound block header, and leaves any
// fault to the decoder. The layout is in sections 3.1 and 5.3.1 of the .xz file format.
func firstDictionary(head []byte) int64 {
	if len(head) <= xzStreamHeader {
		return 0
	}
	header := head[xzStreamHeader:]
	length := 4 * int(header[0])
	if length == 0 || len(header) < length+4 || crc32.ChecksumIEEE(header[:length]) != binary.LittleEndian.Uint32(header[length:]) {
		return 0
	}
	// The last filter is LZMA2: its number, a 1, and a byte for the dictionary. Zeros follow.
	const lzma2, largest = 0x21, 40
	for i := length - 3; i >= 2; i-- {
		if code := header[i+2]; header[i] == lzma2 && header[i+1] == 1 && code <= largest {
			return int64(2+code&1) << (code/2 + 11)
		}
	}
	return 0
}
