package cell

import (
	"bytes"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// MaxText is the length in bytes of the longest name, level or row label.
const MaxText = 1 << 20

// Trim removes padding: spaces of any width, and the NUL, end-of-file and
// byte-order marks that exports leave behind.
func Trim(text []byte) []byte {
	if n := len(text); n == 0 || isGraphicASCII(text[0]) && isGraphicASCII(text[n-1]) {
		return text
	}
	return bytes.TrimFunc(text, isPadding)
}

func isGraphicASCII(c byte) bool { return ' ' < c && c < 0x7f }

func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == 0 || r == 0x1a || r == '\ufeff' || r == '\u200b'
}

// Clean returns the form in which a name or level is kept: composed accents,
// no padding, and single spaces inside.
func Clean(text string) string {
	if isSimple(text) {
		return text
	}
	return norm.NFC.String(strings.Join(strings.FieldsFunc(text, isPadding), " "))
}

// Key returns a form that is the same for texts that differ only in case,
// padding, character width or the way accents are stored.
func Key(text string) string {
	if isSimple(text) {
		return strings.ToLower(text)
	}
	return cases.Fold().String(Clean(norm.NFKC.String(text)))
}

func isSimple(text string) bool {
	for i := range len(text) {
		if !isGraphicASCII(text[i]) {
			return false
		}
	}
	return true
}

// Words cuts a name at its signs and spaces, and where a capital follows a small letter. The
// words are in lower case.
func Words(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}
