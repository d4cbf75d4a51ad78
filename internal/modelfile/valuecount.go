package modelfile

import (
	"bytes"
	"encoding/json"
	"fmt"
)

// declareValues sets f.Values. The rest of the file must be complete.
func (f *File) declareValues() {
	f.Values = 1 // It counts itself.
	// A file that cannot be encoded fails again, with its error, when it is written.
	if text, err := json.Marshal(f); err == nil {
		f.Values = countValues(text)
	}
}

// checkValues compares f.Values with the text that f was read from.
func (f *File) checkValues(text []byte) error {
	if f.Version < 2 {
		return nil
	}
	if count := countValues(text); count != f.Values {
		return fmt.Errorf(`it has %d values, and "values" says %d`, count, f.Values)
	}
	return nil
}

// countValues counts the numbers, texts and truth values in valid JSON. Keys and nulls do not count.
func countValues(text []byte) (count int) {
	for at := 0; at < len(text); at++ {
		switch text[at] {
		case '{', '}', '[', ']', ',', ' ', '\t', '\r', '\n':
		case ':':
			count-- // The text before it was a key.
		case '"':
			for at++; text[at] != '"'; at++ {
				if text[at] == '\\' {
					at++
				}
			}
			count++
		default:
			if text[at] != 'n' {
				count++
			}
			at += bytes.IndexAny(text[at:], ",]}") - 1
		}
	}
	return count
}
