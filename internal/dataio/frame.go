package dataio

import (
	"context"
	"math"
	"slices"
	"sort"
	"sync"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/memory"
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/design"
)

// indexedTarget is the name of a LIBSVM file's response.
const indexedTarget = "label"

// maxRows is the most rows of training data. Tests lower it.
var maxRows = sparse.MaxRows

// frame is a file in memory, with its columns typed but not yet encoded. It has all
// the rows or, once it has a summer, those that are yet to be summed up.
type frame struct {
	*file
	*selection
	rows  int
	lines lineMap
	// columns are those that were read, in order. Of a sparse file they are only
	// those that are no features, and sparse has all of the file's.
	columns []*column
	sparse  []design.Column
	// labels holds the row labels, if there are any.
	labels *labelColumn
	// firstNumbers has the first number in each column of a table.
	firstNumbers []numberAt
	// surveying reads every column, and carries on past a column's fault.
	surveying bool
	// alone says that the frame holds just a response, so that no fit is made to it.
	alone bool
	// spans has what is known of a sparse file's columns, if it is surveyed.
	spans []span

	// response returns the frame that holds the response, which may be this one, and
	// answers is its column. If that has a file of its own and the rows are streamed,
	// unpaired has its values for the rows to come.
	response func() (*frame, error)
	answers  *column
	unpaired []float64

	policy      MissingPolicy
	exactLevels bool
	census      census

	budget  memory.Budget
	threads int
	// stream is nil if the rows must be kept. obstacle says why they are, if that is known.
	stream   *Streaming
	obstacle string
	summer   *summer
	// interrupted is the Err of the caller's context.
	interrupted func() error
}

type numberAt struct {
	line  int
	value float64
}

// lineMap gives the line of each row. It stores only the rows whose line is not
// the one after the last row's; the zero lineMap counts rows from 1.
type lineMap struct{ rows, offsets []int }

func (m *lineMap) add(row, line int) {
	if n := len(m.rows); n == 0 || m.offsets[n-1] != line-row {
		m.rows, m.offsets = append(m.rows, row), append(m.offsets, line-row)
	}
}

func (m *lineMap) of(row int) int {
	if k := sort.SearchInts(m.rows, row+1); k > 0 {
		return row + m.offsets[k-1]
	}
	return row + 1
}

// readFrame reads training data.
func readFrame(ctx context.Context, src Source, opts Options, surveying bool, log Logger) (*frame, error) {
	if err := opts.check(src); err != nil {
		return nil, err
	}
	f, err := openFile(ctx, src, opts, expectation{names: opts.expectedNames()}, log)
	if err != nil {
		return nil, err
	}
	defer f.close()
	fr := &frame{file: f, surveying: surveying, exactLevels: opts.ExactLevels, interrupted: ctx.Err}
	fr.response = sync.OnceValues(func() (*frame, error) {
		if opts.Response == "" {
			return fr, nil
		}
		return readResponse(ctx, src, opts, nil, false, log)
	})
	fr.startStreaming(opts)
	if f.format.kind == indexedFile {
		if err := fr.readIndexed(ctx, opts); err != nil {
			return nil, err
		}
	}
	if fr.selection, err = f.selectColumns(opts); err != nil {
		return nil, err
	}
	return fr, fr.read()
}

// read fills in the columns that the selection calls for.
func (fr *frame) read() (err error) {
	if fr.summer == nil { // Otherwise an indexedFile was streamed, and nothing is left to read.
		fr.chooseColumns()
		switch fr.format.kind {
		case tableFile:
			err = fr.readTable()
		case matrixFile:
			err = fr.readMatrix()
		case indexedFile:
			err = fr.adoptColumns(fr.sparse)
		}
	}
	if err != nil {
		return err
	}
	if fr.allRows() == 0 {
		return fr.in.Errorf(0, "the file has no rows of data")
	}
	for _, c := range fr.columns {
		if c.role == RoleFeature && c.numbers == 0 && !c.isText() {
			c.role = RoleEmpty
		}
		if err := fr.judge(c, fr.checkCells); err != nil {
			return err
		}
		if err := fr.judge(c, fr.checkWords); err != nil {
			return err
		}
		if err := fr.judge(c, fr.checkWeights); err != nil {
			return err
		}
	}
	return nil
}

// chooseColumns lists the columns to read.
func (fr *frame) chooseColumns() {
	for j := range fr.header.width() {
		role := fr.role(j)
		if fr.isSparse && (role == RoleFeature || role == RoleDropped) || role == RoleDropped && !fr.surveying {
			continue
		}
		// A pattern such as * is not meant to turn the response or the weights into levels.
		categorical := role == RoleFold || role == RoleGroup || fr.categorical[j] == byName ||
			fr.categorical[j] == byPattern && role != RoleTarget && !role.isWeightOrOffset()
		fr.columns = append(fr.columns, &column{position: j, role: role, categorical: categorical})
	}
}

// allRows counts those in the frame, and those that have left it.
func (fr *frame) allRows() int { return fr.census.rows + fr.rows }

// judge runs a check on a column that has no fault yet.
func (fr *frame) judge(c *column, check func(*column) error) error {
	if c.fault == nil {
		c.fault = check(c)
	}
	if fr.surveying {
		return nil
	}
	return c.fault
}

// column returns the column with a role that only one can have, or nil.
func (fr *frame) column(role Role) *column {
	for _, c := range fr.columns {
		if c.role == role {
			return c
		}
	}
	return nil
}

// columnAt returns the column that was read from a position, or nil if that is -1.
func (fr *frame) columnAt(position int) *column {
	for _, c := range fr.columns {
		if c.position == position && position >= 0 {
			return c
		}
	}
	return nil
}

// readMatrix reads a matrixFile, whose declared shape decides at once whether to stream it.
func (fr *frame) readMatrix() error {
	rows := fr.declaredRows
	values := float64(rows) * float64(fr.header.width())
	h := holding{bytes: memory.PerValue * values, need: memory.LeastFit(values, float64(rows)), rows: rows, features: len(fr.columns), entries: int(min(values, math.MaxInt/2))}
	if fr.column(RoleGroup) != nil || slices.ContainsFunc(fr.categorical, func(c choice) bool { return c != notChosen }) {
		h.bytes = 0 // The levels are not counted yet and may be many, so stream only if memory is short.
	}
	streams, err := fr.shouldStream(h)
	if err != nil {
		return err
	}
	if streams {
		fr.beginSums()
	}
	err = fr.reader.scan(request{whole: !streams}, func(b *columnBatch) error {
		if streams {
			if err := fr.drain(); err != nil {
				return err
			}
		}
		fr.rows = b.rows
		fr.lines.add(0, b.line(0))
		if fr.isSparse {
			fr.sparse = b.columns
		}
		return fr.adoptColumns(b.columns)
	})
	return explainShortage(err, fr.obstacle)
}

// adoptColumns takes the frame's values from columns of numbers, which are by position in
// the file. Dense columns are not copied.
func (fr *frame) adoptColumns(columns []design.Column) error {
	for _, c := range fr.columns {
		switch {
		case c.position < 0:
		case fr.isSparse:
			c.values = sparse.Expand(columns[c.position], fr.rows)
		default:
			c.values = columns[c.position].Values
		}
		fr.missing.Blank(c.values)
		if !c.categorical {
			c.numbers += countPresent(c.values)
			continue
		}
		for row, value := range c.values {
			if math.IsNaN(value) {
				continue
			}
			if err := fr.setText(c, row, []byte(cell.FormatNumber(value))); err != nil {
				return err
			}
		}
	}
	return nil
}

func (fr *frame) tooManyRows() error {
	return fr.in.Errorf(0, "the file has more than the limit of %d rows; use a sample of them", maxRows)
}

// nameOf names a column, which may be a LIBSVM file's label.
func (fr *frame) nameOf(c *column) string {
	if c.position < 0 {
		return indexedTarget
	}
	return fr.header.name(c.position)
}
