package dataio

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// recorder keeps messages, each after "note: " or "warning: ".
type recorder struct{ strings.Builder }

func (r *recorder) Note(message string) { r.WriteString("note: " + message + "\n") }
func (r *recorder) Warn(message string) { r.WriteString("warning: " + message + "\n") }

func piped(content string) Source { return Source{Path: "-", Stdin: strings.NewReader(content)} }

func writeFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// ofToy returns the options for a table so simple that its response may be constant, or equal to a feature.
func ofToy(opts Options) Options {
	opts.Accept = append(slices.Clip(opts.Accept), dataset.CheckConstant, dataset.CheckCopy)
	return opts
}

func mustLoad(t testing.TB, content string, opts Options) *dataset.Dataset {
	t.Helper()
	d, err := Load(t.Context(), piped(content), ofToy(opts), wording.Silent{})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// matrix returns the one kind of storage that the readers make.
func matrix(x design.Storage) *design.Matrix { return x.(*design.Matrix) }

// showColumns writes a matrix as "a[1 2] b[3 4]".
func showColumns(storage design.Storage, schema dataset.Schema) string {
	x := matrix(storage)
	var parts []string
	for j, c := range x.Columns {
		parts = append(parts, fmt.Sprint(schema.Name(j), c.AppendRows(nil, 0, x.Rows)))
	}
	return strings.Join(parts, " ")
}

// show writes a data set as "a[1 2] b[3 4] -> y[5 6]", and then whatever else it has.
func show(d *dataset.Dataset) string {
	text := fmt.Sprint(showColumns(d.X, d.Schema), " -> ", d.Schema.Target, d.Y)
	if d.Schema.Classes != nil {
		text += fmt.Sprintf(" of %v", d.Schema.Classes)
	}
	text += showWeightsAndOffset(d.Weights, d.Offset)
	if d.RowGroup != nil {
		text += fmt.Sprint(" groups", d.RowGroup.Levels, d.RowGroup.Codes)
	}
	if d.Unpenalized != nil {
		text += fmt.Sprint(" unpenalized", d.Unpenalized)
	}
	return text
}

func showWeightsAndOffset(weights, offset []float64) string {
	text := ""
	if weights != nil {
		text += fmt.Sprint(" weights", weights)
	}
	if offset != nil {
		text += fmt.Sprint(" offset", offset)
	}
	return text
}

// outcome is what a test expects of reading a file.
type outcome struct {
	// want is the result, or part of the error after "error: " or "usage: ".
	want string
	// says is part of the messages. If it has no warning, there must be none.
	says string
}

func (o outcome) check(t *testing.T, got string, err error, log *recorder) {
	t.Helper()
	kind, part, _ := strings.Cut(o.want, ": ")
	_, isUsage := errors.AsType[*usage.Error](err)
	switch wantsError := kind == "error" || kind == "usage"; {
	case err != nil && (!wantsError || isUsage != (kind == "usage") || !strings.Contains(err.Error(), part)):
		t.Errorf("got error (usage: %v) %v\nwant %s", isUsage, err, o.want)
	case err == nil && got != o.want:
		t.Errorf("got  %s\nwant %s\n%s", got, o.want, log)
	case !strings.Contains(log.String(), o.says):
		t.Errorf("messages lack %q:\n%s", o.says, log)
	case err == nil && !strings.HasPrefix(o.says, "warning") && strings.Contains(log.String(), "warning"):
		t.Errorf("unexpected warning:\n%s", log)
	}
}

type loadCase struct {
	name, content string
	opts          Options
	// response, if given, is the content of the --response file.
	response   string
	want, says string
}

func runLoadCases(t *testing.T, cases []loadCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if c.response != "" {
				c.opts.SampleSheets = []string{writeFile(t, "response", c.response)}
			}
			c.opts = ofToy(c.opts)
			var log recorder
			got := ""
			d, err := Load(t.Context(), piped(c.content), c.opts, &log)
			if err == nil {
				if got = show(d); d.Schema.Validate() != nil {
					t.Errorf("the schema is not valid: %v", d.Schema.Validate())
				}
			}
			outcome{c.want, c.says}.check(t, got, err, &log)
			if c.opts.Memory == 0 {
				checkStreaming(t, c.content, c.opts)
			}
		})
	}
}

// numbered joins count lines, formatting each with its number from 1.
func numbered(format string, count int) string {
	var text strings.Builder
	for i := 1; i <= count; i++ {
		text.WriteString(strings.ReplaceAll(format, "{}", fmt.Sprint(i)))
	}
	return text.String()
}
