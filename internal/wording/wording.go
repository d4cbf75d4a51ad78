// Package wording writes the parts of messages: users' text made safe to show, counts, lists and arguments to type.
package wording

import (
	"encoding/csv"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable escapes what could move the cursor, recolour or reorder a
// terminal's text: control characters, direction marks and invalid bytes.
func Printable(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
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

// Argument writes text as it could be typed after a flag. It is cut only if it is longer than a survey's question.
func Argument(text string) string {
	const longest = 300
	if quoted := Quote(text); len(text) > longest {
		text = quoted[1 : len(quoted)-1]
	} else {
		text = Printable(text)
	}
	if strings.ContainsAny(text, " \"'`$&|;<>()[]{}*?!#~\\") {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}

// FlagList writes names as the value of a flag that takes a list.
func FlagList(names []string) string {
	items := make([]string, len(names))
	for k, name := range names {
		if items[k] = name; strings.ContainsAny(name, `,"`) {
			items[k] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
	}
	return strings.Join(items, ",")
}

// SplitFlagList is the inverse of FlagList. Text that is no valid list is one name.
func SplitFlagList(text string) []string {
	if text == "" {
		return nil
	}
	names, err := csv.NewReader(strings.NewReader(text)).Read()
	if err != nil {
		return []string{text}
	}
	return names
}
