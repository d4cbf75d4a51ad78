package stream

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"owlreg/internal/dataio/cell"
)

var newline = []byte{'\n'}

// byteOrderMarks has UTF-32 first, since its mark begins with UTF-16's.
var byteOrderMarks = []struct{ mark, name string }{
	{"\xff\xfe\x00\x00", "utf-32le"}, {"\x00\x00\xfe\xff", "utf-32be"},
	{"\xff\xfe", "utf-16le"}, {"\xfe\xff", "utf-16be"}, {"\xef\xbb\xbf", "utf-8"},
}

// codePageNames are Python's and Windows's names that the registries lack.
var codePageNames = map[string]string{
	"cp932": "shift_jis", "shift-jis": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5",
	"cp874": "windows-874", "latin-1": "latin1", "mac-roman": "macintosh", "macroman": "macintosh",
	"utf-8-sig": "utf-8", "utf16": "utf-16",
}

// LookUpEncoding finds a character encoding by any of its usual names.
func LookUpEncoding(name string) (encoding.Encoding, error) {
	key := strings.ToLower(strings.TrimSpace(name))
	if known, ok := codePageNames[key]; ok {
		key = known
	}
	switch key {
	case "utf-32", "utf-32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), nil
	case "utf-32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), nil
	}
	if found, err := htmlindex.Get(key); err == nil && found != encoding.Replacement {
		return found, nil
	}
	if found, err := ianaindex.IANA.Encoding(key); err == nil && found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("unknown encoding %s; try utf-8, utf-16, cp1252, cp1251, gbk, shift_jis or euc-kr", cell.Quote(name))
}

// DecodeText makes the rest of the input UTF-8 with "\n" line ends. A
// byte-order mark decides the encoding; without one, name does, if given.
// Otherwise all but UTF-16 passes unchanged, and need not be valid UTF-8.
func (in *Input) DecodeText(name string) error {
	head, err := in.Peek(512)
	if err != nil {
		return err
	}
	if name == "" {
		name = unmarkedUTF16(head)
	}
	for _, known := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(known.mark)) {
			name = known.name
			in.Discard(len(known.mark))
			break
		}
	}
	text := in.detach()
	if name != "" {
		found, err := LookUpEncoding(name)
		if err != nil {
			return err
		}
		in.Encoding = name
		if found != unicode.UTF8 {
			text, in.Size = found.NewDecoder().Reader(text), 0
		}
	}
	in.reader = &lineEnds{reader: text}
	return nil
}

// unmarkedUTF16 recognises UTF-16 by the zero halves of its ASCII characters.
func unmarkedUTF16(head []byte) string {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch half := len(head) / 4; {
	case zeros[1] > half && zeros[0] <= half/8:
		return "utf-16le"
	case zeros[0] > half && zeros[1] <= half/8:
		return "utf-16be"
	}
	return ""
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
