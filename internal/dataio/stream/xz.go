package stream

import (
	"bufio"
	"errors"
	"io"

	"github.com/mikelolasagasti/xz"
)

// openXZ returns a reader of all the streams of an xz file.
func (in *Input) openXZ(source *bufio.Reader) (io.Reader, error) {
	decoder, err := xz.NewReader(source, uint32(in.windowLimit()))
	return readerFunc(func(buffer []byte) (int, error) {
		n, err := decoder.Read(buffer)
		return n, in.explainXZ(err)
	}), in.explainXZ(err)
}

// explainXZ names the causes of failure that are not damage.
func (in *Input) explainXZ(err error) error {
	switch {
	case errors.Is(err, xz.ErrOptions), errors.Is(err, xz.ErrUnsupportedCheck):
		return refusal("the xz data uses a filter or a check that owlreg lacks, such as --arm64 or --riscv; pipe it in with xz -dc")
	case errors.Is(err, xz.ErrMemlimit):
		return in.windowTooLarge(xzMethod)
	case errors.Is(err, xz.ErrFormat):
		return trailingBytes(xzMethod)
	}
	return err
}
