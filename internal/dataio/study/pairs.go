package study

import (
	"fmt"
	"slices"

	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// pairs records which rows of a sample sheet the data's rows have been paired with.
type pairs struct {
	// places has the sheet's row, or noRow, for each row of the current batch.
	places []int32
	// takenBy is for a sheet that is joined by the data's labels. It has, for each of its rows, 1 more than the data's
	// row, or 0. byParent is for one that is joined to another sheet, and has its row for each of that one's.
	takenBy  []int
	byParent []int32
	// paired counts the data's rows that the sheet has.
	paired int
	// lacking has the first few labels that it lacks, and loosely the first that matched only loosely.
	lacking []string
	loosely string
}

// place finds the sheet's rows for a batch of the data, given the data's columns of labels. first is the number of earlier rows.
func (l *link) place(data *table.Table, labels []table.Cells, first, rows int) (err error) {
	l.places = slices.Grow(l.places[:0], rows)[:rows]
	for i := range l.places {
		row := noRow
		switch parent := l.labels.parent; {
		case l.key == nil && first+i < l.rows:
			row = first + i
		case l.key == nil:
		case parent == nil:
			row, err = l.take(data, labelIn(labels, l.labels.columns, i), first+i)
		case parent.places[i] != noRow:
			row, err = l.follow(parent, int(parent.places[i]))
		}
		if err != nil {
			return err
		}
		if l.places[i] = int32(row); row != noRow {
			l.paired++
		}
	}
	return nil
}

// find returns the sheet's first row with a label, and takes note of one that it lacks.
func (l *link) find(label string) int {
	row := l.key.find(label)
	switch {
	case row == noRow && len(l.lacking) < shownLabels:
		l.lacking = append(l.lacking, label)
	case row != noRow && l.loosely == "" && l.key.findExactly(label) == noRow:
		l.loosely = wording.Quote(label) + " and " + wording.Quote(l.label(l.key.columns, row))
	}
	return row
}

// take returns the sheet's row for the label of a row of the data. No other row may have that.
func (l *link) take(data *table.Table, label string, dataRow int) (int, error) {
	k, row := l.key, l.find(label)
	if l.takenBy == nil {
		l.takenBy = make([]int, l.rows)
	}
	switch header := l.Source.Info.HeaderLine; {
	case row == noRow && label == k.column.Name && header > 0:
		return 0, l.Source.Errorf(header, "this line was read as the column names, but %s is a sample of %s; add a header line above it",
			wording.Quote(label), data.Source.Name)
	case row == noRow:
		return noRow, nil
	case k.again[int32(row)] > 0:
		// Labels that repeat leave no doubt as long as both files have them in the same order.
		if l.paired != dataRow || dataRow >= l.rows || k.label(dataRow) != label {
			return 0, l.repeated(row)
		}
		row = dataRow
	}
	if earlier := l.takenBy[row] - 1; earlier >= 0 {
		return 0, data.Errorf(dataRow, table.WholeRow, "the label %s occurs twice in column %s (also at %s), so its sample has two rows; rename or remove one",
			firstFew([]string{label}), wording.Quote(l.labels.column.Name), data.Where(earlier, table.WholeRow))
	}
	l.takenBy[row] = dataRow + 1
	return row, nil
}

// follow returns the sheet's row for a row of the sheet that it is joined to. Several may share one.
func (l *link) follow(parent *link, parentRow int) (int, error) {
	if l.byParent == nil {
		l.byParent = make([]int32, parent.rows)
	}
	row := l.find(parent.label(l.labels.columns, parentRow))
	if l.byParent[parentRow] = int32(row); row != noRow && l.key.again[int32(row)] > 0 {
		return 0, l.repeated(row)
	}
	return row, nil
}

// repeated is the error for a row whose label the sheet has again.
func (l *link) repeated(row int) error {
	return l.Errorf(int(l.key.again[int32(row)]), table.WholeRow, "the label %s occurs twice in %s (also at %s); rename or remove one, or name another column with --response-id",
		firstFew([]string{l.key.label(row)}), l.key.name(), l.Where(row, table.WholeRow))
}

// rowOf returns the sheet's row that a row of the data was paired with, or noRow.
func (l *link) rowOf(dataRow int) int {
	switch parent := l.labels.parent; {
	case l.key == nil:
		return dataRow
	case parent == nil:
		return slices.Index(l.takenBy, dataRow+1)
	case parent.rowOf(dataRow) == noRow:
		return noRow
	default:
		return int(l.byParent[parent.rowOf(dataRow)])
	}
}

// checkLength checks that a sheet whose rows are paired by position has one for each row of the data.
func (l *link) checkLength(data *table.Table, rows int) error {
	remedy := "give one value for each row, with NA for a missing one, or give both files a column of row labels"
	switch width := data.Source.Names.Len(); {
	case l.rows == rows:
		return nil
	case l.key != nil:
		remedy = "both only number their rows; if equal numbers mean the same sample, use --join label"
	case !data.Source.Info.Transposed && l.rows > 2 && (width == l.rows || width == l.rows+1):
		remedy = "it has about as many columns, so if the features are in rows, use --transpose"
	case l.rows == rows+1 && !l.IsMatrix && l.Source.IsHeaderless:
		remedy = "if its first line is a name, make that a word"
	case l.rows == rows-1 && !l.Source.IsHeaderless && len(l.columns) == 1:
		remedy = "its first line was read as a name, so if that is a value, add a name above it"
	}
	return l.Source.Errorf(0, "the response has %s and %s has %s; %s", wording.Count(l.rows, "value"), data.Source.Name, wording.Count(rows, "row"), remedy)
}

// tell says how the sheet was joined by label with data of so many rows.
func (l *link) tell(data *table.Source, rows int) {
	message := fmt.Sprintf("joined with %s by its %s", l.Source.Name, l.key.name())
	most := min(rows, l.rows)
	if parent := l.labels.parent; parent != nil {
		message += fmt.Sprintf(", through %s: it has %s", parent.Source.Name, wording.Count(l.paired, "sample")) +
			onlyIn(parent.Source.Name, parent.paired-l.paired, l.lacking)
		most = min(parent.paired, l.rows)
	} else {
		var unused []string
		for row := 0; row < l.rows && len(unused) < shownLabels; row++ {
			if l.takenBy[row] == 0 {
				unused = append(unused, l.key.label(row))
			}
		}
		message += fmt.Sprintf(": %s in both files", wording.Count(l.paired, "sample")) +
			onlyIn(data.Name, rows-l.paired, l.lacking) + onlyIn(l.Source.Name, l.rows-l.paired, unused)
	}
	if isPoorMatch(l.paired, most) {
		data.Warnf(0, "%s; if more should match, check how the labels are spelled", message)
	} else {
		data.Notef(0, "%s", message)
	}
	if l.loosely != "" {
		data.Notef(0, "some labels match only after the changes that R, a spreadsheet or a pipeline makes to names, such as %s", l.loosely)
	}
}

// isPoorMatch reports whether files share under four fifths of the samples that they could.
func isPoorMatch(shared, most int) bool { return 5*shared < 4*most }

// onlyIn describes the samples that only one file has.
func onlyIn(name string, count int, some []string) string {
	switch {
	case count == 0:
		return ""
	case count > len(some):
		return fmt.Sprintf("; %d only in %s (%s, ...)", count, name, firstFew(some))
	}
	return fmt.Sprintf("; %d only in %s (%s)", count, name, firstFew(some))
}
