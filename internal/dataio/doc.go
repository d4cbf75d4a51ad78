// Package dataio turns data files into a design matrix and a response, and
// writes output files safely.
//
// Load reads training data and returns, beside the numbers, the Schema that
// says how columns became features. Apply reads new data through a Schema, and
// Inspect reports how a file is understood. None of them guesses in silence:
// what is assumed goes to the Logger, and what is ambiguous is an error that
// names the flag that settles it.
//
// Given a Streaming, Load turns a file that is too large to keep into Sums. The
// same code reads and judges the rows either way: a frame holds them all, or passes
// them on to a accumulator a block at a time and keeps only counts.
//
// The sub-packages read one format each. This one chooses among them, gives
// columns their roles and types, and deals with missing values.
package dataio
