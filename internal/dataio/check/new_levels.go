package check

import (
	"slices"

	"owlreg/internal/wording"
)

// Unseen describes the levels of a column of new data that the training data lacked.
type Unseen struct {
	// Examples has a few, of which the first is in FirstRow. Rows counts the rows with any.
	Examples       []string
	FirstRow, Rows int
	// Occurs marks those of the model's levels that the new data has.
	Occurs []bool
}

// newLevels refuses a category whose levels are mostly not the model's, or in which a new one has taken the place of
// one of a few, as M has that of male.
func newLevels(d *Data) error {
	const fewLevels = 5
	for c := range d.features {
		if c.Words == nil {
			continue
		}
		u := c.Words.Unseen
		isReplaced := len(u.Occurs) <= fewLevels && slices.Contains(u.Occurs, false) && u.Rows >= 3 && 10*u.Rows > d.Samples
		if u.Rows >= 2 && 2*u.Rows > d.Samples || isReplaced {
			return d.Errorf(u.FirstRow, c.Position, "%d of %d rows have levels that the training data lacked, such as %s; write them as the model's levels (%s)",
				u.Rows, d.Samples, wording.ListQuoted(u.Examples), wording.ListQuoted(d.Model.Levels[c.Name]))
		}
	}
	return nil
}
