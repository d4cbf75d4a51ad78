package dataio

import (
	"fmt"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
)

// denseFeatures encodes the columns of a dense frame, and describes the features in d.
// rows is the number of usable rows, including those that have left the frame.
func (fr *frame) denseFeatures(d *Dataset, rows int) (columns []design.Column, filled []filledCells) {
	columns = make([]design.Column, 0, len(fr.columns))
	d.Schema.Features = make([]Feature, 0, len(fr.columns))
	var empty, unnamed, categories []string
	for _, c := range fr.columns {
		name := fr.header.name(c.position)
		if c.role == RoleFeature && fr.header.unnamed[c.position] {
			unnamed = append(unnamed, name)
		}
		first := len(columns)
		switch {
		case c.role == RoleEmpty:
			if !fr.header.unnamed[c.position] {
				empty = append(empty, name)
			}
		case c.role == RoleLabel && !fr.header.unnamed[c.position]:
			fr.in.Notef(0, "column %s holds row labels, and is not a feature", cell.Quote(name))
		case c.role != RoleFeature:
		case c.isText():
			levels, places := fr.levels(c, c.countSpellings(c.summed, c.values), rows)
			e := d.Schema.addCategory(name, levels, places)
			columns = extend(columns, len(d.Schema.Features))
			e.encode(columns, design.Column{Values: c.values})
			categories = append(categories, fmt.Sprintf("%s (%s)", cell.Quote(name), cell.Count(len(levels), "level")))
		default:
			if c.position > 0 && !c.notLabels && looksLikeLabels(name, c.values) {
				fr.in.Warnf(0, "column %s looks like row labels, but is not the first, so it is a feature; if they are labels, use --drop %s", cell.Quote(name), argument(name))
			}
			e := encoder{feature: first, fill: mean(c.values, d.Weights, nil)}
			d.Schema.Features = append(d.Schema.Features, Feature{Column: name, Mean: e.fill})
			columns = append(columns, design.Column{})
			if missing := e.encode(columns, design.Column{Values: slices.Clip(c.values)}); missing != nil {
				filled = append(filled, filledCells{feature: first, rows: missing})
			}
		}
		for j := first; j < len(columns) && fr.isUnpenalized(c.position); j++ {
			d.Unpenalized = append(d.Unpenalized, j)
		}
	}
	if len(empty) > 0 {
		fr.in.Warnf(0, "left out %s with no values: %s", cell.Count(len(empty), "column"), cell.ListQuoted(empty))
	}
	if len(unnamed) > 0 {
		fr.in.Warnf(fr.info.HeaderLine, "some features have values but no name, and are called %s; if they are remarks, use --drop", cell.ListQuoted(unnamed))
	}
	if len(categories) > 0 {
		fr.in.Notef(0, "reading as categories: %s", cell.List(categories))
	}
	return columns, filled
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
	schema.WholeSpan = !slices.Contains(fr.feature, false)
	if schema.WholeSpan {
		return fr.sparse
	}
	columns := fr.sparse[:0]
	for j, c := range fr.sparse {
		if fr.feature[j] {
			columns = append(columns, c)
			schema.Features = append(schema.Features, Feature{Column: fr.header.name(j)})
		}
	}
	return columns
}
