package dataio

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
)

// encode turns a dense frame's columns into features, and records them in d.
func (fr *frame) encode(d *Dataset) []design.Column {
	columns := make([]design.Column, 0, len(fr.columns))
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
			fr.note(0, "column %s holds row labels, and is not a feature", cell.Quote(name))
		case c.role != RoleFeature:
		case c.isText():
			factor := fr.factor(c)
			columns = append(columns, d.addIndicators(name, factor, c.values)...)
			categories = append(categories, fmt.Sprintf("%s (%s)", cell.Quote(name), cell.Count(len(factor.Levels), "level")))
		default:
			if c.position > 0 && !c.repeats && looksLikeLabels(name, c.values) {
				fr.warn(0, "column %s looks like row labels, but is not the first, so it is a feature; if they are labels, use --drop %s", cell.Quote(name), argument(name))
			}
			d.addNumeric(name, c.values)
			columns = append(columns, design.Column{Values: slices.Clip(c.values)})
		}
		for j := first; j < len(columns) && fr.isUnpenalized(c.position); j++ {
			d.Unpenalized = append(d.Unpenalized, j)
		}
	}
	if len(empty) > 0 {
		fr.warn(0, "left out %s with no values: %s", cell.Count(len(empty), "column"), listQuoted(empty))
	}
	if len(unnamed) > 0 {
		fr.warn(fr.info.HeaderLine, "some features have values but no name, and are called %s; if they are remarks, use --drop", listQuoted(unnamed))
	}
	if len(categories) > 0 {
		fr.note(0, "reading as categories: %s", cell.List(categories))
	}
	return columns
}

// looksLikeLabels reports whether a column has the name and the distinct values
// that would make it row labels if it came first.
func looksLikeLabels(name string, values []float64) bool {
	return slices.ContainsFunc(labelNames, func(label string) bool { return strings.EqualFold(label, name) }) &&
		len(slices.Compact(slices.Sorted(slices.Values(values)))) == len(values)
}

// addNumeric records a feature, and fills its missing cells.
func (d *Dataset) addNumeric(name string, values []float64) {
	feature := Feature{Column: name, Mean: mean(values, d.Weights, nil)}
	if d.Schema.Missing == MissingMean {
		cells := filledCells{feature: len(d.Schema.Features)}
		for i, value := range values {
			if math.IsNaN(value) {
				cells.rows = append(cells.rows, int32(i))
			}
		}
		if len(cells.rows) > 0 {
			fill(values, cells.rows, feature.Mean)
			d.filled = append(d.filled, cells)
		}
	}
	d.Schema.Features = append(d.Schema.Features, feature)
}

// addIndicators records a category's features, and returns their columns. Of two
// levels only the last has one, since the other's would add nothing. The columns
// share their values, which are written into ones, a slice as long as a column.
func (d *Dataset) addIndicators(name string, factor *Factor, ones []float64) []design.Column {
	counts := make([]int, len(factor.Levels))
	for i, code := range factor.Codes {
		counts[code]++
		ones[i] = 1
	}
	columns := make([]design.Column, len(counts))
	for k, count := range counts {
		columns[k] = design.Column{Index: make([]int32, 0, count), Values: ones[:count:count]}
	}
	for i, code := range factor.Codes {
		columns[code].Index = append(columns[code].Index, int32(i))
	}
	levels := factor.Levels
	if d.Schema.setLevels(name, levels); len(levels) == 2 {
		levels, columns = levels[1:], slices.Clone(columns[1:])
	}
	for _, level := range levels {
		d.Schema.Features = append(d.Schema.Features, Feature{Column: name, Level: level})
	}
	return columns
}

// encodeSparse returns the features of a sparse frame, and records them in d.
func (fr *frame) encodeSparse(d *Dataset) []design.Column {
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
	if schema.WholeSpan = !slices.Contains(fr.feature, false); schema.WholeSpan {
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
