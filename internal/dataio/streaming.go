package dataio

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/memory"
	"owlreg/internal/design"
)

// Streaming lets Load sum up the rows of a large file, for least squares, in place
// of keeping them.
type Streaming struct {
	// Obstacle, if not empty, says why the caller needs the rows, and what would do
	// without them. They are then kept, and it explains a shortage of memory.
	Obstacle string
	// Dealer, if not nil, divides the rows. Otherwise a column of folds or groups does.
	Dealer Dealer
	// TwoClasses allows a text response, as 0 and 1.
	TwoClasses bool
	// Extremes asks for Moments that can serve design.MaxAbs.
	Extremes bool
	// Digest asks for a hash of the rows.
	Digest bool

	// countOnly goes through the rows, and sums up nothing.
	countOnly bool
}

// Dealer deals the usable rows into folds, a round at a time.
type Dealer interface {
	// Shape gives the rows in a round, the folds, and how many times rows are dealt.
	Shape() (round, folds, repeats int)
	// Part returns the folds of some rows in one repeat. The first starts a round, and
	// the last ends a round or the data.
	Part(repeat, first, rows int) []int32
}

// Without Options.Memory, rows are summed up once they take alwaysStream bytes, or
// earlyStream if there are veryTall for each column. These do not depend on the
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

// holding is the size of the rows in memory.
type holding struct {
	// bytes is what they take now, and need what a fit to them would.
	bytes, need float64
	// They would become a matrix of rows × features, of which entries are stored.
	rows, features, entries int
}

// startStreaming settles what is known of streaming before any row is read.
func (fr *frame) startStreaming(opts Options) {
	if fr.budget, fr.threads, fr.policy = opts.Memory, opts.Threads, opts.Missing; opts.Stream == nil {
		return
	}
	switch plan := opts.Stream; {
	case plan.Obstacle != "":
		fr.obstacle = plan.Obstacle
	case fr.unstreamable != "":
		fr.obstacle = fr.unstreamable
	default:
		fr.stream = plan
	}
}

// rule says that the rows must be kept, and why.
func (fr *frame) rule(format string, args ...any) {
	fr.stream, fr.obstacle = nil, fmt.Sprintf(format, args...)
}

// mostHeld is the bytes past which rows with so many columns are streamed, if they can be.
func (fr *frame) mostHeld(columns int) float64 {
	if fr.budget > 0 {
		return fr.budget.Bytes() * keptShare
	}
	return min(max(float64(earlyStream), 8*float64(columns)*float64(columns)*float64(veryTall)), float64(alwaysStream))
}

// shouldStream reports whether to sum up the rows from now on. It waits as long
// as sums would be slower than the rows, or larger, unless memory runs short.
func (fr *frame) shouldStream(h holding) (bool, error) {
	short := h.need > fr.spareBytes()*keptShare
	if fr.stream == nil || !short && (h.bytes <= fr.mostHeld(h.features) || !design.TallShape(h.rows, h.features, h.entries)) {
		return false, nil
	}
	source, err := fr.response()
	if err != nil {
		return false, err
	}
	if fr.answers = source.column(RoleTarget); fr.answers == nil {
		return false, fr.noResponse()
	}
	if fr.answers.isText() && !fr.stream.TwoClasses {
		fr.rule("the response %s is text, and classification needs every row at each step; for two classes, --loss squared fits 0 and 1", cell.Quote(source.nameOf(fr.answers)))
		return false, nil
	}
	parts := 1
	if c := fr.divider(); c != nil && c.isText() {
		parts = len(c.words.spellings)
	}
	var bytes float64
	bytes, fr.obstacle = fr.sumsSize(h.features, parts)
	return fr.obstacle == "" && (short || bytes <= h.bytes/2), nil
}

// divider returns the column of folds or groups, if there is one.
func (fr *frame) divider() *column {
	if c := fr.column(RoleFold); c != nil {
		return c
	}
	return fr.column(RoleGroup)
}

// sumsSize returns the memory that sums take, and why that is too much if it is.
// Without a Dealer there are so many parts.
func (fr *frame) sumsSize(features, parts int) (bytes float64, obstacle string) {
	remedy := "use fewer features"
	if c := fr.divider(); c != nil {
		remedy = fmt.Sprintf("use fewer features, or fewer values in the %s column", c.role)
	} else if fr.stream.Dealer != nil {
		_, folds, repeats := fr.stream.Dealer.Shape()
		parts, remedy = folds*repeats, "use fewer features, --folds or --repeats"
	}
	switch bytes = design.AccumulatorBytes(features+1, parts, fr.window()); {
	case fr.stream.countOnly && !fr.isSparse:
		return 0, ""
	case features > maxSummed:
		return bytes, tooWide(features)
	case bytes > max(fr.spareBytes()/2, leastSums):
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
func (fr *frame) window() int {
	const rows = 4096
	switch {
	case fr.stream.countOnly: // The table may be of any width.
		return min(rows, 1<<21/max(len(fr.columns), 1)+1)
	case fr.stream.Dealer == nil:
		return rows / 2
	}
	round, _, _ := fr.stream.Dealer.Shape()
	return max(rows/round, 1) * round
}

// beginSums turns from keeping rows to summing them up.
func (fr *frame) beginSums() {
	if fr.answers != fr.column(RoleTarget) {
		fr.unpaired = fr.answers.values
	}
	if fr.summer = newSummer(fr); !fr.stream.countOnly {
		fr.note(0, "streaming: the rows are many, so they are summed up as they are read, and not kept")
	}
}

// drain sums up the rows in the frame, and empties it.
func (fr *frame) drain() error {
	for _, c := range fr.columns {
		if err := fr.judge(c, fr.checkWeights); err != nil {
			return err
		}
		if c.above.add(c.values); fr.surveying {
			c.survey.add(c)
		}
	}
	if fr.surveying {
		fr.surveySparse()
	}
	fr.pair()
	fr.keepRows(fr.screen())
	return fr.summer.take()
}

// pair gives a response from a file of its own the values for the rows in the frame.
// If it runs out, that is reported at the end, with both counts.
func (fr *frame) pair() {
	if fr.unpaired == nil {
		return
	}
	fr.answers.values = slices.Repeat([]float64{math.NaN()}, fr.rows)
	fr.unpaired = fr.unpaired[copy(fr.answers.values, fr.unpaired):]
}

// lateObstacle is the error for what stops a stream once rows have been let go.
func (fr *frame) lateObstacle(obstacle string) error {
	return fr.in.Errorf(0, "streaming cannot go on: %s. Or keep the rows, with a --memory of over three times what they need", obstacle)
}

// checkMemory refuses rows that must be kept and do not fit.
func (fr *frame) checkMemory(need float64) error {
	return explainShortage(fr.in.CheckMemory(fr.budget, need, fr.decompressed()), fr.obstacle)
}

// spareBytes is the budget, less what decompression holds.
func (fr *frame) spareBytes() float64 {
	return fr.budget.Bytes() - fr.in.WindowBytes(fr.decompressed())
}

// decompressed is the length of the text so far, or about that of a whole array.
func (fr *frame) decompressed() float64 {
	return max(fr.declaredBytes, float64(fr.in.Parsed))
}

// CheckMemory returns an error if need bytes exceed the budget that the data was
// read under. It says why the data was not streamed.
func (d *Dataset) CheckMemory(need float64) error {
	return explainShortage(d.Memory.Check(need), d.obstacle)
}

// explainShortage adds to a memory.Shortage why the rows are not streamed.
func explainShortage(err error, obstacle string) error {
	if _, short := errors.AsType[memory.Shortage](err); !short || obstacle == "" {
		return err
	}
	return fmt.Errorf("%w. It cannot be streamed: %s", err, obstacle)
}
