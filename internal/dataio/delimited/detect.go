package delimited

import (
	"bytes"
	"fmt"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/stream"
)

// MaxColumns is the most columns that a table may have.
const MaxColumns = 5_000_000

// Header says whether a table starts with a row of names.
type Header uint8

// The choices for Header.
const (
	DetectHeader Header = iota
	WithHeader
	WithoutHeader
)

// Logger is told what was passed over or assumed.
type Logger interface {
	Note(message string)
	Warn(message string)
}

// Options override detection, or help it. The zero Options detects everything.
type Options struct {
	Delimiter byte
	// Decimal is '.' or ','.
	Decimal byte
	Header  Header
	// NA has further spellings of a missing value, as the user typed them.
	// KnownNA has more, as cell.SplitSpellings returned them for another file.
	NA, KnownNA []string
	// Expected has names that the caller will look for in the header.
	Expected []string
	// Unnamed says that the table is expected to have no header, so a first
	// row of numbers is data whatever it looks like.
	Unnamed bool
	// Sheet says that the text is a spreadsheet's, whose rows may end early.
	Sheet bool
}

// Table is a text table whose layout is known, ready to Scan.
type Table struct {
	Delimiter byte
	Style     cell.Style
	// NA is Options.NA, a spelling each, and Missing recognises them.
	NA      []string
	Missing cell.Missing
	// Width leaves out trailing columns with no name and no values.
	Width int
	// Names is nil without a header. A name may be empty, repeated, or not UTF-8.
	Names      [][]byte
	HeaderLine int
	// First is the first column with a name or a value in the sample.
	First int
	// Trailing says that rows have empty fields past Width.
	Trailing bool

	log        Logger
	in         *stream.Input
	ragged     bool
	lineLength int
}

// Detect finds the layout of the table in the text of in, and consumes the
// lines above its data.
func Detect(in *stream.Input, opts Options, log Logger) (*Table, error) {
	t := &Table{in: in, log: log, Delimiter: opts.Delimiter, ragged: opts.Sheet}
	sample, err := t.sample()
	if err != nil {
		return nil, err
	}
	if t.Delimiter == 0 {
		t.Delimiter = findDelimiter(sample, opts.Decimal)
	}
	records := syntax{t.Delimiter}.records(sample, in.Line, 2000)
	rows := withoutComments(records)
	if len(rows) == 0 {
		return nil, in.Errorf(0, "the file holds no data")
	}
	for _, r := range rows {
		if len(r.cells) > MaxColumns {
			return nil, in.Errorf(r.line, "the row has more than the limit of %d columns; save the data in LIBSVM format", MaxColumns)
		}
	}
	t.setStyle(rows, opts)

	top := newTop(t, records, opts)
	if err := top.resolve(); err != nil {
		return nil, err
	}
	t.lineLength = (rows[len(rows)-1].end - rows[0].start) / len(rows)
	in.Discard(top.dataStart)
	return t, nil
}

// sample returns the first lines, past any that hold no row, and obeys the
// line with which Excel is told the delimiter.
func (t *Table) sample() ([]byte, error) {
	for {
		sample, whole, err := t.in.Sample()
		if err != nil {
			return nil, err
		}
		first, _, _ := bytes.Cut(sample, []byte{'\n'})
		if declared := bytes.Trim(first, `" `); len(declared) >= 5 && bytes.EqualFold(declared[:4], []byte("sep=")) &&
			len(bytes.Trim(declared[5:], `",;`+"\t")) == 0 {
			if t.Delimiter == 0 {
				t.Delimiter = declared[4]
			}
			t.in.Discard(len(first) + 1)
			continue
		}
		if whole || len(withoutComments(syntax{','}.records(sample, 1, 1))) > 0 {
			return sample, nil
		}
		t.in.Discard(len(sample))
	}
}

func (t *Table) setStyle(rows []record, opts Options) {
	t.Style = cell.Style{Point: opts.Decimal, Certain: true}
	if opts.Decimal == 0 {
		var doubtful []byte
		t.Style, doubtful = findStyle(rows)
		// Semicolons are the mark of the locales in which 1.234 is a whole number.
		if t.Delimiter == ';' && doubtful != nil {
			t.warn(0, "%s could have a decimal point or a thousands separator; reading a decimal point (--decimal point or --decimal comma settles it)",
				cell.Quote(doubtful))
		}
	}
	t.Style.Stored = opts.Sheet
	t.NA = append(cell.SplitSpellings(opts.NA, t.Style), opts.KnownNA...)
	t.Missing = cell.NewMissing(t.NA)
}

func (t *Table) note(line int, format string, args ...any) {
	t.log.Note(t.in.At(line) + ": " + fmt.Sprintf(format, args...))
}

func (t *Table) warn(line int, format string, args ...any) {
	t.log.Warn(t.in.At(line) + ": " + fmt.Sprintf(format, args...))
}
