package encode

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/wording"
)

// Column is one column of a Frame.
type Column struct {
	check.Column
	frame     *Frame
	described *table.Column
	// index has the rows of the Values, if they are sparse.
	index []int32
	// numbers counts the cells so far that hold a number, and firstNumber is the first of them.
	numbers     int
	firstNumber numberAt
	// words is nil until a cell holds a word.
	words *vocabulary

	// fault is why the column cannot be used.
	fault error
	// missing counts the missing cells in the rows that are otherwise usable.
	missing missingCells
}

// numberAt is a number, and the row of the file where it was found.
type numberAt struct {
	row   int
	value float64
}

// IsText reports whether the column's values stand for words.
func (c *Column) IsText() bool { return c.words != nil && len(c.words.Spellings) > 0 }

// IsMixed reports whether the column has both words and numbers.
func (c *Column) IsMixed() bool { return c.IsText() && c.numbers > 0 }

func (c *Column) isNumericFeature() bool {
	isCategory := c.Categorical && (c.frame.opts.Model != nil || c.IsSparse)
	return (c.Role == dataset.RoleFeature || c.Role == dataset.RoleCount) && !c.IsText() && !isCategory
}

// needsValues reports whether a missing cell makes its row incomplete. In a category it is a level instead, unless
// MissingDrop is asked for and that level would be unpenalised, or unknown to the model.
func (c *Column) needsValues() bool {
	switch opts := c.frame.opts; {
	case c.isNumericFeature():
		return true
	case c.Role != dataset.RoleFeature || c.IsSparse || opts.Missing != dataset.MissingDrop:
		return false
	case opts.Model != nil:
		return !slices.Contains(opts.Model.Levels[c.Name], dataset.MissingLevel)
	default:
		return c.Unpenalized && !opts.IsBeforeV3
	}
}

// isFlag reports whether the column is a category of 0 and 1 that is its own indicator, and so can stay sparse.
func (c *Column) isFlag() bool {
	opts := &c.frame.opts
	if c.described.Kind != table.Flag || c.Role != dataset.RoleFeature || !c.Categorical || c.source().NA != nil {
		return false
	}
	if s := opts.Model; s != nil {
		return slices.Equal(s.Levels[c.Name], flagLevels) && s.Features[c.Feature].Level == flagLevels[1]
	}
	return opts.References == nil && !opts.IsBeforeV3
}

var flagLevels = []string{"0", "1"}

// isDroppable reports whether --drop would leave the column out.
func (c *Column) isDroppable() bool {
	return c.Role == dataset.RoleFeature && (!c.Covariate || !c.Claimed)
}

// errorf reports a fault in the column's cell in a row of the file.
func (c *Column) errorf(row int, format string, args ...any) error {
	return c.frame.Table.Errorf(row, c.Position, format, args...)
}

// source is the column's file.
func (c *Column) source() *table.Source { return c.described.Source }

// unreadable refuses a column whose values the file does not hold, or declares to be dates.
func (c *Column) unreadable() error {
	err := c.described.Unreadable
	if c.described.Kind == table.Date && !c.Categorical && c.Role != dataset.RoleLabel && c.frame.opts.Model == nil {
		err = c.source().Errorf(0, "column %s is declared a date; write it as a number of days, or make each value a level with --categorical %s%s",
			wording.Quote(c.Name), wording.Argument(c.Name), c.offerTime())
	}
	if err != nil && c.Role == dataset.RoleFeature {
		return fmt.Errorf("%w, or fit without the column (--drop %s)", err, wording.Argument(c.Name))
	}
	return err
}

// addNumbers appends the column's numbers in a batch, which starts at the frame's row first.
func (c *Column) addNumbers(b *table.Batch, first int, adopt bool) {
	numbers := b.Columns[c.Position]
	// A feature is sparse from the first batch, until a batch has it dense.
	if first == 0 {
		c.IsSparse = c.Role == dataset.RoleFeature && !c.Categorical || c.isFlag()
	}
	if c.IsSparse && numbers.Dense() {
		if stored := c.stored(); first > 0 {
			c.Values = stored.AppendRows(nil, 0, first)
		}
		if c.index, c.IsSparse = nil, false; c.Categorical && first > 0 {
			c.spellNumbers(0)
		}
	}
	switch {
	case c.IsSparse && first == 0 && adopt:
		c.Values, c.index = numbers.Values, numbers.Index
	case c.IsSparse:
		for _, i := range numbers.Index {
			c.index = append(c.index, int32(first)+i)
		}
		c.Values = append(c.Values, numbers.Values...)
	case adopt && numbers.Dense():
		c.Values = numbers.Values
	default:
		c.Values = numbers.AppendRows(c.Values, 0, b.Rows)
	}
	if c.IsSparse {
		if !c.Categorical {
			c.numbers += b.Rows
		}
		return
	}
	values := c.Values[first:]
	for i := 0; i < len(values) && c.frame.absent != nil && b.Absent != nil; i++ {
		if b.Absent[i] {
			values[i] = math.NaN()
		}
	}
	if c.Categorical {
		c.spellNumbers(first)
		return
	}
	count := countPresent(values)
	if c.numbers == 0 && count > 0 {
		i := slices.IndexFunc(values, isPresent)
		c.firstNumber = numberAt{c.frame.Earlier + first + i, values[i]}
	}
	c.numbers += count
}

// spellNumbers makes levels of the numbers from a row on.
func (c *Column) spellNumbers(first int) {
	var text []byte
	for row := first; row < len(c.Values); row++ {
		if value := c.Values[row]; isPresent(value) {
			// No text that a reader hands over starts with a NUL, so this cannot be taken for one.
			text = binary.LittleEndian.AppendUint64(append(text[:0], 0), math.Float64bits(value))
			c.setLevel(row, text, func() (string, error) { return c.source().NumberLevel(value), nil })
		}
	}
}

// addText reads the text of the cell in a row, which so far counts as missing.
func (c *Column) addText(row int, text []byte) {
	s := c.source()
	switch {
	case c.Role == dataset.RoleLabel:
		if !(cell.Missing{}).Word(text) {
			c.Values[row] = 0
		}
		return
	case c.Categorical || c.words.has(text):
	case s.Missing.Word(text), c.numbers > 0 && string(text) == cell.Sodium:
		return
	default:
		// A reader hands over numbers as text too, if it needs the column as labels or stores it so.
		if value, isNumber := s.Style.Parse(text); isNumber && s.Missing.Number(value) {
			return
		} else if isNumber {
			if c.Values[row], c.numbers = value, c.numbers+1; c.numbers == 1 {
				c.firstNumber = numberAt{c.frame.Earlier + row, value}
			}
			return
		}
	}
	c.setLevel(row, text, func() (string, error) { return s.Level(text) })
}

// stored returns the column's numbers, dense or sparse.
func (c *Column) stored() design.Column {
	if c.IsSparse && len(c.index) == 0 {
		return design.Column{}
	}
	return design.Column{Index: c.index, Values: slices.Clip(c.Values)}
}

// dense returns a copy of the column's values, with one for each row. It returns nil if c is nil.
func (c *Column) dense() []float64 {
	if c == nil {
		return nil
	}
	stored := c.stored()
	return stored.AppendRows(make([]float64, 0, c.frame.Rows), 0, c.frame.Rows)
}

// rowOf returns the frame's row of one of Values.
func (c *Column) rowOf(place int) int {
	if c.IsSparse {
		return int(c.index[place])
	}
	return place
}

func isPresent(value float64) bool { return !math.IsNaN(value) }

func countPresent(values []float64) int {
	count := len(values)
	for _, value := range values {
		if math.IsNaN(value) {
			count--
		}
	}
	return count
}
