package model

import (
	"errors"
	"fmt"
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/loss"
	"owlreg/internal/survival"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// CheckEventLoss refuses the Cox loss without a column of events, and any other loss with one. The loss
// is nil if none was named.
func CheckEventLoss(family *loss.Family, hasEvent bool) error {
	switch isCox := family != nil && family.Response == loss.Time; {
	case isCox && !hasEvent:
		return usage.Errorf("--loss %s needs to know which times are censored: name the column of events with --event", family)
	case hasEvent && !isCox && family != nil:
		return usage.Errorf("--event is for the cox loss, and has no meaning for --loss %s: leave one out", family)
	}
	return nil
}

// sortTimes sorts the times. It refuses those that leave the Cox loss nothing to fit, and notes how many events there are.
func (d *Data) sortTimes(log wording.Logger) error {
	d.Times.Sort()
	c, sets := d.Schema.Censoring, survival.NewRiskSets(d.Times, d.Weights, d.Loss.Ties)
	switch {
	case sets.Events() == 0:
		return fmt.Errorf("there are no events: every row with an event in column %s has the weight 0", wording.Quote(c.Event))
	case !sets.HasSurvivor() && c.Strata != "":
		return fmt.Errorf("no row outlives an event of its own stratum while at risk, so there is nothing to compare: check --strata, whose column %s has %s in %s",
			wording.Quote(c.Strata), wording.Count(len(c.StrataLevels), "value"), wording.Count(d.RowCount(), "row"))
	case !sets.HasSurvivor():
		return fmt.Errorf("no row outlives an event while at risk, so there is nothing to compare: check that %s holds the times", wording.Quote(d.Schema.Target))
	}
	message := fmt.Sprintf("the response %s is a time, with %s", wording.Quote(d.Schema.Target), wording.Count(sets.Events(), "event"))
	if c.Strata != "" {
		message += fmt.Sprintf(" in the %s of %s", wording.Count(len(c.StrataLevels), "level"), wording.Quote(c.Strata))
	}
	log.Note(message)
	return nil
}

// isProportion reports whether a numeric response is a share of successes: it has more than two values, and
// all lie from 0 to 1. Two values are classes, whatever they are. The classes are nil if they are too many.
func isProportion(set *dataset.Dataset, classes Classes) bool {
	return set.Rows != nil && set.Schema.Classes == nil && (classes == nil || len(classes) > 2) && slices.Min(set.Y) >= 0 && slices.Max(set.Y) <= 1
}

// noteProportions says how a response of proportions is read.
func (d *Data) noteProportions(log wording.Logger) {
	trials := "each row counts as one trial; give the numbers of trials with --row-weights"
	if d.Weights != nil {
		trials = "the row weights are the numbers of trials"
	}
	log.Note(fmt.Sprintf("the response %s is a proportion of successes, and %s", wording.Quote(d.Schema.Target), trials))
}

// errMonotone is the Cox form of ErrSeparated.
var errMonotone = errors.New("the unpenalised columns put some events in perfect order (a monotone likelihood), so their coefficients are infinite: " +
	"penalise or drop the column responsible, or make it the --strata; a level with no event is a common cause")

// ErrSeparated returns the error that says, in the terms of the data's loss, that the unpenalised
// coefficients have no finite optimum.
func (d *Data) ErrSeparated() error {
	if d.Loss.Response == loss.Time {
		return errMonotone
	}
	return ErrSeparated
}
