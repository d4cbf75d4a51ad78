package roles

import (
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// locate finds the column of each binding: by name or, in data with no header, by position.
func (b *binder) locate() error {
	var own []*binding
	for _, bound := range b.bindings {
		switch s := having(bound.sources, bound.Name); {
		case bound.column != table.None:
		case s != nil && s != b.Source:
			if err := b.locateIn(s, bound); err != nil {
				return err
			}
		case s == nil && (bound.wasSeparate || b.Sheets != nil && bound.Role == dataset.RoleTarget):
			return b.lacksSeparate(bound)
		default:
			own = append(own, bound)
		}
	}
	if b.Source.Names.IsNamed() {
		return b.matchNames(own)
	}
	return b.matchPositions(own)
}

// locateIn finds a binding's column in a file that has its name.
func (b *binder) locateIn(s *table.Source, bound *binding) error {
	found := s.Names.Find(bound.Name)
	if first := s.Names.Name(found[0]); len(found) > 1 && (first != bound.Name || bound.flag != "") {
		if bound.flag != "" {
			_, err := s.Names.One(bound.flag, bound.Name)
			return err
		}
		return s.Errorf(s.Info.HeaderLine, "the model's column %s could be %s or %s; name one exactly so",
			wording.Quote(bound.Name), wording.Quote(first), wording.Quote(s.Names.Name(found[1])))
	}
	bound.column = s.Offset + found[0]
	return nil
}

// lacksSeparate is the error for a column that a sample sheet should have.
func (b *binder) lacksSeparate(bound *binding) error {
	name := wording.Quote(bound.Name)
	switch {
	case bound.flag != "":
		return b.unknown(bound.sources, bound.flag, bound.Name)
	case b.Sheets != nil && bound.Role == dataset.RoleTarget:
		s := b.Sheets[0]
		return s.Errorf(0, "there is no column %s, the model's response; name it with --target (%s)", name, s.Names.Suggest(bound.Name))
	case b.Sheets != nil:
		return b.unknown(b.Sheets, "--response", bound.Name)
	case bound.Role == dataset.RoleTarget:
		return usage.Errorf("the model's response came from a file of its own; give it with --response, or name a column with --target")
	case bound.sources == nil:
		return usage.Errorf("the model took the column %s from a sample sheet, and not from the .fam file; give one that has it with --response", name)
	}
	return usage.Errorf("the model needs the column %s, which %s lacks; give a sample sheet that has it with --response", name, b.Source.Name)
}

// matchNames finds some bindings in data with a header. The features that it lacks are reported first.
func (b *binder) matchNames(bindings []*binding) error {
	s := b.Source
	var absent, inexact []string
	for _, bound := range bindings {
		name := wording.Quote(bound.Name)
		switch isFeature := bound.Role == dataset.RoleFeature || bound.Role == dataset.RoleCount; {
		case s.Names.Find(bound.Name) != nil:
			if err := b.locateIn(s, bound); err != nil {
				return err
			}
			if found := s.Names.Name(bound.column); found != bound.Name && bound.flag == "" {
				inexact = append(inexact, wording.Quote(found)+" as "+name)
			}
		case isFeature || b.schema.Layout != dataset.Named && bound.Role == dataset.RoleOffset && bound.flag == "":
			absent = append(absent, bound.Name)
		case absent != nil:
		case bound.flag != "":
			return b.unknown(bound.sources, bound.flag, bound.Name)
		case bound.Role == dataset.RoleTarget:
			return s.Errorf(0, "there is no column %s, the model's response; name it with --target, or give it with --response", name)
		default:
			flag := strings.Replace("--"+string(bound.Role), string(dataset.RoleStratum), "strata", 1)
			return s.Errorf(0, "there is no column %s, the model's %s; add it, or name another with %s", name, bound.Role, flag)
		}
	}
	if absent != nil {
		return b.lacks(absent)
	}
	if inexact != nil {
		s.Notef(0, "reading column %s", wording.List(inexact))
	}
	return nil
}

// lacks is the error for data with a header that lacks some of the model's columns.
func (b *binder) lacks(absent []string) error {
	s, schema, why := b.Source, b.schema, ""
	line := s.Info.HeaderLine
	switch {
	case schema.Layout == dataset.Indexed:
		return s.Errorf(0, "the model was fitted to a LIBSVM file, and this table has no columns named by its indices (%s); give new data in LIBSVM format", wording.ListQuoted(absent))
	case schema.Layout == dataset.Positional:
		return s.Errorf(line, "the model was fitted to columns with no names, and this file has a header; if the columns are the same, pass it with --skip %d", line)
	case schema.Counts != nil:
		why = fmt.Sprintf(" (its transform, %s, uses all %d counts of the training data)", schema.Transform, len(schema.Counts))
	}
	if s.Info.Transposed {
		line = 0
	}
	return s.Errorf(line, "the model needs %s that the file lacks%s: %s; %s",
		wording.Count(len(absent), "column"), why, wording.ListQuoted(absent), s.Names.Suggest(absent[0]))
}

// matchPositions finds some bindings in data with no header. It must have the training file's columns, with or
// without the response.
func (b *binder) matchPositions(bindings []*binding) error {
	s, schema := b.Source, b.schema
	switch {
	case len(bindings) == 0:
		return nil
	case schema.Layout == dataset.Indexed:
		return s.Errorf(0, "the model was fitted to a LIBSVM file, and this is %s, whose columns cannot be matched to indices; give new data in LIBSVM format", s.Title)
	case schema.Layout == dataset.Named:
		return s.Errorf(0, "the model finds its columns by name (such as %s), and this file has no header; add one, or use --header yes if the first row is one", wording.Quote(bindings[0].Name))
	}
	target, _ := dataset.Positional.Number(schema.Target)
	lacksTarget := !schema.SeparateResponse && schema.Responses == nil && s.Names.Len() == schema.Span.Count-1
	if err := b.checkWidth(lacksTarget, target); err != nil {
		return err
	}
	for _, bound := range bindings {
		number, _ := dataset.Positional.Number(cell.Key(bound.Name))
		isShifted := lacksTarget && number >= target && target < schema.Span.Count
		switch {
		case bound.flag != "" && isShifted:
			return usage.Errorf("%s %s could count the columns of %s or those of the training file, which also had the response %s; add that column (NA will do)",
				bound.flag, wording.Argument(bound.Name), s.Name, schema.Target)
		case bound.flag != "" && !s.Names.Span.Has(number):
			return b.unknown(bound.sources, bound.flag, bound.Name)
		case isShifted:
			number--
		}
		bound.column = number - 1
	}
	return nil
}

// checkWidth refuses data with no header unless its width shows which columns it has. target is the number of the
// training file's response.
func (b *binder) checkWidth(lacksTarget bool, target int) error {
	s, schema, width := b.Source, b.schema, b.Source.Names.Len()
	trained := schema.Span.Count
	needsTarget := slices.ContainsFunc(b.bindings, func(bound *binding) bool {
		return bound.Role == dataset.RoleTarget && (bound.column == table.None || !b.IsSeparate(bound.column))
	})
	hasNewTarget := schema.SeparateResponse && width == trained+1 && b.flags.Target == dataset.Positional.Name(width)
	switch {
	case lacksTarget && target != trained && s.Trailing:
		return s.Errorf(0, "the rows end in an empty field, so the file may lack either the response %s or its last column; write NA for missing values, or remove the trailing delimiters", schema.Target)
	case lacksTarget && (schema.Offset != "" && !schema.SeparateOffset || schema.SetAside != nil):
		others := slices.DeleteFunc(append([]string{schema.Offset}, schema.SetAside...), func(name string) bool { return name == "" })
		return s.Errorf(0, "the file has one column fewer than the training file, and no header to say which: the response %s, or a column of weights, offsets, folds or groups (%s); give it all %d columns (NA will do for one that is not used)",
			schema.Target, wording.List(others), trained)
	case lacksTarget && needsTarget:
		return s.Errorf(0, "the file has one column fewer than the training file, so it seems to lack the response %s; add it, or give it with --response", schema.Target)
	case lacksTarget:
		s.Notef(0, "the file has one column fewer than the training file; taking it to lack the response %s", schema.Target)
	case width != trained && !hasNewTarget:
		allowed := ""
		if !schema.SeparateResponse && schema.Responses == nil {
			allowed = fmt.Sprintf(", or %d without the response", trained-1)
		} else if !schema.SeparateResponse {
			allowed = " (NA will do for the responses)"
		}
		return s.Errorf(0, "the file has %s and no header; to be matched by position it needs the training file's %d%s", wording.Count(width, "column"), trained, allowed)
	}
	return nil
}
