// Package check looks for data that is not what it seems. Each check is a file, and a row of one table. They work on
// summaries of the columns, and so serve streamed rows too.
package check

import (
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/table"
)

// Data describes all the rows of a table.
type Data struct {
	*table.Table
	Rows    int
	Columns []Column
	// LabelColumn is the column of the row labels, or table.None.
	LabelColumn int
	Labels      Labels
}

// Column describes one column that is read.
type Column struct {
	roles.Use
	Position int
	IsText   bool
	// LastWord is the word in the last row, if no other row has it.
	LastWord string
	*Numbers
}

// checks has a row for each check.
var checks = []func(Data) error{counters, totals, repeatedLabels}

// Run returns the faults that the checks find. The list may hold nils.
func Run(data Data) (faults []error) {
	for _, check := range checks {
		faults = append(faults, check(data))
	}
	return faults
}
