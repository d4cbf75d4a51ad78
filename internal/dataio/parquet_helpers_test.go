package dataio

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"owlreg/internal/wording"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"
)

// parquetColumn is a column to write. A nil cell is a null.
type parquetColumn struct {
	name  string
	node  parquet.Node
	cells []any
}

// columnA returns a column called "a", of any type.
func columnA(node parquet.Node, cells ...any) parquetColumn {
	return parquetColumn{"a", node, cells}
}

// doubleColumn returns a column that may hold nulls, as pandas writes it.
func doubleColumn(name string, cells ...any) parquetColumn {
	return parquetColumn{name, parquet.Optional(parquet.Leaf(parquet.DoubleType)), cells}
}

func stringColumn(name string, cells ...any) parquetColumn {
	return parquetColumn{name, parquet.Optional(parquet.Encoded(parquet.String(), &parquet.RLEDictionary)), cells}
}

// parquetFile writes a table. The library sorts columns by name, so they must be in that order.
func parquetFile(t testing.TB, columns []parquetColumn, options ...parquet.WriterOption) string {
	t.Helper()
	group := parquet.Group{}
	for _, c := range columns {
		group[c.name] = c.node
	}
	var out bytes.Buffer
	writer := parquet.NewWriter(&out, append(options, parquet.NewSchema("table", group))...)
	for i := range columns[0].cells {
		row := make(parquet.Row, len(columns))
		for j, c := range columns {
			level := 0
			if c.cells[i] != nil && !c.node.Required() {
				level = 1
			}
			row[j] = parquet.ValueOf(c.cells[i]).Level(0, level, j)
		}
		_, err := writer.WriteRows([]parquet.Row{row})
		must(t, err)
	}
	must(t, writer.Close())
	return out.String()
}

// cleanParquet returns the table clean as a Parquet file.
func cleanParquet(t testing.TB, options ...parquet.WriterOption) string {
	t.Helper()
	return parquetFile(t, []parquetColumn{doubleColumn("a", 1.5, 2.25, 3.0), doubleColumn("b", -2.0, 4.0, 0.5), doubleColumn("y", 10.0, 20.0, 30.0)}, options...)
}

// csvOfColumns writes the cells as Go prints them, in quotes.
func csvOfColumns(columns []parquetColumn) string {
	var text strings.Builder
	for i := -1; i < len(columns[0].cells); i++ {
		for j, c := range columns {
			if j > 0 {
				text.WriteByte(',')
			}
			if i < 0 {
				text.WriteString(c.name)
			} else if c.cells[i] != nil {
				fmt.Fprintf(&text, `"%v"`, c.cells[i])
			}
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// checkSameAsCSV asserts that a file loads, inspects and is applied to a model just as a text table is.
func checkSameAsCSV(t *testing.T, content, csv string, opts Options) {
	t.Helper()
	want, got := mustLoad(t, csv, opts), mustLoad(t, content, opts)
	if diff := cmp.Diff(show(want), show(got)) + cmp.Diff(want.Schema, got.Schema); diff != "" {
		t.Fatalf("Load differs from that of the CSV: %.2000s", diff)
	}
	var columns [2][]string
	var applied [2]string
	for k, data := range []string{csv, content} {
		summary, err := Inspect(t.Context(), piped(data), opts, wording.Silent{})
		must(t, err)
		for _, c := range summary.Columns {
			encoded, err := json.Marshal(c)
			must(t, err)
			columns[k] = append(columns[k], string(encoded))
		}
		batch, err := applyAll(t, data, Options{Threads: opts.Threads}, want.Schema, true, wording.Silent{})
		must(t, err)
		applied[k] = showBatch(batch, want.Schema)
	}
	if diff := cmp.Diff(columns[0], columns[1]) + cmp.Diff(applied[0], applied[1]); diff != "" {
		t.Errorf("Inspect or Batches differs from that of the CSV: %.2000s", diff)
	}
	checkStreaming(t, content, opts)
}
