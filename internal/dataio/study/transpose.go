package study

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/memory"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// sampleColumn is the name of a transposed table's labels.
const sampleColumn = "sample"

// inRows is why a transposed table is not streamed.
const inRows = "its features are in rows; save it with a row for each sample"

// transposer reads a table whose features are in rows.
type transposer struct {
	*table.Table
	declared table.InRows
	opts     Options
	// key has the samples' labels, or is nil.
	key *key
	// names is the column of the features' names, or None. samples lists the columns that are samples, and labels their names.
	names   int
	samples []int
	labels  []string
	rows    []table.Row
}

// transpose reads a whole table, and returns one with a row for each sample. Its columns are the samples' labels,
// the annotations and the features. The key may be nil. A sample sheet needs only the annotations.
func transpose(t *table.Table, k *key, opts Options, isSheet bool) (*table.Table, error) {
	r := &transposer{Table: t, opts: opts, key: k}
	if t.InRows != nil {
		r.declared = *t.InRows
	}
	r.names = r.namesColumn()
	err := r.chooseSamples()
	if err == nil && (!isSheet || r.declared.Annotate == nil) {
		err = r.readRows()
	}
	if err == nil && r.declared.Check != nil {
		err = r.declared.Check(len(r.rows), len(r.samples))
	}
	if err != nil {
		return nil, err
	}
	if r.labels == nil && len(r.rows) > 0 && isCorner(r.rows[0].Name) { // A header of numbers was taken for data.
		for _, label := range r.rows[0].Head(len(r.samples), '.') {
			r.labels = append(r.labels, labelOf(label))
		}
		r.rows = r.rows[1:]
	}
	r.leaveOutSummaries()
	if r.declared.Annotate != nil {
		annotations, err := r.declared.Annotate(r.labels)
		if err != nil {
			return nil, err
		}
		r.rows, r.declared.Annotations = append(annotations, r.rows...), len(annotations)
	} else if len(r.rows) == 0 {
		return nil, t.Source.Errorf(0, "the file has no rows of data")
	}
	return r.transposed(), nil
}

func (r *transposer) isSample(name string) bool { return r.key != nil && r.key.has(name) }

// namesColumn returns the position of the features' names. If the first column is a sample too, it is the last
// if that holds text, and otherwise None.
func (r *transposer) namesColumn() int {
	s := r.Source
	if r.InRows != nil {
		return s.First
	}
	if lead := leadColumn(r.Table); holdsText(r.Table, lead) {
		return lead
	}
	first, numbers := r.Columns()[s.First], surveyOf(r.Head(s.First))
	// If the other columns are a sheet's samples, a first one that is not may be an axis, such as wavelengths.
	isAxis := numbers.isDistinct() && (numbers.isWhole() || r.key != nil && isMonotonic(numbers.labels))
	if s.Names.IsNamed() && !r.isSample(first.Name) && (first.Unnamed || isCorner(first.Name) || isAxis) {
		return s.First
	}
	if last := s.Names.Len() - 1; holdsText(r.Table, last) {
		s.Notef(0, "the first column is a sample like the others, so the last names the features")
		return last
	}
	s.Notef(0, "the first column is a sample like the others, so the features are called x1, x2, ...")
	return table.None
}

// isMonotonic reports whether some texts are numbers that only rise, or only fall.
func isMonotonic(texts []string) bool {
	numbers := make([]float64, len(texts))
	for i, text := range texts {
		numbers[i], _ = cell.AnyNumber([]byte(text))
	}
	rises := slices.IsSorted(numbers)
	slices.Reverse(numbers)
	return rises != slices.IsSorted(numbers)
}

// descriptionNames are the headers, as keys, of columns that describe features with numbers.
var descriptionNames = []string{
	"chr", "chrom", "chromosome", "start", "end", "stop", "strand", "length", "width", "position", "pos", "description", "taxonomy",
	"gweight", "gorder", "gc", "effective_length", "basemean", "entrez", "entrezid", "entrez_id", "total", "sum",
}

// chooseSamples lists the columns that are samples, and says which are not.
func (r *transposer) chooseSamples() error {
	s, columns := r.Source, r.Columns()
	first, end := max(r.names+1, s.First), len(columns)
	if r.names == end-1 && r.names > s.First {
		first, end = s.First, r.names
	}
	isText, texts := make([]bool, end), 0
	for j := first; j < end && r.InRows == nil; j++ {
		if isText[j] = holdsText(r.Table, j); isText[j] {
			texts++
		}
	}
	var aside []string
	for j := first; j < end; j++ {
		c, name := columns[j], s.Names.Written(j)
		var isSample bool
		switch {
		case r.opts.Samples != nil:
			isSample = fitsAny(r.opts.Samples, name)
		case r.InRows != nil:
			isSample = j-first >= r.declared.Descriptions
		case r.isSample(name):
			isSample = true
		default:
			// Samples hold text only if some rows are categories, and then most of the columns do.
			isOddText := isText[j] && (r.key != nil || 2*texts <= end-first)
			isDescription := slices.Contains(descriptionNames, cell.Key(name)) || isFeatureName(name) && !strings.ContainsAny(name, "0123456789")
			isSample = !isOddText && !c.Unnamed && !isDescription
		}
		switch {
		case !isSample:
			aside = append(aside, c.Name)
			continue
		case c.Unreadable != nil:
			return c.Unreadable
		case s.Names.IsNamed():
			r.labels = append(r.labels, name)
		}
		r.samples = append(r.samples, j)
	}
	switch {
	case r.samples == nil && r.opts.Samples != nil:
		return usage.Errorf("--samples: no column of %s fits %s; %s", s.Name, wording.ListQuoted(r.opts.Samples), s.Names.Suggest(r.opts.Samples[0]))
	case r.samples == nil:
		return s.Errorf(0, "no column is a sample; if the samples are in rows, leave out --transpose")
	case aside != nil:
		s.Notef(0, "set aside what describes the features, and is no sample: %s", wording.ListQuoted(aside))
	}
	if r.opts.Samples != nil && r.declared.Check != nil { // The format counts all its samples.
		check := r.declared.Check
		r.declared.Check = func(rows, _ int) error { return check(rows, end-first-r.declared.Descriptions) }
	}
	return nil
}

// readRows reads the samples' values, and the features' names.
func (r *transposer) readRows() error {
	modes, sampleAt := make([]table.Mode, len(r.Columns())), make([]int, len(r.Columns()))
	for i, j := range r.samples {
		modes[j], sampleAt[j] = table.Value, i
	}
	if r.names != table.None {
		modes[r.names] = table.Verbatim
	}
	bytes := 0.0
	r.Source.Info.Transposed = true
	return r.Scan(table.Request{Modes: modes}, func(b *table.Batch) (err error) {
		const wordBytes = 64
		first := len(r.rows)
		bytes += float64(b.Rows)*(8*float64(len(r.samples))+table.ColumnBytes) + wordBytes*float64(len(b.Texts))
		if err := r.opts.Memory.Check(bytes); err != nil {
			return r.Source.Errorf(0, "%w", memory.Unstreamable(err, inRows))
		}
		if first+b.Rows > table.MaxColumns {
			return r.Source.Errorf(0, "the file has more than the limit of %d features", table.MaxColumns)
		}
		for i, values := range byRows(b, r.samples) {
			row := table.Row{Name: dataset.Positional.Name(first + i + 1), Index: first + i, Cells: table.Cells{Values: values}}
			if r.names != table.None {
				row.Name = ""
			}
			r.rows = append(r.rows, row)
		}
		slices.SortStableFunc(b.Texts, func(a, b table.Text) int { return cmp.Or(cmp.Compare(a.Row, b.Row), cmp.Compare(a.Column, b.Column)) })
		for _, text := range b.Texts {
			if row := &r.rows[first+int(text.Row)]; int(text.Column) != r.names {
				row.PutWord(sampleAt[text.Column], text.Value)
			} else if row.Name, err = table.Decode(text.Value); err != nil {
				return r.Errorf(row.Index, table.WholeRow, "%w", err)
			}
		}
		return nil
	})
}

// byRows returns each row of a batch as a vector of its values in some columns.
func byRows(b *table.Batch, columns []int) [][]float64 {
	count := len(columns)
	slab, rows := make([]float64, b.Rows*count), make([][]float64, b.Rows)
	for k, j := range columns {
		c := &b.Columns[j]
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

// unassignedReads are the totals that HTSeq and STAR write among the genes. HTSeq's start with underscores, or once did not.
var unassignedReads = []string{
	"no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique",
	"N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous",
}

// leaveOutSummaries sets aside the counts of unassigned reads, and the first or last rows that sum up the others.
func (r *transposer) leaveOutSummaries() {
	var found []string
	r.rows = slices.DeleteFunc(r.rows, func(row table.Row) bool {
		isUnassigned := slices.Contains(unassignedReads, strings.TrimPrefix(row.Name, "__"))
		if isUnassigned {
			found = append(found, row.Name)
		}
		return isUnassigned
	})
	if found != nil {
		r.Source.Notef(0, "set aside the counts of reads that belong to no gene: %s", wording.ListQuoted(found))
	}
	found = nil
	for _, atEnd := range []bool{true, false} {
		for len(r.rows) > 2 {
			at := 0
			if atEnd {
				at = len(r.rows) - 1
			}
			if !r.isSummary(at) {
				break
			}
			found, r.rows = append(found, r.rows[at].Name), slices.Delete(r.rows, at, at+1)
		}
	}
	if found != nil {
		r.Source.Notef(0, "set aside the rows that sum up the others: %s", wording.ListQuoted(found))
	}
}

// isSummary reports whether a row has the title of a summary, and the sums or the means of the others. The name alone
// could be a feature's, or the response's.
func (r *transposer) isSummary(at int) bool {
	if _, certain := check.TitlesSummary(r.rows[at].Name); !certain || r.rows[at].Values == nil {
		return false
	}
	sums, count := make([]float64, len(r.samples)), 0.0
	for k, row := range r.rows {
		if could, _ := check.TitlesSummary(row.Name); k != at && !could && row.Values != nil && row.Words == nil {
			floats.Add(sums, row.Values)
			count++
		}
	}
	const rounding = 1e-3
	isSum := floats.EqualApprox(sums, r.rows[at].Values, rounding)
	floats.Scale(1/count, sums)
	return isSum || floats.EqualApprox(sums, r.rows[at].Values, rounding)
}

// transposed returns the table whose columns are the rows that were read.
func (r *transposer) transposed() *table.Table {
	source := *r.Source
	source.First, source.Samples, source.Info.Transposed, source.IsHeaderless = 0, r.labels, true, false
	names, stored := []string{sampleColumn}, &table.Stored{Rows: len(r.samples), Cells: make([]table.Cells, 1, 1+len(r.rows))}
	for i := range r.samples {
		if r.labels == nil {
			stored.Cells[0].PutWord(i, strconv.AppendInt(nil, int64(i+1), 10))
		} else {
			stored.Cells[0].PutWord(i, []byte(r.labels[i]))
		}
	}
	for k, row := range r.rows {
		names, stored.Cells, r.rows[k].Cells = append(names, row.Name), append(stored.Cells, row.Cells), table.Cells{}
	}
	stored.Described = source.NewColumns(table.Named(source.Name, names))
	stored.Described[0].Labels, stored.Described[0].Unnamed = table.ByFile, r.labels == nil
	for j := range stored.Described[:min(r.declared.Annotations+1, len(names))] {
		stored.Described[j].Annotation = true
	}
	stored.Locate = func(sample, column int) string {
		at := source.Name
		if column > 0 {
			if at = source.At(r.rows[column-1].Line); r.rows[column-1].Line == 0 {
				at = r.Where(r.rows[column-1].Index, table.WholeRow)
			}
		}
		if at += fmt.Sprintf(": column %d", r.samples[sample]+1); column <= 0 {
			return at
		} else if r.labels != nil {
			at += " (" + wording.Quote(r.labels[sample]) + ")"
		}
		return at + ", feature " + wording.Quote(names[column])
	}
	return &table.Table{Reader: stored, Source: &source, Rows: stored.Rows, Layout: r.Layout, Response: table.None, Unstreamable: inRows}
}
