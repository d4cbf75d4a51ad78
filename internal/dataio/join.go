package dataio

import (
	"fmt"
	"slices"

	"owlreg/internal/dataio/cell"
)

// pairing finds the row of one sample sheet for each row of the data, a batch at a time.
type pairing struct {
	data  *file
	sheet *sampleSheet
	// candidates are the data's columns that may be labels. They hold the current batch.
	candidates []*labelColumn
	join       Join
	// sharedSheet is Options.SharedSheet. insists says that a flag vouches for the labels.
	sharedSheet, insists bool
	// detects says that no option has decided the way.
	detects bool

	way way
	// provisional says that rows are paired by position only because no label has matched yet. remedy, if
	// not empty, is the advice for files so paired whose lengths differ.
	provisional bool
	remedy      string
	// passed describes the rows that came while the way was undecided or provisional. matchedLate says that labels
	// first matched in the last batch, so that the sheet lacks all those rows.
	passed      passedRows
	matchedLate bool
	// canRestart says that the caller can then forget the rows that it paired in order.
	canRestart bool
	// unmatched is the error should the pairing stay undecided.
	unmatched error
	// match has the two columns, if rows are paired by label.
	match

	// rows counts the rows of the data so far, and paired those that the sheet has. In the pairing of the first
	// of several sheets, inAll counts those that every sheet has.
	rows, paired, inAll int
	// takenBy has, for each row of the sheet, the line of the data's row that has its label, or 0.
	takenBy []int
	// absent has the first few labels that the sheet lacks, and loosely the first that matched only loosely.
	absent  []string
	loosely string
}

// way is how rows are paired.
type way uint8

const (
	undecided way = iota
	byPosition
	byLabel
)

// newPairing takes the position of the column that --id names, or -1.
func newPairing(data *file, sheet *sampleSheet, candidates []*labelColumn, id int, opts Options) *pairing {
	p := &pairing{data: data, sheet: sheet, candidates: candidates, join: opts.Join, sharedSheet: opts.SharedSheet}
	p.insists = opts.Join == JoinByLabel || sheet.id >= 0
	if id >= 0 {
		p.candidates = []*labelColumn{labelsAt(candidates, id)}
	}
	hasIDs := data.fileSet != nil && sheet.format.kind == tableFile && sheet.header.width() > 1 && opts.Join != JoinByPosition
	if opts.SharedSheet || sheet.id >= 0 || hasIDs {
		p.join = JoinByLabel
	} else if opts.Join == JoinByPosition || opts.FirstRules {
		p.way = byPosition
	}
	p.detects = p.way == undecided
	return p
}

// sharesWith returns the test for the further columns of a table that are worth comparing with the sheets':
// the first, and a few that have the name of one of their keys, or hold text near the start. It is nil if they have no keys.
func (sheets sampleSheets) sharesWith(f *file) func(position int) bool {
	names, room := map[string]bool{}, 8*len(sheets)
	for _, s := range sheets {
		for _, k := range s.keys {
			names[cell.Key(k.name)] = names[cell.Key(k.name)] || s.header.layout == Named
		}
	}
	if len(names) == 0 {
		return nil
	}
	isEarlyText := func(j int) bool { return j < f.header.first+3 && f.turned == nil && f.holdsText(j) }
	return func(j int) bool {
		if f.header.layout != Named || room == 0 || j != f.header.first && !names[cell.Key(f.header.name(j))] && !f.isAnnotation(j) && !isEarlyText(j) {
			return false
		}
		room--
		return true
	}
}

// pair returns the sheet's row, or noRow, for each of the next rows of the data. line gives their
// lines, and complete says that they are all the rows.
func (p *pairing) pair(rows int, line func(row int) int, complete bool) ([]int32, error) {
	p.matchedLate = false
	if rows > 0 && (p.way == undecided || p.provisional) {
		if err := p.decide(complete); err != nil {
			return nil, err
		}
	}
	places, first := slices.Repeat([]int32{noRow}, rows), p.rows
	p.rows += rows
	switch p.way {
	case undecided:
	case byPosition:
		for i := range min(rows, p.sheet.rows-first) {
			places[i] = int32(first + i)
		}
	case byLabel:
		for i, label := range p.labels.all {
			place, err := p.place(labelText(label), first+i, line(i))
			if err != nil {
				return nil, err
			}
			places[i] = int32(place)
		}
	}
	return places, nil
}

// place returns the sheet's row for the label of a row of the data, which is at a line.
func (p *pairing) place(label string, row, line int) (int, error) {
	k := p.key
	place := k.find(label)
	if p.takenBy == nil {
		p.takenBy = make([]int, k.rows)
	}
	if k.repeated != noRow {
		// Labels that repeat leave no doubt as long as both files have them in the same order.
		if place = row; row >= k.rows || k.written[row] != label {
			return 0, p.repeatedInSheet()
		}
	}
	switch {
	case place == noRow && label == k.name && !k.unnamed && p.sheet.info.HeaderLine > 0:
		return 0, p.sheet.in.Errorf(p.sheet.info.HeaderLine, "this line was read as the column names, but %s is a sample of %s; add a header line above it",
			cell.Quote(label), p.data.in.Name)
	case place == noRow:
		if len(p.absent) < shownLabels {
			p.absent = append(p.absent, label)
		}
		return noRow, nil
	case p.takenBy[place] != 0:
		return 0, p.data.in.Errorf(line, "the label %s occurs twice in column %s (also at %s), so its sample has two rows; rename or remove one",
			cell.Quote(k.written[place]), cell.Quote(p.labels.name), p.data.in.At(p.takenBy[place]))
	case p.loosely == "" && k.written[place] != label:
		p.loosely = cell.Quote(label) + " and " + cell.Quote(k.written[place])
	}
	p.takenBy[place], p.paired = line, p.paired+1
	return place, nil
}

func (p *pairing) repeatedInSheet() error {
	k := p.key
	label := k.written[k.repeated]
	return p.sheet.in.Errorf(k.lines.of(k.repeated), "the label %s occurs twice in column %s (also at %s); rename or remove one, or name another column with --response-id",
		cell.Quote(label), cell.Quote(k.name), p.sheet.in.At(k.lines.of(k.find(label))))
}

// shownLabels is how many of the labels in one file only are named.
const shownLabels = 3

// finish follows the last row. It refuses files that do not go together, and otherwise says how they were joined.
func (p *pairing) finish() error {
	switch {
	case p.way == undecided:
		return p.unmatched
	case p.way == byPosition:
		if h := p.data.header; h != nil && p.remedy == "" && p.data.turned == nil && p.sheet.rows > 2 && (h.width() == p.sheet.rows || h.width() == p.sheet.rows+1) {
			p.remedy = "it has about as many columns, so if the features are in rows, use --transpose"
		}
		if err := p.sheet.checkCounts(p.data.in.Name, p.rows, p.remedy); err != nil {
			return err
		}
		p.tellOfOrder()
		return nil
	case p.key.repeated != noRow && p.rows != p.key.rows:
		return p.repeatedInSheet()
	}
	var unused []string
	for row, line := range p.takenBy {
		if line == 0 && len(unused) < shownLabels {
			unused = append(unused, p.key.written[row])
		}
	}
	key := "column " + cell.Quote(p.key.name)
	if p.key.unnamed {
		key = "row labels"
	}
	message := fmt.Sprintf("joined with %s by its %s: %s in both files", p.sheet.in.Name, key, cell.Count(p.paired, "sample")) +
		onlyIn(p.data.in.Name, p.rows-p.paired, p.absent) + onlyIn(p.sheet.in.Name, p.key.rows-p.paired, unused)
	if isPoorMatch(p.paired, min(p.rows, p.key.rows)) {
		p.data.in.Warnf(0, "%s; if more should match, check how the labels are spelled", message)
	} else {
		p.data.in.Notef(0, "%s", message)
	}
	if p.loosely != "" {
		p.data.in.Notef(0, "some labels match only after the changes that R, a spreadsheet or a pipeline makes to names, such as %s", p.loosely)
	}
	return nil
}

// isPoorMatch reports whether files share under four fifths of the samples that they could.
func isPoorMatch(shared, most int) bool { return 5*shared < 4*most }

// onlyIn describes the samples that only one file has.
func onlyIn(name string, count int, some []string) string {
	switch {
	case count == 0:
		return ""
	case len(some) == 0:
		return fmt.Sprintf("; %d only in %s", count, name)
	case count > len(some):
		return fmt.Sprintf("; %d only in %s (%s, ...)", count, name, cell.ListQuoted(some))
	}
	return fmt.Sprintf("; %d only in %s (%s)", count, name, cell.ListQuoted(some))
}
