package arff

import (
	"fmt"
	"math"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// Fault says how a cell breaks the declaration of its attribute.
type Fault string

// The faults.
const (
	NotANumber Fault = "is not a number"
	Undeclared Fault = "is not a declared value"
	// Omitted is the fault of a sparse row that leaves out a string or a date.
	Omitted Fault = "is left out, and has no default"
)

// CellError is a cell that breaks the declaration of its attribute. The caller knows the
// remedies, so it words the message.
type CellError struct {
	// Column is the attribute's position, from 0.
	Line, Column int
	Fault        Fault
	Text         string
}

func (e *CellError) Error() string {
	return fmt.Sprintf("line %d, column %d: the value %s %s", e.Line, e.Column+1, wording.Quote(e.Text), e.Fault)
}

// content is what a cell is handed over as. The value is NaN if the cell is text, or is missing.
type content struct {
	value  float64
	text   []byte
	isText bool
}

// contentOf returns what a mode makes of a cell's text.
func contentOf(text []byte, mode table.Mode, missing cell.Missing) content {
	text = cell.Trim(text)
	if mode == table.Value {
		value, isNumber := cell.Plain(text)
		switch {
		case isNumber && !missing.Number(value):
			return content{value: value}
		case isNumber || missing.Word(text):
			return content{value: math.NaN()}
		}
	}
	return content{value: math.NaN(), text: text, isText: true}
}

// columnReader reads the cells of one attribute in one mode.
type columnReader struct {
	kind   Type
	mode   table.Mode
	isFlag bool
	// declared has the content of each value of a nominal attribute.
	declared map[string]content
	// omitted is the content of a cell that a sparse row leaves out: 0, or the first declared value.
	omitted content
}

var zeroText = []byte("0")

// newColumnReader takes the texts to hand over for the declared values, or nil for their own.
func newColumnReader(attribute Attribute, mode table.Mode, levels [][]byte, missing cell.Missing) columnReader {
	c := columnReader{kind: attribute.Type, mode: mode, isFlag: attribute.IsFlag(), omitted: contentOf(zeroText, mode, missing)}
	if c.kind != Nominal || mode == table.Skip {
		return c
	}
	if levels == nil {
		levels = attribute.Values
	}
	c.declared = make(map[string]content, len(levels))
	for k, value := range attribute.Values {
		c.declared[string(value)] = contentOf(levels[k], mode, missing)
	}
	if len(levels) > 0 {
		c.omitted = contentOf(levels[0], mode, missing)
	}
	return c
}

func (c *columnReader) readsNumbers() bool {
	return (c.kind == Numeric || c.isFlag) && c.mode == table.Value
}

// read returns the content of a value, and reports whether the declaration allows it. A spelling
// of a missing value is always allowed.
func (c *columnReader) read(value token, missing cell.Missing) (content, bool) {
	switch {
	case value.isMissing():
		return contentOf(nil, c.mode, missing), true
	case c.kind == String || c.kind == Date:
		return contentOf(value.text, c.mode, missing), true
	}
	if declared, ok := c.declared[string(value.text)]; ok {
		return declared, true
	}
	switch asNumber := contentOf(value.text, table.Value, missing); {
	case asNumber.isText:
		return content{}, false
	case math.IsNaN(asNumber.value):
		return contentOf(nil, c.mode, missing), true
	}
	return contentOf(value.text, c.mode, missing), c.kind == Numeric
}
