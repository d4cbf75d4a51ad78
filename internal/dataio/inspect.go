package dataio

import (
	"context"
	"math"

	"owlreg/internal/design"
)

// Kind is what a column's cells hold.
type Kind string

// The kinds. KindText is text that makes no category, and KindMixed has both
// numbers and words.
const (
	KindNumber   Kind = "number"
	KindCategory Kind = "category"
	KindText     Kind = "text"
	KindMixed    Kind = "mixed"
	KindEmpty    Kind = "empty"
)

// ColumnSummary describes one column, over all the rows of the file.
type ColumnSummary struct {
	Name    string
	Role    Role
	Kind    Kind
	Missing int
	// Min and Max are those of a KindNumber column.
	Min, Max float64
	// Levels are those of a KindCategory column.
	Levels []string
}

// Summary says how a file is understood.
type Summary struct {
	File FileInfo
	Rows int
	// Columns describes the columns. Of a sparse file's features it has only
	// those with a value other than 0; AllZero counts the others.
	Columns []ColumnSummary
	AllZero int
	// Problems has the reasons why Load would refuse the file.
	Problems []error
	// UsedRows and Features are the shape that Load gives, if there are no Problems.
	UsedRows, Features int
}

// Inspect reads a file as Load does. Faults in what the columns hold are not
// errors here: they are what the user has come to see.
func Inspect(ctx context.Context, src Source, opts Options, log Logger) (*Summary, error) {
	fr, err := readFrame(ctx, src, opts, true, log)
	if err != nil {
		return nil, err
	}
	s := &Summary{File: fr.info, Rows: fr.rows}
	fr.log = silent{} // Encoding the columns, below, says it all again.
	for _, c := range fr.columns {
		s.Columns = append(s.Columns, fr.summarize(c))
		if c.fault != nil && c.role != RoleDropped {
			s.Problems = append(s.Problems, c.fault)
		}
	}
	for j, c := range fr.sparse {
		switch role := fr.role(j); {
		case role != RoleFeature && role != RoleDropped:
		case len(c.Values) == 0:
			s.AllZero++
		default:
			summary := ColumnSummary{Name: fr.header.name(j), Role: fr.shownRole(j, role), Kind: KindNumber}
			summary.Min, summary.Max = extent(c, fr.rows)
			s.Columns = append(s.Columns, summary)
		}
	}
	if fr.log = log; len(s.Problems) > 0 {
		return s, nil
	}
	if d, err := fr.dataset(ctx, src, opts); err != nil {
		s.Problems = append(s.Problems, err)
	} else {
		s.UsedRows, s.Features = d.X.Rows, d.Schema.Len()
	}
	return s, ctx.Err()
}

// shownRole tells the unpenalised features from the others.
func (fr *frame) shownRole(position int, role Role) Role {
	if role == RoleFeature && fr.isUnpenalized(position) {
		return RoleUnpenalized
	}
	return role
}

func (fr *frame) summarize(c *column) ColumnSummary {
	s := ColumnSummary{Name: fr.nameOf(c), Role: fr.shownRole(c.position, c.role), Kind: KindNumber, Missing: c.missing()}
	switch {
	case c.role == RoleLabel:
		s.Kind, s.Missing = KindText, fr.labels.empty
	case s.Missing == fr.rows:
		s.Kind = KindEmpty
	case !c.isText():
		s.Min, s.Max = extent(design.Column{Values: c.values}, fr.rows)
	case c.numbers > 0:
		s.Kind = KindMixed
	case c.fault != nil:
		s.Kind = KindText
	default:
		s.Kind, s.Levels = KindCategory, fr.factor(c).Levels
	}
	return s
}

// extent returns the least and greatest of a column's values that are not NaN.
func extent(c design.Column, rows int) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	if len(c.Values) < rows {
		low, high = 0, 0
	}
	for _, value := range c.Values {
		if !math.IsNaN(value) {
			low, high = min(low, value), max(high, value)
		}
	}
	return low, high
}

type silent struct{}

func (silent) Note(string) {}
func (silent) Warn(string) {}
