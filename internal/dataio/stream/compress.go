package stream

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

const (
	// maxExpanded is the most that a compressed source may expand to.
	maxExpanded = 1 << 40
	// Past freeExpansion bytes, it may be at most maxRatio times its
	// compressed size. Real tables stay far below that.
	freeExpansion = 128 << 20
	maxRatio      = 1000
	// maxLayers allows for a file that was compressed again on its way.
	maxLayers = 3
)

// compressionOf names the compression that starts with head, or returns "".
func compressionOf(head []byte) string {
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return "gzip"
	case len(head) >= 10 && string(head[:3]) == "BZh" &&
		(string(head[4:10]) == "1AY&SY" || string(head[4:10]) == "\x17\x72\x45\x38\x50\x90"):
		return "bzip2"
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")),
		len(head) >= 4 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18":
		return "zstd"
	case bytes.HasPrefix(head, []byte("\xfd7zXZ\x00")):
		return "xz"
	}
	return ""
}

func (in *Input) decompress() error {
	var packed *counter // the outermost layer, against which every ratio is taken
	for layer := 0; ; layer++ {
		head, err := in.Peek(10)
		if err != nil {
			return err
		}
		method := compressionOf(head)
		if method == "" {
			return nil
		}
		if layer == maxLayers {
			return in.Errorf(0, "the file is compressed more than %d times over; decompress it first", maxLayers)
		}
		source := &counter{reader: in.detach()}
		if layer == 0 {
			packed, in.Compression = source, method
		}
		decoder, err := in.newDecoder(method, bufio.NewReaderSize(source, 64<<10))
		if err != nil {
			return in.wrap(damaged(method, err))
		}
		in.reader, in.Size = &expander{method: method, decoder: decoder, source: source, packed: packed}, 0
	}
}

func (in *Input) newDecoder(method string, source io.Reader) (io.Reader, error) {
	switch method {
	case "gzip":
		return gzip.NewReader(source)
	case "bzip2":
		return bzip2.NewReader(source), nil
	case "xz":
		return xz.NewReader(source)
	}
	decoder, err := zstd.NewReader(source, zstd.WithDecoderConcurrency(1))
	if err == nil {
		in.closers = append(in.closers, decoder.Close)
	}
	return decoder, err
}

func damaged(method string, err error) error {
	return fmt.Errorf("the %s data is cut short or damaged (%w); copy or download the file again", method, err)
}

// counter counts compressed bytes, and keeps the last two before any padding.
type counter struct {
	reader io.Reader
	count  int64
	tail   [2]byte
}

func (c *counter) Read(buffer []byte) (int, error) {
	n, err := c.reader.Read(buffer)
	c.count += int64(n)
	unpadded := bytes.TrimRight(buffer[:n], "\x00")
	for _, last := range unpadded[max(len(unpadded)-2, 0):] {
		c.tail = [2]byte{c.tail[1], last}
	}
	return n, err
}

// expander explains a decoder's errors and holds it to the limits.
type expander struct {
	method         string
	decoder        io.Reader
	source, packed *counter
	expanded       int64
}

func (e *expander) Read(buffer []byte) (int, error) {
	n, err := e.decoder.Read(buffer)
	e.expanded += int64(n)
	switch {
	case e.expanded > min(maxExpanded, max(freeExpansion, maxRatio*e.packed.count)):
		err = fmt.Errorf("the %s data expands past the limit of %d times its size, or 1 TiB; if it is sound, decompress it first",
			e.method, maxRatio)
	case errors.Is(err, io.EOF) && e.method == "xz" && string(e.source.tail[:]) != "YZ":
		// The decoder takes a stream that stops between two blocks for a whole one.
		err = damaged(e.method, io.ErrUnexpectedEOF)
	case err != nil && !errors.Is(err, io.EOF):
		err = damaged(e.method, err)
	}
	return n, err
}
