package arff

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// block holds the rows of some lines as they were written, without the cells that sparse rows omit.
type block struct {
	rows    []row
	entries []entry
	// words has the cells that are handed over as text.
	words [][]byte
	// weightedLine is the first line with an instance weight other than 1, or 0.
	weightedLine int
	// err is the fault that ended the parsing, at errLine.
	err     error
	errLine int
}

type row struct {
	line int
	// bytes is the length of the row's line, and of the lines that were passed over before it.
	bytes int
	// end is the index after the row's last entry. A row's entries are in the order of their columns.
	end    int
	sparse bool
}

// entry is a cell of a column that is not skipped.
type entry struct {
	column int32
	// word is the place of the cell's text in block.words, or noWord.
	word int32
	// value is NaN if the cell is text, or is missing.
	value float64
}

const noWord = -1

// entriesOf returns the entries of one row.
func (b *block) entriesOf(i int) []entry {
	if i == 0 {
		return b.entries[:b.rows[0].end]
	}
	return b.entries[b.rows[i-1].end:b.rows[i].end]
}

// parser holds what the workers share. They only read it.
type parser struct {
	// columns has a reader for each attribute and then, if they are asked for, one for the instance weights.
	columns []columnReader
	// width is the number of attributes.
	width   int
	missing cell.Missing
	// unomittable lists the string and date attributes that are read. They have no zero for a sparse row to omit.
	unomittable []int
}

func (t *Table) newParser(req Request) *parser {
	p := &parser{columns: make([]columnReader, len(req.Modes)), width: len(t.Attributes), missing: req.Missing}
	for j, mode := range req.Modes {
		attribute := Attribute{Type: Numeric}
		if j < p.width {
			attribute = t.Attributes[j]
		}
		p.columns[j] = newColumnReader(attribute, mode, req.Levels[j], req.Missing)
		if c := &p.columns[j]; mode != table.Skip && c.kind != Numeric && len(c.declared) == 0 {
			p.unomittable = append(p.unomittable, j)
		}
	}
	return p
}

// parse fills b from whole lines, the first of which has the given number. It stops at the first fault.
func (p *parser) parse(b *block, text []byte, line int) {
	*b = block{rows: b.rows[:0], entries: b.entries[:0], words: b.words[:0]}
	length := 0
	for text := range bytes.Lines(text) {
		length += len(text)
		l := lexer{line: text}
		if first := l.peek(); first != endOfLine {
			r := row{line: line, bytes: length, sparse: first == openBrace}
			if b.err = p.parseRow(b, &l, r); b.err != nil {
				b.errLine = line
				return
			}
			r.end, length = len(b.entries), 0
			b.rows = append(b.rows, r)
		}
		line++
	}
}

func (p *parser) parseRow(b *block, l *lexer, r row) (err error) {
	if r.sparse {
		err = p.parseSparse(b, l)
	} else {
		err = p.parseDense(b, l)
	}
	if err != nil {
		return err
	}
	weight, err := parseWeight(l)
	switch {
	case err != nil:
		return err
	case l.peek() != endOfLine:
		return fmt.Errorf("%s follows the end of the row; give each row a line of its own, and quote any value that holds a brace", wording.Quote(l.rest()))
	case len(p.columns) > p.width:
		return p.add(b, p.width, weight)
	}
	if value, _ := cell.Plain(weight.text); value != 1 {
		b.weightedLine = cmp.Or(b.weightedLine, r.line)
	}
	return nil
}

// parseDense reads a value for each attribute.
func (p *parser) parseDense(b *block, l *lexer) error {
	afterComma := false
	for column := range p.width {
		if !p.addNumber(b, l, column) {
			value := token{kind: bare} // Nothing beside a comma is a missing value.
			var err error
			switch next := l.peek(); {
			case next == bare || next == quoted:
				value, err = l.next()
			case next != comma && (!afterComma || next != endOfLine):
				return p.wrongWidth(l.line)
			}
			if err != nil {
				return err
			}
			if err := p.add(b, column, value); err != nil {
				// A value that is out of place is the lesser fault.
				return cmp.Or(p.wrongWidth(l.line), err)
			}
		}
		afterComma = l.skipSeparator()
	}
	if next := l.peek(); next == bare || next == quoted {
		return p.wrongWidth(l.line)
	}
	return nil
}

// wrongWidth returns the error for a dense row that lacks a value for some attribute, or has too
// many. It returns nil for any other.
func (p *parser) wrongWidth(line []byte) error {
	l, values, afterComma := lexer{line: line}, 0, false
	for next := l.peek(); next == bare || next == quoted || next == comma; next = l.peek() {
		if next != comma {
			if _, err := l.next(); err != nil {
				return err
			}
		}
		values, afterComma = values+1, l.skipSeparator()
	}
	remedy := "complete the row, write ? for a missing value, and quote any value that holds % or a brace"
	switch {
	case values == p.width, values == p.width-1 && afterComma && l.peek() == endOfLine:
		return nil
	case bytes.HasPrefix(bytes.TrimSpace(line), []byte("@")):
		return fmt.Errorf("the declaration %s is among the rows; if files were joined, keep only the first header", wording.Quote(bytes.TrimSpace(line)))
	case values > p.width:
		remedy = "quote any value that holds a space or a comma"
	}
	return fmt.Errorf("the row has %s and the header declares %s (the row is %s); %s",
		wording.Count(values, "value"), wording.Count(p.width, "attribute"), wording.Quote(bytes.TrimSpace(line)), remedy)
}

// parseSparse reads pairs of an index and a value, in braces.
func (p *parser) parseSparse(b *block, l *lexer) error {
	l.at++
	first, last, rising := len(b.entries), -1, true
	for l.peek() != closeBrace {
		if l.peek() == endOfLine {
			return errors.New("the sparse row has no closing brace; complete the row, and quote any value that holds %")
		}
		pair := *l
		index, end := cell.ScanCount(l.line, l.at)
		hasIndex := end > l.at && isBlank(l.line[end])
		l.at = end
		switch next := l.peek(); {
		case !hasIndex || next != bare && next != quoted:
			return fmt.Errorf("a sparse row lists pairs of an index and a value, as in {0 1.5, 3 yes}, and this one has %s; correct it, and quote any value that holds a space", wording.Quote(pair.rest()))
		case index >= int64(p.width):
			return fmt.Errorf("the index %s is beyond the last attribute, whose index is %d; count the attributes from 0", wording.Quote(l.line[pair.at:end]), p.width-1)
		}
		column := int(index)
		rising, last = rising && column > last, column
		if !p.addNumber(b, l, column) {
			value, err := l.next()
			if err == nil {
				err = p.add(b, column, value)
			}
			if err != nil {
				return err
			}
		}
		l.skipSeparator()
	}
	l.at++
	l.skipSeparator()
	return p.checkSparse(b.entries[first:], rising)
}

// checkSparse sorts the entries of a sparse row, unless their columns are known to rise. It
// refuses a repeated index, and the omission of a value that has no default.
func (p *parser) checkSparse(entries []entry, rising bool) error {
	if !rising {
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.column, b.column) })
		for k := 1; k < len(entries); k++ {
			if entries[k].column == entries[k-1].column {
				return fmt.Errorf("the index %d occurs twice in the row; keep one of its values", entries[k].column)
			}
		}
	}
	for _, j := range p.unomittable {
		if _, found := slices.BinarySearchFunc(entries, j, func(e entry, j int) int { return int(e.column) - j }); !found {
			return &CellError{Column: j, Fault: Omitted}
		}
	}
	return nil
}

var unitWeight = token{bare, []byte("1")}

// parseWeight reads the instance weight that may end a row.
func parseWeight(l *lexer) (token, error) {
	if l.peek() != openBrace {
		return unitWeight, nil
	}
	start := *l
	l.at++
	weight, _ := l.next() // A faulty quote is no number either.
	if _, ok := cell.Plain(weight.text); !ok || l.peek() != closeBrace {
		return weight, fmt.Errorf("%s follows the row's values, where only a weight such as {2.5} may stand; correct it, or remove it", wording.Quote(start.rest()))
	}
	l.at++
	return weight, nil
}

// addNumber consumes the next value if it is a plain number that is wanted as one, which is the
// usual case. It reports whether it did.
func (p *parser) addNumber(b *block, l *lexer, column int) bool {
	if !p.columns[column].readsNumbers() {
		return false
	}
	value, ok := l.number()
	if ok {
		if p.missing.Number(value) {
			value = math.NaN()
		}
		b.entries = append(b.entries, entry{int32(column), noWord, value})
	}
	return ok
}

// add reads any value of a column.
func (p *parser) add(b *block, column int, value token) error {
	c := &p.columns[column]
	if c.mode == table.Skip {
		return nil
	}
	content, ok := c.read(value, p.missing)
	switch {
	case !ok && c.kind == Nominal:
		return &CellError{Column: column, Fault: Undeclared, Text: string(value.text)}
	case !ok:
		return &CellError{Column: column, Fault: NotANumber, Text: string(value.text)}
	}
	e := entry{int32(column), noWord, content.value}
	if content.isText {
		e.word, b.words = int32(len(b.words)), append(b.words, content.text)
	}
	b.entries = append(b.entries, e)
	return nil
}
