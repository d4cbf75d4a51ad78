package dataio

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/dataio/roles"
)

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
	opts := Options{Target: "stop", Event: "event", Start: "start", Strata: "site", Threads: 3}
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
