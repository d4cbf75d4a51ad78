package sums

import (
	"slices"

	"owlreg/internal/dataio/encode"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
)

// Finish completes a Dataset that was encoded from the emptied frame.
func (s *Accumulator) Finish(d *dataset.Dataset) {
	d.Rows = nil
	d.Sums = &dataset.Sums{RowCount: s.Rows, Parts: s.sums.Parts, Sizes: s.sizes, Responses: s.responses, Digest: s.digest.Sum(nil)}
	if s.stream.CountOnly {
		return
	}
	for class := range d.Schema.Classes {
		d.Sums.Responses = append(d.Sums.Responses, float64(class))
	}
	order := s.arrange(d)
	for _, parts := range d.Sums.Parts {
		for k, m := range parts {
			m.MoveResponse(0, max(-s.secondClass, 0))
			parts[k] = m.Select(order)
		}
	}
	whole := d.Sums.Whole()
	for j, feature := range d.Schema.Features {
		if feature.Level == "" && (!d.Schema.Sparse || feature.Covariate) {
			d.Schema.Features[j].Mean = whole.Mean(j)
		}
	}
	for _, c := range s.coders {
		switch c.Role {
		case dataset.RoleFold:
			c.codeParts(d.Fold)
		case dataset.RoleRowGroup:
			c.codeParts(d.RowGroup)
		default:
		}
	}
}

// arrange lists the columns of the sums in the order that Sums has them, and sets its StandIns.
func (s *Accumulator) arrange(d *dataset.Dataset) []int {
	named := map[string]*coder{}
	for _, c := range s.coders {
		if c.Role == dataset.RoleFeature {
			named[c.Name] = c
		}
	}
	var order, indicators []int
	for j := range d.Schema.Len() {
		feature := d.Schema.Feature(j)
		c := named[feature.Column]
		if index, _ := dataset.Indexed.Number(feature.Column); c == nil {
			c = s.indices[index]
		}
		switch {
		case feature.Level != "":
			if c.byName == nil {
				s.beginLevels(c)
			}
			order = append(order, c.byName[encode.LevelOf(feature.Level)])
		case c.feature == 0: // It has values only in rows of no weight.
			order = append(order, s.addColumn(0))
		default:
			order = append(order, c.feature)
			if c.missingIndicator > 0 {
				indicators = append(indicators, c.missingIndicator)
				d.Sums.StandIns = append(d.Sums.StandIns, design.StandIn{Column: j, Value: c.fill})
			}
		}
	}
	return slices.Concat(order, []int{0}, indicators)
}

// codeParts sets factor.Codes to the level of each part, since no rows are left to have one.
func (c *coder) codeParts(factor *dataset.Factor) {
	factor.Codes = make([]int32, len(factor.Levels))
	for code, level := range factor.Levels {
		factor.Codes[c.byName[encode.LevelOf(level)]] = int32(code)
	}
}
