package encode

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// These are the words that commonly mean an event, and those that mean none. The answers mean one or the other
// only by way of their column's name.
var (
	eventWords = []string{
		"event", "dead", "death", "died", "deceased", "fail", "failed", "failure",
		"relapse", "relapsed", "recurred", "recurrence", "progressed", "progression", "observed", "uncensored",
	}
	censoredWords = []string{"none", "no event", "censor", "censored", "alive", "living", "survived", "lost"}
	yesAnswers    = []string{"1", "true", "t", "yes", "y"}
	noAnswers     = []string{"0", "false", "f", "no", "n"}
)

// eventSign is 1 if a value commonly means an event, −1 if it means none, and otherwise 0. In a label such as
// 1:DECEASED the word decides if it is known, and otherwise the number.
func eventSign(value string) int {
	for _, part := range slices.Backward(strings.Split(cell.Key(value), ":")) {
		switch part = strings.TrimSpace(part); {
		case slices.Contains(eventWords, part), slices.Contains(yesAnswers, part):
			return 1
		case slices.Contains(censoredWords, part), slices.Contains(noAnswers, part):
			return -1
		}
	}
	return 0
}

// isAnswer reports whether a value is a number, a yes or a no.
func isAnswer(value string) bool {
	return cell.IsNumber([]byte(value)) || slices.Contains(yesAnswers, cell.Key(value)) || slices.Contains(noAnswers, cell.Key(value))
}

// suggestsNoEvent reports whether a column's name may say that a yes marks the rows with no event, as do isCensored and
// event_free. survival_status does not.
func suggestsNoEvent(name string) bool {
	key, words := cell.Key(name), cell.Words(name)
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(key, part) })
	}
	namesEvent := len(words) > 1 && slices.Contains([]string{"event", "status", "death"}, words[len(words)-1])
	return has("cens", "cnsr", "alive", "living") || has("surviv", "free") && !namesEvent
}

// findEventCoding returns the value that seems to mean an event, and the one that seems to mean none, given the sorted
// values of a column. Numbers are read as R's Surv reads them. A value that is not known is empty.
func findEventCoding(levels []string) (event, censored string) {
	isAmong := func(values ...string) bool {
		return !slices.ContainsFunc(levels, func(level string) bool { return !slices.Contains(values, level) })
	}
	first, last := levels[0], levels[len(levels)-1]
	switch {
	case isAmong("0", "1"):
		return "1", "0"
	case isAmong("1", "2"):
		return "2", "1"
	case len(levels) > 2 || cell.IsNumber([]byte(first)):
		return "", ""
	case len(levels) == 2 && eventSign(first) > eventSign(last):
		return first, last
	case len(levels) == 2:
		return last, first
	case eventSign(first) > 0:
		return first, ""
	case eventSign(first) < 0:
		return "", first
	}
	return "", ""
}

// doubtOfEvents says why a coding that findEventCoding gave may be the wrong way round, or returns "".
func doubtOfEvents(name, event, censored string) string {
	switch {
	case isAnswer(cmp.Or(event, censored)) && suggestsNoEvent(name):
		return "its name suggests that a yes may mark the rows with no event"
	case event == "2" && cell.Key(name) != "status": // Under that name R's data sets have 2 for the event.
		return "1 and 2 are used both ways round"
	case event != "2" && censored != "" && event != "" && eventSign(event)*eventSign(censored) >= 0:
		return "its values do not say"
	}
	return ""
}

// detectEvents finds the level that means an event, and records the coding. Unless the column's name and its values are
// both unmistakable, it asks.
func (f *Frame) detectEvents(column *Column, levels []string, c *dataset.Censoring) error {
	in, name := column.source(), wording.Quote(column.Name)
	event, censored := findEventCoding(levels)
	switch doubt := doubtOfEvents(column.Name, event, censored); {
	case event == "" && censored == "":
		return in.Errorf(0, "the event column %s has %s (%s), and is not 0 and 1, 1 and 2, or two words; name those that mean an event with --event-value, and any other counts as censored",
			name, wording.Count(len(levels), "value"), wording.ListQuoted(levels))
	case doubt != "" && !f.opts.Accepted.Has(dataset.CheckEvent):
		return in.Errorf(0, "which value of column %s is the event? It is in doubt, since %s; say which with --event-value %s or --event-value %s",
			name, doubt, wording.Argument(cmp.Or(censored, "no")), wording.Argument(cmp.Or(event, "yes")))
	case !slices.Contains(levels, event):
		return in.Errorf(0, "there are no events: the event column %s is %s, which means censored, in every usable row; if it means an event, say so with --event-value %s",
			name, wording.Quote(censored), wording.Argument(censored))
	case censored != "":
		c.Censored = []string{censored}
	}
	c.Events = []string{event}
	return nil
}

// codeEvents decides which levels of the column of events mean one, records that in the schema's Censoring,
// and says so.
func (f *Frame) codeEvents(column *Column, levels []string, schema *dataset.Schema) error {
	c, in, name := schema.Censoring, column.source(), wording.Quote(column.Name)
	if f.opts.EventValues == nil {
		if err := f.detectEvents(column, levels, c); err != nil {
			return err
		}
	} else if err := chooseEvents(f.opts.EventValues, levels, schema); err != nil {
		return in.Errorf(0, "--event-value: the event column %s %w", name, err)
	}
	censored := "no row"
	if len(levels) > len(c.Events) {
		censored = "a row with " + wording.ListQuoted(c.Censored)
	}
	in.Notef(0, "the event is %s in column %s, and %s is censored", wording.ListQuoted(c.Events), name, censored)
	return nil
}

// chooseEvents takes the named values for events, and the other levels for censored.
func chooseEvents(values, levels []string, schema *dataset.Schema) error {
	c := schema.Censoring
	isEvent := make([]bool, len(levels))
	for _, value := range values {
		at := placeOf(schema, levels, value)
		if at < 0 {
			return fmt.Errorf("is %s in no usable row; its values are %s", wording.Quote(value), wording.ListQuoted(levels))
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
