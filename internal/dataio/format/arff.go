package format

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/format/arff"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// instanceWeight names the weights in braces that may end the rows of an ARFF file. They are a
// column only if --row-weights or --drop names them, so they never become a feature or the response.
const instanceWeight = "instance-weight"

// arffFile is an ARFF file whose header has been read.
type arffFile struct {
	*File
	declared *arff.Table
}

func openARFF(f *File) error {
	declared, err := arff.ReadHeader(f.in)
	if err != nil {
		return err
	}
	a := &arffFile{f, declared}
	var header [][]byte
	for _, attribute := range declared.Attributes {
		header = append(header, attribute.Name)
	}
	isWeight := func(name string) bool { return cell.Key(name) == instanceWeight }
	if slices.ContainsFunc(f.opts.Expected, isWeight) && !slices.ContainsFunc(header, func(name []byte) bool { return isWeight(string(name)) }) {
		header = append(header, []byte(instanceWeight))
	}
	if err := f.setHeader(header, declared.DataLine); err != nil {
		return err
	}
	for j, attribute := range declared.Attributes {
		f.reader.columns[j].Kind = kindOf(attribute)
	}
	f.reader.head, f.reader.scan = declared.Head, a.scan
	return nil
}

func kindOf(attribute arff.Attribute) table.Kind {
	switch attribute.Type {
	case arff.Date:
		return table.Date
	case arff.Nominal:
		if attribute.IsFlag() {
			return table.Flag
		}
		spellings := map[string]string{}
		for _, value := range attribute.Values {
			key, name := cell.Key(string(value)), cell.Clean(string(value))
			if other, found := spellings[key]; found && other != name {
				return table.ExactCategory
			}
			spellings[key] = name
		}
		return table.Category
	default:
		return table.Undeclared
	}
}

func (a *arffFile) scan(req table.Request, emit func(*table.Batch, []int) error) error {
	levels, err := a.spellLevels(req.Modes)
	if err != nil {
		return err
	}
	counter := rowCounter{size: a.in.Size}
	err = a.declared.Scan(arff.Request{
		Modes: req.Modes, Levels: levels, Missing: a.source.Missing, Keep: req.Keep, Threads: a.opts.Threads, Weighted: a.unusedWeight,
	}, func(b *arff.Batch) error {
		return emit(&table.Batch{Rows: len(b.Lines), Expected: counter.expected(len(b.Lines), b.Bytes), Columns: b.Columns, Texts: b.Texts}, b.Lines)
	})
	if fault, ok := errors.AsType[*arff.CellError](err); ok {
		return fmt.Errorf("%s: %s", a.reader.at(fault.Line, fault.Column), a.explain(fault))
	}
	return err
}

// explain gives the cause and the remedy for a cell that breaks its declaration.
func (a *arffFile) explain(fault *arff.CellError) string {
	attribute, quoted := a.declared.Attributes[fault.Column], wording.Quote(fault.Text)
	switch {
	case fault.Fault == arff.Omitted:
		return "the sparse row leaves this value out, and only numeric and nominal attributes have a default; write the value, or ? if it is missing"
	case fault.Fault == arff.Undeclared:
		values := make([]string, len(attribute.Values))
		for k, value := range attribute.Values {
			values[k] = string(value)
		}
		return fmt.Sprintf("%s is not among the values that line %d declares (%s); correct it, declare it, or treat it as missing with --na %s",
			quoted, attribute.Line, wording.ListQuoted(values), wording.Argument(fault.Text))
	case cell.IsInfinite(fault.Text):
		advice, _ := table.NotANumber(fault.Text, "")
		return advice
	}
	return fmt.Sprintf("%s is not a number, and line %d declares the attribute numeric; correct it, or treat it as missing with --na %s",
		quoted, attribute.Line, wording.Argument(fault.Text))
}

// unusedWeight refuses an instance weight that no flag accounts for. New data gets only a
// warning, since weights do not change predictions, and so does a sample sheet, for which no flag can.
func (a *arffFile) unusedWeight(line int) error {
	switch {
	case a.opts.SheetOf != nil:
		a.in.Warnf(line, "the rows have weights in braces, which a --response file cannot supply; to use them, make them an attribute, and name it with --row-weights")
		return nil
	case a.source.Names.Find(instanceWeight) != nil:
		return a.in.Errorf(line, "the row has a weight in braces, and an attribute has taken their name, %s; rename the attribute", instanceWeight)
	case a.opts.Model != nil:
		a.in.Warnf(line, "the rows have weights in braces, which are not used; to weight a score by them, use --row-weights %s", instanceWeight)
		return nil
	}
	return usage.Errorf("%s: the row has a weight in braces; use these weights with --row-weights %[2]s, or ignore them with --drop %[2]s", a.in.At(line), instanceWeight)
}

// spellLevels returns the texts to hand over for the values of the nominal attributes that are
// read as text, and tells the user of any that are not read just as they are declared.
func (a *arffFile) spellLevels(modes []table.Mode) (map[int][][]byte, error) {
	levels := map[int][][]byte{}
	var renamed []string
	for j, attribute := range a.declared.Attributes {
		if attribute.Type != arff.Nominal || modes[j] != table.Verbatim {
			continue
		}
		texts, names, err := a.spellValues(attribute)
		if err != nil {
			return nil, a.in.Errorf(attribute.Line, "%w", err)
		}
		column, first := wording.Quote(a.source.Names.Name(j)), map[string]int{}
		for k, name := range names {
			if !bytes.Equal(texts[k], attribute.Values[k]) {
				levels[j], renamed = texts, append(renamed, wording.Quote(name)+" in "+column)
			}
			if twin, found := first[name]; found && name != dataset.MissingLevel {
				a.in.Warnf(attribute.Line, "column %s declares %s and %s, which are read as one level; if they differ, rename one",
					column, wording.Quote(attribute.Values[twin]), wording.Quote(attribute.Values[k]))
			}
			first[name] = k
		}
	}
	if renamed != nil {
		a.in.Notef(0, "declared values that could be taken for a missing value, or for one another, are levels with quotes in their names: %s; if one does mean missing, give it to --na",
			wording.List(renamed))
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
		if names[k], err = a.source.Level(cell.Trim(text)); err != nil {
			return nil, nil, err
		}
		uses[names[k]]++
	}
	for k, text := range texts {
		if names[k] == dataset.MissingLevel && !a.isGivenNA(cell.Trim(text)) || names[k] != dataset.MissingLevel && uses[names[k]] > 1 {
			texts[k] = slices.Concat([]byte("'"), text, []byte("'"))
			if names[k], err = a.source.Level(texts[k]); err != nil {
				return nil, nil, err
			}
		}
	}
	return texts, names, nil
}

// isGivenNA reports whether text is one of the user's own spellings of a missing value.
func (a *arffFile) isGivenNA(text []byte) bool {
	if value, ok := a.source.Style.Parse(text); ok {
		return a.source.Missing.Number(value)
	}
	return slices.ContainsFunc(a.source.NA, func(spelling string) bool { return bytes.EqualFold([]byte(spelling), text) })
}
