package dataio

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"owlreg/internal/dataio/arff"
	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
	"owlreg/internal/usage"
)

// instanceWeight names the weights in braces that may end the rows of an ARFF file. They are a
// column only if --row-weights or --drop names them, so they never become a feature or the response.
const instanceWeight = "instance-weight"

func resemblesARFF(sample []byte, _ expectation) bool { return arff.Recognize(sample) }

// arffFile is an ARFF file whose header has been read.
type arffFile struct {
	*file
	table *arff.Table
	opts  Options
	// isNewData says that a model has been fitted already, and decides how levels are compared.
	isNewData bool
}

func openARFF(_ context.Context, f *file, opts Options, expect expectation) (scanner, error) {
	table, err := arff.ReadHeader(f.in)
	if err != nil {
		return nil, err
	}
	f.style = cell.Style{Point: '.'} // The level '1,234' is not the number 1234.
	f.na = append(cell.SplitSpellings(opts.NA, f.style), expect.na...)
	f.missing = cell.NewMissing(f.na)
	f.info.HeaderLine, f.preview = table.DataLine, table.Preview
	a := &arffFile{file: f, table: table, opts: opts, isNewData: expect.layout != ""}
	return a.scanRows, a.setHeader()
}

// setHeader names the columns, and marks the nominal ones.
func (a *arffFile) setHeader() error {
	var names []string
	unnamed := map[int]bool{}
	for j, attribute := range a.table.Attributes {
		name, err := a.decode(attribute.Name, attribute.Line)
		if err != nil {
			return err
		}
		if name == "" {
			unnamed[j] = true
		}
		names, a.declared = append(names, name), append(a.declared, attribute.Type == arff.Nominal)
	}
	isWeight := func(name string) bool { return cell.Key(name) == instanceWeight }
	if (isWeight(a.opts.RowWeights) || slices.ContainsFunc(a.opts.Drop, isWeight)) && !slices.ContainsFunc(names, isWeight) {
		names, a.declared = append(names, instanceWeight), append(a.declared, false)
	}
	a.header = namedHeader(a.in.Name, names, 0)
	a.header.unnamed = unnamed
	if len(a.header.renamed) > 0 {
		a.in.Warnf(0, "some attribute names are repeated; the later columns are called %s", cell.ListQuoted(a.header.renamed))
	}
	return nil
}

// scanRows is the file's scanner.
func (a *arffFile) scanRows(req request, each func(*columnBatch) error) error {
	levels, err := a.spellLevels(req.modes)
	if err != nil {
		return err
	}
	a.warnOfNumericDates(req.modes)
	err = a.table.Scan(arff.Request{
		Modes: req.modes, Levels: levels, Missing: a.missing, Keep: req.keep, Threads: a.opts.Threads, Weighted: a.unusedWeight,
	}, func(b *arff.Batch) error {
		return each(&columnBatch{rows: len(b.Lines), lines: b.Lines, bytes: b.Bytes, columns: b.Columns, texts: b.Texts})
	})
	if fault, ok := errors.AsType[*arff.CellError](err); ok {
		return a.cellError(fault.Line, fault.Column, "%s", a.explain(fault))
	}
	return err
}

// explain gives the cause and the remedy for a cell that breaks its declaration.
func (a *arffFile) explain(fault *arff.CellError) string {
	attribute, quoted := a.table.Attributes[fault.Column], cell.Quote(fault.Text)
	switch {
	case fault.Fault == arff.Omitted:
		return "the sparse row leaves this value out, and only numeric and nominal attributes have a default; write the value, or ? if it is missing"
	case fault.Fault == arff.Undeclared:
		values := make([]string, len(attribute.Values))
		for k, value := range attribute.Values {
			values[k] = string(value)
		}
		return fmt.Sprintf("%s is not among the values that line %d declares (%s); correct it, declare it, or treat it as missing with --na %s",
			quoted, attribute.Line, cell.ListQuoted(values), argument(fault.Text))
	case cell.IsInfinite(fault.Text):
		return a.notANumber(fault.Text, fault.Column, false)
	}
	return fmt.Sprintf("%s is not a number, and line %d declares the attribute numeric; correct it, or treat it as missing with --na %s",
		quoted, attribute.Line, argument(fault.Text))
}

// unusedWeight refuses an instance weight that no flag accounts for. New data gets only a
// warning, since weights do not change predictions, and so does a sample sheet, for which no flag can.
func (a *arffFile) unusedWeight(line int) error {
	switch {
	case a.isSheet:
		a.in.Warnf(line, "the rows have weights in braces, which a --response file cannot supply; to use them, make them an attribute, and name it with --row-weights")
		return nil
	case len(a.header.find(instanceWeight)) > 0:
		return a.in.Errorf(line, "the row has a weight in braces, and an attribute has taken their name, %s; rename the attribute", instanceWeight)
	case a.isNewData:
		a.in.Warnf(line, "the rows have weights in braces, which are not used; to weight a score by them, use --row-weights %s", instanceWeight)
		return nil
	}
	return usage.Errorf("%s: the row has a weight in braces; use these weights with --row-weights %[2]s, or ignore them with --drop %[2]s", a.in.At(line), instanceWeight)
}

// warnOfNumericDates names the date attributes, such as those of the format yyyyMMdd, that will be read as numbers.
func (a *arffFile) warnOfNumericDates(modes []delimited.Mode) {
	for j, attribute := range a.table.Attributes {
		if attribute.Type != arff.Date || modes[j] != delimited.Value || a.isNewData {
			continue
		}
		cells := a.table.Preview(j)
		if k := slices.IndexFunc(cells, cell.IsNumber); k >= 0 {
			name := a.header.name(j)
			a.in.Warnf(attribute.Line, "column %s is declared a date, but values such as %s are read as plain numbers; to leave it out, use --drop %s",
				cell.Quote(name), cell.Quote(cells[k]), argument(name))
		}
	}
}

// spellLevels returns the texts to hand over for the values of the nominal attributes that are
// read as text, and tells the user of any that are not read just as they are declared.
func (a *arffFile) spellLevels(modes []delimited.Mode) (map[int][][]byte, error) {
	levels := map[int][][]byte{}
	var renamed, caseTwins []string
	for j, attribute := range a.table.Attributes {
		if attribute.Type != arff.Nominal || modes[j] != delimited.Verbatim {
			continue
		}
		texts, names, err := a.spellValues(attribute)
		if err != nil {
			return nil, err
		}
		column, first := cell.Quote(a.header.name(j)), map[string]int{}
		for k, name := range names {
			if !bytes.Equal(texts[k], attribute.Values[k]) {
				levels[j], renamed = texts, append(renamed, cell.Quote(name)+" in "+column)
			}
			switch twin, found := first[cell.Key(name)]; {
			case !found || name == MissingLevel:
				first[cell.Key(name)] = k
			case names[twin] == name:
				a.in.Warnf(attribute.Line, "column %s declares %s and %s, which are read as one level; if they differ, rename one",
					column, cell.Quote(attribute.Values[twin]), cell.Quote(attribute.Values[k]))
			default:
				caseTwins = append(caseTwins, cell.Quote(names[twin])+" and "+cell.Quote(name)+" in "+column)
			}
		}
	}
	if renamed != nil {
		a.in.Notef(0, "declared values that could be taken for a missing value, or for one another, are levels with quotes in their names: %s; if one does mean missing, give it to --na",
			cell.List(renamed))
	}
	if caseTwins != nil && !a.opts.ExactLevels && !a.isNewData {
		a.in.Warnf(0, "the header declares values that differ only in case, and each pair is read as one level: %s; to keep them apart, use --exact-levels", cell.List(caseTwins))
	}
	return levels, nil
}

// spellValues returns the text to hand over for each value of a nominal attribute, and the name of
// the level that it will become. A value is put in single quotes if it would otherwise be read as
// missing, like NA, or as the same level as another, like 1.1 beside 1.10. What --na names stays missing.
func (a *arffFile) spellValues(attribute arff.Attribute) (texts [][]byte, names []string, err error) {
	texts, names = slices.Clone(attribute.Values), make([]string, len(attribute.Values))
	uses := map[string]int{}
	for k, text := range texts {
		if names[k], err = a.levelName(cell.Trim(text), attribute.Line); err != nil {
			return nil, nil, err
		}
		uses[names[k]]++
	}
	for k, text := range texts {
		if names[k] == MissingLevel && !a.isGivenNA(cell.Trim(text)) || names[k] != MissingLevel && uses[names[k]] > 1 {
			texts[k] = slices.Concat([]byte("'"), text, []byte("'"))
			if names[k], err = a.levelName(texts[k], attribute.Line); err != nil {
				return nil, nil, err
			}
		}
	}
	return texts, names, nil
}

// isGivenNA reports whether text is one of the user's own spellings of a missing value.
func (a *arffFile) isGivenNA(text []byte) bool {
	if value, ok := a.style.Parse(text); ok {
		return a.missing.Number(value)
	}
	return slices.ContainsFunc(a.na, func(spelling string) bool { return bytes.EqualFold([]byte(spelling), text) })
}
