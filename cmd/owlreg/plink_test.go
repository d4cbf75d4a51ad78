package main

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"owlreg/internal/extform/solvertest"
)

func TestGenotypesGiveWhatTheirTableGives(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, samples := range []int{60, 61, 62, 63, 300} {
		newCohort(samples, 80).write(t, "s")
		for _, c := range []struct{ command, bed, csv string }{
			{"fit --alpha 0.05", "", "--drop age,mass"},
			{"fit --radius 2 --unpenalized v5", "--drop v7?", "--drop age,mass,v7?"},
			{"fit --alpha 0.05 --unpenalized age --row-weights mass", "--response s.txt -y y --covariates age", ""},
			{"fit --alpha 0.05", "--response s.txt --covariates age,mass -y PHENOTYPE", "--unpenalized age,mass"},
			{"fit --alpha 0.05 --penalty-factors age=2", "--response s.txt --covariates age,mass -y PHENOTYPE", "--unpenalized mass"},
			{"cv --alpha 0.2,0.1,0.05 --folds 3", "--accept subjects", "--drop age,mass"},
			{"cv --alpha 0.2,0.1,0.05 --folds 3 --row-weights mass", "--response s.txt -y y --covariates age --accept subjects", "--unpenalized age"},
		} {
			command, flags, _ := strings.Cut(c.command+" --tol 1e-13", " ")
			sameTables(t, table(t, fmt.Sprintln(command, "s.bed", flags, c.bed)), table(t, fmt.Sprintln(command, "s.csv -y y --missing mean", flags, c.csv)), 1e-5)
		}
	}
}

func TestAModelOfGenotypesFindsItsAlleles(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newCohort(70, 12)
	s.bim[6][1] = "."
	s.write(t, "s")
	table(t, "fit s.bed --alpha 0.01 --response s.txt -y y --covariates age -o model.json --all")
	table(t, "fit s.csv --alpha 0.01 -y y --missing mean --drop mass --unpenalized age -o plain.json")
	want := table(t, "predict plain.json s.csv")
	sameTables(t, firstColumns(2, table(t, "predict model.json s.bed --response s.txt")), want, 1e-3)
	sameTables(t, table(t, "score model.json s.bed --response s.txt"), table(t, "score plain.json s.csv"), 1e-3)
	says(t, "predict model.json s.csv", exitFailed, "give new data as a .bed file")
	says(t, "predict plain.json s.bed", exitFailed, "which alleles it counts")

	s.swap(3)
	s.swap(6)
	slices.Reverse(s.bim)
	slices.Reverse(s.copies)
	s.write(t, "turned")
	sameTables(t, firstColumns(2, table(t, "predict model.json turned.bed --response s.txt")), want, 1e-3)
	says(t, "cv s.bed --alpha 0.1,0.01 --validation turned.bed", exitDone, "recounted 2 variants")
}

func TestPhenotypesAndFilters(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newCohort(50, 12)
	for i, line := range s.fam {
		line[1], line[5] = fmt.Sprint("s", i%3), []string{"1", "2", "2", "1", "0", "-9", "1"}[i%7] // Only with its family is an individual distinct.
	}
	s.write(t, "s")
	for _, command := range []string{"fit s.bed --alpha 0.05 -o model.json", "fit s.bed --alpha 0.05 --response s.txt -y y"} {
		says(t, command, exitDone, "left out 14 of 50 rows")
		says(t, command, exitDone, `the positive class is "2"`)
	}
	sameTables(t, table(t, "fit s.bed --alpha 0.01 --response s.txt -y y"), table(t, "fit s.bed --alpha 0.01"), 0)
	if rows := table(t, "score model.json s.bed")[1]; rows[1] != "36" {
		t.Errorf("scored %v", rows)
	}
	says(t, "fit s.bed --alpha 0.05 --min-maf 0.01 --max-missing 0.5", exitDone, "kept 10 of 12 variants; --max-missing left out 1, and --min-maf 1")
	says(t, "fit s.bed --alpha 0.05 --response s.txt --covariates age,mass", exitUsage, `could be any of "y", "PHENOTYPE"`)
	says(t, "fit s.bed --alpha 0.05 --response s.txt --covariates age:y", exitFailed, `"y" is a copy of "PHENOTYPE"`)
	says(t, "fit s.bed --alpha 0.05 --loss poisson", exitDone, "left out 7 of 50 rows")
	says(t, "fit s --alpha 0.05", exitFailed, "name s.bed")
	says(t, "fit s.csv -y y --alpha 0.05 --min-maf 0.01", exitUsage, "filter the variants of a .bed file")
	says(t, "fit s.bed --alpha 0.05 --drop v77", exitUsage, `no column "v77"`)
	for i, line := range s.fam {
		line[5] = fmt.Sprint(i % 2)
	}
	s.write(t, "recoded")
	says(t, "score model.json recoded.bed", exitFailed, "has 0 and no 2")
}

func TestSheetsForGenotypes(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newCohort(50, 12)
	var plain, zeroFamily, sexes, times [][]string
	for i, line := range slices.Backward(s.fam) {
		line[1], line[4] = fmt.Sprint(i+1), "0"
		plain, zeroFamily = append(plain, []string{line[0], line[1], line[5]}), append(zeroFamily, []string{"0", line[1], line[5]})
		sexes, times = append(sexes, []string{line[1], fmt.Sprint(1 + i%2)}), append(times, []string{line[1], fmt.Sprint(s.ages[i]), []string{"0", "1", "1", "-9"}[i%4]})
	}
	s.bim[3][1] = "."
	s.write(t, "s")
	want := table(t, "fit s.bed --alpha 0.05 -o model.json")
	for _, sheet := range [][][]string{plain, zeroFamily} {
		writeFile(t, "Pheno.txt", joinLines(sheet, " "))
		sameTables(t, table(t, "fit s.bed --alpha 0.05 --response Pheno.txt"), want, 0)
	}
	writeFile(t, "strangers.txt", strings.ReplaceAll(joinLines(plain, " "), " ", " 7"))
	says(t, "fit s.bed --alpha 0.05 --response strangers.txt", exitFailed, "--join position")
	says(t, "export model.json -o weights.score", exitFailed, "no ID of its own")

	writeFile(t, "times.txt", "IID time died\n"+joinLines(times, " "))
	says(t, "fit s.bed --alpha 0.05 --response times.txt -y time --event died --missing drop", exitDone, "left out 12 of 50 rows")

	writeFile(t, "sexes.txt", "IID SEX\n"+joinLines(sexes, " "))
	table(t, "fit s.bed --alpha 0.05 --response sexes.txt --covariates SEX --unpenalized SEX -o model.json")
	says(t, "score model.json s.bed", exitUsage, "from a sample sheet")
	says(t, "fit s.bed --alpha 0.05 --covariates SEX", exitDone, "with no values")

	writeFile(t, "genes.txt", "v0 a\nv2 a\nv4 a\n")
	says(t, "fit s.bed --alpha 0.05 --feature-groups genes.txt --min-maf 0.01", exitDone, "passed over 1")

	writeFile(t, "s.raw", "FID IID PAT MAT SEX PHENOTYPE a_A b_C\nf 1 0 0 1 1.5 0 1\nf 2 0 0 1 -9 1 1\nf 3 0 0 2 2.5 2 NA\nf 4 0 0 2 4 1 0\n")
	says(t, "fit s.raw --alpha 0.05 --drop FID,IID,PAT,MAT", exitDone, "left out 1 of 4 rows")
}

func TestDamagedFileSetsAreExplained(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newCohort(50, 12)
	bed, fam := s.bed(), joinLines(s.fam, " ")
	for _, c := range []struct{ file, text, want string }{
		{"s.bed", bed[:len(bed)-5], "seems to be cut short"},
		{"s.bed", bed[:2], "cut short"},
		{"s.bed", "\x6c\x1b\x00" + bed[3:], "old sample-major order"},
		{"s.bim", joinLines(s.bim[1:], " "), "room for 12 variants"},
		{"s.bim", "CHR SNP CM POS A1 A2\n" + joinLines(s.bim[1:], " "), "s.bim:1: the position"},
		{"s.bed", "\x6c\x1b\x10" + bed[3:], "--pfile"},
		{"s.bim", "", "has no variants"},
		{"s.fam", joinLines(s.fam[8:], " "), "room for 49 to 52 samples"},
		{"s.fam", joinLines(s.fam[1:], " "), "genotypes beyond the 49 samples"},
		{"s.fam", strings.Replace(fam, "s2 ", "s 2 ", 1), "s.fam:3: the line has 7 fields"},
	} {
		s.write(t, "s")
		writeFile(t, c.file, c.text)
		says(t, "fit s.bed --alpha 0.1", exitFailed, c.want)
	}
	writeFile(t, "alone.bed", bed)
	says(t, "fit alone.bed --alpha 0.1", exitFailed, "alone.fam: there is no such file")
	if result, messages := runOn(t, []byte(bed), "fit", "-"); result.status != exitFailed || !strings.Contains(messages, "cannot be piped") {
		t.Errorf("a piped file has status %d: %s", result.status, messages)
	}
}

func runPLINK(t *testing.T, command string) {
	words := strings.Fields(command + " --memory 1000 --threads 1")
	if out, err := exec.CommandContext(t.Context(), words[0], words[1:]...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command, err, out)
	}
}

func TestPLINKItselfAgrees(t *testing.T) {
	solvertest.SkipUnlessRequired(t)
	t.Chdir(t.TempDir())
	for _, samples := range []int{64, 65, 66, 67} {
		s := newCohort(samples, 30)
		s.copies[1], s.bim[3][4] = s.copies[0], "-"
		s.bim[29][0] = "MT" // plink2 counts one copy where the file has two.
		for i, copies := range s.copies[29] {
			s.copies[29][i] = 2 * (copies / 2)
		}
		for _, line := range s.fam { // plink2 fills in a missing genotype from all the samples.
			line[5] = strings.NewReplacer("-9", "0.5", "NA", "1.5").Replace(line[5])
		}
		s.write(t, "s")
		runPLINK(t, "plink1.9 --bfile s --keep-allele-order --recode A --out s")
		raw := table(t, "fit s.raw --alpha 0.001 --tol 1e-13 --all")
		for _, row := range raw {
			row[0], _, _ = strings.Cut(row[0], "_") // The counted allele follows.
		}
		fit := table(t, "fit s.bed --alpha 0.001 --tol 1e-13 --all -o model.json")
		sameTables(t, fit, raw, 1e-5)

		// PLINK puts the minor allele first, which swaps about half.
		runPLINK(t, "plink1.9 --bfile s --make-bed --out minor")
		says(t, "predict model.json minor.bed", exitDone, "recounted")
		says(t, "export model.json -o weights.score", exitDone, "score with plink2")
		runPLINK(t, "plink2 --bfile minor --score weights.score header-read cols=scoresums --out scores")
		text, err := os.ReadFile("scores.sscore")
		if err != nil {
			t.Fatal(err)
		}
		var scores [][]string
		intercept, _ := strconv.ParseFloat(fit[1][1], 64)
		for line := range strings.Lines(string(text)) {
			fields := strings.Fields(line)
			sum, _ := strconv.ParseFloat(fields[len(fields)-1], 64)
			scores = append(scores, []string{fields[0], fmt.Sprint(intercept + sum), fmt.Sprint(sum)})
		}
		sameTables(t, table(t, "predict model.json minor.bed"), scores, 1e-4) // plink2 prints six digits.
	}
}
