package study

import (
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// link says how one sample sheet is joined.
type link struct {
	*sheet
	// match has no key if the rows are paired by position.
	match
	// fault is why the sheet cannot be joined. It counts only if the sheet is needed.
	fault error
	pairs
}

// pair decides how each sheet is joined: by labels that the data has, or else that a joined sheet has, or else by
// the data's labels without an affix. It returns the links in an order in which each follows its parent.
func pair(data *table.Table, candidates []labelColumn, sheets Sheets, opts Options) (links []*link) {
	var left []*link
	for _, s := range sheets {
		l := &link{sheet: s}
		if l.matchBothIDs(data, opts) {
			links = append(links, l)
		} else {
			left = append(left, l)
		}
	}
	try := func(candidates []labelColumn, keysOf func(*link) []*key) {
		left = slices.DeleteFunc(left, func(l *link) bool {
			if l.match, l.fault = bestMatch(candidates, keysOf(l), opts); l.key != nil {
				links = append(links, l)
			}
			return l.key != nil
		})
	}
	ownKeys := func(l *link) []*key { return l.keys }
	try(candidates, ownKeys)
	for k := 0; k < len(links) && len(left) > 0; k++ {
		try(links[k].linkingLabels(), ownKeys)
	}
	for _, labels := range candidates {
		try([]labelColumn{labels}, func(l *link) (keys []*key) {
			for _, k := range l.keys {
				if k = k.withSharedAffix(labels.labels); k != nil {
					keys = append(keys, k)
				}
			}
			return keys
		})
	}
	for _, l := range left {
		l.match = unseenMatch(candidates, l.keys)
	}
	return append(links, left...)
}

// dataLabels lists the data's columns that a sheet may have: the one that a flag names or else its labels, its first
// column, its first few of text, and any with the name of a key.
func dataLabels(data *table.Table, sheets Sheets) (candidates []labelColumn) {
	if data.IsMatrix || data.Indices != nil {
		return nil
	}
	names := map[string]bool{}
	for _, s := range sheets {
		for _, k := range s.keys {
			names[cell.Key(k.column.Name)] = !s.Source.IsHeaderless
		}
	}
	const earlyColumns = 3
	columns, first := data.Columns(), data.Source.First
	for j := range columns {
		c := &columns[j]
		isEarly := j < first+earlyColumns && !data.IsPLINK && !data.Source.Info.Transposed
		isPossible := isEarly || c.Annotation && !data.IsPLINK || names[cell.Key(c.Name)] && !data.IsPLINK
		if c.Labels == table.NotLabels && !isPossible || c.Unreadable != nil {
			continue
		}
		l := labelColumn{columns: []int{j}, column: c, survey: surveyOf(data.Head(j))}
		if c.Labels == table.ByFlag {
			return []labelColumn{l}
		}
		if l.isLabels() || l.holdsText() || j == first && !data.Source.IsHeaderless || l.isWhole() && names[cell.Key(c.Name)] {
			candidates = append(candidates, l)
		}
	}
	return candidates
}

// matchBothIDs joins a sheet to PLINK's samples by the pair of a family and an individual ID, if it has any of
// those pairs. Many programs write something else in place of the family, so it otherwise leaves only the individual as a key.
func (l *link) matchBothIDs(data *table.Table, opts Options) bool {
	var ids [2]*key
	for _, k := range l.keys {
		if place := l.idPlace(k.columns[0], opts); place >= 0 && k.column.Labels == table.ByFile {
			ids[place] = k
		}
	}
	family, individual := ids[plink.Family], ids[plink.Individual]
	if !data.IsPLINK || family == nil || individual == nil || opts.ID != "" {
		return false
	}
	l.keys = []*key{individual}
	labels := labelColumn{columns: []int{plink.Family, plink.Individual}, column: &data.Columns()[plink.Individual]}
	families := data.Head(plink.Family)
	for i, text := range data.Head(plink.Individual) {
		labels.labels = append(labels.labels, labelOf(families[i])+"\t"+labelOf(text))
	}
	both := &key{sheet: l.sheet, columns: []int{family.columns[0], individual.columns[0]}, column: individual.column}
	found := both.count(labels.labels)
	// A sheet of only later samples has neither the first pairs nor their individuals.
	if found > 0 || len(labels.labels) == table.HeadRows && individual.count(surveyOf(data.Head(plink.Individual)).labels) == 0 && family.distinct > 1 {
		l.match = match{labels: labels, key: both, found: found}
	}
	return l.key != nil
}

// linkingLabels lists the columns of a joined sheet by which another may be joined to it, as samples are to patients.
func (l *link) linkingLabels() (candidates []labelColumn) {
	for _, k := range l.keys {
		if k.isLabels() || isLabelName(k.column.Name) || k.holdsText() {
			candidates = append(candidates, labelColumn{parent: l, columns: k.columns, column: k.column, survey: k.survey})
		}
	}
	return candidates
}

// unseenMatch returns the columns that seem meant to be joined, although the key has none of the first labels. The sheet
// may describe only later rows. Its key is nil if there are no such columns.
func unseenMatch(candidates []labelColumn, keys []*key) (best match) {
	for _, l := range candidates {
		for _, k := range keys {
			m := match{labels: l, key: k}
			areLabels := l.isLabels() && (k.isLabels() || k.holdsText() && l.holdsText() && !k.isWanted)
			isMeant := (areLabels || m.hasSameName() && l.isDistinct() && !k.hasFractions) && k.isMostlyDistinct() && len(k.sheet.columns) > 1
			if isMeant && !m.hasUnnamedCounter() && k.count(l.labels) == 0 && (best.key == nil || m.compare(best) > 0) {
				best = m
			}
		}
	}
	return best
}

// unusedLabels returns a key that could name the sheet's rows, and is not read for any other use. It returns nil if there
// is none, so that only their order can pair the rows. Row numbers say no more than that, unless they could be the data's.
func (l *link) unusedLabels(modes []table.Mode, candidates []labelColumn) *key {
	for _, k := range l.keys {
		couldBeTheirs := slices.ContainsFunc(candidates, func(c labelColumn) bool {
			return c.isLabels() && (!k.column.Unnamed || k.count(c.labels) > 0)
		})
		isEnough := k.isLabels() || k.isDistinct() && k.cells >= leastLabels && !k.hasFractions
		if modes[l.Source.Offset+k.columns[0]] == table.Skip && isEnough && (!k.isCounter || couldBeTheirs) {
			return k
		}
	}
	return nil
}

// unjoinable is the error for a sheet whose key, which may be nil, does not have the data's labels.
func (l *link) unjoinable(data *table.Table, candidates []labelColumn, k *key, opts Options) error {
	remedy := "name the columns with --id and --response-id; if the features are in rows, use --transpose"
	if data.IsPLINK {
		remedy = "give the sheet the columns FID and IID, or name its labels with --response-id"
	} else if data.IsMatrix || data.Indices != nil {
		remedy = "sort the sheet into the order of its rows, such as that of barcodes.tsv"
	}
	var err error
	at := slices.IndexFunc(candidates, labelColumn.isLabels)
	switch theirs := l.labels; {
	case theirs.column == nil && at < 0 && k == nil:
		err = data.Source.Errorf(0, "there are no row labels to look for in %s; %s", l.Source.Name, remedy)
	case theirs.column == nil && at < 0:
		err = data.Source.Errorf(0, "there are no row labels to look for in the %s of %s; %s", k.name(), l.Source.Name, remedy)
	default:
		if theirs.column == nil {
			theirs = candidates[at]
		}
		if isFeatureName(theirs.column.Name) {
			names := data.Source.Names
			remedy = "its columns, such as " + wording.Quote(names.Name(names.Len()-1)) + ", do not match either; " + remedy
		}
		switch {
		case k == nil:
			err = l.Source.Errorf(0, "no column has the row labels of %s, such as %s; %s", data.Source.Name, firstFew(theirs.labels), remedy)
		case k.count(theirs.labels) > 0:
			err = l.Source.Errorf(0, "its %s and those of %s may only number the rows; if equal numbers mean the same sample, use --join label", k.name(), data.Source.Name)
		default:
			err = l.Source.Errorf(0, "none of the row labels match those of %s: its column %s has %s, and %s here has %s; %s",
				data.Source.Name, wording.Quote(theirs.column.Name), firstFew(theirs.labels), k.name(), firstFew(k.firstLabels()), remedy)
		}
	}
	if opts.Shared || opts.Join == JoinByLabel || opts.ResponseID != "" {
		return err
	}
	return fault.Mendable(fmt.Errorf("%w; if the rows are in the same order, use --join position", err), fault.Set("--join", string(JoinByPosition)))
}

// shownLabels is how many labels a message gives as examples.
const shownLabels = 3

func firstFew(labels []string) string {
	return strings.ReplaceAll(wording.ListQuoted(labels[:min(len(labels), shownLabels)]), `\t`, "_")
}

func (k *key) firstLabels() (labels []string) {
	for row := range min(k.sheet.rows, shownLabels) {
		labels = append(labels, k.label(row))
	}
	return labels
}
