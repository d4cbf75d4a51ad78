package parquetfile

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

// spellings recognises missing values.
type spellings struct {
	cell.Missing
	// singles has the missing numbers as a column of single precision would store them.
	singles []float64
}

func newSpellings(na []string) spellings {
	s := spellings{Missing: cell.NewMissing(na)}
	for _, text := range na {
		// A number beyond the range of single precision must not come to match 0 or an infinity.
		if value, ok := cell.Plain([]byte(text)); ok && float32(value) != 0 && math.Abs(value) <= math.MaxFloat32 {
			s.singles = append(s.singles, float64(float32(value)))
		}
	}
	return s
}

// columnReader turns the stored values of a column into the numbers and texts that a text table would give.
type columnReader struct {
	cursor
	position int32
	mode     table.Mode
	style    cell.Style
	missing  spellings
	// done counts the rows so far. texts are those of the last batch, and their bytes are in storage.
	done    int
	texts   []table.Text
	storage []byte
}

func (f *File) newReader(position int, mode table.Mode, typed cell.Style, missing spellings) *columnReader {
	r := &columnReader{cursor: cursor{file: f, column: &f.Columns[position], groups: f.groups}, position: int32(position), mode: mode, missing: missing}
	if r.style = cell.DecimalPoint; r.column.meaning == text {
		r.style = typed
	}
	return r
}

func (r *columnReader) readsNumbers() bool { return r.mode == table.Value && r.column.isNumeric() }

// read fills out with the next rows, and sets texts. Whatever goes wrong in the library is damage.
func (r *columnReader) read(out []float64) (err error) {
	defer func() {
		if recover() != nil {
			err = errMalformedPage
		}
		if err != nil {
			err = fmt.Errorf("column %d (%s): %w", r.position+1, wording.Quote(r.column.Name), asDamage(err))
		}
	}()
	r.texts, r.storage = r.texts[:0], r.storage[:0]
	for row := 0; row < len(out) && err == nil; {
		rows := len(out) - row
		if r.column.Obstacle == "" && r.column.counts == nil {
			if err := r.advance(); err != nil {
				return err
			}
			rows = min(rows, r.rows)
		}
		switch part := out[row:][:rows]; {
		case r.column.Obstacle != "" || r.column.counts != nil:
			r.addUnstored(part)
		case r.readsNumbers():
			r.addNumbers(part, row)
		default:
			err = r.addTexts(part, row)
		}
		row += rows
	}
	if r.done += len(out); r.done == r.file.Rows {
		r.close()
	}
	r.missing.Blank(out)
	return err
}

// addUnstored adds a batch of a column that has no pages to read: pandas' range of labels, or missing cells.
func (r *columnReader) addUnstored(out []float64) {
	for i := range out {
		if out[i] = math.NaN(); r.column.counts != nil {
			r.addText(out, 0, i, strconv.AppendInt(nil, r.column.counts.Start+int64(r.done+i)*r.column.counts.Step, 10))
		}
	}
}

// addNumbers adds some rows of a page of a numeric column. They start at the row first of the batch.
func (r *columnReader) addNumbers(out []float64, first int) {
	present := r.take(len(out))
	count := len(out) - bytes.Count(present, []byte{0})
	r.readNumbers(out[:count])
	for i := len(out) - 1; i >= count; i-- { // Move each value past the nulls that come before it.
		if present[i] == 0 {
			out[i] = math.NaN()
		} else {
			count--
			out[i] = out[count]
		}
	}
	matchesSingles := r.column.meaning == singleFloat && len(r.missing.singles) > 0
	for i := 0; i < len(out) && !r.column.isInteger(); i++ {
		if math.Abs(out[i]) > math.MaxFloat64 {
			r.addText(out, first, i, appendFloat(nil, out[i], false))
		} else if matchesSingles && slices.Contains(r.missing.singles, out[i]) {
			out[i] = math.NaN()
		}
	}
}

// addTexts is addNumbers by way of the text of each value.
func (r *columnReader) addTexts(out []float64, first int) error {
	present := r.take(len(out))
	for i := range out {
		if out[i] = math.NaN(); present != nil && present[i] == 0 {
			continue
		}
		value, start := r.value(), len(r.storage)
		if r.column.meaning == decimal && len(value) > maxDecimalBytes {
			return damaged("a decimal has %d bytes", len(value))
		}
		r.storage = r.column.appendText(r.storage, value)
		r.addText(out, first, i, slices.Clip(r.storage[start:]))
		if len(r.storage) > memory.Program {
			if err := checkSize(r.file.budget, int64(len(r.storage)), "the text in one batch of rows", "shorter text"); err != nil {
				return err
			}
		}
	}
	return nil
}

// addText gives cell i of out the meaning of some text.
func (r *columnReader) addText(out []float64, first, i int, written []byte) {
	if out[i] = math.NaN(); r.mode == table.Value {
		if value, isNumber := r.style.Parse(written); isNumber {
			out[i] = value
			return
		} else if r.missing.Word(written) {
			return
		}
	}
	r.texts = append(r.texts, table.Text{Row: int32(first + i), Column: r.position, Value: written})
}
