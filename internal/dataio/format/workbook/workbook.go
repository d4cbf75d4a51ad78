package workbook

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

const (
	// MaxSize is the most that a part of a workbook may unpack to.
	MaxSize = 2<<30 - 1
	// Delimiter separates the fields of Sheet.Text.
	Delimiter = '\t'
)

// Sheet is one sheet of a workbook.
type Sheet struct {
	Name string
	// Text has a line for each row, which ends at its last value. Numbers are the stored
	// values, whatever is shown. Dates and truth values are written as text.
	Text []byte
	// Others names the other visible sheets that hold data, unless the sheet
	// was asked for.
	Others []string
	// Filled counts the cells that were given the value of one that they are merged with.
	// The first such value is at FirstFilled.
	Filled      int
	FirstFilled Place
	// DeclaredTotals is the row that a table on the sheet declares to be its totals, or 0. Text leaves it out.
	DeclaredTotals int
	// Uncalculated lists the formulas that have no true saved value, by row.
	Uncalculated []Place
	// TotalsRow is the last row if that has no saved number, and otherwise 0. Uncalculated
	// formulas there are taken for totals.
	TotalsRow int
}

// Read converts the sheet of the given name or number, or the first visible one
// with a table if name is empty. All that the result depends on has passed its checksum.
func Read(ctx context.Context, data []byte, name string) (*Sheet, error) {
	b, err := openBook(ctx, data)
	if err != nil {
		return nil, err
	}
	var chosen sheetEntry
	var others []string
	if name != "" {
		chosen, err = b.findSheet(name)
	} else {
		chosen, others, err = b.firstTable()
	}
	if err != nil {
		return nil, err
	}
	sheet, err := b.convert(chosen)
	if err != nil {
		return nil, err
	}
	sheet.Others = others
	return sheet, nil
}

func (b *book) findSheet(wanted string) (sheetEntry, error) {
	if at := slices.IndexFunc(b.sheets, func(s sheetEntry) bool { return cell.Key(s.Name) == cell.Key(wanted) }); at >= 0 {
		return b.sheets[at], nil
	}
	if number, err := strconv.Atoi(wanted); err == nil && 1 <= number && number <= len(b.sheets) {
		return b.sheets[number-1], nil
	}
	quoted := make([]string, len(b.sheets))
	for i, sheet := range b.sheets {
		quoted[i] = wording.Quote(sheet.Name)
	}
	return sheetEntry{}, usage.Errorf("--sheet: there is no sheet %s; the workbook has %s", wording.Quote(wanted), wording.List(quoted))
}

// firstTable prefers a sheet with a table to one with only a few notes on it. It also names
// the other sheets that hold anything.
func (b *book) firstTable() (first sheetEntry, others []string, err error) {
	var filled []string
	best, bestRank := 0, nothing
	for _, sheet := range b.sheets {
		if !sheet.isVisible() {
			continue
		}
		rank, err := b.survey(sheet)
		if err != nil && bestRank < table { // Past the first table, no sheet can change the choice.
			return first, nil, err
		}
		if rank > bestRank {
			first, best, bestRank = sheet, len(filled), rank
		}
		if rank > nothing {
			filled = append(filled, sheet.Name)
		}
	}
	if len(filled) == 0 {
		return first, nil, errors.New("no visible sheet of the workbook holds data")
	}
	return first, slices.Delete(filled, best, best+1), b.ctx.Err()
}

// content ranks what a sheet holds.
type content int

const (
	nothing content = iota
	notes
	numbers
	table
)

// survey ranks a sheet by its first rows. A formula with no saved value counts as a number.
func (b *book) survey(sheet sheetEntry) (content, error) {
	const mostRows = 200
	found, filled, wide := nothing, 0, 0
	_, err := b.readRows(sheet, func(r *row) error {
		unsaved := len(slices.DeleteFunc(r.formulas, func(f formula) bool { return f.result != noResult }))
		r.cells = slices.DeleteFunc(r.cells, func(text string) bool { return text == "" })
		width := len(r.cells) + unsaved
		if width == 0 {
			return nil
		}
		filled, found = filled+1, max(found, notes)
		if width > 1 {
			wide++
		}
		if unsaved > 0 || r.hasNumber() {
			found = numbers
			if width > 1 && wide > 1 {
				found = table
				return errEnough
			}
		}
		if filled == mostRows {
			return errEnough
		}
		return nil
	})
	return found, err
}
