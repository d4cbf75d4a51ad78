package dataio

import (
	"fmt"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/digest"
)

// Repeat describes a feature whose name the training file had more than once.
type Repeat struct {
	// Name is as the file wrote it, and Count is how often.
	Name  string `json:"name"`
	Count int    `json:"count"`
	// After is the name of the column before, if that was a feature too.
	After string `json:"after,omitempty"`
	// Digest is a hash of the values, if the file had its features in rows.
	Digest string `json:"digest,omitempty"`
}

// repeat returns nil unless the column's file has its name more than once.
func (c *column) repeat() *Repeat {
	h := c.origin.header
	if h.repeats == nil || len(h.exact[h.written(c.position)]) < 2 {
		return nil
	}
	name := h.written(c.position)
	r := &Repeat{Name: name, Count: len(h.exact[name]), Digest: h.digests[c.position]}
	if before := c.position - 1; before >= 0 && c.origin.role(before) == RoleFeature {
		r.After = h.written(before)
	}
	return r
}

// digestRepeats hashes the values of each feature of a transposed table whose name is repeated.
func (f *file) digestRepeats() {
	h := f.header
	h.digests = map[int]string{}
	for _, name := range h.repeats {
		if h.digests[h.exact[name][0]] != "" {
			continue
		}
		for _, position := range h.exact[name] {
			var cells []string
			for _, text := range f.preview(position) {
				cells = append(cells, string(text))
			}
			h.digests[position] = digest.OfList(cells)
		}
	}
}

// settleRepeats finds which column a binding means, where its name is repeated in the training file or in the new
// one, and refuses to guess. all has every binding. It reports whether the answer rests on the order of the columns.
//
// Features in columns may be matched by their order. Features in rows are often sorted and filtered, so they are
// matched only by their values.
func (a *applier) settleRepeats(b *binding, all []*binding) (byOrder bool, err error) {
	f, r := a.fileOf(b), b.repeat
	h := f.header
	if h.layout != Named || r == nil && h.repeats == nil {
		return false, nil
	}
	name := h.written(b.position)
	copies := h.exact[name]
	areAlike := h.digests[b.position] != "" && !slices.ContainsFunc(copies, func(j int) bool { return h.digests[j] != h.digests[b.position] })
	if r == nil {
		switch {
		case len(copies) == 1 || areAlike:
			return false, nil
		case b.role == roleCount && !slices.ContainsFunc(copies, func(j int) bool { return !slices.Contains(a.schema.Counts, h.name(j)) }):
			return false, nil // All are summed up, so their order does not matter.
		case f.turned == nil && !a.schema.DescribesStudy(): // Models of version 1 do not say whether a name was repeated.
			return true, nil
		}
		return false, f.in.Errorf(0, "the file has the name %s %d times, and the model cannot tell which is its own; remove or rename the others", cell.Quote(name), len(copies))
	}
	var fault string
	switch {
	case len(copies) == 1 && len(h.find(fmt.Sprintf("%s.%d", r.Name, r.Count))) > 0: // The file gives each a name of its own.
		return false, nil
	case b.hasTrainingValues(h, b.position), b.lent == nil && b.moveToTrainingValues(h, copies, all):
		return false, nil
	case len(copies) != r.Count:
		fault = "this one has it " + cell.Count(len(copies), "time")
	case areAlike:
		return false, nil
	case f.turned != nil || r.Digest != "":
		fault = "nothing shows which is which in this one"
	case r.After != "" && (b.position == 0 || cell.Key(h.written(b.position-1)) != cell.Key(r.After)):
		fault = "this one has its columns in another order"
	default:
		return true, nil
	}
	return false, f.in.Errorf(0, "the model uses %s, but the training file had the name %s %d times, and %s; name them %s, %s and so on, as they came in training, or fit again with --drop %s",
		cell.Quote(b.name), cell.Quote(r.Name), r.Count, fault, cell.Quote(r.Name), cell.Quote(r.Name+".2"), argument(nameList([]string{r.Name})))
}

// hasTrainingValues reports whether a column has the very values that the binding's feature had in training.
func (b *binding) hasTrainingValues(h *header, position int) bool {
	return b.repeat != nil && b.repeat.Digest != "" && h.digests[position] == b.repeat.Digest
}

// moveToTrainingValues moves the binding to one of some columns of the data that has its training values, and reports
// whether there is any. A binding that had that column, but was trained on other values, gets the one that is left.
func (b *binding) moveToTrainingValues(h *header, positions []int, all []*binding) bool {
	for _, j := range positions {
		other := find(all, func(other *binding) bool { return other.lent == nil && other.position == j })
		if !b.hasTrainingValues(h, j) || other != nil && other.hasTrainingValues(h, j) {
			continue
		}
		if other != nil {
			other.position = b.position
		}
		b.position = j
		return true
	}
	return false
}

// checkRepeats applies settleRepeats to some bindings, which have their positions.
func (a *applier) checkRepeats(bindings []*binding) error {
	var ordered []string
	for _, b := range bindings {
		byOrder, err := a.settleRepeats(b, bindings)
		if err != nil {
			return err
		}
		if byOrder {
			ordered = append(ordered, b.name)
		}
	}
	if ordered != nil {
		a.in.Warnf(0, "the model uses columns whose names the file repeats (%s); only their order tells them apart, so the results are wrong unless it is that of the training file",
			cell.ListQuoted(ordered))
	}
	return nil
}
