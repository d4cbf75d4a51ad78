package delimited

import "owlreg/internal/dataio/cell"

// firstHeaderRow returns the index of the first row of a header of Options.HeaderRows rows,
// given the row that is most like names. That may be a later row of the header, so the
// header is moved up for as long as it would take in data and there is no title in the way.
func (t *top) firstHeaderRow(names, data int) int {
	first := names
	for first > 0 && names-first < t.opts.HeaderRows-1 {
		last, above := first+t.opts.HeaderRows-1, t.rows[first-1]
		endsInData := last >= data || t.recurring(last) > 0
		if !endsInData || !t.fits(above) || t.isCaption(above) || t.followsBlank(first) {
			break
		}
		first--
	}
	return first
}

// isCaption reports whether r has only a title, or a key and its value, in the table's first columns.
func (t *top) isCaption(r record) bool {
	start := r.firstFilled()
	return start <= t.first && r.used-start <= min(2, t.filled-1)
}

// skipHeaderRows passes the rows of the header after its first, and returns the index of the next row.
func (t *top) skipHeaderRows(next int) int {
	count := t.opts.HeaderRows - 1
	if count > 0 && next < len(t.rows) {
		t.table.in.Notef(t.rows[next].line, "skipped %s of the header below the names, starting with %s", cell.Count(count, "row"), t.rows[next].quote())
	}
	t.unseenHeaderRows = max(next+count-len(t.rows), 0)
	return min(next+count, len(t.rows))
}

// discardRows consumes count rows, or all if there are fewer.
func (t *Table) discardRows(count int) error {
	for count > 0 {
		sample, err := t.sample()
		if err != nil {
			return err
		}
		rows := withoutComments(sample.records(t.Delimiter, count))
		if len(rows) == 0 {
			break
		}
		t.in.Discard(rows[len(rows)-1].end)
		count -= len(rows)
	}
	return nil
}
