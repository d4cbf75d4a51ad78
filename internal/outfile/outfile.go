// Package outfile writes output files safely: a file is replaced whole or not at all, keeps
// its owner and permissions, and is never one of the inputs.
package outfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// File is a file that is written whole or not at all. Until Commit, what was
// at its path is untouched.
type File struct {
	// name is the path as the user gave it, made printable. path has its links followed.
	name, path string

	// A regular file is written beside its path, from the first Write on, so
	// that a run killed before then leaves nothing behind.
	temporary *os.File
	buffered  *bufio.Writer

	// A device or pipe cannot be replaced, so its content is held back instead.
	held *bytes.Buffer
	// stream is set if the path is where standard output or error already goes.
	stream *os.File

	// err is the first failure, or fs.ErrClosed after Commit or Discard.
	err error
}

// New checks that path can be written and is none of the inputs, of which
// "-" is standard input. Follow it with Commit or Discard.
func New(path string, inputs ...string) (*File, error) {
	o := &File{name: wording.Printable(path), path: path}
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
		o.stream = standardStream(info)
		if o.stream != nil || !info.Mode().IsRegular() {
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
	if err := checkReplaceable(o.path); err != nil {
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

// IsStream reports whether the output is a device, a pipe or a standard stream, which
// is written to and not replaced.
func (o *File) IsStream() bool { return o.held != nil }

// Overwrites reports whether both outputs would replace one file, under whatever names.
func (o *File) Overwrites(other *File) bool {
	if o.IsStream() || other.IsStream() {
		return false
	}
	same := func(a, b string) bool {
		info, err := os.Stat(a)
		return err == nil && isAmong(info, []string{b})
	}
	return same(o.path, other.path) ||
		filepath.Base(o.path) == filepath.Base(other.path) && same(filepath.Dir(o.path), filepath.Dir(other.path))
}

// create opens the temporary file with the owner, group and permissions of the file
// it will replace, or else with those that any new file gets.
func (o *File) create() (err error) {
	old, statErr := os.Stat(o.path)
	mode := fs.FileMode(0o666)
	if statErr == nil {
		mode = 0o600 // Nobody else may open it before it has the old file's permissions.
	}
	if o.temporary, err = temporaries.create(filepath.Dir(o.path), mode); err != nil {
		return err
	}
	if statErr == nil {
		inheritAccess(o.temporary, o.path, old)
	}
	o.buffered = bufio.NewWriterSize(o.temporary, 64<<10)
	return nil
}

// Write adds to the content. After a failure every call fails, Commit included.
func (o *File) Write(data []byte) (n int, err error) {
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

// Commit puts outputs in place. No file is replaced until all are safely on
// the disk. Streams come last, so that a reader who stalls or leaves costs no file.
func Commit(outputs ...*File) error {
	var files, streams []*File
	for _, o := range outputs {
		defer o.Discard()
		if err := o.complete(); err != nil {
			return err
		}
		if o.IsStream() {
			streams = append(streams, o)
		} else {
			files = append(files, o)
		}
	}
	if err := temporaries.rename(files); err != nil {
		return err
	}
	var faults []error
	for _, o := range streams {
		faults = append(faults, o.Send(func(out io.Writer) error {
			_, err := o.held.WriteTo(out)
			return err
		}))
	}
	return errors.Join(faults...)
}

// complete reports any earlier failure, and closes a temporary file with all its content on the disk.
func (o *File) complete() error {
	if _, err := o.Write(nil); err != nil || o.IsStream() {
		return err
	}
	if err := o.buffered.Flush(); err != nil {
		return o.failure(err)
	}
	if err := o.temporary.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return o.failure(err)
	}
	if err := o.temporary.Close(); err != nil {
		return o.failure(err)
	}
	return nil
}

// Send lets write fill a stream directly, for content that is too large to hold back.
// It takes the place of Write and Commit. A reader may close its pipe once it has seen
// enough, so that is no failure.
func (o *File) Send(write func(io.Writer) error) (err error) {
	device := o.stream
	if device == nil {
		if device, err = os.OpenFile(o.path, os.O_WRONLY, 0); err != nil {
			return o.failure(err)
		}
	}
	err = write(device)
	if IsClosedPipe(err) {
		err = nil
	}
	if device != o.stream {
		err = errors.Join(err, device.Close())
	}
	if err != nil {
		return o.failure(err)
	}
	return nil
}

// Discard drops the content. It does nothing after Commit, or to a nil File.
func (o *File) Discard() {
	if o != nil {
		o.removeTemporary()
		o.err = o.failure(fs.ErrClosed)
	}
}

func (o *File) removeTemporary() {
	if o.temporary != nil {
		temporaries.remove(o.temporary)
		o.temporary = nil
	}
}

// failure names the user's path in place of the temporary one.
func (o *File) failure(err error) error {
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
