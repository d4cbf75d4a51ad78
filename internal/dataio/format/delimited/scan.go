package delimited

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// Block holds consecutive rows. The columns that are not skipped each have a
// slot, in their order.
type Block struct {
	// Lines has the line on which each row starts.
	Lines []int
	// Values is by rows, a value for each slot. It has NaN for missing values
	// and for the cells in Texts.
	Values []float64
	// Texts are in the order of the file.
	Texts []table.Text
	// EmptyRows has the lines of delimiters alone, which are not among the rows.
	EmptyRows []int
	// Bytes is the length of the block's text.
	Bytes int

	empty, comments passed
	line            int // This is the line being parsed, or that of err.
	err             error
	// remarks are the records at the end of the block that could be lines of a footnote. They are
	// not among its rows. afterRows is the number of the line after its last row.
	remarks   []remark
	afterRows int
	// endsInFault says that err is in the block's last line.
	endsInFault bool
	// If the table must be closed, these are the numbers of the block's first line that is not
	// blank, of the closing line, and of the first after that which is not blank. Each may be 0.
	firstFilled, closing, afterClosing int
}

// passed counts the lines of one kind that were not rows.
type passed struct{ count, first int }

func (p *passed) add(other passed) {
	p.count, p.first = p.count+other.count, cmp.Or(p.first, other.first)
}

// parser holds what the workers share. They only read it.
type parser struct {
	syntax
	*Table
	modes []table.Mode
	slots int
	// point is the decimal mark of unquoted numbers.
	point byte
}

// Scan calls each with the table's rows, a block at a time and in order. There
// is a mode for each column. A block is valid only during the call.
func (t *Table) Scan(modes []table.Mode, threads int, each func(*Block) error) error {
	t.head = nil
	p := &parser{syntax: syntax{t.Delimiter, t.marks}, Table: t, modes: modes, point: t.Style.Point}
	if t.Style.Stored {
		p.point = '.'
	} else if p.point == p.delimiter {
		p.point = 0xff // This matches no text that could be a number.
	}
	for _, mode := range modes {
		if mode != table.Skip {
			p.slots++
		}
	}
	c := &collector{parser: p, each: each, afterRows: t.in.Line}
	err := stream.Job[Block]{Threads: threads, LineLength: t.lineLength, Cut: p.cut, Parse: p.parse, Consume: c.consume}.Run(t.in)
	if err != nil {
		return err
	}
	return c.finish()
}

func (p *parser) parse(b *Block, text []byte, line int) {
	*b = Block{Lines: b.Lines[:0], Values: b.Values[:0], Texts: b.Texts[:0], EmptyRows: b.EmptyRows[:0], Bytes: len(text), line: line}
	if p.end != "" {
		b.firstFilled = firstFilledLine(text, line)
	}
	runEnd := 0 // This is the end of the latest run of records that could be in a footnote.
	for start := 0; start < len(text); {
		if p.isClosing(text[start:]) {
			b.closing, b.afterClosing = b.line, firstFilledLine(text[lineEnd(text, start):], b.line+1)
			break
		}
		here := passed{count: 1, first: b.line}
		if marked := p.isMarked(text[start:]); marked || text[start] == '\n' || isComment(text[start:]) {
			switch {
			case marked:
			case text[start] == '#':
				b.comments.add(here)
			default:
				b.empty.add(here)
			}
			start = lineEnd(text, start)
			b.line++
			continue
		}
		values, texts := len(b.Values), len(b.Texts)
		end, filled, err := p.parseRow(b, text, start)
		if p.footnotes != nil && start >= runEnd && (err != nil || filled == 1 || hasHeading(text[start:])) {
			runEnd = p.footnotes.runEnd(text, start)
		}
		isRow := false
		switch {
		case err != nil && text[start] == '#' && !bytes.HasPrefix(text[start:], []byte("#N/A")):
			end = lineEnd(text, start)
			b.comments.add(here)
		case err == nil && filled == 0:
			if b.empty.add(here); p.delimiter != Spaces && bytes.IndexByte(text[start:end], p.delimiter) >= 0 {
				b.EmptyRows = append(b.EmptyRows, b.line)
			}
		case runEnd == len(text):
			found, _ := p.footnotes.remarkAt(text, start)
			found.line, end = b.line, start+len(found.text)
			b.remarks = append(b.remarks, found)
		case err != nil:
			b.err, end = err, len(text)
			b.endsInFault = lineEnd(text, start) == len(text)
		default:
			isRow = true
		}
		if b.err == nil {
			b.line += bytes.Count(text[start:end], []byte{'\n'})
		}
		if isRow {
			b.Lines, b.afterRows = append(b.Lines, here.first), b.line
		} else {
			b.Values, b.Texts = b.Values[:values], b.Texts[:texts]
		}
		start = end
	}
	p.Missing.Blank(b.Values)
}

// parseRemarks returns a block of records that turned out to be no footnote.
func (p *parser) parseRemarks(remarks []remark) *Block {
	b := &Block{}
	for _, r := range remarks {
		values, texts := len(b.Values), len(b.Texts)
		b.line = r.line
		if _, _, b.err = p.parseRow(b, r.text, 0); b.err != nil {
			b.Values, b.Texts = b.Values[:values], b.Texts[:texts]
			break
		}
		b.Lines, b.afterRows = append(b.Lines, r.line), r.line+bytes.Count(r.text, []byte{'\n'})
	}
	p.Missing.Blank(b.Values)
	return b
}

// parseRow appends the record at text[start] to b.Values and b.Texts. It returns the index
// after the record, and the number of its cells that are filled, which is 0 if it is no row.
func (p *parser) parseRow(b *Block, text []byte, start int) (next, filled int, err error) {
	values := len(b.Values)
	b.Values = slices.Grow(b.Values, p.slots)[:values+p.slots]
	row := b.Values[values:]
	modes, delimiter, point := p.modes, p.delimiter, p.point
	column, slot, surplus := 0, 0, false
	next = start
	for last := false; !last; column++ {
		mode := table.Skip
		if column < len(modes) {
			mode = modes[column]
		}
		if mode == table.Value {
			value, end := cell.Scan(text, next, point)
			if c := text[end]; end > next && (c == delimiter || c == '\n') {
				if c == Spaces {
					end = p.lastOfDelimiter(text, end)
				}
				row[slot] = value
				slot, next, filled, last = slot+1, end+1, filled+1, text[end] == '\n'
				continue
			}
		}
		value, end, err := p.field(text, next)
		if err != nil {
			return 0, 0, fmt.Errorf("field %d: %w", column+1, err)
		}
		style := p.Style
		style.Stored = style.Stored && text[next] != '"' // A sheet's stored numbers are never quoted.
		next, last = end+1, text[end] == '\n'
		if len(value) > 0 {
			filled, surplus = filled+1, surplus || column >= len(modes)
		}
		if mode != table.Skip {
			row[slot] = p.convert(b, value, style, mode, column)
			slot++
		}
	}
	switch {
	case filled == 0 && len(modes) == 1 && text[start] == '"':
		return next, 1, nil // In a table of one column, "" is how a missing value is written.
	case filled == 0:
		return next, 0, nil
	case surplus || column < len(modes) && !p.ragged:
		return 0, 0, p.wrongWidth(column, text[start:next-1])
	}
	for ; column < len(modes); column++ {
		if modes[column] != table.Skip {
			row[slot] = p.convert(b, nil, p.Style, modes[column], column)
			slot++
		}
	}
	return next, filled, nil
}

// convert returns the value of a cell, or NaN. It records text in b.
func (p *parser) convert(b *Block, text []byte, style cell.Style, mode table.Mode, column int) float64 {
	if mode == table.Value {
		if value, ok := style.Parse(text); ok {
			return value
		}
		if p.Missing.Word(text) {
			return math.NaN()
		}
	}
	b.Texts = append(b.Texts, table.Text{Row: int32(len(b.Lines)), Column: int32(column), Value: text})
	return math.NaN()
}

func (p *parser) wrongWidth(fields int, record []byte) error {
	remedy := "complete the row or remove it, and start notes with #"
	if fields > p.Width {
		remedy = "quote text that holds the delimiter, and give every column a name"
	}
	return fmt.Errorf("the row has %s and the table has %s, split at %s (the row is %s); %s",
		wording.Count(fields, "field"), wording.Count(p.Width, "column"), DelimiterName(p.delimiter), wording.Quote(record), remedy)
}
