package delimited

import (
	"bytes"
	"errors"

	"owlreg/internal/dataio/cell"
)

// Spaces is the delimiter that stands for any run of spaces and tabs.
const Spaces = ' '

var (
	errOpenQuote  = errors.New(`a quote opens here and is never closed; close it, or write a quote inside a field as ""`)
	errAfterQuote = errors.New(`text follows a closing quote; quote the whole field, and write a quote inside it as ""`)
)

// syntax splits text into fields. Every text it is given ends in "\n".
type syntax struct {
	delimiter byte
	// marks are the texts that declare a line to be a comment.
	marks []string
}

// ends reports whether c ends a field.
func (s syntax) ends(c byte) bool {
	return c == s.delimiter || c == '\n' || c == '\t' && s.delimiter == Spaces
}

// pads reports whether c may stand between a field and its delimiters.
func (s syntax) pads(c byte) bool { return c == ' ' || c == '\t' && s.delimiter != '\t' }

func (s syntax) skipPadding(text []byte, i int) int {
	for s.pads(text[i]) {
		i++
	}
	return i
}

// field returns the trimmed, unquoted field that starts at text[start], and the
// index of the byte that ends it: "\n" if it is the record's last.
func (s syntax) field(text []byte, start int) (value []byte, end int, err error) {
	start = s.skipPadding(text, start)
	if text[start] != '"' {
		for end = start; !s.ends(text[end]); {
			end++
		}
		return cell.Trim(text[start:end]), s.lastOfDelimiter(text, end), nil
	}
	closing := s.closingQuote(text, start)
	if closing < 0 {
		return nil, 0, errOpenQuote
	}
	end = closing + 1
	if s.delimiter != Spaces {
		end = s.skipPadding(text, end)
	}
	if !s.ends(text[end]) {
		return nil, 0, errAfterQuote
	}
	value = text[start+1 : closing]
	if bytes.IndexByte(value, '"') >= 0 {
		value = bytes.ReplaceAll(value, []byte(`""`), []byte(`"`))
		value = bytes.ReplaceAll(value, []byte(`\"`), []byte(`"`))
	}
	return cell.Trim(value), s.lastOfDelimiter(text, end), nil
}

// lastOfDelimiter moves from the first byte of a run of spaces to its last, or to the
// line end after it. Any other delimiter is one byte long.
func (s syntax) lastOfDelimiter(text []byte, i int) int {
	if s.delimiter != Spaces || text[i] == '\n' {
		return i
	}
	i = s.skipPadding(text, i)
	if text[i] == '\n' {
		return i
	}
	return i - 1
}

// closingQuote finds the quote that closes the one at text[open], or returns -1.
// Inside, a quote is doubled or, as R's write.table has it, follows a backslash.
func (s syntax) closingQuote(text []byte, open int) int {
	for i := open + 1; ; i++ {
		next := bytes.IndexByte(text[i:], '"')
		if next < 0 {
			return -1
		}
		i += next
		escaped := text[i-1] == '\\'
		switch {
		case text[i+1] == '"' && (!escaped || !s.ends(text[i+2])):
			i++
		case !escaped || s.ends(text[i+1]):
			return i
		}
	}
}

// cut returns the length of the whole records at the start of lines: all of
// it, unless it ends inside a quoted field.
func (s syntax) cut(lines []byte) int {
	whole := 0
	for i := 0; ; {
		next := bytes.IndexByte(lines[i:], '"')
		if next < 0 {
			return len(lines)
		}
		quote := i + next
		if end := bytes.LastIndexByte(lines[i:quote], '\n'); end >= 0 {
			whole = i + end + 1
		}
		i = quote + 1
		if !s.startsField(lines, quote) || isComment(lines[whole:]) || s.isMarked(lines[whole:]) {
			continue
		}
		i = s.closingQuote(lines, quote) + 1
		if i == 0 {
			return whole
		}
	}
}

func (s syntax) startsField(text []byte, i int) bool {
	for i--; i >= 0 && !s.ends(text[i]); i-- {
		if !s.pads(text[i]) {
			return false
		}
	}
	return true
}

// split appends to fields those of the record at text[start], and returns the
// index after the record. It gives up at the end of the line once it has more than
// widest fields, and it keeps no more of a field than shows that it is too long.
func (s syntax) split(fields [][]byte, text []byte, start, widest int) ([][]byte, int, error) {
	for {
		value, end, err := s.field(text, start)
		if err != nil {
			return nil, 0, err
		}
		fields, start = append(fields, value[:min(len(value), cell.MaxText+1)]), end+1
		if text[end] == '\n' || len(fields) > widest {
			return fields, lineEnd(text, end), nil
		}
	}
}

// lineEnd returns the index after the line that holds text[i].
func lineEnd(text []byte, i int) int { return i + bytes.IndexByte(text[i:], '\n') + 1 }
