package dataio

import (
	"math"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
)

// Role is what a column is used for.
type Role string

// The roles.
const (
	RoleFeature  Role = "feature"
	RoleTarget   Role = "target"
	RoleWeight   Role = "weight"
	RoleOffset   Role = "offset"
	RoleFold     Role = "fold"
	RoleRowGroup Role = "group"
	RoleLabel    Role = "label"
	RoleDropped  Role = "dropped"
	// RoleEmpty is that of a would-be feature with no values.
	RoleEmpty Role = "empty"
	// RoleWeightAndOffset is that of a column that serves as both.
	RoleWeightAndOffset Role = "weight+offset"
	// RoleUnpenalized is what a Summary calls a feature that is not penalised.
	RoleUnpenalized Role = "unpenalized"
)

func (r Role) isWeightOrOffset() bool {
	return r == RoleWeight || r == RoleOffset || r == RoleWeightAndOffset
}

// dividesRows reports whether the column assigns rows to folds or to row groups.
func (r Role) dividesRows() bool { return r == RoleFold || r == RoleRowGroup }

// column is one column of a table in memory.
type column struct {
	position int
	role     Role
	// categorical says that the user asked for levels, whatever the cells hold.
	categorical bool
	// values has NaN for a missing cell, and for a word its place in words.
	values []float64
	// numbers counts the cells that hold a number. In a table, firstNumber is the first of them.
	numbers     int
	firstNumber numberAt
	// words is nil until a cell holds a word.
	words *vocabulary
	// fault is why the column cannot be used.
	fault error
	// missing counts the missing cells in the rows that are otherwise usable.
	missing missingCells

	// The other fields describe the rows that have left the frame. above is the total of
	// their values, and summed counts each spelling in the usable ones. notLabels says
	// that the column's name or a repeated value shows that it does not hold row labels.
	above     total
	summed    []int
	notLabels bool
}

// isText reports whether the column's values stand for words.
func (c *column) isText() bool { return c.words != nil && len(c.words.spellings) > 0 }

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

// setText reads the text of the cell in a row, which so far counts as missing.
func (fr *frame) setText(c *column, row int, text []byte) error {
	if c.words == nil {
		c.words = &vocabulary{codes: map[string]int{}}
	}
	code, known := c.words.codes[string(text)]
	if !known && len(c.words.codes) <= c.levelLimit() {
		name, err := fr.levelName(text, fr.lines.of(row))
		if err != nil {
			return err
		}
		code = c.words.add(string(text), name, fr.lines.of(row))
	}
	// Past the limit the column is refused, so any code will do.
	if code != missingCode {
		c.values[row] = float64(code)
		c.words.cells++
	}
	return nil
}

// levelName returns the name of the level that a cell spells. Numbers are named
// by value, so that 1 and 1.0 are one level.
func (f *file) levelName(text []byte, line int) (string, error) {
	// Longer identifiers would be rounded, and some merged.
	if value, ok := f.style.Parse(text); ok && (math.Abs(value) < 1<<53 || f.missing.Number(value)) {
		return f.numberLevel(value), nil
	}
	name, err := f.decode(text, line)
	if f.missing.Word([]byte(name)) || cell.Key(name) == MissingLevel {
		return MissingLevel, err
	}
	return name, err
}

func (f *file) numberLevel(value float64) string {
	if math.IsNaN(value) || f.missing.Number(value) {
		return MissingLevel
	}
	return cell.FormatNumber(value)
}

// checkCells finds the faults that more rows cannot mend: numbers among words,
// and too many levels.
func (fr *frame) checkCells(c *column) error {
	if !c.isText() {
		return nil
	}
	first := c.words.spellings[0]
	switch {
	case c.role.isWeightOrOffset():
		return fr.cellError(first.line, c.position, "a column used as %s must hold numbers: %s", c.role, fr.notANumber(first.name, c.position, false))
	case c.numbers > 0 && (c.words.cells <= c.numbers || cell.IsAmount(first.name)):
		return fr.cellError(first.line, c.position, "%s", fr.notANumber(first.name, c.position, true))
	case c.numbers > 0:
		number := c.firstNumber
		return fr.cellError(number.line, c.position,
			"the number %s is among words such as %s (line %d); if those mean missing, use --na %s; if all are categories, use --categorical %s",
			cell.FormatNumber(number.value), cell.Quote(first.name), first.line, argument(first.name), argument(fr.header.name(c.position)))
	case len(c.words.codes) > c.levelLimit():
		return fr.checkWords(c)
	}
	return nil
}

// notANumber gives the cause and the remedy for a word in a numeric column.
func (f *file) notANumber(word string, position int, training bool) string {
	quoted := cell.Quote(word)
	_, withPoint := cell.DecimalPoint.Parse([]byte(word))
	_, withComma := cell.DecimalComma.Parse([]byte(word))
	switch {
	case cell.IsInfinite(word):
		return quoted + " is infinite, or too large; replace it with a number, or treat it as missing with --na " + argument(word)
	case withPoint && withComma:
		return quoted + " could have a decimal mark or a thousands separator; say which is the decimal mark with --decimal point or --decimal comma"
	case withPoint:
		return quoted + " has a decimal point, but the file is read with decimal commas; correct it, or use --decimal point"
	case withComma:
		return quoted + " has a decimal comma, but the file is read with decimal points; correct it, or use --decimal comma"
	case cell.IsAmount(word):
		return quoted + " is not a plain number; remove currency and per cent signs, brackets and quotes from the column"
	case word == f.header.name(position):
		return quoted + " is not a number; the header is repeated here, so remove the line"
	}
	advice := quoted + " is not a number; correct it, or treat it as missing with --na " + argument(word)
	if training {
		advice += "; for a column of categories, use --categorical " + argument(f.header.name(position))
	}
	return advice
}

// checkWords refuses a text column that is not a category after all.
func (fr *frame) checkWords(c *column) error {
	if !c.isText() {
		return nil
	}
	spellings, name := c.words.spellings, argument(fr.header.name(c.position))
	fail := func(at spelling, format string, args ...any) error {
		return fr.cellError(at.line, c.position, format, args...)
	}
	if c.categorical {
		if len(c.words.codes) > maxLevels {
			return fail(spellings[len(spellings)-1], "the column has more than the limit of %d levels; leave it out with --drop %s", maxLevels, name)
		}
		return nil
	}
	remedy := "leave it out with --drop " + name + ", or make each value a level with --categorical " + name
	if c.role == RoleTarget {
		remedy = "choose another response with --target, or make each value a class with --categorical " + name
	}
	mostly := func(is func(string) bool) (spelling, bool) {
		sample := spellings[:min(len(spellings), 50)]
		matching := slices.DeleteFunc(slices.Clone(sample), func(s spelling) bool { return !is(s.name) })
		if 2*len(matching) <= len(sample) {
			return spelling{}, false
		}
		return matching[0], true
	}
	if example, ok := mostly(cell.IsDate); ok {
		return fail(example, "the column holds dates or times, such as %s; %s", cell.Quote(example.name), remedy)
	}
	if example, ok := mostly(cell.IsAmount); ok {
		return fail(example, "%s; or %s", fr.notANumber(example.name, c.position, false), remedy)
	}
	distinct, cells := len(spellings), c.words.cells
	switch {
	case len(c.words.codes) > maxFoundLevels:
		return fail(spellings[0], "the column holds free text or identifiers, such as %s, with over %d distinct values; %s",
			cell.Quote(spellings[0].name), maxFoundLevels, remedy)
	case distinct > 20 && 2*distinct > cells, distinct >= 10 && distinct == cells:
		return fail(spellings[0], "the column holds free text or identifiers, such as %s, with %d distinct values in %d; %s",
			cell.Quote(spellings[0].name), distinct, cells, remedy)
	}
	return nil
}

// argument writes text as it could be typed after a flag.
func argument(text string) string {
	quoted := cell.Quote(text)
	text = quoted[1 : len(quoted)-1]
	if strings.ContainsAny(text, " \"'`$&|;<>()[]{}*?!#~\\") {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}

// numberAt is a number, and the line where it was found.
type numberAt struct {
	line  int
	value float64
}

func (c *column) isNumericFeature() bool { return c.role == RoleFeature && !c.isText() }
