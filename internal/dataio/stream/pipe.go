package stream

import (
	"context"
	"io"
)

// newPipe reads a source that may block for ever, in opening or in reading, on
// a goroutine of its own. Cancelling ctx frees the caller at once; the
// goroutine ends when the source next yields.
func newPipe(ctx context.Context, open func() (io.ReadCloser, error)) io.Reader {
	reader, writer := io.Pipe()
	context.AfterFunc(ctx, func() { reader.CloseWithError(ctx.Err()) })
	go func() {
		source, err := open()
		if err == nil {
			// The wrapper hides the source's WriteTo, which would use a smaller buffer.
			_, err = io.CopyBuffer(writer, struct{ io.Reader }{source}, make([]byte, 256<<10))
			_ = source.Close() // Nothing was written.
		}
		writer.CloseWithError(err)
	}()
	return reader
}
