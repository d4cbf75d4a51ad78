package dataio

import (
	"bytes"
	"context"
	"fmt"
	"unicode/utf8"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/stream"
)

// FileInfo says how a file was written. Fields that do not apply are empty.
type FileInfo struct {
	Name        string `json:"name"`
	Format      Format `json:"format"`
	Compression string `json:"compression,omitempty"`
	Encoding    string `json:"encoding,omitempty"`
	Sheet       string `json:"sheet,omitempty"`
	Delimiter   string `json:"delimiter,omitempty"`
	Decimal     string `json:"decimal,omitempty"`
	// HeaderLine is the line with the column names, or 0 if there is none.
	HeaderLine int `json:"header_line"`
	// Transposed says that each column of the file is read as a row.
	Transposed bool `json:"transposed,omitempty"`
}

// file is an open data file whose layout is known.
type file struct {
	in     *stream.Input
	info   FileInfo
	format *format
	scan   scanner
	// header is nil for an indexedFile, until all of it has been read.
	header *header
	// preview returns the first few cells of a column of a tableFile, as text. It is called only before scan.
	preview func(position int) [][]byte
	// declared marks the columns of a tableFile that the file itself calls categories. It may be nil.
	declared []bool
	// turned is nil unless the file has its features in rows. Once the file is open, the other fields describe
	// it as if it had them in columns.
	turned *turnedTable
	// path is the Source's. fileSet is nil unless that is a PLINK .bed file. hasPedigree says that the table starts with
	// PLINK's six columns about the samples.
	path        string
	fileSet     *fileSet
	hasPedigree bool
	// isPLINK says that the file is a .bed or .raw file, or new data for a model of one. It is known before start.
	isPLINK bool
	// choosesPedigree says that flags choose among those columns of a .raw file.
	choosesPedigree bool
	// isSheet says that the file is a sample sheet.
	isSheet bool
	// namedByFile says that a sample sheet has no header, and that its columns are called after the file.
	namedByFile bool
	// isSparse says that the file lists its nonzero values, so that none can be missing.
	isSparse bool
	// declaredRows and declaredBytes are the size of a matrixFile.
	declaredRows  int
	declaredBytes float64
	// unstreamable says why the rows can only be read all at once, if that is so.
	unstreamable string
	// unreadable has the error for using a column whose values the file does not hold.
	unreadable map[int]error
	// style is how the file writes numbers. na has the user's spellings of a missing value,
	// and missing recognises them along with the standard ones.
	style   cell.Style
	na      []string
	missing cell.Missing
	// warnedOfCounts says that the user has been told that some samples do not suit the transform.
	warnedOfCounts bool
}

// expectation is what the caller knows of a file, to help detection.
type expectation struct {
	// names are the columns that the caller will look for.
	names []string
	// layout is the layout of the training file, if this file is new data.
	layout Layout
	// na has spellings of a missing value that are already split.
	na []string
	// isSheet says that the file is a sample sheet. Otherwise sheets are its sample sheets.
	isSheet bool
	sheets  sampleSheets
	// schema is the model's, if this file is new data.
	schema *Schema
}

// openFile opens a source and finds its format. Follow it with start, and with close.
func openFile(ctx context.Context, src Source, opts Options, expect expectation, log Logger) (*file, error) {
	in, err := stream.Open(ctx, src.Path, src.Stdin, opts.Memory)
	bed := bedBeside(src.Path)
	if err != nil && bed != "" {
		return nil, fmt.Errorf("%w; for the PLINK file set, name %s", err, argument(bed))
	} else if err != nil {
		return nil, err
	}
	if in.Log = log; bed != "" && !expect.isSheet && bed != src.Path+".bed" {
		in.Warnf(0, "this is read as a table; for the genotypes of its file set, name %s", argument(bed))
	}
	f := &file{in: in, path: src.Path, info: FileInfo{Name: in.Name, Compression: in.Compression}, style: cell.DecimalPoint, isSheet: expect.isSheet}
	if f.format, err = f.identify(opts.withoutTSV(), expect); err == nil {
		f.isPLINK, err = f.sniffPLINK(opts, expect)
	}
	if err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

func (f *file) close() { f.in.Close() }

// start reads as far as the first row, and opens the file's scanner.
func (f *file) start(ctx context.Context, opts Options, expect expectation) (err error) {
	opts, expect.na = opts.withoutTSV(), f.withPLINKNA(expect.na)
	f.info.Format, f.isSparse = f.format.name, f.format.kind == indexedFile
	if err := f.checkFlags(opts); err != nil {
		return err
	}
	if f.scan, err = f.format.open(ctx, f, opts, expect); err != nil {
		return err
	}
	if f.format.kind == matrixFile && !f.isSparse {
		f.na = append(cell.SplitSpellings(opts.NA, f.style), expect.na...)
		f.missing = cell.NewMissing(f.na)
	}
	if err := f.checkFlags(opts); err != nil { // Only now is it known whether a matrix is sparse.
		return err
	}
	if f.recognizeRaw(opts); f.hasPedigree {
		return nil
	}
	return f.orient(opts, expect)
}

// headerLine is the line that messages about the columns' names give, or 0 for none.
func (f *file) headerLine() int {
	if f.turned != nil {
		return 0
	}
	return f.info.HeaderLine
}

// checkReadable refuses to use a column whose values the file does not hold.
func (f *file) checkReadable(position int, role Role) error {
	err := f.unreadable[position]
	if err != nil && role == RoleFeature {
		return fmt.Errorf("%w, or fit without the column (--drop %s)", err, argument(f.header.name(position)))
	}
	return err
}

// decode returns the clean form of a name or word found at a line.
func (f *file) decode(text []byte, line int) (string, error) {
	if len(text) > cell.MaxText {
		return "", f.in.Errorf(line, "the cell %s is longer than the limit of %d MiB for a name or a level; look for missing line ends or delimiters, or leave its column out with --drop",
			cell.Quote(text), cell.MaxText>>20)
	}
	if utf8.Valid(text) {
		return cell.Clean(string(text)), nil
	}
	const guess = "windows-1252"
	decoded, plausible := cell.Western(text)
	switch {
	case plausible:
	case bytes.ContainsAny(text, "\x01\x02\x03\x04\x05\x06\x07\x08"):
		return "", f.in.Errorf(line, "%s is binary data, not text, so the file is damaged or of an unknown kind; copy it again, save it as CSV, or leave a binary column out with --drop", cell.Quote(text))
	default:
		return "", f.in.Errorf(line, "the text %s is not UTF-8; name the file's code page with --encoding (cp1251, gbk, shift_jis, euc-kr, cp1252, ...)",
			cell.Quote(text))
	}
	if f.info.Encoding != guess {
		f.info.Encoding = guess
		f.in.Warnf(line, "the text is not UTF-8; reading it as Windows-1252, which gives %s; if that is wrong, use --encoding", cell.Quote(decoded))
	}
	return cell.Clean(string(decoded)), nil
}

// cellError reports a fault in a column of the row at a line. A matrix has no
// lines, so there the number is the row's.
func (f *file) cellError(line, position int, format string, args ...any) error {
	if f.format.kind == indexedFile {
		return f.in.Errorf(line, "index %d: %s", f.header.span.First+position, fmt.Sprintf(format, args...))
	}
	if f.turned != nil && f.format.kind == tableFile {
		return fmt.Errorf("%s, feature %s: %s", f.turned.at(line, position), cell.Quote(f.header.name(position)), fmt.Sprintf(format, args...))
	}
	where := f.in.At(line) + ":"
	if f.format.kind == matrixFile {
		where = fmt.Sprintf("%s: row %d,", f.in.Name, line)
		if f.turned != nil {
			where = fmt.Sprintf("%s, transposed: row %d,", f.in.Name, line)
		}
	}
	return fmt.Errorf("%s column %d (%s): %s", where, position+1, cell.Quote(f.header.name(position)), fmt.Sprintf(format, args...))
}
