package dataio

import (
	"bytes"
	"context"
	"math"
	"strconv"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/delimited"
)

// resemblesGCT looks for the line that gives the format's version.
func resemblesGCT(sample []byte, _ expectation) bool {
	first, _, _ := bytes.Cut(sample, []byte("\n"))
	version := string(bytes.Trim(first, " \t\""))
	return version == "#1.2" || version == "#1.3"
}

// openGCT opens the Broad Institute's table of genes in rows. Its second line has the numbers of genes and
// of samples and, in version 1.3, those of the columns that describe genes and the rows that describe samples.
func openGCT(ctx context.Context, f *file, opts Options, expect expectation) (scanner, error) {
	sample, _, err := f.in.Sample()
	if err != nil {
		return nil, err
	}
	if !resemblesGCT(sample, expect) {
		return nil, f.in.Errorf(f.in.Line, "a GCT file starts with #1.2 or #1.3, and this one does not; leave out --input-format")
	}
	_, rest, _ := bytes.Cut(sample, []byte("\n"))
	second, _, _ := bytes.Cut(rest, []byte("\n"))
	line := f.in.Line + 1
	var sizes []int
	for _, field := range bytes.Fields(second) {
		size, err := strconv.ParseUint(string(bytes.Trim(field, `"`)), 10, 31)
		if err != nil {
			sizes = nil
			break
		}
		sizes = append(sizes, int(size))
	}
	if len(sizes) == 2 {
		sizes = append(sizes, 1, 0)
	}
	if len(sizes) != 4 {
		return nil, f.in.Errorf(line, "the line should give the numbers of genes and samples, and is %s; correct it", cell.Quote(second))
	}
	if err := f.in.SkipLines(2); err != nil {
		return nil, err
	}
	f.turned = &turnedTable{described: sizes[2], annotations: sizes[3], check: func(rows, samples int) error {
		if rows-sizes[3] == sizes[0] && samples == sizes[1] {
			return nil
		}
		return f.in.Errorf(line, "the file declares %s and %s, and has %d and %d; if it is cut short, copy it again, and otherwise correct this line",
			cell.Count(sizes[0], "gene"), cell.Count(sizes[1], "sample"), max(rows-sizes[3], 0), samples)
	}}
	return openTabbed(ctx, f, opts, expect)
}

// openTabbed opens the table of a format that fixes its layout: tabs, one row of names, and features in rows.
func openTabbed(ctx context.Context, f *file, opts Options, expect expectation) (scanner, error) {
	opts.Delimiter, opts.Header, opts.HeaderRows, opts.Transpose = '\t', delimited.WithHeader, 1, true
	if opts.Decimal == 0 {
		opts.Decimal = '.'
	}
	return openDelimited(ctx, f, opts, expectation{na: expect.na})
}

// blankCMapCodes makes missing each -666 among the rows that describe samples, as the Connectivity Map's tools do.
func (f *file) blankCMapCodes() {
	const code = -666
	t, cells := f.turned, 0
	for _, row := range t.rows[:min(t.annotations, len(t.rows))] {
		for i, value := range row.values {
			if value == code {
				row.values[i], cells = math.NaN(), cells+1
			}
		}
	}
	if cells > 0 {
		f.in.Notef(0, "reading %d as missing where it describes a sample, in %s", code, cell.Count(cells, "cell"))
	}
}
