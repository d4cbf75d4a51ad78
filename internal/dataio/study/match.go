package study

import (
	"cmp"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/usage"
)

// labelColumn is a column of the data, or of a sheet that is joined already, whose values another sheet may have.
type labelColumn struct {
	// parent is the link of the column's sheet, or nil for the data.
	parent *link
	// columns has the positions in that file. column describes the last of them, and survey its first cells.
	columns []int
	column  *table.Column
	survey
}

func (l labelColumn) isLabels() bool { return l.column.Labels != table.NotLabels }

// match compares a column of labels with a key.
type match struct {
	labels labelColumn
	key    *key
	// found is how many of the first labels the key has.
	found int
}

func (m match) hasSameName() bool {
	l, k := m.labels.column, m.key.column
	return !l.Unnamed && !k.Unnamed && !k.Source.IsHeaderless && cell.Key(l.Name) == cell.Key(k.Name)
}

// hasCounter reports whether either column only counts the rows, as columns of many files do by no design.
func (m match) hasCounter() bool { return m.labels.isCounter || m.key.isCounter }

// hasUnnamedCounter reports whether either column is the row numbers that R and pandas write afresh.
func (m match) hasUnnamedCounter() bool {
	return m.labels.isCounter && m.labels.column.Unnamed || m.key.isCounter && m.key.column.Unnamed
}

// leastByChance is the fewest distinct numbers that two columns do not all share by chance.
const leastByChance = 10

// holds reports whether the labels that were found show that both columns name the same samples. Shared words do.
// Small numbers are shared by chance, so they need the columns' names as well, or must leave no label over.
func (m match) holds(opts Options) bool {
	l, k := m.labels, m.key
	most := min(len(l.labels), k.sheet.rows)
	areBothLabels := l.isLabels() && k.isLabels()
	switch {
	case m.found == 0:
		return false
	case areBothLabels && (opts.Join == JoinByLabel || k.column.Labels == table.ByFlag || min(l.column.Labels, k.column.Labels) >= table.ByFile):
		return true
	case l.parent == nil && !l.isMostlyDistinct() || !k.isMostlyDistinct():
		return m.hasSameName() && (l.isLabels() || isLabelName(k.column.Name))
	case !l.isNumeric && !k.isNumeric:
		return true
	case l.isCounter && k.isCounter && l.labels[0] != k.labels[0]:
		return false
	case m.hasUnnamedCounter():
		return m.found == most && (l.isLabels() || l.isCounter)
	case areBothLabels, m.hasSameName() && !l.hasFractions && !k.hasFractions:
		return true
	case l.isLabels():
		return m.found == most || 2*m.found >= most && !m.hasCounter()
	}
	return m.found == most && l.parent == nil && (most >= leastByChance || l.isCounter && k.isLabels())
}

// compare ranks matches: real labels above row numbers, then by the number found, then by what the names say.
func (m match) compare(other match) int {
	flag := func(is bool) int {
		if is {
			return 1
		}
		return 0
	}
	return cmp.Or(flag(other.hasCounter())-flag(m.hasCounter()), m.found-other.found, flag(m.hasSameName())-flag(other.hasSameName()),
		cmp.Compare(m.key.column.Labels, other.key.column.Labels), cmp.Compare(m.labels.column.Labels, other.labels.column.Labels))
}

// agrees reports whether two matches give each of the first rows the same row of the sheet.
func (m match) agrees(other match) bool {
	return slices.EqualFunc(m.labels.labels, other.labels.labels, func(a, b string) bool { return m.key.find(a) == other.key.find(b) })
}

// bestMatch returns the match of some labels with some keys that holds best. Its key is nil if none holds.
func bestMatch(candidates []labelColumn, keys []*key, opts Options) (match, error) {
	// Row numbers that agree do not excuse real labels that do not.
	hasRealLabels := slices.ContainsFunc(candidates, func(l labelColumn) bool { return l.isLabels() && !l.isCounter }) &&
		slices.ContainsFunc(keys, func(k *key) bool { return k.isLabels() && !k.isCounter })
	var holding []match
	for _, l := range candidates {
		for _, k := range keys {
			m := match{labels: l, key: k, found: k.count(l.labels)}
			if isIdle := l.isCounter && k.isCounter && hasRealLabels; m.holds(opts) && !isIdle {
				holding = append(holding, m)
			}
		}
	}
	if holding == nil {
		return match{}, nil
	}
	best := slices.MaxFunc(holding, match.compare)
	for _, m := range holding {
		if m.compare(best) == 0 && m.labels.parent == best.labels.parent && !m.agrees(best) {
			err := usage.Errorf("the rows of %s could be found in %s by its %s or by its %s; say which with --response-id, and name the data's labels with --id",
				best.labels.column.Source.Name, best.key.sheet.Source.Name, best.key.name(), m.key.name())
			return best, fault.Mendable(err, fault.Set("--response-id", best.key.column.Name))
		}
	}
	return best, nil
}
