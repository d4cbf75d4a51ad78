package modelfile_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataset"
	"owlreg/internal/model"
	"owlreg/internal/modelfile"
	"owlreg/internal/wording"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func savedModel(t testing.TB) string {
	text, err := os.ReadFile("../../testdata/model-v1.json")
	must(t, err)
	return string(text)
}

func savedModels(t testing.TB) (texts []string) {
	paths, err := filepath.Glob("../../testdata/model-v*.json")
	if err != nil || len(paths) == 0 {
		t.Fatal("no saved models", err)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		must(t, err)
		texts = append(texts, strings.ReplaceAll(string(text), "\r", ""))
	}
	return texts
}

func TestReleasedFormatsOpenWhole(t *testing.T) {
	for _, text := range savedModels(t) {
		file, err := modelfile.Read(strings.NewReader(text))
		must(t, err)
		again, err := json.MarshalIndent(file, "", "  ")
		must(t, err)
		if string(again) != strings.TrimSpace(text) {
			t.Errorf("the file reads back as\n%s", again)
		}
	}
}

func TestDamagedModelsAreExplained(t *testing.T) {
	text := savedModel(t)
	edit := func(from, to string) string { return strings.Replace(text, from, to, 1) }
	for damaged, want := range map[string]string{
		"":                                                   "empty",
		"age,sex\n1,2\n":                                     "not a model file",
		`{"rows": 442}`:                                      "not a model file",
		text[:len(text)/2]:                                   "cut short",
		text + text:                                          "damaged",
		edit(`"version": 1`, `"version": 99`):                "use a newer owlreg",
		edit(`"squared"`, `"logistic"`):                      "classes do not suit",
		edit(`"name": "bmi"`, `"name": "sex"`):               "is repeated",
		edit(`"version": 1,`, ``):                            "no version",
		edit(`"squared"`, `"hinge"`):                         "unknown loss",
		edit(`"name": "bmi"`, `"name": "BMI"`):               `term 2, "BMI"`,
		edit(`"coefficient"`, `"coeficient"`):                "unknown field",
		edit(`"coefficient"`, `"cluster":1,"x"`):             "unknown field",
		edit(`"cluster"`, `"coefficient": null, "cluster"`):  "no coefficient",
		edit(`"terms"`, `"intercept": null, "terms"`):        "lacks an intercept",
		edit(`"cluster"`, `"coefficient": 1e999, "cluster"`): "damaged",
	} {
		if _, err := modelfile.Read(strings.NewReader(damaged)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}

func TestDamagedClassesAreExplained(t *testing.T) {
	for _, c := range []struct{ file, from, to, want string }{
		{"libsvm", `"label": "-1",`, ``, "class 1 has no label"},
		{"libsvm", `"label": "-1"`, `"label": "1"`, `the class "1" has the value -1`},
		{"libsvm", `"value": -1`, `"value": null`, "class 1 has no value"},
		{"libsvm", `"first": 0,`, ``, "no first number"},
		{"multinomial", `"value": 2`, `"value": 3`, "not its rank"},
		{"multinomial", `2.529662561113194`, `null`, "intercept 1 is null"},
		{"multinomial", `"mean": 3.5`, `"mean": null`, `under "input" is null`},
	} {
		text, err := os.ReadFile("../../testdata/model-v1-" + c.file + ".json")
		must(t, err)
		_, err = modelfile.Read(strings.NewReader(strings.Replace(string(text), c.from, c.to, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got error %v, want %q", err, c.want)
		}
	}
}

func TestAColumnMayBeNamedNull(t *testing.T) {
	file, err := modelfile.Read(strings.NewReader(strings.ReplaceAll(savedModel(t), `"sex"`, `"null"`)))
	must(t, err)
	if name := file.Input.Name(0); name != "null" {
		t.Errorf("the first feature is %q", name)
	}
}

// A file that loads gives an error, or one prediction for each row.
func FuzzReadFile(f *testing.F) {
	for _, text := range savedModels(f) {
		f.Add([]byte(text))
	}
	f.Add([]byte(`{"format":"owlreg-model","version":1,"settings":{"loss":"squared"},"intercept":1,` +
		`"input":{"target":"y","layout":"indexed","span":{"first":1,"count":9},"sparse":true,"features":[{"column":"2"}]},` +
		`"terms":[{"name":"2","coefficient":3}]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		file, err := modelfile.Read(bytes.NewReader(text))
		if err != nil {
			return
		}
		for _, data := range []string{"sex,bmi,bp,s3,s5,s6\n1,2,3,4,5,6\n2,3,4,5,6,7\n", "1 2:1\n0 1:1 7:2\n"} {
			rows := 0
			err := file.Predict(t.Context(), dataio.Source{Path: "-", Stdin: strings.NewReader(data)}, dataio.Options{}, roles.FeaturesOnly, wording.Silent{},
				func(_ dataset.Batch, predictions *model.Predictions) error {
					rows += predictions.Rows
					return nil
				})
			if err == nil && rows != 2 {
				t.Errorf("%d predictions for 2 rows", rows)
			}
		}
	})
}
