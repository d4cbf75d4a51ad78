package dataio

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/survival"
)

// timeFaults describes the rows whose times cannot be used.
type timeFaults struct {
	// first is the first fault, and count is how many rows have one. mendable says that every one of them has
	// its start at its stop.
	first    error
	count    int
	mendable bool
	// checked counts the rows that were otherwise usable, and dropped those that MissingDrop left out because
	// they have their start at their stop.
	checked, dropped int
}

// checkTimes finds the impossible times in the rows that keep marks, if the response is a time.
func (f *rowFilter) checkTimes(keep []bool) {
	stops, starts := f.column(RoleTarget), f.column(RoleStart)
	switch {
	case f.column(RoleEvent) == nil || stops == nil:
		return
	case stops.fault != nil || starts != nil && starts.isText():
		return // The column's own fault is reported.
	case stops.isText():
		first := stops.spellings()[0]
		f.times.first = stops.errorf(first.line, "with --event the response is a time, and %s is not read as a number; name the column of times with --target", cell.Quote(first.name))
		return
	}
	for i, stop := range stops.values {
		start := math.NaN()
		if starts != nil {
			start = starts.values[i]
		}
		if !keep[i] {
			continue
		}
		t, isEmpty := &f.times, start == stop && stop >= 0
		t.checked++
		switch role, fault := timeFault(start, stop); {
		case fault == "":
		case isEmpty && f.policy == MissingDrop:
			keep[i], t.dropped = false, t.dropped+1
		case t.count == 0:
			c := f.column(role)
			t.first, t.count, t.mendable = c.errorf(f.lineOf(c, i), "%s", fault), 1, isEmpty
		default:
			t.count, t.mendable = t.count+1, t.mendable && isEmpty
		}
	}
}

// judgeTimes reports the rows that checkTimes left out, and returns the fault of those that it could not.
func (f *rowFilter) judgeTimes() error {
	t := f.times
	switch {
	case t.dropped > 0 && t.dropped == t.checked:
		return f.in.Errorf(0, "every row has its start at its stop, so none is ever at risk; choose another column with --start")
	case t.dropped > 0:
		f.in.Warnf(0, "left out %d of %d rows, with any events in them, because they have their start at their stop", t.dropped, t.checked)
	}
	if t.count > 1 {
		t.first = fmt.Errorf("%w. %d of %d rows have impossible times", t.first, t.count, t.checked)
	}
	if t.mendable {
		return mendable{t.first, remedy{missing: MissingDrop}}
	}
	return t.first
}

// strataColumn returns the column of the strata, which may have the role of the folds or the row groups, or nil.
func (fr *frame) strataColumn() *column {
	return find(fr.allColumns(), func(c *column) bool { return c.role.needsLevels() && c.position == c.origin.stratum })
}

// takeTimes records the events, starts and strata of the usable rows, which are so many, if the response
// is a time.
func (l *loader) takeTimes(d *Dataset, rows int) error {
	events := l.column(RoleEvent)
	if events == nil {
		return nil
	}
	c := &Censoring{Event: events.name()}
	d.Schema.Censoring, d.Times = c, &survival.Times{Stop: d.Y}
	starts, strata := l.column(RoleStart), l.strataColumn()
	for k, column := range []*column{events, starts, strata} {
		if column != nil && column.origin != l.frame {
			c.Separate = append(c.Separate, []Role{RoleEvent, RoleStart, RoleStratum}[k])
		}
	}
	if starts != nil {
		c.Start, d.Times.Start = starts.name(), slices.Clip(starts.values)
	}
	if strata != nil {
		factor := strata.factor(rows)
		c.Strata, c.StrataLevels, d.Times.Strata = strata.name(), factor.Levels, factor.Codes
	}
	outcomes := events.factor(rows)
	if err := l.codeEvents(events, outcomes.Levels, d.Schema); err != nil {
		return err
	}
	d.Times.Event = make([]bool, len(outcomes.Codes))
	for i, code := range outcomes.Codes {
		d.Times.Event[i] = slices.Contains(c.Events, outcomes.Levels[code])
	}
	return nil
}

// codeEvents decides which levels of the column of events mean one, records that in the schema's Censoring,
// and says so.
func (l *loader) codeEvents(column *column, levels []string, schema Schema) error {
	c, in, name := schema.Censoring, column.origin.in, cell.Quote(column.name())
	doubt := ""
	if l.opts.EventValues == nil {
		event, censored, guessed := findEventCoding(levels)
		switch {
		case event == "" && censored == "":
			return in.Errorf(0, "the event column %s has %s (%s), and is not 0 and 1, 1 and 2, or two words; name those that mean an event with --event-value, and any other counts as censored",
				name, cell.Count(len(levels), "value"), cell.ListQuoted(levels))
		case isAnswer(levels[0]) && nameHasWord(column.name(), "cnsr", "censored", "alive", "living", "survived"):
			return in.Errorf(0, "the name of the event column %s suggests that %s marks the rows with no event; say which value is the event, with --event-value %s or --event-value %s",
				name, cell.Quote(cmp.Or(event, "yes")), argument(cmp.Or(censored, "no")), argument(cmp.Or(event, "yes")))
		case !slices.Contains(levels, event):
			return in.Errorf(0, "there are no events: the event column %s is %s, which means censored, in every usable row; if it means an event, say so with --event-value %s",
				name, cell.Quote(censored), argument(censored))
		case censored != "":
			c.Censored = []string{censored}
		}
		c.Events = []string{event}
		if guessed {
			doubt = "that is only the order of the alphabet"
		} else if isAnswer(event) && nameHasWord(column.name(), "cens", "censor", "censoring") { // Data sets use these names both ways.
			doubt = "its name may mean the opposite"
		}
	} else if err := c.chooseEvents(l.opts.EventValues, levels, schema); err != nil {
		return in.Errorf(0, "--event-value: the event column %s %w", name, err)
	}
	message := fmt.Sprintf("the event is %s in column %s", cell.ListQuoted(c.Events), name)
	if len(levels) > len(c.Events) {
		message += ", and a row with " + cell.ListQuoted(c.Censored) + " is censored"
	} else {
		message += ", and no row is censored"
	}
	if doubt != "" {
		in.Warnf(0, "%s; %s, so confirm or change it with --event-value", message, doubt)
	} else {
		in.Notef(0, "%s", message)
	}
	return nil
}

// chooseEvents takes the named values for events, and the other levels for censored.
func (c *Censoring) chooseEvents(values, levels []string, schema Schema) error {
	isEvent := make([]bool, len(levels))
	for _, value := range values {
		at := slices.IndexFunc(levels, func(level string) bool { return schema.levelKey(level) == schema.eventKey(value) })
		if at < 0 {
			return fmt.Errorf("is %s in no usable row; its values are %s", cell.Quote(value), cell.ListQuoted(levels))
		}
		isEvent[at] = true
	}
	for k, level := range levels {
		if isEvent[k] {
			c.Events = append(c.Events, level)
		} else {
			c.Censored = append(c.Censored, level)
		}
	}
	return nil
}
