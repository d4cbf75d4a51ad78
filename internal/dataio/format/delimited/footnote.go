package delimited

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
)

// maxFootnote is the most lines of text that a footnote may have.
const maxFootnote = 200

var (
	// heading is a word that introduces a footnote, with its colon.
	heading = cell.Pattern(`(?i)^(data )?(sources?|(foot)?notes?) ?:`)
	// noteMark is how a footnote starts: with a sign, a numeral in brackets, a label and
	// a colon, or a heading, which needs no colon on a line of its own.
	noteMark = cell.Pattern(`(?i)^([*†‡§©¹²³]|# |[(\[]?(\d\d?|[a-z])[)\]] |\pL[\pL .]*: |(data )?(sources?|(foot)?notes?) ?(:|$))`)
)

// footnotes recognises the remarks under a table. A footnote is a run of lines at the very
// end that hold text alone, of which the first is unlike the values in the table's first column.
type footnotes struct {
	syntax
	missing cell.Missing
	// first is the table's first column with values. A row has at least fewest fields, and no
	// value past the first most.
	first, fewest, most int
	// labels has the words in the first column of the sample's later rows.
	labels []string
}

// findFootnotes learns from the rows of a sample what sets a footnote apart. It returns nil unless
// some rows have several values, since only beside those does a line of one cell stand out.
func (t *Table) findFootnotes(rows []record) *footnotes {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r record) bool {
		return r.used-r.firstFilled() < 2 || isHeading(r.cells[r.firstFilled()])
	})
	f := &footnotes{syntax: syntax{t.Delimiter, t.marks}, missing: t.Missing, first: table.MaxColumns, most: table.MaxColumns}
	if !t.ragged {
		f.most = commonestWidth(rows)
		rows = slices.DeleteFunc(rows, func(r record) bool { return len(r.cells) != f.most })
	}
	if len(rows) < 2 {
		return nil
	}
	body := rows[len(rows)/2:]
	for _, r := range body {
		f.first = min(f.first, r.firstFilled())
		if !t.ragged {
			f.fewest = max(f.fewest, r.used)
		}
	}
	for _, r := range body {
		if text := r.at(f.first); t.isWord(text) {
			f.labels = append(f.labels, string(text))
		}
	}
	return f
}

// remark is a record that could be a line of a footnote.
type remark struct {
	// text is the whole record, and lead its first cell that is not empty.
	text, lead []byte
	line       int
}

// remarkAt returns the record at text[start] if it could be a line of a footnote. That is one
// cell of text at the table's left edge. Further cells are allowed if they are words beside a
// heading, or if the line has the wrong number of fields, and either a heading or no number.
func (f *footnotes) remarkAt(text []byte, start int) (found remark, ok bool) {
	fields, used, filled, numbers := 0, 0, 0, false
	headed, next := hasHeading(text[start:]), start
	for last := false; !last; fields++ {
		value, end, err := f.field(text, next)
		if err != nil {
			return remark{}, false
		}
		next, last = end+1, text[end] == '\n'
		if len(value) == 0 {
			continue
		}
		if filled == 0 {
			if fields > f.first || f.missing.Word(value) {
				return remark{}, false
			}
			found.lead = value
		}
		used, filled, numbers = fields+1, filled+1, numbers || cell.IsNumber(value)
		if numbers && !headed {
			return remark{}, false
		}
	}
	found.text = text[start:next]
	misfit := fields < f.fewest || used > f.most
	return found, filled <= 1 || misfit || headed && !numbers && isHeading(found.lead)
}

// hasHeading reports whether the line at the start of text starts with a heading. It is called
// for every row, so it first looks for a colon after a letter that a heading could end in.
func hasHeading(text []byte) bool {
	start := text[:min(len(text), 24)]
	colon := bytes.IndexByte(start, ':')
	return colon > 0 && strings.IndexByte("esES ", start[colon-1]) >= 0 && heading().Match(bytes.TrimLeft(start[:colon+1], delimiters+`"`))
}

// isHeading reports whether a cell holds a heading and nothing more.
func isHeading(text []byte) bool { return bytes.HasSuffix(text, []byte(":")) && hasHeading(text) }

// runEnd returns the index after the records from text[start] on that could be in a footnote.
func (f *footnotes) runEnd(text []byte, start int) int {
	for start < len(text) {
		if isComment(text[start:]) || f.isMarked(text[start:]) {
			start = lineEnd(text, start)
			continue
		}
		found, ok := f.remarkAt(text, start)
		if !ok {
			break
		}
		start += len(found.text)
	}
	return start
}

// start returns the index of the remark at which the footnote starts, or len(remarks). Those
// before it are samples with nothing but a label. The first remark would be on line next if it
// came straight after the last row.
func (f *footnotes) start(remarks []remark, next int) int {
	for i, r := range remarks {
		if len(remarks)-i <= maxFootnote && f.opens(r.lead, r.line > next) {
			return i
		}
		next = r.line + bytes.Count(r.text, []byte{'\n'})
	}
	return len(remarks)
}

// opens reports whether text is unlike a value of the first column, as the start of a footnote
// is. It either has a mark that they lack, or is far wordier.
func (f *footnotes) opens(text []byte, followsBlank bool) bool {
	if noteMark().Match(text) && !slices.ContainsFunc(f.labels, noteMark().MatchString) {
		return true
	}
	longest, coded := 0, true
	for _, label := range f.labels {
		longest, coded = max(longest, len(strings.Fields(label))), coded && hasDigit([]byte(label))
	}
	words := bytes.Fields(text)
	if len(words) <= max(2*longest, 1) {
		return false
	}
	// A long name has capitals, and a sentence has few.
	lower := 0
	for _, word := range words {
		if initial, _ := utf8.DecodeRune(word); unicode.IsLower(initial) {
			lower++
		}
	}
	return followsBlank || coded && !hasDigit(words[0]) || 2*lower >= len(words)
}

// trim returns the records of a sample without what could be the footnote, or its first lines.
func (f *footnotes) trim(sample []byte, records []record) []record {
	var remarks []remark
	next := 0
	for _, r := range slices.Backward(withoutComments(records)) {
		found, ok := f.remarkAt(sample, r.start)
		if !ok {
			next = r.line + bytes.Count(sample[r.start:r.end], []byte{'\n'})
			break
		}
		found.line = r.line
		remarks = append(remarks, found)
	}
	slices.Reverse(remarks)
	if at := f.start(remarks, next); at < len(remarks) && next > 0 {
		return slices.DeleteFunc(records, func(r record) bool { return r.line >= remarks[at].line })
	}
	return records
}

func hasDigit(text []byte) bool { return bytes.ContainsAny(text, "0123456789") }
