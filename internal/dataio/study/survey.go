package study

import (
	"math"
	"unicode/utf8"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
)

// survey describes the first cells of a column.
type survey struct {
	// labels has those that are not missing, in the form in which labels are compared.
	labels []string
	// cells counts all of them, and distinct the different labels.
	cells, distinct int
	// words counts the labels that are no numbers, even in disguise as 5% is. Some of those are dates.
	words, dates int
	// isNumeric says that every label is a plain number, and hasFractions that some number is not whole.
	isNumeric, hasFractions bool
	// isCounter says that the cells count the rows, from 0 or from 1.
	isCounter bool
}

func surveyOf(head [][]byte) survey {
	s := survey{cells: len(head), isNumeric: true, isCounter: len(head) > 0}
	seen, start := make(map[string]bool, len(head)), 0.0
	for i, text := range head {
		value, isNumber := cell.Plain(text)
		if i == 0 && value == 1 {
			start = 1
		}
		if s.isCounter = s.isCounter && isNumber && value == start+float64(i); (cell.Missing{}).Word(text) {
			continue
		}
		label := labelOf(text)
		s.labels, seen[label] = append(s.labels, label), true
		s.isNumeric, s.hasFractions = s.isNumeric && isNumber, s.hasFractions || isNumber && value != math.Trunc(value)
		if !isNumber && !cell.IsAmount(label) {
			const dated = 9 // Matching a date is slow, and the first few tell.
			if s.words++; s.words <= dated && cell.IsDate(label) {
				s.dates++
			}
		}
	}
	s.distinct = len(seen)
	return s
}

// labelOf returns the form in which a label is compared.
func labelOf(text []byte) string {
	if !utf8.Valid(text) {
		return string(text)
	}
	return cell.Clean(string(text))
}

func (s survey) holdsText() bool  { return 2*s.words > len(s.labels) }
func (s survey) holdsDates() bool { return 2*s.dates > min(s.words, 9) }
func (s survey) isDistinct() bool { return s.distinct > 0 && s.distinct == len(s.labels) }

// isMostlyDistinct tells labels, perhaps with a slip among them, from the levels of a category.
func (s survey) isMostlyDistinct() bool { return 2*s.distinct > len(s.labels) }

// isWhole reports whether every cell is a whole number.
func (s survey) isWhole() bool { return s.isNumeric && !s.hasFractions && len(s.labels) == s.cells }

// holdsText reports whether most of a column's first cells are words. It is quicker than a survey.
func holdsText(t *table.Table, column int) bool {
	const enough = 100
	head, balance := t.Head(column), 0
	for _, text := range head[:min(len(head), enough)] {
		switch {
		case t.Source.Missing.Word(text):
		case cell.IsNumber(text) || cell.IsAmount(string(text)):
			balance--
		default:
			balance++
		}
	}
	return balance > 0
}
