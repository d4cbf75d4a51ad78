package table

import (
	"bytes"
	"fmt"
	"math"
	"unicode/utf8"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// Format is a kind of data file.
type Format string

// Info says how a file was written. Fields that do not apply are empty.
type Info struct {
	Name        string `json:"name"`
	Format      Format `json:"format"`
	Compression string `json:"compression,omitempty"`
	Encoding    string `json:"encoding,omitempty"`
	Sheet       string `json:"sheet,omitempty"`
	Delimiter   string `json:"delimiter,omitempty"`
	Decimal     string `json:"decimal,omitempty"`
	// HeaderLine is the line with the column names, or 0 if there is none.
	HeaderLine int `json:"header_line"`
	// Transposed says that each column of the file is read as a row.
	Transposed bool `json:"transposed,omitempty"`
}

// Source is a file that some columns come from.
type Source struct {
	wording.Reporter
	Info Info
	// Title names the file's format in a sentence.
	Title string
	// Names finds the file's columns. The one at position 0 is column Offset of a joined table.
	Names  *Names
	Offset int
	// First is the first column that is not blank.
	First int
	// Trailing says that the rows of a table with no header end in empty fields.
	Trailing bool
	// Samples has the file's own column names, if it has been transposed.
	Samples []string
	// Links says that another sample sheet is joined to the data through this one.
	Links bool
	// IsHeaderless says that the file has no header, even if its columns are now called after the file.
	IsHeaderless bool

	// Style is how the file writes numbers. NA has the user's spellings of a missing value, and Missing recognises
	// them along with the standard ones and the format's own.
	Style   cell.Style
	NA      []string
	Missing cell.Missing
	// HasMissingCode says that −9 is missing too, as in PLINK, unless it could be a measurement. It is read as a number until that is known.
	HasMissingCode bool
}

// NewColumns sets the source's Names, and returns a Column for each.
func (s *Source) NewColumns(names *Names) []Column {
	s.Names = names
	columns := make([]Column, names.Len())
	for j := range columns {
		columns[j] = Column{Name: names.Name(j), Source: s, Unnamed: names.unnamed[j]}
	}
	return columns
}

// Decode returns the clean form of a name or a word.
func Decode(text []byte) (string, error) {
	switch {
	case len(text) > cell.MaxText:
		return "", fmt.Errorf("the cell %s is longer than the limit of %d MiB for a name or a level; look for missing line ends or delimiters, or leave its column out with --drop",
			wording.Quote(text), cell.MaxText>>20)
	case utf8.Valid(text):
		return cell.Clean(string(text)), nil
	case bytes.ContainsAny(text, "\x01\x02\x03\x04\x05\x06\x07\x08"):
		return "", fmt.Errorf("%s is binary data, not text, so the file is damaged or of an unknown kind; copy it again, save it as CSV, or leave a binary column out with --drop",
			wording.Quote(text))
	}
	err := fmt.Errorf("the text %s is not UTF-8; name the file's code page with --encoding: cp1252 for Western text, or cp1251, gbk, shift_jis or euc-kr",
		wording.Quote(text))
	return "", fault.Mendable(err, fault.Set("--encoding", "cp1252"))
}

// Level returns the name of the level that a cell spells. Numbers are named by value, so that 1 and 1.0 are one level.
func (s *Source) Level(text []byte) (string, error) {
	// Longer identifiers would be rounded, and some merged.
	if value, ok := s.Style.Parse(text); ok && (math.Abs(value) < 1<<53 || s.Missing.Number(value)) {
		return s.NumberLevel(value), nil
	}
	name, err := Decode(text)
	if s.Missing.Word([]byte(name)) || cell.Key(name) == dataset.MissingLevel {
		return dataset.MissingLevel, err
	}
	return name, err
}

// NumberLevel is Level for a cell that holds a number, or NaN.
func (s *Source) NumberLevel(value float64) string {
	if math.IsNaN(value) || s.Missing.Number(value) || s.HasMissingCode && value == plink.MissingCode {
		return dataset.MissingLevel
	}
	return cell.FormatNumber(value)
}

// NotANumber gives the cause and the remedy for a word in a numeric column of some name.
func NotANumber(word, column string) (advice string, couldBeLevel bool) {
	quoted := wording.Quote(word)
	_, withPoint := cell.DecimalPoint.Parse([]byte(word))
	_, withComma := cell.DecimalComma.Parse([]byte(word))
	switch {
	case cell.IsInfinite(word):
		return quoted + " is infinite, or too large; replace it with a number, or treat it as missing with --na " + wording.Argument(word), false
	case withPoint && withComma:
		return quoted + " could have a decimal mark or a thousands separator; say which is the decimal mark with --decimal point or --decimal comma", false
	case withPoint:
		return quoted + " has a decimal point, but the file is read with decimal commas; correct it, or use --decimal point", false
	case withComma:
		return quoted + " has a decimal comma, but the file is read with decimal points; correct it, or use --decimal comma", false
	case cell.IsAmount(word):
		return quoted + " is not a plain number; remove currency and per cent signs, brackets and quotes from the column", false
	case word == column:
		return quoted + " is not a number; the header is repeated here, so remove the line", false
	}
	return quoted + " is not a number; correct it, or treat it as missing with --na " + wording.Argument(word), true
}
