package main

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestAScoreTravelsToAnotherCohort(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newCohort(200, 12)
	s.bim[6][5] = "T" // Its first allele has the frequency 0.9.
	s.write(t, "s")
	table(t, "fit s.bed --alpha 0.001 --response s.txt -y y --covariates age -o model.json")
	const predict = "predict model.json --response s.txt "
	want := table(t, predict+"s.bed")

	// Other IDs and spellings, the other strand, and a file for each half.
	for _, line := range s.bim {
		line[0], line[1] = "chr1", "chr1:"+line[3]
	}
	s.bim[3][4], s.bim[3][5], s.bim[6][4], s.bim[6][5] = "T", "C", "T", "A"
	s.swap(5)
	s.part(0, 5).write(t, "first")
	s.part(5, 12).write(t, "second")
	sameTables(t, table(t, predict+"second.bed first.bed"), want, 1e-12)
	says(t, predict+"first.bed second.bed", exitDone, "took 1 variant with A/T or C/G from the other strand")
	says(t, predict+"first.bed first.bed", exitUsage, "given twice")
	slices.Reverse(s.fam)
	s.part(5, 12).write(t, "reversed")
	says(t, predict+"first.bed reversed.bed", exitFailed, "its samples are not those of first.bed")
	slices.Reverse(s.fam)

	// A variant of little weight may be absent, and those that make the score may not.
	s.part(0, 11).write(t, "most")
	sameTables(t, table(t, predict+"most.bed"), want, 0.5)
	says(t, predict+"most.bed", exitDone, `lacks 1 of the model's 10 variants ("v11")`)
	says(t, predict+"first.bed", exitFailed, "of the score's variance")
	says(t, predict+"first.bed --missing mean", exitDone, "they take their training means")

	// The genetic score needs no covariates.
	for k, row := range table(t, "predict model.json s.bed")[1:] {
		if row[1] != "NA" || row[2] != want[k+1][2] {
			t.Fatalf("without covariates the row is %v, and with them %v", row, want[k+1])
		}
	}
}

func TestSeveralFileSetsAreOneDataSet(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newCohort(61, 30)
	s.write(t, "s")
	s.part(0, 7).write(t, "a")
	s.part(7, 30).write(t, "b")
	const flags = " --alpha 0.2,0.1,0.05 --folds 3"
	sameTables(t, table(t, "cv a.bed b.bed"+flags), table(t, "cv s.bed"+flags), 0)
	for part := 1; part <= 2; part++ {
		result, _ := runOn(t, nil, strings.Fields(fmt.Sprintf("cv a.bed b.bed%s --shard %d/2", flags, part))...)
		writeFile(t, fmt.Sprint(part, ".json"), result.stdout)
	}
	sameTables(t, table(t, "merge 1.json 2.json"), table(t, "cv s.bed"+flags), 0)
	says(t, "fit a.bed b.bed --alpha 0.1 -o b.bim", exitUsage, "b.bim")
}

func TestListsComeFromFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newCohort(60, 12)
	s.write(t, "s")
	writeFile(t, "variants.txt", "\ufeffv3\r\n\"v5\"\r\n\r\nv6\r\n")
	sameTables(t, table(t, "fit s.bed --alpha 0.01 --features @variants.txt,v8"), table(t, "fit s.bed --alpha 0.01 --features v3,v5,v6,v8"), 0)
	writeFile(t, "alphas.txt", "0.1\n0.05\n")
	sameTables(t, table(t, "path s.bed --alpha=@alphas.txt"), table(t, "path s.bed --alpha 0.1,0.05"), 0)
	says(t, "fit s.bed --alpha 0.01 --features @variants.txt -o variants.txt", exitUsage, "variants.txt")
	says(t, "fit s.bed --alpha 0.01 --features @absent.txt", exitUsage, `"@absent.txt"`)
	var published strings.Builder
	for j := 3; j < 500; j++ {
		fmt.Fprintf(&published, "v%d\n", j)
	}
	writeFile(t, "published.txt", published.String())
	says(t, "fit s.bed --alpha 0.01 --features @published.txt", exitDone, "488 of the 497 variants in --features are not in the data")

	pairs, labels := "#FID IID\n", "id,remark\n"
	for _, line := range s.fam[:40] {
		pairs, labels = pairs+line[0]+" "+line[1]+"\n", labels+line[1]+",kept\n"
	}
	writeFile(t, "pairs.txt", pairs)
	writeFile(t, "labels.txt", labels)
	s.fam = s.fam[:40]
	for j := range s.copies {
		s.copies[j] = s.copies[j][:40]
	}
	s.write(t, "few")
	want := table(t, "fit few.bed --alpha 0.01 -o model.json")
	sameTables(t, table(t, "fit s.bed --alpha 0.01 --keep pairs.txt"), want, 1e-12)
	const flags = " -y y --alpha 0.01 --missing mean"
	sameTables(t, table(t, "fit s.csv --keep labels.txt"+flags), table(t, "fit few.csv"+flags), 1e-12)
	sameTables(t, table(t, "predict model.json s.bed --keep pairs.txt"), table(t, "predict model.json few.bed"), 0)
	says(t, "fit s.bed --alpha 0.01 --keep variants.txt", exitFailed, "no line names a sample")
}

func TestPLINKsDefaults(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newCohort(60, 12)
	respond := func(value func(i int) int) {
		for i, line := range s.fam {
			line[5] = strconv.Itoa(value(i))
		}
		s.write(t, "s")
	}
	respond(func(i int) int { return min(i%3, 1) })
	says(t, "fit s.bed --alpha 0.05", exitDone, `the positive class is "1"`)

	respond(func(i int) int { return i%20 - 12 })
	says(t, "fit s.bed --alpha 0.05", exitFailed, "it may be a measurement")
	says(t, "fit s.bed --alpha 0.05 --na=-9", exitDone, "left out 3 of 60 rows")
	table(t, "fit s.bed --alpha 0.05 --accept missing-codes -o model.json")
	if rows := table(t, "score model.json s.bed")[1]; rows[1] != "60" {
		t.Errorf("with -9 a measurement, scored %v", rows)
	}
	respond(func(i int) int { return []int{-9, -2, -1, 0, 1, 3}[i%6] })
	says(t, "fit s.bed --alpha 0.05", exitDone, "left out 10 of 60 rows")

	// Relatives share a fold, by their family or by their parents.
	for name, relate := range map[string]func(line []string, family string){
		"family": func(line []string, family string) { line[0], line[2], line[3] = "f"+family, "0", "0" },
		"parents": func(line []string, family string) {
			line[0], line[2], line[3] = "all", "father"+family, "mother"+family
		},
	} {
		for i, line := range s.fam {
			relate(line, strconv.Itoa(i/3))
		}
		respond(func(i int) int { return i % 7 })
		says(t, "cv s.bed --alpha 0.1 --predictions out.csv", exitDone, "in 20 families")
		text, _ := os.ReadFile("out.csv")
		lines := strings.Split(string(text), "\n")
		column := slices.Index(strings.Split(lines[0], ","), "fold")
		for i := range 60 {
			if own, first := strings.Split(lines[1+i], ",")[column], strings.Split(lines[1+i/3*3], ",")[column]; own != first {
				t.Fatalf("by %s, sample %d is in fold %s, and its sib in %s", name, i, own, first)
			}
		}
	}
	for _, line := range s.fam {
		line[0], line[2], line[3] = "all", "0", "0"
	}
	s.write(t, "s")
	if _, messages := runOn(t, nil, "cv", "s.bed", "--alpha", "0.1"); strings.Contains(messages, "families") {
		t.Errorf("one ID for everyone makes families: %s", messages)
	}
	writeFile(t, "s.bgen", "\x14\x00\x00\x00\x14\x00\x00\x00\x01\x00\x00\x00\x02\x00\x00\x00bgen\x09\x00\x00\x00")
	says(t, "fit s.bgen", exitFailed, "plink2 --bgen")
}
