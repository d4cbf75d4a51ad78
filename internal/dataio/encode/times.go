package encode

import (
	"fmt"
	"math"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/survival"
	"owlreg/internal/wording"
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
func (f *Frame) checkTimes(keep []bool) {
	if f.Plan.Event == table.None || f.Plan.Responses == nil {
		return
	}
	stops, starts, t := f.Responses()[0], f.Column(f.Plan.Start), &f.tally.times
	switch {
	case stops.fault != nil || starts != nil && starts.IsText():
		return // The column's own fault is reported.
	case stops.IsText():
		first := stops.words.Spellings[0]
		t.first = stops.errorf(first.Row, "with --event the response is a time, and %s is not read as a number; name the column of times with --target", wording.Quote(first.Name))
		return
	}
	for i, stop := range stops.Values {
		start := math.NaN()
		if starts != nil {
			start = starts.Values[i]
		}
		if !keep[i] {
			continue
		}
		isEmpty := start == stop && stop >= 0
		t.checked++
		switch isOfStart, fault := timeFault(start, stop); {
		case fault == "":
		case isEmpty && f.opts.Missing == dataset.MissingDrop:
			keep[i], t.dropped = false, t.dropped+1
		case t.count == 0:
			c := stops
			if isOfStart {
				c = starts
			}
			t.first, t.count, t.mendable = c.errorf(f.Earlier+i, "%s", fault), 1, isEmpty
		default:
			t.count, t.mendable = t.count+1, t.mendable && isEmpty
		}
	}
}

// timeFault says why a row's times are impossible, and whether the start is at fault. It returns "" if
// they are not. A row with no start has the start NaN.
func timeFault(start, stop float64) (isOfStart bool, fault string) {
	const remedy = "correct it or, if it means missing, treat it so with --na="
	switch {
	case stop < 0:
		return false, "the time " + cell.FormatNumber(stop) + " is negative; " + remedy + cell.FormatNumber(stop)
	case start < 0:
		return true, "the start " + cell.FormatNumber(start) + " is negative; " + remedy + cell.FormatNumber(start)
	case start >= stop:
		way := "correct it, or remove the row"
		if start == stop {
			way = "to keep such rows, add a little to their stops, or else leave them out with --missing drop"
		}
		return true, fmt.Sprintf("the start %s is not before the row's stop, %s, so the row is never at risk; %s", cell.FormatNumber(start), cell.FormatNumber(stop), way)
	}
	return false, ""
}

// judgeTimes reports the rows that checkTimes left out, and returns the fault of those that it could not.
func (f *Frame) judgeTimes() error {
	t := f.tally.times
	switch {
	case t.dropped > 0 && t.dropped == t.checked:
		return f.Table.Source.Errorf(0, "every row has its start at its stop, so none is ever at risk; choose another column with --start")
	case t.dropped > 0:
		f.Table.Source.Warnf(0, "left out %d of %d rows, with any events in them, because they have their start at their stop", t.dropped, t.checked)
	}
	if t.count > 1 {
		t.first = fmt.Errorf("%w. %d of %d rows have impossible times", t.first, t.count, t.checked)
	}
	if t.mendable {
		return fault.Mendable(t.first, missingFlag(dataset.MissingDrop))
	}
	return t.first
}

// learnTimes records the columns that make the response a time, and which values mean an event.
func (f *Frame) learnTimes(s *dataset.Schema, rows int) error {
	events, starts, strata := f.Column(f.Plan.Event), f.Column(f.Plan.Start), f.columnsAt(f.Plan.Strata)
	if events == nil {
		return nil
	}
	c := &dataset.Censoring{Event: events.Name}
	s.Censoring = c
	for k, columns := range [][]*Column{{events}, {starts}, strata} {
		if slices.ContainsFunc(columns, func(c *Column) bool { return c != nil && f.Plan.IsSeparate(c.Position) }) {
			c.Separate = append(c.Separate, []dataset.Role{dataset.RoleEvent, dataset.RoleStart, dataset.RoleStratum}[k])
		}
	}
	if starts != nil {
		c.Start = starts.Name
	}
	if strata != nil {
		c.Strata = strata[0].Name
		for k := 0; k < len(strata) && len(strata) > 1; k++ {
			c.Crossed = append(c.Crossed, strata[k].Name)
			c.Strata = wording.FlagList(c.Crossed)
		}
		c.StrataLevels, _ = cross(strata).levels(rows)
	}
	outcomes, _ := events.levels(rows)
	return f.codeEvents(events, outcomes, s)
}

// applyTimes gives some rows their Times, if any of those columns is read. The rows must have their response.
func (f *Frame) applyTimes(s *dataset.Schema, r *dataset.Rows, keep []bool) error {
	events, strata := f.Column(f.Plan.Event), cross(f.columnsAt(f.Plan.Strata))
	if events == nil && strata == nil {
		return nil
	}
	r.Times = &survival.Times{Stop: r.Y, Start: zeroMissing(f.Column(f.Plan.Start).dense())}
	if strata != nil {
		if err := strata.recode(s, s.Censoring.StrataLevels, keep, f.newStratum); err != nil {
			return err
		}
		for _, place := range zeroMissing(strata.Values) {
			r.Times.Strata = append(r.Times.Strata, int32(place))
		}
	}
	if events == nil {
		return nil
	}
	// The events come first among the levels. With --event-value, new data has no others.
	levels := slices.Concat(s.Censoring.Events, s.Censoring.Censored)
	count, isNamed := len(s.Censoring.Events), f.opts.Model != nil && f.opts.EventValues != nil
	if isNamed {
		levels = nil
		for _, value := range f.opts.EventValues {
			levels = append(levels, flagKey(s, value))
		}
		slices.Sort(levels)
		levels = slices.Compact(levels)
		count = len(levels)
	}
	err := events.recode(s, levels, keep, func(name string, row int) (int, error) {
		if isNamed {
			return count, nil
		}
		return 0, events.errorf(row, "%s is not the model's event (%s), nor a value that it took for censored; name the values that mean an event with --event-value",
			wording.Quote(name), wording.ListQuoted(s.Censoring.Events))
	})
	for _, place := range events.Values {
		r.Times.Event = append(r.Times.Event, place < float64(count))
	}
	return err
}

// newStratum returns the place of a stratum that the training data lacked. A score compares the rows of a stratum with
// each other, so there it may be new.
func (f *Frame) newStratum(name string, row int) (int, error) {
	s := f.opts.Model
	if f.Plan.Responses == nil {
		return 0, f.Table.Errorf(row, f.Plan.Strata[0], "the stratum %s is not one of the model's (%s), so it has no baseline hazard; correct it, or leave out --times",
			wording.Quote(name), wording.ListQuoted(s.Censoring.StrataLevels))
	}
	if f.newStrata == nil {
		f.newStrata = map[string]int{}
	}
	key := s.LevelKey(name)
	if _, known := f.newStrata[key]; !known {
		f.newStrata[key] = len(s.Censoring.StrataLevels) + len(f.newStrata)
	}
	return f.newStrata[key], nil
}
