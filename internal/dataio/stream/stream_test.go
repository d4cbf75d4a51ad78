package stream

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"owlreg/internal/memory"
)

func FuzzLineEnds(f *testing.F) {
	for _, seed := range []string{"a\r\nb\rc\n\r\r\nd", "\r", "\r\n", "\n\r", "plain"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		want := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
		for _, source := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			if got, err := io.ReadAll(&lineEnds{reader: source}); err != nil || string(got) != want {
				t.Errorf("%q became %q, %v", text, got, err)
			}
		}
	})
}

func TestBlocksAreWholeLinesInOrder(t *testing.T) {
	text := strings.Repeat("short\n", 100_000) + strings.Repeat("long", minBlock) + "\n" + strings.Repeat("end\n", 100_000) + "last"
	type part struct {
		text []byte
		line int
	}
	var joined []byte
	err := Job[part]{
		Threads: 4,
		Parse:   func(result *part, text []byte, line int) { *result = part{text, line} },
		Consume: func(result *part) error {
			if want := bytes.Count(joined, newline) + 1; result.line != want || !bytes.HasSuffix(result.text, newline) {
				t.Errorf("the block at line %d says %d, or ends within a line", want, result.line)
			}
			joined = append(joined, result.text...)
			return nil
		},
	}.Run(FromBytes(t.Context(), "text", []byte(text)))
	if err != nil || string(joined) != text+"\n" {
		t.Errorf("got %d bytes of %d, %v", len(joined), len(text)+1, err)
	}
}

func TestExpansionIsLimited(t *testing.T) {
	for _, c := range []struct {
		packed, expanded int64
		refused          bool
	}{
		{packed: 1, expanded: freeExpansion - 1},
		{packed: 1, expanded: freeExpansion, refused: true},
		{packed: freeExpansion, expanded: 100 * freeExpansion},
		{packed: maxExpanded, expanded: maxExpanded, refused: true},
	} {
		e := &expander{method: "gzip", decoder: strings.NewReader("a"), packed: &counter{count: c.packed}, expanded: c.expanded}
		if _, err := e.Read(make([]byte, 1)); (err != nil) != c.refused {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestLineLengthIsLimited(t *testing.T) {
	const limit = memory.Program / 8
	for length, refused := range map[int]bool{limit / 2: false, 2 * limit: true} {
		text := []byte("short\n" + strings.Repeat("x", length) + "\nshort\n")
		open := func() *Input {
			in := FromBytes(t.Context(), "text", text)
			in.budget = memory.Program
			return in
		}
		_, _, sampleErr := open().Sample()
		runErr := Job[int]{
			Parse:   func(*int, []byte, int) {},
			Consume: func(*int) error { return nil },
		}.Run(open())
		for _, err := range []error{sampleErr, runErr} {
			if (err != nil) != refused || refused && !strings.Contains(err.Error(), "text:2: the line is longer than") {
				t.Errorf("a line of %d bytes: got %v", length, err)
			}
		}
	}
}
