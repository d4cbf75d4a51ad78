package dataset

import "slices"

// Check names a doubt about the data, which owlreg settles or stops for unless --accept names it.
type Check string

// The checks.
const (
	CheckSubjects     Check = "subjects"
	CheckLabels       Check = "labels"
	CheckTotals       Check = "totals"
	CheckCounter      Check = "counter"
	CheckCopy         Check = "copy"
	CheckConstant     Check = "constant"
	CheckMissingCodes Check = "missing-codes"
	CheckThousands    Check = "thousands"
	CheckCase         Check = "case"
	CheckSpelling     Check = "spelling"
	CheckFractions    Check = "fractions"
	CheckShares       Check = "shares"
	CheckNoCounts     Check = "no-counts"
	CheckCovariates   Check = "covariates"
	CheckOffset       Check = "offset"
	CheckEvent        Check = "event"
	CheckCensoring    Check = "censoring"
	CheckRoundedTimes Check = "rounded-times"
	CheckNewLevels    Check = "new-levels"
	CheckIndices      Check = "indices"
	CheckNoValues     Check = "no-values"
	CheckShift        Check = "shift"
	// AllChecks stands for every one.
	AllChecks Check = "all"
)

// Checks lists what --accept takes.
var Checks = []Check{
	CheckSubjects, CheckLabels, CheckTotals, CheckCounter, CheckCopy, CheckConstant, CheckMissingCodes, CheckThousands,
	CheckCase, CheckSpelling, CheckFractions, CheckShares, CheckNoCounts, CheckCovariates, CheckOffset, CheckEvent, CheckCensoring,
	CheckRoundedTimes, CheckNewLevels, CheckIndices, CheckNoValues, CheckShift, AllChecks,
}

// Accepted lists the checks for which the user means the data as it is.
type Accepted []Check

// Has reports whether a check is accepted.
func (a Accepted) Has(check Check) bool {
	return slices.Contains(a, check) || slices.Contains(a, AllChecks)
}
