package stream

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// members reads compressed files that were joined end to end, as cat and parallel
// compressors leave them. Zeros may follow any member, since tapes and dd pad a file
// to whole blocks. Other bytes are an error, because they may be rows that were
// appended, or a member whose start is damaged.
type members struct {
	method compression
	source *bufio.Reader
	// open returns a reader of the next member, which consumes nothing past its end.
	open    func(*bufio.Reader) (io.Reader, error)
	current io.Reader
}

func (m *members) Read(buffer []byte) (int, error) {
	for {
		if m.current == nil {
			if err := m.next(); err != nil {
				return 0, err
			}
		}
		n, err := m.current.Read(buffer)
		if !errors.Is(err, io.EOF) {
			return n, err
		}
		m.current = nil
		if n > 0 {
			return n, nil
		}
	}
}

// next opens the next member, or returns io.EOF if there is none.
func (m *members) next() error {
	if err := skipZeros(m.source); err != nil {
		return err
	}
	head, err := peek(m.source, magicSize)
	if err != nil {
		return err
	}
	if compressionOf(head) != m.method {
		return trailingBytes(m.method)
	}
	m.current, err = m.open(m.source)
	return unexpected(err)
}

func trailingBytes(method compression) error {
	return refusal(fmt.Sprintf("bytes that are not %[1]s follow the %[1]s data, so the file is damaged or was appended to; "+
		"copy it again, or decompress it and check its last rows", method))
}

// skipZeros stops before the first byte that is not 0. It returns io.EOF if there is none.
func skipZeros(source *bufio.Reader) error {
	for {
		ahead, err := source.Peek(max(source.Buffered(), 1))
		if err != nil {
			return err
		}
		rest := bytes.TrimLeft(ahead, "\x00")
		if _, err := source.Discard(len(ahead) - len(rest)); err != nil || len(rest) > 0 {
			return err
		}
	}
}

// peek returns the next n bytes, or all that are left.
func peek(source *bufio.Reader, n int) ([]byte, error) {
	head, err := source.Peek(n)
	if errors.Is(err, io.EOF) {
		return head, nil
	}
	return head, err
}

// unexpected keeps an end in the middle of a member from passing for the end of the data.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
