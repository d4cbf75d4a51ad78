// Package dataio turns data files into a design matrix and a response.
//
// Load reads training data and returns, beside the numbers, the Schema that
// says how columns became features. Batches reads new data through a Schema, and
// Inspect reports how a file is understood. None of them guesses in silence:
// what is assumed goes to the Logger, and what is ambiguous is an error that
// names the flag that decides it.
//
// Data flows one way. A row of the formats table opens a scanner, which gives
// batches of columns. For training, a loader gathers them in a frame and finds
// their types, and a rowFilter removes the unusable rows. An encoder then turns
// each column into features. If the memoryPlan finds the rows too many to keep,
// they pass through the same steps a window at a time, and an accumulator adds
// them to Sums. For new data, an applier takes its encoders from the Schema.
//
// The sub-packages parse the formats, and know nothing of roles or features.
package dataio
