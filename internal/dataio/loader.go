package dataio

import (
	"context"
	"sync"
)

// loader fills a frame from a training file. When the plan calls for streaming, it
// passes the frame's rows through the filter to an accumulator as they arrive.
type loader struct {
	*frame
	opts   Options
	plan   *memoryPlan
	filter *rowFilter
	// accumulator is nil while the rows are kept.
	accumulator *accumulator
	// inspector is nil unless the file is being inspected. If it is, dropped columns are
	// read too, and a fault in one column does not stop the reading.
	inspector *inspector

	// responseFrame returns the frame that holds the response, which may be this one.
	responseFrame func() (*frame, error)
	// unpaired has the values of a --response file for the streamed rows still to come.
	unpaired responseQueue
	// responseOnly says that this is a --response file, so no memory is needed to fit to it.
	responseOnly bool
	// interrupted is the Err of the caller's context.
	interrupted func() error
}

func newLoader(ctx context.Context, f *file, opts Options) *loader {
	fr := &frame{file: f, exactLevels: opts.ExactLevels}
	return &loader{frame: fr, opts: opts, plan: newMemoryPlan(fr, opts), filter: &rowFilter{frame: fr, policy: opts.Missing}, interrupted: ctx.Err}
}

// readTraining reads all of a training file. The inspector may be nil.
func readTraining(ctx context.Context, src Source, opts Options, in *inspector, log Logger) (*loader, error) {
	if err := opts.check(src); err != nil {
		return nil, err
	}
	f, err := openFile(ctx, src, opts, expectation{names: opts.expectedNames()}, log)
	if err != nil {
		return nil, err
	}
	defer f.close()
	l := newLoader(ctx, f, opts)
	l.inspector = in
	l.responseFrame = sync.OnceValues(func() (*frame, error) {
		if opts.Response == "" {
			return l.frame, nil
		}
		return readResponse(ctx, src, opts, nil, false, log)
	})
	if f.format.kind == indexedFile { // Its columns can be selected only once it has been read.
		if err := l.readIndexed(ctx); err != nil {
			return nil, err
		}
	}
	if l.selection, err = f.selectColumns(opts); err != nil {
		return nil, err
	}
	return l, l.read()
}

// read reads the columns that the selection calls for, and checks what they hold.
func (l *loader) read() (err error) {
	if l.accumulator == nil { // Otherwise an indexedFile was streamed, and nothing is left to read.
		l.chooseColumns()
		switch l.format.kind {
		case tableFile:
			err = l.readTable()
		case matrixFile:
			err = l.readMatrix()
		case indexedFile:
			err = l.adoptColumns(l.sparse)
		}
	}
	if err != nil {
		return err
	}
	if l.allRows() == 0 {
		return l.in.Errorf(0, "the file has no rows of data")
	}
	for _, c := range l.columns {
		if c.role == RoleFeature && c.numbers == 0 && !c.isText() {
			c.role = RoleEmpty
		}
		if err := l.judge(c, l.checkCells, l.checkWords, l.checkWeights); err != nil {
			return err
		}
	}
	return nil
}

// chooseColumns lists the columns to read.
func (l *loader) chooseColumns() {
	for j := range l.header.width() {
		role := l.role(j)
		if l.isSparse && (role == RoleFeature || role == RoleDropped) || role == RoleDropped && l.inspector == nil {
			continue
		}
		// A pattern such as * is not meant to turn the response or the weights into levels.
		categorical := role.dividesRows() || l.categorical[j] == byName || l.declared != nil && l.declared[j] && !role.isWeightOrOffset() ||
			l.categorical[j] == byPattern && role != RoleTarget && !role.isWeightOrOffset()
		l.columns = append(l.columns, &column{position: j, role: role, categorical: categorical})
	}
}

// judge records the first fault that the checks find in a column. It returns that fault,
// unless the file is being inspected.
func (l *loader) judge(c *column, checks ...func(*column) error) error {
	for _, check := range checks {
		if c.fault == nil {
			c.fault = check(c)
		}
	}
	if l.inspector != nil {
		return nil
	}
	return c.fault
}
