package main

import (
	"cmp"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/algos"
	"owlreg/internal/penalty"
)

// The manual's table must be what the program accepts and solves.
func TestTheManualsTableOfCombinations(t *testing.T) {
	page, err := os.ReadFile("../../docs/objectives.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## What goes together")
	needs := map[string]string{"owl": "--weights 3,2,1", "k-support": "--k 2", "orbit": "--orbit permutation --orbit-seed 1,0,0.5"}
	strengths := map[penalty.Mode]string{penalty.Tikhonov: "1", penalty.Ivanov: "20", penalty.Morozov: "65"}
	// Each of the further flags has its column in the table. All leave three coefficients or blocks.
	const features = "--features bmi,bp,s5"
	extras := map[string]int{
		"": 0, features + " --upper 20": 3, features + ",sex --categorical sex --feature-groups categories --unpenalized bp": 4, features + " --penalty-factors bmi=2": 5,
	}
	for _, name := range penalty.Names() {
		row := regexp.MustCompile("(?m)^\\| `" + name + "` \\|(.*)\\|\r?$").FindStringSubmatch(section)
		if row == nil {
			t.Fatalf("%s has no row", name)
		}
		cells := strings.Split(strings.ReplaceAll(row[1], "`", ""), "|")
		for m, mode := range penalty.Modes {
			for _, method := range algos.Methods {
				for extra, column := range extras {
					want := exitUsage
					if lists(cells[m], method.Name) && (extra == "" || lists(cells[column], method.Name)) {
						want = exitDone
					}
					line := strings.Join([]string{"fit", diabetes, "--tol 1e-3 --penalty", name, needs[name],
						"--" + mode.Strength(), strengths[mode], "--solver", method.Name, cmp.Or(extra, features)}, " ")
					if got := run(t.Context(), strings.Fields(line), nil, io.Discard, io.Discard); got != want {
						t.Errorf("%s: status %d, and the table says %d", line, got, want)
					}
				}
			}
		}
	}
}

// lists reads a cell: "–", "all", "all but a, b", or "a, b".
func lists(cell, solver string) bool {
	names, all := strings.CutPrefix(strings.TrimSpace(cell), "all")
	return all != slices.Contains(strings.FieldsFunc(names, func(r rune) bool { return r == ' ' || r == ',' }), solver)
}
