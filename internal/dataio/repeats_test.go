package dataio

import (
	"testing"

	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/wording"
)

func TestRepeatedNamesInNewData(t *testing.T) {
	sheet := Options{SampleSheets: writeSheets(t, "id,y\nu,1\nv,2\n")}
	inRows := mustLoad(t, "gene,u,v\ng,1,2\nb,7,7\ng,3,4\n", sheet).Schema
	inColumns := mustLoad(t, "g,b,g,y\n1,7,3,1\n2,7,4,2\n", Options{}).Schema
	once := mustLoad(t, "gene,u,v\ng,1,2\n", sheet).Schema
	logged := Options{SampleSheets: sheet.SampleSheets, Transform: dataset.LogCPM}
	counted := mustLoad(t, "gene,u,v\ng,1,2\nb,7,7\ng,3,4\n", logged)
	counts := counted.Schema
	first := func(s dataset.Schema) dataset.Schema { return s.Restrict([]int{0}) }
	const both = "g[1 2] b[7 7] g.2[3 4]"
	for _, c := range []struct {
		name          string
		schema        dataset.Schema
		content, want string
		says          string
	}{
		{"the training rows", inRows, "gene,u,v\ng,1,2\nb,7,7\ng,3,4\n", both, ""},
		{"the training rows, sorted", inRows, "gene,u,v\nb,7,7\ng,3,4\ng,1,2\n", both, ""},
		{"new samples", inRows, "gene,p,q\ng,5,6\nb,7,7\ng,8,9\n", "error: nothing shows which is which", ""},
		{"new samples, renamed", inRows, "gene,p,q\ng.2,8,9\nb,7,7\ng,5,6\n", "g[5 6] b[7 7] g.2[8 9]", ""},
		{"new samples, alike", inRows, "gene,p,q\ng,0,0\nb,7,7\ng,0,0\n", "g[0 0] b[7 7] g.2[0 0]", ""},
		{"fewer rows", first(inRows), "gene,u,v\ng,3,4\nb,7,7\n", "error: this one has it 1 time", ""},
		{"more rows", first(inRows), "gene,p,q\ng,1,3\ng,3,4\ng,5,6\n", "error: this one has it 3 times", ""},
		{"as R renames them", first(mustLoad(t, "gene,u,v\ng,1,2\ng,7,7\ng,3,4\n", sheet).Schema), "gene,p,q\ng,1,3\ng.1,3,4\ng.2,5,6\n", "error: this one has it 1 time", ""},
		{"repeats that are not used", inRows.Restrict([]int{1}), "gene,p,q\ng,5,6\nb,7,7\ng,8,9\n", "b[7 7]", ""},
		{"counts, sorted", first(counts), "gene,u,v\nb,7,7\ng,3,4\ng,1,2\n", showColumns(design.NewMatrix(2, matrix(counted.X).Columns[:1]), counts), ""},
		{"a further count", counts.Restrict([]int{1}), "gene,p,q\ng,1,2\nb,7,7\ng,3,4\ng,5,6\n", "error: 3 times", ""},
		{"repeated only now", once, "gene,p,q\ng,5,6\ng,8,9\n", "error: cannot tell which is its own", ""},
		{"the same columns", inColumns, "g,b,g\n1,7,3\n2,7,4\n", both, ""},
		{"columns in another order", inColumns, "b,g,g\n7,3,1\n7,4,2\n", both, ""},
		{"new rows", inColumns, "g,b,g\n5,7,8\n6,7,9\n", "error: nothing shows which is which", ""},
		{"fewer columns", first(inColumns), "b,g\n7,3\n7,4\n", "error: this one has it 1 time", ""},
		{"a model of version 1", dataset.Schema{Target: "y", Layout: dataset.Named, Features: []dataset.Feature{{Column: "g.2"}}}, "g,b,g.2\n1,7,3\n2,7,4\n", "g.2[3 4]", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			var log recorder
			got := ""
			b, err := applyAll(t, c.content, Options{}, c.schema, false, &log)
			if err == nil {
				got = showColumns(b.X, c.schema)
			}
			outcome{c.want, c.says}.check(t, got, err, &log)
		})
	}
}

func TestACovariateRepeatedInANewSheet(t *testing.T) {
	const data = "sample,a\nu,1\nv,2\n"
	schema := mustLoad(t, data, Options{SampleSheets: writeSheets(t, "id,y,age\nu,1,60\nv,2,70\n"), Covariates: []string{"age"}}).Schema
	_, err := applyAll(t, data, Options{SampleSheets: writeSheets(t, "id,age,age\nu,6,60\nv,7,70\n")}, schema, false, wording.Silent{})
	outcome{want: `error: s1: the file has the name "age" 2 times`}.check(t, "", err, new(recorder))
}
