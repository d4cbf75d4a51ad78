package grouping

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/wording"
)

// pair is a name or a glob, with what is said of the features that it matches.
type pair struct {
	name, value string
	origin      origin
}

// origin is the place of a pair in a file. Its zero value stands for a flag.
type origin struct {
	file string
	line int
}

// String returns the start of a message.
func (o origin) String() string {
	if o.line == 0 {
		return ""
	}
	return fmt.Sprintf("%s:%d: ", o.file, o.line)
}

// row is the cells of one line of a file.
type row struct {
	cells []string
	line  int
}

// readPairs reads a file of two columns, whose header, if it has one, is the first pair. The columns may be
// separated by tabs, commas, semicolons or spaces, and may follow the row numbers that R and pandas write.
// second says what the second column holds.
func readPairs(file, text, second string) ([]pair, error) {
	text = uniformLines(text)
	first := firstLine(text)
	separators := slices.DeleteFunc([]rune("\t,;"), func(r rune) bool { return !strings.ContainsRune(first, r) })
	if len(separators) == 0 {
		separators = []rune{' '}
	}
	// If no separator gives two columns, the fault to report is that of the one which gets furthest.
	var fault error
	faultLine := 0
	for _, separator := range separators {
		rows, err := readRows(text, separator)
		line := 0
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			line, err = syntax.StartLine, errors.New("a quote is not closed, or lies inside a cell that has no quotes around it")
		} else if wrong := slices.IndexFunc(rows, func(r row) bool { return len(r.cells) != 2 }); wrong >= 0 {
			line = rows[wrong].line
			err = fmt.Errorf("this line has %s, but must have two: a feature and %s", wording.Count(len(rows[wrong].cells), "cell"), second)
		}
		switch {
		case err == nil && len(rows) == 0:
			return nil, fmt.Errorf("%s is empty: write a feature and %s on each line", file, second)
		case err == nil:
			return pairsOf(file, rows), nil
		case line > faultLine || fault == nil:
			fault, faultLine = fmt.Errorf("%s:%d: %w", file, line, err), line
		}
	}
	return nil, fault
}

func uniformLines(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(strings.TrimPrefix(text, "\ufeff"), "\r\n", "\n"), "\r", "\n")
}

// isComment reports whether a line is blank or a comment. A name may itself begin with #.
func isComment(line string) bool {
	line = strings.TrimSpace(line)
	return line == "" || line == "#" || strings.HasPrefix(line, "# ")
}

// firstLine returns the first line that is not a comment.
func firstLine(text string) string {
	for line := range strings.Lines(text) {
		if !isComment(line) {
			return line
		}
	}
	return ""
}

// readRows splits a file at one separator. It leaves out comments, empty rows, empty cells after the second, and
// any column of row numbers.
func readRows(text string, separator rune) (rows []row, err error) {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if isComment(line) {
			lines[i] = ""
		} else if separator == ' ' {
			lines[i] = strings.TrimSpace(line)
		}
	}
	rows = make([]row, 0, len(lines))
	reader := csv.NewReader(strings.NewReader(strings.Join(lines, "\n")))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return withoutRowNumbers(rows), nil
		}
		if err != nil {
			return nil, err
		}
		for i := range cells {
			cells[i] = cell.Clean(cells[i])
		}
		for len(cells) > 2 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if line, _ := reader.FieldPos(0); slices.Max(cells) != "" {
			rows = append(rows, row{cells, line})
		}
	}
}

// withoutRowNumbers removes a first column of whole numbers that has an empty header, or none.
func withoutRowNumbers(rows []row) []row {
	if len(rows) < 2 {
		return rows
	}
	header := rows[0].cells
	unnamed := len(header) == 3 && header[0] == ""
	numbered := !slices.ContainsFunc(rows[1:], func(r row) bool {
		_, err := strconv.Atoi(r.cells[0])
		return err != nil || len(r.cells) != 3 && (!unnamed || len(r.cells) != 2)
	})
	if !numbered || !unnamed && len(header) != 2 {
		return rows
	}
	for i, r := range rows {
		if i > 0 || unnamed {
			rows[i].cells = append(r.cells, "")[1:3]
		}
	}
	return rows
}

func pairsOf(file string, rows []row) []pair {
	pairs := make([]pair, len(rows))
	for i, r := range rows {
		pairs[i] = pair{r.cells[0], r.cells[1], origin{file, r.line}}
	}
	return pairs
}

// cutAssignment splits NAME=VALUE at its last equals sign, since the name of an indicator has one too.
func cutAssignment(text string) (pair, bool) {
	at := strings.LastIndexByte(text, '=')
	if at < 0 {
		return pair{}, false
	}
	p := pair{name: cell.Clean(text[:at]), value: cell.Clean(text[at+1:])}
	return p, p.name != ""
}

// readAssignments reads a file of NAME=NUMBER entries, one to a line or with commas between. It reports false
// if the file has anything else.
func readAssignments(file, text string) (pairs []pair, ok bool) {
	for i, line := range strings.Split(uniformLines(text), "\n") {
		if isComment(line) {
			continue
		}
		for entry := range strings.SplitSeq(strings.TrimSuffix(strings.TrimSpace(line), ","), ",") {
			p, isAssignment := cutAssignment(entry)
			if !isAssignment || strings.ContainsAny(p.value, "\t; \"") {
				return nil, false
			}
			p.origin = origin{file, i + 1}
			pairs = append(pairs, p)
		}
	}
	return pairs, pairs != nil
}

func startsWithLetter(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return unicode.IsLetter(first)
}

// isMissing reports whether a cell is empty, or spells a missing value as R, pandas or a spreadsheet does.
func isMissing(text string) bool {
	return slices.Contains([]string{"", "NA", "NaN", "nan", "<NA>", "#N/A", "N/A", "NULL"}, text)
}

func isGlob(name string) bool { return strings.ContainsAny(name, "*?[") }
