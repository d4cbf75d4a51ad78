package dataio

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

func TestWeightsAndOffset(t *testing.T) {
	const table = "a,y,w,o\n1,10,2,-1\n2,20,0,0.5\n"
	const holes = "a,y,w,o\n1,10,2,3\n2,20,NA,4\n3,30,1,\n4,NA,,\n"
	both := Options{RowWeights: "w", Offset: "o"}
	with := func(policy dataset.MissingPolicy) Options {
		return Options{RowWeights: "w", Offset: "o", Missing: policy}
	}
	runLoadCases(t, []loadCase{
		{name: "no features, nor the default target", content: table, opts: both, want: "a[1 2] -> y[10 20] weights[2 0] offset[-1 0.5]"},
		{name: "one column for both", content: table, opts: Options{RowWeights: "w", Offset: "W", Target: "y"}, want: "a[1 2] o[-1 0.5] -> y[10 20] weights[2 0] offset[2 0]"},
		{name: "no header", content: "1,10,2\n2,20,3\n", opts: Options{RowWeights: "x3"}, want: "x1[1 2] -> x2[10 20] weights[2 3]"},
		{name: "named like labels", content: "id,a,y\n1,5,6\n2,7,8\n", opts: Options{RowWeights: "id"}, want: "a[5 7] -> y[6 8] weights[1 2]"},
		{name: "beside a response file", content: "a,w\n1,2\n3,4\n", response: "y\n5\nNA\n", opts: Options{RowWeights: "w"}, want: "a[1] -> y[5] weights[2]"},
		{name: "patterns pass them by", content: table, opts: Options{RowWeights: "w", Offset: "o", Categorical: []string{"*"}}, want: "a=2[0 1] -> y[10 20] weights[2 0] offset[-1 0.5]"},
		{name: "asked for as a feature", content: table, opts: Options{RowWeights: "w", Target: "y", Features: []string{"a", "w"}}, want: "a[1 2] -> y[10 20] weights[2 0]", says: `warning: stdin: --features names "w"`},
		{name: "as a category", content: table, opts: Options{Offset: "o", Categorical: []string{"o"}}, want: "usage: --offset and --categorical both name"},
		{name: "weights as the target", content: table, opts: Options{RowWeights: "y", Target: "y"}, want: "usage: --row-weights and --target both name"},
		{name: "offset as the target", content: table, opts: Options{Offset: "y", Target: "y"}, want: "usage: --offset and --target both name"},
		{name: "weights as folds", content: table, opts: Options{RowWeights: "w", Fold: "w"}, want: "usage: --fold-column and --row-weights both name"},
		{name: "unknown", content: table, opts: Options{RowWeights: "q"}, want: `usage: --row-weights: stdin has no column "q"`},

		{name: "negative", content: table + "3,30,-2,0\n", opts: both, want: `error: stdin:4: column 3 ("w"): the weight -2 is negative`},
		{name: "huge", content: table + "3,30,2e60,0\n", opts: both, want: `error: stdin:4: column 3 ("w"): the weight 2e+60 is above the limit`},
		{name: "infinite", content: table + "3,30,1,-inf\n", opts: both, want: `error: stdin:4: column 4 ("o"): a column used as offset must hold numbers: "-inf" is infinite`},
		{name: "words", content: "a,y,w\n1,2,u\n3,4,v\n", opts: Options{RowWeights: "w"}, want: `error: stdin:2: column 3 ("w"): a column used as weight must hold numbers: "u"`},
		{name: "zero in the rows kept", content: "a,y,w\n1,2,0\n3,NA,1\n", opts: Options{RowWeights: "w"}, want: "error: are 0 in every usable row"},

		{name: "missing", content: holes, opts: both, want: `error: stdin:3: column 3 ("w"): the weight is missing`},
		{name: "never imputed", content: holes, opts: Options{Offset: "o", Target: "y", Missing: dataset.MissingMean}, want: `error: stdin:4: column 4 ("o"): the offset is missing`},
		{name: "dropped", content: holes, opts: with(dataset.MissingDrop), want: "a[1] -> y[10] weights[2] offset[3]", says: `left out 1 of 2 rows, which have no value for the offset "o"`},
		{name: "all missing", content: "a,y,w,o\n1,2,,1\n", opts: with(dataset.MissingDrop), want: `error: the weight "w" has no value`},
		{name: "missing with the response", content: "a,y,w,o\n1,2,3,4\n5,,,\n", opts: both, want: "a[1] -> y[2] weights[3] offset[4]"},
		{name: "mean of weightless rows", content: "a,y,w,o\n7,1,0,0\n,2,1,0\n", opts: with(dataset.MissingMean), want: "a[7 0] -> y[1 2] weights[0 1] offset[0 0]"},

		{name: "LIBSVM", content: "1 1:5 2:3 3:1\n2 1:6\n", opts: Options{RowWeights: "2", Offset: "3"}, want: "1[5 6] -> label[1 2] weights[3 0] offset[1 0]"},
		{name: "LIBSVM, negative", content: "# top\n1 0:5 2:3\n\n2 2:-1\n", opts: Options{RowWeights: "2"}, want: "error: stdin:4: index 2: the weight -1 is negative"},
		{name: "sparse matrix", content: coordinates + "2 3 3\n1 1 4\n2 2 5\n1 3 6\n", opts: Options{Target: "x1", RowWeights: "x2"}, want: "x3[6 0] -> x1[4 0] weights[0 5]"},
		{name: "array, negative", content: npyFile("<f8", false, "(2, 3)", 1, 2, 3, 4, 5, -6), opts: Options{Target: "x1", RowWeights: "x3"}, want: `error: row 2, column 3 ("x3"): the weight -6`},
	})
}

func TestWeightsAndOffsetShareNoMemory(t *testing.T) {
	d := mustLoad(t, "a,y,w\n1,2,3\n", Options{RowWeights: "w", Offset: "w"})
	if d.Weights[0] = 9; d.Offset[0] != 3 {
		t.Errorf("the offset became %v", d.Offset)
	}
}

func TestIntegerWeightsFillAsRepeatedRows(t *testing.T) {
	weighted := mustLoad(t, "a,y,w\n,0,2\n1,0,3\n6,0,1\n900,0,0\n50,0,2\n", Options{RowWeights: "w", Missing: dataset.MissingMean})
	repeated := mustLoad(t, "a,y\n,0\n,0\n1,0\n1,0\n1,0\n6,0\n50,0\n50,0\n", Options{Missing: dataset.MissingMean})
	means := func(d *dataset.Dataset, train []bool) []float64 {
		return []float64{d.Schema.Features[0].Mean, matrix(d.X).Columns[0].Values[0], matrix(d.Imputed(train)).Columns[0].Values[0]}
	}
	got := means(weighted, []bool{true, true, true, true, false})
	want := means(repeated, []bool{true, true, true, true, true, true, false, false})
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-14, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestGroupColumn(t *testing.T) {
	group := Options{RowGroup: "g"}
	runLoadCases(t, []loadCase{
		{name: "words", content: "a,y,g\n1,2,v\n3,NA,w\n5,6,u\n7,8,V\n", opts: group, want: "a[1 5 7] -> y[2 6 8] groups[u v] [1 0 1]"},
		{name: "named like labels", content: "id,a,y\n10,1,2\n9,3,4\n", opts: Options{RowGroup: "id"}, want: "a[1 3] -> y[2 4] groups[9 10] [1 0]"},
		{name: "missing", content: "a,y,g\n1,2,1\n3,4,\n", opts: group, want: `error: stdin:3: column 3 ("g"): the row has no group`},
		{name: "also the folds", content: "a,y,g\n1,2,1\n", opts: Options{RowGroup: "g", Fold: "g"}, want: "usage: --group-column and --fold-column both name"},
		{name: "sparse", content: "1 1:5 2:1\n2 1:6\n", opts: Options{RowGroup: "2"}, want: "1[5 6] -> label[1 2] groups[0 1] [1 0]"},
	})
	if d := mustLoad(t, "a,y,g\n"+numbered("1,2,p{}\n", 2*1000), group); len(d.RowGroup.Levels) != 2*1000 {
		t.Errorf("got %d groups", len(d.RowGroup.Levels))
	}
}

func TestUnpenalized(t *testing.T) {
	const table = "id,e,a,c,b,y\n1,,1,u,4,7\n2,,2,v,5,8\n3,,3,w,6,9\n"
	const read = "a[1 2 3] c=u[1 0 0] c=v[0 1 0] c=w[0 0 1] b[4 5 6] -> y[7 8 9]"
	names := func(names ...string) Options { return Options{Unpenalized: names} }
	runLoadCases(t, []loadCase{
		{name: "rising, and once each", content: table, opts: names("b", "A", "b"), want: read + " unpenalized[0 4]", says: "warning"},
		{name: "category", content: table, opts: names("c"), want: "a[1 2 3] c=v[0 1 0] c=w[0 0 1] b[4 5 6] -> y[7 8 9] unpenalized[1 2]", says: "warning"},
		{name: "a pattern takes only features", content: table, opts: names("[bey]"), want: read + " unpenalized[4]", says: "warning"},
		{name: "a pattern with no feature", content: table, opts: names("a", "y*"), want: `usage: no column of stdin that matches "y*" is a feature`},
		{name: "response", content: table, opts: names("y"), want: "usage: is not a feature (its role is: target)"},
		{name: "labels", content: table, opts: Options{ID: "id", Unpenalized: []string{"id"}}, want: "usage: its role is: label"},
		{name: "empty", content: table, opts: names("e"), want: "usage: its role is: empty"},
		{name: "dropped", content: table, opts: Options{Unpenalized: []string{"a"}, Drop: []string{"a"}}, want: "usage: its role is: dropped"},
		{name: "offset", content: table, opts: Options{Unpenalized: []string{"a"}, Offset: "a"}, want: "usage: its role is: offset"},
		{name: "unknown", content: table, opts: names("q"), want: `usage: --unpenalized: stdin has no column "q"`},
		{name: "indices from 0", content: "1 0:1 2:2\n", opts: names("2"), want: "0[1] 1[0] 2[2] -> label[1] unpenalized[2]"},
		{name: "indices after a gap", content: "1 1:1 2:2 3:3\n", opts: Options{Unpenalized: []string{"3"}, RowWeights: "1"}, want: "2[2] 3[3] -> label[1] weights[1] unpenalized[1]"},
		{name: "index of the weights", content: "1 1:1 2:2\n", opts: Options{Unpenalized: []string{"1"}, RowWeights: "1"}, want: "usage: its role is: weight"},
	})
}

func TestInspectShowsRoles(t *testing.T) {
	const table = "a,b,y,w,o,g\n1,2,3,-4,5,u\n"
	for _, c := range []struct {
		content  string
		opts     Options
		want     []dataset.Role
		problems int
	}{
		{table, Options{RowWeights: "w", Offset: "o", RowGroup: "g", Unpenalized: []string{"b"}}, []dataset.Role{dataset.RoleFeature, dataset.RoleUnpenalized, dataset.RoleTarget, dataset.RoleWeight, dataset.RoleOffset, dataset.RoleRowGroup}, 1},
		{"1 1:1 2:2 3:3\n", Options{RowWeights: "1", Offset: "1", Unpenalized: []string{"3"}}, []dataset.Role{dataset.RoleTarget, dataset.RoleWeightAndOffset, dataset.RoleFeature, dataset.RoleUnpenalized}, 0},
	} {
		s, err := Inspect(t.Context(), piped(c.content), c.opts, wording.Silent{})
		must(t, err)
		var got []dataset.Role
		for _, column := range s.Columns {
			got = append(got, column.Role)
		}
		if !slices.Equal(got, c.want) || len(s.Faults) != c.problems {
			t.Errorf("%s: got %v and %v, want %v and %d problems", strings.TrimSpace(c.content), got, s.Faults, c.want, c.problems)
		}
	}
}

// longStudy has more rows than a batch, or than inspect keeps. Its strata first occur in falling order, and some
// of its rows lack a time. The last row has the given start.
func longStudy(rows int, lastStart string) Source {
	var text strings.Builder
	text.WriteString("start,stop,event,site,x\n")
	for i := range rows - 1 {
		stop := fmt.Sprint(i + 1)
		if i%1000 == 7 {
			stop = "NA"
		}
		fmt.Fprintf(&text, "%d,%s,%d,s%d,%d\n", i, stop, 1+i%3/2, 3-4*i/rows, i)
	}
	fmt.Fprintf(&text, "%s,%d,1,s0,%d\n", lastStart, rows, rows-1)
	return Source{Path: "-", Stdin: strings.NewReader(text.String())}
}

func TestTimesStayWithTheirRows(t *testing.T) {
	const rows = 100_000
	opts := Options{Target: "stop", Event: "event", EventValues: []string{"2"}, Start: "start", Strata: "site", Threads: 3}
	set, err := Load(t.Context(), longStudy(rows, fmt.Sprint(rows-1)), opts, nil)
	if err != nil {
		t.Fatal(err)
	}
	times := set.Times
	if len(times.Stop) != rows-rows/1000 || set.FeatureCount() != 1 {
		t.Fatalf("there are %d rows and %d features", len(times.Stop), set.FeatureCount())
	}
	for k, stop := range times.Stop {
		if i := int(stop) - 1; times.Start[k] != stop-1 || times.Event[k] != (i%3 == 2) || int(times.Strata[k]) != 3-4*i/rows {
			t.Fatalf("row %d has the start %v, the event %t and the stratum %d", i, times.Start[k], times.Event[k], times.Strata[k])
		}
	}

	read, batches := 0, 0
	for batch, err := range Batches(t.Context(), longStudy(rows, fmt.Sprint(rows-1)), Options{}, set.Schema, roles.WithResponse, nil) {
		if err != nil {
			t.Fatal(err)
		}
		batches++
		for i, got := 0, batch.Times; i < len(got.Stop); i++ {
			if !batch.IsUsable(i) {
				continue
			}
			if got.Start[i] != times.Start[read] || got.Stop[i] != times.Stop[read] || got.Event[i] != times.Event[read] || got.Strata[i] != times.Strata[read] {
				t.Fatalf("usable row %d differs as new data", read)
			}
			read++
		}
	}
	if read != len(times.Stop) || batches < 2 {
		t.Errorf("new data has %d usable rows, in %d batches", read, batches)
	}

	opts.Memory = 100_000 // so that the rows only pass through
	summary, err := Inspect(t.Context(), longStudy(rows, "1e9"), opts, nil)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.ContainsFunc(summary.Faults, func(fault string) bool { return strings.Contains(fault, `:100001: column 1 ("start"): the start`) }) {
		t.Errorf("the faults are %q", summary.Faults)
	}
}
