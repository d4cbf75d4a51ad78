package roles

import (
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// isSubject reports whether a column identifies subjects with several rows, and no flag has claimed it as a feature.
func (r *resolver) isSubject(j int) bool {
	return r.columns[j].Subject == table.RepeatedSubject && !r.marks[j].isClaimed()
}

// groupBySubject makes the subjects the row groups, if the rows will be divided and no flag says how. Of several such
// columns it takes the one with the fewest subjects, since the others usually lie within those.
func (r *resolver) groupBySubject() error {
	subjects := table.None
	for j, c := range r.columns {
		if r.isSubject(j) && r.isFree(j) && (subjects == table.None || c.Subjects < r.columns[subjects].Subjects) {
			subjects = j
		}
	}
	if subjects == table.None {
		return nil
	}
	switch c := r.columns[subjects]; {
	case r.policy.DividesRows && r.RowGroup == table.None && r.Fold == table.None:
		r.Uses[subjects].Role, r.RowGroup, r.GroupsBySubject = dataset.RoleRowGroup, subjects, true
		c.Source.Notef(0, "column %s identifies subjects with several rows, so it is the --group-column, and no feature; if the rows are independent, use --accept subjects",
			wording.Quote(c.Name))
	case !c.Annotation && r.marks[subjects].dropped == notChosen && r.flags.Features == nil:
		c.Source.Notef(0, "column %s identifies subjects, and is not a feature; make it one with --categorical %s", wording.Quote(c.Name), wording.Argument(c.Name))
	}
	return nil
}
