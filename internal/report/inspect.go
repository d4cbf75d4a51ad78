package report

import (
	"fmt"
	"strconv"
	"strings"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/encode"
	"owlreg/internal/dataio/format"
	"owlreg/internal/dataset"
)

// Inspection writes how a file was understood. Unless all is set, the table of a
// wide file has only the columns at its ends and those that deserve a look.
func (p Printer) Inspection(s *dataio.Summary, all bool) error {
	switch p.Format {
	case JSON:
		return WriteJSON(p.Out, s)
	case CSV:
		w := newCSV(p.Out, "column", "role", "type", "missing", "min", "max", "levels")
		for _, c := range s.Columns {
			low, high, levels := absent, absent, absent
			if c.Range != nil {
				low, high = exact(c.Min), exact(c.Max)
			}
			if c.Levels != nil {
				levels = strconv.Itoa(len(c.Levels))
			}
			w.row(csvText(c.Name), string(c.Role), string(c.Kind), strconv.Itoa(c.Missing), low, high, levels)
		}
		return w.close()
	default:
		return columnTable(s.Columns, all).write(p.Out, describeFile(s.File), describeShape(s), describeUse(s))
	}
}

func describeFile(file dataio.FileInfo) string {
	parts := []string{format.Title(file.Format)}
	add := func(format, value string) {
		if value != "" {
			parts = append(parts, fmt.Sprintf(format, value))
		}
	}
	add("compressed with %s", file.Compression)
	add("in %s", file.Encoding)
	add("sheet %q", file.Sheet)
	add("split at %s", file.Delimiter)
	add("with decimal %ss", file.Decimal)
	if file.HeaderLine > 0 {
		add("names on line %s", strconv.Itoa(file.HeaderLine))
	} else if file.Format == format.CSV || file.Format == format.XLSX {
		add("%s", "no header")
	}
	if file.Transposed {
		add("%s", "with a sample in each column")
	}
	return file.Name + " is " + strings.Join(parts, ", ")
}

func describeShape(s *dataio.Summary) string {
	kinds, missing := map[encode.Kind]int{}, 0
	for _, c := range s.Columns {
		kinds[c.Kind]++
		missing += c.Missing
	}
	var counts []string
	for _, kind := range []encode.Kind{encode.KindNumber, encode.KindCategory, encode.KindText, encode.KindMixed, encode.KindEmpty} {
		if kinds[kind] > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", kinds[kind], kind))
		}
	}
	if s.AllZero > 0 {
		counts = append(counts, fmt.Sprintf("%d all zero and not listed", s.AllZero))
	}
	return fmt.Sprintf("%s and %s (%s), %s", Count(s.Rows, "row"), Count(len(s.Columns)+s.AllZero, "column"),
		strings.Join(counts, ", "), Count(missing, "missing value"))
}

func describeUse(s *dataio.Summary) string {
	if len(s.Faults) > 0 {
		return "a fit would stop: " + Count(len(s.Faults), "problem")
	}
	return fmt.Sprintf("a fit would use %s and %s", Count(s.UsedRows, "row"), Count(s.Features, "feature"))
}

func columnTable(columns []encode.Description, all bool) *table {
	const short, ends, mostOfAKind = 60, 5, 10
	// Each kind of oddity has its own allowance, so that a common one hides no other.
	type oddity struct {
		role    dataset.Role
		kind    encode.Kind
		missing bool
	}
	shown := map[oddity]int{{role: dataset.RoleFeature, kind: encode.KindNumber}: mostOfAKind}
	t := newTable("lllrl", "column", "role", "type", "missing", "values")
	skipped := 0
	for j, c := range columns {
		odd := oddity{c.Role, c.Kind, c.Missing > 0}
		if !all && len(columns) > short && j >= ends && j < len(columns)-ends && shown[odd] >= mostOfAKind {
			skipped++
			continue
		}
		if skipped > 0 {
			t.row("...", "", "", "", Count(skipped, "more column")+"; --all lists every one")
		}
		shown[odd], skipped = shown[odd]+1, 0
		t.row(shorten(c.Name, 40), string(c.Role), string(c.Kind), strconv.Itoa(c.Missing), describeValues(c))
	}
	return t
}

func describeValues(c encode.Description) string {
	switch {
	case c.Kind == encode.KindCategory:
		return Count(len(c.Levels), "level") + ": " + shorten(strings.Join(c.Levels[:min(len(c.Levels), 30)], ", "), 40)
	case c.Kind != encode.KindNumber:
		return ""
	case c.Min == c.Max:
		return "always " + brief(c.Min)
	}
	return brief(c.Min) + " to " + brief(c.Max)
}

// shorten cuts text to at most so many characters.
func shorten(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-3]) + "..."
	}
	return text
}
