// Package delimited reads text tables. Detect works out from a sample how the
// table was written and where its data starts; Table.Scan then parses the rows
// in parallel.
package delimited
