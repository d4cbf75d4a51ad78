// Package format opens a file of any format as a table.Table. It finds the format from the file's content, and has a
// sub-package for the syntax of each.
package format

import (
	"cmp"
	"slices"

	"owlreg/internal/dataio/format/arff"
	"owlreg/internal/dataio/format/delimited"
	"owlreg/internal/dataio/format/libsvm"
	"owlreg/internal/dataio/format/matrixfile"
	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataio/table"
	"owlreg/internal/usage"
)

// Format is a kind of data file.
type Format = table.Format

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

// syntax says how to recognise and open one format.
type syntax struct {
	name Format
	// title names the format in a sentence.
	title string
	// binary is false for text, which is decoded, and stripped of the lines that --skip passes, before open is called.
	binary bool
	// magic starts every file of the format. For text it is in lower case. Text without such a start is recognised by
	// resembles, from its first lines.
	magic     string
	resembles func(sample []byte) bool
	// flags lists the flags about the layout of a file that the format takes.
	flags []string
	// open reads as far as the first row, and fills in the File's reader.
	open func(*File) error
}

var tableFlags = []string{"--header", "--header-rows", "--comment", "--decimal", "--skip"}

// syntaxes has a row for each format. Text that no row recognises is read by the first.
var syntaxes = []*syntax{
	{name: CSV, title: "a text table", flags: append([]string{"--delimiter"}, tableFlags...), open: openText},
	{name: LIBSVM, title: "a LIBSVM file", resembles: libsvm.Recognize, flags: []string{"--skip"}, open: openLIBSVM},
	{name: XLSX, title: "an Excel workbook", binary: true, magic: "PK\x03\x04", flags: append([]string{"--sheet"}, tableFlags...), open: openWorkbook},
	{name: NPY, title: "a NumPy array", binary: true, magic: matrixfile.NPYMagic, open: openNPY},
	{name: MatrixMarket, title: "a Matrix Market file", magic: "%%matrixmarket", flags: []string{"--skip"}, open: openMarket},
	{name: Parquet, title: "a Parquet file", binary: true, magic: "PAR1", open: openParquet},
	{name: ARFF, title: "an ARFF file", resembles: arff.Recognize, flags: []string{"--skip"}, open: openARFF},
	{name: GCT, title: "a GCT file", resembles: resemblesGCT, flags: []string{"--decimal", "--skip"}, open: openGCT},
	{name: GEO, title: "a GEO series matrix", resembles: resemblesGEO, flags: []string{"--skip"}, open: openGEO},
	{name: PLINK, title: "a PLINK file set", binary: true, magic: plink.Magic, open: openPLINK},
}

// findSyntax returns the first row of syntaxes that passes a test, or nil.
func findSyntax(passes func(*syntax) bool) *syntax {
	if k := slices.IndexFunc(syntaxes, passes); k >= 0 {
		return syntaxes[k]
	}
	return nil
}

func syntaxOf(format Format) *syntax {
	return findSyntax(func(s *syntax) bool { return s.name == format })
}

// Formats lists the values that Options.Format may take.
func Formats() []Format {
	var names []Format
	for _, s := range syntaxes {
		names = append(names, s.name)
	}
	return slices.Insert(names, 1, TSV)
}

// Title names a format in a sentence.
func Title(format Format) string { return cmp.Or(syntaxOf(format), syntaxes[0]).title }

// checkFlags refuses the flags about layout that mean nothing for the file's format.
func (f *File) checkFlags() error {
	o := f.opts
	for _, flag := range []struct {
		name  string
		given bool
	}{
		{"--delimiter", o.Delimiter != 0},
		{"--decimal", o.Decimal != 0 && !o.InStudy},
		{"--header", o.Header != delimited.DetectHeader},
		{"--header-rows", o.HeaderRows > 0},
		{"--comment", o.Comment != ""},
		{"--encoding", o.Encoding != "" && f.syntax.binary && !o.InStudy},
		{"--skip", o.Skip > 0},
		{"--sheet", o.Sheet != ""},
	} {
		if flag.given && !slices.Contains(f.syntax.flags, flag.name) {
			return usage.Errorf("%s has no meaning for %s, which is %s; leave it out", flag.name, f.in.Name, f.syntax.title)
		}
	}
	return nil
}
