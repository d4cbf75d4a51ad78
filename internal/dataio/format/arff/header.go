package arff

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

// Type is the declared type of an attribute.
type Type uint8

// The types. Numeric stands for real and integer too.
const (
	Numeric Type = iota
	Nominal
	String
	Date
)

// Attribute is the declaration of a column. Its texts may not be valid UTF-8.
type Attribute struct {
	Name []byte
	Type Type
	// Values lists the distinct values of a Nominal attribute, in the order of the declaration.
	Values [][]byte
	// Line is the line on which the declaration starts.
	Line int
}

// Table is an ARFF file whose header has been read.
type Table struct {
	Attributes []Attribute
	// DataLine is the line of @data, which ends the header.
	DataLine int

	in *stream.Input
	// sample has the first lines after the header, until Scan is called.
	sample []byte
}

const (
	maxAttributes = 5_000_000
	// attributeBytes and valueBytes are about the memory that it takes to keep an attribute
	// and a declared value, beside their text.
	attributeBytes, valueBytes = 200, 80
	// longPreamble is the length past which comments alone mark a file as ARFF.
	longPreamble = 128 << 10
)

// Recognize reports whether some whole lines are the start of an ARFF file.
func Recognize(sample []byte) bool {
	for line := range bytes.Lines(sample) {
		if line = cell.Trim(line); len(line) == 0 || line[0] == '%' {
			continue
		}
		end := slices.IndexFunc(line, isBlank)
		if end < 0 {
			end = len(line)
		}
		first := token{bare, line[:end]}
		return first.is("@relation") || first.is("@attribute")
	}
	return len(sample) > longPreamble && bytes.Contains(sample, []byte("%"))
}

// ReadHeader consumes the text of in as far as the line after @data.
func ReadHeader(in *stream.Input) (*Table, error) {
	h := &headerReader{Table: &Table{in: in}}
	for h.DataLine == 0 {
		lines, _, err := in.Sample()
		if err != nil {
			return nil, err
		}
		if len(lines) == 0 {
			return nil, in.Errorf(0, "the ARFF header has no @data line after it, so the file may be cut short; copy it again")
		}
		for line := range bytes.Lines(lines) {
			if err := h.readLine(&lexer{line: line}); err != nil {
				return nil, in.Errorf(in.Line, "%w", err)
			}
			in.Discard(len(line))
			if h.DataLine != 0 {
				break
			}
		}
		if err := h.checkSize(); err != nil {
			return nil, in.Errorf(0, "%w", err)
		}
	}
	var err error
	h.sample, _, err = in.Sample()
	return h.Table, err
}

// headerReader fills in a Table, a line at a time.
type headerReader struct {
	*Table
	// listed has the values of the last attribute while its list is open, and is otherwise nil.
	listed map[string]bool
	// bytes is about the memory that the attributes take.
	bytes int
}

func (h *headerReader) checkSize() error {
	if len(h.Attributes) > maxAttributes {
		return fmt.Errorf("the header declares more than the limit of %d attributes; use a file with fewer", maxAttributes)
	}
	if budget := h.in.Budget(); float64(h.bytes) > budget.Bytes() {
		return fmt.Errorf("the attributes that the header declares take more than the %s of memory; use %s", memory.Size(budget.Bytes()), budget.Remedy())
	}
	return nil
}

func (h *headerReader) readLine(l *lexer) error {
	if h.listed != nil {
		if l.peek() == bare && l.line[l.at] == '@' {
			last := h.Attributes[len(h.Attributes)-1]
			return fmt.Errorf("the values of attribute %s (line %d) have no closing brace; add it, and quote any value that holds %%", wording.Quote(last.Name), last.Line)
		}
		return h.readValues(l)
	}
	whole := l.rest()
	switch keyword, _ := l.next(); { // A faulty quote is no keyword either.
	case keyword.kind == endOfLine, keyword.is("@relation"):
		return nil
	case keyword.is("@attribute"):
		return h.readAttribute(l)
	case !keyword.is("@data"):
		return fmt.Errorf("an ARFF header has only @relation, @attribute and @data lines, and this one is %s; if it is a comment, start it with %%, and if it is a row, put @data above it", wording.Quote(whole))
	case len(h.Attributes) == 0:
		return errors.New("no attribute is declared before @data; add an @attribute line for each column")
	case l.peek() != endOfLine:
		return fmt.Errorf("%s follows @data; start the rows on the next line", wording.Quote(l.rest()))
	}
	h.DataLine = h.in.Line
	return nil
}

// readAttribute reads what follows @attribute.
func (h *headerReader) readAttribute(l *lexer) error {
	name, err := l.next()
	if err != nil {
		return err
	}
	if !name.isValue() {
		return errors.New("the attribute has no name; write @attribute NAME TYPE")
	}
	h.Attributes = append(h.Attributes, Attribute{Name: bytes.Clone(name.text), Line: h.in.Line})
	h.bytes += attributeBytes + len(name.text)
	attribute, declared := &h.Attributes[len(h.Attributes)-1], l.rest()
	kind, _ := l.next() // A faulty quote is no type either.
	// A range of numbers, as in "integer [1,10]", and the format of a date, are not needed.
	kind.text, _, _ = bytes.Cut(kind.text, []byte("["))
	switch {
	case kind.kind == openBrace:
		attribute.Type, h.listed = Nominal, map[string]bool{}
		return h.readValues(l)
	case kind.is("numeric"), kind.is("real"), kind.is("integer"):
		attribute.Type = Numeric
	case kind.is("string"):
		attribute.Type = String
	case kind.is("date"):
		attribute.Type = Date
	case kind.is("relational"):
		return fmt.Errorf("attribute %s is relational, so each of its cells is a table, which owlreg cannot read; flatten it with Weka's MultiInstanceToPropositional filter", wording.Quote(name.text))
	default:
		return fmt.Errorf("attribute %s has the type %s; use numeric, string, date or a list of values in braces, and quote a name that holds spaces",
			wording.Quote(name.text), wording.Quote(declared))
	}
	return nil
}

// readValues reads the part of the last attribute's list of values that is on one line.
func (h *headerReader) readValues(l *lexer) error {
	attribute := &h.Attributes[len(h.Attributes)-1]
	for {
		value, err := l.next()
		switch {
		case err != nil || value.kind == endOfLine:
			return err
		case value.kind == closeBrace && l.peek() == endOfLine:
			h.listed = nil
			return nil
		case value.kind == closeBrace || value.kind == openBrace:
			return fmt.Errorf("attribute %s has a brace that does not end its declaration; quote any value that holds one", wording.Quote(attribute.Name))
		case value.isValue() && !h.listed[string(value.text)]:
			h.listed[string(value.text)] = true
			attribute.Values = append(attribute.Values, bytes.Clone(value.text))
			h.bytes += valueBytes + 2*len(value.text)
		}
	}
}

// IsFlag reports whether the attribute is declared {0,1}.
func (a Attribute) IsFlag() bool {
	return a.Type == Nominal && len(a.Values) == 2 && string(a.Values[0]) == "0" && string(a.Values[1]) == "1"
}
