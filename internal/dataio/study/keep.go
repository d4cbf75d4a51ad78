package study

import (
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataio/table"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// kept is a Reader that marks the rows which a list of samples lacks.
type kept struct {
	table.Reader
	// columns has the labels: the family and the individual of PLINK's samples, or else one column.
	columns []int
	// lines has the line of the list for each spelling of a label.
	lines map[string]int
	list  wording.Reporter
	data  string
}

// Keep limits a study to the samples that some lines name. A line has a label, which may be followed by other fields. Beside
// genotypes it may have a family and an individual, as in PLINK.
func Keep(t *table.Table, lines []string, list wording.Reporter) error {
	k := &kept{Reader: t.Reader, columns: t.Labels[:min(len(t.Labels), 1)], lines: map[string]int{}, list: list, data: t.Source.Name}
	if t.IsPLINK {
		k.columns = []int{plink.Family, plink.Individual}
	} else if len(k.columns) == 0 {
		return usage.Errorf("--keep chooses rows by their labels, and none were found in %s; name their column with --id", k.data)
	}
	for number, line := range lines {
		fields := strings.FieldsFunc(line, func(r rune) bool { return r == '\t' || r == ',' || r == ';' || r == ' ' && t.IsPLINK })
		if len(fields) == 0 {
			continue
		}
		for j, field := range fields {
			fields[j] = cell.Clean(strings.Trim(field, `" `))
		}
		k.lines[strings.Join(fields[:min(len(fields), len(k.columns))], "\t")], k.lines[cell.Clean(line)] = number, number
	}
	t.Reader = k
	return nil
}

func (k *kept) Scan(req table.Request, each func(*table.Batch) error) error {
	req.Modes = slices.Clone(req.Modes)
	for _, column := range k.columns {
		req.Modes[column] = table.Verbatim
	}
	found, rows, wanted := map[int]bool{}, 0, 0
	err := k.Reader.Scan(req, func(b *table.Batch) error {
		labels := make([]string, b.Rows)
		unwanted := make([]bool, b.Rows)
		for c, column := range k.columns {
			cells := b.Cells(column)
			for i := range labels {
				own := cell.Clean(string(cells.Text(i, '.')))
				if c+1 < len(k.columns) {
					labels[i] = own + "\t"
					continue
				}
				line, isListed := k.lines[labels[i]+own]
				if !isListed {
					line, isListed = k.lines[own]
				}
				if unwanted[i] = !isListed; isListed {
					found[line], wanted = true, wanted+1
				}
			}
		}
		marked := *b
		marked.Unwanted, marked.Absent, rows = unwanted, slices.Clone(unwanted), rows+b.Rows
		for i, isAbsent := range b.Absent {
			marked.Absent[i] = marked.Absent[i] || isAbsent
		}
		return each(&marked)
	})
	switch {
	case err != nil || rows == 0:
		return err
	case wanted == 0:
		return k.list.Errorf(0, "no line names a sample of %s, whose labels are in its column %s; write one on each line",
			k.data, wording.Quote(k.Columns()[k.columns[len(k.columns)-1]].Name))
	}
	listed := map[int]bool{}
	for _, line := range k.lines {
		listed[line] = true
	}
	k.list.Notef(0, "keeping %d of the %d samples of %s, which %d of its %d lines name", wanted, rows, k.data, len(found), len(listed))
	return nil
}
