package dataio

import (
	"context"
	"strings"

	"owlreg/internal/dataio/stream"
)

// maxText is above the size of a vector of ten million entries.
const maxText = 1 << 28

// ReadText reads all of a file that is not the data.
func ReadText(ctx context.Context, src Source) (string, error) {
	in, err := stream.Open(ctx, src.Path, src.Stdin, 0, nil)
	if err != nil {
		return "", err
	}
	defer in.Close()
	if err := in.DecodeText(""); err != nil {
		return "", err
	}
	for size := 1 << 16; size <= maxText && in.Size < maxText; size *= 4 {
		if text, err := in.Peek(size); err != nil || len(text) < size {
			return string(text), err
		}
	}
	return "", in.Errorf(0, "this is over the limit of %d MB", maxText>>20)
}

// ReadLines reads a list that has an item on each line. It leaves out blank lines, and any quotes around a whole item.
func ReadLines(ctx context.Context, src Source) (lines []string, err error) {
	text, err := ReadText(ctx, src)
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		line = strings.Trim(line, " \t,;")
		if strings.Count(line, `"`) == 2 && line[0] == '"' && line[len(line)-1] == '"' {
			line = line[1 : len(line)-1]
		}
		if line != "" {
			lines = append(lines, line)
		}
	}
	return lines, err
}
