// Package check looks for data that is not what it seems. Each check is a file, and a row of one table. They work on
// summaries of the columns, or on the first rows, and so serve streamed rows too.
package check

import (
	"fmt"

	"owlreg/internal/dataset"
)

// Stage says when a check runs, and so what it can see.
type Stage uint8

// The stages.
const (
	// FirstRows sees the Values of all the training rows or, if they are streamed, of the first many.
	FirstRows Stage = 1 << iota
	// Training and NewData follow the last row, and see only summaries.
	Training
	NewData
)

// checks has a row for each check. One returns nil, or an error that names the cause and the remedy.
var checks = []struct {
	name   dataset.Check
	stages Stage
	run    func(*Data) error
}{
	{dataset.CheckSubjects, Training, lateSubjects},
	{dataset.CheckLabels, Training, repeatedLabels},
	{dataset.CheckTotals, Training | NewData, totals},
	{dataset.CheckCounter, Training, counter},
	{dataset.CheckCopy, FirstRows, copyOfResponse},
	{dataset.CheckConstant, Training, constantResponse},
	{dataset.CheckMissingCodes, Training | NewData, missingCodes},
	{dataset.CheckCase, Training | NewData, mergedGenotypes},
	{dataset.CheckSpelling, Training, strayPunctuation},
	{dataset.CheckShares, Training | NewData, shares},
	{dataset.CheckCovariates, Training, unpenalizedCount},
	{dataset.CheckOffset, FirstRows, unloggedOffset},
	{dataset.CheckOffset, NewData, absentOffset},
	{dataset.CheckCensoring, FirstRows, censoredWithoutTimes},
	{dataset.CheckCensoring, Training, timeWithoutEvent},
	{dataset.CheckNewLevels, NewData, newLevels},
	{dataset.CheckIndices, NewData, otherBase},
	{dataset.CheckNoValues, NewData, noValues},
	{dataset.CheckShift, NewData, shift},
}

// Run returns the faults that the checks of one stage find.
func Run(stage Stage, data *Data, accepted dataset.Accepted) (faults []error) {
	for _, check := range checks {
		if check.stages&stage == 0 || accepted.Has(check.name) {
			continue
		}
		if err := check.run(data); err != nil {
			faults = append(faults, Offer(check.name, err))
		}
	}
	return faults
}

// Offer ends the error of a check with the flag that overrules it.
func Offer(name dataset.Check, err error) error {
	return fmt.Errorf("%w; if the data is meant as it is, use --accept %s", err, name)
}
