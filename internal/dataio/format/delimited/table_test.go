package delimited

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/dataio/stream"
	"owlreg/internal/dataio/table"
)

// blockSize is the length at which a table of short lines is first cut into blocks.
const blockSize = 256 << 10

// read returns a table as "names: first column", or its error. A long column is cut to its
// length and last cell. It checks that the preview is the start of the rows.
func read(t *testing.T, text string, opts Options, threads int) string {
	t.Helper()
	found, err := Detect(stream.FromBytes(t.Context(), "text", []byte(text)), opts)
	if err != nil {
		return err.Error()
	}
	var preview, column []string
	for _, text := range found.Head(0) {
		preview = append(preview, string(text))
	}
	modes := make([]table.Mode, found.Width)
	modes[0] = table.Verbatim
	err = found.Scan(modes, threads, func(b *Block) error {
		for _, text := range b.Texts {
			column = append(column, string(text.Value))
		}
		return nil
	})
	if err != nil {
		return err.Error()
	}
	if len(preview) > len(column) || !slices.Equal(preview, column[:len(preview)]) {
		t.Errorf("the preview %q is not the start of the rows", preview)
	}
	names := bytes.Join(found.Names, []byte(","))
	if len(column) > 10 {
		return fmt.Sprintf("%.40s: %d rows to %s", names, len(column), column[len(column)-1])
	}
	return fmt.Sprintf("%.40s: %s", names, strings.Join(column, " "))
}

type tableCase struct {
	name, text string
	opts       Options
	// want is the result of read. If it starts with "text", it is the start of an error.
	want string
}

func runTableCases(t *testing.T, cases []tableCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			for _, threads := range []int{1, 3} {
				got := read(t, c.text, c.opts, threads)
				if got != c.want && (!strings.HasPrefix(c.want, "text") || !strings.HasPrefix(got, c.want)) {
					t.Errorf("with %d threads, got %q, want %q", threads, got, c.want)
				}
			}
		})
	}
}

// longTable returns a table whose rows end so many bytes before the end of its first block.
func longTable(short int) (text string, rows int) {
	row := "g,1," + strings.Repeat("2", 59) + "\n"
	rows = blockSize/len(row) - 2
	last := "last,1," + strings.Repeat("2", 2*len(row)-short-len("last,1,\n")) + "\n"
	return "id,a,b\n" + strings.Repeat(row, rows) + last, rows + 1
}

func TestClosingLine(t *testing.T) {
	const table = "id\ta\tb\ng1\t1\t2\n"
	closed := Options{End: "!end"}
	cases := []tableCase{
		{"one row", table + "!end\n", closed, "id,a,b: g1"},
		{"no rows", "id\ta\tb\n!end", closed, "id,a,b: "},
		{"no header", "!end\n", closed, "text: the file holds no data"},
		{"padded", table + "!end\t\t\n\n \n\t\t\n", closed, "id,a,b: g1"},
		{"absent", table, closed, "text: the file is cut short"},
		{"cut in a row", table + "g2\t1", closed, "text: the file is cut short"},
		{"a longer word", table + "!ending\t1\t2\n!end\n", closed, "id,a,b: g1 !ending"},
		{"text after it", table + "!end\n\ng2\t3\t4\n", closed, "text:5: text follows"},
		{"a faulty row before it", table + "g2\t3\t4\ng3\t5\ng4\t6\t7\n!end\n", closed, "text:4: the row has 2 fields"},
	}
	for short := range 8 {
		long, rows := longTable(short)
		cases = append(cases, []tableCase{
			{"long", long + "!end\n\n\n", closed, fmt.Sprintf("id,a,b: %d rows to last", rows)},
			{"long, absent", long, closed, "text: the file is cut short"},
			{"long, cut in a row", long + "g,1", closed, "text: the file is cut short"},
			{"long, cut in it", long + "!en", closed, "text: the file is cut short"},
			{"long, a faulty row", long + "g,1\n!end\n", closed, fmt.Sprintf("text:%d: the row has 2 fields", rows+2)},
			{"long, text after it", long + "!end\n\n# more\n", closed, fmt.Sprintf("text:%d: text follows", rows+4)},
		}...)
	}
	runTableCases(t, cases)
}

func TestFeaturesInRows(t *testing.T) {
	const genes = "g1,150,90,300\ng2,20,400,7\ng3,99,0,250\n"
	sheet := func(labels ...string) Options {
		return Options{AreSamples: func(cells [][]byte) bool {
			isThere := func(label string) bool { return bytes.Contains(bytes.Join(cells, []byte(",")), []byte(label)) }
			return len(labels) > 1 && !slices.ContainsFunc(labels, func(label string) bool { return !isThere(label) })
		}}
	}
	transposed := func(names ...string) Options { return Options{Transposed: true, Expected: names} }
	runTableCases(t, []tableCase{
		{"numbered samples", "gene,103,101,102\n" + genes, sheet("101", "102", "103"), "gene,103,101,102: g1 g2 g3"},
		{"most in the sheet", "Counts\ngene,103,101,102\n" + genes, sheet("101", "102"), "gene,103,101,102: g1 g2 g3"},
		{"every row has labels", "g0,2,1,3\ng1,3,1,2\ng2,1,3,2\n", sheet("1", "2", "3"), ": g0 g1 g2"},
		{"an expected row of words", "gene,A,B,C\nstatus,ill,well,ill\n" + genes, transposed("status"), "gene,A,B,C: status g1 g2 g3"},
		{"expected words under repeated names", "gene,A,A,A\nstatus,ill,well,odd\n" + genes, transposed("status"), "gene,A,A,A: status g1 g2 g3"},
		{"other words", "gene,A,B,C\nunit,n,n,n\n" + genes, transposed("g1"), "gene,A,B,C: g1 g2 g3"},
		{"an expected name is no header", genes, transposed("g1"), ": g1 g2 g3"},
		{"one short over repeats", "A,B,C\n" + genes + genes, transposed(), ",A,B,C: g1 g2 g3 g1 g2 g3"},
		{"one short, of numbers", "103,101,102\n" + genes, transposed(), ",103,101,102: g1 g2 g3"},
		{"one short, by the sheet", "103,101,102\n" + genes + genes, sheet("101", "102", "103"), ",103,101,102: g1 g2 g3 g1 g2 g3"},
		{"one short over repeated samples", "A,B,C\n" + genes + genes, Options{}, "text:1: the header has 3 names"},
	})
}

func TestHeaderRowsPastTheSample(t *testing.T) {
	row := func(label, value string) string { return label + strings.Repeat(","+value, 30_000) + "\n" }
	text := row("id", "a") + strings.Repeat(row("more", "1"), 7) + row("r1", "2") + row("r2", "3")
	if got := read(t, text, Options{HeaderRows: 8}, 1); !strings.HasPrefix(got, "id,a") || !strings.HasSuffix(got, ": r1 r2") {
		t.Errorf("got %q", got)
	}
}

func TestQuoteInCommentAtBlockEnd(t *testing.T) {
	long, rows := longTable(20)
	text := long + "%,\"open\n" + strings.Repeat("g,1,2\n", 5) + "\"a\n% b\",1,2\n"
	runTableCases(t, []tableCase{{"comment", text, Options{Comment: "%"}, fmt.Sprintf("id,a,b: %d rows to a\n%% b", rows+6)}})
}

func TestFootnoteAtAnyBlockBoundary(t *testing.T) {
	var cases []tableCase
	for short := 0; short < 60; short += 3 {
		long, rows := longTable(short)
		ending := func(more int, last string) string { return fmt.Sprintf("id,a,b: %d rows to %s", rows+more, last) }
		cases = append(cases, []tableCase{
			{"footnote", long + "\nSource: a survey, 2020\nrevised,,\n\n* provisional\n", Options{}, ending(0, "last")},
			{"a sample before it", long + "g7,,\ng8,,\n\"Note: two\nlines\",,\nmore,,\n", Options{}, ending(2, "g8")},
			{"rows after it", long + "Source: a survey,,\nrevised,,\n\n* provisional,,\ng9,1,2\n", Options{}, ending(4, "g9")},
			{"a short line among rows", long + "g7,,\nSource: a survey\n\ng9,1,2\n", Options{}, fmt.Sprintf("text:%d: the row has 1 field", rows+3)},
			{"inside quotes", long + "g9,1,\"x\nSource: a survey\"\n", Options{}, ending(1, "g9")},
			{"cut short", long + "g7,,\ng8", Options{}, fmt.Sprintf("text:%d: the row has 1 field", rows+3)},
		}...)
	}
	long, rows := longTable(0)
	runTableCases(t, append(cases, []tableCase{
		{"blocks of labels alone", long + strings.Repeat("g5,,\n", blockSize/2) + "Source: a survey\n", Options{}, fmt.Sprintf("id,a,b: %d rows to g5", rows+blockSize/2)},
		{"blocks of empty rows after it", long + "Source: a survey,,\n" + strings.Repeat(",,\n", blockSize), Options{}, fmt.Sprintf("id,a,b: %d rows to last", rows)},
		{"a tiny table", "id,a,b\ng1,1,2\nSource: a survey\n* provisional\n** revised\n", Options{}, "id,a,b: g1"},
	}...))
}

func TestGeneIsNoSecondScale(t *testing.T) {
	const text = "gene,101,102,103\nACTB,9901,9804,9709\ng1,5,9,3\ng2,2,4,1\ng3,9,0,2\ng4,7,1,8\n"
	const all = "gene,101,102,103: ACTB g1 g2 g3 g4"
	runTableCases(t, []tableCase{
		{"samples in rows", text, Options{}, "gene,101,102,103: g1 g2 g3 g4"},
		{"transposed", text, Options{Transposed: true, Header: WithHeader}, all},
		{"by the sheet", text, Options{AreSamples: func(cells [][]byte) bool { return string(cells[0]) == "101" }}, all},
	})
}
