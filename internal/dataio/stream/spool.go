package stream

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"

	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

// A source is held in memory if it takes at most heldShare of the budget and maxHeld bytes,
// or at most freeHeld bytes whatever the budget.
const (
	heldShare = 1.0 / 16
	maxHeld   = 64 << 20
	freeHeld  = memory.Program / 16
)

// RandomAccess returns the whole source, of which nothing may have been consumed, for reading
// in any order until Close. A plain file is read in place. Any other source is first copied
// to memory or, if it is large, to a temporary file. The Input itself stays at its start.
func (in *Input) RandomAccess() (*io.SectionReader, error) {
	if in.whole != nil {
		return in.whole, nil
	}
	limit := int(min(max(in.budget.Bytes()*heldShare, freeHeld), maxHeld))
	var held []byte
	var err error
	isWhole := false
	for size := 0; !isWhole && size < limit; isWhole = len(held) < size {
		size = min(max(4*size, 256<<10), limit)
		if held, err = in.Peek(size); err != nil {
			return nil, err
		}
	}
	if isWhole {
		in.whole = io.NewSectionReader(bytes.NewReader(held), 0, int64(len(held)))
		return in.whole, nil
	}
	if in.whole, err = in.spool(); err != nil {
		return nil, err
	}
	in.reader, in.err = io.NewSectionReader(in.whole, 0, in.whole.Size()), nil
	return in.whole, nil
}

// spool copies the rest of the source to a temporary file.
func (in *Input) spool() (*io.SectionReader, error) {
	file, err := os.CreateTemp("", "owlreg-*")
	if err != nil {
		return nil, in.spoolError(err)
	}
	// Once its name is removed, the file goes however the program ends. Windows refuses that until it is closed.
	isRemoved := os.Remove(file.Name()) == nil
	in.closers = append(in.closers, func() {
		_ = file.Close() // Its content is no longer needed.
		if !isRemoved {
			_ = os.Remove(file.Name())
		}
	})
	buffer := make([]byte, 1<<20)
	for size := int64(0); ; {
		n, err := in.Fill(buffer)
		if err != nil {
			return nil, err
		}
		if n == 0 {
			return io.NewSectionReader(file, 0, size), nil
		}
		if _, err := file.Write(buffer[:n]); err != nil {
			return nil, in.spoolError(err)
		}
		size += int64(n)
	}
}

func (in *Input) spoolError(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	}
	return in.Errorf(0, "this format is read from its end, so it needs a temporary copy, and making one in %s failed: %w; "+
		"set TMPDIR to a folder with room, or save the data as an uncompressed file and name that", wording.Quote(os.TempDir()), err)
}
