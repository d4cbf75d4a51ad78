package dataio

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

func TestEveryFaultComesWithTheFlagsThatGetRoundIt(t *testing.T) {
	for _, c := range []struct {
		name, content    string
		opts             Options
		faults, unmended int
		flags            []string
	}{
		{name: "text, a mixture and a gap", content: "a,\"x, y\",ticket,age,y\n" + numbered("1,who {},A/{},3,4\n", 12) + "1,z,7,,4\n",
			faults: 3, flags: []string{`--drop="x, y",ticket`, "--missing=mean"}},
		{name: "words for missing", content: "a,b,y\n1,2,3\n4,5,6\n.,n.d.,.\n", faults: 3, flags: []string{"--na=.", "--na=n.d.", "--missing=mean"}},
		{name: "a policy that is given", content: "a,y\n1,2\n4,5\n.,6\n", opts: Options{Missing: dataset.MissingDrop}, faults: 1, flags: []string{"--na=."}},
		{name: "weights", content: "a,w,y\n1,,3\nNA,5,6\n2,2,2\n", opts: Options{RowWeights: "w"}, faults: 2, flags: []string{"--missing=drop"}},
		{name: "a control character", content: "a,d\x1b,y\n1,2020-01-01,3\n", faults: 1, flags: []string{"--drop=d?"}},
		{name: "no flag helps", content: "a,w,y\n1,-1,3\nNA,5,6\n", opts: Options{RowWeights: "w"}, faults: 2, unmended: 1, flags: []string{"--missing=mean"}},
		{name: "a decimal mark in doubt", content: "a;y\n1.5;3\n2.5;3\n2,5;6\n", faults: 1, unmended: 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := Load(t.Context(), piped(c.content), c.opts, wording.Silent{})
			faults, ok := errors.AsType[*fault.List](err)
			if !ok || len(faults.Faults) != c.faults || faults.Unmended != c.unmended || !slices.Equal(faults.Flags, c.flags) {
				t.Errorf("got %+v: %v", faults, err)
			}
			checkStreaming(t, c.content, c.opts)
		})
	}
}

func TestALargeFaultyFileIsGivenUp(t *testing.T) {
	rows := strings.Repeat("1.25,2.25,3.25\n", 30_000)
	content := "a,b,y\n1,2,3\n1,x,3\n" + rows + "z,2,3\n" + rows + rows + rows + "1,2,late\n"
	_, err := Load(t.Context(), piped(content), Options{Limits: Limits{CellsPastFault: 100_000}}, wording.Silent{})
	if faults, _ := errors.AsType[*fault.List](err); faults == nil || len(faults.Faults) != 2 || !strings.Contains(err.Error(), "were not read") {
		t.Errorf("got %v", err)
	}
	s, err := Inspect(t.Context(), piped(content), Options{}, wording.Silent{})
	if must(t, err); len(s.Faults) != 3 {
		t.Errorf("inspection finds %v", s.Faults)
	}
}
