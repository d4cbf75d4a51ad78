package roles

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// finder finds columns by name, in a table's data and its sample sheets.
type finder struct {
	*table.Table
	columns []table.Column
}

// sources lists the files in the order in which a name is looked for.
func (f finder) sources(sheetsFirst bool) []*table.Source {
	if sheetsFirst {
		return append(slices.Clip(f.Sheets), f.Source)
	}
	return f.Sources()
}

// having returns the first of some files with a column of some name, or nil.
func having(sources []*table.Source, name string) *table.Source {
	if k := slices.IndexFunc(sources, func(s *table.Source) bool { return s.Names.Find(name) != nil }); k >= 0 {
		return sources[k]
	}
	return nil
}

// one returns the column that a flag names, in the first of some files that has it.
func (f finder) one(sources []*table.Source, flag, name string) (int, error) {
	s := having(sources, name)
	if s == nil {
		return table.None, f.unknown(sources, flag, name)
	}
	j, err := s.Names.One(flag, name)
	return s.Offset + j, err
}

// hit is a column that fits an item of a flag's list.
type hit struct {
	column int
	byName bool
}

// match returns the columns of some files that fit an item of a flag's list.
func (f finder) match(sources []*table.Source, flag, item string) (hits []hit, err error) {
	for _, s := range sources {
		found, byName, err := s.Names.Match(flag, item)
		if err != nil {
			return nil, err
		}
		for _, j := range found {
			hits = append(hits, hit{s.Offset + j, byName})
		}
	}
	return hits, nil
}

// fileColumn matches the name of a column of a sheet with no header, if that is called after its file.
var fileColumn = cell.Pattern(`^(.+)\.x\d+$`)

// unknown is the error for an item that fits no column of some files.
func (f finder) unknown(sources []*table.Source, flag, item string) error {
	if first, last, isRange := strings.Cut(item, ":"); isRange {
		switch hasFirst, hasLast := having(sources, first) != nil, having(sources, last) != nil; {
		case hasFirst && hasLast:
			return usage.Errorf("%s: the range %s starts in one file and ends in another; give a range for each", flag, wording.Quote(item))
		case hasFirst:
			item = last
		case hasLast:
			item = first
		}
	}
	if slices.Contains(f.Source.Samples, item) {
		return usage.Errorf("%s: %s is a sample of %s, and flags name its features; to leave a sample out, remove it from the sample sheet, or make its response missing",
			flag, wording.Quote(item), f.Source.Name)
	}
	headerless := slices.IndexFunc(f.Sheets, func(s *table.Source) bool { return s.IsHeaderless })
	if parts := fileColumn().FindStringSubmatch(item); parts != nil && headerless >= 0 && having(f.Sheets, parts[1]+".x1") == nil {
		return usage.Errorf("%s: %s is a column of a sheet with no header that is called %s; if %s takes its place, give it that file name, or a header with that column",
			flag, wording.Quote(item), wording.Quote(parts[1]), f.Sheets[headerless].Name)
	}
	absent := fmt.Sprintf("%s: %s has no column %s", flag, sources[0].Name, wording.Quote(item))
	if len(sources) == 1 {
		return usage.Errorf("%s; %s", absent, f.suggest(sources[0], item))
	}
	var others, names, inFull, lists []string
	for _, s := range sources {
		others, names, lists = append(others, s.Name), append(names, s.Names.List()...), append(lists, "as for "+s.Name+", "+f.suggest(s, ""))
		for _, name := range s.Names.List() {
			if s.IsHeaderless && strings.HasSuffix(name, "."+item) {
				inFull = append(inFull, wording.Quote(name))
			}
		}
	}
	advice := cmp.Or(cell.DidYouMean(item, names), strings.Join(lists, "; "))
	if inFull != nil {
		advice = "did you mean " + strings.Join(inFull, " or ") + "?"
	}
	return usage.Errorf("%s, nor has %s; %s", absent, strings.Join(others[1:], " or "), advice)
}

// suggest says what the user may have meant by a name that a file lacks.
func (f finder) suggest(s *table.Source, name string) string {
	if s == f.Source && f.Indices != nil {
		return "its features are named by their indices"
	}
	return s.Names.Suggest(name)
}
