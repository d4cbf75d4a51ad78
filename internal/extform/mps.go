package extform

var mpsRelations = [...]string{zero: "E", nonNegative: "G", nonPositive: "L"}

func (w *writer) mps() {
	w.legend("*")
	w.heading("NAME owlreg FREE") // Without the last word, Clp guesses at fixed columns.
	w.heading("ROWS")
	w.word("N objective").end()
	for i, r := range w.rows {
		w.word(mpsRelations[r.cone]).label(&w.rowNames, i).end()
	}

	w.heading("COLUMNS")
	w.mpsColumns()

	w.heading("RHS")
	for i, r := range w.rows {
		if r.constant != 0 {
			w.word("RHS").label(&w.rowNames, i).number(-r.constant).end()
		}
	}

	w.heading("BOUNDS")
	for v, free := range w.free {
		if free {
			w.word("FR BOUND").label(&w.variableNames, v).end()
		}
	}

	if len(w.squares) > 0 {
		w.heading("QUADOBJ")
		for _, t := range w.squares {
			w.label(&w.variableNames, t.variable).label(&w.variableNames, t.variable).number(t.coefficient).end()
		}
	}
	w.heading("ENDATA")
}

// mpsColumns writes the entries by variable. A variable exists only if it is listed
// here, so one that is in no row has its cost written even if that is 0.
func (w *writer) mpsColumns() {
	// Each variable's entries are a linked list, by rising row, that ends at 0.
	type link struct{ row, next int32 }
	first, links := make([]int32, len(w.free)), make([]link, 1+len(w.entries))
	for i, at := len(w.rows)-1, len(w.entries); i >= 0; i-- {
		for range w.rowTerms(i) {
			v := w.entries[at-1].variable
			links[at], first[v] = link{int32(i), first[v]}, int32(at)
			at--
		}
	}
	costs := w.linear
	for v, at := range first {
		cost := 0.0
		if len(costs) > 0 && costs[0].variable == v {
			cost, costs = costs[0].coefficient, costs[1:]
		}
		if cost != 0 || at == 0 {
			w.label(&w.variableNames, v).word("objective").number(cost).end()
		}
		for ; at != 0; at = links[at].next {
			w.label(&w.variableNames, v).label(&w.rowNames, int(links[at].row)).number(w.entries[at-1].coefficient).end()
		}
	}
}
