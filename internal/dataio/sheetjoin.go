package dataio

import (
	"cmp"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
)

// join prepares to pair the rows of the data with those of each sheet. candidates are the data's columns that may be
// labels, and id is the position of the one that --id names, or -1.
func (sheets sampleSheets) join(data *file, candidates []*labelColumn, id int, opts Options) {
	for _, s := range sheets {
		s.pairing = newPairing(data, s, candidates, id, opts)
	}
}

// pair sets each sheet's places for the next rows of the data. Its arguments are those of pairing.pair.
func (sheets sampleSheets) pair(rows int, line func(row int) int, complete bool) (err error) {
	for _, s := range sheets {
		if s.places, err = s.pairing.pair(rows, line, complete); err != nil {
			return err
		}
	}
	if len(sheets) < 2 {
		return nil
	}
	first := sheets[0].pairing
	if slices.ContainsFunc(sheets, func(s *sampleSheet) bool { return s.pairing.matchedLate }) {
		first.inAll = 0 // That sheet lacks all the earlier rows.
	}
	for i := range rows {
		if !sheets.lack(i) {
			first.inAll++
		}
	}
	for _, s := range sheets {
		for _, c := range s.columns {
			if err := c.checkCopy(s.keepsCase); err != nil {
				return cmp.Or(sheets.checkOrder(), err) // Rows in different orders would be the cause.
			}
		}
	}
	return nil
}

// lack reports whether any sheet lacks one of the rows that were last paired.
func (sheets sampleSheets) lack(row int) bool {
	return slices.ContainsFunc(sheets, func(s *sampleSheet) bool { return s.places != nil && s.places[row] == noRow })
}

// finish follows the last row. It refuses files that do not go together, and otherwise says how they were joined.
func (sheets sampleSheets) finish() error {
	if err := sheets.checkOrder(); err != nil {
		return err
	}
	for _, s := range sheets {
		if err := s.pairing.finish(); err != nil {
			return err
		}
	}
	if len(sheets) < 2 {
		return nil
	}
	p := sheets[0].pairing
	fewest := p.rows // the fewest rows of the data that any one sheet has
	for _, s := range sheets {
		if s.pairing.way == byLabel {
			fewest = min(fewest, s.pairing.paired)
		}
	}
	switch {
	case p.inAll == 0:
		return p.data.in.Errorf(0, "no sample is in all the sample sheets; each --response adds columns, so put sheets of different samples in one file")
	case isPoorMatch(p.inAll, fewest):
		p.data.in.Warnf(0, "every sample sheet has at least %d of its %d samples, but they share only %d, and the others are not used; check that the sheets describe the same samples",
			fewest, p.rows, p.inAll)
	case p.inAll < p.rows:
		p.data.in.Notef(0, "the sample sheets share %d of its %d samples, and the others are not used", p.inAll, p.rows)
	}
	return nil
}

// checkOrder refuses to pair several sheets with the data by position, unless their labels show them to be parts of one table.
func (sheets sampleSheets) checkOrder() error {
	inOrder := find(sheets, func(s *sampleSheet) bool { return s.pairing.way == byPosition })
	if inOrder == nil {
		return nil
	}
	data := inOrder.pairing.data.in.Name
	for _, s := range sheets {
		switch {
		case s == inOrder:
		case s.pairing.way != byPosition:
			return inOrder.in.Errorf(0, "no column has the row labels of %s, and each of several sample sheets is joined by its own; %s",
				data, cmp.Or(inOrder.pairing.remedy, "add a column of them, or name it with --response-id"))
		case !s.hasRowsOf(inOrder):
			return s.in.Errorf(0, "the rows of %s are not paired by label, so this sheet and %s must have the same labels in the same order, and they do not; %s",
				data, inOrder.in.Name, cmp.Or(s.pairing.remedy, "give every file a column of row labels, or merge the sheets in the order of the data"))
		}
	}
	return nil
}

// hasRowsOf reports whether two sheets have the same distinct labels in the same order. Row numbers with no name do not count.
func (s *sampleSheet) hasRowsOf(other *sampleSheet) bool {
	var shared bool
	for _, a := range s.keys {
		for _, b := range other.keys {
			a.prepare()
			b.prepare()
			switch m := (match{labels: a.labelColumn, key: b}); {
			case a.repeated != noRow || a.unnamed && a.counter.counts(1):
			case slices.Equal(a.written, b.written):
				shared = true
			case m.sameName() && a.evidence > sharedOnly:
				return false
			}
		}
	}
	return shared
}

// findCopies sets the original of each used column whose name, in any case, is that of a used column in an earlier sheet.
func (sheets sampleSheets) findCopies() {
	earlier := map[string][]*column{}
	for _, s := range sheets {
		used := s.usedColumns()
		for _, c := range used {
			namesakes := earlier[cell.Key(c.name())]
			if c.original = find(namesakes, func(other *column) bool { return other.name() == c.name() }); c.original == nil && namesakes != nil {
				c.original = namesakes[0]
			}
		}
		for _, c := range used {
			if key := cell.Key(c.name()); c.original == nil {
				earlier[key] = append(earlier[key], c)
			}
		}
	}
}

// checkCopy refuses a column that differs from its original, in a row that was last paired and that both sheets have.
func (c *column) checkCopy(keepsCase bool) error {
	first := c.original
	if first == nil || first.role == RoleDropped || first.origin.places == nil {
		return nil
	}
	for _, either := range []*column{first, c} {
		if either.isText() && either.numbers > 0 { // A mix of words and numbers cannot be compared, and is a fault of its own.
			return either.fault
		}
	}
	for i, place := range c.origin.places {
		firstPlace := first.origin.places[i]
		if place == noRow || firstPlace == noRow {
			continue
		}
		here, there := c.sheetText(place), first.sheetText(firstPlace)
		if here != there && (keepsCase || !strings.EqualFold(here, there)) {
			return c.errorf(c.origin.lines.of(int(place)), "the value is %s, and the same sample has %s in the column of that name at %s; rename or remove one of the two columns",
				cell.Quote(here), cell.Quote(there), first.origin.in.At(first.origin.lines.of(int(firstPlace))))
		}
	}
	return nil
}

// sheetText returns the value of a sample sheet's column in a row of the sheet, as the name of a level.
func (c *column) sheetText(row int32) string {
	values := c.values
	if c.unpaired != nil {
		values = c.unpaired
	}
	switch value := values[row]; {
	case !isPresent(value):
		return MissingLevel
	case c.isText():
		return c.spelling(spellingCode(value))
	default:
		return cell.FormatNumber(value)
	}
}
