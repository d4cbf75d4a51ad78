package extform

import "math"

var lpRelations = [...]string{zero: "=", nonNegative: ">=", nonPositive: "<="}

func (w *writer) lp() {
	w.legend(`\`)
	w.heading("Minimize")
	w.word("objective:").lpSum(w.linear, "")
	if len(w.squares) > 0 {
		w.word("+ [").lpSum(w.squares, "^2").word("] / 2")
	}
	w.end()

	w.heading("Subject To")
	for i, r := range w.rows {
		w.label(&w.rowNames, i)
		w.line = append(w.line, ':')
		w.lpSum(w.rowTerms(i), "").word(lpRelations[r.cone]).number(-r.constant).end()
	}

	w.heading("Bounds")
	for v, free := range w.free {
		if free {
			w.label(&w.variableNames, v).word("free").end()
		}
	}
	w.heading("End")
}

// lpSum adds terms, each with a suffix, over as many lines as they need. The format
// has no empty sum.
func (w *writer) lpSum(terms []term, suffix string) *writer {
	if len(terms) == 0 {
		terms = []term{{}}
	}
	for i, t := range terms {
		if len(w.line) > 80 {
			w.end()
		}
		if t.coefficient < 0 {
			w.word("-")
		} else if i > 0 {
			w.word("+")
		}
		if size := math.Abs(t.coefficient); size != 1 {
			w.number(size)
		}
		w.label(&w.variableNames, t.variable)
		w.line = append(w.line, suffix...)
	}
	return w
}
