package stream

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"io"
)

// openBzip2 returns a reader of bzip2 streams that ends when something else follows one. The decoder
// reports that as damage, after taking one or two more bytes. The bytes before those show
// whether a stream had in fact ended.
func openBzip2(source *bufio.Reader) (io.Reader, error) {
	recent := &recentBytes{Reader: source}
	decoder := bzip2.NewReader(recent)
	return readerFunc(func(buffer []byte) (int, error) {
		n, err := decoder.Read(buffer)
		if err == nil || errors.Is(err, io.EOF) {
			return n, err
		}
		for _, extraBits := range []int{8, 16} {
			if !recent.endedStream(extraBits) {
				continue
			}
			if recent.low&(1<<extraBits-1) != 0 {
				return n, trailingBytes(bzip2Method)
			}
			return n, io.EOF
		}
		return n, err
	}), nil
}

// recentBytes keeps the last 128 bits that ReadByte returned.
type recentBytes struct {
	*bufio.Reader
	high, low uint64
}

func (r *recentBytes) ReadByte() (byte, error) {
	c, err := r.Reader.ReadByte()
	if err == nil {
		r.high, r.low = r.high<<8|r.low>>56, r.low<<8|uint64(c)
	}
	return c, err
}

// endedStream reports whether a stream ended so many bits ago. A stream ends with a
// mark of 48 bits, a checksum of 32, and up to 7 more that fill the last byte.
func (r *recentBytes) endedStream(bitsAgo int) bool {
	const endMark = 0x177245385090
	for filling := range 8 {
		shift := bitsAgo + filling + 32
		if (r.high<<(64-shift)|r.low>>shift)&(1<<48-1) == endMark {
			return true
		}
	}
	return false
}
