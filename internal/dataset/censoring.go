package dataset

import (
	"slices"
)

// Censoring names the columns that make the response a time to an event. Its JSON form is part of the
// model file.
type Censoring struct {
	// Event names the column that says how each row's time ended. Events has its values that mean an
	// event, and Censored has the others.
	Event    string   `json:"event"`
	Events   []string `json:"event_values"`
	Censored []string `json:"censored_values,omitempty"`
	// Start and Strata are empty unless there is such a column. StrataLevels has the sorted values of the second.
	Start        string   `json:"start,omitempty"`
	Strata       string   `json:"strata,omitempty"`
	StrataLevels []string `json:"strata_levels,omitempty"`
	// Crossed is nil unless the strata are the combinations of several columns. Strata and each level then list their parts.
	Crossed []string `json:"strata_columns,omitempty"`
	// Separate lists those of the three columns that were the sample sheet's.
	Separate []Role `json:"separate,omitempty"`
}

// IsSeparate reports whether the column with a role was the sample sheet's. c may be nil.
func (c *Censoring) IsSeparate(role Role) bool { return c != nil && slices.Contains(c.Separate, role) }

// StrataColumns lists the columns whose values together give a row's stratum.
func (c *Censoring) StrataColumns() []string {
	if c.Crossed == nil && c.Strata != "" {
		return []string{c.Strata}
	}
	return c.Crossed
}
