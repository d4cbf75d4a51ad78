package dataio

import (
	"cmp"
	"fmt"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
	"owlreg/internal/usage"
)

// binding ties a column of new data to what the schema makes of it.
type binding struct {
	name     string
	position int
	role     Role
	// flag names the flag that gave the column's name. It is empty if the schema gave it.
	flag string
	// response is the place of a response among several.
	response int
	// weighs says that the column holds the weights, whatever its role.
	weighs bool
	// covariate, fromSheet and repeat are the Feature's.
	covariate, fromSheet bool
	repeat               *Repeat
	// lent is a sample sheet's column, if the position is in that file.
	lent *column
	// encoder is set for a column of features.
	encoder
	// values are those of the current batch.
	values design.Column

	// levels is nil for a numeric column. It maps the key of each level or class seen in
	// training to its place among them.
	levels map[string]int
	// names remembers the level's name for the spellings met so far, and codes the place, or unseenLevel, for the names.
	names map[string]string
	codes map[string]int
	// unseen has a few of the levels that training lacked, the first at
	// unseenLine, and unseenRows counts the rows with any.
	unseen                 []string
	unseenLine, unseenRows int
	// warnedOfCase says that the user has been told that genotypes are merged.
	warnedOfCase bool
}

// unseenLevel is the place of a level that the training data lacked.
const unseenLevel = -1

// roleCount is the role of a count that is no feature of the model, but that its transform needs.
const roleCount Role = "count"

// bind finds the columns of a table or matrix that the schema needs, in the order of the file.
func (a *applier) bind() ([]*binding, error) {
	if s := a.schema; s.WholeSpan && s.Len() > a.header.width() {
		return nil, a.in.Errorf(0, "the file has %s, and the model needs %d", cell.Count(a.header.width(), "column"), s.Len())
	}
	a.header.sheets = a.sheets
	if err := a.bindVariants(); err != nil {
		return nil, err
	}
	bindings, err := a.ownBindings(func(name string) bool { return len(a.header.find(name)) > 0 })
	if err != nil {
		return nil, err
	}
	if a.header.layout == Named {
		err = a.matchNames(bindings)
	} else {
		err = a.matchPositions(bindings)
	}
	if err == nil {
		err = a.checkRepeats(slices.Concat(bindings, a.lent))
	}
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(bindings, func(a, b *binding) int { return a.position - b.position })
	return a.shareColumns(bindings)
}

// ownBindings returns a binding, with no position yet, for each column that the schema needs and the
// sample sheets do not lend. inData reports whether the data has a column.
func (a *applier) ownBindings(inData func(name string) bool) ([]*binding, error) {
	bindings, err := a.featureBindings()
	if err != nil {
		return nil, err
	}
	used := make(map[string]bool, len(a.schema.Counts))
	for k := 0; k < len(bindings) && a.schema.Counts != nil; k++ {
		used[bindings[k].name] = true
	}
	for _, name := range a.schema.Counts {
		if !used[name] {
			bindings = append(bindings, &binding{name: name, role: roleCount})
		}
	}
	if a.withResponse && a.schema.Responses != nil {
		responses, err := a.responseBindings()
		if err != nil {
			return nil, err
		}
		bindings = append(bindings, responses...)
	} else if a.withResponse {
		bindings = append(bindings, &binding{name: a.targetName(), role: RoleTarget, flag: given("--target", a.opts.Target), levels: a.classes})
	}
	if a.schema.Offset != "" {
		bindings = append(bindings, &binding{name: a.offsetName(), role: RoleOffset, flag: given("--offset", a.opts.Offset)})
	}
	if a.opts.RowWeights != "" {
		bindings = append(bindings, &binding{name: a.opts.RowWeights, role: RoleWeight, flag: "--row-weights", weighs: true})
	}
	times, err := a.timeBindings()
	if err != nil {
		return nil, err
	}
	if bindings, err = a.borrow(append(bindings, times...), inData); err != nil {
		return nil, err
	}
	for _, b := range bindings {
		isSeparate := b.covariate || a.wasSeparate(b.role) || b.role == RoleTarget && (a.schema.SeparateResponse || a.sheets != nil)
		switch {
		case !isSeparate || inData(b.name) && !b.fromSheet || b.role == RoleTarget && a.format.kind == indexedFile && a.sheets == nil:
		case a.sheets != nil && b.role == RoleTarget && b.flag == "":
			return nil, fmt.Errorf("%s: there is no column %s, the model's response; name it with --target (%s)", a.sheets.name(), cell.Quote(b.name), a.sheets.suggest(b.name))
		case a.sheets != nil:
			return nil, a.sheets.unknown(cmp.Or(b.flag, "--response"), b.name)
		case b.flag != "":
		case b.fromSheet:
			return nil, usage.Errorf("the model took the column %s from a sample sheet, and not from the .fam file; give one that has it with --response", cell.Quote(b.name))
		case b.role == RoleTarget:
			return nil, usage.Errorf("the model's response came from a file of its own; give it with --response, or name a column with --target")
		default:
			return nil, usage.Errorf("the model needs the column %s, which %s lacks; give a sample sheet that has it with --response", cell.Quote(b.name), a.in.Name)
		}
	}
	return bindings, nil
}

// given returns the flag if it has a value, and otherwise nothing.
func given(flag, value string) string {
	if value == "" {
		return ""
	}
	return flag
}

// shareColumns leaves one of the sorted bindings for each column. Only the
// weights can share one: with the offset, or with a numeric feature.
func (a *applier) shareColumns(bindings []*binding) ([]*binding, error) {
	var distinct []*binding
	for k, b := range bindings {
		if k == 0 || b.position != bindings[k-1].position {
			distinct = append(distinct, b)
			continue
		}
		other, name := distinct[len(distinct)-1], cell.Quote(a.header.name(b.position))
		switch {
		case b.role == RoleWeight && other.role != RoleTarget && other.levels == nil:
			other.weighs = true
		case b.role.isRequired() && b.flag != "":
			return nil, usage.Errorf("%s: column %s of %s is the model's %s; choose another column", b.flag, name, a.in.Name, other.purpose())
		case b.role == RoleOffset:
			return nil, a.in.Errorf(0, "column %s would serve as both the %s and the offset; give each a column of its own", name, other.purpose())
		default:
			return nil, a.in.Errorf(0, "column %s would serve as both %s and %s; give each a column, named exactly so",
				name, cell.Quote(other.name), cell.Quote(b.name))
		}
	}
	return distinct, nil
}

// purpose names what a feature's or the response's binding is for.
func (b *binding) purpose() string {
	switch {
	case b.role == RoleTarget:
		return "response"
	case b.role.describesTime():
		return string(b.role)
	case b.levels != nil:
		return "category " + cell.Quote(b.name)
	}
	return "feature " + cell.Quote(b.name)
}

// featureBindings returns a binding, with no position yet, for each column that the features use.
func (a *applier) featureBindings() ([]*binding, error) {
	var bindings []*binding
	categories := map[string]*binding{}
	for j := range a.schema.firstVariant() {
		feature := a.schema.feature(j)
		b := categories[feature.Column]
		if b == nil {
			b = &binding{name: feature.Column, role: RoleFeature, covariate: feature.Covariate, fromSheet: feature.FromSheet, repeat: feature.Repeat, encoder: encoder{feature: j}}
			if a.policy() == MissingMean {
				b.fill = feature.Mean
			}
			bindings = append(bindings, b)
		}
		if feature.Level == "" {
			continue
		}
		if b.levels == nil {
			var err error
			if b.levels, err = a.schema.levelIndex(a.schema.Levels[feature.Column]); err != nil {
				return nil, err
			}
			b.indicators = slices.Repeat([]int{noFeature}, len(b.levels)+1)
			categories[feature.Column] = b
		}
		b.indicators[spellingCode(float64(b.levels[a.schema.levelKey(feature.Level)]))] = j
	}
	return bindings, nil
}

// matchNames finds the position of each binding in a file with a header.
func (a *applier) matchNames(bindings []*binding) error {
	h := a.header
	var absent, inexact []string
	for _, b := range bindings {
		found := h.find(b.name)
		switch {
		case b.flag != "" && (b.role == RoleTarget || absent == nil):
			var err error
			if b.position, err = h.one(b.flag, b.name); err != nil {
				return err
			}
		case b.flag != "": // The features that are absent are reported first.
		case len(found) == 0 && b.role == RoleOffset && absent == nil && a.schema.Layout == Named:
			return a.in.Errorf(0, "there is no column %s, the model's offset; add it, or name another with --offset", cell.Quote(b.name))
		case len(found) == 0 && b.role.describesTime() && absent == nil:
			flag := map[Role]string{RoleEvent: "--event", RoleStart: "--start", RoleStratum: "--strata"}[b.role]
			return a.in.Errorf(0, "there is no column %s, the model's %s; add it, or name another with %s", cell.Quote(b.name), b.role, flag)
		case len(found) == 0 && b.role == RoleTarget && absent == nil:
			return a.in.Errorf(0, "there is no column %s, the model's response; name it with --target, or give it with --response", cell.Quote(b.name))
		case len(found) == 0:
			absent = append(absent, b.name)
		case len(found) > 1 && h.names[found[0]] != b.name:
			return a.in.Errorf(a.headerLine(), "the model's column %s could be %s or %s; name one exactly so",
				cell.Quote(b.name), cell.Quote(h.names[found[0]]), cell.Quote(h.names[found[1]]))
		default:
			b.position = found[0]
			if h.names[b.position] != b.name {
				inexact = append(inexact, cell.Quote(h.names[b.position])+" as "+cell.Quote(b.name))
			}
		}
	}
	switch {
	case len(absent) == 0:
		if len(inexact) > 0 {
			a.in.Notef(a.headerLine(), "reading column %s", cell.List(inexact))
		}
		return nil
	case a.schema.Layout == Indexed:
		return a.in.Errorf(0, "the model was fitted to a LIBSVM file, and this table has no columns named by its indices (%s); give new data in LIBSVM format", cell.ListQuoted(absent))
	case a.schema.Layout == Positional:
		return a.in.Errorf(a.headerLine(), "the model was fitted to columns with no names, and this file has a header; if the columns are the same, pass it with --skip %d", a.info.HeaderLine)
	}
	why := ""
	if a.schema.Counts != nil {
		why = fmt.Sprintf(" (its transform, %s, uses all %d counts of the training data)", a.schema.Transform, len(a.schema.Counts))
	}
	return a.in.Errorf(a.headerLine(), "the model needs %s that the file lacks%s: %s; %s",
		cell.Count(len(absent), "column"), why, cell.ListQuoted(absent), h.suggest(absent[0]))
}

// matchPositions binds a file with no names. It must have the training file's
// columns, with or without the response.
func (a *applier) matchPositions(bindings []*binding) error {
	s, width := a.schema, a.header.width()
	switch {
	case len(bindings) == 0:
		return nil
	case s.Layout == Indexed:
		return a.in.Errorf(0, "the model was fitted to a LIBSVM file, and this is %s, whose columns cannot be matched to indices; give new data in LIBSVM format", a.format.title)
	case s.Layout == Named:
		return a.in.Errorf(0, "the model finds its columns by name (such as %s), and this file has no header; add one, or use --header yes if the first row is one", cell.Quote(bindings[0].name))
	}
	target, _ := Positional.number(s.Target)
	lacksTarget := !s.SeparateResponse && s.Responses == nil && width == s.Span.Count-1
	switch {
	case lacksTarget && target != s.Span.Count && a.header.trailing:
		return a.in.Errorf(0, "the rows end in an empty field, so the file may lack either the response %s or its last column; write NA for missing values, or remove the trailing delimiters", s.Target)
	case lacksTarget && (s.Offset != "" && !s.SeparateOffset || s.SetAside != nil):
		others := slices.DeleteFunc(append([]string{s.Offset}, s.SetAside...), func(name string) bool { return name == "" })
		return a.in.Errorf(0, "the file has one column fewer than the training file, and no header to say which: the response %s, or a column of weights, offsets, folds or groups (%s); give it all %d columns (NA will do for one that is not used)",
			s.Target, cell.List(others), s.Span.Count)
	case lacksTarget && a.needsTarget():
		return a.in.Errorf(0, "the file has one column fewer than the training file, so it seems to lack the response %s; add it, or give it with --response", s.Target)
	case lacksTarget:
		a.in.Notef(0, "the file has one column fewer than the training file; taking it to lack the response %s", s.Target)
	case width != s.Span.Count && (!s.SeparateResponse || a.opts.Target != Positional.name(s.Span.Count+1) || width != s.Span.Count+1):
		allowed := ""
		if !s.SeparateResponse && s.Responses == nil {
			allowed = fmt.Sprintf(", or %d without the response", s.Span.Count-1)
		} else if !s.SeparateResponse {
			allowed = " (NA will do for the responses)"
		}
		return a.in.Errorf(0, "the file has %s and no header; to be matched by position it needs the training file's %d%s",
			cell.Count(width, "column"), s.Span.Count, allowed)
	}
	for _, b := range bindings {
		if b.role == RoleTarget || b.flag != "" {
			if number, _ := Positional.number(cell.Key(b.name)); lacksTarget && number >= target && target < s.Span.Count {
				return usage.Errorf("%s %s could count the columns of %s or those of the training file, which also had the response %s; add that column (NA will do)",
					b.flag, argument(b.name), a.in.Name, s.Target)
			}
			var err error
			if b.position, err = a.header.one(cmp.Or(b.flag, "--target"), b.name); err != nil {
				return err
			}
			continue
		}
		number, _ := Positional.number(b.name)
		b.position = number - 1
		if lacksTarget && number > target {
			b.position--
		}
	}
	return nil
}
