// Package report writes results as tables for people, and as CSV and JSON for
// programs. Numbers in CSV and JSON read back exactly, and text that came from
// the user stays text: no control character or formula gets through.
package report
