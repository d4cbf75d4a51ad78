// Package sums streams the rows of a large file: it adds up their means and products, for least squares, in place of
// keeping them.
package sums

import (
	"cmp"
	"fmt"
	"math"

	"owlreg/internal/dataio/encode"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

// Streaming says what the caller needs of rows that are summed up.
type Streaming struct {
	// Obstacle, if not empty, says why the caller needs the rows, and what would do
	// without them. They are then kept, and it explains a shortage of memory.
	Obstacle string
	// Dealer, if not nil, divides the rows into parts that are summed up separately,
	// unless a column of folds or row groups does.
	Dealer Dealer
	// TwoClasses allows a text response, as 0 and 1.
	TwoClasses bool
	// Extremes asks the Moments to keep each column's range, which design.MaxAbs needs.
	Extremes bool
	// Digest asks for a hash of the rows.
	Digest bool
	// CountOnly makes the rows pass through without being summed up.
	CountOnly bool
	// Thresholds are the DefaultThresholds if they are zero.
	Thresholds Thresholds
}

// Thresholds say when rows are streamed if no budget is given: once they take Always bytes, or Early bytes if there are
// Tall rows for each column.
type Thresholds struct{ Early, Always, Tall float64 }

// DefaultThresholds do not depend on the machine, so that neither do the results.
var DefaultThresholds = Thresholds{Early: 128e6, Always: 1e9, Tall: 1000}

// Dealer deals the usable rows into folds, a round at a time.
type Dealer interface {
	// Shape returns the number of rows in a round, of folds, and of times that rows are dealt.
	Shape() (round, folds, repeats int)
	// Part returns the folds of some rows in one repeat. The first row starts a round,
	// and the last ends a round or the data.
	Part(repeat, first, rows int) []int32
}

const (
	// keptShare is the share of the budget past which rows are streamed if they can be.
	// It leaves half for their sums, and the rest for the program.
	keptShare = 1.0 / 3
	// MaxFeatures is the most features to sum up. The work for a row is their square.
	MaxFeatures = 5000
)

// Plan decides whether a frame's rows fit in memory, and when to stream them.
type Plan struct {
	frame  *encode.Frame
	budget memory.Budget
	// stream is nil if the rows must be kept.
	stream *Streaming
	// Obstacle says why the rows are not streamed, if that is known.
	Obstacle string
}

// NewPlan returns the plan for a frame. Streaming is nil if the caller needs the rows.
func NewPlan(frame *encode.Frame, budget memory.Budget, streaming *Streaming, isTransformed bool) *Plan {
	p := &Plan{frame: frame, budget: budget}
	if streaming == nil {
		return p
	}
	p.stream = new(*streaming)
	p.stream.Thresholds = cmp.Or(streaming.Thresholds, DefaultThresholds)
	if frame.Divider() != nil {
		p.stream.Dealer = nil
	}
	features := 0
	for _, c := range frame.Columns {
		if c.Role == dataset.RoleFeature {
			features++
		}
	}
	switch t := frame.Table; {
	case streaming.Obstacle != "" || t.Unstreamable != "":
		p.forbid(cmp.Or(streaming.Obstacle, t.Unstreamable))
	case t.IsSparse && isTransformed:
		p.forbid("--transform needs all of a sparse file; transform it first")
	case streaming.CountOnly:
	case frame.Plan.Event != table.None:
		p.forbid("--event needs every row at each step")
	case len(frame.Plan.Responses) > 1:
		p.forbid("the sums are for one response; fit each alone")
	case features > MaxFeatures:
		p.forbid(tooWide(features))
	}
	return p
}

// forbid records that the rows must be kept, and why.
func (p *Plan) forbid(obstacle string) { p.stream, p.Obstacle = nil, obstacle }

// MostKept is the number of bytes past which rows with so many columns are streamed. It is infinite if they cannot be.
func (p *Plan) MostKept(columns int) float64 {
	switch {
	case p.stream == nil:
		return math.Inf(1)
	case p.budget > 0:
		return p.budget.Bytes() * keptShare
	}
	t := p.stream.Thresholds
	return min(max(t.Early, 8*float64(columns)*float64(columns)*t.Tall), t.Always)
}

// ShouldStream reports whether to sum up rows of some size from now on. It waits as long
// as sums would be slower than the rows, or larger, unless memory runs short.
func (p *Plan) ShouldStream(h encode.Footprint) bool {
	if h.HasSparse && p.stream != nil {
		p.forbid("its columns are sparse; save it in LIBSVM format")
	}
	short := h.Need > p.budget.Bytes()*keptShare
	if p.stream == nil || !short && (h.Bytes <= p.MostKept(h.Features) || !design.TallShape(h.Rows, h.Features, h.Entries)) {
		return false
	}
	if y := p.frame.Responses(); y != nil && y[0].IsText() && !p.stream.TwoClasses {
		p.forbid(fmt.Sprintf("the response %s is text, and classification needs every row at each step; for two classes, --loss squared fits 0 and 1", wording.Quote(y[0].Name)))
		return false
	}
	parts := 1
	if c := p.frame.Divider(); c != nil {
		parts = max(c.Spellings(), 1)
	}
	var bytes float64
	bytes, p.Obstacle = p.sumsSize(h.Features, parts)
	return p.Obstacle == "" && (short || bytes <= h.Bytes/2)
}

// sumsSize returns the memory that the sums of so many features would take and, if that is
// too much, an explanation. parts is the number of folds or row groups, unless a Dealer decides it.
func (p *Plan) sumsSize(features, parts int) (bytes float64, obstacle string) {
	remedy := "use fewer features"
	if c := p.frame.Divider(); c != nil {
		remedy = fmt.Sprintf("use fewer features, or fewer values in the %s column", c.Role)
	} else if p.stream.Dealer != nil {
		_, folds, repeats := p.stream.Dealer.Shape()
		parts, remedy = folds*repeats, "use fewer features, --folds or --repeats"
	}
	bytes = design.AccumulatorBytes(features+1, parts, p.window())
	switch {
	case p.stream.CountOnly && !p.frame.Table.IsSparse:
		return 0, ""
	case features > MaxFeatures:
		return bytes, tooWide(features)
	case bytes > max(p.budget.Bytes()/2, memory.Program): // Sums may take as much as the program, whatever the budget.
		return bytes, fmt.Sprintf("the sums for %s in %s would take %s, over half the memory; %s",
			wording.Count(features, "feature"), wording.Count(parts, "part"), memory.Size(bytes), remedy)
	}
	return bytes, ""
}

func tooWide(features int) string {
	return fmt.Sprintf("it has %d features or more, and the limit for that is %d; use fewer", features, MaxFeatures)
}

// window is how many usable rows are summed up at a time: whole rounds, with
// enough rows in each fold to keep the products fast.
func (p *Plan) window() int {
	const rows = 4096
	if p.stream.Dealer == nil {
		return rows / 2
	}
	round, _, _ := p.stream.Dealer.Shape()
	return max(rows/round, 1) * round
}

// CheckMemory refuses rows that must be kept and do not fit.
func (p *Plan) CheckMemory(need float64) error {
	return memory.Unstreamable(p.budget.Check(need), p.Obstacle)
}
