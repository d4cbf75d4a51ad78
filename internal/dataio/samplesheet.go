package dataio

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
)

// sampleSheet is the --response file, read whole. It lends the data its response, its covariates, and any
// column that a flag names and the data lacks.
type sampleSheet struct {
	*frame
	// keys are the columns in which the data's row labels may be found.
	keys []*sheetKey
}

// sheetRequest says what is wanted of a sample sheet beyond the columns that the options name.
type sheetRequest struct {
	// target says that the response is wanted. Unless the options name it, it is the column called
	// usualTarget or, failing that, the only one with no other use.
	target      bool
	usualTarget string
	// classes says that the response's values are levels, even if they are numbers.
	classes bool
	// na has spellings of a missing value that are already split.
	na []string
}

// layoutFlags are the flags that an error may advise, but that do not reach a sample sheet.
var layoutFlags = []string{"--header", "--skip", "--delimiter", "--comment", "--sheet", "--input-format"}

// readSheet reads the sample sheet, whose layout is always detected. It returns nil if the options name none.
// Faults in what its columns hold are left in the columns.
func readSheet(ctx context.Context, src Source, opts Options, want sheetRequest, log Logger) (*sampleSheet, error) {
	if opts.Response == "" {
		return nil, nil //nolint:nilnil // A study need not have one.
	}
	forGenotypes := isBed(src.Path)
	if opts.EarlierResponse != "" && (forGenotypes || opts.Covariates != nil) {
		return nil, usage.Errorf("--response takes one sample sheet; put the columns of %s and %s in one file, as R's merge does", argument(opts.EarlierResponse), argument(opts.Response))
	} else if opts.EarlierResponse != "" && log != nil {
		log.Warn(fmt.Sprintf("--response takes one sample sheet, so %s is not read", argument(opts.EarlierResponse)))
	}
	if forGenotypes {
		want.na = append(slices.Clip(want.na), missingPhenotypeText)
	}
	own := Options{
		Response: opts.Response, NA: opts.NA, Decimal: opts.Decimal, Encoding: opts.Encoding, ExactLevels: opts.ExactLevels,
		Threads: opts.Threads, Memory: opts.Memory, FirstRules: opts.FirstRules,
	}
	if own.Memory > 0 {
		own.Memory = max(own.Memory, leastSums)
	}
	expect := expectation{names: Options{Target: opts.Target, ID: opts.ResponseID, Covariates: opts.Covariates}.expectedNames(), na: want.na, isSheet: true}
	f, err := openFile(ctx, Source{Path: opts.Response, Stdin: src.Stdin}, own, expect, log)
	if err != nil && slices.ContainsFunc(layoutFlags, func(flag string) bool { return strings.Contains(err.Error(), flag) }) {
		return nil, fmt.Errorf("%w; since that flag applies only to DATA, correct the sample sheet itself", err)
	} else if err != nil {
		return nil, err
	}
	defer f.close()
	if f.format.kind == indexedFile {
		return nil, usage.Errorf("--response: %s is a LIBSVM file; give a table, .npy or Matrix Market file with one column", f.in.Name)
	}
	if forGenotypes && opts.Join != JoinByPosition && opts.ResponseID == "" {
		f.assumeIDs()
	}
	l := newLoader(ctx, f, own)
	l.plan.obstacle = "a --response file is always kept; make it a column of the data"
	if err := l.selectSheetColumns(opts, want); err != nil {
		return nil, err
	}
	if err := l.read(); err != nil {
		return nil, err
	}
	s := &sampleSheet{frame: l.frame}
	for _, labels := range s.labels {
		if role := s.role(labels.position); labels.position == s.id || s.id < 0 && role != RoleTarget && labels.couldJoin() {
			s.keys = append(s.keys, &sheetKey{labelColumn: labels, lines: &s.lines})
		}
	}
	return s, nil
}

// selectSheetColumns gives a role to each column that the options might mean. The data may yet turn out
// to have some of them itself.
func (fr *frame) selectSheetColumns(opts Options, want sheetRequest) (err error) {
	h := fr.header
	fr.selection = newSelection(h.width())
	if h.layout != Named { // Names such as x1 are the data's too, so only the flags that are for the sheet apply.
		own := Options{Target: opts.Target, ResponseID: opts.ResponseID, Covariates: opts.Covariates, FirstRules: opts.FirstRules}
		if h.width() > 1 { // The event and the start are parts of the response.
			own.Event, own.Start = opts.Event, opts.Start
		}
		opts = own
	}
	uses := slices.DeleteFunc(fr.uses(opts), func(u use) bool {
		if u.role == RoleTarget {
			return !want.target || !h.hasTargets(u.name)
		}
		return len(h.find(u.name)) == 0
	})
	if err := fr.findUses(uses, opts); err != nil {
		return err
	}
	if opts.ResponseID != "" {
		if fr.id, err = fr.findLabels("--response-id", opts.ResponseID); err != nil {
			return err
		}
	}
	var dropped []choice
	for _, list := range []columnList{
		{"--covariates", opts.Covariates, &fr.covariate}, {"--drop", opts.Drop, &dropped},
		{"--categorical", opts.Categorical, &fr.categorical}, {"--unpenalized", opts.Unpenalized, &fr.unpenalized},
	} {
		if *list.chosen, err = h.choose(list.flag, list.patterns, func(string) bool { return true }); err != nil {
			return err
		}
	}
	const mostKeys = 200
	compared := 0
	fr.labels = fr.labelCandidates(fr.id, opts.FirstRules, func(j int) bool {
		compared++
		return compared <= mostKeys && !fr.reserved(j) && h.width() > 1
	})
	fr.setLabelled()
	if err := fr.checkCovariates(opts); err != nil {
		return err
	}
	for j, how := range fr.covariate {
		fr.feature[j] = !fr.reserved(j) && (how == byName || how == byPattern && dropped[j] == notChosen && !fr.labelled[j])
	}
	if want.target && opts.Target == "" {
		if err := fr.defaultSheetTarget(want.usualTarget); err != nil {
			return err
		}
	}
	if want.classes && fr.target >= 0 {
		fr.categorical[fr.target] = byName
	}
	return nil
}

// defaultSheetTarget takes the column with the usual name, or else the only one that has no other use.
func (fr *frame) defaultSheetTarget(usual string) error {
	h := fr.header
	var free []int
	for j := h.first; j < h.width(); j++ {
		if labels := labelsAt(fr.labels, j); fr.role(j) == RoleDropped && (labels == nil || labels.evidence < labelName) {
			free = append(free, j)
		}
	}
	switch found := h.find(usual); {
	case len(found) == 1 && h.layout == Named && !fr.reserved(found[0]):
		fr.target = found[0]
	case len(free) == 1:
		if fr.target = free[0]; h.width() > 2 {
			fr.in.Notef(0, "the response is %s, the only column with no other use; choose another with --target", cell.Quote(h.name(fr.target)))
		}
	case len(free) == 0 && !slices.Contains(fr.feature, true) && !fr.reserved(h.width()-1):
		fr.target = h.width() - 1 // It looked like labels.
	case usual == "" && (len(free) > 0 || !slices.Contains(fr.feature, true)): // A sheet of covariates alone leaves the response to the data.
		return usage.Errorf("--response: %s has %d columns; choose one with --target (%s)", fr.in.Name, h.width(), h.suggest(""))
	}
	return nil
}

// lend settles which flags mean the sheet's columns, given the header of the data. The response is the
// sheet's if both have it, and any other column is the data's, unless the sheet prevails. It returns the options that remain for the data.
func (s *sampleSheet) lend(opts Options, data *header, prevails bool) (Options, error) {
	if s.target < 0 && opts.Target != "" && !data.hasTargets(opts.Target) && (data.layout != Indexed || opts.Target != indexedTarget) {
		return opts, s.header.unknown("--target", opts.Target)
	}
	if s.target >= 0 {
		opts.Target = ""
	}
	for _, u := range []struct {
		name     *string
		position int
	}{
		{&opts.RowWeights, s.weight}, {&opts.Offset, s.offset}, {&opts.Fold, s.fold}, {&opts.RowGroup, s.rowGroup},
		{&opts.Event, s.event}, {&opts.Start, s.startTime}, {&opts.Strata, s.stratum},
	} {
		switch {
		case u.position < 0:
		case len(data.find(*u.name)) == 0 || s.header.layout != Named || prevails:
			*u.name = ""
		default:
			s.columnAt(u.position).role = RoleDropped
		}
	}
	return opts, nil
}

// lent returns the columns that the data takes from the sheet.
func (s *sampleSheet) lent() []*column {
	return slices.DeleteFunc(slices.Clone(s.columns), func(c *column) bool { return c.role == RoleDropped || c.role == RoleLabel })
}

// has reports whether a name, pattern or range fits a column of the sheet, which may be nil.
func (s *sampleSheet) has(pattern string) bool { return s != nil && s.header.has(pattern) }

// isSample reports whether a text is one of the sheet's labels, other than a row number.
func (s *sampleSheet) isSample(text []byte) bool {
	return slices.ContainsFunc(s.keys, func(k *sheetKey) bool {
		return !k.counter.counts(1) && (k.evidence > sharedOnly || !k.isNumeric()) && k.has(labelText(text))
	})
}

// checkCounts checks that a sheet whose rows are paired by position has one for each row of the data.
func (s *sampleSheet) checkCounts(data string, rows int, remedy string) error {
	switch {
	case s.rows == rows:
		return nil
	case remedy != "":
	case s.rows == rows+1 && s.format.kind == tableFile && s.header.layout != Named:
		remedy = "if its first line is a name, make that a word"
	case s.rows == rows-1 && s.header.layout == Named && s.header.width() == 1:
		remedy = "its first line was read as a name, so if that is a value, add a name above it"
	default:
		remedy = "give one value for each row, with NA for a missing one, or give both files a column of row labels"
	}
	return s.in.Errorf(0, "the response has %s and %s has %s; %s", cell.Count(s.rows, "value"), data, cell.Count(rows, "row"), remedy)
}
