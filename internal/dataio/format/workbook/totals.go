package workbook

import "path"

// tablePart is a range of a sheet that was formatted as a table.
type tablePart struct {
	Range      string `xml:"ref,attr"`
	TotalsRows int    `xml:"totalsRowCount,attr"`
}

// totalsRows lists the rows in which a sheet's tables have their totals.
func (b *book) totalsRows(sheet sheetEntry) (rows []int, err error) {
	if !b.has(linksOf(sheet.part)) {
		return nil, nil
	}
	links, err := b.relationships(sheet.part)
	if err != nil {
		return nil, err
	}
	for _, link := range links {
		if path.Base(link.Type) != "table" {
			continue
		}
		part, err := unmarshal[tablePart](b.archive, link.Target)
		if err != nil {
			return nil, err
		}
		if cells, ok := parseArea(part.Range); ok && part.TotalsRows > 0 {
			rows = append(rows, cells.last.Row)
		}
	}
	return rows, nil
}
