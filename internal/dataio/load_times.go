package dataio

import (
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/survival"
)

// checkTimes records the first impossible time in the rows that keep marks, if the response is a time.
func (f *rowFilter) checkTimes(keep []bool) {
	stops, starts := f.column(RoleTarget), f.column(RoleStart)
	switch {
	case f.column(RoleEvent) == nil || stops == nil || f.timeFault != nil:
		return
	case stops.fault != nil || starts != nil && starts.isText():
		return // The column's own fault is reported.
	case stops.isText():
		first := stops.spellings()[0]
		f.timeFault = stops.errorf(first.line, "with --event the response is a time, and %s is not read as a number; name the column of times with --target", cell.Quote(first.name))
		return
	}
	for i, stop := range stops.values {
		start := math.NaN()
		if starts != nil {
			start = starts.values[i]
		}
		if role, fault := timeFault(start, stop); fault != "" && keep[i] {
			c := f.column(role)
			f.timeFault = c.errorf(f.lineOf(c, i), "%s", fault)
			return
		}
	}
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
	guessed := false
	if l.opts.EventValues == nil {
		var event, censored string
		switch event, censored, guessed = findEventCoding(levels); {
		case event == "" && censored == "":
			return in.Errorf(0, "the event column %s has %s (%s), and is not 0 and 1, 1 and 2, or two words; name those that mean an event with --event-value, and any other counts as censored",
				name, cell.Count(len(levels), "value"), cell.ListQuoted(levels))
		case !slices.Contains(levels, event):
			return in.Errorf(0, "there are no events: the event column %s is %s, which means censored, in every usable row; if it means an event, say so with --event-value %s",
				name, cell.Quote(censored), argument(censored))
		case censored != "":
			c.Censored = []string{censored}
		}
		c.Events = []string{event}
	} else if err := c.chooseEvents(l.opts.EventValues, levels, schema); err != nil {
		return in.Errorf(0, "--event-value: the event column %s %w", name, err)
	}
	message := fmt.Sprintf("the event is %s in column %s", cell.ListQuoted(c.Events), name)
	if len(levels) > len(c.Events) {
		message += ", and a row with " + cell.ListQuoted(c.Censored) + " is censored"
	} else {
		message += ", and no row is censored"
	}
	if guessed {
		in.Warnf(0, "%s; that is only the order of the alphabet, so confirm or change it with --event-value", message)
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
