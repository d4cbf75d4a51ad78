package dataio

import (
	"cmp"
	"context"
	"errors"
	"math"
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
	Name    string `json:"name"`
	Role    Role   `json:"role"`
	Kind    Kind   `json:"type"`
	Missing int    `json:"missing"`
	// Range is nil unless the column is of KindNumber.
	*Range
	// Levels lists the levels of a KindCategory column.
	Levels []string `json:"levels,omitempty"`
	// File names the sample sheet, if the column is from there.
	File string `json:"file,omitempty"`
}

// Range has the least and the greatest of some numbers.
type Range struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// Summary says how a file is understood. Its JSON form is what inspect prints.
type Summary struct {
	File FileInfo `json:"file"`
	Rows int      `json:"rows"`
	// UsedRows and Features are the shape that Load gives, if there are no Faults.
	UsedRows int `json:"used_rows,omitempty"`
	Features int `json:"features,omitempty"`
	// AllZero counts the features of a sparse file that have no value but 0. Columns leaves them out.
	AllZero int `json:"all_zero_columns,omitempty"`
	// Faults has the reasons why Load would refuse the file.
	Faults []string `json:"problems"`
	// Flags get round those of the Faults that any flag can.
	Flags   []string        `json:"suggested_flags,omitempty"`
	Columns []ColumnSummary `json:"columns"`
}

// Inspect reads a file as Load does. Faults in what the columns hold are not
// errors here: they are what the user has come to see.
func Inspect(ctx context.Context, src Source, opts Options, log Logger) (*Summary, error) {
	opts.Stream = &Streaming{TwoClasses: true, countOnly: true}
	in := &inspector{}
	l, err := readTraining(ctx, src, opts, in, log)
	if err != nil {
		return nil, err
	}
	fr := l.frame
	fault := cmp.Or(in.sheetFault, l.pairLastRows())
	in.add(fr)
	s := &Summary{File: fr.info, Rows: fr.allRows(), Faults: []string{}}
	l.setLog(nil) // Encoding the columns, below, says it all again.
	for k, c := range fr.allColumns() {
		if c.origin == fr || fault == nil {
			s.Columns = append(s.Columns, fr.summarize(c, in.columns[k]))
		}
	}
	for j := range fr.sparse {
		switch role, values := fr.role(j), in.sparse[fr.header.span.First+j]; {
		case role != RoleFeature && role != RoleDropped:
		case values.count == 0:
			s.AllZero++
		default:
			if values.count < s.Rows {
				values.add([]float64{0})
			}
			s.Columns = append(s.Columns, ColumnSummary{Name: fr.header.name(j), Role: fr.shownRole(j, role), Kind: KindNumber, Range: new(values.Range)})
		}
	}
	l.setLog(log)
	if fault != nil {
		s.setFaults(gatherFaults(append(l.columnFaults(), fault), ""))
	} else if d, err := l.pairedDataset(); err != nil {
		s.setFaults(err)
	} else {
		s.UsedRows, s.Features = d.RowCount(), d.FeatureCount()
	}
	return s, ctx.Err()
}

// setLog changes who is told of what is found in the data and its sample sheets.
func (l *loader) setLog(log Logger) {
	l.in.Log = log
	for _, s := range l.sheets {
		s.in.Log = log
	}
}

// setFaults lists the faults in an error of Load.
func (s *Summary) setFaults(err error) {
	list := []error{err}
	if faults, ok := errors.AsType[*Faults](err); ok {
		list, s.Flags = faults.List, faults.Flags
	}
	for _, fault := range list {
		s.Faults = append(s.Faults, fault.Error())
	}
}

// shownRole tells the unpenalised features from the others.
func (fr *frame) shownRole(position int, role Role) Role {
	if role == RoleFeature && fr.isUnpenalized(position) {
		return RoleUnpenalized
	}
	return role
}

func (fr *frame) summarize(c *column, cells survey) ColumnSummary {
	s := ColumnSummary{Name: c.name(), Role: c.origin.shownRole(c.position, c.role), Kind: KindNumber, Missing: fr.allRows() - cells.count}
	if c.origin != fr {
		s.File = c.origin.in.Name
	}
	switch {
	case c.role == RoleLabel:
		s.Kind, s.Missing = KindText, labelsAt(fr.labels, c.position).empty
	case cells.count == 0:
		s.Kind = KindEmpty
	case !c.isText():
		s.Range = &cells.Range
	case c.numbers > 0:
		s.Kind = KindMixed
	case c.fault != nil:
		s.Kind = KindText
	default:
		s.Kind = KindCategory
		s.Levels, _ = c.levels(cells.spellings, fr.allRows())
	}
	return s
}

// inspector gathers what Inspect reports of each column, over all the rows of the file.
type inspector struct {
	// sheetFault is why the sample sheet cannot be used, if that is so.
	sheetFault error
	// columns is in the order of the frame's allColumns.
	columns []survey
	// sparse is for a sparse file, by column number.
	sparse []extremes
}

// survey describes a column's cells. For a column of words, spellings counts them by spellingCode.
type survey struct {
	extremes
	spellings []int
}

// add takes account of the rows that are now in the frame.
func (in *inspector) add(fr *frame) {
	in.columns = extend(in.columns, len(fr.columns)+len(fr.lent))
	for k, c := range fr.allColumns() {
		s := &in.columns[k]
		s.add(c.stored().Values)
		if c.nonZeros != nil && s.count < fr.rows {
			s.add([]float64{0})
			s.count = fr.rows
		}
		if c.isText() && c.numbers == 0 {
			s.spellings = c.countSpellings(s.spellings, c.values)
		}
	}
	first := fr.header.span.First
	in.sparse = extend(in.sparse, first+len(fr.sparse))
	for j, c := range fr.sparse {
		in.sparse[first+j].add(c.Values)
	}
}

// extend appends zeros to a slice until it has at least the given length.
func extend[T any](s []T, length int) []T { return append(s, make([]T, max(length-len(s), 0))...) }

// extremes counts the values that are not missing, and has the least and the greatest.
type extremes struct {
	count int
	Range
}

func (e *extremes) add(values []float64) {
	for _, value := range values {
		if math.IsNaN(value) {
			continue
		}
		if e.count == 0 {
			e.Min, e.Max = value, value
		}
		e.count, e.Min, e.Max = e.count+1, min(e.Min, value), max(e.Max, value)
	}
}
