package dataio

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/encode"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/format"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

func TestInspectShowsEveryColumnAndFault(t *testing.T) {
	const text = "id;a;c;when;m;e;d;y\nr;1,5;u;2020-01-02;1;;x;3\ns;NA;v;2020-01-03;x;;1;4\nt;-2;u;2020-01-04;2;;2;5\n"
	s, err := Inspect(t.Context(), piped(compress(t, "gzip", text)), Options{Drop: []string{"d"}}, wording.Silent{})
	must(t, err)
	want := []encode.Description{
		{Name: "id", Role: dataset.RoleLabel, Kind: encode.KindText},
		{Name: "a", Role: dataset.RoleFeature, Kind: encode.KindNumber, Missing: 1, Range: &check.Range{Min: -2, Max: 1.5}},
		{Name: "c", Role: dataset.RoleFeature, Kind: encode.KindCategory, Levels: []string{"u", "v"}},
		{Name: "when", Role: dataset.RoleFeature, Kind: encode.KindText},
		{Name: "m", Role: dataset.RoleFeature, Kind: encode.KindMixed},
		{Name: "e", Role: dataset.RoleEmpty, Kind: encode.KindEmpty, Missing: 3},
		{Name: "d", Role: dataset.RoleDropped, Kind: encode.KindMixed},
		{Name: "y", Role: dataset.RoleTarget, Kind: encode.KindNumber, Range: &check.Range{Min: 3, Max: 5}},
	}
	if diff := cmp.Diff(want, s.Columns); diff != "" {
		t.Error(diff)
	}
	if want := (FileInfo{Name: "stdin", Format: format.CSV, Compression: "gzip", Delimiter: "semicolons", Decimal: "comma", HeaderLine: 1}); s.File != want {
		t.Errorf("got %+v, want %+v", s.File, want)
	}
	if len(s.Faults) != 3 || !strings.Contains(s.Faults[2], "the value is missing") || !strings.Contains(s.Faults[0], "dates") || !strings.Contains(s.Faults[1], `"x" is not a number`) {
		t.Errorf("the problems are %v", s.Faults)
	}
}

func TestInspectSparse(t *testing.T) {
	s, err := Inspect(t.Context(), piped("1 2:3 9:-1\n? 2:4\n"), Options{}, wording.Silent{})
	must(t, err)
	want := &Summary{
		File: FileInfo{Name: "stdin", Format: format.LIBSVM}, Rows: 2, UsedRows: 1, Features: 9, AllZero: 7, Faults: []string{},
		Columns: []encode.Description{
			{Name: "label", Role: dataset.RoleTarget, Kind: encode.KindNumber, Missing: 1, Range: &check.Range{Min: 1, Max: 1}},
			{Name: "2", Role: dataset.RoleFeature, Kind: encode.KindNumber, Range: &check.Range{Min: 3, Max: 4}},
			{Name: "9", Role: dataset.RoleFeature, Kind: encode.KindNumber, Range: &check.Range{Min: -1, Max: 0}},
		},
	}
	if diff := cmp.Diff(want, s); diff != "" {
		t.Error(diff)
	}
}

func TestEveryFaultComesWithTheFlagsThatGetRoundIt(t *testing.T) {
	for _, c := range []struct {
		name, content    string
		opts             Options
		faults, unmended int
		flags            []string
	}{
		{name: "text, a mixture and a gap", content: "a,\"x, y\",ticket,age,y\n" + numbered("1,who {},A/{},3,4\n", 12) + "1,z,7,,5\n",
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
