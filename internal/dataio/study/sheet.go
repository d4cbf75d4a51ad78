package study

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataio/table"
	"owlreg/internal/memory"
	"owlreg/internal/usage"
)

// Sheets are sample sheets that have been read, in the order given. They are nil if there are none.
type Sheets []*sheet

// sheet is a sample sheet in memory.
type sheet struct {
	*table.Table
	columns []table.Column
	// cells has the columns that may be needed, and nothing for the others.
	cells []table.Cells
	rows  int
	// keys are the columns in which labels may be looked up.
	keys []*key
}

// keptColumns is how many of a sheet's first columns are kept even if no flag names them, since they may be labels,
// the response or covariates by default.
const keptColumns = 200

// ReadSheets reads the tables of some sample sheets. paths has the path of each.
func ReadSheets(tables []*table.Table, paths []string, opts Options) (sheets Sheets, err error) {
	for k, t := range tables {
		if t.InRows != nil {
			if tables[k], err = transpose(t, nil, Options{Memory: opts.Memory}, true); err != nil {
				return nil, err
			}
		}
		sheets = append(sheets, &sheet{Table: tables[k]})
	}
	if err := sheets.nameAfterFiles(paths, opts.Wanted); err != nil {
		return nil, err
	}
	hasID := func(s *sheet) bool { return s.Source.Names.Find(opts.ResponseID) != nil }
	for _, s := range sheets {
		id := opts.ResponseID
		if !hasID(s) && slices.ContainsFunc(sheets, hasID) {
			id = ""
		}
		if err := s.read(id, opts); err != nil {
			return nil, err
		}
	}
	return sheets, nil
}

// nameAfterFiles calls the columns of a sheet with no header after its file, as in covar.txt.x3, so that their names
// do not depend on the order of the flags. It does so if another sheet has no header either, or if such a name is wanted.
func (sheets Sheets) nameAfterFiles(paths, wanted []string) error {
	var headerless []int
	for k, s := range sheets {
		if s.Source.IsHeaderless && !s.IsMatrix {
			headerless = append(headerless, k)
		}
	}
	named := map[string]*table.Source{}
	for _, k := range headerless {
		s, prefix := sheets[k].Source, cell.Clean(strings.ToValidUTF8(filepath.Base(paths[k]), "?"))+"."
		if len(headerless) == 1 && !slices.ContainsFunc(wanted, func(name string) bool { return strings.HasPrefix(name, prefix+"x") }) {
			continue
		}
		if info, err := os.Stat(paths[k]); err != nil || !info.Mode().IsRegular() {
			return usage.Errorf("--response: %s has no header, and no file name to tell its columns from another sheet's; give it a header line, such as FID IID age", s.Name)
		}
		if twin := named[cell.Key(prefix)]; twin != nil {
			return usage.Errorf("--response: %s and %s have no header, and the same file name, so their columns cannot be told apart; rename one, or give it a header line", twin.Name, s.Name)
		}
		named[cell.Key(prefix)] = s
		names := make([]string, s.Names.Len())
		for j := range names {
			names[j] = prefix + s.Names.Name(j)
		}
		copy(sheets[k].Columns(), s.NewColumns(table.Named(s.Name, names)))
		s.Notef(0, "there is no header, so the columns are called %s to %s", names[0], names[len(names)-1])
	}
	return nil
}

// read keeps the columns that may be needed, and lists the keys. id is the name of the labels, or empty.
func (s *sheet) read(id string, opts Options) error {
	if err := markLabels(s.Table, "--response-id", id); err != nil {
		return err
	}
	describeRepeats(s.Table)
	s.columns = s.Columns()
	modes := s.wantedModes(opts)
	for j := range s.columns {
		c := &s.columns[j]
		c.Annotation = true
		if place := s.idPlace(j, opts); place >= 0 && id == "" {
			c.Labels = table.ByFile
		}
		isCandidate := id == "" && (j < keptColumns || c.Labels != table.NotLabels) && !s.IsMatrix && c.Unreadable == nil
		isResponse := len(s.columns) == 1 && !opts.HasTarget && c.Labels == table.NotLabels
		if c.Labels != table.ByFlag && (!isCandidate || isResponse) {
			continue
		}
		k := &key{sheet: s, columns: []int{j}, column: c, survey: surveyOf(s.Head(j)), isWanted: modes[j] != table.Skip}
		if k.couldBeLabels() || isLabelName(c.Name) {
			s.keys, modes[j] = append(s.keys, k), table.Verbatim
		}
	}
	for j := range modes {
		if modes[j] == table.Skip && (j < keptColumns || opts.BesidePLINK && opts.Model == nil && !s.hasAny(opts.Wanted)) {
			modes[j] = table.Value
		}
	}
	return s.store(modes, opts.Memory)
}

// idPlace returns plink.Family or plink.Individual if a column holds that ID, and otherwise -1. Beside PLINK's files, a
// sheet with no header starts with both or, if only one more column follows, with the individual's.
func (s *sheet) idPlace(column int, opts Options) int {
	switch width := len(s.columns); {
	case !opts.BesidePLINK || s.IsMatrix:
		return -1
	case !s.Source.IsHeaderless:
		return plink.IDColumn(s.columns[column].Name)
	case opts.Join == JoinByPosition || column >= min(width-1, 2):
		return -1
	case width == 2:
		return plink.Individual
	}
	return column
}

func (s *sheet) hasAny(items []string) bool { return slices.ContainsFunc(items, s.Source.Names.Has) }

// wantedModes reads the columns that the options name.
func (s *sheet) wantedModes(opts Options) []table.Mode {
	modes := make([]table.Mode, len(s.columns))
	for _, item := range opts.Wanted {
		found, _, _ := s.Source.Names.Match("", item) // Its faults are reported when the roles are resolved.
		for _, j := range found {
			modes[j] = table.Value
		}
	}
	return modes
}

// store reads the columns that have a mode. Those that the file calls categories are kept as it spells them.
func (s *sheet) store(modes []table.Mode, budget memory.Budget) error {
	for j, c := range s.columns {
		if modes[j] != table.Skip && c.Kind != table.Undeclared {
			modes[j] = table.Verbatim
		}
	}
	s.cells = make([]table.Cells, len(modes))
	bytes := 0
	err := s.Scan(table.Request{Modes: modes, Whole: true}, func(b *table.Batch) error {
		for j, mode := range modes {
			if c := &s.cells[j]; mode != table.Skip {
				c.Values, bytes = b.Columns[j].AppendRows(c.Values, 0, b.Rows), bytes+8*b.Rows
			}
		}
		for _, text := range b.Texts {
			s.cells[text.Column].PutWord(s.rows+int(text.Row), text.Value)
			bytes += 8 + len(text.Value)
		}
		s.rows += b.Rows
		if err := budget.Check(2 * float64(bytes)); err != nil && bytes > memory.Program/2 { // This leaves half of the memory to the data.
			return s.Source.Errorf(0, "%w", memory.Unstreamable(err, "a --response file is always kept; make it a column of the data"))
		}
		return nil
	})
	if err == nil && s.rows == 0 {
		return s.Source.Errorf(0, "the file has no rows of data")
	}
	return err
}

// label returns the label that some columns give a row.
func (s *sheet) label(columns []int, row int) string { return labelIn(s.cells, columns, row) }

// labelIn returns the label that some of a table's columns give a row. Several parts have a tab between them, which
// no part can hold.
func labelIn(cells []table.Cells, columns []int, row int) string {
	label := labelOf(cells[columns[0]].Text(row, '.'))
	for _, j := range columns[1:] {
		label += "\t" + labelOf(cells[j].Text(row, '.'))
	}
	return label
}

// AreSamples reports whether most of the different names in a row are labels in a sheet. Any row may have a few small
// numbers, so it must have all of those that count a sheet's rows.
func (sheets Sheets) AreSamples(cells [][]byte) bool {
	const enough = table.HeadRows
	names := make([]string, min(len(cells), enough))
	for k := range names {
		names[k] = labelOf(cells[k])
	}
	slices.Sort(names)
	names = slices.Compact(names)
	for _, s := range sheets {
		for _, k := range s.keys {
			if !k.isLabels() && !k.holdsText() || k.isCounter && k.column.Unnamed {
				continue
			}
			if found := k.count(names); found > 1 && 2*found > len(names) && (!k.isCounter || found == s.rows) {
				return true
			}
		}
	}
	return false
}
