package libsvm

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/wording"
)

// Block holds consecutive rows.
type Block struct {
	// Labels has NaN for a row whose label is absent or spells a missing value.
	Labels []float64
	// Lines has the line of each row.
	Lines []int
	// Entries are the values other than 0, by row. Rows count from the start of
	// the block, and a column is the index as written.
	Entries []sparse.Entry
	// Lowest and Highest bound the indices written, zeros' included. Without
	// any, Lowest exceeds Highest.
	Lowest, Highest int

	indices []int32 // These are the indices of the row being parsed.
	line    int     // This is the line being parsed, or that of err.
	err     error
}

// Recognize reports whether sample looks like LIBSVM data. It goes by most of
// the tokens, so that a faulty file is still reported as a faulty LIBSVM file.
func Recognize(sample []byte) bool {
	if bytes.IndexByte(sample, ':') < 0 {
		return false // Spares parsing each row of a table as a list of labels.
	}
	pairs, others := 0, 0
	for line := range bytes.Lines(sample) {
		line = line[:min(len(line), cell.MaxText)]
		line, _, _ = bytes.Cut(line, []byte("#"))
		first := true
		for token := range bytes.FieldsSeq(line) {
			index, _, found := bytes.Cut(token, []byte(":"))
			_, end := cell.ScanCount(index, 0)
			switch {
			case found && (end > 0 && end == len(index) || string(index) == "qid") && bytes.Count(token, []byte(",")) < 2:
				pairs++
			case !first || !isLabelList(token):
				others++
			}
			first = false
			if pairs+others > 2000 {
				return pairs > others
			}
		}
	}
	return pairs > others
}

func isLabelList(token []byte) bool {
	for label := range bytes.SplitSeq(token, []byte(",")) {
		if len(label) > 0 && !cell.IsNumber(label) {
			return false
		}
	}
	return true
}

// Scan calls each with the rows of in, a block at a time and in order. The
// block is valid only during the call.
func Scan(in *stream.Input, threads int, each func(*Block) error) error {
	return stream.Job[Block]{
		Threads: threads,
		Parse:   (*Block).parse,
		Consume: func(b *Block) error {
			if b.err != nil {
				return in.Errorf(b.line, "%w", b.err)
			}
			return each(b)
		},
	}.Run(in)
}

func (b *Block) parse(text []byte, line int) {
	b.Labels, b.Lines, b.Entries, b.err = b.Labels[:0], b.Lines[:0], b.Entries[:0], nil
	b.Lowest, b.Highest, b.line = math.MaxInt32, -1, line
	for row := range bytes.Lines(text) {
		if b.err = b.parseRow(row); b.err != nil {
			return
		}
		b.line++
	}
}

// endsToken is true of the bytes that end a label or a pair.
var endsToken = [256]bool{' ': true, '\t': true, '\n': true, '#': true, 0x1a: true}

func skipSpaces(row []byte, i int) int {
	for row[i] == ' ' || row[i] == '\t' || row[i] == 0x1a {
		i++
	}
	return i
}

func tokenAt(row []byte, start int) []byte {
	end := start
	for !endsToken[row[end]] {
		end++
	}
	return row[start:end]
}

// parseRow parses a line, which ends in "\n".
func (b *Block) parseRow(row []byte) error {
	i := skipSpaces(row, 0)
	if endsToken[row[i]] || bytes.HasPrefix(row, []byte("```")) {
		return nil
	}
	label := math.NaN()
	if token := tokenAt(row, i); bytes.IndexByte(token, ':') < 0 {
		var err error
		if label, err = parseLabel(token); err != nil {
			return err
		}
		i = skipSpaces(row, i+len(token))
	}
	b.indices = b.indices[:0]
	rising, previous := true, int64(-1)
	for ; !endsToken[row[i]]; i = skipSpaces(row, i) {
		index, colon := cell.ScanCount(row, i)
		if colon == i || row[colon] != ':' {
			token := tokenAt(row, i)
			if !bytes.HasPrefix(token, []byte("qid:")) {
				return notAPair(token, len(b.indices) == 0)
			}
			i += len(token)
			continue
		}
		if index > sparse.MaxColumns {
			return fmt.Errorf("index %s is above the limit of %d; number the features consecutively",
				wording.Quote(row[i:colon]), sparse.MaxColumns)
		}
		value, end := cell.Scan(row, colon+1, '.')
		if end == colon+1 || !endsToken[row[end]] {
			token := tokenAt(row, colon+1)
			var ok bool
			value, ok = (cell.Style{Point: '.'}).Parse(token)
			if !ok {
				return fmt.Errorf("feature %d: %s is not a finite number; correct it, or leave the pair out if it is 0", index, wording.Quote(token))
			}
			end = colon + 1 + len(token)
		}
		if value != 0 {
			b.Entries = append(b.Entries, sparse.Entry{Row: int32(len(b.Labels)), Column: int32(index), Value: value})
		}
		b.indices = append(b.indices, int32(index))
		rising, previous, i = rising && index > previous, index, end
		// A vast row with a repeated index is refused before its entries fill the memory.
		if n := len(b.indices); !rising && n >= 1<<16 && n&(n-1) == 0 {
			if err := b.checkIndices(false); err != nil {
				return err
			}
		}
	}
	b.Labels, b.Lines = append(b.Labels, label), append(b.Lines, b.line)
	return b.checkIndices(rising)
}

func (b *Block) checkIndices(rising bool) error {
	if !rising {
		slices.Sort(b.indices)
		for k := 1; k < len(b.indices); k++ {
			if b.indices[k] == b.indices[k-1] {
				return fmt.Errorf("index %d occurs twice in the row; keep one value, or add them up", b.indices[k])
			}
		}
	}
	if n := len(b.indices); n > 0 {
		b.Lowest, b.Highest = min(b.Lowest, int(b.indices[0])), max(b.Highest, int(b.indices[n-1]))
	}
	return nil
}

func parseLabel(token []byte) (float64, error) {
	if label, ok := (cell.Style{Point: '.'}).Parse(token); ok {
		return label, nil
	}
	if (cell.Missing{}).Word(token) {
		return math.NaN(), nil
	}
	if isLabelList(token[:min(len(token), cell.MaxText)]) {
		return 0, fmt.Errorf("the row has several labels (%s); multi-label data needs a file for each label", wording.Quote(token))
	}
	return 0, fmt.Errorf("the label %s is not a finite number; correct it, or pass lines above the data with --skip", wording.Quote(token))
}

func notAPair(token []byte, followsLabel bool) error {
	if followsLabel && cell.IsNumber(token) {
		return fmt.Errorf("found %s after the label, not an index:value pair; a row takes one label (for a table, use --input-format csv)", wording.Quote(token))
	}
	return fmt.Errorf("found %s, not an index:value pair with a whole index of 0 or more; correct it, or start a comment with #", wording.Quote(token))
}
