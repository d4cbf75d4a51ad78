package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// record is a row of CSV, by the names of its columns.
type record map[string]string

func (r record) number(t *testing.T, column string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		t.Fatalf("column %s of %v: %v", column, r, err)
	}
	return value
}

func recordsOf(t *testing.T, text string) (records []record) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		r := record{}
		for j, name := range rows[0] {
			r[name] = row[j]
		}
		records = append(records, r)
	}
	return records
}

// pipeThrough runs a command line on some standard input, and returns its output. FILE stands for a path.
func pipeThrough(t *testing.T, input, line, file string) string {
	t.Helper()
	args := strings.Fields(line)
	args[slices.Index(args, "FILE")] = file
	var stdout, stderr strings.Builder
	if status := run(t.Context(), args, strings.NewReader(input), &stdout, &stderr); status != exitDone {
		t.Fatalf("%s: status %d: %s", line, status, &stderr)
	}
	return stdout.String()
}

// outOfFold runs cv, and returns its grid and its file of predictions.
func outOfFold(t *testing.T, input, flags string) (grid []record, predictions string) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "out.csv")
	grid = recordsOf(t, pipeThrough(t, input, "cv - --format csv --predictions FILE "+flags, file))
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return grid, string(text)
}

const foldedHeader = "a,b,c,holed,w,off,site,y,count,kind\n"

// foldedRows draws rows with three responses, missing cells in one feature, weights, offsets and folds.
func foldedRows() (rows []string) {
	rng := rand.New(rand.NewPCG(3, 4))
	for i := range 90 {
		a, b, c, h, offset := rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()+float64(i%3), rng.Float64()
		holed := fmt.Sprint(h)
		if i%7 == 0 {
			holed = "NA"
		}
		y := a - b/2 + h + offset + rng.NormFloat64()
		rows = append(rows, fmt.Sprintf("%v,%v,%v,%s,%d,%v,%s,%v,%d,%s\n", a, b, c, holed, 1+rng.IntN(3), offset,
			[]string{"west", "east", "north"}[i%3], y, int(math.Exp(y/3)), []string{"low", "mid", "top"}[int(max(0, min(y/1.5, 2)))]))
	}
	return rows
}

func TestPredictionsReproduceTheChosenScore(t *testing.T) {
	input := foldedHeader + strings.Join(foldedRows(), "")
	data := recordsOf(t, input)
	squared := func(r record) float64 { return math.Pow(r.number(t, "observed")-r.number(t, "prediction"), 2) }
	for _, c := range []struct {
		flags, chosen string
		rows          int
		loss          func(record) float64
	}{
		{"-y y --features a,b,c --q 0.05,0.4 --relax 0,0.5,1 --repeats 3", "best", 270, squared},
		{"-y y --features a,b,c,holed --missing mean --offset off --q 0.05,0.4 --relax 0,0.5 --rule 1se", "one_se", 90, squared},
		{"-y y --features a,b,holed --missing drop --penalty k-support --k 1,2 --mode ivanov", "best", 77, squared},
		{"-y y --features a,b,c --penalty smap --group-column site", "best", 90, squared},
		{"-y count --features a,b --loss poisson --offset off --metric mse", "best", 90, squared},
		{"-y kind --features a,b --repeats 2", "best", 180, func(r record) float64 { return -2 * math.Log(r.number(t, "probability_"+r["observed"])) }},
	} {
		flags := c.flags + " --row-weights w --steps 12"
		grid, text := outOfFold(t, input, flags+" --threads 1")
		if _, other := outOfFold(t, input, flags+" --threads 4"); other != text {
			t.Errorf("%s: the file depends on the threads", c.flags)
		}
		predictions, sum, total := recordsOf(t, text), 0.0, 0.0
		for _, r := range predictions {
			weight := data[int(r.number(t, "row"))-1].number(t, "w")
			sum, total = sum+weight*c.loss(r), total+weight
		}
		want := grid[slices.IndexFunc(grid, func(r record) bool { return r[c.chosen] == "true" })].number(t, "mean")
		if got := sum / total; len(predictions) != c.rows || !(math.Abs(got-want) <= 1e-11*want) {
			t.Errorf("%s: %d rows have the error %v; want %d and %v", c.flags, len(predictions), got, c.rows, want)
		}
	}
}

func TestPredictionsAreThoseOfAFitToTheOtherFolds(t *testing.T) {
	rows := foldedRows()
	for _, flags := range []string{
		"-y y --features a,b,c",
		"-y y --features a,b,c,holed --missing mean --offset off --relax 0.5",
		"-y count --features a,b,holed --missing mean --offset off --loss poisson",
		"-y kind --features a,b,holed --missing mean",
	} {
		flags += " --row-weights w --alpha 0.03 --tol 1e-12"
		_, text := outOfFold(t, foldedHeader+strings.Join(rows, ""), flags+" --fold-column site")
		for _, site := range []string{"west", "east", "north"} {
			var train, test string
			for _, row := range rows {
				if strings.Contains(row, site) {
					test += row
				} else {
					train += row
				}
			}
			file := filepath.Join(t.TempDir(), "model.json")
			pipeThrough(t, foldedHeader+train, "fit - -o FILE "+flags, file)
			want := recordsOf(t, pipeThrough(t, foldedHeader+test, "predict FILE - --format csv", file))
			got := slices.DeleteFunc(recordsOf(t, text), func(r record) bool { return r["fold"] != site })
			if len(got) != len(want) {
				t.Fatalf("%s: fold %s has %d rows, want %d", flags, site, len(got), len(want))
			}
			for i, r := range want {
				for column := range r {
					if got[i][column] != r[column] && !(math.Abs(got[i].number(t, column)-r.number(t, column)) <= 1e-5) {
						t.Errorf("%s: got %v, want %v", flags, got[i], r)
					}
				}
			}
		}
	}
}
