package delimited

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/wording"
)

// delimiters are those that are detected. Ties go to the first: the rarer a
// byte is inside cells, the more its presence says.
const delimiters = "\t;|, "

// DelimiterName names a delimiter for people.
func DelimiterName(delimiter byte) string {
	names := map[byte]string{',': "commas", ';': "semicolons", '\t': "tabs", '|': "pipes", Spaces: "spaces"}
	return cmp.Or(names[delimiter], wording.Quote([]byte{delimiter}))
}

// record is a row of the sample that is not empty.
type record struct {
	start, end int // These are offsets in the sample.
	line       int
	cells      [][]byte
	// used is the number of cells up to the last that is not empty.
	used int
	// quotes counts the quotation marks.
	quotes int
	// comment says that the line is a comment. Its cells are then those after the #.
	comment bool
}

// at returns cell j, which is empty past the end of the record.
func (r record) at(j int) []byte {
	if j < len(r.cells) {
		return r.cells[j]
	}
	return nil
}

// firstFilled returns the position of the first cell that is not empty.
func (r record) firstFilled() int {
	return slices.IndexFunc(r.cells, func(text []byte) bool { return len(text) > 0 })
}

// quote shows the start of the record in a message.
func (r record) quote() string {
	return wording.Quote(cell.Trim(bytes.Join(r.cells[r.firstFilled():min(r.used, r.firstFilled()+30)], []byte(" "))))
}

// hasQuoted reports whether the record has the text of cell j in quotes.
func (r record) hasQuoted(j int, sample []byte) bool {
	return r.quotes > 0 && bytes.Contains(sample[r.start:r.end], []byte(`"`+string(r.at(j))+`"`))
}

// excerpt is the text from which a layout is detected.
type excerpt struct {
	text []byte
	// line is the number of its first line.
	line int
	// widest is the most fields that a row may have.
	widest int
	// marks start the lines that are left out of the records.
	marks []string
}

// records splits the text, up to limit records that are not comments, or up to one that
// is too wide. A line with faulty quotes is one cell; if it is data, Scan reports it.
func (e excerpt) records(delimiter byte, limit int) []record {
	var records []record
	s, sample, line := syntax{delimiter, e.marks}, e.text, e.line
	for start, width := 0, 0; start < len(sample) && limit > 0; {
		if sample[start] == '\n' || s.isMarked(sample[start:]) {
			start, line = lineEnd(sample, start), line+1
			continue
		}
		r := record{start: start, line: line, comment: isComment(sample[start:])}
		text, from := sample, start
		if r.comment {
			text = sample[:lineEnd(sample, start)]
			from = len(text) - len(bytes.TrimLeft(text[start:], "#"))
		}
		var err error
		if r.cells, r.end, err = s.split(make([][]byte, 0, width), text, from, e.widest); err != nil {
			r.end = lineEnd(sample, start)
			r.cells = [][]byte{sample[start:min(r.end-1, start+cell.MaxText+1)]}
		}
		if len(r.cells) > e.widest && !r.comment {
			return append(records, r)
		}
		for r.used = len(r.cells); r.used > 0 && len(r.cells[r.used-1]) == 0; {
			r.used--
		}
		if r.used > 0 {
			r.quotes = bytes.Count(sample[start:r.end], []byte{'"'})
			records = append(records, r)
			if !r.comment {
				limit--
			}
		}
		line += bytes.Count(sample[start:r.end], []byte{'\n'})
		start, width = r.end, len(r.cells)
	}
	return records
}

func withoutComments(records []record) []record {
	return slices.DeleteFunc(slices.Clone(records), func(r record) bool { return r.comment })
}

// usualWidth returns the width that accounts for the most cells, so that a long
// preamble of short lines does not outvote the table.
func usualWidth(rows []record) int {
	cells, best := map[int]int{}, 0
	for _, r := range rows {
		cells[len(r.cells)] += len(r.cells)
	}
	for _, r := range rows {
		if width := len(r.cells); cells[width] > cells[best] {
			best = width
		}
	}
	return best
}

// findDelimiter chooses the delimiter that gives rows of one width, with cells
// that do not look like several cells run together.
func findDelimiter(sample excerpt, decimal byte) byte {
	const limit = 100
	best, bestScore := byte(','), 0.0
	if isOneColumn(withoutComments(sample.records(';', limit)), decimal) {
		return ';'
	}
	present := slices.DeleteFunc([]byte(delimiters), func(delimiter byte) bool { return bytes.IndexByte(sample.text, delimiter) < 0 })
	if string(present) == "," {
		return ','
	}
	for _, delimiter := range present {
		score := regularity(withoutComments(sample.records(delimiter, limit)))
		if delimiter == Spaces {
			score *= 0.75 // Spaces also occur in text, and beside every other delimiter.
		}
		if score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	return best
}

// mixesSpacesAndTabs reports whether every row has the same number of words, and some have fewer tabs between them.
func mixesSpacesAndTabs(sample excerpt) bool {
	const limit = 100
	words, tabbed := withoutComments(sample.records(Spaces, limit)), withoutComments(sample.records('\t', limit))
	return len(words) > 0 && !slices.ContainsFunc(words, func(r record) bool { return r.used != words[0].used }) &&
		slices.ContainsFunc(tabbed, func(r record) bool { return r.used < words[0].used })
}

// isOneColumn recognises a single column of numbers with commas in them, by its
// single name or because the user said that commas are decimal marks.
func isOneColumn(rows []record, decimal byte) bool {
	if len(rows) < 2 || decimal != ',' && (cell.IsNumber(rows[0].cells[0]) || bytes.IndexByte(rows[0].cells[0], ',') >= 0) {
		return false
	}
	commas := false
	for i, r := range rows {
		text := r.cells[0]
		if len(r.cells) > 1 || i > 0 && !cell.IsNumber(text) && !(cell.Missing{}).Word(text) {
			return false
		}
		commas = commas || bytes.IndexByte(text, ',') >= 0
	}
	return commas
}

// regularity scores a way of splitting the sample, from 0 to 1.
func regularity(rows []record) float64 {
	width := usualWidth(rows)
	if width < 2 {
		return 0
	}
	agreeing, cells, joined := 0, 0, 0
	for _, r := range rows {
		if len(r.cells) != width {
			continue
		}
		agreeing++
		for _, text := range r.cells[:min(width, 200)] {
			cells++
			if looksJoined(text) {
				joined++
			}
		}
	}
	// One line among many, such as a title, does not make a table.
	if agreeing == 1 && len(rows) > 3 {
		return 0
	}
	share := float64(agreeing) / float64(len(rows))
	return (1 + share) / 2 * (1 - 0.9*float64(joined)/float64(cells))
}

// looksJoined reports whether text seems to hold more than one cell.
func looksJoined(text []byte) bool {
	if cell.IsNumber(text) {
		return false
	}
	if bytes.ContainsAny(text, strings.TrimRight(delimiters, " ")) {
		return true
	}
	first, rest, _ := bytes.Cut(text, []byte(" "))
	second, _, _ := bytes.Cut(cell.Trim(rest), []byte(" "))
	return cell.IsNumber(first) && cell.IsNumber(second)
}

// findStyle chooses the decimal mark by the cells that can be read only one
// way. If there are none, it also returns one whose point can be read in two.
func findStyle(rows []record) (style cell.Style, doubtful []byte) {
	// Each counts the cells whose one mark is, or only could be, a decimal mark.
	var points, commas struct{ sure, unsure int }
	for _, r := range rows {
		for _, text := range r.cells {
			if points.sure > 1000 && bytes.IndexByte(text, ',') < 0 {
				continue
			}
			withPoint, isPoint := cell.DecimalPoint.Parse(text)
			withComma, isComma := cell.DecimalComma.Parse(text)
			switch {
			case isPoint && !isComma:
				points.sure++
			case isComma && !isPoint:
				commas.sure++
			case !isPoint || withPoint == withComma:
			case bytes.IndexByte(text, ',') >= 0:
				commas.unsure++
			default:
				points.unsure, doubtful = points.unsure+1, text
			}
		}
	}
	chosen, other := points, commas
	style.Point = '.'
	if commas.sure > points.sure {
		style.Point, chosen, other = ',', commas, points
	}
	// A slip or two must not turn a file's decimals into thousands.
	style.Certain = chosen.sure > 0 && other.sure == 0 && other.unsure <= 5*chosen.sure
	if chosen.sure > 0 {
		doubtful = nil
	}
	return style, doubtful
}
