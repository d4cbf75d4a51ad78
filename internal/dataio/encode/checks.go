package encode

import (
	"owlreg/internal/dataio/check"
	"owlreg/internal/dataset"
)

// Check runs the checks of one stage. usable marks the frame's rows that a fit will use, for check.FirstRows.
func (f *Frame) Check(stage check.Stage, usable []bool) []error {
	data := &check.Data{
		Table: f.Table, Plan: f.Plan, Fit: f.opts.Fit, Model: f.opts.Model, Missing: f.opts.Missing, Transform: f.opts.Transform,
		ExactLevels: f.opts.ExactLevels, Rows: f.tally.seen, Samples: f.tally.seen - f.tally.absent, Usable: usable,
		Labels: f.labelSummary, Counts: f.countSummary, Columns: make([]*check.Column, 0, len(f.Columns)),
	}
	if f.summaries.isInner {
		data.InnerSummary = f.summaries.foot
	}
	for _, c := range f.Columns {
		if c.IsText() || c.Categorical && !c.IsSparse {
			c.Words = &c.vocabulary().Words
		}
		if c.fault == nil && !c.IsMixed() && c.Role != dataset.RoleDropped && c.Role != dataset.RoleLabel && c.Role != dataset.RoleEmpty {
			data.Columns = append(data.Columns, &c.Column)
		}
	}
	return check.Run(stage, data, f.opts.Accepted)
}

// compareWithTraining adds the rows of new data that keep marks to the Spread of each numeric feature.
func (f *Frame) compareWithTraining(keep []bool) {
	for _, c := range f.Columns {
		if c.Spread == nil {
			continue
		}
		values := c.Values
		if c.IsSparse {
			values = c.dense()
		}
		for i, value := range values {
			if keep[i] && isPresent(value) {
				c.Spread.Add(value)
			}
		}
	}
}
