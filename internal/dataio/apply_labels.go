package dataio

import "slices"

// findLabelColumns lists the columns of new data that may be row labels, and chooses the one to show. bindings
// are those of the file's own columns.
func (a *applier) findLabelColumns(bindings []*binding) (err error) {
	id, trained := -1, -1
	if a.opts.ID != "" {
		if id, err = a.findLabels("--id", a.opts.ID); err != nil {
			return err
		}
	}
	if found := a.header.find(a.schema.ID); len(found) == 1 && (a.header.layout == Named || found[0] == 0) {
		trained = found[0]
	}
	shares := a.joined.sharesWith(a.file)
	a.labels = a.labelCandidates(id, false, func(j int) bool { return j == trained || shares != nil && shares(j) })
	a.labels = slices.DeleteFunc(a.labels, func(l *labelColumn) bool {
		b := find(bindings, func(b *binding) bool { return b.position == l.position })
		return b != nil && l.position != id && (a.lent == nil || b.role == RoleTarget)
	})
	isFree := func(j int) bool {
		return labelsAt(a.labels, j) != nil && !slices.ContainsFunc(bindings, func(b *binding) bool { return b.position == j })
	}
	index := -1
	if len(a.header.index) > 0 {
		index = a.header.index[0]
	}
	switch {
	case id >= 0:
		a.shown = labelsAt(a.labels, id)
	case isFree(trained) && (!a.showsLast(labelsAt(a.labels, trained)) || !isFree(a.header.label)):
		a.shown = labelsAt(a.labels, trained)
	case isFree(index):
		a.shown = labelsAt(a.labels, index)
	case isFree(a.header.label):
		a.shown = labelsAt(a.labels, a.header.label)
	}
	if a.lent != nil {
		a.joined.join(a.file, a.labels, id, a.opts)
	} else {
		a.labels = slices.DeleteFunc(a.labels, func(l *labelColumn) bool { return l != a.shown })
	}
	a.labelsLast = a.shown != nil && a.showsLast(a.shown)
	return nil
}

// showsLast reports whether results show some labels in their last column. They do if only its name tells a
// column of numbers from a feature, so that the predictions stay in the first.
func (a *applier) showsLast(l *labelColumn) bool {
	return l.evidence == labelName && !a.holdsText(l.position)
}

// addLabels gives a batch the labels that results show.
func (a *applier) addLabels(batch *Batch, c *columnBatch) (err error) {
	if a.shown == nil {
		return nil
	}
	batch.Labels, batch.LabelName, batch.LabelsLast = make([]string, c.rows), a.header.labelName(a.shown.position), a.labelsLast
	for row, text := range a.shown.all {
		if batch.Labels[row], err = a.decode(text, c.line(row)); err != nil {
			return err
		}
	}
	return nil
}
