package dataio

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/usage"
)

// sampleSheet is one --response file, read whole.
type sampleSheet struct {
	*frame
	// reader fills the frame.
	reader *loader
	// keys are the columns in which the data's row labels may be found.
	keys []*sheetKey
	// dropped has the choices of --drop.
	dropped []choice
	// keepsCase says that levels which differ only in case are different.
	keepsCase bool
	// pairing is nil unless the sheet is joined with the data.
	pairing *pairing
}

// layoutFlags are the flags that an error may advise, but that do not reach a sample sheet.
var layoutFlags = []string{"--header", "--skip", "--delimiter", "--comment", "--sheet", "--input-format"}

// openSheet opens a sample sheet of some data. Its layout is always detected. na has spellings of a missing value that
// are already split. The caller must close the sheet.
func openSheet(ctx context.Context, data *file, src Source, opts Options, na []string) (*sampleSheet, error) {
	own := Options{
		SampleSheets: []string{src.Path}, NA: opts.NA, Decimal: opts.Decimal, Encoding: opts.Encoding, ExactLevels: opts.ExactLevels,
		Threads: opts.Threads, Memory: opts.Memory, FirstRules: opts.FirstRules,
	}
	if own.Memory > 0 {
		own.Memory = max(own.Memory, leastSums)
	}
	expect := expectation{names: Options{Target: opts.Target, ID: opts.ResponseID, Covariates: opts.Covariates}.expectedNames(), na: data.withPLINKNA(na), isSheet: true}
	f, err := openFile(ctx, src, own, expect, data.in.Log)
	if err == nil {
		if data.format.name == PLINK && f.startsWithSampleOf(data.path, expect.names) {
			own.Header = delimited.WithoutHeader
		}
		if err = f.start(ctx, own, expect); err != nil {
			f.close()
		}
	}
	if err != nil && slices.ContainsFunc(layoutFlags, func(flag string) bool { return strings.Contains(err.Error(), flag) }) {
		return nil, fmt.Errorf("%w; since that flag applies only to DATA, correct the sample sheet itself", err)
	} else if err != nil {
		return nil, err
	}
	if f.format.kind == indexedFile {
		f.close()
		return nil, usage.Errorf("--response: %s is a LIBSVM file; give a table, .npy or Matrix Market file with one column", f.in.Name)
	}
	l := newLoader(ctx, f, own)
	l.plan.obstacle = "a --response file is always kept; make it a column of the data"
	return &sampleSheet{frame: l.frame, reader: l}, nil
}

// read reads the columns that have a role, and those that may be labels. Faults in what they hold are left in the columns.
func (s *sampleSheet) read() error {
	if err := s.reader.read(); err != nil {
		return err
	}
	for _, labels := range s.labels {
		if role := s.role(labels.position); labels.position == s.id || s.id < 0 && role != RoleTarget && labels.couldJoin() {
			s.keys = append(s.keys, &sheetKey{labelColumn: labels, lines: &s.lines})
		}
	}
	return nil
}

// selectNamedColumns gives a role to each column that the options might mean. Another sheet may have the other
// names, and the data may yet turn out to have some of these itself.
func (s *sampleSheet) selectNamedColumns(opts Options) (err error) {
	h := s.header
	s.selection = newSelection(h.width())
	if h.layout != Named { // Names such as x1 are the data's too, so only the flags that are for the sheet apply.
		own := Options{Target: opts.Target, ResponseID: opts.ResponseID, Covariates: opts.Covariates, Drop: opts.Drop, FirstRules: opts.FirstRules}
		if h.width() > 1 { // The event and the start are parts of the response.
			own.Event, own.Start = opts.Event, opts.Start
		}
		opts = own
	}
	uses := slices.DeleteFunc(s.uses(opts), func(u use) bool {
		if u.role == RoleTarget {
			return !h.hasTargets(u.name)
		}
		return len(h.find(u.name)) == 0
	})
	if err := s.findUses(uses, opts); err != nil {
		return err
	}
	if opts.ResponseID != "" {
		if s.id, err = s.findLabels("--response-id", opts.ResponseID); err != nil {
			return err
		}
	}
	for _, list := range []columnList{
		{"--covariates", opts.Covariates, &s.covariate}, {"--drop", opts.Drop, &s.dropped},
		{"--categorical", opts.Categorical, &s.categorical}, {"--unpenalized", opts.Unpenalized, &s.unpenalized},
	} {
		if *list.chosen, err = h.choose(list.flag, list.patterns, func(string) bool { return true }); err != nil {
			return err
		}
	}
	const mostKeys = 200
	compared := 0
	s.labels = s.labelCandidates(s.id, opts.FirstRules, func(j int) bool {
		compared++
		return compared <= mostKeys && !s.reserved(j) && h.width() > 1
	})
	s.setLabelled()
	if err := s.checkCovariates(opts); err != nil {
		return err
	}
	for j, how := range s.covariate {
		s.feature[j] = !s.reserved(j) && (how == byName || how == byPattern && s.dropped[j] == notChosen && !s.labelled[j] && !isPLINKID(h.name(j)))
	}
	return nil
}

// describeCovariates applies --categorical and --unpenalized to the covariates of a sheet with no header. The names
// of its other columns are left to mean the data's.
func (s *sampleSheet) describeCovariates(opts Options) (err error) {
	if s.header.layout == Named {
		return nil
	}
	for _, list := range []columnList{{"--categorical", opts.Categorical, &s.categorical}, {"--unpenalized", opts.Unpenalized, &s.unpenalized}} {
		if *list.chosen, err = s.header.choose(list.flag, list.patterns, func(string) bool { return true }); err != nil {
			return err
		}
		for j, isCovariate := range s.feature {
			if !isCovariate {
				(*list.chosen)[j] = notChosen
			}
		}
	}
	return nil
}

// freeColumns lists the columns that have no use so far, and whose names do not mark them as labels.
func (s *sampleSheet) freeColumns() (free []int) {
	for j := s.header.first; j < s.header.width(); j++ {
		if labels := labelsAt(s.labels, j); s.role(j) == RoleDropped && (labels == nil || labels.evidence < labelName) {
			free = append(free, j)
		}
	}
	return free
}

func (s *sampleSheet) hasCovariates() bool { return slices.Contains(s.feature, true) }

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
