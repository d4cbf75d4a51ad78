package delimited

import (
	"bytes"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// maxPreamble is the number of rows among which the header is sought.
const maxPreamble = 200

// resolve finds the header and the start of the data, and fills in the table.
func (t *top) resolve() error {
	header, data, err := t.locate()
	if err != nil {
		return err
	}
	if header != nil && t.opts.HeaderRows > 0 {
		data = t.skipHeaderRows(data)
	} else if header != nil {
		if data, err = t.skipFurtherRows(*header, data); err != nil {
			return err
		}
	}
	rows := t.rows[data:]
	if header != nil && !header.comment {
		first := slices.IndexFunc(t.rows, func(r record) bool { return r.start == header.start })
		t.table.Layout = table.Layout{Known: true, Delimiter: t.table.Delimiter, Skip: header.line, HeaderRows: max(data-first, t.opts.HeaderRows)}
	} else if header == nil && len(rows) > 0 {
		t.table.Layout = table.Layout{Known: true, Delimiter: t.table.Delimiter, Skip: rows[0].line}
	}
	t.table.head = rows
	t.table.Width = max(t.used, 1)
	if header != nil {
		if err := t.setNames(*header, rows); err != nil {
			return err
		}
	} else {
		for _, r := range rows {
			if t.fits(r) {
				t.table.Width = max(t.table.Width, r.used)
			}
		}
	}
	t.table.Trailing = t.width > t.table.Width
	if len(rows) > 0 && (header == nil || header.comment) {
		t.dataStart = rows[0].start
	} else if data > 0 {
		t.dataStart = t.rows[data-1].end
	}
	for first := &t.table.First; *first < t.table.Width-1; *first++ {
		if header != nil && len(t.table.Names[*first]) > 0 ||
			slices.ContainsFunc(rows, func(r record) bool { return len(r.at(*first)) > 0 }) {
			break
		}
	}
	return nil
}

// locate returns the header, if there is one, and the index of the next row.
func (t *top) locate() (header *record, next int, err error) {
	if t.opts.Header == WithoutHeader {
		return nil, 0, nil
	}
	t.passHashedRows()
	if at := t.declaredHeader(); at >= 0 {
		return t.headerAt(at)
	}
	data := t.firstData()
	at := t.bestNames(data)
	// A survey's questions are blank over most of their options, so the row below them may look more like names.
	for i := 1; i <= max(at, data-1) && at <= i; i++ {
		if t.isMarkedRow(i) && t.fits(t.rows[i-1]) && t.matches(i) <= t.matches(i-1) && (at < 0 || at >= i-1) {
			return t.headerAt(i - 1)
		}
	}
	if at < 0 && data > 0 && t.namesBesideIndex(data-1) {
		at = data - 1
	}
	if at >= 0 {
		if count := t.tally(t.rows[at]); count.numbers >= max(count.words, 1) && t.opts.Header == DetectHeader &&
			t.matches(at) == 0 && !t.numbersCouldBeNames(at) {
			return nil, 0, t.doubt(t.rows[at], "has both words and numbers over columns of numbers")
		}
		return t.headerAt(t.firstHeaderRow(at, data))
	}

	start := 0
	for start < data && t.isTitle(t.rows[start]) {
		start++
	}
	if start > 0 {
		if r := t.rows[start-1]; !t.fits(r) && r.used > 1 && 2*r.used >= t.used && (t.table.Delimiter != Spaces || t.matches(start-1) > 0) {
			return nil, 0, t.table.in.Errorf(r.line, "the line has %s and the rows below have %s; give each column one name, or pass the line with --skip %d",
				wording.Count(r.used, "name"), wording.Count(t.used, "field"), r.line)
		}
	}
	if start == len(t.rows) {
		return nil, 0, nil
	}
	if first := t.firstHeaderRow(start, data); first < start {
		return t.headerAt(first)
	}
	t.noteSkipped(start)
	if comment := t.commentedNames(t.rows[start]); comment != nil {
		t.table.in.Notef(comment.line, "taking the column names from this comment")
		return comment, start, nil
	}
	named, err := t.isHeaderOfNumbers(start)
	if named {
		return &t.rows[start], start + 1, nil
	}
	return nil, start, err
}

// headerAt returns the results of locate for a header in row at.
func (t *top) headerAt(at int) (header *record, next int, err error) {
	t.noteSkipped(at)
	return &t.rows[at], at + 1, nil
}

// declaredHeader returns the index of a row that is the header whatever else it holds, or -1.
// Such a row names the samples of the sample sheet, or starts as QIIME's headers do.
func (t *top) declaredHeader() int {
	if at := t.sampleHeader(); at >= 0 {
		t.transposed = true
		return at
	}
	at := slices.IndexFunc(t.rows, func(r record) bool { return slices.Contains(hashedNames, string(r.cells[0])) })
	if at >= 0 && at == slices.IndexFunc(t.rows, t.spans) {
		return at
	}
	return -1
}

// firstData returns the index of the first row that is plainly data. In a table
// of words alone, that is one whose cells all come again further down.
func (t *top) firstData() int {
	anyNumeric := slices.Contains(t.numeric, true)
	rows := t.rows[:min(len(t.rows), maxPreamble)]
	for i, r := range rows {
		if t.isExpectedFeature(r) && slices.ContainsFunc(rows[:i], t.spans) {
			return i
		}
		count := t.tally(r)
		if !t.fits(r) || 2*count.filled <= t.filled {
			continue
		}
		if anyNumeric && count.numbers > 0 && count.words == 0 || !anyNumeric && t.recurring(i) == count.filled {
			return i
		}
	}
	return len(rows)
}

// bestNames returns the index of the row above the data that is most like a
// header, or -1. Names beat a row of units or of headings over several columns by being distinct.
func (t *top) bestNames(data int) int {
	anyNumeric := slices.Contains(t.numeric, true)
	best, bestMatches, bestDistinct, complete := -1, 0, 0, false
	for i, r := range t.rows[:data] {
		count := t.tally(r)
		if !t.fits(r) && !t.oneShort(r) || anyNumeric && count.words == 0 {
			continue
		}
		if data == 1 && 2*count.filled >= t.filled {
			return 0 // Nothing to compare it with, which spares a wide table the sets below.
		}
		matches, distinct := t.matches(i), countDistinct(r)
		if best >= 0 && matches > bestMatches {
			matches = t.trustedMatches(i)
		}
		// A blank line separates a table from the details of its export.
		afterBlank := t.followsBlank(i) && t.recurring(i) == 0 && anyNumeric && count.numbers == 0
		better := !complete && distinct > bestDistinct && (best < 0 || count.numbers <= count.words) || afterBlank && distinct >= bestDistinct
		if matches > bestMatches || matches == bestMatches && better && 2*count.filled >= t.filled {
			best, bestMatches, bestDistinct = i, matches, distinct
			// What follows a complete header is units, or data with a fault in it.
			complete = distinct >= t.filled || distinct == t.filled-1 && (len(r.at(t.first)) == 0 || t.oneShort(r)) ||
				!anyNumeric && count.filled >= t.filled
		}
	}
	return best
}

// namesBesideIndex reports whether row i names columns that are all text, and leaves unnamed the
// index that numbers the rows. No word of such a header is over a column of numbers.
func (t *top) namesBesideIndex(i int) bool {
	r, below := t.rows[i], t.rows[i+1:]
	if len(below) == 0 || !t.numeric[t.first] || slices.Contains(t.numeric[t.first+1:], true) {
		return false
	}
	if t.oneShort(r) {
		return t.table.isWord(r.cells[0]) && t.areRowNames(below)
	}
	return t.fits(r) && r.firstFilled() > t.first && t.tally(r).filled >= t.filled-1 && t.recurring(i) == 0 && t.isIndex(below)
}

// isIndex reports whether the rows start with whole numbers that are distinct, or that count from 0.
func (t *top) isIndex(rows []record) bool {
	seen := map[float64]bool{}
	for _, r := range rows {
		value, ok := t.number(r.at(t.first))
		if !ok || value != math.Trunc(value) {
			return false
		}
		seen[value] = true
	}
	return len(seen) == len(rows) || len(rows) > 2 && string(rows[0].at(t.first)) == "0" && string(rows[1].at(t.first)) == "1" && seen[2]
}

func countDistinct(r record) int {
	distinct := map[string]bool{"": true}
	for _, text := range r.cells {
		distinct[string(text)] = true
	}
	return len(distinct) - 1
}

// isTitle reports whether r, which is above the data, is no row of the table.
func (t *top) isTitle(r record) bool {
	count := t.tally(r)
	if t.fits(r) {
		return count.words > 0 && 2*count.filled <= t.filled
	}
	words := 0
	for _, text := range r.cells {
		if t.table.isWord(text) {
			words++
		}
	}
	return words > 0 && (count.words > 0 || count.numbers == 0)
}

func (t *top) noteSkipped(count int) {
	if count > 0 {
		first := t.rows[0]
		t.table.in.Notef(first.line, "skipped %s above the table, starting with %s",
			wording.Count(count, "line"), first.quote())
	}
}

// commentedNames returns the comment just above first if it names each column,
// as NumPy's savetxt writes a header.
func (t *top) commentedNames(first record) *record {
	at := slices.IndexFunc(t.records, func(r record) bool { return r.start == first.start })
	if at == 0 {
		return nil
	}
	r := &t.records[at-1]
	count := t.tally(*r)
	if !r.comment || r.cells[0] != nil && bytes.HasPrefix(r.cells[0], []byte("```")) || r.used != t.used || count.words <= count.numbers {
		return nil
	}
	return r
}

func (t *top) setNames(header record, rows []record) error {
	t.table.HeaderLine = header.line
	names := header.cells
	if t.oneShort(header) && len(rows) > 0 {
		if !t.areRowNames(rows) {
			return t.table.in.Errorf(header.line, "the header has %s and the rows have %s, of which the first is no row name; give each column a name",
				wording.Count(header.used, "name"), wording.Count(t.used, "field"))
		}
		t.table.in.Notef(header.line, "the header is one name short, so the first column is taken for row names, as R writes them")
		names = append([][]byte{nil}, names...)
	}
	t.table.Width = max(t.table.Width, header.used)
	for _, r := range rows {
		if r.used <= len(names) || t.opts.Sheet {
			t.table.Width = max(t.table.Width, r.used)
		}
	}
	t.table.Names = make([][]byte, t.table.Width)
	copy(t.table.Names, names)
	return nil
}

// areRowNames reports whether the rows start with words or whole numbers. Those of
// samples must be distinct, whereas several rows may measure one gene.
func (t *top) areRowNames(rows []record) bool {
	seen := map[string]bool{}
	for _, r := range rows {
		text := r.cells[0]
		if seen[string(text)] && !t.transposed || cell.IsNumber(text) && bytes.ContainsAny(text, ".,") && !bytes.HasSuffix(text, []byte(".1")) {
			return false
		}
		seen[string(text)] = true
	}
	return true
}

func (t *top) doubt(r record, why string) error {
	return fault.Mendable(usage.Errorf("%s: cannot tell whether this line is a header: it %s (%s); say which with --header yes or --header no",
		t.table.in.At(r.line), why, r.quote()), fault.Set("--header", "yes"))
}
