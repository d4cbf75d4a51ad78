package workbook

import (
	"bytes"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
)

// result is what a workbook has saved for a formula.
type result uint8

const (
	noResult result = iota
	zeroResult
	otherResult
)

// formula is a cell that holds a formula.
type formula struct {
	column int
	result result
}

// resultOf classifies a formula's saved value. Only text may be empty.
func resultOf(value []byte, isText bool) result {
	value = bytes.TrimSpace(value)
	switch {
	case len(value) == 0 && !isText:
		return noResult
	case string(value) == "0":
		return zeroResult
	}
	return otherResult
}

// formulaSurvey finds the formulas that were never calculated. Libraries that write
// workbooks cannot calculate them. Most save no value; XlsxWriter saves 0 for each, and asks
// for them to be calculated on opening.
type formulaSurvey struct {
	unsaved, zeros []Place
	// calculated says that some formula has a value other than 0.
	calculated bool
	// lastRow is the last row with anything in it, and lastHasNumber says whether that has a number.
	lastRow       int
	lastHasNumber bool
}

func (s *formulaSurvey) add(r *row) {
	for _, f := range r.formulas {
		switch place := (Place{Row: r.number, Column: f.column}); {
		case f.result == noResult:
			s.unsaved = append(s.unsaved, place)
		case f.result == otherResult:
			s.calculated, s.zeros = true, nil
		case !s.calculated:
			s.zeros = append(s.zeros, place)
		}
	}
	if len(r.cells)+len(r.formulas) > 0 {
		s.lastRow, s.lastHasNumber = r.number, r.hasNumber()
	}
}

func (r *row) hasNumber() bool {
	return slices.ContainsFunc(r.cells, func(text string) bool { return cell.IsNumber([]byte(strings.Trim(text, `"`))) })
}

// report sets the sheet's Uncalculated and TotalsRow.
func (s *formulaSurvey) report(sheet *Sheet, recalculates bool) {
	sheet.Uncalculated = s.unsaved
	if recalculates {
		sheet.Uncalculated = append(sheet.Uncalculated, s.zeros...)
	}
	slices.SortStableFunc(sheet.Uncalculated, func(a, b Place) int { return a.Row - b.Row })
	if !s.lastHasNumber {
		sheet.TotalsRow = s.lastRow
	}
}
