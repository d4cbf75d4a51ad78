package workbook

import (
	"bufio"
	"encoding/xml"
	"io"
	"strconv"
	"strings"
	"unicode/utf16"

	"owlreg/internal/dataio/cell"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// newDecoder reads XML in any encoding that it marks or declares.
func newDecoder(part io.Reader) *xml.Decoder {
	text := transform.NewReader(part, unicode.BOMOverride(transform.Nop))
	decoder := xml.NewDecoder(bufio.NewReaderSize(withoutControls{text}, 32<<10))
	decoder.CharsetReader = func(name string, text io.Reader) (io.Reader, error) {
		if strings.HasPrefix(strings.ToLower(name), "utf") {
			return text, nil // UTF-16 has a byte-order mark, and so has been decoded already.
		}
		encoding, err := htmlindex.Get(name)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(text), nil
	}
	return decoder
}

// withoutControls turns the control characters that XML forbids into spaces. Some programs
// copy them from their data into a workbook. Damage is found by the checksum instead.
type withoutControls struct{ reader io.Reader }

func (w withoutControls) Read(buffer []byte) (int, error) {
	n, err := w.reader.Read(buffer)
	for i, c := range buffer[:n] {
		if c < ' ' && c != '\t' && c != '\n' && c != '\r' {
			buffer[i] = ' '
		}
	}
	return n, err
}

// eachChild calls visit with each child of the element that has just been opened, and
// consumes that element's end. A call must consume its child.
func eachChild(decoder *xml.Decoder, visit func(xml.StartElement) error) error {
	for {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := visit(token); err != nil {
				return err
			}
		case xml.EndElement:
			return nil
		}
	}
}

// eachTopElement is eachChild for the root element of a document.
func eachTopElement(decoder *xml.Decoder, visit func(xml.StartElement) error) error {
	for {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		if _, isRoot := token.(xml.StartElement); isRoot {
			return eachChild(decoder, visit)
		}
	}
}

// appendText appends the text of the element that has just been opened, and consumes it.
func appendText(text []byte, decoder *xml.Decoder) ([]byte, error) {
	for depth := 1; depth > 0; {
		token, err := decoder.Token()
		if err != nil {
			return text, err
		}
		switch token := token.(type) {
		case xml.CharData:
			text = append(text, token...)
		case xml.StartElement:
			depth++
		case xml.EndElement:
			depth--
		}
	}
	return text, nil
}

// appendRichText is appendText for a string that may be in several runs of different fonts.
// It leaves out the guides to pronunciation that Japanese text has.
func appendRichText(text []byte, decoder *xml.Decoder) ([]byte, error) {
	plain := func(element xml.StartElement) (err error) {
		if element.Name.Local != "t" {
			return decoder.Skip()
		}
		text, err = appendText(text, decoder)
		return err
	}
	err := eachChild(decoder, func(element xml.StartElement) error {
		if element.Name.Local == "r" {
			return eachChild(decoder, plain)
		}
		return plain(element)
	})
	return text, err
}

// attribute returns the value of an element's attribute, or "" if it has none.
func attribute(element xml.StartElement, name string) string {
	for _, attr := range element.Attr {
		if attr.Name.Local == name && attr.Name.Space != "xmlns" {
			return attr.Value
		}
	}
	return ""
}

var escapes = cell.Pattern(`(_x[0-9A-Fa-f]{4}_)+`)

// unescape restores the characters that Excel writes as UTF-16 codes, such as _x000D_.
func unescape(text []byte) string {
	if !strings.Contains(string(text), "_x") {
		return string(text)
	}
	return escapes().ReplaceAllStringFunc(string(text), func(run string) string {
		var codes []uint16
		for ; run != ""; run = run[len("_x000D_"):] {
			code, _ := strconv.ParseUint(run[2:6], 16, 16) // The pattern has checked the digits.
			codes = append(codes, uint16(code))
		}
		return string(utf16.Decode(codes))
	})
}
