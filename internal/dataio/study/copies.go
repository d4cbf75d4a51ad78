package study

import (
	"strings"

	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// sheetColumn is a column of a sample sheet.
type sheetColumn struct {
	link   *link
	column int
}

// copyOf is a column with the name of one that is read from another sheet. The two must agree.
type copyOf struct {
	sheetColumn
	original sheetColumn
}

// findCopies lists the namesakes, in any case, of the sheets' columns that are read.
func (j *join) findCopies(modes []table.Mode) (copies []copyOf) {
	for _, l := range j.links {
		for k, c := range l.columns {
			if modes[l.Source.Offset+k] == table.Skip || c.Labels != table.NotLabels {
				continue
			}
			for _, other := range j.links {
				found := other.Source.Names.Find(c.Name)
				if other != l && len(found) == 1 && other.cells[found[0]].Values != nil && other.Source.Names.IsNamed() {
					copies = append(copies, copyOf{sheetColumn{other, found[0]}, sheetColumn{l, k}})
				}
			}
		}
	}
	return copies
}

// level returns the value in a row of the sheet, as the name of a level.
func (c sheetColumn) level(row int32) string {
	source := c.link.Source
	name, _ := source.Level(c.link.cells[c.column].Text(int(row), source.Style.Point)) // A fault in the text is reported if it is used.
	return name
}

// check refuses a copy that differs from its original, in a row of the current batch that both sheets have.
func (c copyOf) check(exactLevels bool) error {
	for i, row := range c.link.places {
		first := c.original.link.places[i]
		if row == noRow || first == noRow {
			continue
		}
		if here, there := c.level(row), c.original.level(first); here != there && (exactLevels || !strings.EqualFold(here, there)) {
			return c.link.Errorf(int(row), c.column, "the value is %s, and the same sample has %s in the column of that name at %s; rename or remove one of the two columns",
				wording.Quote(here), wording.Quote(there), c.original.link.Where(int(first), table.WholeRow))
		}
	}
	return nil
}
