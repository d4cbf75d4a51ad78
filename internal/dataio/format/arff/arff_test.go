package arff

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/stream"
	"owlreg/internal/dataio/table"
	"owlreg/internal/design"
	"owlreg/internal/wording"
)

func open(t *testing.T, content string) (*Table, error) {
	return ReadHeader(stream.FromBytes(t.Context(), "f", []byte(content)))
}

// cellsOf checks a batch against its contract, and returns its cells by row. Text is in angle brackets.
func cellsOf(t *testing.T, b *Batch, modes []table.Mode) [][]string {
	t.Helper()
	rows := make([][]string, len(b.Lines))
	for i := range rows {
		rows[i] = make([]string, len(modes))
	}
	for j, c := range b.Columns {
		if modes[j] == table.Skip {
			continue
		}
		rising := slices.IsSorted(c.Index) && len(slices.Compact(slices.Clone(c.Index))) == len(c.Index)
		if c.Dense() && len(c.Values) != len(rows) || !c.Dense() && (!rising || slices.ContainsFunc(c.Values, math.IsNaN) || modes[j] == table.Verbatim) {
			t.Fatalf("column %d of %d rows is unsound: %+v", j, len(rows), c)
		}
		for i, value := range c.AppendRows(nil, 0, len(rows)) {
			rows[i][j] = cell.FormatNumber(value)
		}
	}
	for k, text := range b.Texts {
		if rows[text.Row][text.Column] != "NaN" || k > 0 && slices.Compare([]int32{b.Texts[k-1].Row, b.Texts[k-1].Column}, []int32{text.Row, text.Column}) >= 0 {
			t.Fatalf("the text %+v is out of order, or its cell is not NaN", text)
		}
		rows[text.Row][text.Column] = "<" + string(text.Value) + ">"
	}
	for _, row := range rows {
		for j, text := range row {
			if modes[j] == table.Verbatim && text[0] != '<' {
				t.Fatalf("the verbatim column %d has %s in place of text", j, text)
			}
		}
	}
	return rows
}

// scanAll returns the cells of a file. Its modes are given as letters, which repeat: s to skip,
// v for values and t for text.
func scanAll(t *testing.T, content, letters string, na ...string) (rows [][]string, err error) {
	t.Helper()
	declared, err := open(t, content)
	if err != nil {
		return nil, err
	}
	modes := make([]table.Mode, len(declared.Attributes))
	for j := range modes {
		modes[j] = table.Mode(strings.IndexByte("svt", letters[j%len(letters)]))
	}
	weighted := func(line int) error { return fmt.Errorf("line %d is weighted", line) }
	err = declared.Scan(Request{Modes: modes, Missing: cell.NewMissing(na), Threads: 2, Weighted: weighted}, func(b *Batch) error {
		rows = append(rows, cellsOf(t, b, modes)...)
		return nil
	})
	return rows, err
}

const mixed = "@relation r\n@attribute a numeric\n@attribute b {no,'x y',7}\n@attribute c real\n@data\n"

var syntaxCases = []struct {
	name, content, modes, na string
	// want is the rows, or part of the error after "error: ".
	want string
}{
	{"dense", mixed + "1,no,2\n-1.5e1,'x y',?\n.5,7,'3'", "v", "", "[[1 <no> 2] [-15 <x y> NaN] [0.5 7 3]]"},
	{"verbatim", mixed + "1.0,?,?\n{}\n", "t", "", "[[<1.0> <> <>] [<0> <no> <0>]]"},
	{"separators", mixed + "1\tno\t2\n 3  no , 4,\n5,,\n", "v", "", "[[1 <no> 2] [3 <no> 4] [5 NaN NaN]]"},
	{"comments", "% it's\n\n" + mixed + "%1,no,2\n\n3,no,4% it's\n\x1a", "v", "", "[[3 <no> 4]]"},
	{"keywords", "@RELATION 'a b'\n@Attribute\ta\tINTEGER [1,9]\n@attribute b{u,\n v} % two\n@DATA % rows\n1,v\n", "v", "", "[[1 <v>]]"},
	{"escapes", "@attribute s string\n@data\n" + `'it\'s'` + "\n" + `"a\tb\\\%\"{,}\u00e9\u12"` + "\nO'Neil\n", "v", "", "[[<it's>] [<a\tb\\%\"{,}éu12>] [<O'Neil>]]"},
	{"dates", "@attribute d date 'yyyy-MM-dd HH:mm'\n@data\n'2020-01-31 10:00'\n", "v", "", "[[<2020-01-31 10:00>]]"},
	{"sparse", mixed + "{0 1, 1 'x y'}\n{2 5,0 ?}\n{ }\n1,7,0\n", "vtv", "", "[[1 <x y> 0] [NaN <no> 5] [0 <no> 0] [1 <7> 0]]"},
	{"an omitted value is the first declared", "@attribute a {5,0}\n@data\n{}\n{0 0}\n", "v", "", "[[5] [0]]"},
	{"spellings of missing", mixed + "-9.0,gone,NaN\ngone,NA,1\n", "vtv", "-9,gone", "[[NaN <> NaN] [NaN <> 1]]"},
	{"omitted zeros may be missing", mixed + "{0 1}\n", "vsv", "0", "[[1  NaN]]"},
	{"skipped cells are not checked", mixed + "one,two,3\n", "ssv", "", "[[  3]]"},
	{"weights of 1", mixed + "1,no,2,{1}\n{0 1} {1.0}\n", "v", "", "[[1 <no> 2] [1 <no> 0]]"},

	{"a weight", mixed + "1,no,2\n{0 1},{2}\n", "v", "", "error: line 7 is weighted"},
	{"a word for a weight", mixed + "1,no,2,{x}\n", "v", "", `error: f:6: "{x}" follows the row's values`},
	{"a word", mixed + "1,no,2x\n", "t", "", `error: line 6, column 3: the value "2x" is not a number`},
	{"an undeclared word", mixed + "1,No,2\n", "v", "", `error: column 2: the value "No" is not a declared value`},
	{"an undeclared number", mixed + "{1 8}\n", "v", "", `error: the value "8" is not a declared value`},
	{"a short row", mixed + "1,no\n", "v", "", "error: f:6: the row has 2 values and the header declares 3"},
	{"a long row", mixed + "1,no,2,3\n", "v", "", "error: the row has 4 values"},
	{"a space without quotes", mixed + "1,x y,2\n", "v", "", "error: quote any value that holds a space"},
	{"an open quote", mixed + "1,'no\\',2\n", "v", "", "error: is not closed"},
	{"a quote in a quote", mixed + "1,'it's',2\n", "v", "", "error: text follows the closing quote"},
	{"joined files", mixed + "1,no,2\n" + mixed, "v", "", `error: f:7: the declaration "@relation r" is among the rows`},
	{"an index too large", mixed + "{3 1}\n", "v", "", `error: the index "3" is beyond the last attribute`},
	{"a repeated index", mixed + "{0 1,2 1,0 2}\n", "v", "", "error: the index 0 occurs twice"},
	{"no value", mixed + "{0 1,2}\n", "v", "", `error: and this one has "2}"`},
	{"a sparse row cut short", mixed + "{0 1,2 1", "v", "", "error: no closing brace"},
	{"two rows in a line", mixed + "{0 1} 5\n", "v", "", `error: "5" follows the end of the row`},
	{"an omitted string", "@attribute s string\n@data\n{}\n", "v", "", "error: is left out"},
	{"relational", "@attribute bag relational\n@attribute a real\n@end bag\n@data\n", "v", "", `error: f:1: attribute "bag" is relational`},
	{"a name with a space", "@attribute a b real\n@data\n", "v", "", `error: has the type "b real"`},
	{"an open list", "@attribute a {1,2\n@data\n", "v", "", "error: (line 1) have no closing brace"},
	{"no @data", "@attribute a real\n", "v", "", "error: no @data line"},
	{"rows in the header", "@attribute a real\n1\n", "v", "", "error: f:2: an ARFF header has only"},
	{"no attributes", "@relation r\n@data\n", "v", "", "error: no attribute is declared"},
}

func TestSyntax(t *testing.T) {
	for _, c := range syntaxCases {
		rows, err := scanAll(t, c.content, c.modes, cell.SplitSpellings([]string{c.na}, cell.DecimalPoint)...)
		if part, fails := strings.CutPrefix(c.want, "error: "); fails != (err != nil) || fails && !strings.Contains(err.Error(), part) || !fails && fmt.Sprint(rows) != c.want {
			t.Errorf("%s: got %v, %v; want %s", c.name, rows, err, c.want)
		}
	}
}

func TestRecognize(t *testing.T) {
	for sample, want := range map[string]bool{
		"% a\n\n  @Relation\tr\n": true, "@attribute a real\n": true, strings.Repeat("% a long story\n", 20_000): true,
		"%fat,%water\n": false, "@relation,y\n1,2\n": false, "% a\nx,y\n@relation r\n": false,
	} {
		if Recognize([]byte(sample)) != want {
			t.Errorf("%.40q: want %v", sample, want)
		}
	}
}

func TestHead(t *testing.T) {
	declared, err := open(t, mixed+"1,7,?\n% note\n{2 3}\n"+strings.Repeat("4,no,5\n", 200))
	if err != nil {
		t.Fatal(err)
	}
	for column, want := range []string{`["1" "0" "4"]`, `["7" "no" "no"]`, `["" "3" "5"]`} {
		if cells := declared.Head(column); len(cells) != 100 || fmt.Sprintf("%q", cells[:3]) != want {
			t.Errorf("column %d has %d cells: %q; want 100, the first %s", column, len(cells), cells, want)
		}
	}
}

// The file takes several blocks, and each block several batches.
func TestSparseRowsGiveSparseColumns(t *testing.T) {
	const rows, numeric, nominal = 30_000, 4, 60
	var text strings.Builder
	text.WriteString(strings.Repeat("@attribute x real\n", numeric) + strings.Repeat("@attribute c {0,1}\n", nominal) + "@data\n")
	header, rng, want := text.Len(), rand.New(rand.NewPCG(1, 2)), make([]float64, rows)
	for i := range want {
		want[i] = float64(max(rng.IntN(20)-15, 0))
		// Column 0 has explicit zeros, 1 has nothing, 2 has a missing cell in the first row, and 3 is skipped.
		fmt.Fprintf(&text, "{0 %v, 2 %s, 3 1}\n", want[i], map[bool]string{true: "?", false: "1"}[i == 0])
	}
	declared, err := open(t, text.String())
	if err != nil {
		t.Fatal(err)
	}
	modes := append([]table.Mode{table.Value, table.Value, table.Value, table.Skip}, slices.Repeat([]table.Mode{table.Verbatim}, nominal)...)
	var kept []design.Column
	var sizes []int
	seen, size := 0, 0
	err = declared.Scan(Request{Modes: modes, Keep: true}, func(b *Batch) error {
		c := b.Columns
		if c[0].Dense() || slices.Contains(c[0].Values, 0) || c[1].Values != nil || c[1].Index != nil || c[2].Dense() != (seen == 0) {
			t.Errorf("the batch at row %d stores its columns wrongly", seen)
		}
		if len(b.Texts) != nominal*len(b.Lines) || len(b.Texts) > maxFilled+nominal || b.Lines[0] != declared.DataLine+1+seen {
			t.Errorf("the batch at row %d has %d rows and %d texts, from line %d", seen, len(b.Lines), len(b.Texts), b.Lines[0])
		}
		kept, sizes, seen, size = append(kept, c[0]), append(sizes, len(b.Lines)), seen+len(b.Lines), size+b.Bytes
		return nil
	})
	var got []float64
	for k, c := range kept {
		got = append(got, c.AppendRows(nil, 0, sizes[k])...)
	}
	if err != nil || !slices.Equal(got, want) || size != text.Len()-header {
		t.Errorf("the kept columns differ from the file, or its %d bytes from %d: %v", text.Len()-header, size, err)
	}
}

// FuzzScan checks the contract of the batches, and that the cells, written out again as dense
// rows of strings, read back the same.
func FuzzScan(f *testing.F) {
	for _, c := range syntaxCases {
		f.Add(c.content)
	}
	escape := strings.NewReplacer(`\`, `\\`, `'`, `\'`, "\n", `\n`)
	f.Fuzz(func(t *testing.T, content string) {
		if declared, err := open(t, content); err == nil {
			declared.Head(0)
		}
		values, valuesErr := scanAll(t, content, "v")
		texts, textsErr := scanAll(t, content, "t")
		some, _ := scanAll(t, content, "svt")
		if fmt.Sprint(valuesErr) != fmt.Sprint(textsErr) || len(values) != len(texts) || len(texts) > len(some) && textsErr == nil {
			t.Fatalf("as values there are %d rows and %v, as text %d and %v, and with columns skipped %d", len(values), valuesErr, len(texts), textsErr, len(some))
		}
		if message := fmt.Sprint(textsErr); wording.Printable(message) != message {
			t.Errorf("the message %s is not printable", strconv.Quote(message))
		}
		if len(texts) == 0 {
			return
		}
		again := strings.Repeat("@attribute s string\n", len(texts[0])) + "@data\n"
		for _, row := range texts {
			for _, text := range row {
				again += "'" + escape.Replace(text[1:len(text)-1]) + "' "
			}
			again += "\n"
		}
		if got, err := scanAll(t, again, "v"); err != nil || !slices.EqualFunc(got, values, slices.Equal) {
			t.Errorf("written out, the cells are %q, %v; want %q", got, err, values)
		}
	})
}
