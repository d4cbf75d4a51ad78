package delimited

import (
	"bytes"
	"math"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/dataio/table"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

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
	// AcceptsThousands takes a mark that could also group thousands for the decimal mark.
	AcceptsThousands bool
	Header           Header
	// Missing returns what recognises a missing value, once the style of the numbers is known.
	Missing func(cell.Style) cell.Missing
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
	// WasTransposed says that they were so in training, so that such a row shows that they are again.
	WasTransposed bool
	// AreSamples, if not nil, reports whether some cells are the labels of a sample sheet. A row of such
	// labels is the header, even if they are numbers.
	AreSamples func(cells [][]byte) bool
	// AnyWhitespace says that spaces and tabs may both separate fields, as they do for PLINK.
	AnyWhitespace bool
	// End, if not empty, is the line that must close the table. Only blank lines may follow it.
	End string
}

// Table is a text table whose layout is known, ready to Scan.
type Table struct {
	Delimiter byte
	Style     cell.Style
	Missing   cell.Missing
	// Width leaves out trailing columns with no name and no values.
	Width int
	// Names is nil without a header. A name may be empty, repeated, or not UTF-8.
	Names      [][]byte
	HeaderLine int
	// Layout says which flags would read the table so.
	Layout table.Layout
	// Categories lists the columns that a row of QIIME 2's types declares to be categorical.
	Categories []int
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

// Head returns the first few cells of a column. It must be called before Scan.
func (t *Table) Head(column int) [][]byte {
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
	firstLine := in.Line
	sample, err := t.sample()
	if err != nil {
		return nil, err
	}
	if t.Delimiter == 0 {
		t.Delimiter = findDelimiter(sample, opts.Decimal)
		if t.Delimiter == '\t' && opts.AnyWhitespace && mixesSpacesAndTabs(sample) {
			t.Delimiter = Spaces
		}
	}
	records := sample.records(t.Delimiter, table.HeadRows)
	rows := withoutComments(records)
	if len(rows) == 0 {
		return nil, in.Errorf(0, "the file holds no data")
	}
	if last := rows[len(rows)-1]; len(last.cells) > sample.widest {
		return nil, t.tooWide(last.line, sample.widest)
	}
	doubtful := t.setStyle(rows, opts)
	if opts.End == "" {
		t.footnotes = t.findFootnotes(rows)
	}
	if t.footnotes != nil {
		records = t.footnotes.trim(sample.text, records)
	}

	top := newTop(t, records, opts)
	if err := top.resolve(); err != nil {
		return nil, err
	}
	if opts.Decimal == 0 && !opts.AcceptsThousands && (!opts.Sheet || t.Style.Point == '.') {
		if err := t.checkThousands(sample.text, rows, top.dataStart, doubtful); err != nil {
			return nil, err
		}
	}
	t.Layout.Skip -= firstLine
	t.Categories = declaredCategories(sample, t)
	t.lineLength = (rows[len(rows)-1].end - rows[0].start) / len(rows)
	in.Discard(top.dataStart)
	if err := t.discardRows(top.unseenHeaderRows); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *Table) tooWide(line, widest int) error {
	if widest == table.MaxColumns {
		return t.in.Errorf(line, "the row has more than the limit of %d columns; look for missing line ends, or save the data in LIBSVM format", widest)
	}
	return t.in.Errorf(line, "the row has more than %d columns, the most that the memory allows; look for missing line ends, or use %s",
		widest, t.in.Budget().Remedy())
}

// sample returns the first lines, past any that hold no row and short of the closing line. It
// obeys the line with which Excel is told the delimiter.
func (t *Table) sample() (excerpt, error) {
	widest := int(min(table.MaxColumns, t.in.Budget().Bytes()/table.ColumnBytes))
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

// setStyle chooses the decimal mark. If no cell settles it, it returns one whose point can be read in two ways.
func (t *Table) setStyle(rows []record, opts Options) (doubtful []byte) {
	t.Style = cell.Style{Point: opts.Decimal, Certain: true}
	if opts.Decimal == 0 {
		t.Style, doubtful = findStyle(rows)
	}
	t.Style.Stored = opts.Sheet
	if opts.Missing != nil {
		t.Missing = opts.Missing(t.Style)
	}
	return doubtful
}

// checkThousands refuses a column whose decimal marks seem to group
// thousands: each has three digits after it, and the numbers with one are all
// smaller than some with none. With semicolons, the mark of the locales in which
// 1.234 is a whole number, one doubtful cell is enough.
func (t *Table) checkThousands(sample []byte, rows []record, dataStart int, doubtful []byte) error {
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
			own, other := "point", "comma"
			if t.Style.Point == ',' {
				own, other = other, own
			}
			const cause = "field %d: beside %s, the %s in %s looks like a thousands separator; if it is a decimal mark, use --decimal %[3]s, and otherwise %[5]s"
			if doubtful == nil {
				return t.in.Errorf(example.line, cause, j+1, cell.FormatNumber(whole), own, wording.Quote(example.at(j)), "remove the separators")
			}
			err := t.in.Errorf(example.line, cause, j+1, cell.FormatNumber(whole), own, wording.Quote(example.at(j)), "--decimal "+other)
			return fault.Mendable(err, fault.Set("--decimal", other))
		}
	}
	if t.Delimiter == ';' && doubtful != nil {
		return t.in.Errorf(0, "%s could have a decimal point or a thousands separator; say which is the decimal mark with --decimal point or --decimal comma",
			wording.Quote(doubtful))
	}
	return nil
}
