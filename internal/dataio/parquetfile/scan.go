package parquetfile

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/memory"
)

const (
	// usualBatch is the size in bytes of a batch that stays in the cache. A batch is larger,
	// up to maxBatch, if that would give each column fewer than leastRows.
	usualBatch = 1 << 20
	maxBatch   = 64 << 20
	leastRows  = 64
	// A batch also grows with the pages that it draws on, up to dictionaryBatch. The other columns push a
	// column's dictionary out of the cache, so each visit should look up many values in it.
	dictionaryBatch = 16 << 20
	// usualPages is the size of the page and the dictionary that most writers give a column.
	usualPages = 2 << 20
	// maxSpare bounds the buffers that wait to be used again.
	maxSpare = 256 << 20
	// textBytes is the memory that a cell of text takes beyond its characters.
	textBytes = 64

	// These are the shares of the budget for each of the two batches, and for the pages
	// that are kept from one batch to the next.
	batchShare = 1.0 / 24
	pageShare  = 1.0 / 8
	// workerBudget is the budget that it takes to afford each worker its buffers.
	workerBudget = 16 * usualPages
)

// Request says what to read.
type Request struct {
	// Modes has a mode for each column.
	Modes []delimited.Mode
	Spelling
	// Keep says that the storage of a batch's values must not be reused.
	Keep bool
	// Threads is the most workers to use; 0 means one for each core.
	Threads int
}

// Batch holds consecutive rows.
type Batch struct {
	// First is the number of rows in the earlier batches.
	First, Rows int
	// Texts has the cells that were not read as numbers, row by row.
	Texts []delimited.Text

	// values is by columns, for those that are not skipped. columns says what is in each.
	values  []float64
	columns []cells
}

// Values returns the numbers of the kth column that is not skipped. It has NaN for missing
// values, and for the cells in Texts.
func (b *Batch) Values(k int) []float64 { return b.columns[k].values }

// scan is the state of one pass over a file.
type scan struct {
	*File
	Request
	converter *converter
	// positions lists the columns that are not skipped, and cursors has the place in each.
	positions []int
	cursors   []cursor
	decoders  []*decoder
	// held counts the bytes that the cursors keep between batches. Past mostHeld, a cursor
	// releases its pages, and decompresses them again for the next batch.
	held     atomic.Int64
	mostHeld int64
	// rowEnds is scratch space for sorting texts.
	rowEnds []int
}

// Scan calls each with the rows, a batch at a time and in order, on the caller's goroutine.
// A batch is valid only during the call. Batches and errors do not depend on threads or timing.
func (f *File) Scan(ctx context.Context, req Request, each func(*Batch) error) error {
	s := f.newScan(req)
	// One batch is decoded while the other is consumed.
	free, filled := make(chan *Batch, 2), make(chan *Batch, 2)
	free <- &Batch{}
	free <- &Batch{}
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var readErr error
	running.Go(func() {
		defer close(filled)
		readErr = s.produce(ctx, free, filled)
	})
	for b := range filled {
		if err := each(b); err != nil {
			return err
		}
		free <- b
	}
	return readErr
}

func (f *File) newScan(req Request) *scan {
	s := &scan{File: f, Request: req, converter: newConverter(req.Spelling)}
	for j, mode := range req.Modes {
		if mode != delimited.Skip {
			s.positions = append(s.positions, j)
		}
	}
	s.cursors, s.mostHeld = make([]cursor, len(s.positions)), int64(s.room()*pageShare)
	workers := req.Threads
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	workers = max(1, min(workers, len(s.positions), int(s.room()/workerBudget)))
	for range workers {
		spare := buffers{mostSpare: max(int(min(s.mostHeld/4, maxSpare))/workers, 2*usualPages)}
		s.decoders = append(s.decoders, &decoder{pageReader: pageReader{file: f, buffers: spare}})
	}
	return s
}

// room is the memory of which reading takes its shares.
func (s *scan) room() float64 { return max(s.budget.Bytes(), memory.Program) }

// produce fills free batches with all the rows, and sends them on.
func (s *scan) produce(ctx context.Context, free <-chan *Batch, filled chan<- *Batch) error {
	first := 0
	for _, group := range s.groups {
		for k, j := range s.positions {
			if column := &s.Columns[j]; column.Obstacle == "" {
				s.cursors[k] = newCursor(column, group)
			}
		}
		for step, end := s.batchRows(group), first+int(group.rows); first < end; {
			var b *Batch
			select {
			case <-ctx.Done():
				return ctx.Err()
			case b = <-free:
			}
			b.First, b.Rows = first, min(step, end-first)
			first += b.Rows
			if err := s.fill(ctx, b, first == end); err != nil {
				return err
			}
			filled <- b
		}
	}
	return ctx.Err()
}

// batchRows chooses the number of rows in the batches of a row group.
func (s *scan) batchRows(group rowGroup) int {
	rowBytes, pages := 8.0, 0.0
	for k, j := range s.positions {
		rowBytes += 8
		c := &s.cursors[k]
		if c.column == nil {
			continue
		}
		expanded := float64(max(c.chunk.expanded, c.chunk.size))
		pages += min(expanded, usualPages)
		if s.Modes[j] == delimited.Verbatim || !c.column.isNumeric() {
			rowBytes += textBytes + expanded/float64(group.rows)
		}
	}
	size, largest := max(usualBatch, leastRows*rowBytes, min(pages/4, dictionaryBatch)), min(maxBatch, s.room()*batchShare)
	switch whole := rowBytes * float64(group.rows); {
	case pages > float64(s.mostHeld): // Pages will be decompressed for each batch, so the fewer the better.
		size = largest
	case whole <= pages+2*size && len(s.groups) == 1: // One batch takes less memory than two and their pages.
		return int(group.rows)
	}
	return int(max(1, min(size, largest)/rowBytes))
}

// fill decodes the rows of a batch, which may be the last of its row group.
func (s *scan) fill(ctx context.Context, b *Batch, isLast bool) error {
	if s.Keep {
		b.values = nil
	}
	b.values, b.columns = resize(b.values, b.Rows*len(s.positions)), resize(b.columns, len(s.positions))
	// Workers take several neighbouring columns at a time, since those are neighbours in the file.
	step := 1 + len(s.positions)/(16*len(s.decoders))
	errs := make([]error, len(s.positions)/step+1)
	var taken atomic.Int64
	work := func(d *decoder) {
		for task := int(taken.Add(1)) - 1; task < len(errs); task = int(taken.Add(1)) - 1 {
			for k := task * step; k < min((task+1)*step, len(s.positions)) && errs[task] == nil && ctx.Err() == nil; k++ {
				errs[task] = s.fillColumn(b, k, d, isLast)
			}
		}
	}
	var running sync.WaitGroup
	for _, d := range s.decoders[1:] {
		running.Go(func() { work(d) })
	}
	work(s.decoders[0])
	running.Wait()
	for _, err := range append(errs, ctx.Err()) {
		if err != nil {
			return err
		}
	}
	s.sortTexts(b)
	return nil
}

// fillColumn decodes a batch's rows of the kth column that is not skipped.
func (s *scan) fillColumn(b *Batch, k int, d *decoder, isLast bool) error {
	j, c, out := s.positions[k], &s.cursors[k], &b.columns[k]
	*out = cells{position: int32(j), mode: s.Modes[j], values: b.values[k*b.Rows:][:b.Rows:b.Rows], texts: out.texts[:0], storage: out.storage[:0]}
	if c.column == nil {
		for row := range b.Rows {
			out.addMissing(row)
		}
		return nil
	}
	before := c.loaded.size()
	c.warmDictionary(d, b.Rows)
	if err := s.converter.fill(out, c, d); err != nil {
		return fmt.Errorf("column %d (%s): %w", j+1, cell.Quote(c.column.Name), err)
	}
	if isLast || s.held.Load()-before+c.loaded.size() > s.mostHeld {
		c.release(d)
	}
	if change := c.loaded.size() - before; change != 0 {
		s.held.Add(change)
	}
	return nil
}

// sortTexts merges the texts of a batch's columns by row, with a counting sort.
func (s *scan) sortTexts(b *Batch) {
	total := 0
	for k := range b.columns {
		total += len(b.columns[k].texts)
	}
	if b.Texts = resize(b.Texts, total); total == 0 {
		return
	}
	s.rowEnds = resize(s.rowEnds, b.Rows+1)
	ends := s.rowEnds // ends[i] is where the texts that have been placed in row i end.
	clear(ends)
	for k := range b.columns {
		for _, text := range b.columns[k].texts {
			ends[text.Row+1]++
		}
	}
	for row := range b.Rows {
		ends[row+1] += ends[row]
	}
	for k := range b.columns {
		for _, text := range b.columns[k].texts {
			b.Texts[ends[text.Row]] = text
			ends[text.Row]++
		}
	}
}
