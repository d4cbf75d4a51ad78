package model_test

import (
	"fmt"
	"strings"
	"testing"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/sums"
	"owlreg/internal/loss"
	"owlreg/internal/model"
)

// advice keeps the messages of NewData.
type advice struct{ text string }

func (a *advice) Note(message string) { a.text += message }
func (a *advice) Warn(message string) { a.text += message }

func TestAdviceOnAResponseOfFewValues(t *testing.T) {
	const both = "--loss multinomial, and if they are counts, --loss poisson"
	for _, c := range []struct {
		values string
		family *loss.Family
		// The messages end with note. If it is empty there are none.
		note string
	}{
		{"0 1", nil, "--loss logistic"},
		{"0 1", loss.Squared, ""},
		{"0 1 2 3 4 5 6 7 8 9", nil, both},
		{"0 1 2 3 4 5 6 7 8 9 10", nil, ""},
		{"-1 0 1", nil, "--loss multinomial"},
		{"0 1 1.5", nil, ""},
		{"97 98 99", nil, both},
		{"-9 -6 -3 0", loss.Squared, ""},
		{"0 99", nil, "--loss logistic"},
	} {
		for _, streamed := range []bool{false, true} {
			got := adviceOn(t, strings.Repeat(c.values+" ", 500), c.family, streamed)
			if !strings.HasSuffix(got.text, c.note) || (got.text == "") != (c.note == "") {
				t.Errorf("%s, loss %v, streamed %v: got %+v", c.values, c.family, streamed, got)
			}
		}
	}
	if got := adviceOn(t, "1 1 2 2 3", nil, false); got != (advice{}) {
		t.Errorf("a value that does not recur: got %+v", got)
	}
}

func adviceOn(t *testing.T, values string, family *loss.Family, streamed bool) (got advice) {
	t.Helper()
	text := "x,y\n"
	for i, y := range strings.Fields(values) {
		text += fmt.Sprintf("%d,%s\n", i%7, y)
	}
	var opts dataio.Options
	if streamed {
		opts.Memory, opts.Stream = 1, &sums.Streaming{}
	}
	set, err := dataio.Load(t.Context(), dataio.Source{Path: "-", Stdin: strings.NewReader(text)}, opts, nil)
	if err != nil || (set.Sums != nil) != streamed {
		t.Fatalf("the rows are not held as was meant: %v", err)
	}
	if _, err := model.NewData(set, family, &got); err != nil {
		t.Fatal(err)
	}
	return got
}
