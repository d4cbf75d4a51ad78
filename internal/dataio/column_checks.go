package dataio

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
)

// checkCells finds the faults that more rows cannot mend: numbers among words,
// and too many levels.
func (fr *frame) checkCells(c *column) error {
	if !c.isText() {
		return nil
	}
	first, orDrop := c.words.spellings[0], ""
	if c.role == RoleFeature && fr.covariate[c.position] != byName {
		orDrop = "; to leave the column out, use --drop " + argument(c.name())
	}
	switch {
	case c.role.needsNumbers():
		return fr.cellError(first.line, c.position, "a column used as %s must hold numbers: %s", c.role, fr.notANumber(first.name, c.position, false))
	case c.numbers > 0 && (c.words.cells <= c.numbers || cell.IsAmount(first.name)):
		return fr.cellError(first.line, c.position, "%s%s", fr.notANumber(first.name, c.position, true), orDrop)
	case c.numbers > 0:
		number := c.firstNumber
		return fr.cellError(number.line, c.position,
			"the number %s is among words such as %s (%s %d); if those mean missing, use --na %s; if all are categories, use --categorical %s%s",
			cell.FormatNumber(number.value), cell.Quote(first.name), cmp.Or(fr.in.Unit, "line"), first.line, argument(first.name), argument(c.name()), orDrop)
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
		if levels := len(spellings); c.role == RoleFeature && fr.categorical[c.position] == notChosen && levels > 20 && 10*levels > 9*c.words.cells {
			fr.in.Warnf(0, "column %s is declared a category, and has %d levels in %d rows; if it identifies them, use --drop %s", cell.Quote(c.name()), levels, c.words.cells, name)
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

// argument writes text as it could be typed after a flag. It is cut only if it is longer than a survey's question.
func argument(text string) string {
	const longest = 300
	if quoted := cell.Quote(text); len(text) > longest {
		text = quoted[1 : len(quoted)-1]
	} else {
		text = cell.Printable(text)
	}
	if strings.ContainsAny(text, " \"'`$&|;<>()[]{}*?!#~\\") {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}

// maxWeight leaves room for weighted sums of squares.
const maxWeight = 1e60

// weightFault says why a value cannot be a weight. It returns "" for a valid or missing one.
func weightFault(weight float64) string {
	switch {
	case weight < 0:
		return fmt.Sprintf("the weight %s is negative; correct it, or give the row a weight of 0", cell.FormatNumber(weight))
	case weight > maxWeight:
		return fmt.Sprintf("the weight %g is above the limit of %g; divide all the weights by a constant", weight, maxWeight)
	}
	return ""
}

// missingFault is the message for a missing value in a column that is required.
func missingFault(role Role) string {
	return fmt.Sprintf("the %s is missing, and is never filled in; supply it, or leave such rows out with --missing drop", role)
}

func (f *file) allWeightsZero(column string) error {
	return f.in.Errorf(0, "the weights in column %s are 0 in every usable row; choose another column with --row-weights", cell.Quote(column))
}

// checkWeights finds the first value out of range, if c holds the weights.
func (fr *frame) checkWeights(c *column) error {
	if c.role != RoleWeight && c.role != RoleWeightAndOffset {
		return nil
	}
	for i, weight := range c.values {
		if fault := weightFault(weight); fault != "" {
			return fr.cellError(fr.lines.of(i), c.position, "%s", fault)
		}
	}
	return nil
}
