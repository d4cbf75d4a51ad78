package report

import (
	"io"
	"reflect"
	"strconv"
	"strings"
)

// Sheet is a table of an experiment.
type Sheet struct {
	// Name ends its file's name. Title heads it on the page.
	Name, Title string
	columns     []reflect.StructField
	rows        reflect.Value
}

// NewSheet makes a column of each field that has a json tag, and names it by the
// tag. Such a field is a string, a bool, an int or a float64, or a pointer to one
// that is nil if the value does not exist.
func NewSheet[Row any](name, title string, rows []Row) Sheet {
	s := Sheet{Name: name, Title: title, rows: reflect.ValueOf(rows)}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Row]()) {
		if field.Tag.Get("json") != "" {
			s.columns = append(s.columns, field)
		}
	}
	return s
}

func (s Sheet) header() (names []string) {
	for _, column := range s.columns {
		names = append(names, column.Tag.Get("json"))
	}
	return names
}

// Headings names the columns for a page.
func (s Sheet) Headings() []string {
	return strings.Split(strings.ReplaceAll(strings.Join(s.header(), ","), "_", " "), ",")
}

// RoundedRows writes the rows for a page.
func (s Sheet) RoundedRows() (rows [][]string) {
	for i := range s.rows.Len() {
		rows = append(rows, s.cells(i, strings.Clone, Rounded))
	}
	return rows
}

// cells writes row i, given the styles of text and of real numbers.
func (s Sheet) cells(i int, text func(string) string, number func(float64) string) (cells []string) {
	for _, column := range s.columns {
		cell := absent
		switch value := reflect.Indirect(s.rows.Index(i).FieldByIndex(column.Index)); value.Kind() {
		case reflect.Invalid:
		case reflect.Float64:
			cell = number(value.Float())
		case reflect.Int:
			cell = strconv.FormatInt(value.Int(), 10)
		case reflect.Bool:
			cell = strconv.FormatBool(value.Bool())
		default:
			cell = text(value.String())
		}
		cells = append(cells, cell)
	}
	return cells
}

func (s Sheet) writeCSV(out io.Writer) error {
	w := newCSV(out, s.header()...)
	for i := range s.rows.Len() {
		w.row(s.cells(i, csvText, exact)...)
	}
	return w.close()
}
