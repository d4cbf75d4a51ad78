package dataio

import (
	"cmp"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
)

// match compares a column of the data's labels with a column of the sample sheet.
type match struct {
	labels *labelColumn
	key    *sheetKey
	// tried are the first of the data's labels, of which the key has so many found.
	tried []string
	found int
}

// mostTried is how many of the data's labels decide where the sheet has them, if it has any of those.
const mostTried = 20_000

// leastByChance is the fewest distinct numbers that the first columns of two files do not all share by chance.
const leastByChance = 10

func (m match) sameName() bool {
	return !m.key.unnamed && cell.Key(m.labels.name) == cell.Key(m.key.name)
}

// counts reports whether either column is the row numbers, which many files have by no design.
func (m match) counts() bool { return m.labels.counter.counts(1) || m.key.counter.counts(1) }

// holds reports whether the labels that were found show that both columns identify the same rows. Small
// numbers and the levels of a category are also found by chance. complete says that the data has no more rows.
func (m match) holds(complete bool) bool {
	l, k := m.labels, m.key
	whole := m.found == min(len(m.tried), k.rows)
	distinct := k.isMostlyDistinct() && 2*len(slices.Compact(slices.Sorted(slices.Values(m.tried)))) > len(m.tried)-l.empty
	switch {
	case m.found == 0:
		return false
	case l.evidence == certain && k.evidence == certain, m.sameName() && l.evidence >= labelName && !m.counts():
		return true
	case !distinct:
		return false
	case k.unnamed && k.counter.counts(1): // Such numbers may have been written afresh.
		return m.found == len(m.tried) || whole && l.counter.counts(1)
	case l.unnamed && l.counter.counts(1) && k.evidence > sharedOnly:
		return m.found == k.rows || !complete
	case l.position == 0 && k.position == 0 && whole && m.found >= leastByChance && !m.counts():
		return true
	case !l.suitsEvidence():
		return false
	case l.evidence == sharedOnly:
		return 2*m.found >= min(len(m.tried), k.rows) && (!l.isNumeric() && !k.isNumeric() || m.sameName() || whole && l.counter.counts(2) && k.evidence > sharedOnly)
	case l.isNumeric() && k.evidence == sharedOnly && !m.sameName():
		return whole && (!l.counter.counts(1) || k.position == 0)
	}
	return true
}

// compare ranks matches: real labels above row numbers, then by the number found, then by what the names say.
func (m match) compare(other match) int {
	flag := func(is bool) int {
		if is {
			return 1
		}
		return 0
	}
	return cmp.Or(flag(other.counts())-flag(m.counts()), m.found-other.found, flag(m.sameName())-flag(other.sameName()),
		cmp.Compare(m.key.evidence, other.key.evidence), cmp.Compare(m.labels.evidence, other.labels.evidence))
}

// agrees reports whether two matches give each tried row the same row of the sheet.
func (m match) agrees(other match) bool {
	both := min(len(m.tried), len(other.tried))
	return slices.EqualFunc(m.tried[:both], other.tried[:both], func(a, b string) bool { return m.key.find(a) == other.key.find(b) })
}

// couldBeLabels reports whether a column holds words, or has some other sign of being labels.
func (l *labelColumn) couldBeLabels() bool { return l.evidence > sharedOnly || !l.isNumeric() }

// bestMatch returns the match that holds best, or one with no key if none holds.
func (p *pairing) bestMatch(complete bool) (match, error) {
	var holding []match
	for _, l := range p.candidates {
		if !l.couldJoin() {
			continue
		}
		tried := l.texts(mostTried)
		for _, k := range p.sheet.keys {
			m := match{labels: l, key: k, tried: tried, found: k.count(tried)}
			if m.found == 0 && l.rows > mostTried && l.couldBeLabels() && k.couldBeLabels() && k.isMostlyDistinct() {
				m.tried = l.texts(l.rows) // The sheet may have only later rows.
				m.found = k.count(m.tried)
			}
			if m.holds(complete) || p.insists && m.found > 0 && min(l.evidence, k.evidence) > sharedOnly {
				holding = append(holding, m)
			}
		}
	}
	if holding == nil {
		return match{}, nil
	}
	best := slices.MaxFunc(holding, match.compare)
	for _, m := range holding {
		if m.compare(best) == 0 && !m.agrees(best) {
			return match{}, usage.Errorf("the rows of %s could be found in %s by its column %s or by %s; say which with --response-id, and name the data's labels with --id",
				p.data.in.Name, p.sheet.in.Name, cell.Quote(best.key.name), cell.Quote(m.key.name))
		}
	}
	return best, nil
}

// ownLabels returns the columns that each file has as labels in its own right, or nil. Row numbers count
// only if numbers is set, or if they have a name and neither file has better labels.
func (p *pairing) ownLabels(numbers bool) (labels, key *labelColumn) {
	pick := func(candidates []*labelColumn) (best *labelColumn) {
		for _, l := range candidates {
			if row, _ := l.repeat(); l.evidence == sharedOnly || !l.suitsEvidence() || row >= 0 && l.evidence != certain {
				continue
			}
			if !l.counter.counts(1) {
				return l
			}
			if best == nil && (numbers || !l.unnamed) {
				best = l
			}
		}
		return best
	}
	var keys []*labelColumn
	for _, k := range p.sheet.keys {
		keys = append(keys, k.labelColumn)
	}
	return pick(p.candidates), pick(keys)
}

// choose decides from the rows so far how to pair them. It leaves the pairing undecided if both files have
// labels and none match yet.
func (p *pairing) choose(complete bool) error {
	best, err := p.bestMatch(complete)
	if err != nil {
		return err
	}
	labels, key := p.ownLabels(false)
	labelled := labels != nil && key != nil
	switch {
	case best.key == nil:
	case labelled && best.counts() && !labels.counter.counts(1) && !key.counter.counts(1):
		// The row numbers agree, and the real labels do not.
	case p.sharedSheet && best.labels.counter.counts(1) && best.labels.evidence != certain:
		return usage.Errorf("%s numbers its rows from the start, so they may not be the rows that %s has under those numbers; if they are, say so with --id %s",
			p.data.in.Name, p.sheet.in.Name, argument(best.labels.name))
	case p.join != JoinByLabel && best.labels.counter.counts(2) && best.key.counter.counts(2) &&
		(best.labels.counter.first != best.key.counter.first || best.labels.unnamed && best.key.unnamed):
		p.way = byPosition
		p.remedy = "both only number their rows; if equal numbers mean the same sample, use --join label"
		return nil
	default:
		p.way, p.match = byLabel, best
		return nil
	}
	switch {
	case labelled || p.join == JoinByLabel:
		if p.unmatched == nil {
			p.unmatched = p.noneMatch()
		}
	default:
		p.way, p.provisional = byPosition, !complete
	}
	return nil
}

// tellOfOrder says that rows were paired in order, if the sample sheet has more than the response. It is a
// warning if that may be labels.
func (p *pairing) tellOfOrder() {
	sheet := p.sheet
	if !p.detects || sheet.header.width() == 1 {
		return
	}
	labels, key := p.ownLabels(true)
	unused := find(sheet.keys, func(k *sheetKey) bool {
		return k.isMostlyDistinct() && k.repeated == noRow && !k.counter.counts(1) && k.rows >= leastLabels && k.suitsEvidence() &&
			!slices.ContainsFunc(sheet.usedColumns(), func(c *column) bool { return c.position == k.position })
	})
	switch {
	case labels != nil && key != nil && (!labels.counter.counts(1) || !key.counter.counts(1)):
		sheet.in.Warnf(0, "the row labels are not those of %s; rows are paired in order, not by label", p.data.in.Name)
	case unused != nil && p.data.format.kind == tableFile:
		sheet.in.Warnf(0, "rows are paired in order with those of %s; if column %s identifies them, name its counterpart there with --id", p.data.in.Name, cell.Quote(unused.name))
	default:
		sheet.in.Notef(0, "rows are paired in order with those of %s", p.data.in.Name)
	}
}

// noneMatch is the error for files that cannot be joined by label.
func (p *pairing) noneMatch() error {
	data, sheet := p.data.in.Name, p.sheet.in.Name
	remedy := "name the columns with --id and --response-id; if the features are in rows, use --transpose"
	if p.data.fileSet != nil {
		remedy = "give the sheet the columns FID and IID, or name its labels with --response-id; if the rows are in the same order, use --join position"
	} else if !p.sharedSheet && p.join != JoinByLabel {
		remedy += "; if the rows are in the same order, use --join position"
	}
	labels, key := p.ownLabels(true)
	if h := p.data.header; labels != nil && p.data.turned == nil && isFeatureName(labels.name) {
		remedy = "its columns, such as " + cell.Quote(h.name(h.width()-1)) + ", do not match either; " + remedy
	}
	switch {
	case labels == nil:
		return p.data.in.Errorf(0, "there are no row labels to look for in %s; %s", sheet, remedy)
	case key == nil:
		return p.sheet.in.Errorf(0, "no column has the row labels of %s, such as %s; %s", data, cell.ListQuoted(labels.texts(3)), remedy)
	}
	return p.sheet.in.Errorf(0, "none of the row labels match those of %s: its column %s has %s, and column %s here has %s; %s",
		data, cell.Quote(labels.name), cell.ListQuoted(labels.texts(3)), cell.Quote(key.name), cell.ListQuoted(key.texts(3)), remedy)
}
