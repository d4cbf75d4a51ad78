package encode

import (
	"cmp"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/check"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/wording"
)

// NoLevel is the place of a level that a schema lacks, and the feature of a level that has none.
const NoLevel = -1

// apply encodes the frame's rows by a schema. They take over the columns' storage. indexed has the columns of the
// schema's first features, if those are Indices. keep is nil, or marks the rows that count: the cells of the others
// are not judged, and are 0 if they are missing.
func (f *Frame) apply(s *dataset.Schema, indexed []design.Column, keep []bool) (*dataset.Rows, error) {
	r := &dataset.Rows{Weights: zeroMissing(f.Column(f.Plan.Weight).dense()), Offset: zeroMissing(f.Column(f.Plan.Offset).dense())}
	if err := cmp.Or(f.applyResponse(s, r, keep), f.applyTimes(s, r, keep)); err != nil {
		return nil, err
	}
	columns := extend(indexed, s.FirstVariant())
	var gaps []dataset.Gaps
	for _, c := range f.Columns {
		switch j := int(c.Feature); {
		case c.Role != dataset.RoleFeature:
		case s.Feature(j).Level != "" && !c.IsSparse:
			if err := c.indicate(s, columns, keep); err != nil {
				return nil, err
			}
		default:
			fill := 0.0
			if f.FillsMeans() {
				fill = s.Feature(j).Mean
			}
			if columns[j] = c.stored(); c.missing.count > 0 || keep != nil {
				if rows := Fill(c.Values, fill); rows != nil {
					gaps = append(gaps, dataset.Gaps{Feature: j, Rows: rows})
				}
			}
		}
	}
	x := design.NewMatrix(f.Rows, columns)
	if r.X = x; gaps != nil && f.opts.Model == nil {
		r.Imputation = &dataset.Imputation{Gaps: gaps, Refill: func(train []bool) design.Storage { return refill(x, gaps, r.Weights, train) }}
	}
	return r, nil
}

// applyResponse gives some rows their responses.
func (f *Frame) applyResponse(s *dataset.Schema, r *dataset.Rows, keep []bool) error {
	for k, c := range f.Responses() {
		if s.Classes != nil {
			err := c.recode(s, s.Classes, keep, func(name string, row int) (int, error) { return 0, c.unknownClass(name, s.Classes, row) })
			if err != nil {
				return err
			}
		}
		values := zeroMissing(slices.Clip(c.Values))
		if k == 0 {
			r.Y = values
		}
		if s.Responses != nil {
			r.Responses = append(r.Responses, values)
		}
	}
	return nil
}

func (c *Column) unknownClass(name string, classes []string, row int) error {
	advice := "correct it, or treat it as missing with --na"
	if guess := cell.DidYouMean(name, classes); guess != "" {
		advice = guess + " Correct it in the file, or treat it as missing with --na"
	}
	return c.errorf(row, "%s is not one of the model's classes (%s); %s", wording.Quote(name), wording.ListQuoted(classes), advice)
}

// recode replaces each value with the place of its spelling among some levels of a schema. A row that keep does not
// mark gets NaN. unseen is called once for a spelling that is none of the levels, with a row of the file that has it.
func (c *Column) recode(s *dataset.Schema, levels []string, keep []bool, unseen func(name string, row int) (int, error)) (err error) {
	const unknown = NoLevel - 1
	v := c.vocabulary()
	if v.index == nil {
		if v.index, err = s.LevelIndex(levels); err != nil {
			return err
		}
	}
	for len(v.levels) <= len(v.Spellings) {
		v.levels = append(v.levels, unknown)
	}
	for i, value := range c.Values {
		if c.Values[i] = math.NaN(); keep != nil && !keep[i] {
			continue
		}
		code := Code(value)
		if v.levels[code] == unknown {
			name := c.Spelling(code)
			place, known := v.index[s.LevelKey(name)]
			if !known && name == cell.Sodium {
				place, known = v.index[s.LevelKey(dataset.MissingLevel)]
			}
			if !known {
				if place, err = unseen(name, c.frame.Earlier+i); err != nil {
					return err
				}
			} else if c.frame.opts.Model != nil && place < len(levels) && check.AreDistinctGenotypes(name, levels[place]) {
				v.Misread = &[2]string{name, levels[place]}
			}
			v.levels[code] = int32(place)
		}
		c.Values[i] = float64(v.levels[code])
	}
	return nil
}

// indicate stores the indicators of a category's levels at their places among the features.
func (c *Column) indicate(s *dataset.Schema, features []design.Column, keep []bool) error {
	levels := s.Levels[c.Name]
	if err := c.recode(s, levels, keep, c.noteUnseen); err != nil {
		return err
	}
	indicators := slices.Repeat([]int{NoLevel}, len(levels)+1)
	for j := int(c.Feature); j < len(s.Features) && s.Features[j].Column == c.Name; j++ {
		indicators[Code(float64(c.words.index[s.LevelKey(s.Features[j].Level)]))] = j
	}
	u := &c.words.Unseen
	u.Occurs = extend(u.Occurs, len(levels))
	for i, place := range c.Values {
		if place == NoLevel {
			c.Values[i] = math.NaN()
			u.Rows++
		} else if isPresent(place) {
			u.Occurs[int(place)] = true
		}
	}
	Indicate(features, c.Values, indicators)
	return nil
}

// Indicate fills in a category's indicators, which must be empty. indicators gives the feature of each Code, or NoLevel.
// It overwrites values with ones, and all the indicators share them.
func Indicate(features []design.Column, values []float64, indicators []int) {
	for _, value := range values { // Counting first lets each Index be allocated once.
		if j := indicators[Code(value)]; j != NoLevel {
			count := len(features[j].Values) + 1
			features[j].Values = values[:count:count]
		}
	}
	for i, value := range values {
		if j := indicators[Code(value)]; j != NoLevel {
			c := &features[j]
			c.Index = append(slices.Grow(c.Index, len(c.Values)-len(c.Index)), int32(i))
		}
		values[i] = 1
	}
}

// Fill replaces the missing values with a number, and returns their rows.
func Fill(values []float64, fill float64) (rows []int32) {
	for i, value := range values {
		if math.IsNaN(value) {
			values[i], rows = fill, append(rows, int32(i))
		}
	}
	return rows
}

func zeroMissing(values []float64) []float64 {
	Fill(values, 0)
	return values
}
