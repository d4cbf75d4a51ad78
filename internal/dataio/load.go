package dataio

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime/debug"
	"slices"

	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/encode"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/format"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/sparse"
	"owlreg/internal/dataio/study"
	"owlreg/internal/dataio/sums"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// Load reads training data. It keeps the rows, unless opts.Stream allows it to sum them up and they are many. The log may be nil.
func Load(ctx context.Context, src Source, opts Options, log wording.Logger) (*dataset.Dataset, error) {
	d, _, err := LoadAndResolve(ctx, src, opts, log)
	return d, err
}

// LoadAndResolve is Load. It also returns options that spell out the layout which was detected.
func LoadAndResolve(ctx context.Context, src Source, opts Options, log wording.Logger) (*dataset.Dataset, Options, error) {
	l, err := newLoader(ctx, src, opts, false, log)
	if err != nil {
		return nil, opts, fault.Gather(err)
	}
	defer l.file.Close()
	if err = l.frame.Plan.NoResponse; err == nil {
		err = l.read()
	}
	var d *dataset.Dataset
	if err == nil {
		d, err = l.dataset()
	}
	if err != nil {
		return nil, opts, cmp.Or(ctx.Err(), fault.Gather(err))
	}
	return d, opts.resolved(l.frame.Table, l.frame.Plan), ctx.Err()
}

// loader fills a frame from a training file. When the plan calls for streaming, it passes the frame's rows on to an
// accumulator as they arrive.
type loader struct {
	ctx   context.Context
	file  *format.File
	opts  Options
	frame *encode.Frame
	plan  *sums.Plan
	// sums is nil while the rows are kept.
	sums *sums.Accumulator
	// isSurvey says that the file is being inspected, so that the reading is never given up.
	isSurvey bool
	// faultAt is the number of rows when the first fault was found, or 0. stoppedAt is where the reading was then given up.
	faultAt   int
	stoppedAt string
}

// newLoader opens training data, and gives its columns their roles. The caller must close the loader's file.
func newLoader(ctx context.Context, src Source, opts Options, isSurvey bool, log wording.Logger) (*loader, error) {
	if err := opts.CheckTimes(); err != nil {
		return nil, err
	}
	t, file, err := openStudy(ctx, src, opts, opts.roles(), nil, log)
	if err != nil {
		return nil, err
	}
	plan, err := roles.Resolve(t, opts.roles(), roles.Policy{DividesRows: opts.Fit.DividesRows, HasClasses: opts.Positive != "", PenalizesCovariates: opts.IsBeforeV3})
	if err != nil {
		file.Close()
		return nil, err
	}
	policy := cmp.Or(opts.Missing, dataset.MissingError)
	if opts.Missing == "" && t.IsPLINK && t.Variants == nil {
		policy = dataset.MissingMean // as for the genotypes of a .bed file
	}
	frame := encode.NewFrame(t, plan, encode.Options{
		Missing: policy, ExactLevels: opts.ExactLevels, Transform: opts.Transform, EventValues: opts.EventValues, NoCases: opts.NoCases,
		MinMAF: opts.MinMAF, MaxMissing: opts.MaxMissing, KeepLabels: opts.KeepLabels, Inspect: isSurvey, Threads: opts.Threads,
		Positive: opts.Positive, References: opts.References, AllLevels: opts.AllLevels, IsBeforeV3: opts.IsBeforeV3, Accepted: opts.Accept, Fit: opts.Fit,
	})
	opts.Limits = opts.Limits.orUsual()
	return &loader{ctx: ctx, file: file, opts: opts, frame: frame, isSurvey: isSurvey, plan: sums.NewPlan(frame, opts.Memory, opts.Stream, opts.Transform != "")}, nil
}

// errGivenUp ends the scan of a large file some way past its first fault.
var errGivenUp = errors.New("the rest of the file is not worth reading")

// read reads the rows. It leaves the faults in what the columns hold in the frame.
func (l *loader) read() error {
	f, t := l.frame, l.frame.Table
	whole, err := l.planDeclaredRows()
	if err == nil {
		err = t.Scan(table.Request{Modes: f.Modes(), Whole: whole, Survey: l.isSurvey}, l.add)
	}
	_, isUnjoinable := errors.AsType[study.Unjoinable](err)
	switch {
	case errors.Is(err, errGivenUp):
		l.stoppedAt, err = t.Where(f.Seen()-1, table.WholeRow), nil
	case err == nil && f.Seen() == 0:
		return t.Source.Errorf(0, "the file has no rows of data")
	case err != nil && !isUnjoinable:
		return fault.Gather(append(f.Faults(), err)...)
	}
	if f.JudgeColumns(); err != nil && !l.isSurvey {
		return fault.Gather(append(f.Faults(), err)...)
	}
	return err
}

// planDeclaredRows decides at once what becomes of the rows of a dense file that declares their number. It reports
// whether they are all kept.
func (l *loader) planDeclaredRows() (whole bool, err error) {
	t := l.frame.Table
	if t.Rows == 0 || t.IsSparse {
		return true, nil
	}
	h := l.frame.Footprint(t.Rows)
	if slices.ContainsFunc(l.frame.Columns, func(c *encode.Column) bool { return c.Categorical }) {
		h.Bytes = 0 // The levels are not counted yet and may be many, so stream only if memory is short.
	}
	switch streams := l.plan.ShouldStream(h); {
	case streams && t.IsMatrix:
		l.beginSums()
		return false, nil
	case streams:
		return false, nil
	}
	return true, l.checkMemory(h)
}

// add takes in a batch.
func (l *loader) add(b *table.Batch) error {
	f := l.frame
	if f.Rows > l.opts.Limits.Rows-b.Rows {
		return f.Table.Source.Errorf(0, "the file has more than the limit of %d rows; use a sample of them", l.opts.Limits.Rows)
	}
	if f.Rows > 0 && f.Rows+b.Rows > f.Capacity() {
		if err := l.reserve(f.Rows+b.Rows, b.Expected); err != nil {
			return err
		}
	}
	f.Add(b, b.Whole)
	if l.faultAt == 0 && f.HasFaults() {
		l.faultAt = f.Seen()
	}
	if l.faultAt > 0 && (f.Seen()-l.faultAt)*len(f.Columns) > l.opts.Limits.CellsPastFault && !l.isSurvey {
		return errGivenUp
	}
	if l.sums != nil {
		return l.drain(false)
	}
	h := f.Footprint(f.Rows)
	switch {
	case b.Whole && f.Table.IsMatrix:
		return nil
	case l.plan.ShouldStream(h):
		l.beginSums()
		defer debug.FreeOSMemory()
		return l.drain(true)
	}
	return l.checkMemory(h)
}

func (l *loader) checkMemory(h encode.Footprint) error {
	t, err := l.frame.Table, l.plan.CheckMemory(h.Need)
	switch {
	case err == nil:
		return nil
	case t.Indices != nil:
		return t.Source.Errorf(0, "with %d features, %w", t.Indices.Highest, err)
	}
	return t.Source.Errorf(0, "%w", err)
}

// reserve makes room for need rows. If the number of all the rows can be expected, the columns are seldom moved. A pipe's
// grow by a modest factor.
func (l *loader) reserve(need, expected int) error {
	h := l.frame.Footprint(max(need, expected))
	rowBytes, most := 8*float64(max(h.Dense, 1)), l.plan.MostKept(h.Dense)
	capacity := 1.3 * float64(need)
	switch {
	case expected == 0 && float64(need)*rowBytes < 16<<20:
		capacity = 2 * float64(need)
	case expected == 0:
	case math.IsInf(most, 1) && l.opts.Memory.Check(float64(expected)/2*rowBytes) != nil:
		return l.checkMemory(h)
	default:
		capacity = max(1.02*float64(expected)+2, 1.1*float64(l.frame.Capacity()))
		// Room beyond the point of streaming is made only once that has been passed.
		if float64(need) < 1.02*most/rowBytes {
			capacity = min(capacity, 1.02*most/rowBytes)
		}
	}
	l.frame.Reserve(max(need, int(min(capacity, l.opts.Memory.Bytes()/rowBytes, sparse.MaxRows))))
	return nil
}

// beginSums turns from keeping rows to summing them up.
func (l *loader) beginSums() {
	if l.sums = l.plan.Begin(l.opts.Threads); !l.isSurvey {
		l.frame.Table.Source.Notef(0, "streaming: the rows are many, so they are summed up as they are read, and not kept")
	}
}

// filter removes the frame's unusable rows, and transforms the others.
func (l *loader) filter() error {
	restart, err := l.frame.Filter(l.ctx)
	if err != nil {
		return err
	}
	if restart {
		l.sums = l.plan.Begin(l.opts.Threads)
	}
	if err := l.plan.CheckMemory(l.frame.TransformedBytes()); err != nil && l.sums == nil {
		return l.frame.Table.Source.Errorf(0, "--transform %s leaves no zeros, so %w", l.opts.Transform, err)
	}
	l.frame.Transform()
	return nil
}

// drain sums up the rows in the frame, and empties it. release lets go of its storage too.
func (l *loader) drain(release bool) error {
	err := l.filter()
	if err == nil {
		err = l.sums.Take(l.ctx)
	}
	l.frame.Clear(release)
	return err
}

// finishRows deals with the last rows, and returns the number of all that are usable.
func (l *loader) finishRows() (int, error) {
	if l.sums == nil {
		err := l.filter()
		return l.frame.Rows, err
	}
	err := l.sums.Flush()
	return l.sums.Rows, err
}

// dataset makes a Dataset from the frame, which cannot be used afterwards.
func (l *loader) dataset() (*dataset.Dataset, error) {
	rows, err := l.finishRows()
	if err != nil {
		return nil, err
	}
	return l.encode(rows)
}

// encode is dataset, after finishRows.
func (l *loader) encode(rows int) (*dataset.Dataset, error) {
	f := l.frame
	faults := slices.Concat(f.Faults(), f.JudgeRows())
	if l.stoppedAt == "" {
		faults = append(faults, f.Check(check.Training, nil)...)
	}
	if list, ok := errors.AsType[*fault.List](fault.Gather(faults...)); ok {
		list.StoppedAt = l.stoppedAt
		return nil, list
	}
	d, err := f.Dataset(rows)
	if err != nil {
		return nil, err
	}
	if d.Memory, d.Unstreamable = l.opts.Memory, l.plan.Obstacle; l.sums != nil {
		l.sums.Finish(d)
	}
	return d, nil
}
