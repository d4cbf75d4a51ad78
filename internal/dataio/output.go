package dataio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/natefinch/atomic"

	"owlreg/internal/usage"
)

// Output is a file that is written whole or not at all. Until Commit, what was
// at its path is untouched.
type Output struct {
	name string // as the user gave it, printable
	path string // with links followed

	// A regular file is written beside its path, from the first Write on, so
	// that a run killed before then leaves nothing behind.
	temporary *os.File
	buffered  *bufio.Writer

	// A device or pipe cannot be replaced, so its content is held back instead.
	held *bytes.Buffer
	// stream is set if the path is where standard output or error already goes.
	stream *os.File

	err error // the first failure, or fs.ErrClosed
}

// NewOutput checks that path can be written and is none of the inputs, of which
// "-" is standard input. Follow it with Commit or Discard.
func NewOutput(path string, inputs ...string) (*Output, error) {
	o := &Output{name: Printable(path), path: path}
	if path == "" || path == "-" {
		return nil, usage.Errorf("%q is no name for an output file; for standard output, use /dev/stdout", path)
	}
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir(), os.IsPathSeparator(path[len(path)-1]):
		return nil, usage.Errorf("cannot write %s: it is a directory; name a file", o.name)
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, o.failure(err)
	case info.Mode().IsRegular() && isAmong(info, inputs):
		return nil, usage.Errorf("cannot write %s: it is an input of this command; choose another name", o.name)
	default:
		if o.stream = standardStream(info); o.stream != nil || !info.Mode().IsRegular() {
			o.held = new(bytes.Buffer)
			return o, nil
		}
		// Renaming would replace a file that its owner has made read-only.
		existing, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return nil, o.failure(err)
		}
		_ = existing.Close() // Nothing was written.
	}
	if o.path, err = followLinks(path); err != nil {
		return nil, o.failure(err)
	}
	if err := o.create(); err != nil {
		return nil, o.failure(err)
	}
	o.removeTemporary()
	return o, nil
}

func isAmong(info fs.FileInfo, paths []string) bool {
	for _, path := range paths {
		other, err := os.Stat(path)
		if path == "-" {
			other, err = os.Stdin.Stat()
		}
		if err == nil && os.SameFile(info, other) {
			return true
		}
	}
	return false
}

func standardStream(info fs.FileInfo) *os.File {
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if other, err := stream.Stat(); err == nil && os.SameFile(info, other) {
			return stream
		}
	}
	return nil
}

// followLinks is filepath.EvalSymlinks for a file that need not exist yet.
func followLinks(path string) (string, error) {
	for range 255 {
		dir, base := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, base)
		if info, err := os.Lstat(path); err != nil || info.Mode()&fs.ModeSymlink == 0 {
			return path, nil //nolint:nilerr // A file that is not there is no link.
		}
		if path, err = os.Readlink(path); err != nil {
			return "", err
		}
		if !filepath.IsAbs(path) {
			path = dir + string(filepath.Separator) + path
		}
	}
	return "", errors.New("too many links")
}

// create opens the temporary file with the permissions of the file it will
// replace, or else with those that the umask gives a new one.
func (o *Output) create() (err error) {
	name := filepath.Join(filepath.Dir(o.path), fmt.Sprintf(".owlreg-%016x.tmp", rand.Uint64()))
	if o.temporary, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return err
	}
	if info, err := os.Stat(o.path); err == nil {
		_ = o.temporary.Chmod(info.Mode().Perm()) // Some file systems have no permissions.
	}
	o.buffered = bufio.NewWriterSize(o.temporary, 64<<10)
	return nil
}

// Write adds to the content. After a failure every call fails, Commit included.
func (o *Output) Write(data []byte) (n int, err error) {
	switch {
	case o.err != nil:
		return 0, o.err
	case o.held != nil:
		return o.held.Write(data)
	case o.temporary == nil:
		err = o.create()
	}
	if err == nil {
		n, err = o.buffered.Write(data)
	}
	if err != nil {
		o.err = o.failure(err)
	}
	return n, o.err
}

// Commit puts the content in place.
func (o *Output) Commit() error {
	defer o.Discard()
	if _, err := o.Write(nil); err != nil {
		return err
	}
	commit := o.replace
	if o.held != nil {
		commit = o.send
	}
	if err := commit(); err != nil {
		return o.failure(err)
	}
	return nil
}

func (o *Output) replace() error {
	if err := o.buffered.Flush(); err != nil {
		return err
	}
	if err := o.temporary.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	if err := o.temporary.Close(); err != nil {
		return err
	}
	if err := atomic.ReplaceFile(o.temporary.Name(), o.path); err != nil {
		return err
	}
	o.temporary = nil
	return nil
}

func (o *Output) send() error {
	if o.stream != nil {
		_, err := o.held.WriteTo(o.stream)
		return err
	}
	device, err := os.OpenFile(o.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = o.held.WriteTo(device)
	return errors.Join(err, device.Close())
}

// Discard drops the content. It does nothing after Commit, or to a nil Output.
func (o *Output) Discard() {
	if o != nil {
		o.removeTemporary()
		o.err = o.failure(fs.ErrClosed)
	}
}

func (o *Output) removeTemporary() {
	if o.temporary != nil {
		// The content is not wanted, so neither failure loses anything.
		_ = o.temporary.Close()
		_ = os.Remove(o.temporary.Name())
		o.temporary = nil
	}
}

// failure names the user's path in place of the temporary one.
func (o *Output) failure(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	} else if link, ok := errors.AsType[*os.LinkError](err); ok {
		err = link.Err
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot write %s: %w; create its directory first", o.name, err)
	}
	return fmt.Errorf("cannot write %s: %w", o.name, err)
}
