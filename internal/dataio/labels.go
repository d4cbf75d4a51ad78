package dataio

import (
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
)

// evidence is the reason to think that a column holds row labels, from the weakest to the strongest.
type evidence uint8

const (
	// sharedOnly is no reason but that the other file of a study may have the same values.
	sharedOnly evidence = iota
	// firstText is a first column of text, and labelName a column whose name says so. Either must have
	// distinct values and, if those are numbers, whole ones.
	firstText
	labelName
	// indexName is a first column with one of the indexNames. Its values must be distinct.
	indexName
	// certain is a column that a flag or the file's format calls labels.
	certain
)

// leastLabels is the fewest rows of a first column of text that are taken for labels. In fewer, the levels of
// a category are often distinct.
const leastLabels = 5

// labelCandidates lists the columns of a table that may identify its rows, given the position of the one
// that a flag names, or -1. alsoShared, if not nil, picks more to compare with another file's.
func (f *file) labelCandidates(named int, firstRules bool, alsoShared func(position int) bool) (found []*labelColumn) {
	h := f.header
	if f.format.kind != tableFile {
		return nil
	}
	for j := range h.width() {
		l := labelColumn{position: j}
		switch {
		case j == named || slices.Contains(h.index, j):
			l.evidence = certain
		case f.hasPedigree:
			continue
		case j == h.label:
			l.evidence = indexName
		case firstRules || f.unreadable[j] != nil:
			continue
		case h.layout == Named && f.turned == nil && isLabelName(h.names[j]):
			l.evidence = labelName
		case j == h.first && f.holdsText(j) && !f.holdsDates(j):
			l.evidence = firstText
		case alsoShared == nil || !alsoShared(j):
			continue
		}
		l.name, l.unnamed = h.name(j), h.unnamed[j] || j == h.label && cell.Key(h.name(j)) != "id"
		found = append(found, &l)
	}
	return found
}

// holdsText reports whether most of a column's first cells are words, and no numbers in disguise such as 5%.
func (f *file) holdsText(position int) bool {
	balance := 0
	for _, text := range f.preview(position) {
		switch {
		case f.missing.Word(text):
		case cell.IsAmount(string(text)):
			balance--
		default:
			balance++
		}
	}
	return balance > 0
}

// holdsDates reports whether most of a column's first cells are dates. Those may be meant as a feature.
func (f *file) holdsDates(position int) bool {
	cells := f.preview(position)
	cells = cells[:min(len(cells), 9)]
	dates := 0
	for _, text := range cells {
		if cell.IsDate(string(text)) {
			dates++
		}
	}
	return 2*dates > len(cells)
}

// seemsLabels reports whether a candidate's first cells leave it likely to be row labels.
func (f *file) seemsLabels(l *labelColumn) bool {
	if l.evidence == sharedOnly || l.evidence >= indexName {
		return l.evidence != sharedOnly
	}
	first := labelColumn{evidence: l.evidence, name: l.name}
	for _, text := range f.preview(l.position) {
		first.add(text)
	}
	row, _ := first.repeat()
	return row < 0 && first.suitsEvidence() && (first.words == 0 || f.holdsText(l.position))
}

// suitsEvidence reports whether the kind of values so far could be labels. Measurements can be distinct too,
// so numbers with fractions need a name that leaves no doubt.
func (l *labelColumn) suitsEvidence() bool {
	return l.evidence >= indexName || !l.isNumeric() || l.empty == 0 && (!l.fractions || namesUnitsID(l.name))
}

// couldJoin reports whether a column is worth comparing with another file's. The first is, whatever numbers it holds.
func (l *labelColumn) couldJoin() bool { return l.suitsEvidence() || l.position == 0 && l.empty == 0 }

// labelsAt returns the candidate at a position, or nil.
func labelsAt(candidates []*labelColumn, position int) *labelColumn {
	return find(candidates, func(l *labelColumn) bool { return l.position == position })
}

// inDoubt reports whether a column is taken for labels, but would be a feature if its values failed them.
func (fr *frame) inDoubt(l *labelColumn) bool {
	return l.evidence != certain && fr.role(l.position) == RoleLabel && fr.feature[l.position]
}

// doubtfulLabels returns a column that is labels only if none is repeated, and whose order does not show that.
func (fr *frame) doubtfulLabels() *labelColumn {
	return find(fr.labels, func(l *labelColumn) bool { return l.evidence == indexName && l.unordered && fr.inDoubt(l) })
}

// obstacle is why labels that are in doubt cannot be streamed.
func (l *labelColumn) obstacle() string {
	return fmt.Sprintf("column %s is row labels only if none is repeated, and they are not in order, so all must be kept; leave it out with --drop %s",
		cell.Quote(l.name), argument(l.name))
}

// setCell reads a cell that comes as text because its column might have been labels.
func (fr *frame) setCell(c *column, row int, text []byte) error {
	value, ok := fr.style.Parse(text)
	if !ok || c.categorical {
		return fr.setText(c, row, text)
	}
	if !fr.missing.Number(value) {
		c.values[row] = value
		if c.numbers == 0 {
			c.firstNumber = numberAt{line: fr.lines.of(row), value: value}
		}
		c.numbers++
	}
	return nil
}

// demoteLabels makes a feature of each column whose values have failed as labels, and reports whether
// there was one. The frame must have all the rows so far.
func (fr *frame) demoteLabels() (demoted bool, err error) {
	for _, l := range fr.labels {
		if !fr.inDoubt(l) {
			continue
		}
		repeat, repeated := l.repeat()
		if repeat < 0 && l.suitsEvidence() && (l.evidence > firstText || l.seen >= leastLabels) {
			continue
		}
		c := fr.columnAt(l.position)
		delete(fr.labelled, l.position)
		c.role, c.values, demoted = RoleFeature, slices.Repeat([]float64{math.NaN()}, fr.rows), true
		for row, text := range l.all {
			if err := fr.setCell(c, row, text); err != nil {
				return false, err
			}
		}
		if repeat >= 0 && l.empty < fr.rows && l.evidence > firstText {
			fr.in.Warnf(fr.lines.of(repeat), "column %s is a feature, not row labels, since %s is repeated; to leave it out, use --drop %s",
				cell.Quote(l.name), cell.Quote(repeated), argument(l.name))
		}
	}
	return demoted, nil
}

// noteLabels says which columns were taken for row labels, unless that is plain from the file or the flags.
func (fr *frame) noteLabels() {
	for _, l := range fr.labels {
		if fr.role(l.position) == RoleLabel && !fr.header.unnamed[l.position] && fr.turned == nil && !fr.hasPedigree && l.position != fr.id {
			fr.in.Notef(0, "column %s holds row labels, and is not a feature", cell.Quote(l.name))
		}
	}
}

// rowLabels returns the column that best identifies the rows in results, or nil.
func (fr *frame) rowLabels() (best *labelColumn) {
	rank := func(l *labelColumn) int {
		switch {
		case l.position == fr.id:
			return 3
		case fr.role(l.position) != RoleLabel:
			return 0
		case l.counter.counts(1) && !fr.hasPedigree:
			return 1
		}
		return 2
	}
	for _, l := range fr.labels {
		if rank(l) > 0 && (best == nil || rank(l) > rank(best)) {
			best = l
		}
	}
	return best
}

// keepLabels records the number and the label of the rows that keep marks. It must precede keepRows.
func (fr *frame) keepLabels(r *Rows, keep []bool) {
	var texts []string
	if l := fr.rowLabels(); l != nil {
		texts, r.LabelName = l.texts(l.rows), fr.header.labelName(l.position)
	}
	for i, kept := range keep {
		if kept {
			r.Numbers = append(r.Numbers, i+1)
		}
		if kept && texts != nil {
			r.Labels = append(r.Labels, texts[i])
		}
	}
}
