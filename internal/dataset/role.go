package dataset

// Role is what a column is used for.
type Role string

// The roles.
const (
	RoleFeature  Role = "feature"
	RoleTarget   Role = "target"
	RoleWeight   Role = "weight"
	RoleOffset   Role = "offset"
	RoleFold     Role = "fold"
	RoleTime     Role = "time"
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
	// RoleCount is the role in new data of a count that is no feature of the model, but that its transform needs.
	RoleCount Role = "count"
	// RoleUnpenalized is what inspect calls a feature that is not penalised.
	RoleUnpenalized Role = "unpenalized"
)

// DescribesTime reports whether the column belongs to a response that is a time to an event.
func (r Role) DescribesTime() bool { return r == RoleEvent || r == RoleStart || r == RoleStratum }

// DividesRows reports whether the column assigns rows to folds or to row groups.
func (r Role) DividesRows() bool { return r == RoleFold || r == RoleTime || r == RoleRowGroup }

// NeedsNumbers reports whether the column cannot be a category.
func (r Role) NeedsNumbers() bool {
	return r == RoleWeight || r == RoleOffset || r == RoleWeightAndOffset || r == RoleStart
}

// NeedsLevels reports whether the column is a category, even if it holds numbers.
func (r Role) NeedsLevels() bool { return r.DividesRows() || r == RoleEvent || r == RoleStratum }

// IsRequired reports whether a row is of no use without a value in the column, which is never filled in.
func (r Role) IsRequired() bool { return r.NeedsNumbers() || r.DescribesTime() }
