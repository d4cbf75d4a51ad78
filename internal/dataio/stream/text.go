package stream

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/transform"

	"owlreg/internal/wording"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
)

var newline = []byte{'\n'}

// LookUpEncoding finds a character encoding by any of the names that web browsers know.
func LookUpEncoding(name string) (encoding.Encoding, error) {
	found, err := htmlindex.Get(name)
	if err != nil || found == encoding.Replacement {
		return nil, fmt.Errorf("unknown encoding %s; try utf-8, utf-16, cp1252, cp1251, gbk, shift_jis or euc-kr", wording.Quote(name))
	}
	return found, nil
}

// DecodeText makes the rest of the input UTF-8 with "\n" line ends. A byte-order mark decides the encoding, or
// else the name does. With neither, the bytes pass unchanged, and need not be valid.
func (in *Input) DecodeText(name string) error {
	first, err := in.Peek(1)
	if err != nil {
		return err
	}
	var decoder transform.Transformer = transform.Nop
	if in.Encoding = name; name != "" {
		found, err := LookUpEncoding(name)
		if err != nil {
			return err
		}
		decoder = found.NewDecoder()
	}
	text := in.detach()
	// Text that starts with ASCII has no mark, and is spared a copy.
	if name != "" || len(first) > 0 && first[0] >= utf8.RuneSelf {
		text = transform.NewReader(bufio.NewReaderSize(text, 256<<10), unicode.BOMOverride(decoder))
	}
	in.reader = &lineEnds{reader: text}
	return nil
}

// lineEnds turns "\r\n" and "\r" into "\n".
type lineEnds struct {
	reader      io.Reader
	afterReturn bool
}

func (l *lineEnds) Read(buffer []byte) (int, error) {
	n, err := l.reader.Read(buffer)
	kept := 0
	for rest := buffer[:n]; len(rest) > 0; {
		if l.afterReturn && rest[0] == '\n' {
			rest = rest[1:]
		}
		var line []byte
		line, rest, l.afterReturn = bytes.Cut(rest, []byte{'\r'})
		if len(line) == n {
			return n, err
		}
		kept += copy(buffer[kept:], line)
		if l.afterReturn {
			buffer[kept] = '\n'
			kept++
		}
	}
	return kept, err
}
