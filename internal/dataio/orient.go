package dataio

import (
	"fmt"
	"slices"

	"owlreg/internal/dataio/cell"
)

// orient transposes a file that has its features in rows. The format or --transpose may say so. It is also
// so if the columns are named as the sample sheet's rows, or the rows as a model's features.
func (f *file) orient(opts Options, expect expectation) error {
	namesColumns := func(s *sampleSheet) bool { return s.namesColumnsOf(f) }
	switch {
	case f.turned != nil || opts.Transpose:
	case f.format.kind == indexedFile || opts.FirstRules || len(f.header.find(opts.ID)) > 0:
		return nil
	case expect.schema != nil && f.hasFeaturesInRows(expect.schema):
		f.in.Notef(0, "the model's features are in rows here, so each column is read as a sample")
	case f.format.kind == matrixFile || f.header.width() < 2:
		return nil
	case slices.ContainsFunc(expect.sheets, namesColumns):
		f.in.Notef(0, "the columns are named as the samples of %s, so each column is read as a sample, and each row as a feature", find(expect.sheets, namesColumns).in.Name)
	default:
		return nil
	}
	if f.turned == nil {
		f.turned = &turnedTable{}
	}
	f.info.Transposed, f.unstreamable = true, "its features are in rows; save it with a row for each sample"
	if f.format.kind == matrixFile {
		return f.transposeMatrix(opts)
	}
	return f.transposeTable(opts, expect.sheets)
}

// leadColumn returns the position of the column that says what a table's rows are. That is the first, unless it
// only numbers them, as R's write.csv does, and the next holds text.
func (f *file) leadColumn() int {
	h := f.header
	var first labelColumn
	for _, text := range f.preview(h.first) {
		first.add(text)
	}
	isIndex := h.layout == Named && (h.unnamed[h.first] || !isFeatureName(h.name(h.first)) && isCorner(h.name(h.first)) || h.name(h.first) == "X")
	if isIndex && first.isNumeric() && h.first+2 < h.width() && f.holdsText(h.first+1) && (h.unnamed[h.first] || first.counter.counts(1)) {
		return h.first + 1
	}
	return h.first
}

// firstCells returns the first few cells of a table's leadColumn.
func (f *file) firstCells() (texts []string) {
	for _, text := range f.preview(f.leadColumn()) {
		texts = append(texts, labelText(text))
	}
	return texts
}

// hasFeaturesInRows reports whether a table of new data has none of a model's features in its header, and
// seems to have them in its first column. A matrix has them in rows if the training file did, and they are as many.
func (f *file) hasFeaturesInRows(s *Schema) bool {
	if f.format.kind == matrixFile {
		return s.Transposed && s.Layout == Positional && f.declaredRows == s.Span.Count
	}
	if s.Layout != Named || f.header.width() < 2 {
		return false
	}
	first, inRows := f.firstCells(), s.Transposed
	for _, feature := range s.Features {
		if !feature.Covariate && len(f.header.find(feature.Column)) > 0 {
			return false
		}
		inRows = inRows || !feature.Covariate && slices.Contains(first, feature.Column)
	}
	return inRows
}

// namesColumnsOf reports whether the sheet's labels are the names of a table's columns, and not of its rows.
func (s *sampleSheet) namesColumnsOf(f *file) bool {
	h := f.header
	if h.layout != Named || s.isSample([]byte(h.names[h.first])) && f.holdsText(h.first) {
		return false
	}
	lead := f.leadColumn()
	names, first, named := h.names[lead+1:], f.firstCells(), false
	for _, k := range s.keys {
		found := k.count(names)
		switch {
		case !k.isMostlyDistinct():
		case !k.isNumeric() && 2*k.count(first) > len(first):
			return false
		case found < min(2, len(names)) || 2*found < min(len(names), k.rows):
		case !k.isNumeric():
			named = true
		case k.evidence == sharedOnly && !k.fractions:
		case k.fractions || isFeatureName(h.names[lead]) && !k.unnamed:
			named = named || 2*k.count(first) <= len(first) || isFeatureName(h.names[lead])
		case !f.holdsText(lead): // The rows are numbered too, so the columns must be just the samples, under a corner that is not theirs.
			isTheirs := h.unnamed[lead] || isLabelName(h.names[lead]) || cell.Key(h.names[lead]) == cell.Key(k.name)
			named = named || !isTheirs && !k.unnamed && 10*found >= 9*max(k.rows, len(names))
		default: // Features are numbered too, so row numbers must be just the same.
			named = named || !k.counter.counts(1) || found == k.rows && found == len(names) && !k.unnamed
		}
	}
	return named
}

// explainAbsence adds to the error for a column that a table lacks, if a row has the response's name.
func (f *file) explainAbsence(err error, target string) error {
	if f.format.kind != tableFile || f.turned != nil || target == "" || len(f.header.find(target)) > 0 {
		return err
	}
	lead := f.leadColumn()
	switch first := f.header.name(lead); {
	case f.holdsText(lead) && slices.Contains(f.firstCells(), target):
		return fmt.Errorf("%w; a row is called so, and if the features are in rows, use --transpose", err)
	case isFeatureName(first):
		return fmt.Errorf("%w; if each row is a feature, as %s suggests, give the samples' outcomes with --response FILE", err, cell.Quote(first))
	}
	return err
}
