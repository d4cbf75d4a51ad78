package dataio

import (
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
)

// selectColumns gives the columns of all the sheets their roles. forGenotypes says that the data is a PLINK file set.
func (sheets sampleSheets) selectColumns(opts Options, want sheetRequest, forGenotypes bool) error {
	several := len(sheets) > 1
	if several && opts.ResponseID != "" && sheets.withColumn(opts.ResponseID) == nil {
		return sheets.unknown("--response-id", opts.ResponseID)
	}
	targets := sheets.targetItems(opts.Target)
	if k := slices.IndexFunc(targets, func(item string) bool { return !sheets.has(item) }); several && k >= 0 && slices.ContainsFunc(targets, sheets.has) {
		return sheets.unknown("--target", targets[k])
	}
	for _, s := range sheets {
		own := opts
		if several && len(s.header.find(opts.ResponseID)) == 0 {
			own.ResponseID = ""
		}
		if several && len(targets) > 1 {
			own.Target = joinTargets(slices.DeleteFunc(slices.Clone(targets), func(item string) bool { return !s.header.has(item) }))
		}
		if forGenotypes && opts.Join != JoinByPosition && own.ResponseID == "" {
			s.assumeIDs()
		}
		if err := s.selectNamedColumns(own); err != nil {
			return err
		}
	}
	if want.target && opts.Target == "" {
		if err := sheets.defaultTarget(opts, want.schema); err != nil {
			return err
		}
	}
	if several && want.schema == nil && len(opts.Covariates) == 0 {
		sheets.defaultCovariates()
	}
	for _, s := range sheets {
		if err := s.describeCovariates(opts); err != nil {
			return err
		}
		if want.schema != nil && want.schema.Classes != nil && s.target >= 0 {
			s.categorical[s.target] = byName // The classes are levels, even if they are numbers.
		}
	}
	return nil
}

// targetItems cuts the value of --target into names, ranges and patterns, unless it is the name of a column.
func (sheets sampleSheets) targetItems(text string) []string {
	if text == "" || sheets.withColumn(text) != nil {
		return []string{text}
	}
	return splitTargets(text)
}

// freeNames lists, once each, the names of the columns that have no use in the sheets that pass a test.
func (sheets sampleSheets) freeNames(passes func(*sampleSheet) bool) (names []string) {
	seen := map[string]bool{}
	for _, s := range sheets {
		for _, j := range s.freeColumns() {
			if name := s.header.name(j); passes(s) && !seen[name] {
				names, seen[name] = append(names, name), true
			}
		}
	}
	return names
}

// unnamedTarget is what a model calls a response from a sheet with no header.
const unnamedTarget = "y"

// defaultTarget finds the response when no flag names it. The schema is nil in training. It leaves the response to
// the data if the sheets have only covariates.
func (sheets sampleSheets) defaultTarget(opts Options, schema *Schema) error {
	if schema != nil && sheets.setTarget(schema.Target, func(s *sampleSheet) bool { return s.header.layout == Named }) {
		return nil
	}
	// A model does not list the covariates that have no coefficient, so a free column may be one of those. It is taken
	// for the model's response only if its sheet has no header, or is the only one and shows no sign of covariates.
	mayHoldTarget := func(s *sampleSheet) bool {
		return schema == nil || s.header.layout != Named || s.namedByFile || len(sheets) == 1 && !schema.Pedigree && !s.hasCovariates()
	}
	free := sheets.freeNames(func(s *sampleSheet) bool { return mayHoldTarget(s) && !s.hasCovariates() })
	if free == nil {
		free = sheets.freeNames(func(s *sampleSheet) bool { return mayHoldTarget(s) && (schema == nil || !s.namedByFile) })
	}
	first, anySheet := sheets[0], func(*sampleSheet) bool { return true }
	switch inFirst := first.freeColumns(); {
	case len(free) == 1:
		sheets.setTarget(free[0], anySheet)
		switch s := sheets.withTarget(); {
		case s == nil || s.header.width() <= 2 && len(sheets) == 1:
		case schema != nil && free[0] != schema.Target && (schema.Target != unnamedTarget || s.header.layout == Named):
			s.in.Warnf(0, "there is no column %s, the model's response, so %s is taken for it, as the only column with no other use; confirm or change it with --target",
				cell.Quote(schema.Target), cell.Quote(free[0]))
		default:
			s.in.Notef(0, "the response is %s, the only column with no other use; choose another with --target", cell.Quote(free[0]))
		}
	case len(sheets) == 1 && len(inFirst) == 0 && !first.hasCovariates() && !first.reserved(first.header.width()-1):
		first.target = first.header.width() - 1 // It looked like labels.
	case schema != nil || free == nil && sheets.hasCovariates(): // The data may have the response.
	case len(sheets) == 1:
		return usage.Errorf("--response: %s has %d columns; choose one with --target (%s)", first.in.Name, first.header.width(), first.header.suggest(""))
	case len(inFirst) == 1 && len(opts.Covariates) == 0:
		name := first.header.name(inFirst[0])
		sheets.setTarget(name, anySheet)
		first.in.Warnf(0, "the response is %s, because this sample sheet is the first; confirm or change it with --target", cell.Quote(name))
	default:
		return usage.Errorf("the sample sheets do not show which column is the response; name it with --target (%s)", sheets.suggest(""))
	}
	return nil
}

// setTarget makes a column the response in every sheet that has it and passes a test. It reports whether there is any.
func (sheets sampleSheets) setTarget(name string, passes func(*sampleSheet) bool) (isSet bool) {
	for _, s := range sheets {
		found := s.header.find(name)
		if len(found) == 1 && passes(s) && !s.reserved(found[0]) {
			s.target, s.feature[found[0]], isSet = found[0], false, true
		}
	}
	return isSet
}

// defaultCovariates makes covariates of the columns with no other use in the sheets that have no part of the response.
func (sheets sampleSheets) defaultCovariates() {
	for _, s := range sheets {
		if s.hasResponse() {
			continue
		}
		for _, j := range s.spareColumns() {
			s.covariate[j], s.feature[j] = byPattern, true
			for _, other := range sheets { // Its namesakes must be read, to be compared with it.
				if found := other.header.find(s.header.name(j)); other != s && len(found) == 1 && other.role(found[0]) == RoleDropped {
					other.covariate[found[0]], other.feature[found[0]] = byPattern, true
				}
			}
		}
	}
}

// hasResponse reports whether the sheet has any part of the response.
func (s *sampleSheet) hasResponse() bool { return s.target >= 0 || s.event >= 0 || s.startTime >= 0 }

// spareColumns lists the free columns that --drop does not name.
func (s *sampleSheet) spareColumns() []int {
	return slices.DeleteFunc(s.freeColumns(), func(j int) bool { return s.dropped[j] != notChosen })
}

// tellOfUses says which columns are covariates by default, and warns of those that the user may wrongly expect to be.
// It follows the join.
func (sheets sampleSheets) tellOfUses(opts Options) {
	byDefault := len(sheets) > 1 && len(opts.Covariates) == 0
	for _, s := range sheets {
		var covariates []string
		used := s.usedColumns()
		for _, c := range used {
			if c.role == RoleFeature && c.original == nil {
				covariates = append(covariates, c.name())
			}
		}
		sharesResponse := s.hasResponse() && slices.ContainsFunc(sheets, func(other *sampleSheet) bool { return other != s && other.hasResponse() })
		switch {
		case len(used) == 0 && (len(sheets) > 1 || s.hasSpareValues()):
			s.in.Warnf(0, "none of the columns is used, so this sheet only limits the samples; to use some, name them with --covariates")
		case !byDefault:
		case covariates != nil:
			s.in.Notef(0, "taking as covariates %s; choose others with --covariates, and keep any out of the penalty with --unpenalized", cell.ListQuoted(covariates))
		case sharesResponse && s.hasSpareValues():
			s.in.Warnf(0, "no column is a covariate, since this sheet has part of the response; name any that are with --covariates")
		}
		if names := s.mistakenForLabels(); byDefault && !s.hasResponse() && names != nil {
			s.in.Warnf(0, "columns named like row labels are no covariates by default, which leaves out %s; to use any, list all the covariates in --covariates, or else name it in --drop", cell.ListQuoted(names))
		}
	}
}

// isKey reports whether the sheet was joined by a column.
func (s *sampleSheet) isKey(j int) bool {
	return s.pairing.way == byLabel && s.pairing.key.position == j
}

// hasSpareValues reports whether the sheet has a spare column other than the one that it was joined by.
func (s *sampleSheet) hasSpareValues() bool {
	return slices.ContainsFunc(s.spareColumns(), func(j int) bool { return !s.isKey(j) })
}

// mistakenForLabels lists the columns, such as batch_id, that are unused because their names suggest labels, though
// their values repeat.
func (s *sampleSheet) mistakenForLabels() (names []string) {
	for _, l := range s.labels {
		j := l.position
		if s.feature[j] || s.reserved(j) || s.dropped[j] != notChosen || s.isKey(j) || isPLINKID(l.name) || slices.Contains(s.header.index, j) {
			continue
		}
		if row, _ := l.repeat(); row >= 0 {
			names = append(names, l.name)
		}
	}
	return names
}

// lend settles which flags mean the sheets' columns, given the header of the data. The response is a sheet's if both
// have it, and any other column is the data's, unless the sheets prevail. It returns the options that remain for the data.
func (sheets sampleSheets) lend(opts Options, data *header, prevails bool) (Options, error) {
	if sheets.withTarget() != nil {
		opts.Target = ""
	} else if opts.Target != "" && !data.hasTargets(opts.Target) && (data.layout != Indexed || opts.Target != indexedTarget) {
		return opts, sheets.unknown("--target", opts.Target)
	}
	rest := opts
	for _, s := range sheets {
		for _, u := range []struct {
			name     string
			rest     *string
			position int
		}{
			{opts.RowWeights, &rest.RowWeights, s.weight}, {opts.Offset, &rest.Offset, s.offset},
			{opts.Fold, &rest.Fold, s.fold}, {opts.RowGroup, &rest.RowGroup, s.rowGroup},
			{opts.Event, &rest.Event, s.event}, {opts.Start, &rest.Start, s.startTime}, {opts.Strata, &rest.Strata, s.stratum},
		} {
			switch {
			case u.position < 0:
			case len(data.find(u.name)) == 0 || s.header.layout != Named || prevails:
				*u.rest = ""
			default:
				s.columnAt(u.position).role = RoleDropped
			}
		}
	}
	return rest, nil
}

// usedColumns returns the sheet's columns that have a use, other than as labels.
func (s *sampleSheet) usedColumns() []*column {
	return slices.DeleteFunc(slices.Clone(s.columns), func(c *column) bool { return c.role == RoleDropped || c.role == RoleLabel })
}

// lent returns the columns that the data takes from the sheets. Of those that share a name it has the first.
func (sheets sampleSheets) lent() (columns []*column) {
	for _, s := range sheets {
		columns = append(columns, s.usedColumns()...)
	}
	return slices.DeleteFunc(columns, func(c *column) bool { return c.original != nil })
}

// targets returns the columns of the responses, in the order in which a value of --target names them.
func (sheets sampleSheets) targets(text string) (columns []*column) {
	for _, s := range sheets {
		columns = append(columns, s.targets()...)
	}
	columns = slices.DeleteFunc(columns, func(c *column) bool { return c.original != nil })
	places := map[*column]int{}
	for k, item := range slices.Backward(sheets.targetItems(text)) {
		for _, s := range sheets {
			chosen, _ := s.header.choose("--target", []string{item}, func(string) bool { return true }) // Its faults have been reported.
			for _, c := range columns {
				if c.origin == s.frame && chosen != nil && chosen[c.position] != notChosen {
					places[c] = k
				}
			}
		}
	}
	slices.SortStableFunc(columns, func(a, b *column) int { return places[a] - places[b] })
	return columns
}
