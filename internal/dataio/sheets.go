package dataio

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
)

// sampleSheets are the --response files, in the order given. They lend the data its response, its covariates, and
// any column that a flag names and the data lacks. It is nil if there are none.
type sampleSheets []*sampleSheet

// sheetRequest says what is wanted of the sample sheets beyond the columns that the options name.
type sheetRequest struct {
	// target says that the response is wanted.
	target bool
	// schema is the model's, if the sheets describe new data.
	schema *Schema
	// na has spellings of a missing value that are already split.
	na []string
}

// readSheets reads the sample sheets that the options name, for data that is open. stdin serves the path "-".
func readSheets(ctx context.Context, data *file, stdin io.Reader, opts Options, want sheetRequest) (sampleSheets, error) {
	if len(opts.SampleSheets) == 0 {
		return nil, nil
	}
	if opts.FirstRules {
		opts.SampleSheets = opts.SampleSheets[len(opts.SampleSheets)-1:]
	}
	if !want.target {
		opts.Target = ""
	}
	forGenotypes := data.format.name == PLINK
	var sheets sampleSheets
	for _, path := range opts.SampleSheets {
		s, err := openSheet(ctx, data, Source{Path: path, Stdin: stdin}, opts, want.na)
		if err != nil {
			return nil, err
		}
		defer s.close()
		s.keepsCase = opts.ExactLevels
		if want.schema != nil { // New data is read with every spelling apart, whatever the model makes of them.
			s.keepsCase = want.schema.KeepsCase
		}
		sheets = append(sheets, s)
	}
	if !forGenotypes && len(opts.Covariates) == 0 {
		sheets = sheets.lastIfAllAreBare()
	}
	if err := sheets.nameUnnamedColumns(opts, want); err != nil {
		return nil, err
	}
	if err := sheets.selectColumns(opts, want, forGenotypes); err != nil {
		return nil, err
	}
	for _, s := range sheets {
		if err := s.read(); err != nil {
			return nil, err
		}
	}
	sheets.findCopies()
	return sheets, nil
}

// lastIfAllAreBare returns only the last sheet if each is one column, and otherwise all. Such sheets have no labels to be
// joined by, so the repeated flag is taken to replace the response.
func (sheets sampleSheets) lastIfAllAreBare() sampleSheets {
	last := len(sheets) - 1
	if slices.ContainsFunc(sheets, func(s *sampleSheet) bool { return s.header.width() > 1 }) {
		return sheets
	}
	for _, s := range sheets[:last] {
		s.in.Warnf(0, "this file is not used: it has one column and no row labels, so the later --response %s replaces it", sheets[last].in.Name)
	}
	return sheets[last:]
}

// nameUnnamedColumns calls the columns of a sheet with no header after its file, as in covar.txt.x3, so that their
// names do not depend on the order of the flags. It does so if another sheet has no header either, or if the options
// or the model use such a name.
func (sheets sampleSheets) nameUnnamedColumns(opts Options, want sheetRequest) error {
	unnamed := slices.DeleteFunc(slices.Clone(sheets), func(s *sampleSheet) bool { return s.header.layout == Named || s.format.kind != tableFile })
	if want.target && want.schema != nil {
		opts.Target = cmp.Or(opts.Target, want.schema.Target)
	}
	used := slices.Concat(opts.expectedNames(), splitTargets(opts.Target), []string{opts.Target}, opts.Covariates)
	for k, s := range unnamed {
		prefix := s.prefix()
		if len(unnamed) == 1 && !slices.ContainsFunc(used, func(name string) bool { return strings.HasPrefix(name, prefix+"x") }) {
			continue
		}
		if info, err := os.Stat(s.path); err != nil || !info.Mode().IsRegular() {
			return usage.Errorf("--response: %s has no header, and no file name to tell its columns from another sheet's; give it a header line, such as FID IID age", s.in.Name)
		}
		if twin := find(unnamed[:k], func(other *sampleSheet) bool { return strings.EqualFold(other.prefix(), prefix) }); twin != nil {
			return usage.Errorf("--response: %s and %s have no header, and the same file name, so their columns cannot be told apart; rename one, or give it a header line", twin.in.Name, s.in.Name)
		}
		names := make([]string, s.header.width())
		for j := range names {
			names[j] = prefix + s.header.name(j)
		}
		s.header, s.namedByFile = namedHeader(s.in.Name, names, 0), true
		s.in.Notef(0, "there is no header, so the columns are called %s to %s", names[0], names[len(names)-1])
	}
	return nil
}

// prefix starts the names of the columns, if they are called after the file.
func (s *sampleSheet) prefix() string {
	return cell.Clean(strings.ToValidUTF8(filepath.Base(s.path), "?")) + "."
}

// fileColumn matches the names that nameUnnamedColumns gives.
var fileColumn = regexp.MustCompile(`^(.+)\.x\d+$`)

// name lists the files, for a message that says "or".
func (sheets sampleSheets) name() string {
	names := make([]string, len(sheets))
	for k, s := range sheets {
		names[k] = s.in.Name
	}
	return strings.Join(names, " or ")
}

// having returns the first sheet with a column that fits a name, pattern or range, or nil.
func (sheets sampleSheets) having(pattern string) *sampleSheet {
	return find(sheets, func(s *sampleSheet) bool { return s.header.has(pattern) })
}

// has reports whether a name, pattern or range fits a column of any sheet.
func (sheets sampleSheets) has(pattern string) bool { return sheets.having(pattern) != nil }

// withColumn returns the first sheet that has a column of some name, or nil.
func (sheets sampleSheets) withColumn(name string) *sampleSheet {
	return find(sheets, func(s *sampleSheet) bool { return len(s.header.find(name)) > 0 })
}

// withTarget returns the first sheet that has a response, or nil.
func (sheets sampleSheets) withTarget() *sampleSheet {
	return find(sheets, func(s *sampleSheet) bool { return s.target >= 0 })
}

func (sheets sampleSheets) hasCovariates() bool {
	return slices.ContainsFunc(sheets, (*sampleSheet).hasCovariates)
}

// isSample reports whether a text is a label in any sheet, other than a row number.
func (sheets sampleSheets) isSample(text []byte) bool {
	return slices.ContainsFunc(sheets, func(s *sampleSheet) bool { return s.isSample(text) })
}

// unknown is the error for a name that no sheet has.
func (sheets sampleSheets) unknown(flag, name string) error {
	unnamed := find(sheets, func(s *sampleSheet) bool { return s.header.layout != Named || s.namedByFile })
	if parts := fileColumn.FindStringSubmatch(name); parts != nil && unnamed != nil && !sheets.has(parts[1]+".x1") {
		return usage.Errorf("%s: %s is a column of a sheet with no header that is called %s; if %s takes its place, give it that file name, or a header with that column",
			flag, cell.Quote(name), cell.Quote(parts[1]), unnamed.in.Name)
	}
	renamed := slices.DeleteFunc(slices.Clone(sheets), func(s *sampleSheet) bool { return !s.namedByFile || len(s.header.find(s.prefix()+name)) == 0 })
	if flag == "--response" && renamed != nil && len(sheets) > 1 { // The name is the model's, so the user cannot spell it in full.
		return usage.Errorf("--response: the model's column %s is that of the only sheet with no header, and now several have none; give a header line to all but the one that has it, which may be %s",
			cell.Quote(name), renamed.name())
	}
	if len(sheets) == 1 {
		return sheets[0].header.unknown(flag, name)
	}
	if first, last, isRange := strings.Cut(name, ":"); isRange && sheets.has(first) && sheets.has(last) {
		return usage.Errorf("%s: the range %s starts in one sample sheet and ends in another; give a range for each", flag, cell.Quote(name))
	}
	return usage.Errorf("%s: there is no column %s in %s; %s", flag, cell.Quote(name), sheets.name(), sheets.suggest(name))
}

// suggest says what the user may have meant by a name that no sheet has.
func (sheets sampleSheets) suggest(name string) string {
	if len(sheets) == 1 {
		return sheets[0].header.suggest(name)
	}
	return cmp.Or(sheets.guess(name, nil), sheets.listColumns())
}

// guess asks whether a name is meant for a column of the sheets, or for one of some others. It returns "" if none is near.
func (sheets sampleSheets) guess(name string, others []string) string {
	var inFull, all []string
	for _, s := range sheets {
		if full := s.prefix() + name; s.namedByFile && len(s.header.find(full)) > 0 {
			inFull = append(inFull, cell.Quote(full))
		}
		all = append(all, s.header.names...)
	}
	if inFull != nil {
		return "did you mean " + strings.Join(inFull, " or ") + "?"
	}
	return didYouMean(name, append(all, others...))
}

// listColumns says which columns each sheet has.
func (sheets sampleSheets) listColumns() string {
	lists := make([]string, len(sheets))
	for k, s := range sheets {
		names := make([]string, s.header.width())
		for j := range names {
			names[j] = s.header.name(j)
		}
		lists[k] = s.in.Name + " has " + cell.ListQuoted(names)
	}
	return strings.Join(lists, ", and ")
}
