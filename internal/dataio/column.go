package dataio

import (
	"math"

	"owlreg/internal/design"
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
	RoleEvent    Role = "event"
	RoleStart    Role = "start"
	RoleStratum  Role = "stratum"
	RoleLabel    Role = "label"
	RoleDropped  Role = "dropped"
	// RoleEmpty is the role of a would-be feature with no values.
	RoleEmpty Role = "empty"
	// RoleWeightAndOffset is the role of a column that serves as both.
	RoleWeightAndOffset Role = "weight+offset"
	// RoleUnpenalized is what a Summary calls a feature that is not penalised.
	RoleUnpenalized Role = "unpenalized"
)

func (r Role) isWeightOrOffset() bool {
	return r == RoleWeight || r == RoleOffset || r == RoleWeightAndOffset
}

// describesTime reports whether the column belongs to a response that is a time to an event.
func (r Role) describesTime() bool { return r == RoleEvent || r == RoleStart || r == RoleStratum }

// isRequired reports whether a row is of no use without a value in the column, which is never filled in.
func (r Role) isRequired() bool { return r.isWeightOrOffset() || r.describesTime() }

// needsNumbers and needsLevels report whether the role decides how the column's cells are read.
func (r Role) needsNumbers() bool { return r.isWeightOrOffset() || r == RoleStart }
func (r Role) needsLevels() bool  { return r.dividesRows() || r == RoleEvent || r == RoleStratum }

// dividesRows reports whether the column assigns rows to folds or to row groups.
func (r Role) dividesRows() bool { return r == RoleFold || r == RoleRowGroup }

// column is one column of a table in memory.
type column struct {
	// origin is the frame of the column's file, which is a sample sheet if the column was lent.
	origin   *frame
	position int
	role     Role
	// categorical says that the user asked for levels, whatever the cells hold.
	categorical bool
	// values has a value for each row: its number, its word's place in words, or NaN if it is missing.
	values []float64
	// nonZeros, if not nil, holds a feature in place of values. It has no missing cell.
	nonZeros *design.Column
	// unpaired has a lent column's values in the order of the sample sheet.
	unpaired []float64
	// original is nil unless an earlier sample sheet has a column of this name. That one is then lent, and this one must agree with it.
	original *column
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
	// their values, and summed counts each spelling in the usable ones.
	above   total
	summed  []int
	counter counter
}

// name is the column's name. A LIBSVM file's label has no position.
func (c *column) name() string {
	if c.position < 0 {
		return indexedTarget
	}
	return c.origin.header.name(c.position)
}

// errorf reports a fault in the column's cell at a line of its own file.
func (c *column) errorf(line int, format string, args ...any) error {
	return c.origin.cellError(line, c.position, format, args...)
}

func (c *column) isCovariate() bool { return c.origin.covariate[c.position] != notChosen }

// stored returns the column's numbers, dense or sparse.
func (c *column) stored() design.Column {
	if c.nonZeros != nil {
		return *c.nonZeros
	}
	return design.Column{Values: c.values[:len(c.values):len(c.values)]}
}

// store puts back what stored returned, which may have been made dense.
func (c *column) store(numbers design.Column) {
	if c.nonZeros != nil && numbers.Dense() {
		c.values, c.nonZeros = numbers.Values, nil
	}
}

func (c *column) spellings() []spelling {
	if c.words == nil {
		return nil
	}
	return c.words.spellings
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

// numberAt is a number, and the line where it was found.
type numberAt struct {
	line  int
	value float64
}

func (c *column) isNumericFeature() bool { return c.role == RoleFeature && !c.isText() }
