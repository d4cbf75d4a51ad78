package delimited

import (
	"bytes"
	"slices"
)

// isComment reports whether text starts with a line that cannot be data. Other
// lines that start with # may be: #N/A, #ff0000 and "# of rooms" are all cells.
func isComment(text []byte) bool {
	if text[0] == '#' {
		return text[1] == ' ' && !bytes.HasPrefix(text, []byte("# of ")) || text[1] == '#' || text[1] == '\n'
	}
	return text[0] == '`' && bytes.HasPrefix(text, []byte("```"))
}

// commentMarks returns the texts that declare a line to be a comment.
func commentMarks(opts Options) []string {
	marks := []string{qiimeDirective}
	if opts.Comment != "" {
		marks = append(marks, opts.Comment)
	}
	if opts.Sheet {
		// The quotes around a sheet's cell were added in turning it into text.
		for _, mark := range marks {
			marks = append(marks, `"`+mark)
		}
	}
	return marks
}

// isMarked reports whether text starts with a declared comment. Unlike a line that only
// looks like a comment, it is passed over in silence, and never gives the columns their names.
func (s syntax) isMarked(text []byte) bool {
	for _, mark := range s.marks {
		if text[0] == mark[0] && hasPrefix(text, mark) {
			return !hasHashedName(bytes.TrimPrefix(text, []byte(`"`)))
		}
	}
	return false
}

func hasHashedName(text []byte) bool {
	return slices.ContainsFunc(hashedNames, func(name string) bool { return hasPrefix(text, name) })
}

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}
