package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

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
	if !d.Schema.Accepted.Has(dataset.CheckRoundedTimes) && d.Times.TieRounded() {
		log.Note("some times differ only by rounding, and are taken for ties")
	}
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

// isProportion reports whether a numeric response is a share of successes: its values lie from 0 to 1, and are not just
// those two. The classes are nil if they are too many.
func isProportion(set *dataset.Dataset, classes Classes) bool {
	if set.Rows == nil || set.Schema.Classes != nil || len(classes) == 1 || slices.Min(set.Y) < 0 || slices.Max(set.Y) > 1 {
		return false
	}
	return len(classes) != 2 || classes[1].Value-classes[0].Value < 1 && !set.Schema.Accepted.Has(dataset.CheckFractions)
}

// noteProportions says how a response of proportions is read.
func (d *Data) noteProportions(log wording.Logger) {
	trials := "each row counts as one trial; give the numbers of trials with --row-weights"
	if d.Weights != nil {
		trials = "the row weights are the numbers of trials"
	}
	log.Note(fmt.Sprintf("the response %s is a proportion of successes, and %s", wording.Quote(d.Schema.Target), trials))
}

// adviseOnLoss notes the losses that may suit a numeric response better than the default, if it has a few whole values,
// each in several rows.
func adviseOnLoss(set *dataset.Dataset, values Classes, log wording.Logger) {
	const fewValues = 10
	if set.Schema.Classes != nil || set.Schema.Censoring != nil || len(values) < 2 || len(values) > fewValues || set.RowCount() < 2*len(values) {
		return
	}
	for _, value := range values {
		isRare := set.Sums == nil && floats.Count(func(y float64) bool { return y == value.Value }, set.Y) < 2
		if isRare || value.Value != math.Trunc(value.Value) {
			return
		}
	}
	advice := fmt.Sprintf("if they are classes, use --loss %s", defaultLoss(true, len(values)))
	if len(values) > 2 && values[0].Value >= 0 {
		advice += fmt.Sprintf(", and if they are counts, --loss %s", loss.Poisson)
	}
	log.Note(fmt.Sprintf("the response %s has only the values %s, and is fitted as a number, with the squared loss; %s",
		wording.Quote(set.Schema.Target), strings.Join(values.Labels(), ", "), advice))
}
