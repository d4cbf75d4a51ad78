package check

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// isNines reports whether a number is one that surveys and instruments write for a missing value, with either sign.
func isNines(value float64) bool {
	switch math.Abs(value) {
	case 99, 999, 9999, 99999, 999999, 9999999, 99999999, 999999999, 99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99:
		return true
	}
	return value == -9
}

// isRefusal reports whether a number is one that surveys write for "refused" or "does not know".
func isRefusal(value float64) bool {
	switch value {
	case 77, 88, 97, 98, 777, 888, 997, 998, 7777, 8888, 9997, 9998:
		return true
	}
	return false
}

// couldBeCode reports whether a number may stand for a missing value, if it lies far from the others.
func couldBeCode(value float64) bool {
	return value <= -7 && isWhole(value) || math.Abs(value) >= 77 && (isNines(value) || isRefusal(value))
}

// codes returns the values that seem to stand for a missing one, and the range of the others. Among many columns some
// have a lone 99 by chance, so isOneOfMany asks for more.
func (n *Numbers) codes(isOneOfMany bool) (codes []suspect, rest Range) {
	rest = n.ordinary
	for _, s := range n.suspects {
		isFar := rest.distance(s.value) > 2*(rest.Max-rest.Min)
		isOnlyNegative := s.value < 0 && rest.Min >= 0
		var isCode bool
		switch {
		case !(rest.Min < rest.Max):
		case isNines(s.value) && s.count == 1 && isOneOfMany:
			isCode = isFar && s.value <= -999
		case isNines(s.value):
			isCode = isFar || isOnlyNegative && (s.count > 2 || s.value <= -999 || rest.distance(s.value) > rest.Max-rest.Min)
		default:
			isCode = isFar && s.count > 2 && (s.value > 0 || isOnlyNegative)
		}
		if isCode {
			codes = append(codes, s)
		} else {
			rest = rest.with(s.value)
		}
	}
	return codes, rest
}

// missingCodes refuses a value such as −999 that lies far outside the rest of its column.
func missingCodes(d *Data) error {
	const manyColumns = 100
	var first error
	var values, others []string
	policy := d.Missing
	for _, c := range d.Columns {
		codes := d.codesOf(c, len(d.Columns) > manyColumns)
		for _, code := range codes {
			if text := cell.FormatNumber(code.value); !slices.Contains(values, text) {
				values = append(values, text)
			}
		}
		switch {
		case len(codes) == 0:
			continue
		case c.Role.IsRequired() || d.Model != nil && policy == dataset.MissingError:
			policy = dataset.MissingDrop
		case c.Role == dataset.RoleFeature && policy == dataset.MissingError:
			policy = dataset.MissingMean
		}
		if first != nil {
			others = append(others, c.Name)
			continue
		}
		first = d.Errorf(codes[0].row, c.Position, "%s, in %s, %s, and seems to stand for a missing value",
			cell.FormatNumber(codes[0].value), wording.Count(codes[0].count, "row"), d.describeRest(c))
		if d.source(c) == d.Source && d.IsSparse { // Such a file does not take --na.
			return fmt.Errorf("%w; remove those rows from the file", first)
		}
	}
	if first == nil {
		return nil
	}
	if others != nil {
		first = fmt.Errorf("%w, as do such values in %s", first, wording.ListQuoted(others))
	}
	flags := []fault.Flag{fault.Set("--na", strings.Join(values, ","))}
	if policy != d.Missing {
		flags = append(flags, fault.Set("--missing", string(policy)))
	}
	return fault.Mendable(fmt.Errorf("%w; say so with --na=%s, which applies to every column", first, flags[0].Value), flags...)
}

// codesOf returns the codes in a column of measurements. In a feature of new data they must be far from the training mean.
func (d *Data) codesOf(c *Column, isOneOfMany bool) []suspect {
	if c.Summary.suspects == nil || c.Words != nil || c.IsSparse || c.Role == dataset.RoleWeight || d.isCount(c) {
		return nil
	}
	codes, _ := c.Summary.codes(isOneOfMany)
	if c.Spread == nil {
		return codes
	}
	if c.Summary.Count < 10 { // So few rows have no range of their own.
		codes = slices.DeleteFunc(slices.Clone(c.Summary.suspects), func(s suspect) bool { return !isNines(s.value) })
	}
	return slices.DeleteFunc(codes, func(s suspect) bool { return !c.Spread.isOutlying(s.value) })
}

// describeRest says where a column's other values lie.
func (d *Data) describeRest(c *Column) string {
	if c.Spread != nil {
		return fmt.Sprintf("is far from the training mean of %.4g", c.Spread.Mean)
	}
	_, rest := c.Summary.codes(false)
	return fmt.Sprintf("is far from the other values, which run from %.6g to %.6g", rest.Min, rest.Max)
}
