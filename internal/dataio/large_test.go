package dataio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"owlreg/internal/wording"
)

// endless reads as head, and then line for ever.
type endless struct{ head, line string }

func (e *endless) Read(buffer []byte) (int, error) {
	for len(e.head) < len(buffer) {
		e.head += strings.Repeat(e.line, len(buffer)/len(e.line)+1)
	}
	n := copy(buffer, e.head)
	e.head = e.head[n:]
	return n, nil
}

// randomTable returns a table, with y last, and its columns.
func randomTable(rows, width, digits int) (string, [][]float64) {
	random := rand.New(rand.NewPCG(1, 2))
	columns := make([][]float64, width)
	text := []byte(numbered("v{},", width-1) + "y\n")
	for range rows {
		for j := range columns {
			number := strconv.FormatFloat(random.NormFloat64(), 'g', digits, 64)
			value, _ := strconv.ParseFloat(number, 64)
			columns[j], text = append(columns[j], value), append(append(text, number...), ',')
		}
		text[len(text)-1] = '\n'
	}
	return string(text), columns
}

// randomLIBSVM returns a file with about a fifth of its cells filled, and its
// columns, with the labels last.
func randomLIBSVM(rows, width int) (string, [][]float64) {
	random := rand.New(rand.NewPCG(3, 4))
	columns := make([][]float64, width+1)
	for j := range columns {
		columns[j] = make([]float64, rows)
	}
	var text []byte
	for i := range rows {
		columns[width][i] = float64(i)
		text = fmt.Append(text, i)
		for _, j := range random.Perm(width)[:width/5] {
			columns[j][i] = float64(random.IntN(1000)) / 8
			text = fmt.Append(text, " ", j+1, ":", columns[j][i])
		}
		text = append(text, '\n')
	}
	return string(text), columns
}

func TestManyBlocksReadExactly(t *testing.T) {
	tall, tallColumns := randomTable(20_000, 5, -1)
	wide, wideColumns := randomTable(5, 40_000, 7)
	svm, svmColumns := randomLIBSVM(3000, 300)
	for name, c := range map[string]struct {
		text    string
		columns [][]float64
	}{
		"tall": {tall, tallColumns}, "wide": {wide, wideColumns}, "LIBSVM": {svm, svmColumns},
		"CRLF": {replace(tall, "\n", "\r\n"), tallColumns},
		// The first rows mislead about the number that follow.
		"uneven": {strings.Replace(tall, "\n", strings.Repeat(" ", 300)+"\n", 2000), tallColumns},
	} {
		t.Run(name, func(t *testing.T) {
			last := len(c.columns) - 1
			sources := []Source{{Path: writeFile(t, "data", c.text)}, {Path: "-", Stdin: iotest.HalfReader(strings.NewReader(c.text))}}
			for k, src := range sources {
				d, err := Load(t.Context(), src, Options{Threads: 1 + 4*k}, wording.Silent{})
				must(t, err)
				batch, err := applyAll(t, c.text, Options{}, d.Schema, true, wording.Silent{})
				must(t, err)
				if len(matrix(d.X).Columns) != last || !slices.Equal(d.Y, c.columns[last]) || !slices.Equal(batch.Y, d.Y) {
					t.Fatalf("%s: the shape or the response differs", src.Path)
				}
				for j, column := range matrix(d.X).Columns {
					if !slices.Equal(column.AppendRows(nil, 0, matrix(d.X).Rows), c.columns[j]) || !slices.Equal(matrix(batch.X).Columns[j].Values, c.columns[j]) {
						t.Fatalf("%s: column %d differs", src.Path, j)
					}
					if name == "LIBSVM" && column.Dense() {
						t.Fatalf("column %d is dense", j)
					}
				}
			}
		})
	}
}

func TestQuotedLinesSpanBlocks(t *testing.T) {
	const rows = 30_000
	text := "c,y\n" + numbered("\"p\n1,2\n\"\"q\"\"\",{}\n5\" nail,0\n", rows)
	d := mustLoad(t, text, Options{})
	if want := []string{`5" nail`, `p 1,2 "q"`}; matrix(d.X).Rows != 2*rows || !slices.Equal(d.Schema.Levels["c"], want) {
		t.Errorf("got %d rows with levels %q", matrix(d.X).Rows, d.Schema.Levels["c"])
	}
	runLoadCases(t, []loadCase{{name: "line numbers", content: text + "z,oops\n", want: fmt.Sprintf("error: stdin:%d:", 4*rows+2)}})
}

func TestFirstErrorIsTheSameForAnyThreads(t *testing.T) {
	rows := strings.Repeat("1.25,2.25,3.25\n", 40_000)
	text := "a,b,y\n" + rows + "1,oops,3\n1,2\n" + rows + "x,2,3\n" + rows + "\"\n"
	for _, threads := range []int{1, 2, 16} {
		_, err := Load(t.Context(), piped(text), Options{Threads: threads}, wording.Silent{})
		if err == nil || !strings.HasPrefix(err.Error(), "the data has 2 problems:\n- "+`stdin:40002: column 2 ("b"): "oops"`) {
			t.Errorf("with %d threads: %v", threads, err)
		}
	}
}

func TestEndlessInputIsRefused(t *testing.T) {
	for want, source := range map[string]*endless{
		"the data needs about":   {head: "a,y\n", line: "1,2\n"},
		"features, the data":     {line: "1 1:1 2:1\n"},
		`"oops" is not a number`: {head: clean + "oops,1,2\n", line: "1,2,3\n"},
	} {
		_, err := Load(t.Context(), Source{Path: "-", Stdin: source}, Options{Memory: 4 << 20}, wording.Silent{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestCancelFreesABlockedRead(t *testing.T) {
	for _, rows := range []int{1, 200_000} { // in detection, and in parsing
		reader, writer := io.Pipe()
		ctx, cancel := context.WithCancel(t.Context())
		go func() {
			_, _ = io.WriteString(writer, "a,y\n"+strings.Repeat("1,2\n", rows))
			cancel()
		}()
		if _, err := Load(ctx, Source{Path: "-", Stdin: reader}, Options{}, wording.Silent{}); !errors.Is(err, context.Canceled) {
			t.Errorf("after %d rows: got %v", rows, err)
		}
		must(t, writer.Close())
	}
}

func TestUnreadableSources(t *testing.T) {
	broken := io.MultiReader(strings.NewReader(clean), iotest.ErrReader(errors.New("disk on fire")))
	for want, src := range map[string]Source{
		`ab\x1bsent.csv: `:    {Path: "ab\x1bsent.csv"},
		"this is a directory": {Path: t.TempDir()},
		"stdin: disk on fire": {Path: "-", Stdin: broken},
	} {
		if _, err := Load(t.Context(), src, Options{}, wording.Silent{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func BenchmarkLoad(b *testing.B) {
	tall, _ := randomTable(4000, 500, 7)
	wide, _ := randomTable(100, 20_000, 7)
	long, _ := randomTable(2000, 500, -1)
	svm, _ := randomLIBSVM(5000, 1000)
	for _, c := range []struct{ name, text string }{
		{"tall", tall}, {"wide", wide}, {"17-digits", long}, {"libsvm", svm},
		{"decimal-commas", replace(tall, ",", ";", ".", ",")},
		{"categories", "c,d,y\n" + strings.Repeat(numbered("\"level {}\",yes,{}\n", 50), 10_000)},
		{"gzip", compress(b, "gzip", tall)},
	} {
		b.Run(c.name, func(b *testing.B) {
			src := Source{Path: writeFile(b, "data", c.text)}
			b.SetBytes(int64(len(c.text)))
			b.ReportAllocs()
			for b.Loop() {
				_, err := Load(b.Context(), src, Options{}, wording.Silent{})
				must(b, err)
			}
		})
	}
}
