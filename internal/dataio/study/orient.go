package study

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// orient returns the data with a row for each sample. Its features are in rows if its format or --transpose says so, if its
// header has a sheet's labels, or if its first column has a model's features.
func orient(t *table.Table, sheets Sheets, opts Options) (*table.Table, error) {
	s, isTransposed := t.Source, t.InRows != nil || opts.Transpose || opts.Samples != nil
	switch canBe := t.Indices == nil && t.Variants == nil; {
	case isTransposed && !canBe:
		return nil, usage.Errorf("--transpose and --samples have no meaning for %s, which is %s; leave them out", s.Name, s.Title)
	case !isTransposed && (!canBe || t.IsPLINK || s.Names.Find(opts.ID) != nil):
		return t, nil
	case !isTransposed && opts.Model != nil && hasFeaturesInRows(t, opts.Model):
		s.Notef(0, "the model's features are in rows here, so each column is read as a sample")
		isTransposed = true
	}
	if t.IsMatrix && isTransposed {
		return transposeMatrix(t, opts)
	}
	k, err := sheets.keyOfColumns(t, opts.Samples)
	switch {
	case err != nil:
		return nil, err
	case k == nil && !isTransposed:
		return t, nil
	case !isTransposed:
		s.Notef(0, "the columns are named as the samples of %s, so each column is read as a sample, and each row as a feature", k.sheet.Source.Name)
	}
	if k != nil && k.theirs != (affix{}) && opts.Samples == nil {
		opts.Samples = []string{k.theirs.glob()}
	}
	return transpose(t, k, opts, false)
}

// leadColumn returns the position of the column that says what a table's rows are. That is the first, unless it
// only numbers them, as R's write.csv does, and the next holds text.
func leadColumn(t *table.Table) int {
	first := t.Source.First
	c := t.Columns()[first]
	isIndex := t.Source.Names.IsNamed() && (c.Unnamed || c.Name == "X" || isCorner(c.Name) && !isFeatureName(c.Name))
	if isIndex && first+2 < t.Source.Names.Len() && holdsText(t, first+1) {
		if numbers := surveyOf(t.Head(first)); numbers.isNumeric && (c.Unnamed || numbers.isCounter) {
			return first + 1
		}
	}
	return first
}

// hasFeaturesInRows reports whether a table of new data has none of a model's features in its header, and
// seems to have them in its first column. A matrix has them in rows if the training file did, and they are as many.
func hasFeaturesInRows(t *table.Table, model *dataset.Schema) bool {
	if t.IsMatrix {
		return model.Transposed && model.Layout == dataset.Positional && t.Rows == model.Span.Count
	}
	if model.Layout != dataset.Named || t.Source.Names.Len() < 2 {
		return false
	}
	names := map[string]bool{}
	for _, feature := range model.Features {
		if names[feature.Column] = !feature.Covariate; !feature.Covariate && t.Source.Names.Find(feature.Column) != nil {
			return false
		}
	}
	return model.Transposed || slices.ContainsFunc(t.Head(leadColumn(t)), func(text []byte) bool { return names[labelOf(text)] })
}

// keyOfColumns returns the key that has the names of a table's columns, and not the labels of its rows, or nil.
// samples has globs for the columns to consider, or is nil for all.
func (sheets Sheets) keyOfColumns(t *table.Table, samples []string) (*key, error) {
	s := t.Source
	if sheets == nil || !s.Names.IsNamed() || s.Names.Len() < 2 || t.Indices != nil {
		return nil, nil //nolint:nilnil // Having no such key is no fault.
	}
	lead := leadColumn(t)
	corner, inRows := t.Columns()[lead], surveyOf(t.Head(lead))
	var names []string
	for j := lead + 1; j < s.Names.Len(); j++ {
		if name := s.Names.Written(j); samples == nil || fitsAny(samples, name) {
			names = append(names, name)
		}
	}
	var keys []*key
	for _, sheet := range sheets {
		keys = append(keys, slices.DeleteFunc(slices.Clone(sheet.keys), func(k *key) bool { return !k.isMostlyDistinct() })...)
	}
	// Shared words are no chance. A header that is a sample's own row shares them too.
	if slices.ContainsFunc(keys, func(k *key) bool {
		return k.holdsText() && (2*k.count(inRows.labels) > len(inRows.labels) || k.has(corner.Name) && inRows.holdsText())
	}) {
		return nil, nil //nolint:nilnil
	}
	for _, k := range keys {
		if found := k.count(names); isMost(found, names, k) && (!k.isNumeric || k.numbersNameColumns(corner, inRows, found, len(names))) {
			return k, nil
		}
	}
	for _, k := range keys {
		if affixed, err := k.withAffixOfColumns(s, names); affixed != nil || err != nil {
			return affixed, err
		}
	}
	return nil, nil //nolint:nilnil
}

// isMost reports whether a key has enough of some names for them to be its samples.
func isMost(found int, names []string, k *key) bool {
	return found > 0 && found >= min(2, len(names)) && 2*found >= min(len(names), k.sheet.rows)
}

// numbersNameColumns decides for a key of numbers, of which a header has so many found. Features and rows are often
// numbered too, so something must set the columns apart.
func (k *key) numbersNameColumns(corner table.Column, inRows survey, found, columns int) bool {
	switch hasRows := 2*k.count(inRows.labels) > len(inRows.labels); {
	case k.column.Unnamed && k.isCounter || !k.isLabels() && !k.hasFractions:
		return false
	case isFeatureName(corner.Name):
		return true
	case k.hasFractions:
		return !hasRows
	case inRows.holdsText():
		return !k.isCounter || found == max(k.sheet.rows, columns)
	}
	namesSamples := corner.Unnamed || isLabelName(corner.Name) || cell.Key(corner.Name) == cell.Key(k.column.Name)
	return !namesSamples && 10*found >= 9*max(k.sheet.rows, columns)
}

// withAffixOfColumns returns a key that has most of a header's samples once an affix is stripped, or nil. It refuses
// a header that has the samples under several affixes.
func (k *key) withAffixOfColumns(data *table.Source, names []string) (*key, error) {
	if !k.holdsText() {
		return nil, nil //nolint:nilnil // Numbers are found in too many names by chance.
	}
	counts := findAffixes(names, k.has)
	maps.DeleteFunc(counts, func(_ affix, count int) bool { return !isMost(count, names, k) })
	affixes := slices.SortedFunc(maps.Keys(counts), func(a, b affix) int { return cmp.Or(counts[b]-counts[a], strings.Compare(a.glob(), b.glob())) })
	switch len(affixes) {
	case 0:
		if ours := k.withSharedAffix(names); ours != nil && isMost(ours.count(names), names, k) {
			return ours, nil
		}
		return nil, nil //nolint:nilnil
	case 1:
		return k.withAffixes(affixes[0], affix{}), nil
	}
	var globs []string
	for _, a := range affixes {
		globs = append(globs, a.glob())
	}
	return nil, fault.Mendable(usage.Errorf("%s has several columns for each sample of %s: %s; choose one kind, as with --samples %s",
		data.Name, k.sheet.Source.Name, wording.ListQuoted(globs), wording.Argument(globs[0])), fault.Names("--samples", globs[0]))
}

// fitsAny reports whether a name is one of some names or globs.
func fitsAny(globs []string, name string) bool {
	return slices.ContainsFunc(globs, func(glob string) bool { return glob == name || cell.Match(cell.Key(glob), cell.Key(name)) })
}
