package matrixfile

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

// MarketMagic starts every Matrix Market file, in any case.
const MarketMagic = "%%MatrixMarket"

// marketHeader is what the banner and the size line say.
type marketHeader struct {
	coordinate, pattern bool
	// mirror is what a value is multiplied by across the diagonal: 1 or -1,
	// or 0 if the file holds both triangles.
	mirror               float64
	rows, columns, count int64
	line                 int // The sizes are on this line.
}

// marketBlock holds the entries of some lines. An array's have no position.
type marketBlock struct {
	entries []sparse.Entry
	line    int
	err     error
}

// ReadMarket reads a real, integer or pattern matrix from the text of in.
func ReadMarket(ctx context.Context, in *stream.Input, threads int, budget memory.Budget) (*Matrix, error) {
	h, err := readMarketHeader(in)
	if err != nil {
		return nil, err
	}
	if h.coordinate {
		return h.readCoordinates(ctx, in, threads, budget)
	}
	// A value and its line end take two bytes, and may stand for two cells.
	m, err := newDense(in, h.line, h.rows, h.columns, 0.5, budget)
	if err != nil {
		return nil, err
	}
	h.count = h.rows * h.columns
	if h.mirror != 0 {
		h.count = h.rows * (h.rows + int64(h.mirror)) / 2
	}
	i, j := h.firstRow(0), 0
	return m, h.scan(in, threads, func(e sparse.Entry) {
		m.Columns[j].Values[i] = e.Value
		if h.mirror != 0 {
			m.Columns[i].Values[j] = h.mirror * e.Value
		}
		i++
		if i == m.Rows {
			j++
			i = h.firstRow(j)
		}
	})
}

// firstRow is where an array's column j starts: a symmetric array holds only
// the lower triangle, and a skew-symmetric one leaves out the diagonal too.
func (h *marketHeader) firstRow(j int) int {
	switch h.mirror {
	case 1:
		return j
	case -1:
		return j + 1
	}
	return 0
}

func (h *marketHeader) readCoordinates(ctx context.Context, in *stream.Input, threads int, budget memory.Budget) (*Matrix, error) {
	if err := checkShape(in, h.line, h.rows, h.columns, sparse.MaxColumns); err != nil {
		return nil, err
	}
	need := sparse.Need(float64(h.count)*(1+math.Abs(h.mirror)), int(h.rows), int(h.columns))
	if err := budget.Check(need); err != nil {
		return nil, in.Errorf(h.line, "%w", err)
	}
	var builder sparse.Builder
	err := h.scan(in, threads, func(e sparse.Entry) {
		if e.Value == 0 {
			return
		}
		builder.Add(e)
		if h.mirror != 0 && e.Row != e.Column {
			builder.Add(sparse.Entry{Row: e.Column, Column: e.Row, Value: h.mirror * e.Value})
		}
	})
	if err != nil {
		return nil, err
	}
	columns, err := builder.Columns(ctx, int(h.rows), int(h.columns))
	if err != nil {
		return nil, in.Errorf(0, "%w", err)
	}
	return &Matrix{Rows: int(h.rows), Columns: columns, Sparse: true}, nil
}

// scan calls add with each entry, and checks that there are as many as declared.
func (h *marketHeader) scan(in *stream.Input, threads int, add func(sparse.Entry)) error {
	seen := int64(0)
	err := stream.Job[marketBlock]{
		Threads: threads,
		Parse:   h.parse,
		Consume: func(b *marketBlock) error {
			if b.err != nil {
				return in.Errorf(b.line, "%w", b.err)
			}
			seen += int64(len(b.entries))
			if seen > h.count {
				return in.Errorf(h.line, "the file has more than the %d values declared here; correct the sizes", h.count)
			}
			for _, e := range b.entries {
				add(e)
			}
			return nil
		},
	}.Run(in)
	if err == nil && seen < h.count {
		return in.Errorf(h.line, "the file has %d of the %d values declared here; if it was cut short, copy it again", seen, h.count)
	}
	return err
}

func (h *marketHeader) parse(b *marketBlock, text []byte, line int) {
	b.entries, b.line, b.err = b.entries[:0], line, nil
	for row := range bytes.Lines(text) {
		row = cell.Trim(row[:len(row)-1])
		if len(row) > 0 && row[0] != '%' {
			var e sparse.Entry
			if e, b.err = h.parseEntry(row); b.err != nil {
				return
			}
			b.entries = append(b.entries, e)
		}
		b.line++
	}
}

func (h *marketHeader) parseEntry(row []byte) (sparse.Entry, error) {
	e, rest := sparse.Entry{Value: 1}, row
	if h.coordinate {
		var i, j int64
		i, rest = cutCount(rest)
		j, rest = cutCount(rest)
		if i < 1 || i > h.rows || j < 1 || j > h.columns || h.pattern && len(rest) > 0 {
			return e, fmt.Errorf("%s is not an entry of a %d × %d matrix; rows and columns are counted from 1", wording.Quote(row), h.rows, h.columns)
		}
		e.Row, e.Column = int32(i-1), int32(j-1)
		if h.pattern {
			return e, nil
		}
	}
	var ok bool
	e.Value, ok = (cell.Style{Point: '.'}).Parse(rest)
	if ok && bytes.IndexByte(rest, ' ') < 0 {
		return e, nil
	}
	e.Value = math.NaN()
	if h.coordinate || !(cell.Missing{}).Word(rest) {
		return e, fmt.Errorf("the value %s is not one finite number; correct it", wording.Quote(rest))
	}
	return e, nil
}

// cutCount removes the whole number that starts text, and the spaces after it.
// It returns -1 if there is none.
func cutCount(text []byte) (count int64, rest []byte) {
	count, end := cell.ScanCount(text, 0)
	next := end
	for next < len(text) && (text[next] == ' ' || text[next] == '\t') {
		next++
	}
	if end == 0 || next == end && end < len(text) {
		return -1, text
	}
	return count, text[next:]
}

func readMarketHeader(in *stream.Input) (*marketHeader, error) {
	var h *marketHeader
	for {
		sample, _, err := in.Sample()
		if err != nil {
			return nil, err
		}
		if len(sample) == 0 {
			return nil, in.Errorf(0, "the file ends before the line with the matrix's sizes")
		}
		for line := range bytes.Lines(sample) {
			number, text := in.Line, cell.Trim(line)
			in.Discard(len(line))
			switch {
			case h == nil:
				if h, err = parseBanner(string(text[:min(len(text), cell.MaxText)])); err != nil {
					return nil, in.Errorf(number, "%w", err)
				}
			case len(text) > 0 && text[0] != '%':
				h.line = number
				if !h.parseSizes(text) {
					return nil, in.Errorf(number, "%s does not give the sizes that the first line calls for", wording.Quote(text))
				}
				return h, nil
			}
		}
	}
}

func parseBanner(banner string) (*marketHeader, error) {
	words := strings.Fields(strings.ToLower(banner))
	if len(words) != 5 || !strings.EqualFold(words[0], MarketMagic) || words[1] != "matrix" {
		return nil, fmt.Errorf("%s is not a Matrix Market banner, such as \"%s matrix coordinate real general\"", wording.Quote(banner), MarketMagic)
	}
	h := &marketHeader{coordinate: words[2] == "coordinate", pattern: words[3] == "pattern"}
	mirror, known := map[string]float64{"general": 0, "symmetric": 1, "skew-symmetric": -1}[words[4]]
	isReal := words[3] == "real" || words[3] == "double" || strings.HasSuffix(words[3], "integer") || h.pattern && h.coordinate
	h.mirror = mirror
	if !known || !isReal || !h.coordinate && words[2] != "array" {
		return nil, fmt.Errorf("cannot read a %s matrix; save it as real or integer, in coordinate or array form", wording.Quote(strings.Join(words[2:], " ")))
	}
	return h, nil
}

func (h *marketHeader) parseSizes(text []byte) bool {
	h.rows, text = cutCount(text)
	h.columns, text = cutCount(text)
	if h.coordinate {
		h.count, text = cutCount(text)
	}
	return min(h.rows, h.columns, h.count) >= 0 && len(text) == 0 && (h.mirror == 0 || h.rows == h.columns)
}
