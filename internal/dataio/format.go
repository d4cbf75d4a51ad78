package dataio

import (
	"cmp"
	"context"
	"slices"

	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/matrixfile"
	"owlreg/internal/dataio/plink"
	"owlreg/internal/usage"
)

// Format is a kind of data file.
type Format string

// The formats. CSV is any text table; TSV is one with tabs.
const (
	CSV          Format = "csv"
	TSV          Format = "tsv"
	LIBSVM       Format = "libsvm"
	XLSX         Format = "xlsx"
	NPY          Format = "npy"
	MatrixMarket Format = "mtx"
	Parquet      Format = "parquet"
	ARFF         Format = "arff"
	GCT          Format = "gct"
	GEO          Format = "geo"
	PLINK        Format = "plink"
)

// formats has a row for each format. Text that no row recognises is read by the first.
var formats = []*format{
	{name: CSV, title: "a text table", kind: tableFile, flags: []string{"--delimiter", "--header", "--header-rows", "--comment", "--decimal", "--skip"}, open: openDelimited},
	{name: LIBSVM, title: "a LIBSVM file", kind: indexedFile, resembles: resemblesLIBSVM, flags: []string{"--skip"}, open: openLIBSVM},
	{name: XLSX, title: "an Excel workbook", kind: tableFile, binary: true, magic: "PK\x03\x04", flags: []string{"--sheet", "--header", "--header-rows", "--comment", "--decimal", "--skip"}, open: openWorkbook},
	{name: NPY, title: "a NumPy array", kind: matrixFile, binary: true, magic: matrixfile.NPYMagic, open: openNPY},
	{name: MatrixMarket, title: "a Matrix Market file", kind: matrixFile, magic: "%%matrixmarket", flags: []string{"--skip"}, open: openMarket},
	{name: Parquet, title: "a Parquet file", kind: tableFile, binary: true, magic: "PAR1", open: openParquet},
	{name: ARFF, title: "an ARFF file", kind: tableFile, resembles: resemblesARFF, flags: []string{"--skip"}, open: openARFF},
	{name: GCT, title: "a GCT file", kind: tableFile, resembles: resemblesGCT, flags: []string{"--decimal", "--skip"}, open: openGCT},
	{name: GEO, title: "a GEO series matrix", kind: tableFile, resembles: resemblesGEO, end: geoEnd, flags: []string{"--skip"}, open: openGEO},
	{name: PLINK, title: "a PLINK file set", kind: tableFile, binary: true, magic: plink.Magic, open: openPLINK},
}

// format says how to recognise and open one kind of data file.
type format struct {
	name Format
	// title names the format in a sentence.
	title string
	kind  fileKind
	// binary is false for text, which is decoded, and stripped of the lines that --skip
	// passes, before open is called.
	binary bool
	// magic starts every file of the format. For text it is in lower case. Text without
	// such a start is recognised by resembles, from its first lines.
	magic     string
	resembles func(sample []byte, expect expectation) bool
	// end, if not empty, is the line that closes the format's table.
	end string
	// flags lists the flags about the layout of a file that the format takes.
	flags []string
	// open reads as far as the first row. It sets f.header, and the other fields of f
	// that apply to the format.
	open func(ctx context.Context, f *file, opts Options, expect expectation) (scanner, error)
}

// fileKind says what is known of a file before its rows are read. Training and
// prediction depend on the kind, and never on the format.
type fileKind uint8

const (
	// A tableFile has known columns of numbers or text, and an unknown number of rows.
	tableFile fileKind = iota
	// A matrixFile has only numbers, and declares its shape.
	matrixFile
	// An indexedFile has rows of a response and index:value pairs, so that its columns are
	// known only at its end.
	indexedFile
)

// Formats lists the values that Options.Format may take.
func Formats() []Format {
	var names []Format
	for _, f := range formats {
		names = append(names, f.name)
	}
	return slices.Insert(names, 1, TSV)
}

// checkFlags refuses the flags that mean nothing for the file's format.
func (f *file) checkFlags(o Options) error {
	takes := func(flag string) bool { return slices.Contains(f.format.flags, flag) }
	shared := len(o.SampleSheets) > 0 // Some flags also describe the response's file.
	for _, flag := range []struct {
		name           string
		given, applies bool
	}{
		{"--delimiter", o.Delimiter != 0, takes("--delimiter")},
		{"--decimal", o.Decimal != 0, takes("--decimal") || shared},
		{"--header", o.Header != delimited.DetectHeader, takes("--header")},
		{"--header-rows", o.HeaderRows > 0, takes("--header-rows")},
		{"--comment", o.Comment != "", takes("--comment")},
		{"--encoding", o.Encoding != "", !f.format.binary || shared},
		{"--skip", o.Skip > 0, takes("--skip")},
		{"--transpose", o.Transpose, f.format.kind != indexedFile && f.format.name != PLINK},
		{"--sheet", o.Sheet != "", takes("--sheet")},
		{"--categorical", len(o.Categorical) > 0, !f.isSparse || shared},
		{"--exact-levels", o.ExactLevels, !f.isSparse || shared},
		{"--na", len(o.NA) > 0, !f.isSparse || shared},
		{"--missing", o.Missing != "" && o.Missing != MissingError, !f.isSparse || shared},
		{"--target", o.Target != "" && o.Target != indexedTarget, f.format.kind != indexedFile || shared},
	} {
		if flag.given && !flag.applies {
			title := f.format.title
			if f.isSparse && f.format.kind == matrixFile {
				title = "a sparse matrix"
			}
			return usage.Errorf("%s has no meaning for %s, which is %s; leave it out", flag.name, f.in.Name, title)
		}
	}
	return nil
}

// Title names the format in a sentence.
func (f Format) Title() string {
	return cmp.Or(find(formats, func(row *format) bool { return row.name == f }), formats[0]).title
}
