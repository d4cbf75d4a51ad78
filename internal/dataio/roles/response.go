package roles

import (
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// findResponses finds the columns of the response. The flags that set a column aside, and the lists, must have been resolved.
func (r *resolver) findResponses() (err error) {
	if r.flags.Target == "" {
		r.Responses, r.NoResponse = r.defaultResponse()
	} else if r.Responses, err = r.namedResponses(r.flags.Target, r.isTaken); err != nil {
		return r.explainAbsence(err)
	}
	for _, j := range r.Responses {
		if !r.isFree(j) {
			return usage.Errorf("%s and --target both name %s; choose another column for one", r.flagOf[j], wording.Quote(r.columns[j].Name))
		}
		r.Uses[j].Role, r.flagOf[j] = dataset.RoleTarget, "--target"
	}
	return nil
}

// isTaken reports whether a column can be the response only by its name.
func (r *resolver) isTaken(j int) bool {
	return !r.isFree(j) || r.marks[j].dropped != notChosen || r.isLabels(j) || r.isSubject(j) || r.columns[j].IsIndex
}

// namedResponses returns the columns that the value of --target names, in its order. A sheet's column is meant before
// the data's. Globs and ranges pass over the columns that are taken.
func (f finder) namedResponses(text string, isTaken func(column int) bool) (columns []int, err error) {
	if f.Indices != nil && f.Sheets == nil && cell.Key(text) != f.columns[f.Response].Name {
		return nil, usage.Errorf("--target has no meaning for %s, which is %s; leave it out", f.Source.Name, f.Source.Title)
	}
	isChosen := func(j int) bool {
		return slices.ContainsFunc(columns, func(other int) bool {
			return other == j || f.columns[other].Source != f.columns[j].Source && strings.EqualFold(f.columns[other].Name, f.columns[j].Name)
		})
	}
	for _, item := range f.splitNames(text) {
		if having(f.Sources(), item) != nil {
			j, err := f.one(f.sources(true), "--target", item)
			if err != nil {
				return nil, err
			} else if isChosen(j) {
				return nil, usage.Errorf("--target names %s twice; give each response once", wording.Quote(f.columns[j].Name))
			}
			columns = append(columns, j)
			continue
		}
		hits, err := f.match(f.Sheets, "--target", item)
		if hits == nil && err == nil {
			hits, err = f.match([]*table.Source{f.Source}, "--target", item)
		}
		if err != nil {
			return nil, err
		} else if hits == nil {
			return nil, f.unknown(f.sources(true), "--target", item)
		}
		for _, h := range hits {
			if len(columns) > dataset.MaxResponses {
				return nil, usage.Errorf("--target: %s fits more than the limit of %d responses; choose fewer", wording.Quote(text), dataset.MaxResponses)
			} else if !isTaken(h.column) && !isChosen(h.column) {
				columns = append(columns, h.column)
			}
		}
	}
	isOwn := func(j int) bool { return f.columns[j].Source == f.Source }
	switch {
	case columns == nil:
		return nil, usage.Errorf("--target: every column that fits %s has another use; name the responses themselves", wording.Quote(text))
	case slices.ContainsFunc(columns, func(j int) bool { return isOwn(j) != isOwn(columns[0]) }):
		return nil, usage.Errorf("--target: some of the responses are in %s, and some in a sample sheet; put them all in one", f.Source.Name)
	}
	return columns, nil
}

// explainAbsence adds to the error for a response that a table lacks, if its features may be in rows.
func (r *resolver) explainAbsence(err error) error {
	switch {
	case r.Lead == table.None || r.Sheets != nil || having(r.Sources(), r.flags.Target) != nil:
		return err
	case slices.ContainsFunc(r.Head(r.Lead), func(text []byte) bool { return string(text) == r.flags.Target && !cell.IsNumber(text) }):
		return fmt.Errorf("%w; a row is called so, and if the features are in rows, use --transpose", err)
	case r.LeadNamesFeatures:
		return fmt.Errorf("%w; if each row is a feature, as %s suggests, give the samples' outcomes with --response FILE", err, wording.Quote(r.columns[r.Lead].Name))
	}
	return err
}

// spareColumns lists a sheet's columns that have no use so far, and are no labels.
func (r *resolver) spareColumns(s *table.Source) (spare []int) {
	used := map[string]bool{}
	for j := range r.flagOf {
		used[cell.Key(r.columns[j].Name)] = r.columns[j].Source.Names.IsNamed()
	}
	for j := s.Offset + s.First; j < s.Offset+s.Names.Len(); j++ {
		if !r.isTaken(j) && r.marks[j].covariate == notChosen && !used[cell.Key(r.columns[j].Name)] {
			spare = append(spare, j)
		}
	}
	return spare
}

// hasCovariates reports whether --covariates names any column of a sheet.
func (r *resolver) hasCovariates(s *table.Source) bool {
	return slices.ContainsFunc(r.marks[s.Offset:][:s.Names.Len()], func(m marks) bool { return m.covariate != notChosen })
}

// defaultResponse returns the only spare column of the sheets or, if they have none, the data's response.
func (r *resolver) defaultResponse() ([]int, error) {
	spare := func(ofCovariates bool) (columns []int, names []string) {
		for _, s := range r.Sheets {
			for _, j := range r.spareColumns(s) {
				if name := r.columns[j].Name; r.hasCovariates(s) == ofCovariates && !slices.Contains(names[:min(len(names), 10)], name) {
					columns, names = append(columns, j), append(names, name)
				}
			}
		}
		return columns, names
	}
	columns, names := spare(false)
	if columns == nil { // A column that is left among covariates may be one more of them.
		if columns, names = spare(true); columns != nil && r.hasPhenotypes() {
			columns, names = append(columns, r.Response), append(names, r.columns[r.Response].Name)
		}
	}
	switch len(columns) {
	case 0:
		return r.dataResponse()
	case 1:
		if s := r.columns[columns[0]].Source; s.Names.Len() > 2 || len(r.Sheets) > 1 {
			s.Notef(0, "the response is %s, the only column with no other use; choose another with --target", wording.Quote(names[0]))
		}
		return columns, nil
	}
	return nil, usage.Errorf("--response: the response could be any of %s; choose one with --target", wording.ListQuoted(names))
}

// hasPhenotypes reports whether the data is PLINK's, and some of its first samples have a phenotype.
func (f finder) hasPhenotypes() bool {
	return f.IsPLINK && slices.ContainsFunc(f.Head(f.Response), func(text []byte) bool {
		value, isNumber := cell.Plain(text)
		return isNumber && !f.Source.Missing.Number(value) && value != 0
	})
}

// responseNames are the headers, as keys, that a response is often given.
var responseNames = []string{"target", "response", "outcome", "y"}

// dataResponse returns the column that the data's format makes the response, or else the last that has no other use.
func (r *resolver) dataResponse() ([]int, error) {
	s := r.Source
	switch annotations := slices.IndexFunc(r.columns[:s.Names.Len()], func(c table.Column) bool { return !c.Annotation }); {
	case r.Response != table.None && r.IsPLINK && (r.isTaken(r.Response) || r.marks[r.Response].isClaimed()):
		return nil, usage.Errorf("the phenotype of %s has another use; name the response with --target", s.Name)
	case r.Response != table.None:
		return []int{r.Response}, nil
	case r.IsMatrix:
		return nil, usage.Errorf("%s is a matrix with no column marked as the response; give one with --response FILE, or name a column with --target (%s to %s)",
			s.Name, s.Names.Name(0), s.Names.Name(s.Names.Len()-1))
	case s.Info.Transposed && annotations > 1:
		return nil, usage.Errorf("name the response with --target (%s has %s), or give a sample sheet with --response FILE", s.Name, wording.ListQuoted(s.Names.List()[1:annotations]))
	case s.Info.Transposed:
		return nil, usage.Errorf("%s has its features in rows, and none is marked as the response; give a sample sheet with --response FILE, or name a row with --target", s.Name)
	}
	last := s.Names.Len() - 1
	for last >= 0 && (!r.isFree(last) || r.isLabels(last) || r.isSubject(last) || r.marks[last].dropped != notChosen || r.marks[last].covariate == byName) {
		last--
	}
	if last < 0 && s.Names.Len() == 1 && r.columns[0].Labels == table.ByValues {
		last = 0 // The lack of features is the greater fault.
	}
	if err := r.doubtLast(last); err != nil {
		return nil, err
	}
	if s.Names.IsNamed() {
		s.Notef(0, "the response is %s, the last column; choose another with --target", wording.Quote(s.Names.Name(last)))
	} else {
		s.Notef(0, "there is no header; the response is %s, the last column; choose another with --target", s.Names.Name(last))
	}
	return []int{last}, nil
}

// doubtLast refuses to take the last free column, which may be None, for the response if anything speaks against it.
func (r *resolver) doubtLast(last int) error {
	s := r.Source
	if last == table.None {
		return usage.Errorf("no column of %s is left for the response; name one with --target", s.Name)
	}
	name := s.Names.Name(last)
	switch {
	case r.marks[last].wanted == byName:
		return usage.Errorf("--features names %s, the last column, which is the response by default; name the response with --target", wording.Quote(name))
	case r.columns[last].Repeat != nil:
		return fault.Mendable(usage.Errorf("%s has several columns called %s, as the last one is; rename the others, or say which is the response with --target",
			s.Name, wording.Quote(s.Names.Written(last))), fault.Names("--target", name))
	case r.LeadNamesFeatures && r.isLabels(r.Lead):
		return usage.Errorf("the first column of %s is called %s, so it seems that the features are in rows; give the samples' outcomes with --response FILE or, if each row is a sample, name the response with --target",
			s.Name, wording.Quote(r.columns[r.Lead].Name))
	case slices.Contains(responseNames, cell.Key(name)):
		return nil
	}
	for _, likely := range responseNames {
		found := s.Names.Find(likely)
		isCoordinate := likely == "y" && s.Names.Find("x") != nil
		if len(found) == 1 && !isCoordinate && !r.isTaken(found[0]) && !r.marks[found[0]].isClaimed() {
			other := s.Names.Name(found[0])
			return fault.Mendable(usage.Errorf("the response of %s could be the column called %s, or the last one, %s; say which with --target",
				s.Name, wording.Quote(other), wording.Quote(name)), fault.Names("--target", other))
		}
	}
	return nil
}
