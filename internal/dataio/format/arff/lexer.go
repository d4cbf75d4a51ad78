package arff

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf8"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/wording"
)

type tokenKind uint8

const (
	// endOfLine is also the kind of a comment, which runs to the end of its line.
	endOfLine tokenKind = iota
	bare
	quoted
	comma
	openBrace
	closeBrace
)

// token is a value or a sign. The text of a quoted value has no quotes or escapes.
type token struct {
	kind tokenKind
	text []byte
}

func (t token) isValue() bool { return t.kind == bare || t.kind == quoted }

// is reports whether the token is a keyword, in any case.
func (t token) is(keyword string) bool {
	return t.kind == bare && bytes.EqualFold(t.text, []byte(keyword))
}

// isMissing reports whether the token is the format's own mark of a missing value. In quotes, ? is ordinary text.
func (t token) isMissing() bool {
	return t.kind == bare && (len(t.text) == 0 || len(t.text) == 1 && t.text[0] == '?')
}

// lexer splits one line, which must end in "\n", into tokens.
type lexer struct {
	line []byte
	at   int
}

// isBlank is true of spaces, tabs and the other control characters, except the line's end.
func isBlank(c byte) bool { return c <= ' ' && c != '\n' }

// endsValue reports whether a character ends a value that has no quotes.
func endsValue(c byte) bool { return c == ',' || c <= ' ' || c == '%' || c == '{' || c == '}' }

func (l *lexer) skipBlanks() {
	for isBlank(l.line[l.at]) {
		l.at++
	}
}

// skipSeparator passes the blanks and the one comma that may follow a value. It reports whether
// there was a comma.
func (l *lexer) skipSeparator() bool {
	l.skipBlanks()
	if l.line[l.at] != ',' {
		return false
	}
	l.at++
	return true
}

// peek returns the kind of the next token.
func (l *lexer) peek() tokenKind {
	l.skipBlanks()
	switch l.line[l.at] {
	case '\n', '%':
		return endOfLine
	case ',':
		return comma
	case '{':
		return openBrace
	case '}':
		return closeBrace
	case '\'', '"':
		return quoted
	}
	return bare
}

// next consumes a token. It never passes the end of the line.
func (l *lexer) next() (token, error) {
	kind := l.peek()
	start := l.at
	switch kind {
	case endOfLine:
	case quoted:
		text, err := l.unquote()
		return token{kind, text}, err
	case bare:
		for !endsValue(l.line[l.at]) {
			l.at++
		}
	default:
		l.at++
	}
	return token{kind, l.line[start:l.at]}, nil
}

// number consumes the next token if it is a plain number.
func (l *lexer) number() (float64, bool) {
	l.skipBlanks()
	value, end := cell.Scan(l.line, l.at, '.')
	if end == l.at || !endsValue(l.line[end]) {
		return 0, false
	}
	l.at = end
	return value, true
}

// rest returns what is left of the line, for a message.
func (l *lexer) rest() []byte { return bytes.TrimSpace(l.line[l.at:]) }

// unquote consumes a value in single or double quotes.
func (l *lexer) unquote() ([]byte, error) {
	mark, escaped := l.line[l.at], false
	for end := l.at + 1; end < len(l.line)-1; end++ {
		switch l.line[end] {
		case '\\':
			escaped = true
			end++
		case mark:
			if !endsValue(l.line[end+1]) {
				return nil, fmt.Errorf(`text follows the closing quote in %s; write a quote inside a value as \%c`, wording.Quote(l.rest()), mark)
			}
			text := l.line[l.at+1 : end]
			l.at = end + 1
			if escaped {
				text = unescape(text)
			}
			return text, nil
		}
	}
	return nil, fmt.Errorf(`the quote that starts %s is not closed on its line; close it, and write a line break as \n`, wording.Quote(l.rest()))
}

// unescape returns a copy of text without its backslashes. Each must have a character after it.
func unescape(text []byte) []byte {
	out := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		if text[i] != '\\' {
			out = append(out, text[i])
			continue
		}
		i++
		switch c := text[i]; c {
		case 'n':
			out = append(out, '\n')
		case 'r':
			out = append(out, '\r')
		case 't':
			out = append(out, '\t')
		case 'u':
			digits := text[i+1 : min(i+5, len(text))]
			if code, err := strconv.ParseUint(string(digits), 16, 16); err == nil && len(digits) == 4 && utf8.ValidRune(rune(code)) {
				out, i = utf8.AppendRune(out, rune(code)), i+4
			} else {
				out = append(out, c)
			}
		default:
			out = append(out, c)
		}
	}
	return out
}
