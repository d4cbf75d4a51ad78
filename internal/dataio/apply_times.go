package dataio

import (
	"cmp"
	"math"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/design"
	"owlreg/internal/survival"
	"owlreg/internal/usage"
)

// These are the places of the levels of a column of events.
const (
	censoredLevel = 0
	eventLevel    = 1
)

// checkTimeFlags refuses the flags for a time to an event if the model has no use for them.
func (a *applier) checkTimeFlags() error {
	c, o := a.schema.Censoring, a.opts
	switch {
	case c == nil && (o.Event != "" || o.EventValues != nil || o.Start != "" || o.Strata != ""):
		return usage.Errorf("--event, --event-value, --start and --strata have no meaning for this model, whose response is not a time to an event; leave them out")
	case o.Strata != "" && !a.withResponse && c.Strata == "":
		return usage.Errorf("--strata has no meaning for this model, which was fitted without strata; leave it out")
	}
	return nil
}

// timeColumns returns the options with the names of the event, start and strata that are to be read.
func (a *applier) timeColumns() Options {
	c, o := a.schema.Censoring, a.opts
	if c != nil && a.withResponse {
		o.Event, o.Start = cmp.Or(o.Event, c.Event), cmp.Or(o.Start, c.Start)
	}
	if c != nil && (a.withResponse || o.WithStrata) {
		o.Strata = cmp.Or(o.Strata, c.Strata)
	}
	return o
}

// timeBindings returns a binding, with no position yet, for each of the timeColumns.
func (a *applier) timeBindings() (bindings []*binding, err error) {
	c, names := a.schema.Censoring, a.timeColumns()
	if names.Event != "" {
		levels := map[string]int{}
		for _, value := range a.opts.EventValues {
			levels[a.schema.eventKey(value)] = eventLevel
		}
		for place, values := range [][]string{censoredLevel: c.Censored, eventLevel: c.Events} {
			for k := 0; k < len(values) && a.opts.EventValues == nil; k++ {
				levels[a.schema.levelKey(values[k])] = place
			}
		}
		bindings = append(bindings, &binding{name: names.Event, role: RoleEvent, flag: given("--event", a.opts.Event), levels: levels})
	}
	if names.Start != "" {
		bindings = append(bindings, &binding{name: names.Start, role: RoleStart, flag: given("--start", a.opts.Start)})
	}
	if names.Strata != "" {
		b := &binding{name: names.Strata, role: RoleStratum, flag: given("--strata", a.opts.Strata)}
		b.levels, err = a.schema.levelIndex(c.StrataLevels)
		bindings = append(bindings, b)
	}
	return bindings, err
}

// newTimeLevel returns the place of an event's value, or of a stratum, that the training data lacked.
func (a *applier) newTimeLevel(b *binding, name string, line int) (int, error) {
	c := a.schema.Censoring
	switch {
	case b.role == RoleEvent && a.opts.EventValues != nil:
		return censoredLevel, nil
	case b.role == RoleEvent:
		return 0, a.fileOf(b).cellError(line, b.position, "%s is not the model's event (%s), nor a value that it took for censored; name the values that mean an event with --event-value",
			cell.Quote(name), cell.ListQuoted(c.Events))
	case !a.withResponse:
		return 0, a.fileOf(b).cellError(line, b.position, "the stratum %s is not one of the model's (%s), so it has no baseline hazard; correct it, or leave out --times",
			cell.Quote(name), cell.ListQuoted(c.StrataLevels))
	}
	// A score compares the rows of a stratum with each other, so the stratum may be new.
	place := len(b.levels)
	b.levels[a.schema.levelKey(name)] = place
	return place, nil
}

// takeTimes gives a batch its Times, if any of their columns is bound. The batch must have its response.
func (a *applier) takeTimes(batch *Batch, bindings []*binding, c *columnBatch) error {
	times, byRole := &survival.Times{Stop: batch.Y}, map[Role]*binding{}
	for _, b := range bindings {
		if byRole[b.role] = b; !b.role.describesTime() {
			continue
		}
		if err := a.nameIndexedLevels(b, c); err != nil {
			return err
		}
		values, err := a.takeColumn(batch, c, b, b.role)
		if err != nil {
			return err
		}
		batch.Times = times
		switch b.role {
		case RoleStart:
			times.Start = values
		case RoleEvent:
			for _, place := range values {
				times.Event = append(times.Event, place == eventLevel)
			}
		default:
			for _, place := range values {
				times.Strata = append(times.Strata, int32(place))
			}
		}
	}
	for row := range times.Event {
		start := math.NaN()
		if times.Start != nil {
			start = times.Start[row]
		}
		if start == times.Stop[row] && start >= 0 && a.policy() == MissingDrop {
			batch.markIncomplete(row, c.rows)
		}
		if role, fault := timeFault(start, times.Stop[row]); fault != "" && batch.IsUsable(row) {
			b := byRole[role]
			if role == RoleTarget && b.lent == nil && a.format.kind == indexedFile {
				return a.in.Errorf(c.line(row), "%s", fault)
			}
			return a.fileOf(b).cellError(a.lineOf(b, c, row), b.position, "%s", fault)
		}
	}
	return nil
}

// nameIndexedLevels turns the numbers at an index of a LIBSVM file into the places of the levels that they name.
func (a *applier) nameIndexedLevels(b *binding, c *columnBatch) error {
	if a.format.kind != indexedFile || b.lent != nil || b.levels == nil {
		return nil
	}
	b.values = design.Column{Values: b.values.AppendRows(nil, 0, c.rows)}
	return a.readNumbers([]*binding{b}, c)
}
