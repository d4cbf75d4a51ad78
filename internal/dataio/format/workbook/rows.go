package workbook

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/wording"
)

// row is one row of a sheet.
type row struct {
	number int
	// cells has the text of each cell, up to the last that is not empty.
	cells []string
	// formulas lists the row's cells that hold a formula.
	formulas []formula
}

// rowReader parses a sheet's XML.
type rowReader struct {
	*book
	decoder *xml.Decoder
	each    func(*row) error
	row     row
	// at is the cell being read, or else the last that was.
	at     Place
	value  []byte
	merged []area
}

// readRows calls each with a sheet's rows in order, and returns its merged cells. A row is
// valid only during the call, which may return errEnough or errTooLarge.
func (b *book) readRows(sheet sheetEntry, each func(*row) error) ([]area, error) {
	if sheet.part == "" {
		return nil, damaged("sheet %s is listed but missing", wording.Quote(sheet.Name))
	}
	r := &rowReader{book: b, each: each}
	err := b.read(sheet.part, func(decoder *xml.Decoder) error {
		r.decoder = decoder
		err := eachTopElement(decoder, r.readSection)
		if err == nil || errors.Is(err, errEnough) || errors.Is(err, errTooLarge) {
			return err
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			err = errors.New("faulty XML: " + syntax.Msg) // Its line number would pass for a row's.
		}
		return damaged("sheet %s, at or after cell %s: %v", wording.Quote(sheet.Name), Place{max(r.at.Row, 1), max(r.at.Column, 0)}, err)
	})
	return r.merged, err
}

func (r *rowReader) readSection(section xml.StartElement) error {
	switch section.Name.Local {
	case "sheetData":
		return eachChild(r.decoder, r.readRow)
	case "mergeCells":
		return eachChild(r.decoder, r.readMerged)
	}
	return r.decoder.Skip()
}

func (r *rowReader) readMerged(element xml.StartElement) error {
	if reference := attribute(element, "ref"); reference != "" {
		cells, ok := parseArea(reference)
		if !ok {
			return fmt.Errorf("%s is no range of merged cells", wording.Quote(reference))
		}
		r.merged = append(r.merged, cells)
	}
	return r.decoder.Skip()
}

func (r *rowReader) readRow(element xml.StartElement) error {
	if element.Name.Local != "row" {
		return r.decoder.Skip()
	}
	previous := r.row.number
	r.at = Place{Row: previous + 1, Column: -1}
	if text := attribute(element, "r"); text != "" {
		number, ok := parseRow(text)
		if !ok {
			return fmt.Errorf("%s is no row number", wording.Quote(text))
		}
		r.at.Row = number
	}
	r.row = row{cells: r.row.cells[:0], formulas: r.row.formulas[:0]}
	if err := eachChild(r.decoder, r.readCell); err != nil {
		return err
	}
	if r.at.Row <= previous {
		return fmt.Errorf("row %d comes after row %d", r.at.Row, previous)
	}
	r.row.number = r.at.Row
	return r.each(&r.row)
}

func (r *rowReader) readCell(element xml.StartElement) error {
	if element.Name.Local != "c" {
		return r.decoder.Skip()
	}
	if err := r.moveTo(attribute(element, "r")); err != nil {
		return err
	}
	r.value = r.value[:0]
	hasValue, hasFormula := false, false
	err := eachChild(r.decoder, func(child xml.StartElement) (err error) {
		switch child.Name.Local {
		case "v":
			hasValue = true
			r.value, err = appendText(r.value[:0], r.decoder)
		case "is":
			hasValue = true
			r.value, err = appendRichText(r.value[:0], r.decoder)
		case "f":
			hasFormula = true
			err = r.decoder.Skip()
		default:
			err = r.decoder.Skip()
		}
		return err
	})
	if err != nil {
		return err
	}
	kind := cellType(attribute(element, "t"))
	if hasFormula {
		r.row.formulas = append(r.row.formulas, formula{column: r.at.Column, result: resultOf(r.value, hasValue && kind.isText())})
	}
	text, err := r.text(kind, attribute(element, "s"))
	if err != nil || text == "" {
		return err
	}
	for len(r.row.cells) <= r.at.Column {
		r.row.cells = append(r.row.cells, "")
	}
	if r.row.cells[r.at.Column] != "" {
		return errors.New("the cell is given twice")
	}
	r.row.cells[r.at.Column] = field(text, kind == sharedText || kind.isText())
	return nil
}

// moveTo goes to the cell with a reference, or to the next one if that is empty. Only the
// first cell of a row may change the row's number.
func (r *rowReader) moveTo(reference string) error {
	if reference == "" {
		r.at.Column++
		return nil
	}
	place, ok := parsePlace(reference)
	if !ok || r.at.Column >= 0 && place.Row != r.at.Row {
		return fmt.Errorf("%s is no cell of row %d", wording.Quote(reference), r.at.Row)
	}
	r.at = place
	return nil
}

// cellType is the t attribute of a cell. A number usually has none.
type cellType string

const (
	numberCell  cellType = "n"
	booleanCell cellType = "b"
	errorCell   cellType = "e"
	sharedText  cellType = "s"
	inlineText  cellType = "inlineStr"
	formulaText cellType = "str"
)

func (t cellType) isText() bool { return t == inlineText || t == formulaText }

// text returns what the table has for the cell that has just been read.
func (r *rowReader) text(kind cellType, style string) (string, error) {
	value := bytes.TrimSpace(r.value)
	if len(value) == 0 {
		return "", nil
	}
	switch kind {
	case "", numberCell:
		return r.number(value, style), nil
	case sharedText:
		index, err := strconv.Atoi(string(value))
		if err != nil || index < 0 || index >= len(r.texts) {
			return "", fmt.Errorf("its text, number %s, is missing from %s", wording.Quote(value), r.textsPart)
		}
		return r.texts[index], nil
	case errorCell: // Such as #DIV/0!. It has no value, and #N/A is a spelling of that.
		return "#N/A", nil
	case booleanCell:
		if truth, err := strconv.ParseBool(string(value)); err == nil {
			return truthText(truth), nil
		}
	default:
	}
	return unescape(r.value), nil
}

// number returns the stored value, whatever is shown, unless it stands for a date or a truth value.
func (r *rowReader) number(stored []byte, style string) string {
	index := 0
	if style != "" {
		index, _ = strconv.Atoi(style) // A style that does not exist leaves a plain number, as in Excel.
	}
	if index < 0 || index >= len(r.formats) || r.formats[index].meaning == quantity {
		return string(stored)
	}
	switch value, ok := cell.Plain(stored); {
	case ok && r.formats[index].meaning == truthValue:
		return truthText(value != 0)
	case ok && couldBeDate(value):
		return r.dates.text(value, r.formats[index])
	}
	return string(stored)
}

func truthText(truth bool) string {
	if truth {
		return "TRUE"
	}
	return "FALSE"
}
