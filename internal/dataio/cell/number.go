package cell

import (
	"bytes"
	"math"
	"strconv"
	"unicode/utf8"
)

// Style is the way a file writes its numbers.
type Style struct {
	// Point is the decimal mark, '.' or ','.
	Point byte
	// Certain says that the mark was given or shown beyond doubt. Only then
	// is 1,234 (or 1.234 beside decimal commas) read as 1234.
	Certain bool
	// Stored says that a plain number has a decimal point whatever Point is,
	// as a workbook's numbers do beside those that were typed as text.
	Stored bool
}

// The two styles, when there is no doubt about them.
var (
	DecimalPoint = Style{Point: '.', Certain: true}
	DecimalComma = Style{Point: ',', Certain: true}
)

// Parse reads trimmed text as a finite number. Beyond what Scan reads, it takes
// thousands separators, Unicode minus signs, full-width digits and Fortran's D
// exponent.
func (s Style) Parse(text []byte) (float64, bool) {
	if len(text) > MaxText {
		return 0, false
	}
	if s.Stored {
		if value, ok := Plain(text); ok {
			return value, true
		}
	}
	value, end := Scan(text, 0, s.Point)
	if end == len(text) {
		return value, end > 0
	}
	if c := text[0] | 0x20; 'a' <= c && c <= 'z' {
		return 0, false
	}
	var buffer [48]byte
	plain, ok := s.ungroup(respell(buffer[:0], text))
	if !ok {
		return 0, false
	}
	value, end = Scan(plain, 0, s.Point)
	return value, end > 0 && end == len(plain)
}

// respell appends text to out with ASCII in place of its typographic twins.
func respell(out, text []byte) []byte {
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRune(text[i:])
		i += size
		switch {
		case r == '−' || r == '–' || r == '‐' || r == '‑' || r == '‒' || r == '﹣':
			r = '-'
		case r == '\u00a0' || r == '\u202f' || r == '\u2009':
			r = ' '
		case r == '’':
			r = '\''
		case '！' <= r && r <= '～':
			r -= '！' - '!'
		case r|0x20 == 'd' && i < len(text) && (text[i] == '+' || text[i] == '-'):
			// Without the sign, 3D2 is more likely a code than a number.
			r = 'e'
		}
		out = utf8.AppendRune(out, r)
	}
	return out
}

// ungroup removes thousands separators, in place. The last run of digits must have
// three, and those before it three, or two as in India.
func (s Style) ungroup(text []byte) ([]byte, bool) {
	start := 0
	if text[0] == '-' || text[0] == '+' {
		start = 1
	}
	_, i := ScanCount(text, start)
	if i == len(text) || text[i] == s.Point || bytes.IndexByte([]byte(",. '"), text[i]) < 0 {
		return text, true
	}
	if i == start || i-start > 3 || text[start] == '0' {
		return nil, false
	}
	separator, kept, separators, size := text[i], i, 0, 0
	for i < len(text) && text[i] == separator {
		_, end := ScanCount(text, i+1)
		size = end - i - 1
		if size != 3 && (size != 2 || separator != ',') {
			return nil, false
		}
		kept += copy(text[kept:], text[i+1:end])
		i, separators = end, separators+1
	}
	couldBeDecimal := separators == 1 && (separator == ',' || separator == '.') && (i == len(text) || text[i] != s.Point)
	// Nobody groups the digits before an exponent: 1.360E+03 has a decimal point.
	if size != 3 || couldBeDecimal && !s.Certain || bytes.ContainsAny(text[i:], "eE") {
		return nil, false
	}
	return append(text[:kept], text[i:]...), true
}

// IsNumber reports whether text is a number with either decimal mark.
func IsNumber(text []byte) bool {
	_, ok := AnyNumber(text)
	return ok
}

// AnyNumber reads text with a decimal point or, failing that, a decimal comma.
// It serves to recognise a layout, never to read data.
func AnyNumber(text []byte) (float64, bool) {
	if value, ok := DecimalPoint.Parse(text); ok {
		return value, true
	}
	return DecimalComma.Parse(text)
}

// IsInfinite reports whether text spells an infinity, or a number beyond the
// range of float64.
func IsInfinite(text string) bool {
	switch text {
	case "∞", "+∞", "-∞", "−∞", "1.#INF", "-1.#INF":
		return true
	}
	value, _ := strconv.ParseFloat(text, 64)
	return math.IsInf(value, 0)
}

// FormatNumber writes a number as the name of a level: in full if it is of an
// ordinary size, and the same however the file wrote it.
func FormatNumber(value float64) string {
	if value == 0 {
		return "0"
	}
	if size := math.Abs(value); size < 1e-6 || size >= 1e21 {
		return strconv.FormatFloat(value, 'g', -1, 64)
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}
