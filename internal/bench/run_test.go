package bench

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/model"
	"owlreg/internal/report"
	"owlreg/internal/shard"
	"owlreg/internal/simulate"
)

// twoClasses is a data set whose rarer class is positive.
func twoClasses(t *testing.T, rows int) *model.Data {
	t.Helper()
	data, _, err := synthetic(t.Context(), simulate.Spec{Design: simulate.Gaussian, Rows: rows, Features: 12, Noise: new(0.3)})
	if err != nil {
		t.Fatal(err)
	}
	data.Y = mapped(data.Y, func(y float64) float64 { return math.Copysign(1, y-0.5) })
	data.Classes = model.Classes{{Label: "no", Value: -1}, {Label: "yes", Value: 1}}
	return data
}

func tinyJob(t *testing.T, e *Experiment) (Job, *model.Data) {
	job := Job{e, Config{Size: Tiny, Seed: 1}}
	if e.Needs == nil {
		return job, nil
	}
	job.Data = Shape{File: "<b>.csv", Rows: 120, Features: 12}
	return job, twoClasses(t, 120)
}

func runParts(t *testing.T, job Job, data *model.Data, parts, threads int) (results []Result) {
	t.Helper()
	for i := range parts {
		some, err := job.Run(t.Context(), data, shard.Part{Index: i + 1, Count: parts}, threads, func(int) {})
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, some...)
	}
	slices.SortFunc(results, func(a, b Result) int { return a.Unit - b.Unit })
	return results
}

func files(t *testing.T, job Job, results []Result) map[string]string {
	t.Helper()
	b, err := job.Judge(results)
	if err != nil {
		t.Fatal(err)
	}
	if len(b.Claims) == 0 || len(b.Figures) == 0 || len(b.Raw) == 0 || len(b.Settings) == 0 {
		t.Errorf("the report lacks claims, figures, raw numbers or settings")
	}
	contents := map[string]string{}
	for _, file := range b.Files(nil) {
		var out strings.Builder
		if err := file.Write(&out); err != nil {
			t.Fatal(err)
		}
		if _, twice := contents[file.Name]; twice {
			t.Errorf("%s is written twice", file.Name)
		}
		contents[file.Name] = out.String()
	}
	return contents
}

func TestEveryExperimentDependsOnlyOnItsSeed(t *testing.T) {
	times, broken := regexp.MustCompile(`seconds":[^,}]*`), regexp.MustCompile(`NaN|Inf|%!|<b>|Nothing to show`)
	untimed := func(results []Result) []byte {
		return times.ReplaceAll(bytes.Join(mapped(results, func(r Result) []byte { return r.Rows }), nil), nil)
	}
	for _, e := range Experiments {
		t.Run(e.Name, func(t *testing.T) {
			job, data := tinyJob(t, e)
			whole, divided := runParts(t, job, data, 1, 1), runParts(t, job, data, 3, 2)
			if warnings, ok := Shortfalls(whole); !ok {
				t.Error(warnings)
			}
			if !bytes.Equal(untimed(whole), untimed(divided)) {
				t.Error("the rows depend on the threads or the shards")
			}
			written := files(t, job, whole)
			if !e.timed && !maps.Equal(written, files(t, job, divided)) {
				t.Error("the files depend on the threads or the shards")
			}
			for name, content := range written {
				if bad := broken.FindString(content); bad != "" {
					t.Errorf("%s has %q", name, bad)
				}
			}
			if _, err := job.Judge(whole[1:]); err == nil {
				t.Error("a missing unit went unnoticed")
			}
			// Balls have nothing random, and the formulations' vector shows only in glpsol's optimum.
			job.Seed++
			if e.Name != "balls" && e.Name != "formulations" && bytes.Equal(untimed(whole), untimed(runParts(t, job, data, 1, 1))) {
				t.Error("the rows ignore the seed")
			}
		})
	}
}

// What a paper proves holds at any size.
func TestTheoremsHold(t *testing.T) {
	for name, claims := range map[string][]int{"balls": {0, 1, 2}, "cg-tolerance": {0}, "cg-gap": {0, 1}, "orbit-continuation": {0}, "fdr": {0, 1, 2}} {
		job, _ := tinyJob(t, Lookup(name))
		b, err := job.Judge(runParts(t, job, nil, 1, 1))
		if err != nil {
			t.Fatal(err)
		}
		for _, i := range claims {
			if b.Claims[i].Verdict != report.Held {
				t.Errorf("%s: %+v", name, b.Claims[i])
			}
		}
	}
}

func TestSharesAreBalanced(t *testing.T) {
	job := Job{Experiment: Lookup("fdr")}
	for i := range 5 {
		// Each place in a grid of five falls to each of five parts alike.
		places := mapped(job.share(50, shard.Part{Index: i + 1, Count: 5}), func(unit int) int { return unit % 5 })
		if slices.Sort(places); !slices.Equal(places, []int{0, 0, 1, 1, 2, 2, 3, 3, 4, 4}) {
			t.Errorf("part %d has the places %v", i+1, places)
		}
	}
}

func TestARunCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	job, _ := tinyJob(t, Lookup("fdr"))
	if _, err := job.Run(ctx, nil, shard.Part{}, 2, func(int) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
