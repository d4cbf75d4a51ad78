package dataio

import "math"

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

// dividesRows reports whether the column assigns rows to folds or to row groups.
func (r Role) dividesRows() bool { return r == RoleFold || r == RoleRowGroup }

// column is one column of a table in memory.
type column struct {
	position int
	role     Role
	// categorical says that the user asked for levels, whatever the cells hold.
	categorical bool
	// values has a value for each row: its number, its word's place in words, or NaN if it is missing.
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

// numberAt is a number, and the line where it was found.
type numberAt struct {
	line  int
	value float64
}

func (c *column) isNumericFeature() bool { return c.role == RoleFeature && !c.isText() }
