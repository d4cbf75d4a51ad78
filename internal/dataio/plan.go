package dataio

import (
	"cmp"
	"errors"
	"fmt"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/memory"
	"owlreg/internal/design"
)

// Without Options.Memory, rows are streamed once they take alwaysStream bytes, or
// earlyStream bytes if there are veryTall rows for each column.
// These do not depend on the
// machine, so that neither do the results. Tests lower them.
var earlyStream, alwaysStream, veryTall = 128_000_000, 1_000_000_000, 1000

const (
	// keptShare is the share of the budget past which rows are streamed if they can be.
	// It leaves half for their sums, and the rest for the program.
	keptShare = 1.0 / 3
	// maxSummed is the most features to sum up. The work for a row is their square.
	maxSummed = 5000
	// leastSums is the memory that sums may take whatever the budget: about that of
	// the program itself.
	leastSums = memory.Program
)

// memoryPlan decides whether a frame's rows fit in memory, and whether they may be streamed.
type memoryPlan struct {
	*frame
	budget memory.Budget
	// stream is nil if the rows must be kept. obstacle then says why, if that is known.
	stream   *Streaming
	obstacle string
}

func newMemoryPlan(fr *frame, opts Options) *memoryPlan {
	p := &memoryPlan{frame: fr, budget: opts.Memory}
	if opts.Stream != nil {
		p.obstacle = cmp.Or(opts.Stream.Obstacle, fr.unstreamable)
	}
	if opts.Stream != nil && fr.isSparse && opts.Transform != "" {
		p.obstacle = cmp.Or(p.obstacle, "--transform needs all of a sparse file; transform it first")
	}
	if opts.Stream != nil && !opts.Stream.countOnly && opts.Event != "" {
		p.obstacle = cmp.Or(p.obstacle, "--event needs every row at each step")
	}
	if p.obstacle == "" {
		p.stream = opts.Stream
	}
	return p
}

// footprint describes the size of the rows that are in memory.
type footprint struct {
	// bytes is the memory that the rows take now, and need is what a fit to them would take.
	bytes, need float64
	// The rows would become a matrix of rows × features, of which entries are stored.
	rows, features, entries int
}

// forbidStreaming records that the rows must be kept, and why.
func (p *memoryPlan) forbidStreaming(format string, args ...any) {
	p.stream, p.obstacle = nil, fmt.Sprintf(format, args...)
}

// mostHeld is the number of bytes past which rows with so many columns are streamed, if they can be.
func (p *memoryPlan) mostHeld(columns int) float64 {
	if p.budget > 0 {
		return p.budget.Bytes() * keptShare
	}
	return min(max(float64(earlyStream), 8*float64(columns)*float64(columns)*float64(veryTall)), float64(alwaysStream))
}

// sumsSize returns the memory that the sums of so many features would take and, if that is
// too much, an explanation. parts is the number of folds or row groups, unless a Dealer decides it.
func (p *memoryPlan) sumsSize(features, parts int) (bytes float64, obstacle string) {
	remedy := "use fewer features"
	if c := p.divider(); c != nil {
		remedy = fmt.Sprintf("use fewer features, or fewer values in the %s column", c.role)
	} else if p.stream.Dealer != nil {
		_, folds, repeats := p.stream.Dealer.Shape()
		parts, remedy = folds*repeats, "use fewer features, --folds or --repeats"
	}
	bytes = design.AccumulatorBytes(features+1, parts, p.window())
	switch {
	case p.stream.countOnly && !p.isSparse:
		return 0, ""
	case features > maxSummed:
		return bytes, tooWide(features)
	case bytes > max(p.spareBytes()/2, leastSums):
		return bytes, fmt.Sprintf("the sums for %s in %s would take %s, over half the memory; %s",
			cell.Count(features, "feature"), cell.Count(parts, "part"), memory.Size(bytes), remedy)
	}
	return bytes, ""
}

func tooWide(features int) string {
	return fmt.Sprintf("it has %d features or more, and the limit for that is %d; use fewer", features, maxSummed)
}

// window is how many usable rows are summed up at a time: whole rounds, with
// enough rows in each fold to keep the products fast.
func (p *memoryPlan) window() int {
	const rows = 4096
	switch {
	case p.stream.countOnly: // The table may be of any width.
		return min(rows, 1<<21/max(len(p.columns), 1)+1)
	case p.stream.Dealer == nil:
		return rows / 2
	}
	round, _, _ := p.stream.Dealer.Shape()
	return max(rows/round, 1) * round
}

// checkMemory refuses rows that must be kept and do not fit.
func (p *memoryPlan) checkMemory(need float64) error {
	return explainShortage(p.in.CheckMemory(p.budget, need, p.decompressed()), p.obstacle)
}

// spareBytes is the budget, less what decompression holds.
func (p *memoryPlan) spareBytes() float64 {
	return p.budget.Bytes() - p.in.WindowBytes(p.decompressed())
}

// decompressed is the number of bytes parsed so far, or the declared size of a matrix.
func (p *memoryPlan) decompressed() float64 {
	return max(p.declaredBytes, float64(p.in.Parsed))
}

// explainShortage adds to a memory.Shortage why the rows are not streamed.
func explainShortage(err error, obstacle string) error {
	if _, short := errors.AsType[memory.Shortage](err); !short || obstacle == "" {
		return err
	}
	return fmt.Errorf("%w. It cannot be streamed: %s", err, obstacle)
}
