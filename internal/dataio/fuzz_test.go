package dataio

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/dataio/format"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// fuzzMemory keeps a file that declares a vast shape from slowing the search.
const fuzzMemory = 4 << 20

// checkReading asserts what must hold of any file: messages are printable, the
// matrix is sound, and the schema reads the training file as training did.
func checkReading(t *testing.T, content string, opts Options) {
	opts.Memory, opts.Threads = fuzzMemory, 1
	checkStreaming(t, content, opts)
	var log recorder
	d, resolved, err := LoadAndResolve(t.Context(), piped(content), opts, &log)
	summary, inspectErr := Inspect(t.Context(), piped(content), opts, &log)
	if err != nil {
		log.Note(err.Error())
	}
	for message := range strings.SplitSeq(log.String(), "\n") {
		if wording.Printable(message) != message {
			t.Errorf("the message %q is not printable", message)
		}
	}
	if accepted := inspectErr == nil && len(summary.Faults) == 0; accepted != (err == nil) {
		t.Fatalf("Load gives %v, and Inspect %v and %+v", err, inspectErr, summary)
	}
	if err != nil {
		return
	}
	must(t, d.Schema.Validate())
	if len(d.Y) != matrix(d.X).Rows || len(matrix(d.X).Columns) != d.Schema.Len() || slices.ContainsFunc(d.Y, isNotFinite) {
		t.Fatalf("the data set is unsound: %s", show(d))
	}
	for _, c := range matrix(d.X).Columns {
		if slices.ContainsFunc(c.Values, isNotFinite) || !slices.IsSorted(c.Index) || c.Dense() && len(c.Values) != matrix(d.X).Rows {
			t.Fatalf("the column %+v is unsound", c)
		}
	}
	if same, err := Load(t.Context(), piped(content), resolved, nil); err != nil || show(same) != show(d) {
		t.Errorf("the layout that was found, %+v, reads the file otherwise (%v)", resolved, err)
	}
	again, err := applyAll(t, content, Options{Format: opts.Format, SampleSheets: opts.SampleSheets, Memory: fuzzMemory}, d.Schema, true, wording.Silent{})
	if err != nil {
		t.Fatalf("the schema refuses its own training file: %v", err)
	}
	if again.Incomplete == nil {
		if got, want := showColumns(again.X, d.Schema), showColumns(d.X, d.Schema); got != want || !slices.Equal(again.Y, d.Y) {
			t.Errorf("Batches gives %s -> %v, and Load %s", got, again.Y, show(d))
		}
	}
}

func isNotFinite(value float64) bool { return math.IsNaN(value) || math.IsInf(value, 0) }

func FuzzTable(f *testing.F) {
	for _, c := range slices.Concat(dialectCases, numberCases, headerCases, columnCases, missingCases) {
		if len(c.content) < 200 {
			f.Add(c.content)
		}
	}
	f.Fuzz(func(t *testing.T, content string) { checkReading(t, content, Options{Missing: dataset.MissingMean}) })
}

func FuzzLIBSVM(f *testing.F) {
	for _, c := range libsvmCases {
		f.Add(c.content)
	}
	f.Fuzz(func(t *testing.T, content string) { checkReading(t, content, Options{Format: format.LIBSVM}) })
}

func FuzzMatrixMarket(f *testing.F) {
	f.Add(coordinates + "% note\n2 3 2\n2 1 -1.5\n1 3 2\n")
	f.Add(replace(coordinates, "real general", "pattern symmetric") + "2 2 2\n1 1\n2 1\n")
	f.Add(replace(array, "general", "skew-symmetric") + "3 3\n1\n2\n3\n")
	f.Add(replace(array, "general", "symmetric") + "2 2\n1\n2\n3\n")
	f.Add(array + "2 2\n1\n2\nnan\n4\n")
	f.Fuzz(func(t *testing.T, content string) {
		checkReading(t, content, Options{Format: format.MatrixMarket, Target: "x1"})
	})
}

func FuzzNPY(f *testing.F) {
	f.Add(npyFile("<f8", false, "(2, 2)", 1, 2, 3, math.NaN()))
	f.Add(npyFile(">i2", true, "(1, 3)", 1, 2, 3))
	f.Add(npyFile("<f2", false, "(0, 2)"))
	f.Fuzz(func(t *testing.T, content string) {
		checkReading(t, content, Options{Format: format.NPY, Target: "x1", Missing: dataset.MissingDrop})
	})
}

func FuzzSchema(f *testing.F) {
	f.Add(namedJSON, "id,c,a,y\nr,v,-9,no\ns,z,1,yes\n")
	f.Add(chosenJSON, "1 7:2\n")
	f.Add(replace(indexedJSON, "1000001", "3"), "1 0:2 9:1\n")
	f.Add(placedJSON, "1,2\n3,4\n")
	f.Add(placedJSON, coordinates+"2 2 1\n1 1 3\n")
	f.Fuzz(func(t *testing.T, text, content string) {
		var schema dataset.Schema
		if json.Unmarshal([]byte(text), &schema) != nil || schema.Validate() != nil || schema.Len() > 1000 {
			return
		}
		for _, withResponse := range []bool{false, true} {
			batch, err := applyAll(t, content, Options{Memory: fuzzMemory, Threads: 1}, schema, withResponse, wording.Silent{})
			for j, c := range matrix(batch.X).Columns {
				if err == nil && (len(c.Values) != matrix(batch.X).Rows || slices.ContainsFunc(c.Values, isNotFinite)) {
					t.Errorf("feature %s is %v", schema.Name(j), c.Values)
				}
			}
		}
	})
}
