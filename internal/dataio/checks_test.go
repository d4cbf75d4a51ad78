package dataio

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"owlreg/internal/dataio/check"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataio/sums"
	"owlreg/internal/dataset"
	"owlreg/internal/loss"
)

// drawTable draws a table with the header "a,b,y" after some other columns, whose cells lead gives for each row.
func drawTable(rows int, header string, lead func(row int, y float64) string) string {
	rng := rand.New(rand.NewPCG(1, uint64(rows)))
	var text strings.Builder
	text.WriteString(header + "a,b,y\n")
	for i := range rows {
		a, b := 50+10*rng.NormFloat64(), 20+3*rng.NormFloat64()
		y := math.Round(100*(a+b+5*rng.NormFloat64())) / 100
		fmt.Fprintf(&text, "%s%.2f,%.2f,%v\n", lead(i, y), a, b, y)
	}
	return text.String()
}

// with draws a table that has one more column.
func with(rows int, name string, cell func(row int, y float64) string) string {
	return drawTable(rows, name+",", func(row int, y float64) string { return cell(row, y) + "," })
}

// cycle returns cells that repeat some values.
func cycle(values ...string) func(int, float64) string {
	return func(row int, _ float64) string { return values[row%len(values)] }
}

// but returns cells from 18 to 57, but for some rows with another value.
func but(value string, rows ...int) func(int, float64) string {
	return func(row int, _ float64) string {
		if slices.Contains(rows, row) {
			return value
		}
		return fmt.Sprint(18 + row*7%40)
	}
}

func ofResponse(format string, f func(y float64) float64) func(int, float64) string {
	return func(_ int, y float64) string { return fmt.Sprintf(format, f(y)) }
}

func byRow(format string, f func(row int) int) func(int, float64) string {
	return func(row int, _ float64) string { return fmt.Sprintf(format, f(row)) }
}

// Each check stops what it should and passes what looks like it, whether the rows are kept or streamed, and --accept overrules it.
func TestChecksOfTrainingData(t *testing.T) {
	counter := byRow("%d", func(row int) int { return row + 1 })
	plain := drawTable(40, "", func(int, float64) string { return "" })
	for name, c := range map[string]struct {
		content string
		// stops is empty if the data passes.
		stops dataset.Check
	}{
		"999 among ages":           {with(40, "age", but("999", 3)), dataset.CheckMissingCodes},
		"98 and 99 among years":    {with(40, "school", cycle("8", "12", "98", "16", "99", "10")), dataset.CheckMissingCodes},
		"-200 among amounts":       {with(40, "co", but("-200", 1, 5, 9)), dataset.CheckMissingCodes},
		"-9 among amounts":         {with(40, "age", but("-9", 1, 5, 9)), dataset.CheckMissingCodes},
		"a late code":              {with(90_000, "age", but("-9999", 89_990)), dataset.CheckMissingCodes},
		"an age of 99":             {with(40, "age", but("99", 3)), ""},
		"an outlier":               {with(40, "age", but("1000", 3)), ""},
		"-9 among temperatures":    {with(40, "t", cycle("-3", "-9", "4", "-12", "20")), ""},
		"doses":                    {with(40, "dose", cycle("0", "1", "10", "100", "1000")), ""},
		"a counter":                {with(40, "k", counter), dataset.CheckCounter},
		"days":                     {with(40, "Day", counter), ""},
		"other units":              {with(40, "pounds", ofResponse("%.2f", func(y float64) float64 { return 2.2046 * y })), dataset.CheckCopy},
		"a logarithm":              {with(40, "log", ofResponse("%.5f", math.Log)), dataset.CheckCopy},
		"a good predictor":         {with(40, "near", ofResponse("%.0f", func(y float64) float64 { return y })), ""},
		"classes in other words":   {"code,a,y\n" + numbered("1,{}.5,ill\n0,{}.7,well\n", 12), dataset.CheckCopy},
		"few rows alike by chance": {"code,a,y\n" + numbered("1,{}.5,ill\n0,{}.7,well\n", 5), ""},
		"a constant response":      {"a,y\n" + numbered("{}.5,3\n", 5), dataset.CheckConstant},
		"sums at the top":          {"a,y\n10,100\n1,10\n2,20\n3,40\n4,30\n", dataset.CheckTotals},
		"means at the foot":        {"a,b,y\n1,2,4\n2,5,4\n4,3,5\n2.333,3.333,4.333\n", dataset.CheckTotals},
		"the centre of a design":   {"a,b,y\n1,1,4\n3,1,2\n1,3,5\n3,3,9\n2,2,5\n", ""},
		"genotypes":                {with(40, "g", cycle("AA", "Aa", "aa")), dataset.CheckCase},
		"careless capitals":        {with(40, "sex", cycle("Male", "male", "female")), ""},
		"a stray full stop":        {with(40, "state", cycle("dead", "alive", "dead.")), dataset.CheckSpelling},
		"subjects by visit":        {with(9000, "patient_id", byRow("P%d", func(row int) int { return row % 3000 })), dataset.CheckSubjects},
		"subjects with long runs":  {with(30_000, "subject", byRow("%d", func(row int) int { return row / 3000 })), dataset.CheckSubjects},
		"school subjects":          {with(40, "subject", cycle("Maths", "English", "French", "Music", "Physics")), dataset.CheckSubjects},
		"a flag called patient":    {with(40, "patient", cycle("0", "1")), ""},
		"distinct patients":        {with(40, "pid", byRow("%d", func(row int) int { return 3 * row })), ""},
		"plain":                    {plain, ""},
	} {
		t.Run(name, func(t *testing.T) {
			for _, stream := range []*sums.Streaming{nil, {TwoClasses: true, Thresholds: sums.Thresholds{Early: 1, Always: 1, Tall: 1}}} {
				opts := Options{Target: "y", Stream: stream, Fit: check.Fit{DividesRows: true}}
				_, err := Load(t.Context(), piped(c.content), opts, nil)
				wantStop(t, err, c.stops)
				opts.Accept = dataset.Accepted{c.stops}
				_, err = Load(t.Context(), piped(c.content), opts, nil)
				must(t, err)
			}
		})
	}
}

func wantStop(t *testing.T, err error, stops dataset.Check) {
	t.Helper()
	if (err == nil) != (stops == "") || err != nil && !strings.HasSuffix(err.Error(), "--accept "+string(stops)) {
		t.Errorf("got the error %v, want a stop for %q", err, stops)
	}
}

func TestARepeatedSubjectGroupsTheRows(t *testing.T) {
	visits := with(30, "Patient ID", byRow("P%d", func(row int) int { return row / 3 }))
	samples := with(30, "sample", byRow("s%d", func(row int) int { return row }))
	sheet := writeFile(t, "sheet", "sample,donor,z\n"+numbered("s{},d0,1\n", 9)+"s0,NA,2\n"+numbered("s1{},d{},3\n", 9))
	divided := Options{Target: "y", Fit: check.Fit{DividesRows: true}}
	for name, c := range map[string]struct {
		content          string
		change           func(*Options)
		groups, features int
	}{
		"by default":       {visits, func(*Options) {}, 10, 2},
		"though dropped":   {visits, func(o *Options) { o.Drop = []string{"Patient ID"} }, 10, 2},
		"with no folds":    {visits, func(o *Options) { o.Fit.DividesRows = false }, 0, 2},
		"claimed":          {visits, func(o *Options) { o.Categorical = []string{"Patient ID"} }, 0, 12},
		"accepted":         {visits, func(o *Options) { o.Accept = dataset.Accepted{dataset.CheckSubjects} }, 0, 12},
		"in a sheet, gaps": {samples, func(o *Options) { o.SampleSheets, o.Covariates = []string{sheet}, []string{"z"} }, 11, 3},
	} {
		opts, groups := divided, 0
		c.change(&opts)
		d := mustLoad(t, c.content, opts)
		if d.RowGroup != nil {
			groups = len(d.RowGroup.Levels)
		}
		if groups != c.groups || d.FeatureCount() != c.features {
			t.Errorf("%s: got %d groups and %d features", name, groups, d.FeatureCount())
		}
	}
}

func TestRowsOfSummaries(t *testing.T) {
	const rows, read = "u,1,5\nv,2,7\nw,4,6\nx,3,9\nz,8,1\n", "a[1 2 4 3 8] -> y[5 7 6 9 1]"
	runLoadCases(t, []loadCase{
		{name: "first", content: "site,a,y\nTotal:,18,28\n" + rows, want: read, says: "left out 1 row"},
		{name: "several", content: "site,a,y\n" + rows + "MEAN (n=5),3.6,5.6\nSD,2,3\nMax,8,9\n", want: read, says: "left out 3 rows"},
		{name: "in a column that is dropped", content: "site,a,y\n" + rows + "Sum,18,28\n", opts: Options{Drop: []string{"site"}}, want: read},
		{name: "a name", content: "who,a,y\n" + strings.Replace(rows, "z", "Max", 1), want: read},
		{name: "a level", content: "grade,y\nGood,1\nAverage,2\nGood,5\nAverage,3\n", want: "grade=Good[1 0 1 0] -> y[1 2 5 3]"},
	})
}

func TestTimesThatOnlyTheDeadHave(t *testing.T) {
	opts := Options{Target: "days", Event: "vital"}
	_, err := Load(t.Context(), piped("a,vital,days\n"+numbered("{}.5,Dead,1{}\n{}.2,Alive,\n", 6)), opts, nil)
	wantStop(t, err, dataset.CheckCensoring)
	_, err = Load(t.Context(), piped("a,vital,days\n"+numbered("{}.5,Dead,1{}\n{}.2,Alive,2{}\n", 6)+"1,Alive,\n"), opts, nil)
	wantStop(t, err, "")
}

// An exposure of at most a year is within any range, and shows only by how the counts follow it.
func TestAShortExposureThatWasNotLogged(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 3))
	text := "a,years,logDays,y\n"
	for range 2000 {
		years := rng.Float64()
		text += fmt.Sprintf("%v,%v,%v,%v\n", rng.NormFloat64(), years, math.Log(3650*years+2), distuv.Poisson{Lambda: 2 * years, Src: rng}.Rand())
	}
	for offset, stops := range map[string]dataset.Check{"years": dataset.CheckOffset, "logDays": ""} {
		_, err := Load(t.Context(), piped(text), Options{Target: "y", Offset: offset, Fit: check.Fit{Loss: loss.Poisson}}, nil)
		wantStop(t, err, stops)
	}
}

func TestChecksOfNewData(t *testing.T) {
	schema := mustLoad(t, "sex,age,y\nmale,40,1\nfemale,60,2\n", Options{Missing: dataset.MissingMean}).Schema
	schema.Features[1].SD = 10
	for name, c := range map[string]struct {
		rows  string
		stops dataset.Check
	}{
		"alike":               {numbered("male,4{}\nfemale,6{}\n", 9), ""},
		"one odd row":         {"other,400\n", ""},
		"some odd rows":       {numbered("male,4{}\nfemale,6{}\n", 9) + "x,300\nx,400\nx,\n", ""},
		"one age throughout":  {numbered("male,50\n", 30), ""},
		"initials":            {"M,40\nF,50\n", dataset.CheckNewLevels},
		"one level respelled": {numbered("male,4{}\nmale,5{}\nF,6{}\n", 4), dataset.CheckNewLevels},
		"months":              {numbered("male,60{}\n", 3), dataset.CheckShift},
		"shrunk":              {numbered("male,4.0{}\n", 30), dataset.CheckShift},
		"no ages":             {numbered("male,\n", 5), dataset.CheckNoValues},
		"a code":              {"male,999\n", dataset.CheckMissingCodes},
	} {
		t.Run(name, func(t *testing.T) {
			for _, accepted := range []dataset.Check{"", c.stops} {
				batches, failure := 0, error(nil)
				for _, err := range Batches(t.Context(), piped("sex,age\n"+c.rows), Options{Accept: dataset.Accepted{accepted}}, schema, roles.FeaturesOnly, nil) {
					if failure = err; err == nil {
						batches++
					}
				}
				if accepted == "" {
					wantStop(t, failure, c.stops)
				}
				if wantsRows := accepted == c.stops; wantsRows != (batches > 0) {
					t.Errorf("accepting %q gave %d batches, and the error %v", accepted, batches, failure)
				}
			}
		})
	}
}

func TestSparseFlagsStaySparse(t *testing.T) {
	const header = "@relation r\n@attribute u {0,1}\n@attribute v {0,1}\n@attribute y real\n@data\n"
	sparse, dense := mustLoad(t, header+"{0 1,2 5}\n{1 ?,2 6}\n{1 1,2 8}\n", Options{}), mustLoad(t, header+"1,0,5\n0,?,6\n0,1,8\n", Options{})
	if show(sparse) != show(dense) || len(matrix(sparse.X).Columns[0].Values) != 1 {
		t.Errorf("got %s, want %s", show(sparse), show(dense))
	}
}
