package dataio

import (
	"cmp"
	"context"
	"errors"
	"math"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/sparse"
)

// loader fills a frame from a training file. When the plan calls for streaming, it
// passes the frame's rows through the filter to an accumulator as they arrive.
type loader struct {
	*frame
	// opts lacks the names that the sample sheets have taken.
	opts   Options
	plan   *memoryPlan
	filter *rowFilter
	// accumulator is nil while the rows are kept.
	accumulator *accumulator
	// inspector is nil unless the file is being inspected. If it is, dropped columns are
	// read too, and the reading is never given up.
	inspector *inspector

	// chosen is for a PLINK file set. keptRows lists its samples that are usable.
	chosen   variantChoice
	keptRows []int32
	// stoppedAt is where the reading of a faulty file was given up, or empty.
	stoppedAt string
	// interrupted is the Err of the caller's context.
	interrupted func() error
}

func newLoader(ctx context.Context, f *file, opts Options) *loader {
	fr := &frame{file: f, exactLevels: opts.ExactLevels}
	return &loader{frame: fr, opts: opts, plan: newMemoryPlan(fr, opts), filter: &rowFilter{frame: fr, policy: opts.Missing}, interrupted: ctx.Err}
}

// readTraining reads all of a training file, after its sample sheets. The inspector may be nil.
func readTraining(ctx context.Context, src Source, opts Options, in *inspector, log Logger) (*loader, error) {
	if err := cmp.Or(opts.check(src), opts.CheckTimes()); err != nil {
		return nil, err
	}
	expect := expectation{names: opts.expectedNames()}
	f, err := openFile(ctx, src, opts, expect, log)
	if err != nil {
		return nil, err
	}
	defer f.close()
	sheets, sheetErr := readSheets(ctx, f, src.Stdin, opts, sheetRequest{target: true})
	expect.sheets = sheets
	if err := f.start(ctx, opts, expect); err != nil {
		return nil, err
	}
	l := newLoader(ctx, f, opts)
	l.inspector = in
	if sheets != nil {
		sheetErr = l.borrow(sheets)
	}
	if sheetErr != nil {
		if in == nil {
			return nil, sheetErr
		}
		in.sheetFault, l.opts.Covariates = sheetErr, nil
	}
	if f.format.kind == indexedFile { // Its columns can be selected only once it has been read.
		if err := l.readIndexed(ctx); err != nil {
			return nil, err
		}
	}
	// An inspection goes on without sheets that have a fault, which is then why a column may not be found.
	if l.opts, err = l.chooseVariants(l.opts); err != nil {
		return nil, cmp.Or(sheetErr, err)
	}
	if f.hasPedigree && f.fileSet == nil && opts.Missing == "" {
		l.opts.Missing, l.filter.policy = MissingMean, MissingMean // as for the genotypes of a .bed file
	}
	if err := l.selectColumns(l.opts, l.ownsTarget() && f.format.kind != indexedFile); err != nil {
		return nil, cmp.Or(sheetErr, err)
	}
	if f.format.kind == tableFile {
		l.sheets.join(f, l.labels, l.id, l.opts)
		for _, s := range l.sheets {
			s.pairing.canRestart = true
		}
	}
	return l, l.read()
}

// borrow takes the columns that the sample sheets lend.
func (l *loader) borrow(sheets sampleSheets) (err error) {
	h := l.header
	if h == nil {
		h = numberedHeader(l.in.Name, Indexed, Span{Count: sparse.MaxColumns})
	}
	hasCovariates := l.opts.Covariates != nil || len(sheets) > 1
	if sheet := sheets.withTarget(); sheet != nil && l.opts.Target == "" && hasCovariates && l.hasPhenotypes() && len(h.find(sheet.header.name(sheet.target))) == 0 {
		return l.twoPhenotypes(sheet)
	}
	targets := sheets.targets(l.opts.Target)
	if l.opts, err = sheets.lend(l.opts, h, l.hasPedigree); err != nil {
		return err
	}
	l.sheets, l.lent, l.lentTargets = sheets, sheets.lent(), targets
	sheets.join(l.file, nil, -1, l.opts)
	for _, c := range l.lent {
		c.unpaired, c.values = c.values, nil
	}
	return nil
}

// ownsTarget reports whether the response is to be found in the data file itself.
func (l *loader) ownsTarget() bool {
	return len(l.opts.SampleSheets) == 0 || l.sheets != nil && l.sheets.withTarget() == nil
}

// errGivenUp ends the scan of a large file some way past its first fault.
var errGivenUp = errors.New("the rest of the file is not worth reading")

// read reads the columns that the selection calls for. It leaves the faults in what they hold in the columns.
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
	if errors.Is(err, errGivenUp) {
		l.stoppedAt = l.in.At(l.lines.of(l.rows - 1))
	} else if err != nil {
		if faults := l.columnFaults(); faults != nil && l.interrupted() == nil {
			return gatherFaults(append(faults, err), "")
		}
		return err
	}
	if l.allRows() == 0 {
		return l.in.Errorf(0, "the file has no rows of data")
	}
	for _, c := range l.columns {
		if c.role == RoleFeature && c.numbers == 0 && !c.isText() && c.fault == nil {
			c.role = RoleEmpty
		}
		c.judge(l.checkCells, l.checkWords, l.checkWeights)
	}
	return nil
}

// chooseColumns lists the columns to read.
func (l *loader) chooseColumns() {
	for j := range l.header.width() {
		role := l.role(j)
		if l.isSparse && (role == RoleFeature && !l.isSheet || role == RoleDropped) || role == RoleDropped && l.inspector == nil {
			continue
		}
		// A pattern such as * is not meant to turn the response or the weights into levels.
		categorical := role.needsLevels() || l.categorical[j] == byName || l.declared != nil && l.declared[j] && !role.needsNumbers() ||
			l.categorical[j] == byPattern && role != RoleTarget && !role.needsNumbers()
		l.columns = append(l.columns, &column{origin: l.frame, position: j, role: role, categorical: categorical})
	}
}

// judge records the first fault that the checks find in a column.
func (c *column) judge(checks ...func(*column) error) {
	for _, check := range checks {
		if c.fault == nil {
			c.fault = check(c)
		}
	}
}

// columnFaults lists the faults that have been found in the columns that are used.
func (l *loader) columnFaults() (faults []error) {
	for _, c := range l.allColumns() {
		if c.fault != nil && c.role != RoleDropped {
			faults = append(faults, c.withRemedy(l.opts.Missing))
		}
	}
	return faults
}

// pairRows gives the lent columns their values for the frame's rows. complete says that those are all the rows.
func (l *loader) pairRows(complete bool) error {
	if err := l.sheets.pair(l.rows, l.lines.of, complete); err != nil {
		return err
	}
	for _, c := range l.lent {
		c.values = make([]float64, l.rows)
		for i, place := range c.origin.places {
			if c.values[i] = math.NaN(); place != noRow {
				c.values[i] = c.unpaired[place]
			}
		}
	}
	for _, s := range l.sheets {
		p := s.pairing
		if p.matchedLate {
			l.forgetReleasedRows(s)
		}
		if p.labels == nil || p.key.repeated != noRow {
			continue
		}
		if c := s.columnAt(p.key.position); c != nil && c.role == RoleFeature && s.covariate[c.position] != byName {
			c.role = RoleDropped // It joins the files, and only its name would make it a covariate too.
		}
		if (l.released == 0 || p.matchedLate) && !l.claimed(p.labels.position) {
			l.takeAsLabels(p.labels)
		}
	}
	return nil
}

// takeAsLabels makes labels of the feature that joins the files, unless its values could be measurements too.
func (l *loader) takeAsLabels(labels *labelColumn) {
	switch c := l.columnAt(labels.position); {
	case c == nil || c.role != RoleFeature:
	case labels.isNumeric() && !labels.counter.counts(1):
		l.in.Warnf(0, "column %s joins the files, and is a feature too; if it is no measurement, use --id %s", cell.Quote(c.name()), argument(c.name()))
	default:
		*c = column{origin: l.frame, position: c.position, role: RoleLabel}
		l.labelled[c.position], labels.evidence = true, certain
	}
}
