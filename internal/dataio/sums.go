package dataio

import (
	"slices"

	"owlreg/internal/design"
)

// Sums holds the sufficient statistics, for least squares, of rows that were streamed.
type Sums struct {
	// RowCount is the number of rows that were summed up.
	RowCount int
	// Parts has, for each repeat of the Dealer, the Moments of each fold. Without a
	// Dealer there is one list, with a part for each fold or row group of the Dataset, or else
	// one for all the rows. The columns are the features, the response less the offset,
	// and an indicator for each of StandIns.
	Parts [][]*design.Moments
	// StandIns lists the features whose missing cells hold a stand-in, in place of the mean.
	StandIns []design.StandIn
	// Sizes counts the rows of each fold or row group of the Dataset.
	Sizes []int
	// Responses has the distinct values that Y would hold, or the first 20 if there are more.
	Responses []float64
	// Digest is a hash of the rows, if that was asked for.
	Digest []byte
}

// Whole returns the Moments of all the rows, with their missing cells filled.
func (s *Sums) Whole() *design.Moments {
	whole := design.Merge(s.Parts[0]...)
	return whole.Filled(s.StandIns, whole)
}

// finish completes a Dataset that was encoded from the emptied frame.
func (s *accumulator) finish(d *Dataset) {
	d.Rows = nil
	d.Sums = &Sums{RowCount: s.rows, Parts: s.sums.Parts, Sizes: s.sizes, Responses: s.responses, Digest: s.digest.Sum(nil)}
	if s.l.plan.stream.countOnly {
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
		switch c.role {
		case RoleFold:
			c.codeParts(d.Fold)
		case RoleRowGroup:
			c.codeParts(d.RowGroup)
		default:
		}
	}
}

// arrange lists the columns of the sums in the order that Sums has them, and sets its StandIns.
func (s *accumulator) arrange(d *Dataset) []int {
	named := map[string]*coder{}
	for _, c := range s.coders {
		if c.role == RoleFeature {
			named[c.name()] = c
		}
	}
	var order, indicators []int
	for j := range d.Schema.Len() {
		feature := d.Schema.feature(j)
		c := named[feature.Column]
		if index, _ := Indexed.number(feature.Column); c == nil {
			c = s.indices[index]
		}
		switch {
		case feature.Level != "":
			if c.byName == nil {
				s.beginLevels(c)
			}
			order = append(order, c.byName[orderOf(feature.Level)])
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
func (c *coder) codeParts(factor *Factor) {
	factor.Codes = make([]int32, len(factor.Levels))
	for code, level := range factor.Levels {
		factor.Codes[c.byName[orderOf(level)]] = int32(code)
	}
}
