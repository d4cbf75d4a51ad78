package dataio

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/memory"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/usage"
)

// Source is a file, a named pipe or, if Path is "-", Stdin.
type Source struct {
	Path  string
	Stdin io.Reader
}

// Logger is told what was assumed or left out. The functions of this package also take nil.
type Logger = stream.Logger

// Silent is a Logger that drops every message.
type Silent struct{}

// Note does nothing.
func (Silent) Note(string) {}

// Warn does nothing.
func (Silent) Warn(string) {}

// MissingPolicy says what to do about a missing value of a numeric feature.
type MissingPolicy string

// The policies.
const (
	MissingError MissingPolicy = "error"
	MissingDrop  MissingPolicy = "drop"
	MissingMean  MissingPolicy = "mean"
)

// Join says how the rows of the data are paired with those of a sample sheet. The zero Join
// pairs them by label if the files share labels, and otherwise by position.
type Join string

// The ways to insist on.
const (
	JoinByLabel    Join = "label"
	JoinByPosition Join = "position"
)

// Options has a field for each data flag. The zero Options detects everything. Its JSON form is
// part of the shard file.
type Options struct {
	// Target names the response, in the sample sheets or else in the data.
	Target string `json:"target,omitempty"`
	// SampleSheets has the paths of the files that describe the data's rows: their response, covariates and the like.
	SampleSheets []string `json:"sample_sheets,omitempty"`
	// ID and ResponseID name the row labels of the data and of the sample sheets. Join says how
	// their rows are paired.
	ID         string `json:"id,omitempty"`
	ResponseID string `json:"response_id,omitempty"`
	Join       Join   `json:"join,omitempty"`
	// Covariates names columns of the sample sheets to add as features.
	Covariates []string `json:"covariates,omitempty"`
	// Transform is applied to the numeric features that are not covariates. For new data the schema decides.
	Transform Transform `json:"transform,omitempty"`
	// MinMAF and MaxMissing filter the variants of a PLINK file set, by their minor allele's frequency and their share of
	// missing genotypes. Their zero values keep all.
	MinMAF     float64  `json:"min_maf,omitempty"`
	MaxMissing *float64 `json:"max_missing,omitempty"`
	// Fold names the column that assigns rows to folds.
	Fold string `json:"fold_column,omitempty"`
	// RowWeights and Offset name the columns of the rows' weights and offsets,
	// and RowGroup the one whose rows with equal values belong together.
	RowWeights string `json:"row_weights,omitempty"`
	Offset     string `json:"offset,omitempty"`
	RowGroup   string `json:"group_column,omitempty"`
	// Event names the column that says whether the response, a time, ended in an event. EventValues has the
	// values that mean one, or is nil if they are to be found. Start names the column of the times after which
	// the rows were at risk, and Strata the one whose rows with equal values share a baseline hazard.
	Event       string   `json:"event,omitempty"`
	EventValues []string `json:"event_values,omitempty"`
	Start       string   `json:"start,omitempty"`
	Strata      string   `json:"strata,omitempty"`
	// Features, Drop, Categorical and Unpenalized hold names or glob patterns.
	Features    []string `json:"features,omitempty"`
	Drop        []string `json:"drop,omitempty"`
	Categorical []string `json:"categorical,omitempty"`
	Unpenalized []string `json:"unpenalized,omitempty"`
	// ExactLevels keeps apart the categories, classes, folds and row groups that differ only
	// in case. For new data the schema decides.
	ExactLevels bool `json:"exact_levels,omitempty"`

	// Missing defaults to MissingError in training, and to the schema's after.
	Missing MissingPolicy `json:"missing,omitempty"`
	// NA has further spellings of a missing value, or lists of them with commas.
	NA []string `json:"na,omitempty"`

	Format Format `json:"input_format,omitempty"`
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
	// Transpose reads each column of the file as a row of data.
	Transpose bool `json:"transpose,omitempty"`
	// FirstRules finds headers and row labels as the owlreg of shard format 1 did, so that its shards merge.
	FirstRules bool `json:"-"`
	// SharedSheet says that the sample sheet also describes the rows of another file, so that only labels can pair them.
	SharedSheet bool `json:"-"`
	// WithStrata asks Batches for the rows' strata, even without their response.
	WithStrata bool `json:"-"`
	// NoCases says that the response is wanted as numbers, even if it could be in PLINK's coding of cases and controls.
	NoCases bool `json:"-"`
	// KeepLabels asks Load for the rows' labels and numbers.
	KeepLabels bool `json:"-"`

	// Threads is the most workers to parse with; 0 means one for each core.
	Threads int `json:"-"`
	// Memory is the size past which data is refused, unless it can be streamed.
	Memory memory.Budget `json:"memory,omitempty"`
	// Stream, if not nil, lets Load return Sums in place of the rows of a large file.
	Stream *Streaming `json:"-"`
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
	case len(o.SampleSheets) == 0 && (o.ResponseID != "" || o.Join != ""):
		return usage.Errorf("--response-id and --join are for a sample sheet; give one with --response, or leave them out")
	case o.ResponseID != "" && o.Join == JoinByPosition:
		return usage.Errorf("--response-id has no meaning with --join position; leave one out")
	case o.Format == TSV && o.Delimiter != 0 && o.Delimiter != '\t':
		return usage.Errorf("--input-format tsv means tabs; leave it out to use another --delimiter")
	}
	return nil
}

// withoutTSV returns the options with the format TSV spelled as what it is: a text table with tabs.
func (o Options) withoutTSV() Options {
	if o.Format == TSV {
		o.Format, o.Delimiter = CSV, '\t'
	}
	return o
}

// CheckTimes refuses the options for training data that describe a time to an event, if it has no event.
func (o Options) CheckTimes() error {
	flag := cmp.Or(given("--start", o.Start), given("--strata", o.Strata), given("--event-value", strings.Join(o.EventValues, ",")))
	if o.Event == "" && flag != "" {
		return usage.Errorf("%s is for Cox regression: name the column of events with --event", flag)
	}
	return nil
}

// Printable makes text safe for a terminal: control characters, direction marks
// and invalid bytes are escaped.
func Printable(text string) string { return cell.Printable(text) }
