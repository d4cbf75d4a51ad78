package delimited

import (
	"bytes"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/wording"
)

// isClosing reports whether text starts with the line that Options.End names.
func (t *Table) isClosing(text []byte) bool {
	return t.end != "" && hasPrefix(text, t.end) && isBlank(text[len(t.end):lineEnd(text, 0)])
}

// isBlank reports whether a line has only padding, and the delimiters that a spreadsheet adds.
func isBlank(line []byte) bool { return len(cell.Trim(bytes.Trim(line, delimiters+"\n"))) == 0 }

// firstFilledLine returns the number of the first line of text that is not blank, or 0. The
// text starts at the given line.
func firstFilledLine(text []byte, line int) int {
	for content := range bytes.Lines(text) {
		if !isBlank(content) {
			return line
		}
		line++
	}
	return 0
}

// beforeClosing returns the part of a sample that is above the closing line. If the sample is
// the whole file, it must have that line.
func (t *Table) beforeClosing(sample []byte, whole bool) ([]byte, error) {
	if t.end == "" {
		return sample, nil
	}
	for start := 0; start < len(sample); start = lineEnd(sample, start) {
		if t.isClosing(sample[start:]) {
			return sample[:start], nil
		}
	}
	if whole {
		return nil, t.cutShort()
	}
	return sample, nil
}

func (t *Table) cutShort() error {
	return t.in.Errorf(0, "the file is cut short: it lacks the line %s that closes the table; download or copy it again", wording.Quote(t.end))
}

func (t *Table) textAfterClosing(line int) error {
	return t.in.Errorf(line, "text follows the line %s that closes the table; remove it, or give each table a file of its own", wording.Quote(t.end))
}
