package dataio

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestInspectShowsEveryColumnAndFault(t *testing.T) {
	const text = "id;a;c;when;m;e;d;y\nr;1,5;u;2020-01-02;1;;x;3\ns;NA;v;2020-01-03;x;;1;4\nt;-2;u;2020-01-04;2;;2;5\n"
	s, err := Inspect(t.Context(), piped(compress(t, "gzip", text)), Options{Drop: []string{"d"}}, Silent{})
	must(t, err)
	want := []ColumnSummary{
		{Name: "id", Role: RoleLabel, Kind: KindText},
		{Name: "a", Role: RoleFeature, Kind: KindNumber, Missing: 1, Range: &Range{-2, 1.5}},
		{Name: "c", Role: RoleFeature, Kind: KindCategory, Levels: []string{"u", "v"}},
		{Name: "when", Role: RoleFeature, Kind: KindText},
		{Name: "m", Role: RoleFeature, Kind: KindMixed},
		{Name: "e", Role: RoleEmpty, Kind: KindEmpty, Missing: 3},
		{Name: "d", Role: RoleDropped, Kind: KindMixed},
		{Name: "y", Role: RoleTarget, Kind: KindNumber, Range: &Range{3, 5}},
	}
	if diff := cmp.Diff(want, s.Columns); diff != "" {
		t.Error(diff)
	}
	if want := (FileInfo{Name: "stdin", Format: CSV, Compression: "gzip", Delimiter: "semicolons", Decimal: "comma", HeaderLine: 1}); s.File != want {
		t.Errorf("got %+v, want %+v", s.File, want)
	}
	if len(s.Faults) != 3 || !strings.Contains(s.Faults[2], "the value is missing") || !strings.Contains(s.Faults[0], "dates") || !strings.Contains(s.Faults[1], `"x" is not a number`) {
		t.Errorf("the problems are %v", s.Faults)
	}
}

func TestInspectSparse(t *testing.T) {
	s, err := Inspect(t.Context(), piped("1 2:3 9:-1\n? 2:4\n"), Options{}, Silent{})
	must(t, err)
	want := &Summary{
		File: FileInfo{Name: "stdin", Format: LIBSVM}, Rows: 2, UsedRows: 1, Features: 9, AllZero: 7, Faults: []string{},
		Columns: []ColumnSummary{
			{Name: "label", Role: RoleTarget, Kind: KindNumber, Missing: 1, Range: &Range{1, 1}},
			{Name: "2", Role: RoleFeature, Kind: KindNumber, Range: &Range{3, 4}},
			{Name: "9", Role: RoleFeature, Kind: KindNumber, Range: &Range{-1, 0}},
		},
	}
	if diff := cmp.Diff(want, s); diff != "" {
		t.Error(diff)
	}
}
