package cell

import (
	"bytes"
	"fmt"
	"path"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/encoding/charmap"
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

// Match reports whether a name fits a shell pattern, in which a slash is an ordinary
// character. Both must be Clean or Key forms. A malformed pattern matches nothing.
func Match(pattern, name string) bool {
	matched, _ := path.Match(strings.ReplaceAll(pattern, "/", "\x00"), strings.ReplaceAll(name, "/", "\x00"))
	return matched
}

func isSimple(text string) bool {
	for i := range len(text) {
		if !isGraphicASCII(text[i]) {
			return false
		}
	}
	return true
}

// Western reads the bytes of text that are not UTF-8 as Windows-1252. It
// reports whether the result is plausible: Western text has its accents among
// plain letters, whereas other code pages give runs of high bytes.
func Western(text []byte) (decoded []byte, plausible bool) {
	// These are undefined or rare in Windows-1252, and lead Japanese characters.
	const unlikely = "\x81\x82\x83\x87\x88\x8b\x8d\x8f\x90\x9d"
	run, longest, letters, foreign := 0, 0, 0, false
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
			foreign = foreign || strings.IndexByte(unlikely, text[0]) >= 0
			run++
			longest = max(longest, run)
		} else {
			run = 0
			if size == 1 && unicode.IsLetter(r) {
				letters++
			}
		}
		decoded = utf8.AppendRune(decoded, r)
		text = text[size:]
	}
	return decoded, !foreign && (longest <= 1 || longest == 2 && letters >= 2)
}

// Printable escapes what could move the cursor, recolour or reorder a
// terminal's text: control characters, direction marks and invalid bytes.
func Printable(text string) string {
	if isSimple(text) {
		return text
	}
	var out strings.Builder
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		switch {
		case r == '\n':
			out.WriteString(`\n`)
		case r == '\t':
			out.WriteString(`\t`)
		case size == 1 && (r == utf8.RuneError || unicode.IsControl(r)):
			fmt.Fprintf(&out, `\x%02x`, text[i])
		case unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp):
			fmt.Fprintf(&out, `\u%04x`, r)
		default:
			out.WriteRune(r)
		}
		i += size
	}
	return out.String()
}

// Quote shows text in a message: printable, in quotes, and cut if it is long.
func Quote[T string | []byte](text T) string {
	const most = 60
	if len(text) <= most {
		return `"` + Printable(string(text)) + `"`
	}
	end := most
	for end > most-utf8.UTFMax && !utf8.RuneStart(text[end]) {
		end--
	}
	return `"` + Printable(string(text[:end])) + `…"`
}

// Count writes a count with its noun, which takes an s in the plural.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// List joins the first few items of a list for a message.
func List(items []string) string {
	const most = 8
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}

// ListQuoted is List with each item quoted.
func ListQuoted(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = Quote(text)
	}
	return List(quoted)
}
