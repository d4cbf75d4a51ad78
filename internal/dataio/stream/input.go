package stream

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

// Input is an open source with unlimited look-ahead.
type Input struct {
	wording.Reporter
	// Compression and Encoding say what was undone, if anything.
	Compression, Encoding string
	// Size is about the number of bytes to be read in all, or 0 if unknown.
	Size int64
	// Line is the number of the next line.
	Line int

	budget  memory.Budget
	reader  io.Reader
	ahead   []byte // This has been read from reader, and not yet consumed.
	err     error  // This is what ended reader.
	ctx     context.Context
	cancel  context.CancelFunc
	closers []func()
	// whole has all the bytes that reader gives, if they can be read in any order.
	whole *io.SectionReader
}

// Open opens path, or stdin if path is "-", and undoes any compression. Once
// ctx is cancelled every read fails, even one that is waiting on a pipe. The
// budget bounds the length of a line, and the memory of decompression.
func Open(ctx context.Context, path string, stdin io.Reader, budget memory.Budget, log wording.Logger) (*Input, error) {
	in := newInput(ctx, wording.Printable(path))
	in.budget, in.Log = budget, log
	if path == "-" {
		in.Name = "stdin"
	}
	err := in.connect(path, stdin)
	if err == nil {
		err = in.decompress()
	}
	if err != nil {
		in.Close()
		return nil, err
	}
	return in, nil
}

// FromBytes returns an Input that reads data as it is.
func FromBytes(ctx context.Context, name string, data []byte) *Input {
	in := newInput(ctx, name)
	in.ahead, in.err, in.Size = data, io.EOF, int64(len(data))
	return in
}

func newInput(ctx context.Context, name string) *Input {
	in := &Input{Reporter: wording.Reporter{Name: name}, Line: 1}
	in.ctx, in.cancel = context.WithCancel(ctx)
	return in
}

func (in *Input) connect(path string, stdin io.Reader) error {
	if path == "-" {
		if stdin == nil {
			return in.Errorf(0, "there is no standard input to read")
		}
		if file, ok := stdin.(*os.File); ok {
			if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
				in.readFile(file, info.Size())
				return nil
			}
		}
		in.reader = newPipe(in.ctx, func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil })
		return nil
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return in.wrap(err)
	case info.IsDir():
		return in.Errorf(0, "this is a directory; name a data file")
	case !info.Mode().IsRegular():
		in.reader = newPipe(in.ctx, func() (io.ReadCloser, error) { return os.Open(path) })
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return in.wrap(err)
	}
	in.readFile(file, info.Size())
	in.closers = append(in.closers, func() { _ = file.Close() }) // Nothing was written.
	return nil
}

// readFile makes the rest of a regular file the source.
func (in *Input) readFile(file *os.File, size int64) {
	in.reader, in.Size = file, size
	if start, err := file.Seek(0, io.SeekCurrent); err == nil && start < size {
		in.whole = io.NewSectionReader(file, start, size-start)
	}
}

// Close releases the source.
func (in *Input) Close() {
	in.cancel()
	for _, release := range slices.Backward(in.closers) {
		release()
	}
	in.closers = nil
}

// wrap names the source in an error from the system or a decoder.
func (in *Input) wrap(err error) error {
	if in.ctx.Err() != nil {
		return in.ctx.Err()
	}
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	}
	return in.Errorf(0, "%w", err)
}

// Fill reads until buffer is full or the source ends, which is not an error.
func (in *Input) Fill(buffer []byte) (int, error) {
	n := copy(buffer, in.ahead)
	in.ahead = in.ahead[n:]
	if len(in.ahead) == 0 {
		in.ahead = nil
	}
	more, err := in.pull(buffer[n:])
	return n + more, err
}

// pull fills buffer from the reader, past the look-ahead.
func (in *Input) pull(buffer []byte) (int, error) {
	n := 0
	for n < len(buffer) && in.err == nil && in.ctx.Err() == nil {
		var more int
		more, in.err = in.reader.Read(buffer[n:])
		n += more
	}
	if in.ctx.Err() != nil || n < len(buffer) && !errors.Is(in.err, io.EOF) {
		return n, in.wrap(in.err)
	}
	return n, nil
}

// Peek returns the next n bytes, or all that are left, without consuming them.
func (in *Input) Peek(n int) ([]byte, error) {
	if have := len(in.ahead); have < n && !errors.Is(in.err, io.EOF) {
		in.ahead = slices.Grow(in.ahead, n-have)
		more, err := in.pull(in.ahead[have:n])
		in.ahead = in.ahead[:have+more]
		if err != nil {
			return nil, err
		}
	}
	return in.ahead[:min(n, len(in.ahead))], nil
}

// Discard consumes n bytes that have been peeked at.
func (in *Input) Discard(n int) {
	n = min(n, len(in.ahead))
	in.Line += bytes.Count(in.ahead[:n], newline)
	in.ahead = in.ahead[n:]
}

// detach returns a reader of all that is left, so that a filter around it can
// become the Input's reader.
func (in *Input) detach() io.Reader {
	rest := in.reader
	if in.err != nil {
		err := in.err
		rest = readerFunc(func([]byte) (int, error) { return 0, err })
	}
	rest = io.MultiReader(bytes.NewReader(in.ahead), rest)
	in.ahead, in.err, in.whole = nil, nil, nil
	return rest
}

// readerFunc is an io.Reader that calls a function.
type readerFunc func(buffer []byte) (int, error)

func (f readerFunc) Read(buffer []byte) (int, error) { return f(buffer) }
