package dataio

import (
	"context"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
)

// readResponse reads the --response file into a frame with a target. Its layout
// is always detected. With asClasses its numbers are levels.
func readResponse(ctx context.Context, src Source, opts Options, na []string, asClasses bool, log Logger) (*frame, error) {
	own := Options{
		Response: opts.Response, NA: opts.NA, Decimal: opts.Decimal, Encoding: opts.Encoding, ExactLevels: opts.ExactLevels,
		Threads: opts.Threads, Memory: opts.Memory,
	}
	if own.Memory > 0 {
		own.Memory = max(own.Memory, leastSums)
	}
	expect := expectation{names: Options{Target: opts.Target}.expectedNames(), na: na}
	f, err := openFile(ctx, Source{Path: opts.Response, Stdin: src.Stdin}, own, expect, log)
	if err != nil {
		return nil, err
	}
	defer f.close()
	if f.format.kind == indexedFile {
		return nil, usage.Errorf("--response: %s is a LIBSVM file; give a table, .npy or Matrix Market file with one column", f.in.Name)
	}
	h := f.header
	s := newSelection(h.width())
	s.target, s.categorical = h.width()-1, make([]choice, h.width())
	if opts.Target != "" {
		if s.target, err = h.one("--target", opts.Target); err != nil {
			return nil, err
		}
	} else if h.width() > 1 && h.label != h.width()-2 {
		return nil, usage.Errorf("--response: %s has %d columns; choose one with --target (%s)", f.in.Name, h.width(), h.suggest(""))
	}
	if h.label != s.target {
		s.label = h.label
	}
	if asClasses {
		s.categorical[s.target] = byName
	}
	l := newLoader(ctx, f, own)
	l.selection, l.responseOnly = s, true
	l.plan.obstacle = "a --response file is always kept; make it a column of the data"
	return l.frame, l.read()
}

// responseName is the name of the response in a frame from readResponse.
func (fr *frame) responseName() string {
	if fr.header.layout == Named {
		return fr.header.name(fr.target)
	}
	return "y"
}

// checkResponseRows checks that a frame from readResponse has a value for each
// row of the data.
func (fr *frame) checkResponseRows(data string, rows int) error {
	if fr.rows == rows {
		return nil
	}
	remedy := "give one value for each row, with NA for a missing one"
	if fr.rows == rows+1 && fr.format.kind == tableFile && fr.header.layout != Named {
		remedy = "if its first line is a name, make that a word"
	} else if fr.rows == rows-1 && fr.header.layout == Named {
		remedy = "its first line was read as a name, so if that is a value, add a name above it"
	}
	return fr.in.Errorf(0, "the response has %s and %s has %s; %s", cell.Count(fr.rows, "value"), data, cell.Count(rows, "row"), remedy)
}

// responseQueue holds the values of a --response file that have no row yet.
type responseQueue []float64

// next removes the values for so many rows. If they run out, the rest are missing, and
// checkResponseRows reports both counts at the end.
func (q *responseQueue) next(rows int) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, rows)
	*q = (*q)[copy(values, *q):]
	return values
}
