package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// On genotypes most steps of a path are certified from earlier passes. A table of the same numbers gets a pass for each.
func TestPathsOfManyVariantsReachTheObjectivesOfTheirTable(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newCohort(400, 1200)
	s.write(t, "s")
	sheet, groups := "IID,case,kind,count,time\n", ""
	for i, line := range s.fam {
		dose := max(s.copies[4][i], 0) + s.copies[5][i] + i%2
		sheet += fmt.Sprintf("%s,%t,k%d,%d,%g\n", line[1], dose > 2, min(dose/2, 2), dose+i%3, s.ages[i]/float64(1+dose))
	}
	for j := 2; j < len(s.bim); j++ {
		groups += fmt.Sprintf("v%d,g%d\n", j, j/3)
	}
	writeFile(t, "sheet.csv", sheet)
	writeFile(t, "groups.csv", "feature,group\n"+groups)
	type path struct {
		Steps []struct{ Objective, Gap float64 }
	}
	follow := func(data, flags string) (p path) {
		result, messages := runOn(t, nil, strings.Fields("path --steps 20 --min-ratio 0.2 --tol 1e-9 --format json --response sheet.csv "+data+" "+flags)...)
		if err := json.Unmarshal([]byte(result.stdout), &p); err != nil || result.status != exitDone || len(p.Steps) != 20 {
			t.Fatalf("%s %s has status %d and %d steps: %s", data, flags, result.status, len(p.Steps), messages)
		}
		return p
	}
	for _, flags := range []string{
		"-y count", "-y count --penalty lasso", "-y count --penalty oscar", "-y count --penalty elastic-net", "-y count --penalty k-support --k 3",
		"-y count --mode ivanov", "-y count --feature-groups groups.csv", "-y count --scale none", "-y count,time",
		"-y case", "-y kind", "-y kind --grouped-classes", "-y count --loss poisson", "-y time --event case",
	} {
		got, want := follow("s.bed", flags), follow("s.csv --id id --drop age,mass,y --missing mean", flags)
		for step, fit := range got.Steps {
			if other := want.Steps[step].Objective; !(other > 0) || math.Abs(fit.Objective-other) > 3e-9*other {
				t.Errorf("%s, step %d: the objective is %v with a gap of %v, and the table's is %v", flags, step, fit.Objective, fit.Gap, other)
			}
		}
	}
}

func TestShardsOfGenotypesMergeOnlyWithTheirOwnData(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newCohort(61, 30)
	s.write(t, "s")
	const run = "cv s.bed --response s.txt -y y --covariates age --alpha 0.2,0.1,0.05 --folds 3"
	for part := 1; part <= 2; part++ {
		result, messages := runOn(t, nil, strings.Fields(fmt.Sprintf("%s --shard %d/2", run, part))...)
		if result.status != exitDone {
			t.Fatal(messages)
		}
		writeFile(t, fmt.Sprint(part, ".json"), result.stdout)
	}
	sameTables(t, table(t, "merge 1.json 2.json"), table(t, run), 0)

	// Two samples trade places in one variant, or in one covariate, so that no mean changes.
	other := 1 + slices.IndexFunc(s.copies[29][1:4], func(copies int) bool { return copies != s.copies[29][0] })
	for _, trade := range []func(){
		func() { s.copies[29][0], s.copies[29][other] = s.copies[29][other], s.copies[29][0] },
		func() { s.ages[0], s.ages[1] = s.ages[1], s.ages[0] },
	} {
		trade()
		s.write(t, "s")
		says(t, "merge 1.json 2.json", exitFailed, "they differ in the data")
		trade()
	}
}
