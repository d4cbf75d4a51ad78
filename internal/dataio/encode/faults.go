package encode

import (
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// judge records the first fault that some checks find in a column.
func (c *Column) judge(checks ...func(*Column) error) {
	for _, check := range checks {
		if c.fault == nil {
			c.fault = check(c)
		}
	}
}

// HasFaults reports whether a column that is used has a fault.
func (f *Frame) HasFaults() bool {
	return slices.ContainsFunc(f.Columns, func(c *Column) bool { return c.fault != nil && c.Role != dataset.RoleDropped })
}

// Faults lists the faults that have been found in the columns that are used.
func (f *Frame) Faults() (faults []error) {
	for _, c := range f.Columns {
		if c.fault != nil && c.Role != dataset.RoleDropped {
			faults = append(faults, c.withRemedy())
		}
	}
	return faults
}

// JudgeColumns follows the last row of training data. It finds the faults that only all of a column shows.
func (f *Frame) JudgeColumns() {
	for _, c := range f.Columns {
		if c.Role == dataset.RoleFeature && c.numbers == 0 && !c.IsText() && !c.IsSparse && c.fault == nil {
			c.Role = dataset.RoleEmpty
		}
		c.judge((*Column).checkCells, (*Column).checkWords, (*Column).checkWeights)
	}
}

// notANumber is the error for a word in a numeric column.
func (c *Column) notANumber(word check.Spelling, lead, end string, orLevels bool) error {
	advice, couldBeLevel := table.NotANumber(word.Name, c.described.Name)
	if couldBeLevel && orLevels {
		advice += "; for a column of categories, use --categorical " + wording.Argument(c.Name)
	}
	return c.errorf(word.Row, "%s%s%s", lead, advice, end)
}

// checkCells finds the faults that more rows cannot mend: words where numbers must be, and too many levels.
func (c *Column) checkCells() error {
	if !c.IsText() {
		return nil
	}
	first, orDrop := c.words.Spellings[0], ""
	if c.isDroppable() {
		orDrop = "; to leave the column out, use --drop " + wording.Argument(c.Name)
	}
	switch isNew := c.frame.opts.Model != nil; {
	case isNew && c.Categorical:
	case isNew && c.Role == dataset.RoleTarget && c.frame.Plan.IsSeparate(c.Position):
		return c.errorf(first.Row, "%s is not a number, as the model's response is; check that this is the right column", wording.Quote(first.Name))
	case isNew:
		return c.notANumber(first, "", "", false)
	case c.Role.NeedsNumbers():
		return c.notANumber(first, fmt.Sprintf("a column used as %s must hold numbers: ", c.Role), "", false)
	case c.numbers > 0 && (c.words.cells <= c.numbers || cell.IsAmount(first.Name)):
		return c.notANumber(first, "", orDrop, true)
	case c.numbers > 0:
		return c.errorf(c.firstNumber.row, "the number %s is among words such as %s (%s); if those mean missing, use --na %s; if all are categories, use --categorical %s%s",
			cell.FormatNumber(c.firstNumber.value), wording.Quote(first.Name), c.frame.Table.Where(first.Row, table.WholeRow),
			wording.Argument(first.Name), wording.Argument(c.Name), orDrop)
	case len(c.words.places) > c.levelLimit():
		return c.checkWords()
	}
	return nil
}

// offerTime ends the error for a column of dates.
func (c *Column) offerTime() string {
	if c.Role != dataset.RoleFeature || c.frame.Plan.Fold != table.None {
		return ""
	}
	return "; to predict later rows from earlier ones, give cv --time-column " + wording.Argument(c.Name)
}

// checkWords refuses a text column that is not a category after all.
func (c *Column) checkWords() error {
	if !c.IsText() {
		return nil
	}
	spellings, name := c.words.Spellings, wording.Argument(c.Name)
	distinct, cells := len(spellings), c.words.cells
	if c.Categorical {
		if len(c.words.places) > maxLevels {
			return c.errorf(spellings[distinct-1].Row, "the column has more than the limit of %d levels; leave it out with --drop %s", maxLevels, name)
		}
		if c.Role == dataset.RoleFeature && c.described.Kind != table.Undeclared && !c.Claimed && distinct > 20 && 10*distinct > 9*cells {
			c.source().Warnf(0, "column %s is declared a category, and has %d levels in %d rows; if it identifies them, use --drop %s", wording.Quote(c.Name), distinct, cells, name)
		}
		return nil
	}
	remedy := "leave it out with --drop " + name + ", or make each value a level with --categorical " + name
	if c.Role == dataset.RoleTarget {
		remedy = "choose another response with --target, or make each value a class with --categorical " + name
		if k := slices.IndexFunc(spellings, func(s check.Spelling) bool { return s.Name == cell.Sodium }); k >= 0 {
			return fault.Mendable(c.errorf(spellings[k].Row, `"Na" could be a class, or mean that the class is missing; say which with --categorical %s or --na Na`, name),
				fault.Set("--na", cell.Sodium))
		}
	}
	if example, ok := mostly(spellings, cell.IsDate); ok {
		return c.errorf(example.Row, "the column holds dates or times, such as %s; %s%s", wording.Quote(example.Name), remedy, c.offerTime())
	}
	if example, ok := mostly(spellings, cell.IsAmount); ok {
		return c.notANumber(example, "", "; or "+remedy, false)
	}
	const freeText = "the column holds free text or identifiers, such as %s, with %s; %s"
	switch first := spellings[0]; {
	case len(c.words.places) > maxFoundLevels:
		return c.errorf(first.Row, freeText, wording.Quote(first.Name), fmt.Sprintf("over %d distinct values", maxFoundLevels), remedy)
	case distinct > 20 && 2*distinct > cells, distinct >= 10 && distinct == cells:
		return c.errorf(first.Row, freeText, wording.Quote(first.Name), fmt.Sprintf("%d distinct values in %d", distinct, cells), remedy)
	}
	return nil
}

// mostly returns the first of some spellings that is of a kind, if most of the first few are.
func mostly(spellings []check.Spelling, isOfKind func(string) bool) (check.Spelling, bool) {
	sample := spellings[:min(len(spellings), 50)]
	matching := slices.DeleteFunc(slices.Clone(sample), func(s check.Spelling) bool { return !isOfKind(s.Name) })
	if 2*len(matching) <= len(sample) {
		return check.Spelling{}, false
	}
	return matching[0], true
}

// maxWeight leaves room for weighted sums of squares.
const maxWeight = 1e60

// checkWeights finds the first value out of range, if c holds the weights.
func (c *Column) checkWeights() error {
	for k := 0; k < len(c.Values) && c.Position == c.frame.Plan.Weight; k++ {
		switch weight, row := c.Values[k], c.frame.Earlier+c.rowOf(k); {
		case weight < 0:
			return c.errorf(row, "the weight %s is negative; correct it, or give the row a weight of 0", cell.FormatNumber(weight))
		case weight > maxWeight:
			return c.errorf(row, "the weight %g is above the limit of %g; divide all the weights by a constant", weight, maxWeight)
		}
	}
	return nil
}

// withRemedy adds to the fault in a column the flags that get round it, if any can. A few words among
// numbers are taken to mean missing, and any other feature is left out.
func (c *Column) withRemedy() error {
	var words []string
	for code := range c.Spellings() {
		words = append(words, c.Spelling(code+1))
	}
	isOdd := func(word string) bool {
		return strings.ContainsAny(word, "0123456789,") || wording.Printable(word) != word
	}
	switch policy := c.frame.opts.Missing; {
	case c.frame.opts.Model != nil || fault.IsMendable(c.fault):
	case slices.Contains(words, c.Name), len(words) > 0 && cell.IsNumber([]byte(words[0])):
		// The header is repeated, or the decimal mark is in doubt.
	case c.IsMixed() && len(words) <= 3 && !slices.ContainsFunc(words, isOdd) && c.numbers >= c.words.cells:
		var flags []fault.Flag
		for _, word := range words {
			flags = append(flags, fault.Set("--na", word))
		}
		if c.Role.IsRequired() {
			flags = append(flags, missingFlag(dataset.MissingDrop))
		} else if c.Role == dataset.RoleFeature && policy == dataset.MissingError {
			flags = append(flags, missingFlag(dataset.MissingMean))
		}
		return fault.Mendable(c.fault, flags...)
	case c.isDroppable():
		return fault.Mendable(c.fault, fault.Names("--drop", c.Name))
	}
	return c.fault
}

func missingFlag(policy dataset.MissingPolicy) fault.Flag {
	return fault.Set("--missing", string(policy))
}
