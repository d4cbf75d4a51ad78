package study

import (
	"slices"

	"owlreg/internal/dataio/table"
	"owlreg/internal/usage"
)

// leastLabels is the fewest rows of a first column of text that are taken for labels. In fewer, the levels of
// a category are often distinct. A table of wideTable columns may have a shorter head than that, and many more rows.
const (
	leastLabels = 5
	wideTable   = 1000
)

// markLabels marks the columns of a file that name its rows: the one that a flag names, those that the format does, a
// first column of distinct words, and any of distinct values whose name says so.
func markLabels(t *table.Table, flag, name string) error {
	s, columns := t.Source, t.Columns()
	hasLabels := !t.IsMatrix && t.Indices == nil
	if name != "" {
		if !hasLabels {
			return usage.Errorf("%s has no meaning for %s, which is %s and has no row labels; leave it out", flag, s.Name, s.Title)
		}
		j, err := s.Names.One(flag, name)
		if err != nil {
			return err
		}
		columns[j].Labels = table.ByFlag
	}
	if !hasLabels || t.IsPLINK || s.Info.Transposed {
		return nil
	}
	for j := range columns {
		c, isFirst := &columns[j], j == s.First
		c.IsIndex = isFirst && isIndexName(*c)
		isNamedSo := c.IsIndex || s.Names.IsNamed() && isLabelName(c.Name)
		if c.Labels != table.NotLabels || c.Unreadable != nil || !isNamedSo && !isFirst {
			continue
		}
		switch first := surveyOf(t.Head(j)); {
		case first.cells > 0 && !first.isDistinct():
		case isNamedSo && (first.holdsText() || first.isWhole() || c.IsIndex || first.isNumeric && namesUnitsID(c.Name)):
			c.Labels = table.ByName
		case isFirst && first.holdsText() && !first.holdsDates() && (first.cells >= leastLabels || len(columns) > wideTable):
			c.Labels = table.ByValues
		}
	}
	return nil
}

// rankLabels lists the columns of labels. The one that a flag names is first, and row numbers are last.
func rankLabels(data table.Reader, columns []table.Column) (labels []int) {
	ranks := map[int]int{}
	for j, c := range columns {
		switch {
		case c.Labels == table.NotLabels:
			continue
		case c.Labels == table.ByFlag:
			ranks[j] = -1
		case !c.Annotation && surveyOf(data.Head(j)).isCounter:
			ranks[j] = 1
		}
		labels = append(labels, j)
	}
	slices.SortStableFunc(labels, func(a, b int) int { return ranks[a] - ranks[b] })
	return labels
}
