package encode

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// decodePhenotypes applies PLINK's meanings of −9 and of 0. That is missing in the sex, and in a response of cases and
// controls: one that the model says is so or, in training, one that has a 2 and otherwise only 0 and 1.
func (f *Frame) decodePhenotypes() {
	for _, c := range f.Columns {
		if c.source().HasMissingCode && !c.IsText() && slices.Contains(c.Values, plink.MissingCode) {
			c.decodeMissingCode()
		}
	}
	if f.Table.IsPLINK {
		if c := f.Column(plink.Sex); c != nil && !c.IsText() && c.Role != dataset.RoleDropped {
			c.blank(0)
		}
	}
	if len(f.Plan.Responses) != 1 {
		return
	}
	c := f.Responses()[0]
	if s := f.opts.Model; s != nil {
		if s.CaseControl {
			f.hasZeros, f.caseControl = c.blank(0) > 0 || f.hasZeros, f.caseControl || slices.Contains(c.Values, 2)
		}
		return
	}
	isUncoded := func(x float64) bool { return isPresent(x) && x != 0 && x != 1 && x != 2 }
	couldBe := f.Table.IsPLINK && !f.opts.NoCases && f.Plan.Event == table.None && !c.IsText() && (c.described.Annotation || f.Table.Variants != nil)
	switch {
	case !couldBe || slices.ContainsFunc(c.Values, isUncoded):
	case slices.Contains(c.Values, 2):
		c.blank(0)
		f.caseControl = true
		c.source().Notef(0, "column %s is in PLINK's coding: 2 is a case, 1 a control, and 0 is missing", wording.Quote(c.Name))
	default:
		f.isBinary = !f.opts.IsBeforeV3
	}
}

// decodeMissingCode makes −9 missing, unless the column's other values come so near that it could be one of them. That is
// a fault, until the user says which it is.
func (c *Column) decodeMissingCode() {
	const nearness = 0.4 // of the others' range
	f, least, most := c.frame, math.Inf(1), math.Inf(-1)
	for _, value := range c.Values {
		if isPresent(value) && value != plink.MissingCode {
			least, most = min(least, value), max(most, value)
		}
	}
	switch isInDoubt := least < 0 && least-nearness*(most-least) <= plink.MissingCode; {
	case f.opts.Model != nil && slices.Contains(f.opts.Model.KeepsMinusNine, c.Name):
	case f.opts.Model != nil || f.opts.IsBeforeV3 || !isInDoubt || c.Role == dataset.RoleDropped:
		c.blank(plink.MissingCode)
	case f.opts.Accepted.Has(dataset.CheckMissingCodes):
		f.keepsMinusNine = append(f.keepsMinusNine, c.Name)
	default:
		err := c.errorf(f.Earlier+slices.Index(c.Values, plink.MissingCode),
			"-9 is PLINK's code for a missing value, but the column's other values run from %.4g to %.4g, so it may be a measurement; if it is missing, say so with --na=-9", least, most)
		c.fault = cmp.Or(c.fault, fault.Mendable(check.Offer(dataset.CheckMissingCodes, err), fault.Set("--na", "-9")))
	}
}

// blank makes a value missing, and returns how often the column had it.
func (c *Column) blank(code float64) (count int) {
	for i, value := range c.Values {
		if value == code {
			c.Values[i], count = math.NaN(), count+1
		}
	}
	c.numbers -= count
	return count
}

// groupRelatives makes the families of a .fam file the row groups, if the rows will be divided and nothing else says how.
func (f *Frame) groupRelatives(d *dataset.Dataset) {
	if !f.opts.Fit.DividesRows || f.Divider() != nil || f.opts.Accepted.Has(dataset.CheckSubjects) {
		return
	}
	samples := make([]plink.Sample, len(f.kept))
	for k, row := range f.kept {
		samples[k] = f.Table.Variants.Samples[row]
	}
	codes, count := plink.Families(samples)
	if codes == nil {
		return
	}
	d.RowGroup = &dataset.Factor{Codes: codes}
	for family := range count {
		d.RowGroup.Levels = append(d.RowGroup.Levels, strconv.Itoa(family+1))
	}
	f.Table.Source.Notef(0, "the %d samples are in %d families, which are kept together as by --group-column; if they are unrelated, use --accept subjects", len(codes), count)
}
