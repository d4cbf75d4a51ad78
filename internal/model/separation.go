package model

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/loss"
	"owlreg/internal/wording"
)

// ErrSeparated reports that the unpenalised coefficients have no finite optimum.
var ErrSeparated = errors.New("their coefficients are infinite")

// Separation says, in the terms of the data's loss, what columns do that leave no finite fit. The kind of rows may be empty.
func (d *Data) Separation(kind string) string {
	if d.Loss.Response == loss.Time {
		return "put some " + kind + "events in perfect order (a monotone likelihood)"
	}
	return "predict some " + kind + "rows perfectly"
}

// ErrSeparated returns that error for a Problem that is Separated, with the column responsible.
func (p *Problem) ErrSeparated() error {
	d, remedy := p.data, "penalise or drop it"
	cause := d.pureLevel()
	if cause == "" {
		free, width := p.loss.Free(nil, nil), 1+len(p.unpenalized.features)
		largest, size := 0, 0.0
		for f, coefficient := range free {
			if k := f%width - 1; k >= 0 && math.Abs(coefficient)*p.unpenalized.Lengths[k] > size {
				largest, size = k, math.Abs(coefficient)*p.unpenalized.Lengths[k]
			}
		}
		cause = "the largest is that of " + wording.Quote(d.Schema.Name(p.unpenalized.features[largest]))
	} else {
		remedy = "join that level to another, or penalise or drop the column"
	}
	if d.Loss.Response == loss.Time {
		remedy += ", or make it the --strata"
	}
	return fmt.Errorf("the unpenalised columns %s, so %w: %s; %s", d.Separation(""), ErrSeparated, cause, remedy)
}

// pureLevel describes a level of an unpenalised category whose rows lack some outcome, or returns "".
func (d *Data) pureLevel() string {
	for k, j := range d.Unpenalized {
		feature := d.Schema.Feature(j)
		if feature.Level == "" || k > 0 && d.Schema.Feature(d.Unpenalized[k-1]).Column == feature.Column {
			continue
		}
		for level, rows := range d.rowsByLevel(j) {
			if lack := d.lackingOutcome(rows); lack != "" {
				return fmt.Sprintf("the level %s, with %s, has %s", wording.Quote(feature.Column+"="+level), wording.Count(len(rows), "row"), lack)
			}
		}
	}
	return ""
}

// rowsByLevel yields the levels of the category whose indicators start at a feature, each with its rows of positive weight.
func (d *Data) rowsByLevel(first int) iter.Seq2[string, []int] {
	column := d.Schema.Feature(first).Column
	levels := d.Schema.Levels[column]
	levelOf, references := make([]string, d.RowCount()), slices.Clone(levels)
	for j := first; j < d.FeatureCount() && d.Schema.Feature(j).Column == column; j++ {
		level, indicator := d.Schema.Feature(j).Level, design.ColumnOf(d.X, j)
		references = slices.DeleteFunc(references, func(other string) bool { return other == level })
		for i, value := range indicator.Values {
			if !indicator.Dense() {
				i = int(indicator.Index[i])
			}
			if value != 0 {
				levelOf[i] = level
			}
		}
	}
	rows := map[string][]int{}
	for i, level := range levelOf {
		if level = cmp.Or(level, cmp.Or(references...)); d.Weight(i) > 0 {
			rows[level] = append(rows[level], i)
		}
	}
	return func(yield func(string, []int) bool) {
		for _, level := range levels {
			if rows[level] != nil && !yield(level, rows[level]) {
				return
			}
		}
	}
}

// lackingOutcome names an outcome that none of some rows has, and that a finite fit needs. It returns "" if there is none.
func (d *Data) lackingOutcome(rows []int) string {
	none := func(has func(row int) bool) bool { return !slices.ContainsFunc(rows, has) }
	switch kind := d.Loss.Response; {
	case kind == loss.Time && none(func(i int) bool { return d.Times.Event[i] }):
		return "no event"
	case (kind == loss.Count || kind == loss.Proportion) && none(func(i int) bool { return d.Y[i] > 0 }):
		return "only zeros"
	case kind == loss.Proportion && none(func(i int) bool { return d.Y[i] < 1 }):
		return "only ones"
	}
	for _, class := range d.Classes {
		if none(func(i int) bool { return d.Y[i] == class.Value }) {
			return "none of the class " + wording.Quote(class.Label)
		}
	}
	return ""
}
