package dataio

import (
	"strings"
	"testing"

	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/encode"
	"owlreg/internal/dataio/format"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"

	"github.com/google/go-cmp/cmp"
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
