package dataio

import (
	"fmt"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
)

// features encodes the frame's features, and describes them in d. rows is the number of usable rows,
// including those that have left the frame.
func (fr *frame) features(d *Dataset, rows int) (columns []design.Column, filled []filledCells) {
	if fr.isSparse {
		columns = fr.sparseFeatures(d)
	} else {
		columns, d.Schema.Features = make([]design.Column, 0, len(fr.columns)), make([]Feature, 0, len(fr.columns))
	}
	var empty, unnamed, categories []string
	for _, c := range fr.allColumns() {
		if c.position < 0 {
			continue
		}
		name, isUnnamed, first := c.name(), c.origin.header.unnamed[c.position], len(columns)
		if c.role == RoleFeature && isUnnamed {
			unnamed = append(unnamed, name)
		}
		switch {
		case c.role == RoleEmpty && !isUnnamed:
			empty = append(empty, name)
		case c.role != RoleFeature:
		case c.isText():
			levels, places := c.levels(c.countSpellings(c.summed, c.values), rows)
			e := d.Schema.addCategory(name, levels, places)
			columns = extend(columns, len(d.Schema.Features))
			e.encode(columns, design.Column{Values: c.values})
			categories = append(categories, fmt.Sprintf("%s (%s)", cell.Quote(name), cell.Count(len(levels), "level")))
		default:
			c.warnOfCounter()
			e := encoder{feature: first, fill: c.mean(fr.rows, d.Weights)}
			d.Schema.Features = append(d.Schema.Features, Feature{Column: name, Mean: e.fill})
			columns = append(columns, design.Column{})
			if missing := e.encode(columns, c.stored()); missing != nil {
				filled = append(filled, filledCells{feature: first, rows: missing})
			}
		}
		for j := first; j < len(columns); j++ {
			d.Schema.Features[j].Covariate, d.Schema.Features[j].Repeat = c.isCovariate(), c.repeat()
			d.Schema.Features[j].FromSheet = fr.hasPedigree && c.origin != fr && len(fr.header.find(name)) > 0
			if c.origin.isUnpenalized(c.position) {
				d.Unpenalized = append(d.Unpenalized, j)
			}
		}
	}
	d.Schema.listCounts()
	if len(empty) > 0 {
		fr.in.Warnf(0, "left out %s with no values: %s", cell.Count(len(empty), "column"), cell.ListQuoted(empty))
	}
	if len(unnamed) > 0 {
		fr.in.Warnf(fr.headerLine(), "some features have values but no name, and are called %s; if they are remarks, use --drop", cell.ListQuoted(unnamed))
	}
	if len(categories) > 0 {
		fr.in.Notef(0, "reading as categories: %s", cell.List(categories))
	}
	return columns, filled
}

// listCounts records the columns of counts, if the transform needs them all.
func (s *Schema) listCounts() {
	for j := 0; j < s.Len() && s.Transform.usesWholeSample(); j++ {
		if feature := s.feature(j); feature.isCount() {
			s.Counts = append(s.Counts, feature.Column)
		}
	}
}

// addCategory adds an indicator to the schema for each level, and returns their encoder.
// places gives the level of each spelling. Of two levels only the second has an indicator,
// since the first one's would add nothing.
func (s *Schema) addCategory(name string, levels []string, places []int32) encoder {
	s.setLevels(name, levels)
	features := slices.Repeat([]int{noFeature}, len(levels))
	for k, level := range levels {
		if k > 0 || len(levels) != 2 {
			features[k] = len(s.Features)
			s.Features = append(s.Features, Feature{Column: name, Level: level})
		}
	}
	e := encoder{indicators: make([]int, len(places))}
	for code, place := range places {
		e.indicators[code] = features[place]
	}
	return e
}

// sparseFeatures returns the features of a sparse frame, and records them in d.
func (fr *frame) sparseFeatures(d *Dataset) []design.Column {
	features := 0
	for j := range fr.unpenalized {
		if fr.feature[j] {
			if fr.isUnpenalized(j) {
				d.Unpenalized = append(d.Unpenalized, features)
			}
			features++
		}
	}
	schema := &d.Schema
	hasCovariates := slices.ContainsFunc(fr.covariate, func(how choice) bool { return how != notChosen }) ||
		slices.ContainsFunc(fr.lent, func(c *column) bool { return c.role == RoleFeature })
	schema.WholeSpan = !slices.Contains(fr.feature, false) && !hasCovariates
	if schema.WholeSpan {
		return fr.sparse
	}
	columns := fr.sparse[:0]
	for j, c := range fr.sparse {
		if fr.feature[j] {
			columns = append(columns, c)
			schema.Features = append(schema.Features, Feature{Column: fr.header.name(j), Covariate: fr.covariate[j] != notChosen})
		}
	}
	return columns
}
