package delimited

import (
	"bytes"
	"math"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/usage"
)

// MaxColumns is the most columns that a table may have.
const MaxColumns = 5_000_000

// columnBytes is less than the memory that any command takes for a column, apart from its values.
const columnBytes = 200

// columnLimit is MaxColumns, unless a test lowers it.
var columnLimit = MaxColumns

// Header says whether a table starts with a row of names.
type Header uint8

// The choices for Header.
const (
	DetectHeader Header = iota
	WithHeader
	WithoutHeader
)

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
	// Aligned says that results will be paired with rows by position, so that a
	// line passed over among them deserves a warning.
	Aligned bool
	// HeaderRows, if not 0, is the number of rows that the header takes. The first has the names.
	HeaderRows int
	// Comment, if not empty, starts lines that are passed over.
	Comment string
	// Transposed says that the features are in rows. Expected then has names of the first
	// column, and a row that starts with one is data.
	Transposed bool
	// IsSample, if not nil, reports whether a cell is a label in a sample sheet. A row of
	// such labels is the header, even if they are numbers.
	IsSample func(text []byte) bool
	// FirstRules finds the header and the end as the owlreg of shard format 1 did: no second
	// header row but one of units, no header over an index and words alone, and no footnote.
	FirstRules bool
	// End, if not empty, is the line that must close the table. Only blank lines may follow it.
	End string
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

	in         *stream.Input
	ragged     bool
	aligned    bool
	lineLength int
	// marks start the declared comments, and end is Options.End.
	marks []string
	end   string
	// footnotes is nil if the table can have none.
	footnotes *footnotes
	// head has the rows of data in the sample.
	head []record
}

// Preview returns the first few cells of a column. It must be called before Scan.
func (t *Table) Preview(column int) [][]byte {
	cells := make([][]byte, len(t.head))
	for i, r := range t.head {
		cells[i] = r.at(column)
	}
	return cells
}

// Detect finds the layout of the table in the text of in, and consumes the
// lines above its data.
func Detect(in *stream.Input, opts Options) (*Table, error) {
	if opts.HeaderRows > 0 {
		if opts.Header == WithoutHeader {
			return nil, usage.Errorf("--header-rows says that there is a header, and --header no that there is none; leave one of them out")
		}
		opts.Header = WithHeader
	}
	t := &Table{in: in, Delimiter: opts.Delimiter, ragged: opts.Sheet, aligned: opts.Aligned, marks: commentMarks(opts), end: opts.End}
	sample, err := t.sample()
	if err != nil {
		return nil, err
	}
	if t.Delimiter == 0 {
		t.Delimiter = findDelimiter(sample, opts.Decimal)
	}
	records := sample.records(t.Delimiter, 2000)
	rows := withoutComments(records)
	if len(rows) == 0 {
		return nil, in.Errorf(0, "the file holds no data")
	}
	if last := rows[len(rows)-1]; len(last.cells) > sample.widest {
		return nil, t.tooWide(last.line, sample.widest)
	}
	t.setStyle(rows, opts)
	if !opts.FirstRules && opts.End == "" {
		t.footnotes = t.findFootnotes(rows)
	}
	if t.footnotes != nil {
		records = t.footnotes.trim(sample.text, records)
	}

	top := newTop(t, records, opts)
	if err := top.resolve(); err != nil {
		return nil, err
	}
	if opts.Decimal == 0 && (!opts.Sheet || t.Style.Point == '.') {
		t.warnOfThousands(sample.text, rows, top.dataStart)
	}
	t.lineLength = (rows[len(rows)-1].end - rows[0].start) / len(rows)
	in.Discard(top.dataStart)
	if err := t.discardRows(top.unseenHeaderRows); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *Table) tooWide(line, widest int) error {
	if widest == columnLimit {
		return t.in.Errorf(line, "the row has more than the limit of %d columns; look for missing line ends, or save the data in LIBSVM format", widest)
	}
	return t.in.Errorf(line, "the row has more than %d columns, the most that the memory allows; look for missing line ends, or use %s",
		widest, t.in.Budget().Remedy())
}

// sample returns the first lines, past any that hold no row and short of the closing line. It
// obeys the line with which Excel is told the delimiter.
func (t *Table) sample() (excerpt, error) {
	widest := int(min(float64(columnLimit), t.in.Budget().Bytes()/columnBytes))
	for {
		sample, whole, err := t.in.Sample()
		if err != nil {
			return excerpt{}, err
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
		found := excerpt{text: sample, line: t.in.Line, widest: widest, marks: t.marks}
		if whole || len(withoutComments(found.records(',', 1))) > 0 {
			found.text, err = t.beforeClosing(sample, whole)
			return found, err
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
			t.in.Warnf(0, "%s could have a decimal point or a thousands separator; reading a decimal point (--decimal point or --decimal comma settles it)",
				cell.Quote(doubtful))
		}
	}
	t.Style.Stored = opts.Sheet
	t.NA = append(cell.SplitSpellings(opts.NA, t.Style), opts.KnownNA...)
	t.Missing = cell.NewMissing(t.NA)
}

// warnOfThousands points out a column whose decimal marks seem to group
// thousands: each has three digits after it, and the numbers with one are all
// smaller than some with none.
func (t *Table) warnOfThousands(sample []byte, rows []record, dataStart int) {
	grouping := cell.DecimalComma
	if t.Style.Point == ',' {
		grouping = cell.DecimalPoint
	}
columns:
	for j := range t.Width {
		var example record
		marked, whole := 0.0, 0.0
		for _, r := range rows {
			value, ok := t.Style.Parse(r.at(j))
			if !ok || r.start < dataStart || t.Missing.Number(value) {
				continue
			}
			switch other, ok := grouping.Parse(r.at(j)); {
			case !ok || other == value && math.Abs(value) >= 1000:
				continue columns
			case other == value:
				whole = max(whole, value)
			case math.Abs(value) > marked:
				marked, example = math.Abs(value), r
			}
		}
		// In a sheet only quoted numbers were typed as text. The others are beyond doubt.
		typed := !t.Style.Stored || example.hasQuoted(j, sample)
		if marked > 0 && whole >= 100 && whole > marked && typed {
			t.in.Warnf(example.line, "field %d: reading %s with a decimal mark, although beside %s it looks like thousands; if it is, remove the separators",
				j+1, cell.Quote(example.at(j)), cell.FormatNumber(whole))
			return
		}
	}
}
