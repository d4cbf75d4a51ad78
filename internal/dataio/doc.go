// Package dataio turns data files into a design matrix and a response.
//
// Load reads training data and returns, beside the numbers, the schema that says how columns became features. Batches
// reads new data through a schema, and Inspect reports how a file is understood. None of them guesses in silence: what is
// assumed goes to the Logger, and what is ambiguous is an error that names the flag that decides it.
//
// All three take one way, and this package only wires its steps together:
//
//	format.Open → study.Assemble → roles → encode → check → dataset
//
// A format gives a table.Reader. A study joins its sample sheets to it, behind another such Reader. The flags, or a
// model's schema, give each column a role. A frame takes in the batches, and encodes them. If the rows are too many to
// keep, they pass through the frame a batch at a time, and on to sums.
package dataio
