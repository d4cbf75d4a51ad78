package dataio

import (
	"bytes"
	"context"
	"math"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
)

// These lines enclose the table of a series matrix from NCBI's Gene Expression Omnibus.
const (
	geoBegin = "!series_matrix_table_begin"
	geoEnd   = "!series_matrix_table_end"
)

func resemblesGEO(sample []byte, _ expectation) bool {
	head := bytes.ToLower(bytes.TrimLeft(sample[:min(len(sample), 64)], "\n\""))
	return bytes.HasPrefix(head, []byte("!series_")) || bytes.HasPrefix(head, []byte("!sample_"))
}

// geoSheet gathers what the lines above a series matrix say of its samples.
type geoSheet struct {
	*file
	accessions []string
	// columns has a cell for each sample in the order of the lines, by the column's name. names has their order.
	columns map[string]*geoColumn
	names   []string
	// width is the number of samples, or 0 before the first line about them.
	width int
}

type geoColumn struct {
	line  int
	cells []string
}

// openGEO reads the lines above the table into a sample sheet, and opens the table.
func openGEO(ctx context.Context, f *file, opts Options, expect expectation) (scanner, error) {
	s := &geoSheet{file: f, columns: map[string]*geoColumn{}}
	for begun := false; !begun; {
		sample, _, err := f.in.Sample()
		if err != nil {
			return nil, err
		}
		if len(sample) == 0 {
			return nil, f.in.Errorf(0, "the file ends before the line %s, so it is cut short or is no series matrix; download GEO's *_series_matrix.txt.gz again", geoBegin)
		}
		for line := range bytes.Lines(sample) {
			fields := strings.Split(strings.TrimSuffix(string(line), "\n"), "\t")
			if err := s.add(unquote(fields[0]), fields[1:]); err != nil {
				return nil, err
			}
			f.in.Discard(len(line))
			if begun = strings.EqualFold(unquote(fields[0]), geoBegin); begun {
				break
			}
		}
	}
	f.turned = &turnedTable{sheet: s.rowsFor}
	if !f.isSheet {
		f.turned.check = func(rows, _ int) error {
			if rows > 0 {
				return nil
			}
			return f.in.Errorf(0, "the series matrix describes its samples but has no measurements, as is usual for sequencing; give the series' supplementary table of counts as the data, and this file with --response")
		}
	}
	return openTabbed(ctx, f, opts, expect)
}

func unquote(field string) string {
	return strings.TrimSpace(strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(field), `"`), `"`))
}

// add takes account of the next line. Each cell of characteristics has its own key, since a sample that lacks
// one has its others a line higher.
func (s *geoSheet) add(tag string, fields []string) error {
	name, _ := strings.CutPrefix(strings.ToLower(tag), "!sample_")
	isCharacteristic := strings.HasPrefix(name, "characteristics")
	if !isCharacteristic && name != "geo_accession" && name != "title" && !strings.HasPrefix(name, "source_name") {
		return nil
	}
	if s.width == 0 {
		s.width = len(fields)
	}
	if len(fields) != s.width {
		return s.in.Errorf(s.in.Line, "the line describes %s, and an earlier one %d; download the file again", cell.Count(len(fields), "sample"), s.width)
	}
	for i, field := range fields {
		text, key := unquote(field), name
		if name == "geo_accession" {
			s.accessions = append(s.accessions, labelText([]byte(text)))
			continue
		}
		if before, after, found := strings.Cut(text, ":"); found && isCharacteristic && strings.TrimSpace(before) != "" {
			key, text = labelText([]byte(before)), strings.TrimSpace(after)
		}
		if text != "" {
			s.set(key, i, text)
		}
	}
	return nil
}

// set gives a sample a value under a key. A second value under one key goes to a second column.
func (s *geoSheet) set(key string, sample int, text string) {
	for s.columns[key] != nil && s.columns[key].cells[sample] != "" {
		key += "\x00"
	}
	if s.columns[key] == nil {
		s.columns[key], s.names = &geoColumn{line: s.in.Line, cells: make([]string, s.width)}, append(s.names, key)
	}
	s.columns[key].cells[sample] = text
}

// rowsFor returns the sheet's columns, with a cell for each of the table's labels.
func (s *geoSheet) rowsFor(labels []string) (rows []turnedRow, err error) {
	places := make([]int, len(labels))
	for i, label := range labels {
		if places[i] = i; s.accessions != nil && (i >= len(s.accessions) || s.accessions[i] != label) {
			places[i] = slices.Index(s.accessions, label)
		}
		if len(s.names) > 0 && (places[i] < 0 || places[i] >= s.width || s.accessions == nil && len(labels) != s.width) {
			return nil, s.in.Errorf(s.info.HeaderLine, "the table has the sample %s, which the lines above it do not describe; download the file again", cell.Quote(label))
		}
	}
	for _, name := range s.names {
		c := s.columns[name]
		row := turnedRow{name: strings.TrimRight(name, "\x00"), line: c.line, values: make([]float64, len(labels))}
		for i, place := range places {
			text := []byte(c.cells[place])
			value, isNumber := s.style.Parse(text)
			if row.values[i] = math.NaN(); isNumber && !s.missing.Number(value) {
				row.values[i] = value
			} else if !isNumber && !s.missing.Word(text) {
				row.words = append(row.words, word{int32(i), text})
			}
		}
		rows = append(rows, row)
	}
	return rows, nil
}
