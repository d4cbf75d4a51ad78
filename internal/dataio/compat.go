package dataio

import "owlreg/internal/outfile"

// Output is the former name of outfile.File.
type Output = outfile.File

// These are the former names of functions in package outfile.
var (
	NewOutput      = outfile.New
	CommitAll      = outfile.CommitAll
	AbandonOutputs = outfile.Abandon
	IsClosedPipe   = outfile.IsClosedPipe
)
