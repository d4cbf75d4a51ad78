package dataio

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
)

// splitTargets cuts the value of --target at its commas, as a flag's list is cut.
func splitTargets(text string) []string {
	items, err := csv.NewReader(strings.NewReader(text)).Read()
	if err != nil {
		return []string{text}
	}
	return items
}

// joinTargets is the inverse of splitTargets.
func joinTargets(items []string) string {
	quoted := make([]string, len(items))
	for k, item := range items {
		quoted[k] = `"` + strings.ReplaceAll(item, `"`, `""`) + `"`
	}
	return strings.Join(quoted, ",")
}

// hasTargets reports whether the value of --target, or any part of it, fits a column.
func (h *header) hasTargets(text string) bool {
	return len(h.find(text)) > 0 || text != "" && h.layout != Indexed && slices.ContainsFunc(splitTargets(text), h.has)
}

// findTargets returns the columns that the value of --target names, in its order. It is one name or, if no column is
// called so, a list of names, ranges and patterns. Only a name chooses a column that is taken.
func (h *header) findTargets(text string, taken func(position int) bool) (positions []int, err error) {
	if len(h.find(text)) > 0 || !h.hasTargets(text) {
		position, err := h.one("--target", text)
		return []int{position}, err
	}
	for _, item := range splitTargets(text) {
		chosen, err := h.choose("--target", []string{item}, func(string) bool { return false })
		if err != nil {
			return nil, err
		}
		for j, how := range chosen {
			switch {
			case how == byName && slices.Contains(positions, j):
				return nil, usage.Errorf("--target names %s twice; give each response once", cell.Quote(h.name(j)))
			case how == byName, how == byPattern && !taken(j) && !slices.Contains(positions, j):
				positions = append(positions, j)
			}
		}
	}
	if positions == nil {
		return nil, usage.Errorf("--target: every column that fits %s has another use; name the responses themselves", cell.Quote(text))
	}
	return positions, nil
}

// findTargets sets the positions of the responses. The other flags that set a column aside must have been resolved.
func (fr *frame) findTargets(opts Options) (err error) {
	h := fr.header
	excluded, _ := h.choose("--drop", opts.Drop, func(string) bool { return true }) // Its faults are reported later.
	taken := func(j int) bool {
		return fr.reserved(j) || excluded != nil && excluded[j] != notChosen || j == h.label || slices.Contains(h.index, j) || slices.Contains(h.find(opts.ID), j)
	}
	positions, err := h.findTargets(opts.Target, taken)
	if err != nil {
		return err
	}
	for _, u := range fr.uses(opts) {
		if u.role != RoleTarget && slices.Contains(positions, *u.position) {
			return usage.Errorf("%s and --target both name %s; choose another column for one", u.flag, cell.Quote(h.name(*u.position)))
		}
	}
	if fr.target = positions[0]; len(positions) > 1 {
		fr.responses, fr.isResponse = positions, make(map[int]bool, len(positions))
		for _, j := range positions {
			fr.isResponse[j] = true
		}
	}
	return nil
}

// targets returns the columns of the responses, in their order. It is empty if there is none.
func (fr *frame) targets() (columns []*column) {
	first := fr.column(RoleTarget)
	switch {
	case first == nil:
		return nil
	case fr.lentTargets != nil:
		return fr.lentTargets
	case fr.selection == nil || fr.responses == nil:
		return []*column{first}
	}
	for _, position := range fr.responses {
		columns = append(columns, fr.columnAt(position))
	}
	return columns
}

// partialRows describes the rows that have some of several responses, but not all.
type partialRows struct {
	count int
	// column and line are those of the first value that is missing.
	column *column
	line   int
}

// leaveOutUnanswered unmarks the rows that a sample sheet lacks or that lack a response, and takes note of those that have only some.
func (f *rowFilter) leaveOutUnanswered(keep []bool) {
	targets := f.targets() // Only a file that is being inspected can have none.
	for i := range keep {
		if f.sheets.lack(i) {
			keep[i], f.unpaired = false, f.unpaired+1
			continue
		}
		lacking := slices.IndexFunc(targets, func(c *column) bool { return !isPresent(c.values[i]) })
		if keep[i] = lacking < 0; keep[i] || !slices.ContainsFunc(targets, func(c *column) bool { return isPresent(c.values[i]) }) {
			continue
		}
		if f.partial.count++; f.partial.column == nil {
			f.partial.column, f.partial.line = targets[lacking], f.lineOf(targets[lacking], i)
		}
	}
}

// judgeResponses lists the faults of several responses: values that are no numbers, and rows that have only some.
func (f *rowFilter) judgeResponses() (faults []error) {
	targets := f.targets()
	for _, c := range targets {
		if len(targets) > 1 && c.isText() && c.fault == nil {
			first := c.words.spellings[0]
			faults = append(faults, c.errorf(first.line, "several responses must all be numbers, and this one holds levels, such as %s; fit it alone, or code it as 0 and 1", cell.Quote(first.name)))
		}
	}
	if p := f.partial; p.count > 0 && f.policy != MissingDrop {
		faults = append(faults, mendable{p.column.errorf(p.line,
			"this response is missing, and others are not, as in %s in all; a response is never filled in, so leave such rows out with --missing drop, or fit each response alone",
			cell.Count(p.count, "row")), remedy{missing: MissingDrop}})
	}
	return faults
}

// describeResponses records several responses in a schema, whose Target is the first.
func (s *Schema) describeResponses(targets []*column) {
	for _, c := range targets {
		s.Responses = append(s.Responses, c.name())
	}
	s.Target = s.Responses[0]
}

func (s Schema) validateResponses() error {
	switch distinct := len(slices.Compact(slices.Sorted(slices.Values(s.Responses)))); {
	case s.Responses == nil:
	case distinct < 2 || distinct < len(s.Responses) || s.Responses[0] != s.Target || s.Classes != nil || s.Censoring != nil:
		return fmt.Errorf("the responses (%s) are not several distinct numbers that start with the target", cell.ListQuoted(s.Responses))
	case !s.SeparateResponse && slices.ContainsFunc(s.Responses, func(name string) bool { return !s.isColumn(name) }):
		return fmt.Errorf("the responses (%s) are not all columns", cell.ListQuoted(s.Responses))
	}
	return nil
}

// responseBindings returns a binding, with no position yet, for each of a model's several responses. --target
// gives them other names, in the model's order.
func (a *applier) responseBindings() (bindings []*binding, err error) {
	names := a.schema.Responses
	if a.needsTarget() && a.format.kind == indexedFile {
		return nil, usage.Errorf("the model has %d responses, and a LIBSVM file has one; give them with --response", len(names))
	}
	if a.opts.Target != "" {
		renamed, err := a.namedTargets()
		if err != nil {
			return nil, err
		}
		if len(renamed) != len(names) {
			return nil, usage.Errorf("--target names %s, and the model has %d responses (%s); name a column for each, in that order",
				cell.Count(len(renamed), "column"), len(names), cell.ListQuoted(names))
		}
		if !slices.Equal(slices.Sorted(slices.Values(renamed)), slices.Sorted(slices.Values(names))) {
			names = renamed // The model's own names stand for themselves, in any order.
		}
	}
	for k, name := range names {
		bindings = append(bindings, &binding{name: name, role: RoleTarget, response: k})
	}
	return bindings, nil
}

// namedTargets returns the names of the columns that --target chooses, in its order.
func (a *applier) namedTargets() (names []string, err error) {
	for _, c := range a.sheets.targets(a.opts.Target) {
		names = append(names, c.name())
	}
	if names != nil {
		return names, nil
	}
	positions, err := a.header.findTargets(a.opts.Target, func(j int) bool { return j == a.header.label })
	if err != nil {
		return nil, err
	}
	for _, j := range positions {
		names = append(names, a.header.name(j))
	}
	return names, nil
}

// setResponses gives a batch the values of those bindings that are responses.
func (b *Batch) setResponses(bindings []*binding, several int) {
	for _, target := range bindings {
		if target.role != RoleTarget {
			continue
		}
		values := b.present(target.values.Values)
		if target.response == 0 {
			b.Y = values
		}
		if several > 0 {
			b.Responses = extend(b.Responses, several)
			b.Responses[target.response] = values
		}
	}
}
