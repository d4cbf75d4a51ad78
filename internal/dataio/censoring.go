package dataio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"owlreg/internal/dataio/cell"
)

// Censoring names the columns that make the response a time to an event. Its JSON form is part of the
// model file.
type Censoring struct {
	// Event names the column that says how each row's time ended. Events has its values that mean an
	// event, and Censored has the others.
	Event    string   `json:"event"`
	Events   []string `json:"event_values"`
	Censored []string `json:"censored_values,omitempty"`
	// Start and Strata are empty unless there is such a column. StrataLevels has the sorted values of the second.
	Start        string   `json:"start,omitempty"`
	Strata       string   `json:"strata,omitempty"`
	StrataLevels []string `json:"strata_levels,omitempty"`
	// Separate lists those of the three columns that were the sample sheet's.
	Separate []Role `json:"separate,omitempty"`
}

// isSeparate reports whether the column with a role was the sample sheet's. c may be nil.
func (c *Censoring) isSeparate(role Role) bool { return c != nil && slices.Contains(c.Separate, role) }

func (s Schema) validateCensoring() error {
	c := s.Censoring
	switch {
	case c == nil:
		return nil
	case c.Event == "" || len(c.Events) == 0 || s.Classes != nil:
		return errors.New("the response is not a time with a column of events")
	case (c.Strata == "") != (len(c.StrataLevels) == 0):
		return errors.New("the strata lack their column or their levels")
	}
	_, events := s.levelIndex(slices.Concat(c.Events, c.Censored))
	_, strata := s.levelIndex(c.StrataLevels)
	if err := cmp.Or(events, strata); err != nil {
		return fmt.Errorf("the events or the strata: %w", err)
	}
	for _, u := range []use{{name: c.Event, role: RoleEvent}, {name: c.Start, role: RoleStart}, {name: c.Strata, role: RoleStratum}} {
		isFeature := slices.ContainsFunc(s.Features, func(f Feature) bool { return f.Column == u.name })
		if u.name != "" && !c.isSeparate(u.role) && (!s.isColumn(u.name) || isFeature) {
			return fmt.Errorf("the %s %s is not one of the columns, or is also a feature", u.role, cell.Quote(u.name))
		}
	}
	return nil
}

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

// leaning is 1 if a value commonly means an event, −1 if it means none, and otherwise 0. In a label such as
// 1:DECEASED the word decides if it is known, and otherwise the number.
func leaning(value string) int {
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
	case len(levels) == 2 && leaning(first) > leaning(last):
		return first, last, false
	case len(levels) == 2:
		return last, first, leaning(first) == leaning(last)
	case leaning(first) > 0:
		return first, "", false
	case leaning(first) < 0:
		return "", first, false
	}
	return "", "", false
}

// eventKey is the key of the level that a value of --event-value names.
func (s Schema) eventKey(value string) string {
	if number, ok := cell.Plain([]byte(value)); ok {
		value = cell.FormatNumber(number)
	}
	return s.levelKey(value)
}

// timeFault says why a row's times are impossible, and which of its columns is at fault. It returns "" if
// they are not. A row with no start has the start NaN.
func timeFault(start, stop float64) (role Role, fault string) {
	const remedy = "correct it or, if it means missing, treat it so with --na="
	switch {
	case stop < 0:
		return RoleTarget, "the time " + cell.FormatNumber(stop) + " is negative; " + remedy + cell.FormatNumber(stop)
	case start < 0:
		return RoleStart, "the start " + cell.FormatNumber(start) + " is negative; " + remedy + cell.FormatNumber(start)
	case start >= stop:
		way := "correct it, or remove the row"
		if start == stop {
			way = "to keep such rows, add a little to their stops, or else leave them out with --missing drop"
		}
		return RoleStart, fmt.Sprintf("the start %s is not before the row's stop, %s, so the row is never at risk; %s", cell.FormatNumber(start), cell.FormatNumber(stop), way)
	}
	return "", ""
}
