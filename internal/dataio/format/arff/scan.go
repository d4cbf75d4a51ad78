package arff

import (
	"bytes"
	"errors"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/dataio/table"
)

// Request says how to read the rows of a Table.
type Request struct {
	// Modes has a mode for each attribute. If it has one more, the instance weights are a last
	// column, which is 1 in a row that has none. Skipped cells are not checked.
	Modes []table.Mode
	// Levels may have, by the position of a nominal attribute, the texts to hand over in place of its Values.
	Levels map[int][][]byte
	// Missing recognises missing values other than ?.
	Missing cell.Missing
	// Keep says that the caller keeps the values and indices of the batches' columns.
	Keep bool
	// Threads is the most workers to parse with; 0 means one for each core.
	Threads int
	// Weighted is called with the first line whose instance weight is not 1, unless the weights
	// are a column. An error ends the scan.
	Weighted func(line int) error
}

// Scan calls each with the table's rows, a batch at a time and in order. A batch has rows, and is
// valid only during the call. A cell that breaks its declaration gives a *CellError.
func (t *Table) Scan(req Request, each func(*Batch) error) error {
	p := t.newParser(req)
	batches, weighted := newBatcher(p, req.Keep), false
	lineLength := len(t.sample) / max(bytes.Count(t.sample, []byte("\n")), 1)
	t.sample = nil
	return stream.Job[block]{
		Threads:    req.Threads,
		LineLength: lineLength,
		Parse:      p.parse,
		Consume: func(b *block) error {
			if b.weightedLine > 0 && !weighted {
				weighted = true
				if err := req.Weighted(b.weightedLine); err != nil {
					return err
				}
			}
			// The rows before a fault go first: one of them may hold an earlier one.
			if err := batches.deliver(b, each); err != nil || b.err == nil {
				return err
			}
			if fault, ok := errors.AsType[*CellError](b.err); ok {
				fault.Line = b.errLine
				return fault
			}
			return t.in.Errorf(b.errLine, "%w", b.err)
		},
	}.Run(t.in)
}

// headRows is the most rows that Head reads.
const headRows = 100

// Head returns the first cells of a column as text, in which a missing one is empty. It stops
// at a faulty row, which Scan will report. Call it only before Scan.
func (t *Table) Head(column int) (cells [][]byte) {
	modes := make([]table.Mode, max(len(t.Attributes), column+1))
	modes[column] = table.Verbatim
	p := t.newParser(Request{Modes: modes})
	var b block
	for line := range bytes.Lines(t.sample) {
		switch p.parse(&b, line, 0); {
		case b.err != nil || len(cells) == headRows:
			return cells
		case len(b.words) > 0:
			cells = append(cells, b.words[0])
		case len(b.rows) > 0:
			cells = append(cells, p.columns[column].omitted.text)
		}
	}
	return cells
}
