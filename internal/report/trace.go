package report

import (
	"io"
	"strconv"

	"owlreg/internal/model"
)

// Trace writes a solver's iterations as CSV.
type Trace struct {
	csv      csvWriter
	strength bool
}

// NewTrace begins a trace. For a path, strength names a last column that tells
// the steps apart; for one fit it is empty.
func NewTrace(out io.Writer, strength string) *Trace {
	header := []string{"iteration", "seconds", "objective", "gap", "nonzeros", "clusters"}
	if strength != "" {
		header = append(header, strength)
	}
	return &Trace{newCSV(out, header...), strength != ""}
}

// Add writes a row.
func (t *Trace) Add(row model.TraceRow) {
	cells := []string{strconv.Itoa(row.Iteration), exact(row.Seconds), exact(row.Objective),
		optional(row.Gap.Duality(), exact), strconv.Itoa(row.NonZeros), strconv.Itoa(row.Clusters)}
	if t.strength {
		cells = append(cells, exact(row.Strength))
	}
	t.csv.row(cells...)
}

// Close reports the first failure to write.
func (t *Trace) Close() error { return t.csv.close() }
