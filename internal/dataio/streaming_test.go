package dataio

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"owlreg/internal/dataio/sums"
	"owlreg/internal/dataset"
	"owlreg/internal/memory"
	"owlreg/internal/wording"
)

// loading is all that comes of reading a file.
type loading struct {
	data *dataset.Dataset
	// said has the messages in sorted order, but for the note of streaming.
	said    []string
	summary *Summary
	err     error
}

func loadAndInspect(t *testing.T, content string, opts Options) (l loading) {
	var log recorder
	l.data, l.err = Load(t.Context(), piped(content), opts, &log)
	l.said = slices.DeleteFunc(slices.Sorted(strings.Lines(log.String())), func(line string) bool { return strings.Contains(line, ": streaming: ") })
	l.summary, _ = Inspect(t.Context(), piped(content), opts, wording.Silent{})
	return l
}

// checkStreaming asserts that a file gives the same messages, error, schema and
// sums whether its rows are kept or streamed, unless streaming is refused. It
// reports whether they were compared.
func checkStreaming(t *testing.T, content string, opts Options) bool {
	t.Helper()
	kept := loadAndInspect(t, content, opts)
	opts.Memory, opts.Stream = 1, &sums.Streaming{TwoClasses: true}
	streamed := loadAndInspect(t, content, opts)
	if late := lateLabels.FindStringSubmatch(fmt.Sprint(streamed.err)); late != nil {
		checkLateLabels(t, content, opts, late[1], late[2])
		return false
	}
	if message := fmt.Sprint(streamed.err); strings.Contains(message, "of memory") || strings.Contains(message, "streaming cannot go on") {
		return false
	}
	sameText := cmp.Comparer(func(a, b error) bool { return fmt.Sprint(a) == fmt.Sprint(b) })
	if kept.err != nil && kept.summary == nil && strings.Contains(fmt.Sprint(streamed.err), kept.err.Error()) {
		return true // A broken row ended both readings, and streaming may have judged a column before it.
	}
	if fmt.Sprint(kept.err) != fmt.Sprint(streamed.err) {
		t.Fatalf("streamed, the error is %v, and kept %v", streamed.err, kept.err)
	}
	if diff := cmp.Diff(kept.summary, streamed.summary, sameText); diff != "" && streamed.summary != nil {
		t.Errorf("streamed, the summary differs: %s", diff)
	}
	if kept.err != nil {
		return true
	}
	if diff := cmp.Diff(kept.said, streamed.said, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("streamed, the messages differ: %s", diff)
	}
	a, b := kept.data, streamed.data
	if diff := cmp.Diff(a.Schema, b.Schema, cmpopts.IgnoreFields(dataset.Feature{}, "Mean")); diff != "" || a.RowCount() != b.RowCount() || !slices.Equal(a.Unpenalized, b.Unpenalized) {
		t.Fatalf("streamed, there are %d rows for %d, and the schema is: %s", b.RowCount(), a.RowCount(), diff)
	}
	if len(a.Schema.Classes) <= 2 {
		checkSums(t, a, b)
	}
	return true
}

// lateLabels matches the refusal of labels that match only after rows have been used in order, and captures its remedy.
var lateLabels = regexp.MustCompile(`only in later rows.* use --id (.+) --response-id (.+)$`)

// checkLateLabels asserts that such a refusal has its one unavoidable cause, which is that the sheet has rows from
// both before and after the match, and that the remedy removes it. The names are as a shell takes them.
func checkLateLabels(t *testing.T, content string, opts Options, id, responseID string) {
	t.Helper()
	if opts.ID != "" && opts.ResponseID != "" {
		t.Fatal("the remedy for labels that match late does not help")
	}
	opts.ID, opts.ResponseID, opts.Memory, opts.Stream = strings.Trim(id, `'"`), strings.Trim(responseID, `'"`), fuzzMemory, nil
	if said := loadAndInspect(t, content, opts).said; slices.ContainsFunc(said, func(line string) bool { return strings.Contains(line, ": 1 sample in both") }) {
		t.Error("streaming was refused, though only one row matches")
	}
	checkStreaming(t, content, opts)
}

// checkSums compares the errors of random linear predictions, which involve every
// mean and product, with those computed row by row.
func checkSums(t *testing.T, kept, streamed *dataset.Dataset) {
	t.Helper()
	rng, whole := rand.New(rand.NewPCG(1, 1)), streamed.Sums.Whole()
	residual, coefficients, size := slices.Clone(kept.Y), make([]float64, len(matrix(kept.X).Columns)), 1.0
	for j, c := range matrix(kept.X).Columns {
		coefficients[j] = rng.NormFloat64()
		c.AddTo(residual, -coefficients[j])
		values := c.AppendRows(nil, 0, matrix(kept.X).Rows)
		if size = max(size, slices.Max(values), -slices.Min(values)); size > 1e60 {
			return // A fit would refuse it.
		}
		if want, got := kept.Schema.Feature(j).Mean, streamed.Schema.Feature(j).Mean; !(math.Abs(got-want) <= 1e-12*size) {
			t.Errorf("streamed, the mean of %s is %v, want %v", kept.Schema.Name(j), got, want)
		}
	}
	for i, offset := range kept.Offset {
		residual[i] -= offset
	}
	for i := range residual {
		residual[i] *= residual[i]
	}
	if want, got := stat.Mean(residual, kept.Weights), whole.MeanSquaredError(0, coefficients); want < 1e120 && !(math.Abs(got-want) <= 1e-11*(want+size*size)) {
		t.Errorf("streamed, the squared error is %v, want %v", got, want)
	}
}

// longRows spans several blocks and windows.
const longRows = 20_000

// long writes a table of the columns a, b and y, and then those that cells gives.
func long(names string, cells func(row int) string) string {
	rng := rand.New(rand.NewPCG(2, 2))
	var text strings.Builder
	text.WriteString(names + ",a,b,y\n")
	for i := range longRows {
		fmt.Fprintf(&text, "%s,%v,%v,%v\n", cells(i), rng.NormFloat64(), rng.Float64()+float64(i)/100, rng.NormFloat64())
	}
	return text.String()
}

// turning gives one text before row 15,000, and another from there on. Each has
// cells with "|" between, which are taken in turn, and "{}" for the row's number.
func turning(before, after string) func(int) string {
	return func(row int) string {
		cells := strings.Split(before, "|")
		if row >= 15_000 {
			cells = strings.Split(after, "|")
		}
		return strings.ReplaceAll(cells[row%len(cells)], "{}", fmt.Sprint(row))
	}
}

func TestLateSurprisesStreamAsTheyAreKept(t *testing.T) {
	drop, fill := Options{Missing: dataset.MissingDrop}, Options{Missing: dataset.MissingMean}
	for _, c := range []struct {
		name, names, before, after string
		opts                       Options
	}{
		{"levels", "c", "u|v", "t|U|U|U|w|NA", Options{}},
		{"second level", "c", "v", "u", Options{}},
		{"first word", "c", "NA", "u|v", Options{}},
		{"first word, under drop", "c,d", "NA,1|NA,NA", "u,2|NA,3", drop},
		{"words only in rows left out", "c,d", "NA,{}", "u,NA", drop},
		{"first number", "c", "NA", "{}", Options{}},
		{"first number, under drop", "c,k,f", "NA,u,1|NA,v,NA", "{},v,2|NA,w,2|3,x,3", Options{Missing: dataset.MissingDrop, Fold: "f"}},
		{"first number, under mean", "c,d", "NA,1|NA,NA|NA,4", "{},NA|NA,2", fill},
		{"first gap", "c", "{}", "1|NA", Options{}},
		{"first gap, under drop", "c", "{}", "1|NA", drop},
		{"first gap, under mean", "c,d", "{},1", "1,NA|NA,NA|NA,7", fill},
		{"numbers only in rows of no weight", "c,w", "NA,1|4,0", "NA,2|5,0", Options{Missing: dataset.MissingMean, RowWeights: "w"}},
		{"no value", "c", "NA", "", drop},
		{"word among numbers", "c", "{}", "1|oops", Options{}},
		{"number among words", "c", "u|v", "u|7", Options{}},
		{"free text", "c", "u|v", "u{}", Options{}},
		{"bad row", "c", "1", "1,2", Options{}},
		{"weights and offset", "w,o", "0,1", "{},2|0.5,-{}|NA,1|1,NA", Options{Missing: dataset.MissingDrop, RowWeights: "w", Offset: "o"}},
		{"missing weight", "w", "1", "NA", Options{RowWeights: "w"}},
		{"negative weight", "w", "1", "1|-1", Options{RowWeights: "w"}},
		{"no weight", "w", "0", "0", Options{RowWeights: "w"}},
		{"missing group", "g", "1|2", "3|NA", Options{RowGroup: "g"}},
		{"class that sorts later", "t,o", "no,1|NA,2", "yes,3|No,4", Options{Target: "t", Offset: "o"}},
		{"class that sorts first", "t,o", "yes,1", "no,3|yes,4", Options{Target: "t", Offset: "o"}},
		{"first response", "t", "NA", "{}", Options{Target: "t"}},
		{"labels in order", "id", "{}", "{}", Options{}},
		{"labels that repeat", "id", "1|2|3", "{}", Options{}},
		{"words that repeat as labels", "id", "u|v", "w", Options{}},
		{"labels out of place", "c,id", "1,{}", "2,{}", Options{}},
	} {
		t.Run(c.name, func(t *testing.T) {
			if !checkStreaming(t, long(c.names, turning(c.before, c.after)), c.opts) {
				t.Error("streaming was refused")
			}
		})
	}
}

func TestLIBSVMStreamsAsItIsKept(t *testing.T) {
	for _, c := range []struct {
		before, after string
		opts          Options
	}{
		{"1 1:{} 3:0.{}|{} 2:0.25 3:-0.{}", "2 1:1 9:{}|? 2:1|3 0:4", Options{}},
		{"1 1:{} 3:0.{} 2:1|{} 2:0.25 3:-0.{}", "2 1:1 9:{} 5:2|4 2:3 7:1", Options{RowWeights: "2", Offset: "5", Fold: "7", Drop: []string{"3"}, Unpenalized: []string{"9"}}},
		{"1 1:{} 3:0.{}|{} 2:0.25 3:-0.{}", "2 2:-1", Options{RowWeights: "2"}},
		{"1 1:{} 3:0.{}|{} 2:0.25 3:-0.{}", "2 2:1", Options{Offset: "8"}},
	} {
		var text strings.Builder
		for row := range longRows {
			text.WriteString(turning(c.before, c.after)(row) + "\n")
		}
		if !checkStreaming(t, text.String(), c.opts) {
			t.Errorf("%+v was refused", c)
		}
	}
}

func TestASeparateResponseStreamsAsItIsKept(t *testing.T) {
	table := long("id,c", turning("{},1|{},NA", "{},2"))
	for _, response := range []string{
		"y\n" + numbered("{}\nNA\n", longRows/2),
		"y\n" + numbered("yes\nno\n", longRows/2),
		"y\n" + numbered("{}\n", longRows-9000),
		"y\n" + numbered("{}\n", longRows+1),
		"id,y\n0,1\n" + numbered("{},{}\n", longRows-1),
		"id,y\nx,1\n" + numbered("{},{}\n", longRows-1),
	} {
		if !checkStreaming(t, table, Options{SampleSheets: []string{writeFile(t, "y.csv", response)}, Missing: dataset.MissingDrop}) {
			t.Errorf("%.20q was refused", response)
		}
	}
}

func TestALongArrayIsReadInPieces(t *testing.T) {
	const rows, columns = 3000, 100
	rng, values := rand.New(rand.NewPCG(3, 3)), make([]float64, rows*columns)
	for i := range values {
		values[i] = float64(rng.IntN(5))
	}
	array := func(last float64) string {
		values[len(values)-1] = last
		return npyFile("<f8", false, fmt.Sprintf("(%d, %d)", rows, columns), values...)
	}
	opts := Options{Target: "x1", Categorical: []string{"x2"}, RowWeights: "x3"}
	for _, last := range []float64{7, math.NaN(), math.Inf(1)} {
		if !checkStreaming(t, array(last), opts) {
			t.Errorf("the array that ends in %v was refused", last)
		}
	}
	d := mustLoad(t, array(7), opts)
	batch, err := applyAll(t, array(7), Options{Memory: 1}, d.Schema, true, wording.Silent{})
	if err != nil || showColumns(batch.X, d.Schema) != showColumns(d.X, d.Schema) || !slices.Equal(batch.Y, d.Y) {
		t.Errorf("as new data it differs, with the error %v", err)
	}
	if _, err := applyAll(t, array(math.NaN()), Options{}, d.Schema, true, wording.Silent{}); err == nil || !strings.Contains(err.Error(), "row 3000, column 100") {
		t.Errorf("got %v", err)
	}
}

func TestSumsDoNotDependOnThreadsOrOnWhenStreamingBegan(t *testing.T) {
	content := long("c,d,e", turning("u,NA,NA|v,NA,1|w,NA,{}", "x,p,2|t,q,NA"))
	var first *dataset.Sums
	for threads, budget := range []memory.Budget{1, 1e6, 5e6} {
		d := mustLoad(t, content, Options{Memory: budget, Threads: threads + 1, Missing: dataset.MissingMean, Stream: &sums.Streaming{Digest: true}})
		if first == nil {
			first = d.Sums
		} else if !reflect.DeepEqual(first, d.Sums) {
			t.Errorf("the sums differ with a budget of %d", budget)
		}
	}
}

func TestStreamingWaitsUntilItPays(t *testing.T) {
	content := long("c", turning("1", "2")) // 640,000 bytes, with 3 features
	for _, c := range []struct {
		name         string
		tall, always float64
		opts         Options
		want         bool
	}{
		{"very tall", 1000, 1e9, Options{}, true},
		{"not very tall", 100_000, 1e9, Options{}, false},
		{"large", 100_000, 500_000, Options{}, true},
		{"with memory to keep it", 1000, 500_000, Options{Memory: 1e8}, false},
	} {
		c.opts.Stream = &sums.Streaming{Thresholds: sums.Thresholds{Early: 100_000, Always: c.always, Tall: c.tall}}
		if got := mustLoad(t, content, c.opts).Sums != nil; got != c.want {
			t.Errorf("%s: streamed is %v", c.name, got)
		}
	}
}

func TestWhatCannotStreamSaysWhy(t *testing.T) {
	for _, c := range []struct {
		content string
		opts    Options
		want    string
	}{
		{clean, Options{Stream: &sums.Streaming{Obstacle: "the caller's reason"}}, "It cannot be streamed: the caller's reason"},
		{npyFile("<f8", true, "(1000, 1000)"), Options{Target: "x1"}, "save numpy.ascontiguousarray of it"},
		{coordinates + "9 9 1000\n", Options{}, "a Matrix Market file is not in the order of its rows"},
		{"a,y\n1,no\n2,yes\n", Options{}, `the response "y" is text`},
		{"1 6000:1\n", Options{}, "it has 6000 features or more"},
		{numbered("1 1:{}.0000001\n", longRows) + "1 50000000:1\n", Options{}, "streaming cannot go on: it has 50000000 features"},
		{long("c", turning("u", "u{}")), Options{Categorical: []string{"c"}}, "streaming cannot go on: the sums for"},
		{long("c,g", turning("1,u", "c{},{}")), Options{Categorical: []string{"c"}, RowGroup: "g"}, "fewer values in the group column"},
	} {
		if c.opts.Memory = 1; c.opts.Stream == nil {
			c.opts.Stream = &sums.Streaming{}
		}
		if _, err := Load(t.Context(), piped(c.content), c.opts, wording.Silent{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}
