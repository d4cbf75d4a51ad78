package stream

import (
	"bytes"

	"owlreg/internal/memory"
)

// maxLine is the length in bytes at which a line is refused whatever the budget.
const maxLine = 256 << 20

// Budget is the memory that readers of the input should stay within. It is never less than
// the program's own.
func (in *Input) Budget() memory.Budget {
	if in.budget > 0 {
		return max(in.budget, memory.Program)
	}
	return in.budget
}

// lineLimit is the length at which a line is refused. Several lines are held at once, and
// the values of each take more memory than its text, so one may have an eighth of the budget.
func (in *Input) lineLimit() int { return int(min(float64(maxLine), in.Budget().Bytes()/8)) }

func (in *Input) lineTooLong(line int) error {
	const advice = "look for a quote that is never closed, or missing line ends"
	if limit := in.lineLimit(); limit < maxLine {
		return in.Errorf(line, "the line is longer than %s, the most that %s of memory allows; %s, or use %s",
			memory.Size(float64(limit)), memory.Size(in.budget.Bytes()), advice, in.budget.Remedy())
	}
	return in.Errorf(line, "the line is longer than the limit of %d MiB; %s", maxLine>>20, advice)
}

// Sample returns whole lines from the start of the rest of the text, without
// consuming them: 256 KiB of them, or at least four if they are long and memory
// allows. It reports whether they are all that is left.
func (in *Input) Sample() (lines []byte, whole bool, err error) {
	limit := in.lineLimit()
	for size := 256 << 10; ; size = grown(size, limit) {
		text, err := in.Peek(size)
		if err != nil {
			return nil, false, err
		}
		longest, line := 0, in.Line
		for text := range bytes.Lines(text) {
			if len(text) >= limit {
				return nil, false, in.lineTooLong(line)
			}
			longest, line = max(longest, len(text)), line+1
		}
		if len(text) < size {
			if len(text) > 0 && text[len(text)-1] != '\n' {
				in.ahead = append(in.ahead, '\n')
			}
			return in.ahead, true, nil
		}
		if 4*longest <= size || size >= 2*limit {
			return text[:bytes.LastIndexByte(text, '\n')+1], false, nil
		}
	}
}

// grown doubles the size of a buffer, but stops at limit on the way, so that a line
// over the limit is refused as soon as can be.
func grown(size, limit int) int {
	if size < limit && 3*size > limit {
		return limit
	}
	return 2 * size
}

// SkipLines consumes count lines, or all if there are fewer.
func (in *Input) SkipLines(count int) error {
	for target := in.Line + count; in.Line < target; {
		text, err := in.Peek(64 << 10)
		if err != nil || len(text) == 0 {
			return err
		}
		for line := range bytes.Lines(text) {
			if in.Line < target {
				in.Discard(len(line))
			}
		}
	}
	return nil
}
