package dataio

import "owlreg/internal/dataio/cell"

// passedRows describes the streamed rows that came before any labels matched.
type passedRows struct {
	// first has the first few labels in each of the data's candidates.
	first map[*labelColumn][]string
	// met marks the pairs of columns that have had a label in common.
	met map[columnPair]bool
}

// columnPair is a column of the data's labels, and one of the sheet's.
type columnPair struct {
	labels *labelColumn
	key    *sheetKey
}

// recordPassed takes account of the current batch, in which no labels match.
func (p *pairing) recordPassed() {
	if p.passed.met == nil {
		p.passed = passedRows{first: map[*labelColumn][]string{}, met: map[columnPair]bool{}}
	}
	for _, l := range p.candidates {
		p.passed.first[l] = append(p.passed.first[l], l.texts(shownLabels-len(p.passed.first[l]))...)
		labels := l.texts(l.rows)
		for _, k := range p.sheet.keys {
			if pair := (columnPair{l, k}); !p.passed.met[pair] && k.count(labels) > 0 {
				p.passed.met[pair] = true
			}
		}
	}
}

// decide tries to settle the way with the current batch. If labels first match in this batch, the earlier rows stay
// unpaired. That is an error if the sheet has any of them, or if they were paired in order and the caller cannot undo it.
func (p *pairing) decide(complete bool) error {
	wasInOrder := p.provisional
	if !wasInOrder {
		if err := p.choose(complete); err != nil {
			return err
		}
	} else if m, err := p.bestMatch(false); err != nil {
		return err
	} else if m.key != nil && !m.labels.isNumeric() {
		p.way, p.match, p.provisional = byLabel, m, false
	}
	switch {
	case !complete && (p.way == undecided || p.provisional):
		p.recordPassed()
	case p.way != byLabel || p.rows == 0:
	case wasInOrder && !p.canRestart || p.passed.met[columnPair{p.labels, p.key}]:
		return p.sheet.in.Errorf(0, "column %s is seen to have the labels of %s only in later rows, and the earlier ones were read as a stream and cannot be paired again; to join the files by it, use --id %s --response-id %s",
			cell.Quote(p.key.name), p.data.in.Name, argument(p.labels.name), argument(p.key.name))
	default:
		p.matchedLate, p.absent = true, p.passed.first[p.labels]
	}
	return nil
}
