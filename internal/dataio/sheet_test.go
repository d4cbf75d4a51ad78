package dataio

import (
	"strings"
	"testing"

	"owlreg/internal/dataset"
	"owlreg/internal/wording"

	"github.com/xuri/excelize/v2"
)

// editedBook returns the table clean as a workbook, after some formulas with no value are set and cells merged.
func editedBook(t *testing.T, formulas []string, merged ...[2]string) string {
	t.Helper()
	const name = "Data"
	plain := xlsxFile(t, sheet{name: name, corner: "A1", rows: [][]any{{"a", "b", "y"}, {1.5, -2, 10}, {2.25, 4, 20}, {3, 0.5, 30}}})
	book, err := excelize.OpenReader(strings.NewReader(plain))
	must(t, err)
	for _, place := range formulas {
		must(t, book.SetCellValue(name, place, nil))
		must(t, book.SetCellFormula(name, place, "1+1"))
	}
	for _, corners := range merged {
		must(t, book.MergeCell(name, corners[0], corners[1]))
	}
	data, err := book.WriteToBuffer()
	must(t, err)
	return data.String()
}

func TestFormulasAndMergedCells(t *testing.T) {
	inB := editedBook(t, []string{"B3"})
	runLoadCases(t, []loadCase{
		{name: "in a feature", content: inB, opts: Options{Missing: dataset.MissingMean}, want: "error: stdin:3: cell B3 holds a formula whose value was never calculated"},
		{name: "in the response", content: editedBook(t, []string{"C4"}), want: "error: cell C4 holds a formula"},
		{name: "left out", content: inB, opts: Options{Drop: []string{"b"}}, want: "a[1.5 2.25 3] -> y[10 20 30]"},
		{name: "totals", content: editedBook(t, []string{"A5", "C5"}), want: cleanFit, says: "warning: stdin:5: passed over 2 formulas"},
		{name: "rows of formulas", content: editedBook(t, []string{"A5", "A6"}), want: "error: cell A5 holds a formula"},
		{name: "merged", content: editedBook(t, nil, [2]string{"A2", "A3"}), want: replace(cleanFit, "2.25", "1.5"), says: "filled 1 cell so, starting from A2"},
	})
	_, err := applyAll(t, inB, Options{Missing: dataset.MissingMean}, mustLoad(t, clean, Options{}).Schema, false, wording.Silent{})
	if err == nil || !strings.Contains(err.Error(), "cell B3 holds a formula") {
		t.Errorf("new data: got %v", err)
	}
}
