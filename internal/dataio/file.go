package dataio

import (
	"bytes"
	"context"
	"fmt"
	"unicode/utf8"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/matrixfile"
	"owlreg/internal/dataio/memory"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/dataio/workbook"
	"owlreg/internal/design"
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
}

// file is an open data file whose layout is known. It has a table, a matrix or,
// if it is LIBSVM, neither.
type file struct {
	in     *stream.Input
	info   FileInfo
	table  *delimited.Table
	matrix *matrixfile.Matrix
	// array is set if the matrix is a .npy file's. Its rows are then read on request.
	array *matrixfile.NPY
	// header is nil for LIBSVM, whose columns are known only at its end.
	header *header
	// uncalculated has, by column of a workbook's table, the first formula with no saved value.
	uncalculated map[int]workbook.Place
	// style, na and missing are how the file writes numbers and missing values.
	style   cell.Style
	na      []string
	missing cell.Missing
	log     Logger
}

// expectation is what the caller knows of a file, to help detection.
type expectation struct {
	names []string
	// layout is the training file's, if this one is new data.
	layout Layout
	// na has spellings of a missing value that are already split.
	na []string
}

// openFile reads as far as the first row, or all of a Matrix Market file.
func openFile(ctx context.Context, src Source, opts Options, expect expectation, log Logger) (*file, error) {
	in, err := stream.Open(ctx, src.Path, src.Stdin, opts.Memory)
	if err != nil {
		return nil, err
	}
	f := &file{in: in, info: FileInfo{Name: in.Name, Compression: in.Compression}, style: cell.DecimalPoint, log: log}
	if err := f.start(ctx, opts, expect); err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

func (f *file) close() { f.in.Close() }

func (f *file) isSparse() bool { return f.info.Format == LIBSVM || f.matrix != nil && f.matrix.Sparse }

func (f *file) start(ctx context.Context, opts Options, expect expectation) (err error) {
	if opts.Format == TSV {
		opts.Format, opts.Delimiter = CSV, '\t'
	}
	if f.info.Format, err = f.identify(opts, expect); err != nil {
		return err
	}
	if err := opts.checkFormat(f.in.Name, f.info.Format, f.isSparse()); err != nil {
		return err
	}
	switch f.info.Format {
	case LIBSVM:
		return nil
	case NPY:
		if f.array, err = matrixfile.OpenNPY(f.in); err == nil {
			f.matrix = &matrixfile.Matrix{Columns: make([]design.Column, f.array.Columns)}
		}
	case MatrixMarket:
		f.matrix, err = matrixfile.ReadMarket(ctx, f.in, opts.Threads, opts.Memory)
	case XLSX:
		return f.openSheet(ctx, opts, expect)
	default:
		return f.detectTable(opts, expect)
	}
	if err != nil {
		return explainShortage(err, marketObstacle)
	}
	f.header = numberedHeader(f.in.Name, Positional, Span{First: 1, Count: len(f.matrix.Columns)})
	if !f.isSparse() {
		f.na = append(cell.SplitSpellings(opts.NA, f.style), expect.na...)
		f.missing = cell.NewMissing(f.na)
	}
	return opts.checkFormat(f.in.Name, f.info.Format, f.isSparse())
}

// eachPiece sets matrix to consecutive rows of the array, a few megabytes at a time
// if it is stored by rows, and calls each with the number of rows before them.
func (f *file) eachPiece(budget memory.Budget, each func(first int) error) (err error) {
	rows := f.array.Rows
	if !f.array.ByColumns {
		rows, budget = max(1<<18/f.array.Columns, 8), 0
	}
	for first := 0; first == 0 || first < f.array.Rows; first += max(rows, 1) {
		if f.matrix, err = f.array.Read(rows, budget); err != nil {
			return explainShortage(err, byColumnsObstacle)
		}
		if err := each(first); err != nil {
			return err
		}
	}
	return nil
}

// identify finds the format. If it is text, it decodes it and passes --skip.
func (f *file) identify(opts Options, expect expectation) (Format, error) {
	head, err := f.in.Peek(512)
	if err != nil {
		return "", err
	}
	if len(head) == 0 {
		return "", f.in.Errorf(0, "the file is empty")
	}
	format := opts.Format
	if format == "" {
		if format, err = sniffBinary(head); err != nil {
			return "", f.in.Errorf(0, "%w", err)
		}
	}
	if format == NPY || format == XLSX {
		return format, nil
	}
	if err := f.in.DecodeText(opts.Encoding); err != nil {
		return "", err
	}
	f.info.Encoding = f.in.Encoding
	if err := f.in.SkipLines(opts.Skip); err != nil || format != "" {
		return format, err
	}
	sample, _, err := f.in.Sample()
	if err != nil {
		return "", err
	}
	if format, err = sniffText(sample); err != nil {
		return "", f.in.Errorf(0, "%w", err)
	}
	if format == CSV && expect.layout == Indexed && isLabelsOnly(sample) {
		return LIBSVM, nil
	}
	return format, nil
}

// isLabelsOnly reports whether sample could be LIBSVM rows that are all zeros.
func isLabelsOnly(sample []byte) bool {
	for line := range bytes.Lines(sample) {
		line, _, _ = bytes.Cut(line, []byte("#"))
		text := cell.Trim(line)
		if _, ok := cell.Plain(text); !ok && len(text) > 0 {
			return false
		}
	}
	return true
}

func (f *file) detectTable(opts Options, expect expectation) (err error) {
	f.table, err = delimited.Detect(f.in, delimited.Options{
		Delimiter: opts.Delimiter, Decimal: opts.Decimal, Header: opts.Header, NA: opts.NA, KnownNA: expect.na,
		Expected: expect.names, Unnamed: expect.layout == Positional, Sheet: f.info.Format == XLSX,
		Aligned: expect.layout != "" || opts.Response != "",
	}, f.log)
	if err != nil {
		return err
	}
	f.style, f.na, f.missing, f.info.HeaderLine = f.table.Style, f.table.NA, f.table.Missing, f.table.HeaderLine
	if f.info.Format == CSV {
		f.info.Delimiter, f.info.Decimal = delimited.DelimiterName(f.table.Delimiter), "point"
		if f.style.Point == ',' {
			f.info.Decimal = "comma"
		}
	}
	if f.table.Names == nil {
		f.header = numberedHeader(f.in.Name, Positional, Span{First: 1, Count: f.table.Width})
		return nil
	}
	names := make([]string, f.table.Width)
	for j, name := range f.table.Names {
		if names[j], err = f.decode(name, f.table.HeaderLine); err != nil {
			return err
		}
	}
	if f.header = namedHeader(f.in.Name, names, f.table.First); len(f.header.renamed) > 0 {
		f.warn(f.table.HeaderLine, "some column names are repeated; the later columns are called %s", listQuoted(f.header.renamed))
	}
	return nil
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
		return "", f.in.Errorf(line, "%s is binary data, not text, so the file is damaged or of an unknown kind; copy it again, or save it as CSV", cell.Quote(text))
	default:
		return "", f.in.Errorf(line, "the text %s is not UTF-8; name the file's code page with --encoding (cp1251, gbk, shift_jis, euc-kr, cp1252, ...)",
			cell.Quote(text))
	}
	if f.info.Encoding != guess {
		f.info.Encoding = guess
		f.warn(line, "the text is not UTF-8; reading it as Windows-1252, which gives %s; if that is wrong, use --encoding", cell.Quote(decoded))
	}
	return cell.Clean(string(decoded)), nil
}

func (f *file) note(line int, format string, args ...any) {
	f.log.Note(f.in.At(line) + ": " + fmt.Sprintf(format, args...))
}

func (f *file) warn(line int, format string, args ...any) {
	f.log.Warn(f.in.At(line) + ": " + fmt.Sprintf(format, args...))
}

// cellError reports a fault in a column of the row at a line. A matrix has no
// lines, so there the number is the row's.
func (f *file) cellError(line, position int, format string, args ...any) error {
	if f.info.Format == LIBSVM {
		return f.indexError(line, f.header.span.First+position, fmt.Sprintf(format, args...))
	}
	where := f.in.At(line) + ":"
	if f.matrix != nil {
		where = fmt.Sprintf("%s: row %d,", f.in.Name, line)
	}
	return fmt.Errorf("%s column %d (%s): %s", where, position+1, cell.Quote(f.header.name(position)), fmt.Sprintf(format, args...))
}

// indexError reports a fault in the value at an index of a LIBSVM row.
func (f *file) indexError(line, index int, fault string) error {
	return f.in.Errorf(line, "index %d: %s", index, fault)
}

func listQuoted(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = cell.Quote(text)
	}
	return cell.List(quoted)
}
