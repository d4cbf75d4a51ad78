package dataio

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/design"
)

// turnedTable holds a table whose features are in rows, and gives it out with a row for each sample. Its
// columns are then the samples' labels, the annotations, and the features.
type turnedTable struct {
	// A format sets these before the table is read. The first described columns of the file, after the names,
	// say what the features are. Its first annotations rows say what the samples are, as a sample sheet would.
	described, annotations int
	// sheet has annotations from outside the table: a function that gives each one's cells for some labels.
	sheet func(labels []string) ([]turnedRow, error)
	// check, if not nil, is given the numbers of rows and samples that were read.
	check func(rows, samples int) error

	// source names the lines of the file as it is written. samples has the position there of each sample's column.
	source  *stream.Input
	samples []int
	labels  []string
	rows    []turnedRow
}

// turnedRow is a row of the file, with a value for each sample.
type turnedRow struct {
	name string
	line int
	// values has NaN for missing values and for the words.
	values []float64
	words  []word
}

// word is a cell that is no number.
type word struct {
	sample int32
	text   []byte
}

// sampleColumn is the name of a turned table's labels.
const sampleColumn = "sample"

// descriptionNames are the headers, as keys, of columns that describe features with numbers.
var descriptionNames = []string{
	"chr", "chrom", "chromosome", "start", "end", "stop", "strand", "length", "width", "position", "pos", "description", "taxonomy",
	"gweight", "gorder", "gc", "effective_length", "basemean", "entrez", "entrezid", "entrez_id", "total", "sum",
}

// summaryRows are the totals that HTSeq and STAR write among the genes.
var summaryRows = []string{
	"__no_feature", "__ambiguous", "__too_low_aQual", "__not_aligned", "__alignment_not_unique",
	"N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous",
}

// isAnnotation reports whether a column is of the sample sheet that is built into the file.
func (f *file) isAnnotation(position int) bool {
	return f.turned != nil && position >= 1 && position <= f.turned.annotations || f.inPedigree(position) && !f.choosesPedigree
}

// transposeTable reads the whole table, and makes the file one with a row for each sample.
func (f *file) transposeTable(opts Options, sheets sampleSheets) error {
	t := f.turned
	t.source = &stream.Input{Name: f.in.Name, Unit: f.in.Unit}
	names := f.namesColumn(sheets)
	if err := f.chooseSamples(names, sheets); err != nil {
		return err
	}
	if !f.isSheet || t.sheet == nil { // A sheet needs only the annotations.
		if err := f.readTurnedRows(names, opts); err != nil {
			return err
		}
	}
	if t.check != nil {
		if err := t.check(len(t.rows), len(t.samples)); err != nil {
			return err
		}
	}
	if t.labels == nil && len(t.rows) > 0 && isCorner(t.rows[0].name) {
		for _, label := range f.turnedCells(t.rows[0]) { // A header of numbers was taken for data.
			t.labels = append(t.labels, labelText(label))
		}
		t.rows = t.rows[1:]
	}
	f.leaveOutSummaries()
	f.leaveOutTotal()
	if f.format.name == GCT {
		f.blankCMapCodes()
	}
	if len(t.rows) == 0 && t.sheet == nil {
		return f.in.Errorf(0, "the file has no rows of data")
	}
	if t.sheet != nil {
		annotations, err := t.sheet(t.labels)
		if err != nil {
			return err
		}
		t.rows, t.annotations = append(annotations, t.rows...), len(annotations)
	}
	f.presentTurned()
	return nil
}

// isCorner reports whether a text is what a header has above the features' names.
func isCorner(name string) bool {
	return name == "" || cell.Key(name) == "name" || isLabelName(name) || isFeatureName(name) && !strings.ContainsAny(name, "0123456789")
}

// namesColumn returns the position of the features' names. If the first column is a sample too, it is the last
// if that holds text, and otherwise -1.
func (f *file) namesColumn(sheets sampleSheets) int {
	h := f.header
	if f.format.name == GCT || f.format.name == GEO {
		return h.first
	}
	if lead := f.leadColumn(); f.holdsText(lead) {
		return lead
	}
	numbers := labelColumn{evidence: labelName}
	for _, text := range f.preview(h.first) {
		numbers.add(text)
	}
	name := h.name(h.first)
	if repeat, _ := numbers.repeat(); h.layout != Named || sheets.isSample([]byte(name)) ||
		!h.unnamed[h.first] && !isCorner(name) && (repeat >= 0 || !numbers.suitsEvidence()) {
		if last := h.width() - 1; f.holdsText(last) {
			f.in.Notef(0, "the first column is a sample like the others, so the last names the features")
			return last
		}
		f.in.Notef(0, "the first column is a sample like the others, so the features are called x1, x2, ...")
		return -1
	}
	return h.first
}

// chooseSamples lists the columns that are samples, and says which are not.
func (f *file) chooseSamples(names int, sheets sampleSheets) error {
	t, h := f.turned, f.header
	var others []int
	texts := 0
	first, end := max(names+1, h.first), h.width()
	if names == end-1 && names > h.first {
		first, end = h.first, names
	}
	for j := first; j < end; j++ {
		others = append(others, j)
		if f.holdsText(j) {
			texts++
		}
	}
	var aside []string
	for k, j := range others {
		name := h.name(j)
		describes := k < t.described
		if t.check == nil && t.sheet == nil && !sheets.isSample([]byte(name)) {
			describes = 2*texts <= len(others) && f.holdsText(j) || h.unnamed[j] || slices.Contains(descriptionNames, cell.Key(name)) ||
				isFeatureName(name) && !strings.ContainsAny(name, "0123456789")
		}
		if describes {
			aside = append(aside, name)
			continue
		}
		if err := f.checkReadable(j, RoleDropped); err != nil {
			return err
		}
		t.samples = append(t.samples, j)
		if h.layout == Named {
			t.labels = append(t.labels, h.written(j))
		}
	}
	if len(t.samples) == 0 {
		return f.in.Errorf(0, "no column is a sample; if the samples are in rows, leave out --transpose")
	}
	if aside != nil {
		f.in.Notef(0, "set aside what describes the features, and is no sample: %s", cell.ListQuoted(aside))
	}
	return nil
}

// readTurnedRows reads the samples' values, and the features' names from a position, unless that is -1.
func (f *file) readTurnedRows(names int, opts Options) error {
	t := f.turned
	modes, sampleAt := make([]delimited.Mode, f.header.width()), make([]int32, f.header.width())
	for i, j := range t.samples {
		modes[j], sampleAt[j] = delimited.Value, int32(i)
	}
	if names >= 0 {
		modes[names] = delimited.Verbatim
	}
	spellings, words := map[string][]byte{}, 0
	return f.scan(request{modes: modes}, func(b *columnBatch) (err error) {
		first := len(t.rows)
		words += len(b.texts)
		const rowBytes, wordBytes = 200, 64
		if err := f.in.CheckMemory(opts.Memory, float64(first+b.rows)*(8*float64(len(t.samples))+rowBytes)+wordBytes*float64(words), float64(f.in.Parsed)); err != nil {
			return f.in.Errorf(0, "%w", explainShortage(err, f.unstreamable))
		}
		if first+b.rows > delimited.MaxColumns {
			return f.in.Errorf(0, "the file has more than the limit of %d features", delimited.MaxColumns)
		}
		for i, values := range turn(b, t.samples) {
			t.rows = append(t.rows, turnedRow{name: Positional.name(first + i + 1), line: b.line(i), values: values})
		}
		for _, text := range b.texts {
			row := &t.rows[first+int(text.Row)]
			if int(text.Column) == names {
				if row.name, err = f.decode(text.Value, row.line); err != nil {
					return err
				}
				continue
			}
			kept, known := spellings[string(text.Value)]
			if !known {
				kept = slices.Clone(text.Value)
				spellings[string(kept)] = kept
			}
			row.words = append(row.words, word{sampleAt[text.Column], kept})
		}
		return nil
	})
}

// turn returns each row of a batch as a vector of its values in some columns.
func turn(b *columnBatch, positions []int) [][]float64 {
	count := len(positions)
	slab, rows := make([]float64, b.rows*count), make([][]float64, b.rows)
	for k, j := range positions {
		c := &b.columns[j]
		for e, value := range c.Values {
			row := e
			if !c.Dense() {
				row = int(c.Index[e])
			}
			slab[row*count+k] = value
		}
	}
	for i := range rows {
		rows[i] = slab[i*count:][:count:count]
	}
	return rows
}

func (f *file) leaveOutSummaries() {
	var found []string
	f.turned.rows = slices.DeleteFunc(f.turned.rows, func(row turnedRow) bool {
		if slices.Contains(summaryRows, row.name) {
			found = append(found, row.name)
			return true
		}
		return false
	})
	if found != nil {
		f.in.Notef(0, "set aside the counts of reads that belong to no gene: %s", cell.ListQuoted(found))
	}
}

// leaveOutTotal sets aside a last row that is called a total, and is the sum of the others.
func (f *file) leaveOutTotal() {
	rows := f.turned.rows
	last := len(rows) - 1
	if last < 2 || !slices.Contains([]string{"total", "totals", "sum", "grand total"}, cell.Key(rows[last].name)) {
		return
	}
	sums := make([]float64, len(rows[last].values))
	for _, row := range rows[:last] {
		floats.Add(sums, row.values)
	}
	if floats.EqualApprox(sums, rows[last].values, 1e-3) {
		f.in.Notef(rows[last].line, "set aside the row %s, which is the sum of the others", cell.Quote(rows[last].name))
		f.turned.rows = rows[:last]
	}
}

// presentTurned gives the file the header and the scanner of its transpose.
func (f *file) presentTurned() {
	t := f.turned
	names, unnamed := make([]string, 1, 1+len(t.rows)), map[int]bool{}
	names[0] = sampleColumn
	for k, row := range t.rows {
		if names = append(names, row.name); row.name == "" {
			unnamed[k+1] = true
		}
	}
	f.header = namedHeader(f.in.Name, names, 0)
	f.header.unnamed, f.header.index, f.declared, f.unreadable = unnamed, []int{0}, nil, nil
	f.header.samples = t.labels
	if renamed := f.header.renamed; len(renamed) > 0 {
		f.in.Notef(0, "some features' names are repeated; the later rows are called %s, and new samples need such names for any that a model uses", cell.ListQuoted(renamed))
	}
	labels := turnedRow{values: slices.Repeat([]float64{math.NaN()}, len(t.samples))}
	for i := range t.samples {
		if t.labels == nil {
			labels.values[i], unnamed[0] = float64(i+1), true
		} else {
			labels.words = append(labels.words, word{int32(i), []byte(t.labels[i])})
		}
	}
	t.rows = slices.Insert(t.rows, 0, labels)
	f.in.Unit, f.scan = "column", f.scanTurned
	f.preview = func(position int) [][]byte { return f.turnedCells(t.rows[position]) }
	f.digestRepeats()
}

// turnedCells returns all of a row's cells as text.
func (f *file) turnedCells(row turnedRow) [][]byte {
	cells := make([][]byte, len(row.values))
	for i, value := range row.values {
		if isPresent(value) {
			cells[i] = []byte(strings.ReplaceAll(cell.FormatNumber(value), ".", string(f.style.Point)))
		}
	}
	for _, w := range row.words {
		cells[w.sample] = w.text
	}
	return cells
}

// scanTurned is the scanner of a transposed table. A batch's lines are the numbers of the samples' columns.
func (f *file) scanTurned(req request, each func(*columnBatch) error) error {
	t := f.turned
	b := &columnBatch{rows: len(t.samples), whole: true, columns: make([]design.Column, len(t.rows))}
	for _, j := range t.samples {
		b.lines = append(b.lines, j+1)
	}
	for j, row := range t.rows {
		b.columns[j].Values = row.values
		switch req.modes[j] {
		case delimited.Skip:
		case delimited.Value:
			for _, w := range row.words {
				b.texts = append(b.texts, delimited.Text{Row: w.sample, Column: int32(j), Value: w.text})
			}
		case delimited.Verbatim:
			for i, text := range f.turnedCells(row) {
				b.texts, row.values[i] = append(b.texts, delimited.Text{Row: int32(i), Column: int32(j), Value: text}), math.NaN()
			}
		}
		t.rows[j] = turnedRow{line: row.line}
	}
	return each(b)
}

// at names a cell as the file has it, given the number of its column there, and its position once transposed.
func (t *turnedTable) at(number, position int) string {
	where := fmt.Sprintf("%s: column %d", t.source.At(t.rows[position].line), number)
	if i, found := slices.BinarySearch(t.samples, number-1); found && t.labels != nil {
		where += " (" + cell.Quote(t.labels[i]) + ")"
	}
	return where
}

// transposeMatrix reads a whole matrix, and makes the file its transpose.
func (f *file) transposeMatrix(opts Options) error {
	samples, features := f.header.width(), f.declaredRows
	need := 8 * float64(samples) * float64(features)
	if f.isSparse {
		need = 48 * float64(features)
	}
	if err := f.in.CheckMemory(opts.Memory, need, f.declaredBytes); err != nil {
		return f.in.Errorf(0, "%w", explainShortage(err, f.unstreamable))
	}
	columns := make([]design.Column, features)
	err := f.scan(request{}, func(b *columnBatch) error {
		if !f.isSparse {
			for i, values := range turn(b, design.Indices(samples)) {
				columns[b.first+i].Values = values
			}
			return nil
		}
		for sample, c := range b.columns {
			for e, value := range c.Values {
				row := e
				if !c.Dense() {
					row = int(c.Index[e])
				}
				turned := &columns[b.first+row]
				turned.Index, turned.Values = append(turned.Index, int32(sample)), append(turned.Values, value)
			}
			b.columns[sample] = design.Column{}
		}
		return nil
	})
	if err == nil && features == 0 {
		return f.in.Errorf(0, "the file has no rows of data")
	}
	f.header, f.declaredRows = numberedHeader(f.in.Name, Positional, Span{First: 1, Count: features}), samples
	f.scan = func(_ request, each func(*columnBatch) error) error {
		return each(&columnBatch{rows: samples, columns: columns})
	}
	return err
}
