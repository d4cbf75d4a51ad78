package format

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/format/delimited"
	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/memory"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// Source is a file, a named pipe or, if Path is "-", Stdin.
type Source struct {
	Path string
	// Further has more .bed files of the same samples, if Path is one.
	Further []string
	Stdin   io.Reader
}

// Options override detection, or help it. The zero Options detects everything.
type Options struct {
	Format Format
	// Delimiter may be delimited.Spaces. Decimal is '.' or ','.
	Delimiter, Decimal byte
	// AcceptsThousands takes a mark that could also group thousands for the decimal mark.
	AcceptsThousands bool
	Encoding         string
	Header           delimited.Header
	// HeaderRows is the number of rows that the header takes, and Skip that of the lines to pass at the top.
	HeaderRows, Skip int
	// Comment starts the lines to pass over. Sheet chooses one of a workbook.
	Comment, Sheet string
	// Transposed says that the features are in rows.
	Transposed bool
	// NA has further spellings of a missing value, as the user typed them.
	NA []string

	// Expected has names that the caller will look for in a header. Indices has those that become columns of the table,
	// if they are indices of a LIBSVM file.
	Expected, Indices []string
	// Model is the schema that the file is new data for, or nil.
	Model *dataset.Schema
	// InStudy says that there are sample sheets, so that the options may be meant for another file.
	InStudy bool
	// SheetOf is the data that the file is a sample sheet of, or nil.
	SheetOf *File

	// Threads is the most workers to parse with; 0 means one for each core.
	Threads int
	Memory  memory.Budget
	// MaxWorkbook bounds the size of a workbook's file. It is a power of 2.
	MaxWorkbook int
}

// File is an open file whose format is known.
type File struct {
	ctx     context.Context
	in      *stream.Input
	path    string
	further []string
	opts    Options
	syntax  *syntax
	// isPLINK says that the file is a .bed or .raw file, new data for a model of one, or a sample sheet of any of those.
	isPLINK bool
	// samples is nil unless the file is a .bed file. It then has the lines of the .fam file.
	samples []plink.Sample
	// areSamples is the argument of Table.
	areSamples func(cells [][]byte) bool

	// The syntax's open function fills in these.
	source *table.Source
	table  *table.Table
	reader *reader
}

// Open opens a source, and finds its format. Follow it with Table, and with Close. The log may be nil.
func Open(ctx context.Context, src Source, opts Options, log wording.Logger) (*File, error) {
	if opts.Format == TSV {
		opts.Format, opts.Delimiter = CSV, '\t'
	}
	in, err := stream.Open(ctx, src.Path, src.Stdin, opts.Memory, log)
	bed := bedBeside(src.Path)
	if err != nil && bed != "" {
		return nil, fmt.Errorf("%w; for the PLINK file set, name %s", err, wording.Argument(bed))
	} else if err != nil {
		return nil, err
	}
	if bed != "" && opts.SheetOf == nil && bed != src.Path+".bed" {
		in.Warnf(0, "this is read as a table; for the genotypes of its file set, name %s", wording.Argument(bed))
	}
	f := &File{ctx: ctx, in: in, path: src.Path, further: src.Further, opts: opts}
	if f.syntax, err = f.identify(); err == nil {
		err = cmp.Or(f.checkFlags(), f.sniffPLINK())
	}
	if err == nil && src.Further != nil && f.syntax.name != PLINK {
		err = usage.Errorf("only PLINK's .bed files can be given together, and %s is %s", in.Name, f.syntax.title)
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// Close releases the file.
func (f *File) Close() { f.in.Close() }

// IsPLINK reports whether PLINK's conventions apply to the file and its sample sheets.
func (f *File) IsPLINK() bool { return f.isPLINK }

// Table reads as far as the first row. areSamples, if not nil, reports whether some cells are a sample sheet's labels: a row
// of such labels is a header, even if they are numbers.
func (f *File) Table(areSamples func(cells [][]byte) bool) (*table.Table, error) {
	f.source = &table.Source{
		Reporter: f.in.Reporter, Title: f.syntax.title,
		Info: table.Info{Name: f.in.Name, Format: f.syntax.name, Compression: f.in.Compression, Encoding: f.in.Encoding},
	}
	f.areSamples, f.reader = areSamples, &reader{source: f.source}
	f.table = &table.Table{Reader: f.reader, Source: f.source, Response: table.None}
	f.setStyle(cell.Style{Point: '.'})
	if err := f.syntax.open(f); err != nil {
		return nil, err
	}
	f.source.IsHeaderless = f.source.Names.Layout == dataset.Positional
	return f.table, nil
}

// setStyle records how the file writes numbers, and so how the spellings of a missing value are read.
func (f *File) setStyle(style cell.Style) {
	s := f.source
	s.Style, s.NA = style, cell.SplitSpellings(f.opts.NA, style)
	if f.opts.Model != nil && len(f.opts.NA) == 0 {
		s.NA = slices.Clone(f.opts.Model.NA)
	}
	s.HasMissingCode = f.isPLINK
	var declared []string
	switch {
	case f.isPLINK:
		declared = []string{missingCategory}
	case f.syntax.name == GCT:
		declared = []string{missingInGCT}
	}
	s.Missing = cell.NewMissing(slices.Concat(s.NA, declared))
}

// setHeader names the columns. The header is at a line, or at 0 if the format has none.
func (f *File) setHeader(header [][]byte, line int) (err error) {
	names := make([]string, len(header))
	for j, text := range header {
		if names[j], err = table.Decode(text); err != nil {
			return f.source.Errorf(line, "%w", err)
		}
	}
	f.source.Info.HeaderLine = line
	f.reader.columns = f.source.NewColumns(table.Named(f.source.Name, names))
	return nil
}

// numberColumns calls so many columns x1, x2, ...
func (f *File) numberColumns(count int) {
	f.reader.columns = f.source.NewColumns(table.Positional(f.source.Name, count))
}

// rowCounter estimates the rows of a file of text, from the share of its bytes that the rows so far take.
type rowCounter struct {
	size        int64
	rows, bytes int
}

// expected takes account of a batch, and returns the estimate, or 0 if the size is not known.
func (c *rowCounter) expected(rows, bytes int) int {
	if c.rows, c.bytes = c.rows+rows, c.bytes+bytes; c.size == 0 || c.bytes == 0 {
		return 0
	}
	return int(float64(c.rows) * max(1, float64(c.size)/float64(c.bytes)))
}
