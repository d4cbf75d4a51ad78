// Package study makes one table of a data file and its sample sheets. It decides once, from the first rows, which way
// round the data is, which columns label its rows, and how each sheet is joined to them. Nothing later depends on any of that.
package study

import (
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/digest"
	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

// Join says how the rows of the data are paired with those of a sample sheet. The zero Join finds that out.
type Join string

// The ways to insist on.
const (
	JoinByLabel    Join = "label"
	JoinByPosition Join = "position"
)

// Options say how a study is put together. The zero Options detects everything.
type Options struct {
	// ID and ResponseID name the row labels of the data and of the sample sheets.
	ID, ResponseID string
	Join           Join
	// Transpose says that the data has its features in rows. Samples then has globs for the columns that are
	// samples, or is nil if they are to be found.
	Transpose bool
	Samples   []string

	// Wanted has the names, ranges and globs of the columns that may be read from the sheets. HasTarget says that
	// they include the response.
	Wanted    []string
	HasTarget bool
	// BesidePLINK says that the sheets follow PLINK's conventions.
	BesidePLINK bool
	// Shared says that the sheets also describe the rows of another file, so that only labels can pair them.
	Shared bool
	// Model is the schema that the data is new data for, or nil.
	Model *dataset.Schema
	// FindsSubjects asks for the columns that identify subjects to be marked.
	FindsSubjects bool
	// ExactLevels says that levels which differ only in case are different.
	ExactLevels bool
	Memory      memory.Budget
}

// Assemble returns the table of the data, with a row for each sample, and the columns of the sheets after its own.
// It uses up the data's table and the sheets.
func Assemble(data *table.Table, sheets Sheets, opts Options) (*table.Table, error) {
	data, err := orient(data, sheets, opts)
	if err != nil {
		return nil, err
	}
	if err := markLabels(data, "--id", opts.ID); err != nil {
		return nil, err
	}
	describeRepeats(data)
	study := *data
	if study.Lead = table.None; data.Source.Names.IsNamed() && data.Indices == nil && !data.Source.Info.Transposed {
		study.Lead = leadColumn(data)
		study.LeadNamesFeatures = isFeatureName(data.Source.Names.Name(study.Lead))
	}
	if sheets != nil {
		j := newJoin(data, sheets, opts)
		study.Reader = j
		for _, s := range sheets {
			study.Sheets = append(study.Sheets, s.Source)
		}
	}
	if opts.FindsSubjects {
		markSubjects(&study)
	}
	study.Labels = rankLabels(data.Reader, study.Columns()[:data.Source.Names.Len()])
	return &study, nil
}

// describeRepeats gives each column whose name the file repeats a hash of its values, by which a model can know it again.
func describeRepeats(t *table.Table) {
	names, columns := t.Source.Names, t.Columns()
	if names.Renamed == nil {
		return
	}
	t.Source.Notef(t.Source.Info.HeaderLine, "some names are repeated; the later ones are called %s, and new data needs such names for any that a model uses",
		wording.ListQuoted(names.Renamed))
	for j := range columns {
		count := len(names.Namesakes(j))
		if count < 2 {
			continue
		}
		const hashedRows = 100
		cells := t.Head(j)
		cells = cells[:min(len(cells), hashedRows)]
		if stored, isStored := t.Reader.(*table.Stored); isStored && t.Source.Info.Transposed {
			cells = stored.Cells[j].Head(stored.Rows, t.Source.Style.Point)
		}
		texts := make([]string, len(cells))
		for i, text := range cells {
			texts[i] = string(text)
		}
		columns[j].Repeat = &dataset.Repeat{Name: names.Written(j), Count: count, Digest: digest.OfList(texts)}
	}
}
