package dataio

import (
	"cmp"
	"slices"

	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/format"
	"owlreg/internal/dataio/format/delimited"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/dataio/study"
	"owlreg/internal/dataio/sums"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/memory"
	"owlreg/internal/usage"
)

// Source is a file, a named pipe or standard input.
type Source = format.Source

// Options has a field for each data flag. The zero Options detects everything. Its JSON form is part of the shard file.
type Options struct {
	// Target names the response, or lists several with commas.
	Target string `json:"target,omitempty"`
	// SampleSheets has the paths of the files that describe the data's rows: their response, covariates and the like.
	SampleSheets []string `json:"sample_sheets,omitempty"`
	// ID and ResponseID name the row labels of the data and of the sample sheets. Join says how their rows are paired.
	ID         string     `json:"id,omitempty"`
	ResponseID string     `json:"response_id,omitempty"`
	Join       study.Join `json:"join,omitempty"`
	// Keep is the path of a file that lists the samples to use.
	Keep string `json:"keep,omitempty"`
	// Covariates names the features that are no counts, in the sample sheets or in the data.
	Covariates []string `json:"covariates,omitempty"`
	// Transform is applied to the other numeric features. For new data the schema decides.
	Transform dataset.Transform `json:"transform,omitempty"`
	// MinMAF and MaxMissing filter the variants of a PLINK file set, by their minor allele's frequency and their share of
	// missing genotypes. Their zero values keep all.
	MinMAF     float64  `json:"min_maf,omitempty"`
	MaxMissing *float64 `json:"max_missing,omitempty"`
	// Fold names the column that assigns rows to folds.
	Fold string `json:"fold_column,omitempty"`
	// Time names the column of numbers or dates that puts the folds in order.
	Time string `json:"time_column,omitempty"`
	// RowWeights and Offset name the columns of the rows' weights and offsets,
	// and RowGroup the one whose rows with equal values belong together.
	RowWeights string `json:"row_weights,omitempty"`
	Offset     string `json:"offset,omitempty"`
	RowGroup   string `json:"group_column,omitempty"`
	// Event names the column that says whether the response, a time, ended in an event. EventValues has the
	// values that mean one, or is nil if they are to be found. Start names the column of the times after which
	// the rows were at risk. Strata lists, with commas, those whose rows with equal values share a baseline hazard.
	Event       string   `json:"event,omitempty"`
	EventValues []string `json:"event_values,omitempty"`
	Start       string   `json:"start,omitempty"`
	Strata      string   `json:"strata,omitempty"`
	// Features, Drop, Categorical and Unpenalized hold names, ranges or globs.
	Features    []string `json:"features,omitempty"`
	Drop        []string `json:"drop,omitempty"`
	Categorical []string `json:"categorical,omitempty"`
	Unpenalized []string `json:"unpenalized,omitempty"`
	// ExactLevels keeps apart the categories, classes, folds and row groups that differ only
	// in case. For new data the schema decides.
	ExactLevels bool `json:"exact_levels,omitempty"`

	// Positive names the modelled class of two. References has items COLUMN=LEVEL, for the levels that categories leave out.
	Positive   string   `json:"positive,omitempty"`
	References []string `json:"references,omitempty"`
	// Accept has the checks for which the data is meant as it is. For new data the schema's are added.
	Accept dataset.Accepted `json:"accept,omitempty"`
	// Missing defaults to MissingError in training, and to the schema's after.
	Missing dataset.MissingPolicy `json:"missing,omitempty"`
	// NA has further spellings of a missing value, or lists of them with commas.
	NA []string `json:"na,omitempty"`

	Format format.Format `json:"input_format,omitempty"`
	// Delimiter may be delimited.Spaces. Decimal is '.' or ','.
	Delimiter byte             `json:"delimiter,omitempty"`
	Decimal   byte             `json:"decimal,omitempty"`
	Encoding  string           `json:"encoding,omitempty"`
	Header    delimited.Header `json:"header,omitempty"`
	// Skip is a number of lines, or of a sheet's rows, to pass at the top.
	Skip  int    `json:"skip,omitempty"`
	Sheet string `json:"sheet,omitempty"`
	// HeaderRows is the number of rows that the header takes, or 0 if that is to be detected.
	HeaderRows int `json:"header_rows,omitempty"`
	// Comment starts the lines to pass over.
	Comment string `json:"comment,omitempty"`
	// Transpose reads each column of the file as a row of data. Samples has globs for the columns to read so, and implies it.
	Transpose bool     `json:"transpose,omitempty"`
	Samples   []string `json:"samples,omitempty"`

	// SharedSheet says that the sample sheets also describe the rows of another file, so that only labels can pair them.
	SharedSheet bool `json:"-"`
	// Fit says what the command will do with the rows.
	Fit check.Fit `json:"-"`
	// AllLevels gives an unpenalised category an indicator for every level, as a fit with no intercept needs.
	AllLevels bool `json:"-"`
	// IsBeforeV3 asks for the defaults under which shards before version 3 were made: the rows that lack an unpenalised category
	// are kept, and beside genotypes covariates are penalised, and a response of 0 and 1 is a number.
	IsBeforeV3 bool `json:"-"`
	// NoCases says that the response is wanted as numbers, even if it could be in PLINK's coding of cases and controls.
	NoCases bool `json:"-"`
	// KeepLabels asks Load for the rows' labels and numbers.
	KeepLabels bool `json:"-"`

	// Threads is the most workers to parse with; 0 means one for each core.
	Threads int `json:"-"`
	// Memory is the size past which data is refused, unless it can be streamed.
	Memory memory.Budget `json:"memory,omitempty"`
	// Stream, if not nil, lets Load return Sums in place of the rows of a large file.
	Stream *sums.Streaming `json:"-"`
	// Limits that are 0 are the usual ones.
	Limits Limits `json:"-"`
}

// Limits bound the reading of a file.
type Limits struct {
	// Rows is the most rows to keep.
	Rows int
	// Workbook is the most bytes in a workbook's file, a power of 2.
	Workbook int
	// CellsPastFault is how much more of a faulty file is read, to find its other faults.
	CellsPastFault int
}

func (l Limits) orUsual() Limits {
	return Limits{Rows: cmp.Or(l.Rows, sparse.MaxRows), Workbook: cmp.Or(l.Workbook, 512<<20), CellsPastFault: cmp.Or(l.CellsPastFault, 5_000_000)}
}

// check finds the faults that do not depend on the file's content.
func (o Options) check(src Source) error {
	if o.Encoding != "" {
		if _, err := stream.LookUpEncoding(o.Encoding); err != nil {
			return usage.Errorf("--encoding: %w", err)
		}
	}
	switch {
	case o.Skip < 0:
		return usage.Errorf("--skip must be 0 or more, not %d", o.Skip)
	case slices.Contains(o.SampleSheets, "-") && src.Path == "-":
		return usage.Errorf("the data and --response cannot both come from standard input")
	case o.Keep == "-":
		return usage.Errorf("--keep cannot come from standard input; give it a file")
	case len(o.SampleSheets) == 0 && (o.ResponseID != "" || o.Join != ""):
		return usage.Errorf("--response-id and --join are for a sample sheet; give one with --response, or leave them out")
	case o.ResponseID != "" && o.Join == study.JoinByPosition:
		return usage.Errorf("--response-id has no meaning with --join position; leave one out")
	case o.Positive != "" && o.Event != "":
		return usage.Errorf("--positive has no meaning for a time to an event; name the event with --event-value")
	case o.Format == format.TSV && o.Delimiter != 0 && o.Delimiter != '\t':
		return usage.Errorf("--input-format tsv means tabs; leave it out to use another --delimiter")
	}
	return nil
}

// CheckTimes refuses the options for training data that describe a time to an event, if it has no event.
func (o Options) CheckTimes() error {
	flag := firstGiven(given{"--start", o.Start != ""}, given{"--strata", o.Strata != ""}, given{"--event-value", o.EventValues != nil})
	if o.Event == "" && flag != "" {
		return usage.Errorf("%s is for Cox regression: name the column of events with --event", flag)
	}
	return nil
}

// checkFor refuses the options that mean nothing for the kind of file that the data has turned out to be.
func (o Options) checkFor(t *table.Table) error {
	switch flag := firstGiven(
		given{"--categorical", o.Categorical != nil}, given{"--exact-levels", o.ExactLevels}, given{"--na", o.NA != nil},
		given{"--missing", o.Missing != "" && o.Missing != dataset.MissingError},
	); {
	case flag != "" && t.IsSparse && t.Sheets == nil:
		return usage.Errorf("%s has no meaning for %s, which is %s; leave it out", flag, t.Source.Name, t.Source.Title)
	case t.Variants == nil && (o.MinMAF != 0 || o.MaxMissing != nil):
		return usage.Errorf("--min-maf and --max-missing filter the variants of a .bed file, and %s is %s; leave them out", t.Source.Name, t.Source.Title)
	case t.Variants != nil && o.Transform != "":
		return usage.Errorf("--transform has no meaning for genotypes; leave it out")
	}
	return nil
}

// given says whether a flag was given.
type given struct {
	flag string
	is   bool
}

// firstGiven returns the first of some flags that was given, or nothing.
func firstGiven(flags ...given) string {
	for _, g := range flags {
		if g.is {
			return g.flag
		}
	}
	return ""
}

// roles returns the flags that name columns.
func (o Options) roles() roles.Flags {
	orNil := func(list []string) []string { return append([]string(nil), list...) }
	return roles.Flags{
		Target: o.Target, RowWeights: o.RowWeights, Offset: o.Offset, Fold: o.Fold, Time: o.Time, RowGroup: o.RowGroup,
		Event: o.Event, Start: o.Start, Strata: o.Strata,
		Features: orNil(o.Features), Drop: orNil(o.Drop), Categorical: orNil(o.Categorical), Unpenalized: orNil(o.Unpenalized), Covariates: orNil(o.Covariates),
	}
}
