package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"
)

// WriteJSON writes an indented value, and a newline.
func WriteJSON(out io.Writer, value any) error {
	text, err := marshal(value, "", "  ")
	if err == nil {
		_, err = out.Write(append(text, '\n'))
	}
	return err
}

// marshal also escapes the control and direction characters that JSON allows in
// strings, but that a terminal would obey.
func marshal(value any, prefix, indent string) ([]byte, error) {
	var buffer bytes.Buffer
	encoder := json.NewEncoder(&buffer)
	encoder.SetIndent(prefix, indent)
	if err := encoder.Encode(value); err != nil {
		return nil, err
	}
	text := bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))
	unsafe := func(r rune) bool { return r >= 0x7f && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) }
	var out []byte
	for at := bytes.IndexFunc(text, unsafe); at >= 0; at = bytes.IndexFunc(text, unsafe) {
		r, size := utf8.DecodeRune(text[at:])
		out, text = fmt.Appendf(append(out, text[:at]...), `\u%04x`, r), text[at+size:]
	}
	if out == nil {
		return text, nil
	}
	return append(out, text...), nil
}

// jsonList writes an object whose first key holds a list, an element to a line,
// without keeping the list in memory.
type jsonList struct {
	out   io.Writer
	key   string
	count int
}

func (l *jsonList) add(element any) error {
	text, err := marshal(element, "", "")
	if err != nil {
		return err
	}
	l.count++
	if l.count == 1 {
		_, err = fmt.Fprintf(l.out, "{\n  %q: [\n    %s", l.key, text)
	} else {
		_, err = fmt.Fprintf(l.out, ",\n    %s", text)
	}
	return err
}

// close ends the list and the object, with further members in between.
func (l *jsonList) close(members string) (err error) {
	if l.count == 0 {
		_, err = fmt.Fprintf(l.out, "{\n  %q: []%s\n}\n", l.key, members)
	} else {
		_, err = fmt.Fprintf(l.out, "\n  ]%s\n}\n", members)
	}
	return err
}

// member writes a key of an object, with a number or null.
func member(key string, value *float64) string {
	name, _ := json.Marshal(key) // Any string can be encoded.
	if value == nil {
		return string(name) + ":null"
	}
	return string(name) + ":" + exact(*value)
}
