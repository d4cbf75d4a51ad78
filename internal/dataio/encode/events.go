package encode

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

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

// nameHasWord reports whether one of some words is in a column's name, between characters that are no letters.
func nameHasWord(name string, words ...string) bool {
	parts := strings.FieldsFunc(cell.Key(name), func(r rune) bool { return !unicode.IsLetter(r) })
	return slices.ContainsFunc(parts, func(part string) bool { return slices.Contains(words, part) })
}

// findEventCoding returns the value that means an event, and the one that means none, given the sorted values
// of a column. Numbers are read as R's Surv reads them. A value that is not known is empty. guessed says that
// nothing but the alphabet told two words apart.
func findEventCoding(levels []string) (event, censored string, guessed bool) {
	isAmong := func(values ...string) bool {
		return !slices.ContainsFunc(levels, func(level string) bool { return !slices.Contains(values, level) })
	}
	first, last := levels[0], levels[len(levels)-1]
	switch {
	case isAmong("0", "1"):
		return "1", "0", false
	case isAmong("1", "2"):
		return "2", "1", false
	case len(levels) > 2 || cell.IsNumber([]byte(first)):
		return "", "", false
	case len(levels) == 2 && eventSign(first) > eventSign(last):
		return first, last, false
	case len(levels) == 2:
		return last, first, eventSign(first) == eventSign(last)
	case eventSign(first) > 0:
		return first, "", false
	case eventSign(first) < 0:
		return "", first, false
	}
	return "", "", false
}

// eventKey is the key of the level that a value of --event-value names.
func eventKey(s *dataset.Schema, value string) string {
	if number, ok := cell.Plain([]byte(value)); ok {
		value = cell.FormatNumber(number)
	}
	return s.LevelKey(value)
}

// codeEvents decides which levels of the column of events mean one, records that in the schema's Censoring,
// and says so.
func (f *Frame) codeEvents(column *Column, levels []string, schema *dataset.Schema) error {
	c, in, name := schema.Censoring, column.source(), wording.Quote(column.Name)
	doubt := ""
	if f.opts.EventValues == nil {
		event, censored, guessed := findEventCoding(levels)
		switch {
		case event == "" && censored == "":
			return in.Errorf(0, "the event column %s has %s (%s), and is not 0 and 1, 1 and 2, or two words; name those that mean an event with --event-value, and any other counts as censored",
				name, wording.Count(len(levels), "value"), wording.ListQuoted(levels))
		case isAnswer(levels[0]) && nameHasWord(column.Name, "cnsr", "censored", "alive", "living", "survived"):
			return in.Errorf(0, "the name of the event column %s suggests that %s marks the rows with no event; say which value is the event, with --event-value %s or --event-value %s",
				name, wording.Quote(cmp.Or(event, "yes")), wording.Argument(cmp.Or(censored, "no")), wording.Argument(cmp.Or(event, "yes")))
		case !slices.Contains(levels, event):
			return in.Errorf(0, "there are no events: the event column %s is %s, which means censored, in every usable row; if it means an event, say so with --event-value %s",
				name, wording.Quote(censored), wording.Argument(censored))
		case censored != "":
			c.Censored = []string{censored}
		}
		c.Events = []string{event}
		if guessed {
			doubt = "that is only the order of the alphabet"
		} else if isAnswer(event) && nameHasWord(column.Name, "cens", "censor", "censoring") { // Data sets use these names both ways.
			doubt = "its name may mean the opposite"
		}
	} else if err := chooseEvents(f.opts.EventValues, levels, schema); err != nil {
		return in.Errorf(0, "--event-value: the event column %s %w", name, err)
	}
	message := fmt.Sprintf("the event is %s in column %s", wording.ListQuoted(c.Events), name)
	if len(levels) > len(c.Events) {
		message += ", and a row with " + wording.ListQuoted(c.Censored) + " is censored"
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
func chooseEvents(values, levels []string, schema *dataset.Schema) error {
	c := schema.Censoring
	isEvent := make([]bool, len(levels))
	for _, value := range values {
		at := slices.IndexFunc(levels, func(level string) bool { return schema.LevelKey(level) == eventKey(schema, value) })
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
