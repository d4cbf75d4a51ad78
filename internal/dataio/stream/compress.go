package stream

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"owlreg/internal/memory"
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
	// magicSize is enough bytes to recognise any compression.
	magicSize = 10
)

// compression is a method of compression. Its zero value stands for none.
type compression string

const (
	gzipMethod  compression = "gzip"
	bzip2Method compression = "bzip2"
	zstdMethod  compression = "zstd"
	xzMethod    compression = "xz"
	zipMethod   compression = "zip"
)

// compressionOf recognises the compression that starts with head.
func compressionOf(head []byte) compression {
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return gzipMethod
	case len(head) >= magicSize && string(head[:3]) == "BZh" &&
		(string(head[4:10]) == "1AY&SY" || string(head[4:10]) == "\x17\x72\x45\x38\x50\x90"):
		return bzip2Method
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")),
		len(head) >= 4 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18":
		return zstdMethod
	case bytes.HasPrefix(head, []byte("\xfd7zXZ\x00")):
		return xzMethod
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
		return zipMethod
	}
	return ""
}

func (in *Input) decompress() error {
	var packed *counter // Every ratio is taken against the outermost layer.
	for layer := 0; ; layer++ {
		head, err := in.Peek(magicSize)
		if err != nil {
			return err
		}
		method := compressionOf(head)
		var entry *zip.File
		if method == zipMethod {
			if entry, err = in.findZipTable(); err != nil {
				return err
			}
		}
		if method == "" || method == zipMethod && entry == nil {
			return nil
		}
		if layer == maxLayers {
			return in.Errorf(0, "the file is compressed more than %d times over; decompress it first", maxLayers)
		}
		decoder, source, err := in.openLayer(method, entry)
		if err != nil {
			return err
		}
		if layer == 0 {
			packed, in.Compression = source, string(method)
		}
		in.reader, in.Size = &expander{method: method, decoder: decoder, packed: packed}, 0
	}
}

// openLayer returns a decoder of the rest of the source, and the count of its compressed bytes.
// entry is the one to read if the source is a zip archive, and otherwise nil.
func (in *Input) openLayer(method compression, entry *zip.File) (io.Reader, *counter, error) {
	if entry == nil {
		source := &counter{reader: in.detach()}
		return in.newDecoder(method, bufio.NewReaderSize(source, 64<<10)), source, nil
	}
	source := &counter{count: int64(min(entry.CompressedSize64, uint64(in.whole.Size())))}
	in.detach() // The entry reads the archive in place.
	decoder, err := in.openZipEntry(entry)
	return decoder, source, err
}

func (in *Input) newDecoder(method compression, source *bufio.Reader) io.Reader {
	joined := &members{method: method, source: source}
	switch method {
	case gzipMethod:
		joined.open = new(gzipMember).open
	case bzip2Method:
		joined.open = openBzip2
	case xzMethod:
		joined.open = in.openXZ
	case zstdMethod:
		frames := &zstdFrames{in: in}
		joined.open, in.closers = frames.open, append(in.closers, frames.close)
	case zipMethod: // An archive has entries, not members.
	}
	return joined
}

// windowLimit is the most earlier output that a decoder may keep: half of the budget, up to what zstd --long=31 asks for.
func (in *Input) windowLimit() int64 { return int64(min(in.Budget().Bytes()/2, 1<<31)) }

func (in *Input) windowTooLarge(method compression) error {
	return refusal(fmt.Sprintf("the %s data says that it needs over %s to be decompressed, which is half of the memory; unless it is damaged, decompress the file first, or use %s",
		method, memory.Size(float64(in.windowLimit())), in.budget.Remedy()))
}

// refusal is an error that gives its own cause, which is not just damage.
type refusal string

func (r refusal) Error() string { return string(r) }

// counter counts compressed bytes.
type counter struct {
	reader io.Reader
	count  int64
}

func (c *counter) Read(buffer []byte) (int, error) {
	n, err := c.reader.Read(buffer)
	c.count += int64(n)
	return n, err
}

// expander explains a decoder's errors and holds it to the limits.
type expander struct {
	method   compression
	decoder  io.Reader
	packed   *counter
	expanded int64
	// err is what ended the data. A decoder is not read again after it.
	err error
}

func (e *expander) Read(buffer []byte) (int, error) {
	if e.err != nil {
		return 0, e.err
	}
	n, err := e.decoder.Read(buffer)
	e.expanded += int64(n)
	_, explained := errors.AsType[refusal](err)
	_, unreadable := errors.AsType[*fs.PathError](err)
	switch {
	case e.expanded > min(maxExpanded, max(freeExpansion, maxRatio*e.packed.count)):
		err = refusal(fmt.Sprintf("the %s data expands past the limit of %d times its size, or 1 TiB; if it is sound, decompress it first",
			e.method, maxRatio))
	case err != nil && !errors.Is(err, io.EOF) && !explained && !unreadable:
		err = refusal(fmt.Sprintf("the %s data is cut short or damaged (%v); copy or download the file again", e.method, err))
	}
	e.err = err
	return n, err
}
