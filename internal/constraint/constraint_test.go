package constraint_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"owlreg/internal/constraint"
	"owlreg/internal/dataset"
	"owlreg/internal/usage"
)

var schema = dataset.Schema{Layout: dataset.Named, Features: []dataset.Feature{
	{Column: "age"}, {Column: "g/1"}, {Column: "g/2"}, {Column: `say "hi" #1`}, {Column: "site", Level: "a"}, {Column: "site", Level: "b"},
	{Column: "12"}, {Column: "größe"}, {Column: "dose"},
}}

// resolve keeps dose out of the penalty, and describes the result or the error.
func resolve(t *testing.T, lower, upper, file string) string {
	split := func(text string) []string { return strings.FieldsFunc(text, func(r rune) bool { return r == ',' }) }
	name := ""
	if file != "" {
		name = "c.txt"
	}
	var set constraint.Set
	spec, err := constraint.Source{Lower: split(lower), Upper: split(upper), File: name, Content: file}.Parse()
	if err == nil {
		set, err = spec.Resolve(schema, []int{8})
	}
	if _, isUsage := errors.AsType[*usage.Error](err); isUsage {
		return err.Error()
	} else if err != nil {
		t.Fatal(err)
	}
	var text []string
	for _, bound := range set.Bounds {
		text = append(text, fmt.Sprint(bound))
	}
	for _, row := range set.Rows {
		text = append(text, fmt.Sprint(row.Lower, row.Entries, row.Upper))
	}
	return strings.Join(text, "; ")
}

func TestFiles(t *testing.T) {
	for file, want := range map[string]string{
		"sum(*) = 0":                                 "0 [{0 1} {1 1} {2 1} {3 1} {4 1} {5 1} {6 1} {7 1}] 0",
		"# why\r\n\r\n age>=-1.5e1 # so":             "-15 [{0 1}] +Inf",
		"-age + 2*größe - 3 <= .5 AGE + 1":           "-Inf [{0 -1.5} {7 2}] 4",
		`0 ≤ "g/1" − "12" ≤ 1`:                       "-Inf [{1 -1} {6 1}] 0; -Inf [{1 1} {6 -1}] 1",
		`2 sum(g?2, "g/1", site) == "say ""hi"" #1"`: "0 [{1 2} {2 2} {3 -1} {4 2} {5 2}] 0",
		`"site=b" = 0`:                               "0 [{5 1}] 0",
		"age - age = 0":                              "0 [] 0",
	} {
		if got := resolve(t, "", "", file); got != want {
			t.Errorf("%q gives %s, want %s", file, got, want)
		}
	}
}

func TestBounds(t *testing.T) {
	for _, c := range [][3]string{
		{"0,age=-inf,g/*=-inf,s*=-inf", "", "{6 0 +Inf}; {7 0 +Inf}"},
		{"site=-1", "site=b=2", "{4 -1 +Inf}; {5 -1 2}"},
		{"", "G/?=1,12=-0", "{1 -Inf 1}; {2 -Inf 1}; {6 -Inf 0}"},
	} {
		if got := resolve(t, c[0], c[1], ""); got != c[2] {
			t.Errorf("%q gives %s", c, got)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for _, c := range [][4]string{
		{"age", "", "", `--lower: "age" is no bound`},
		{"inf", "", "", "is no bound"},
		{"", "nan", "", "--upper"},
		{"1", "age=0", "", `no coefficient of "age" lies between`},
		{"agee=0", "", "", `no penalised feature matches "agee"`},
		{"dose=0", "", "", "is unpenalised"},
		{"", "", "# nothing", "has no constraints"},
		{"", "", "age = 0\nage < 1", `c.txt:2: expected +, -, =, <= or >= at "< 1"`},
		{"", "", "age + größe", "the line ends where it needs"},
		{"", "", "age = 2 *", "needs a name"},
		{"", "", "12 = 0", "takes double quotes"},
		{"", "", "2age = 0", "runs into a name"},
		{"", "", "age = 1,5", `at ",5"`},
		{"", "", "g/1 = 0", "takes double quotes"},
		{"", "", `"age = 0`, "expected a name"},
		{"", "", "sum(age = 0", "a comma or )"},
		{"", "", "site = 0", "names 2 features"},
		{"", "", `"g*" = 0`, "no penalised feature matches"},
		{"", "", "age <= 1e999", "above the limit"},
	} {
		if got := resolve(t, c[0], c[1], c[2]); !strings.Contains(got, c[3]) {
			t.Errorf("%q gives %s", c, got)
		}
	}
}
