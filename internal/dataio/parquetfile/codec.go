package parquetfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

var errWrongSize = errors.New("its size is not the one declared")

func isKnownCodec(codec format.CompressionCodec) bool {
	return format.Uncompressed <= codec && codec <= format.Lz4Raw && codec != format.LZO
}

// decompressor decompresses pages, and keeps its decoders for the next. It starts no
// goroutines. Its zero value is ready for use.
type decompressor struct {
	gzip   *gzip.Reader
	brotli *brotli.Reader
	zstd   *zstd.Decoder
}

// decompress fills out, which must be exactly the size of the result.
func (d *decompressor) decompress(codec format.CompressionCodec, out, packed []byte) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			err = damaged("a page cannot be decompressed: %v", err)
		}
	}()
	if len(out) == 0 { // Writers differ in whether they compress nothing.
		return nil
	}
	switch codec {
	case format.Snappy:
		if size, err := snappy.DecodedLen(packed); err != nil || size != len(out) {
			return errWrongSize
		}
		_, err = snappy.Decode(out, packed)
		return err
	case format.Gzip:
		if d.gzip == nil {
			d.gzip = new(gzip.Reader)
		}
		if err := d.gzip.Reset(bytes.NewReader(packed)); err != nil {
			return err
		}
		return readExactly(d.gzip, out)
	case format.Brotli:
		if d.brotli == nil {
			d.brotli = brotli.NewReader(nil)
		}
		if err := d.brotli.Reset(bytes.NewReader(packed)); err != nil {
			return err
		}
		return readExactly(d.brotli, out)
	case format.Zstd:
		return d.decompressZstd(out, packed)
	case format.Lz4: // Under this name Hadoop writes frames, and older Arrow a bare block.
		if decompressHadoopLZ4(out, packed) {
			return nil
		}
		return decompressLZ4(out, packed)
	case format.Lz4Raw:
		return decompressLZ4(out, packed)
	default:
		return checkLength(len(packed), copy(out, packed), len(out))
	}
}

// checkLength returns errWrongSize unless the lengths are all the same.
func checkLength(want int, lengths ...int) error {
	for _, length := range lengths {
		if length != want {
			return errWrongSize
		}
	}
	return nil
}

// readExactly fills out, and reads on to the end, where a decoder verifies its checksum.
func readExactly(decoder io.Reader, out []byte) error {
	if _, err := io.ReadFull(decoder, out); err != nil {
		return err
	}
	switch _, err := io.ReadFull(decoder, make([]byte, 1)); {
	case err == nil:
		return errWrongSize
	case !errors.Is(err, io.EOF):
		return err
	}
	return nil
}

func (d *decompressor) decompressZstd(out, packed []byte) (err error) {
	if d.zstd == nil {
		if d.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)); err != nil {
			return err
		}
	}
	result, err := d.zstd.DecodeAll(packed, out[:0])
	if err != nil {
		return err
	}
	if len(result) == len(out) && &result[0] != &out[0] {
		copy(out, result)
	}
	return checkLength(len(out), len(result))
}

func decompressLZ4(out, block []byte) error {
	n, err := lz4.UncompressBlock(block, out)
	if err != nil {
		return err
	}
	return checkLength(len(out), n)
}

// decompressHadoopLZ4 reads blocks that each follow their sizes, decompressed and
// compressed. It reports whether the data has that form.
func decompressHadoopLZ4(out, packed []byte) bool {
	for len(packed) >= 8 {
		size, stored := int64(binary.BigEndian.Uint32(packed)), int64(binary.BigEndian.Uint32(packed[4:]))
		packed = packed[8:]
		if size > int64(len(out)) || stored > int64(len(packed)) || decompressLZ4(out[:size], packed[:stored]) != nil {
			return false
		}
		out, packed = out[size:], packed[stored:]
	}
	return len(out) == 0 && len(packed) == 0
}
