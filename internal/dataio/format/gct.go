package format

import (
	"bytes"
	"cmp"
	"strconv"

	"owlreg/internal/dataio/format/delimited"
	"owlreg/internal/dataio/table"
	"owlreg/internal/wording"
)

// missingInGCT is the Connectivity Map's spelling of a missing value.
const missingInGCT = "-666"

// resemblesGCT looks for the line that gives the format's version.
func resemblesGCT(sample []byte) bool {
	first, _, _ := bytes.Cut(sample, []byte("\n"))
	version := string(bytes.Trim(first, " \t\""))
	return version == "#1.2" || version == "#1.3"
}

// openGCT opens the Broad Institute's table of genes in rows. Its second line has the numbers of genes and
// of samples and, in version 1.3, those of the columns that describe genes and the rows that describe samples.
func openGCT(f *File) error {
	sample, _, err := f.in.Sample()
	if err != nil {
		return err
	}
	if !resemblesGCT(sample) {
		return f.in.Errorf(f.in.Line, "a GCT file starts with #1.2 or #1.3, and this one does not; leave out --input-format")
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
		return f.in.Errorf(line, "the line should give the numbers of genes and samples, and is %s; correct it", wording.Quote(second))
	}
	if err := f.in.SkipLines(2); err != nil {
		return err
	}
	f.table.InRows = &table.InRows{Descriptions: sizes[2], Annotations: sizes[3], Check: func(rows, samples int) error {
		if rows-sizes[3] == sizes[0] && samples == sizes[1] {
			return nil
		}
		return f.in.Errorf(line, "the file declares %s and %s, and has %d and %d; if it is cut short, copy it again, and otherwise correct this line",
			wording.Count(sizes[0], "gene"), wording.Count(sizes[1], "sample"), max(rows-sizes[3], 0), samples)
	}}
	return openTabbed(f, "")
}

// openTabbed opens the table of a format that fixes its layout: tabs, one row of names, and features in rows.
// end, if not empty, is the line that closes the table.
func openTabbed(f *File, end string) error {
	opts := f.textOptions()
	opts.Delimiter, opts.Decimal, opts.Header, opts.HeaderRows = '\t', cmp.Or(opts.Decimal, '.'), delimited.WithHeader, 1
	opts.Transposed, opts.Expected, opts.AreSamples, opts.End = true, nil, nil, end
	_, err := f.detect(opts)
	return err
}
