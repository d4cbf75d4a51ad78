package format

import (
	"bytes"
	"cmp"
	"sort"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
	"owlreg/internal/design"
	"owlreg/internal/wording"
)

// These lines enclose the table of a series matrix from NCBI's Gene Expression Omnibus.
const (
	geoBegin = "!series_matrix_table_begin"
	geoEnd   = "!series_matrix_table_end"
)

func resemblesGEO(sample []byte) bool {
	head := bytes.ToLower(bytes.TrimLeft(sample[:min(len(sample), 64)], "\n\""))
	return bytes.HasPrefix(head, []byte("!series_")) || bytes.HasPrefix(head, []byte("!sample_"))
}

// geoSheet gathers what the lines above a series matrix say of its samples.
type geoSheet struct {
	*File
	// accessions maps the label of each sample to its place in those lines, if a line has the labels.
	accessions map[string]int
	// columns are in the order of the lines. byKey lists those with each key.
	columns []*geoColumn
	byKey   map[geoKey][]*geoColumn
	// width is the number of samples, or 0 before the first line about them.
	width int
}

// geoKey is the name of a characteristic, and its channel. A two-colour array has ch1 and ch2.
type geoKey struct{ name, channel string }

type geoColumn struct {
	geoKey
	line  int
	cells []string
}

// openGEO reads the lines above the table into a sample sheet, and opens the table.
func openGEO(f *File) error {
	s := &geoSheet{File: f, accessions: map[string]int{}, byKey: map[geoKey][]*geoColumn{}}
	for begun := false; !begun; {
		sample, _, err := f.in.Sample()
		if err != nil {
			return err
		}
		if len(sample) == 0 {
			return f.in.Errorf(0, "the file ends before the line %s, so it is cut short or is no series matrix; download GEO's *_series_matrix.txt.gz again", geoBegin)
		}
		for line := range bytes.Lines(sample) {
			fields := strings.Split(strings.TrimSuffix(string(line), "\n"), "\t")
			if err := s.add(unquote(fields[0]), fields[1:]); err != nil {
				return err
			}
			f.in.Discard(len(line))
			if begun = strings.EqualFold(unquote(fields[0]), geoBegin); begun {
				break
			}
		}
	}
	f.table.InRows = &table.InRows{Annotate: s.rowsFor}
	if f.opts.SheetOf == nil {
		f.table.InRows.Check = func(rows, _ int) error {
			if rows > 0 {
				return nil
			}
			return f.in.Errorf(0, "the series matrix describes its samples but has no measurements, as is usual for sequencing; give the series' supplementary table of counts as the data, and this file with --response")
		}
	}
	return openTabbed(f, geoEnd)
}

func unquote(field string) string {
	return strings.TrimSpace(strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(field), `"`), `"`))
}

// add takes account of the next line. Each cell of characteristics has its own key, since a sample that lacks
// one has its others a line higher.
func (s *geoSheet) add(tag string, fields []string) error {
	name, _ := strings.CutPrefix(strings.ToLower(tag), "!sample_")
	channel, isCharacteristic := strings.CutPrefix(name, "characteristics")
	if !isCharacteristic && name != "geo_accession" && name != "title" && !strings.HasPrefix(name, "source_name") {
		return nil
	}
	if s.width = cmp.Or(s.width, len(fields)); len(fields) != s.width {
		return s.in.Errorf(s.in.Line, "the line describes %s, and an earlier one %d; download the file again", wording.Count(len(fields), "sample"), s.width)
	}
	for i, field := range fields {
		text, key := unquote(field), geoKey{name: name}
		if name == "geo_accession" {
			s.accessions[cell.Clean(text)] = i
			continue
		}
		if before, after, found := strings.Cut(text, ":"); found && isCharacteristic && strings.TrimSpace(before) != "" {
			key, text = geoKey{cell.Clean(strings.ToValidUTF8(before, "?")), strings.TrimPrefix(channel, "_")}, strings.TrimSpace(after)
		}
		if text != "" {
			if err := s.set(key, i, text); err != nil {
				return err
			}
		}
	}
	return nil
}

// maxCharacteristics bounds the columns of a geoSheet. Free text with colons would otherwise give each cell its own.
const maxCharacteristics = 2000

// set gives a sample a value under a key. A second value under one key goes to a second column.
func (s *geoSheet) set(key geoKey, sample int, text string) error {
	columns := s.byKey[key]
	free := sort.Search(len(columns), func(k int) bool { return columns[k].cells[sample] == "" })
	if free == len(columns) {
		const cellBytes = 40
		if len(s.columns) == maxCharacteristics {
			return s.in.Errorf(s.in.Line, "the samples have more than the limit of %d characteristics, so some line may be free text with colons; remove such lines", maxCharacteristics)
		} else if err := s.in.Budget().Check(cellBytes * float64(len(s.columns)+1) * float64(s.width)); err != nil {
			return s.in.Errorf(s.in.Line, "%w", err)
		}
		c := &geoColumn{geoKey: key, line: s.in.Line, cells: make([]string, s.width)}
		s.columns, s.byKey[key] = append(s.columns, c), append(columns, c)
	}
	s.byKey[key][free].cells[sample] = text
	return nil
}

// rowsFor returns the sheet's columns, with a cell for each of the table's labels.
func (s *geoSheet) rowsFor(labels []string) (rows []table.Row, err error) {
	places := design.Indices(len(labels))
	for i, label := range labels {
		place, isKnown := s.accessions[label]
		if isKnown {
			places[i] = place
		} else if len(s.columns) > 0 && (len(s.accessions) > 0 || len(labels) != s.width) {
			return nil, s.in.Errorf(s.source.Info.HeaderLine, "the table has the sample %s, which the lines above it do not describe; download the file again", wording.Quote(label))
		}
	}
	for _, c := range s.columns {
		row := table.Row{Name: c.name, Line: c.line}
		if s.byKey[geoKey{c.name, "ch1"}] != nil && s.byKey[geoKey{c.name, "ch2"}] != nil {
			row.Name += ":" + c.channel
		}
		for i, place := range places {
			row.PutWord(i, []byte(c.cells[place]))
		}
		rows = append(rows, row)
	}
	return rows, nil
}
