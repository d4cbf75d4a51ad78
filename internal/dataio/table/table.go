package table

import (
	"fmt"

	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataset"
	"owlreg/internal/design/genotype"
	"owlreg/internal/wording"
)

// None stands for a column that a table does not have.
const None = -1

// Table is a Reader, and what is known of its rows as a whole.
type Table struct {
	Reader
	// Source is the data file, whose columns come first. Those of any Sheets follow, in their order.
	Source *Source
	Sheets []*Source
	// Rows is the number of rows, if the file declares it, and otherwise 0.
	Rows int
	// Response is the column that the format makes the response, or None.
	Response int
	// Labels lists the data's columns of row labels. The one that best names the rows is first.
	Labels []int
	// Lead is the column that would name the features if they were in rows, or None. LeadNamesFeatures says that its
	// header, such as gene, suggests that they are.
	Lead              int
	LeadNamesFeatures bool

	// IsMatrix says that the file has only numbers. IsSparse says that it lists those other than 0, so that none is missing.
	IsMatrix, IsSparse bool
	// IsPLINK says that the file is a .bed or .raw file.
	IsPLINK bool
	// Indices and Variants are nil unless the file has features of that kind. They may be millions, so they are
	// none of the Reader's columns.
	Indices  *Indices
	Variants *Variants
	// Layout says how a text table or a workbook was read.
	Layout Layout
	// InRows is nil unless the format has its features in rows. It is for the transposition.
	InRows *InRows
	// Unstreamable says why the rows can only be read all at once, if that is so.
	Unstreamable string
}

// Layout is the flags that would read a table as it was detected. It is not Known if none can.
type Layout struct {
	Known     bool
	Delimiter byte
	// Skip counts the lines above the table, and HeaderRows the rows of its header.
	Skip, HeaderRows int
}

// Sources lists the data file and its sample sheets.
func (t *Table) Sources() []*Source { return append([]*Source{t.Source}, t.Sheets...) }

// Errorf returns an error about a cell, or about a WholeRow.
func (t *Table) Errorf(row, column int, format string, args ...any) error {
	return fmt.Errorf("%s: %w", t.Where(row, column), fmt.Errorf(format, args...))
}

// Warnf logs a warning about a cell, or about a WholeRow.
func (t *Table) Warnf(row, column int, format string, args ...any) {
	if log := t.Source.Log; log != nil {
		log.Warn(t.Errorf(row, column, format, args...).Error())
	}
}

// Kind is what a file declares of a column.
type Kind uint8

// The kinds.
const (
	Undeclared Kind = iota
	Category
	// ExactCategory is a category with levels that differ only in case.
	ExactCategory
	// Flag is a category whose levels are 0 and 1. It may be read as numbers, and is then sparse if the file is.
	Flag
	Date
)

// Labelling says whether a column names the rows, and how that is known.
type Labelling uint8

// The grounds for labels, from the weakest.
const (
	NotLabels Labelling = iota
	// ByValues is for a first column whose first cells are distinct words.
	ByValues
	// ByName is for a column whose name says so, and whose first cells are distinct.
	ByName
	// ByFile is for a column that the format calls labels, or that joins two files.
	ByFile
	// ByFlag is for the column of --id or --response-id.
	ByFlag
)

// Subject says whether a column identifies subjects, such as patients, that may have several rows.
type Subject uint8

// The degrees.
const (
	NotSubject Subject = iota
	// PossibleSubject is for a column whose name says so.
	PossibleSubject
	// RepeatedSubject is for one whose first cells bear that out, and repeat.
	RepeatedSubject
)

// LeastSubjects is the fewest different values with which a column called just "subject" or "patient" identifies one.
const LeastSubjects = 5

// Column describes one column of a Reader.
type Column struct {
	// Name is distinct within its Source, and not empty.
	Name   string
	Source *Source
	// Unreadable is the error for using a column whose values the file does not hold.
	Unreadable error
	// Repeat is nil unless the file has the column's name more than once.
	Repeat *dataset.Repeat
	// Unit is the length in nanoseconds of one unit of a duration, and otherwise 0.
	Unit   int64
	Kind   Kind
	Labels Labelling
	// Subjects counts the different values among the first cells of a RepeatedSubject.
	Subject  Subject
	Subjects int32
	// Unnamed says that the header's cell is empty. IsIndex says that the column is the first, under no name or one such as id.
	Unnamed, IsIndex bool
	// Annotation says that the column describes the samples, as a sample sheet's do. It is then no feature by default.
	Annotation bool
}

// Indices describes the index:value pairs of a LIBSVM file.
type Indices struct {
	// Lowest and Highest bound the indices in the rows so far. Before the first, Lowest exceeds Highest.
	Lowest, Highest int
}

// Span returns the numbers of the features. They count from 1, unless index 0 has occurred.
func (x *Indices) Span() dataset.Span {
	first := min(x.Lowest, 1)
	return dataset.Span{First: first, Count: max(x.Highest, 0) + 1 - first}
}

// Variants is the genotypes of one or more PLINK file sets, whose Samples are the table's rows.
type Variants struct {
	// Reporter names the .bed file, or the first of several.
	wording.Reporter
	Beds    []*plink.Bed
	List    []plink.Variant
	Samples []plink.Sample
}

// Source has the genotypes of all the files.
func (v *Variants) Source() *genotype.Source { return v.Beds[0].Source }

// Locator returns a function that gives the locus of each variant, with the chromosomes spelled in one way.
func (v *Variants) Locator() func(place int) dataset.Locus {
	var chromosomes []string
	for j, line := range v.List {
		if j == 0 || line.Chromosome != v.List[j-1].Chromosome {
			chromosomes = append(chromosomes, line.Chromosome)
		}
	}
	name := plink.ChromosomeNamer(chromosomes)
	return func(place int) dataset.Locus {
		return dataset.Locus{Chromosome: name(v.List[place].Chromosome), Position: v.List[place].Position}
	}
}

// Intact returns an error if the genotypes may have changed since they were mapped.
func (v *Variants) Intact() error {
	for _, bed := range v.Beds {
		if err := bed.Intact(); err != nil {
			return fmt.Errorf("%s: %w", wording.Printable(bed.Path()), err)
		}
	}
	return nil
}

// InRows is what a format says of a table whose rows are features, and whose first column names them.
type InRows struct {
	// Descriptions is the number of columns after the names that describe the features. Annotations is the number of
	// rows at the top that describe the samples.
	Descriptions, Annotations int
	// Annotate, if not nil, returns more such rows from outside the table, given the samples' labels.
	Annotate func(labels []string) ([]Row, error)
	// Check, if not nil, is given the numbers of rows and samples that were read.
	Check func(rows, samples int) error
}

// Row is a row of a file that has its features in rows.
type Row struct {
	Name string
	// Index is its number among the rows of the table. Line is 0, unless it comes from outside the table.
	Index, Line int
	Cells
}

// MaxColumns is the most columns that a table may have.
const MaxColumns = 5_000_000

// ColumnBytes is less than the memory that any command takes for a column, apart from its values.
const ColumnBytes = 200

// MatrixCell names a cell of a matrix for a message. Its row counts from 1, and its column from 0.
func MatrixCell(file string, row, column int) string {
	return fmt.Sprintf("%s: row %d, column %d (%q)", file, row, column+1, dataset.Positional.Name(column+1))
}
