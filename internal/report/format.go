package report

import (
	"io"
	"math"
	"strconv"

	"owlreg/internal/wording"
)

// Format is a way to write results.
type Format string

// The formats.
const (
	Table Format = "table"
	CSV   Format = "csv"
	JSON  Format = "json"
)

// Printer writes results to Out, which reports a failed write when it is flushed.
type Printer struct {
	Out    io.Writer
	Format Format
}

// exact writes the shortest number that reads back as x.
func exact(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-5 || size >= 1e15) {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// brief writes x to six digits, for a table.
func brief(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }

// Rounded writes a measurement to four digits, or as a whole number if it has more.
func Rounded(x float64) string {
	if size := math.Abs(x); size >= 1e4 && size < 1e9 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

// absent stands for a number that does not exist, as R and pandas read it.
const absent = "NA"

// optional writes x with a style, or absent if x is nil.
func optional(x *float64, style func(float64) string) string {
	if x == nil {
		return absent
	}
	return style(*x)
}

// Count writes a number with its noun, as "1 row" or "2 rows".
func Count(n int, noun string) string { return wording.Count(n, noun) }
