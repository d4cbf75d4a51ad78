package parquetfile

import (
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
)

// Spelling says how to interpret cells.
type Spelling struct {
	// Style is how the numbers in columns of strings are written.
	Style cell.Style
	// NA has spellings of a missing value beyond the standard ones, as cell.NewMissing takes them.
	NA []string
}

// converter turns stored values into the numbers and texts that a text table would give.
// Goroutines share it, and only read it.
type converter struct {
	style   cell.Style
	missing cell.Missing
	// missingSingles has the missing numbers as a column of single precision would store them.
	missingSingles []float64
}

func newConverter(spelling Spelling) *converter {
	v := &converter{style: spelling.Style, missing: cell.NewMissing(spelling.NA)}
	for _, text := range spelling.NA {
		// A number beyond the range of single precision must not come to match 0 or an infinity.
		if value, ok := cell.Plain([]byte(text)); ok && float32(value) != 0 && math.Abs(value) <= math.MaxFloat32 {
			v.missingSingles = append(v.missingSingles, float64(float32(value)))
		}
	}
	return v
}

// cells receives the rows of one column in a batch.
type cells struct {
	position int32
	mode     delimited.Mode
	values   []float64
	// texts are in the order of their rows. Their bytes are in storage, or in a dictionary.
	texts   []delimited.Text
	storage []byte
}

func (out *cells) addText(row int, text []byte) {
	out.values[row] = math.NaN()
	out.texts = append(out.texts, delimited.Text{Row: int32(row), Column: out.position, Value: text})
}

// addMissing makes a row's cell missing.
func (out *cells) addMissing(row int) {
	out.values[row] = math.NaN()
	if out.mode == delimited.Verbatim {
		out.addText(row, nil)
	}
}

// fill reads a cursor's next rows, as many as out has values.
func (v *converter) fill(out *cells, c *cursor, d *decoder) error {
	for row := 0; row < len(out.values); {
		s, err := c.advance(d, len(out.values)-row)
		if err != nil {
			return err
		}
		if out.mode == delimited.Value && c.column.isNumeric() {
			v.addNumbers(out, row, c.column, &s)
		} else if err := v.addTexts(out, row, c.column, &s); err != nil {
			return err
		}
		if len(out.storage) > 0 {
			if err := checkSize(d.file.budget, int64(len(out.storage)), "the text in one batch of rows", "shorter text"); err != nil {
				return err
			}
		}
		row += s.rows
	}
	if out.mode == delimited.Value {
		v.missing.Blank(out.values)
	}
	return nil
}

// addNumbers adds a segment of a numeric column, which starts at the row first.
func (v *converter) addNumbers(out *cells, first int, column *Column, s *segment) {
	values, count := out.values[first:][:s.rows], len(s.fixed)/column.width
	column.decodeNumbers(values[:count], s.fixed)
	for i := s.rows - 1; i >= count; i-- { // Move each value past the nulls that come before it.
		if s.present[i] == 0 {
			values[i] = math.NaN()
		} else {
			count--
			values[i] = values[count]
		}
	}
	if column.isInteger() {
		return
	}
	matchesSingles := column.meaning == singleFloat && len(v.missingSingles) > 0
	for i, value := range values {
		if math.Abs(value) > math.MaxFloat64 {
			v.addWord(out, first+i, appendFloat(nil, value, false))
		} else if matchesSingles && slices.Contains(v.missingSingles, value) {
			values[i] = math.NaN()
		}
	}
}

// addTexts adds a segment by way of the text of its values. It starts at the row first.
func (v *converter) addTexts(out *cells, first int, column *Column, s *segment) error {
	style := cell.DecimalPoint
	if column.meaning == text {
		style = v.style
	}
	next := 0
	for i := range s.rows {
		if s.present != nil && s.present[i] == 0 {
			out.addMissing(first + i)
			continue
		}
		var stored, written []byte
		if column.width > 0 {
			stored = s.fixed[next*column.width:][:column.width]
		} else {
			stored = s.varying[next]
		}
		next++
		switch start := len(out.storage); {
		case column.meaning == text && s.isLasting:
			written = cell.Trim(stored)
		case column.meaning == decimal && len(stored) > maxDecimalBytes:
			return damaged("a decimal has %d bytes", len(stored))
		default:
			out.storage = column.appendText(out.storage, stored)
			written = slices.Clip(out.storage[start:])
		}
		if out.mode == delimited.Verbatim {
			out.addText(first+i, written)
		} else if value, isNumber := style.Parse(written); isNumber {
			out.values[first+i] = value
		} else {
			v.addWord(out, first+i, written)
		}
	}
	return nil
}

// addWord adds a cell that is no number, in a column that is read for its values.
func (v *converter) addWord(out *cells, row int, word []byte) {
	if v.missing.Word(word) {
		out.values[row] = math.NaN()
	} else {
		out.addText(row, word)
	}
}
