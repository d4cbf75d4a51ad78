package dataio

import (
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
)

// usableRows marks the rows that have a response and pass the schema's policy
// for missing values.
func (fr *frame) usableRows(target *column, schema Schema) ([]bool, error) {
	keep, kept := make([]bool, fr.rows), 0
	for i, value := range target.values {
		if keep[i] = !math.IsNaN(value); keep[i] {
			kept++
		}
	}
	switch name := cell.Quote(schema.Target); {
	case kept == 0:
		return nil, fr.in.Errorf(0, "the response %s has no values; choose a column with --target, or a file with --response", name)
	case kept < fr.rows:
		fr.note(0, "left out %d of %d rows, which have no value for the response %s", fr.rows-kept, fr.rows, name)
	}

	kept, err := fr.requireWeightsAndOffset(keep, kept, schema.Missing)
	if err != nil {
		return nil, err
	}

	incomplete := fr.findMissing(keep, kept)
	switch {
	case len(incomplete.counts) == 0:
	case schema.Missing == MissingMean:
		fr.note(0, "filled %s with the column's mean: %s", cell.Count(incomplete.cells, "missing value"), cell.List(incomplete.counts))
	case schema.Missing != MissingDrop:
		return nil, fr.cellError(fr.lines.of(incomplete.firstRow), incomplete.firstColumn,
			"the value is missing. %d of %d rows lack values, in %s; leave the rows out with --missing drop, fill the cells with --missing mean, or leave columns out with --drop",
			incomplete.rows, kept, cell.List(incomplete.counts))
	case incomplete.rows == kept:
		return nil, fr.in.Errorf(0, "every row lacks a value, in %s; use --missing mean, or leave columns out with --drop", cell.List(incomplete.counts))
	default:
		fr.note(0, "left out %d of %d rows, which lack values in %s", incomplete.rows, kept, cell.List(incomplete.counts))
		for i, lacks := range incomplete.lacks {
			keep[i] = keep[i] && !lacks
		}
	}

	for _, c := range fr.columns {
		if c.role != RoleFold && c.role != RoleGroup {
			continue
		}
		for i, value := range c.values {
			if keep[i] && math.IsNaN(value) {
				return nil, fr.cellError(fr.lines.of(i), c.position, "the row has no %s; give it one, or remove it", c.role)
			}
		}
	}
	return keep, nil
}

// missingCells sums up the missing values of numeric features.
type missingCells struct {
	// lacks is true of the rows that have one.
	lacks                 []bool
	rows, cells           int
	firstRow, firstColumn int
	// counts names each column with its count, the highest first.
	counts []string
}

// findMissing looks in the rows kept. A feature with no value in them becomes empty.
func (fr *frame) findMissing(keep []bool, kept int) missingCells {
	type columnCount struct{ position, count int }
	var counts []columnCount
	found := missingCells{lacks: make([]bool, fr.rows), firstRow: fr.rows}
	var rows []int
	for _, c := range fr.columns {
		if c.role != RoleFeature || c.isText() || c.numbers == fr.rows {
			continue
		}
		rows = rows[:0]
		for i, value := range c.values {
			if keep[i] && math.IsNaN(value) {
				rows = append(rows, i)
			}
		}
		if len(rows) == kept {
			c.role = RoleEmpty
		}
		if len(rows) == kept || len(rows) == 0 {
			continue
		}
		for _, i := range rows {
			if !found.lacks[i] {
				found.lacks[i], found.rows = true, found.rows+1
			}
		}
		if rows[0] < found.firstRow {
			found.firstRow, found.firstColumn = rows[0], c.position
		}
		found.cells += len(rows)
		counts = append(counts, columnCount{c.position, len(rows)})
	}
	slices.SortStableFunc(counts, func(a, b columnCount) int { return b.count - a.count })
	for _, c := range counts {
		found.counts = append(found.counts, fmt.Sprintf("%s (%d)", cell.Quote(fr.header.name(c.position)), c.count))
	}
	return found
}

// keepRows removes the other rows, in place. Line numbers are then out of date.
func (fr *frame) keepRows(keep []bool) {
	if !slices.Contains(keep, false) {
		return
	}
	places := make([]int32, len(keep))
	fr.rows = 0
	for i, kept := range keep {
		if places[i] = int32(fr.rows); kept {
			fr.rows++
		}
	}
	for _, c := range fr.columns {
		c.values = keepValues(c.values, keep)
	}
	for j, c := range fr.sparse {
		if c.Dense() {
			fr.sparse[j].Values = keepValues(c.Values, keep)
			continue
		}
		kept := design.Column{Index: c.Index[:0], Values: c.Values[:0]}
		for k, i := range c.Index {
			if keep[i] {
				kept.Index, kept.Values = append(kept.Index, places[i]), append(kept.Values, c.Values[k])
			}
		}
		fr.sparse[j] = kept
	}
}

func keepValues(values []float64, keep []bool) []float64 {
	kept := values[:0]
	for i, value := range values {
		if keep[i] {
			kept = append(kept, value)
		}
	}
	return kept
}
