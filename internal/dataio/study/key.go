package study

import (
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// noRow stands for the row of a label that a sample sheet lacks.
const noRow = -1

// key finds the rows of a sample sheet by the labels in one of its columns, or in a pair of them.
type key struct {
	sheet *sheet
	// columns has the positions in the sheet. column describes the last of them, and survey its first cells.
	columns []int
	column  *table.Column
	survey
	// isWanted says that a flag names the column for some other use.
	isWanted bool
	// theirs is an affix that the other file's labels have, and ours one that the sheet's have.
	theirs, ours affix

	// The other fields are made on first use. exact maps each label to its first row, and loose does so for each
	// looseLabel, or gives noRow if several labels share it. again maps a first row to the next with its label.
	exact, loose map[string]int32
	again        map[int32]int32
}

// isLabels reports whether the column is labels in its own right, before any join.
func (k *key) isLabels() bool { return k.column.Labels != table.NotLabels }

// couldBeLabels reports whether the first cells leave that possible. Measurements can be distinct too, so numbers
// must be whole, unless they come first.
func (k *key) couldBeLabels() bool {
	if k.isLabels() || k.holdsText() {
		return k.isLabels() || k.isMostlyDistinct()
	}
	return !k.isWanted && k.isDistinct() && (k.isWhole() || k.columns[0] == k.sheet.Source.First)
}

// name is how messages call the key.
func (k *key) name() string {
	switch {
	case len(k.columns) > 1:
		return "column " + wording.Quote(plink.BothIDs)
	case k.column.Unnamed:
		return "row labels"
	}
	return "column " + wording.Quote(k.column.Name)
}

// label returns a row's label, as it is compared.
func (k *key) label(row int) string {
	label, _ := k.ours.strip(k.sheet.label(k.columns, row))
	return label
}

func (k *key) index() {
	k.exact, k.again = make(map[string]int32, k.sheet.rows), map[int32]int32{}
	for row := range k.sheet.rows {
		label := k.label(row)
		switch first, known := k.exact[label]; {
		case cell.Missing{}.Word([]byte(label)):
		case !known:
			k.exact[label] = int32(row)
		case k.again[first] == 0:
			k.again[first] = int32(row)
		}
	}
}

// findExactly returns the first row of a label as it is written, or noRow.
func (k *key) findExactly(label string) int {
	if k.exact == nil {
		k.index()
	}
	if row, found := k.exact[label]; found {
		return int(row)
	}
	return noRow
}

// find returns the first row of one of the other file's labels, or noRow. If no row has it as written, one may have it loosely.
func (k *key) find(label string) int {
	label, hasAffix := k.theirs.strip(label)
	if !hasAffix || label == "" {
		return noRow
	} else if row := k.findExactly(label); row != noRow {
		return row
	}
	if k.loose == nil {
		k.loose = make(map[string]int32, len(k.exact))
		for label, row := range k.exact {
			form := looseParts(label)
			if _, shared := k.loose[form]; shared {
				row = noRow
			}
			k.loose[form] = row
		}
	}
	if row, found := k.loose[looseParts(label)]; found {
		return int(row)
	}
	return noRow
}

// looseParts applies looseLabel to each part of a label.
func looseParts(label string) string {
	if family, individual, isPair := strings.Cut(label, "\t"); isPair {
		return looseLabel(family) + "\t" + looseLabel(individual)
	}
	return looseLabel(label)
}

func (k *key) has(label string) bool { return k.find(label) != noRow }

// count returns how many of some labels the key has.
func (k *key) count(labels []string) (found int) {
	for _, label := range labels {
		if k.has(label) {
			found++
		}
	}
	return found
}

// withAffixes returns a key that finds labels which differ from this one's by some affixes.
func (k *key) withAffixes(theirs, ours affix) *key {
	return &key{sheet: k.sheet, columns: k.columns, column: k.column, survey: k.survey, theirs: theirs, ours: ours}
}

// withSharedAffix returns a key that finds some labels without an affix that all of them have, or that all of its own
// have. It returns nil if there is none. Numbers are found in too many names by chance.
func (k *key) withSharedAffix(labels []string) *key {
	if !k.holdsText() {
		return nil
	}
	if theirs, found := sharedAffix(labels, k.has); found {
		return k.withAffixes(theirs, affix{})
	}
	others := map[string]bool{}
	for _, label := range labels {
		others[label] = !cell.IsNumber([]byte(label))
	}
	if ours, found := sharedAffix(k.labels, func(stem string) bool { return others[stem] }); found {
		return k.withAffixes(affix{}, ours)
	}
	return nil
}
