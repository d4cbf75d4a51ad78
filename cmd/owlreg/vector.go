package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// readVector takes the value of a flag as a list if it starts with a number, and else
// as a file. It returns nil if the flag was not given.
func (a *app) readVector(ctx context.Context, flag, value string) ([]float64, error) {
	if value == "" {
		return nil, nil
	}
	text, first := value, strings.TrimSpace(strings.Split(value, ",")[0])
	if _, err := parseNumber(first); err != nil {
		if text, err = a.readText(ctx, value); err != nil {
			return nil, fmt.Errorf("%s is neither a list of numbers nor a file: %w", flag, err)
		}
	}
	vector, _, err := a.parseVector(text)
	if err != nil {
		return nil, usage.Errorf("%s: %w", flag, err)
	}
	return vector, nil
}

// parseVector reads numbers with commas or white space between, after any comments and
// a name. table reports that several lines have several numbers.
func (a *app) parseVector(text string) (vector []float64, table bool, err error) {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	for len(lines) > 1 && strings.HasPrefix(lines[0], "# ") {
		lines = lines[1:]
	}
	if name := strings.Trim(strings.TrimSpace(lines[0]), `"`); len(lines) > 1 && isName(name) {
		lines = lines[1:]
		if name != "value" { // which op itself prints
			a.log.Note(fmt.Sprintf("%s is taken for the name of the vector", wording.Quote(name)))
		}
	}
	rows, gaps := 0, 0
	for _, line := range lines {
		line, trailing := strings.CutSuffix(strings.TrimSpace(line), ",")
		if trailing || line == "" {
			gaps++
		}
		if line != "" {
			if vector, err = appendNumbers(vector, line); err != nil {
				return nil, false, err
			}
			rows++
		}
	}
	if vector == nil {
		return nil, false, errors.New("there are no numbers")
	}
	if gaps > 0 {
		a.log.Warn(fmt.Sprintf("passed over %s in a vector, which leaves %s", wording.Count(gaps, "empty place"), wording.Count(len(vector), "number")))
	}
	return vector, rows > 1 && len(vector) > rows, nil
}

func appendNumbers(vector []float64, line string) ([]float64, error) {
	for part := range strings.SplitSeq(line, ",") {
		items := strings.Fields(part)
		if len(items) == 0 {
			return nil, fmt.Errorf("entry %d is empty", len(vector)+1)
		}
		for _, item := range items {
			x, ok := cell.Plain([]byte(item))
			if !ok {
				var err error
				if x, err = parseNumber(strings.Trim(strings.ReplaceAll(item, "−", "-"), `"`)); err != nil {
					return nil, fmt.Errorf("entry %d: %s is not a finite number", len(vector)+1, wording.Quote(item))
				}
			}
			vector = append(vector, x+0) // the sum turns −0 into 0
		}
	}
	return vector, nil
}

func isName(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return unicode.IsLetter(first) && !strings.Contains(text, ",") && !cell.IsInfinite(text) && !cell.NewMissing(nil).Word([]byte(text))
}
