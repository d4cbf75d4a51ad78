package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataset"
	"owlreg/internal/loss"
	"owlreg/internal/wording"
)

const (
	// fewValues is the most whole values that a response may have and still look like classes or
	// small counts. Codes for a missing value are not counted.
	fewValues = 10
	// A code for a missing value stands out only if the other values lie within these bounds.
	leastSmall, mostSmall = -3, 20
)

// missingCodes are the numbers that surveys and registers commonly write for a missing value.
var missingCodes = []float64{-9999, -999, -99, -9, 99, 999, 9999}

// wholeResponse describes a numeric response that has only a few values, all whole.
type wholeResponse struct {
	// codes are the values that seem to stand for a missing one, and values are the others. Both are sorted.
	values, codes []float64
	// recurs says that each of values is in several rows.
	recurs bool
}

// findWholeResponse reports whether the response is numeric, with from two to fewValues whole values.
func findWholeResponse(set *dataset.Dataset) (w wholeResponse, ok bool) {
	if set.Schema.Classes != nil || set.Schema.Censoring != nil {
		return w, false
	}
	counts := map[float64]int{}
	for _, y := range responseValues(set) {
		counts[y]++
		if y != math.Trunc(y) || len(counts) > fewValues+len(missingCodes) {
			return w, false
		}
	}
	for y := range counts {
		if slices.Contains(missingCodes, y) {
			w.codes = append(w.codes, y)
		} else {
			w.values = append(w.values, y)
		}
	}
	if len(w.values) < 2 || slices.Min(w.values) < leastSmall || slices.Max(w.values) > mostSmall {
		w.values, w.codes = append(w.values, w.codes...), nil
	}
	slices.Sort(w.values)
	slices.Sort(w.codes)
	if set.Sums != nil { // Streamed rows are not counted by value, so their number must do.
		w.recurs = set.RowCount() >= 2*len(counts)
	} else {
		w.recurs = !slices.ContainsFunc(w.values, func(y float64) bool { return counts[y] < 2 })
	}
	return w, len(w.values) >= 2 && len(w.values) <= fewValues
}

// adviseOnResponse warns of codes for a missing value in a response of a few whole values and, if
// the user named no loss, notes the losses that may suit it better than the default.
func adviseOnResponse(set *dataset.Dataset, named *loss.Family, log wording.Logger) {
	w, ok := findWholeResponse(set)
	if !ok {
		return
	}
	target, values := wording.Quote(set.Schema.Target), joinNumbers(w.values, ", ")
	if w.codes != nil {
		remedy := fmt.Sprintf("use --na=%s, which applies to every column", joinNumbers(w.codes, ","))
		if set.Schema.Sparse && !set.Schema.SeparateResponse { // Such a file does not take --na.
			remedy = "remove those rows from the file"
		}
		log.Warn(fmt.Sprintf("the response %s has %s among the values %s; if that means missing, %s", target, joinNumbers(w.codes, " and "), values, remedy))
		values += " beside " + joinNumbers(w.codes, " and ")
	}
	if named != nil || !w.recurs {
		return
	}
	advice := fmt.Sprintf("if they are classes, use --loss %s", defaultLoss(true, len(w.values)))
	if len(w.values) > 2 && w.values[0] >= 0 {
		advice += fmt.Sprintf(", and if they are counts, --loss %s", loss.Poisson)
	}
	log.Note(fmt.Sprintf("the response %s has only the values %s, and is fitted as a number, with the squared loss; %s", target, values, advice))
}

func joinNumbers(values []float64, separator string) string {
	texts := make([]string, len(values))
	for k, value := range values {
		texts[k] = cell.FormatNumber(value)
	}
	return strings.Join(texts, separator)
}
