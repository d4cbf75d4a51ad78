package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// cohort is made-up genotypes, as copies of each variant's first allele, or −1 if missing.
type cohort struct {
	copies     [][]int
	bim        [][]string
	fam        [][]string
	ages, mass []float64
}

// newCohort has a few missing genotypes and phenotypes. Its first variant has one allele, and its second is never called.
func newCohort(samples, variants int) *cohort {
	rng, s := rand.New(rand.NewPCG(uint64(samples), 7)), new(cohort)
	for j := range variants {
		copies := make([]int, samples)
		for i := range copies {
			switch frequency := 0.1 + 0.8*float64(j%7)/6; {
			case j == 1 || j%3 == 0 && rng.IntN(20) == 0:
				copies[i] = -1
			case j > 0:
				copies[i] = int(frequency+rng.Float64()) + int(frequency+rng.Float64())
			}
		}
		s.copies, s.bim = append(s.copies, copies), append(s.bim, []string{"1", fmt.Sprint("v", j), "0", strconv.Itoa(100 + j), "A", "G"})
	}
	for i := range samples {
		s.ages, s.mass = append(s.ages, float64(20+rng.IntN(50))), append(s.mass, float64(1+rng.IntN(3)))
		y := strconv.FormatFloat(float64(s.copies[3][i]-s.copies[5][i]+s.copies[6][i])+s.ages[i]/30+rng.NormFloat64(), 'f', 3, 64)
		if i%11 == 4 {
			y = []string{"-9", "NA"}[i%2]
		}
		s.fam = append(s.fam, []string{fmt.Sprint("f", i/3), fmt.Sprint("s", i), "0", "0", "1", y})
	}
	return s
}

func writeFile(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func joinLines(rows [][]string, delimiter string) string {
	var text strings.Builder
	for _, row := range rows {
		text.WriteString(strings.Join(row, delimiter) + "\n")
	}
	return text.String()
}

func (s *cohort) bed() string {
	bed := []byte("\x6c\x1b\x01")
	for _, copies := range s.copies {
		for four := range slices.Chunk(copies, 4) {
			bed = append(bed, 0)
			for k, count := range four {
				bed[len(bed)-1] |= []byte{1, 3, 2, 0}[count+1] << (2 * k)
			}
		}
	}
	return string(bed)
}

// write saves the file set under a stem. It adds the same data as a table, and a sheet in reverse order.
func (s *cohort) write(t *testing.T, stem string) {
	writeFile(t, stem+".bed", s.bed())
	writeFile(t, stem+".bim", joinLines(s.bim, "\t"))
	writeFile(t, stem+".fam", joinLines(s.fam, " "))
	table, sheet := [][]string{{"id", "age", "mass", "y"}}, [][]string(nil)
	for _, line := range s.bim {
		table[0] = append(table[0], line[1])
	}
	for i, line := range s.fam {
		row := []string{line[1], fmt.Sprint(s.ages[i]), fmt.Sprint(s.mass[i]), strings.Replace(line[5], "-9", "NA", 1)}
		sheet = append(sheet, []string{line[0], line[1], row[1], row[2], line[5]})
		for j, copies := range s.copies {
			row = append(row, []string{"NA", "0", "1", "2"}[copies[i]+1])
			if j == 1 {
				row[len(row)-1] = "0" // A column with no value would be left out, and change the penalty's weights.
			}
		}
		table = append(table, row)
	}
	slices.Reverse(sheet)
	writeFile(t, stem+".csv", joinLines(table, ","))
	writeFile(t, stem+".txt", "#FID IID age mass y\n"+joinLines(sheet, " "))
}

// swap makes a variant's second allele its first.
func (s *cohort) swap(j int) {
	s.bim[j][4], s.bim[j][5] = s.bim[j][5], s.bim[j][4]
	for i, count := range s.copies[j] {
		if count >= 0 {
			s.copies[j][i] = 2 - count
		}
	}
}

// table runs a command that must succeed, and returns its CSV.
func table(t *testing.T, command string) [][]string {
	t.Helper()
	result, messages := runOn(t, nil, strings.Fields(command)...)
	rows, err := csv.NewReader(strings.NewReader(result.stdout)).ReadAll()
	if result.status != exitDone || err != nil {
		t.Fatalf("%s has status %d: %s", command, result.status, messages)
	}
	return rows
}

// sameTables requires the same words, and numbers within a tolerance, below the headers.
func sameTables(t *testing.T, got, want [][]string, tolerance float64) {
	t.Helper()
	alike := func(a, b string) bool {
		x, errGot := strconv.ParseFloat(a, 64)
		y, errWant := strconv.ParseFloat(b, 64)
		return a == b || errGot == nil && errWant == nil && math.Abs(x-y) <= tolerance
	}
	if len(got) < 3 || !slices.EqualFunc(got[1:], want[1:], func(a, b []string) bool { return slices.EqualFunc(a, b, alike) }) {
		t.Errorf("got\n%swant\n%s", joinLines(got, ","), joinLines(want, ","))
	}
}

// says requires a command to end with some status, and to say something.
func says(t *testing.T, command string, status int, want string) {
	t.Helper()
	if result, messages := runOn(t, nil, strings.Fields(command)...); result.status != status || !strings.Contains(messages, want) {
		t.Errorf("%s has status %d, and says %s\nwant %d and %q", command, result.status, messages, status, want)
	}
}

func firstColumns(count int, rows [][]string) (cut [][]string) {
	for _, row := range rows {
		cut = append(cut, row[:count])
	}
	return cut
}

// part returns the cohort with only some of its variants.
func (s *cohort) part(from, to int) *cohort {
	part := *s
	part.copies, part.bim = s.copies[from:to], s.bim[from:to]
	return &part
}
