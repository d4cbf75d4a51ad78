package grouping_test

import (
	"fmt"
	"strings"
	"testing"

	"owlreg/internal/dataset"
	"owlreg/internal/grouping"
)

var schema = dataset.Schema{Features: []dataset.Feature{
	{Column: "age1"}, {Column: "age2"}, {Column: "body mass, kg"}, {Column: "site", Level: "a"}, {Column: "site", Level: "b"}, {Column: "age_free"}, {Column: "Gène"},
}}

// transcript keeps what a user would be told.
type transcript struct{ strings.Builder }

func (l *transcript) Note(text string) { l.WriteString(" note: " + text) }

func (l *transcript) Warn(text string) { l.WriteString(" warning: " + text) }

// outcome describes the Set that a Source gives, followed by any notes, or else its error.
func outcome(source grouping.Source) string {
	spec, err := source.Parse()
	if err != nil {
		return err.Error()
	}
	var log transcript
	set, err := spec.Resolve(schema, []int{5}, &log)
	switch {
	case err != nil:
		return err.Error()
	case set.Factors != nil:
		return fmt.Sprint(set.Groups, set.Factors, set.Exempt) + log.String()
	}
	return fmt.Sprint(set.Groups) + log.String()
}

func groupFile(text string) grouping.Source {
	return grouping.Source{Options: grouping.Options{FeatureGroups: "g"}, GroupText: text}
}

func TestAGroupFileIsReadAsUsersHaveIt(t *testing.T) {
	for name, text := range map[string]string{
		"a title":           "sep=,\nGroups of genes,\n,\nfeature,group\nage1,A\nage2,A\n\"body mass, kg\",B\nGène,B\n",
		"a header":          "feature,group\nage1,A\nage2,A\n\"body mass, kg\",B\nGène,B\n",
		"no header":         "age2,A\n\"body mass, kg\",B\nage1,A\nGène,B",
		"tabs":              "age1\tA\nage2\tA\nbody mass, kg\tB\nGène\tB\n",
		"a comma, and tabs": "age?\tA\nbody mass, kg\tB\nGène\tB\n",
		"Excel":             "\ufeffFeature;Group;\r\nage1;A;\r\nage2;A;\r\nbody mass, kg;B;\r\nGène;B;\r\n;;\r\n",
		"old Mac lines":     "age*,A\rbody*,B\rGène,B\r",
		"write.csv":         `"","variable","block"` + "\n" + `"1","age1","A"` + "\n" + `"2","age2","A"` + "\n" + `"3","body mass, kg","B"` + "\n" + `"4","Gène","B"` + "\n",
		"write.table":       `"name" "set"` + "\n" + `"1" "age1" "A"` + "\n" + `"2" "age2" "A"` + "\n" + `"3" "body mass, kg" "B"` + "\n" + `"4" "Gène" "B"` + "\n",
		"a named vector":    "\"\",\"x\"\nage1,A\nage2,A\nbody*,B\nGène,B\n",
		"aligned":           "# My groups, by hand\n\n  age1    A\n  age2    A  \n  body*   B\n  Gène    B\n",
		"padding and case":  "AGE1 , A\nage2,  \"A\"\n\"Body  Mass, KG\",B\nge\u0300ne,B\n",
		"groups first":      "group,feature\nA,age1\nA,age2\nB,body*\nB,Gène\n",
		"a repeated line":   "age1,A\nage*,A\nbody*,B\nGène,B\nGène,B\n",
	} {
		if got := outcome(groupFile(text)); got != "[{A [0 1]} {B [2 6]}]" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestWhatAGroupFileIsToldOf(t *testing.T) {
	for text, want := range map[string]string{
		"site,S\nage1,S":                "[{S [0 3 4]}]",
		"site=b,S\nage1,S":              "[{S [0 4]}]",
		"probe,locus\nage1,A\nage2,A":   `[{A [0 1]}] note: "probe" is no feature, so the first line of g is taken for a header`,
		"age1,NA\nage2,\nsite,S":        "[{S [3 4]}] note: the group is missing on 2 lines of g",
		"agee1,A\nage2,A":               `g:1: no penalised feature matches "agee1"`,
		"x*,X\nage2,A":                  `g:1: no penalised feature matches "x*"`,
		"age1,A\nx,A\ny,B\nz,B":         `g:2: no penalised feature matches "x", nor 2 other names`,
		"A,age1\nA,age2":                `no penalised feature matches "A", but the second column has features`,
		"age1,A\nage_f*,A":              `g:2: no penalised feature matches "age_f*"`,
		"age1,A\n\nage*,B":              `g:3: "age1" is in two groups, "A" and "B"`,
		"site,A\nsite=a,B":              `g:2: "site=a" is in two groups`,
		"age1,A\nage_free,A":            `g:2: "age_free" is unpenalised, so it cannot be in the group "A"`,
		"age1,A\nage2":                  "g:2: this line has 1 cell, but must have two",
		"age1,A\nbody mass, kg,A":       "g:2: this line has 3 cells, but must have two",
		"1\n1\n2":                       "g:1: this line has 1 cell",
		"age1,A\n\"age2,A\nGène,A":      "g:2: a quote is not closed",
		"age1,A\n,A":                    "g:2: the name of the feature is missing",
		",A\nage1,A":                    "g:1: the name of the feature is missing",
		"name,A\nage1,A":                `g:1: no penalised feature matches "name"`,
		"# nothing\n\n":                 "g is empty",
		"feature,group\n":               "g has only a header",
		"age1,\x1b[2J\nage1,\u202eevil": `is in two groups, "\x1b[2J" and "\u202eevil"`,
	} {
		if got := outcome(groupFile(text)); !strings.Contains(got, want) {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

func TestPenaltyFactors(t *testing.T) {
	for list, want := range map[string]string{
		"age1=2":                "[] [2 1 1 1 1 1 1] []",
		"*=3|age?=0.5|site=b=0": "[] [0.5 0.5 3 3 1 1 3] [4]",
		"site = 2|age_free=0":   "[] [1 1 1 2 2 1 1] []",
		"age_free=2":            `"age_free" is in --unpenalized, so it cannot have the factor 2`,
		"age1=2|age1=3":         `"age1" has two factors, 2 and 3`,
		"age3=2":                `no penalised feature matches "age3"`,
		"age1=-1":               "must not be negative",
		"age1=Inf":              "must be finite: leave a feature out with --drop",
		"age1=NaN":              "which is not a number",
		"age1=":                 "which is not a number",
		"age1=1e-30":            "must be 0, or from 1e-20 to 1e+20",
		"age1=1e-400":           "must be 0, or from 1e-20 to 1e+20",
		"age1=2|3":              `"3" is not NAME=NUMBER`,
	} {
		if got := outcome(grouping.Source{Options: grouping.Options{PenaltyFactors: strings.Split(list, "|")}}); !strings.Contains(got, want) {
			t.Errorf("%s gives %s, want %s", list, got, want)
		}
	}
	const right = "[] [2 1 1 1 0.5 1 1] []"
	for text, want := range map[string]string{
		"age1=2\nsite=b=0.5\n":                 right,
		"age1 = 2, site=b = 0.5,\n":            right,
		"site=b,0.5\nage1,2\n":                 right,
		"feature\tfactor\nsite=b\t.5\nage1\t2": right,
		"name;weight\nsite=b;0,5\nage1;2":      right,
		",0\nsite=b,0.5\nage1,2":               right,
		"age1,NA\nage2,1":                      `f:1: the factor of "age1" is "NA", which is not a number`,
		"age1,O.5\nage2,1":                     `f:1: the factor of "age1" is "O.5", which is not a number`,
		"age1=2\nage2=x":                       `f:2: the factor of "age2" is "x"`,
		"age1,1\nage2,Inf":                     "f:2: the factor of \"age2\" is \"Inf\", but must be finite",
	} {
		if got := outcome(grouping.Source{Options: grouping.Options{FactorFile: "f"}, FactorText: text}); !strings.Contains(got, want) {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

func TestFactorsWithinFeatureGroups(t *testing.T) {
	for _, c := range []struct {
		factor string
		raw    bool
		want   string
	}{
		{"A=2", false, "[{A [0 1]} {S [3 4]}] [2 2 1 1 1 1 1] []"},
		{"A=0", false, "[{S [3 4]}] [1 1 1 1 1 1 1] [0 1]"},
		{"age2=2", true, "[{A [0 1]} {S [3 4]}] [1 2 1 1 1 1 1] []"},
		{"age2=2", false, `"age1" has the factor 1 and "age2" has 2, both in the group "A", but an orthonormalised group takes one factor`},
		{"age2=0", true, "a factor of 0 leaves a feature unpenalised, which no part of a group can be"},
	} {
		source := groupFile("age?,A\nsite,S")
		source.PenaltyFactors, source.NoOrthonormalize = []string{c.factor}, c.raw
		if got := outcome(source); !strings.Contains(got, c.want) {
			t.Errorf("%s gives %s, want %s", c.factor, got, c.want)
		}
	}
}
