// Package cell says what the text of one cell means: a number in one of the
// ways people write them, a missing value, or a word. It also makes such text
// comparable.
package cell
