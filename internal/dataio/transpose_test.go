package dataio

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

const (
	outcomes = "sample,y\nw,30\nu,10\nv,20\n"
	twoGenes = "g1[1 2 3] g2[4 5 6] -> y[10 20 30]"
)

var transposeCases = []loadCase{
	{name: "by the sheet's labels", content: "gene\tu\tv\tw\ng1\t1\t2\t3\ng2\t4\t5\t6\n", response: outcomes, want: twoGenes, says: "each column is read as a sample"},
	{name: "as R writes it", content: "u v w\ng1 1 2 3\ng2 4 5 6\n", response: outcomes, want: twoGenes},
	{name: "from a biom file", content: "# Constructed from biom file\n#OTU ID\tu\tv\tw\ttaxonomy\ng1\t1\t2\t3\tk__A\ng2\t4\t5\t6\tk__B\n", response: outcomes, want: twoGenes, says: `is no sample: "taxonomy"`},
	{name: "from featureCounts", content: "Geneid,Chr,Start,End,Strand,Length,u,v,w\ng1,1,5,9,+,4,1,2,3\ng2,2,6,8,-,2,4,5,6\n", response: outcomes, want: twoGenes, says: `"Chr", "Start", "End", "Strand", "Length"`},
	{name: "from HTSeq", content: "gene,u,v,w\ng1,1,2,3\ng2,4,5,6\n__no_feature,9,9,9\n", response: outcomes, want: twoGenes, says: "belong to no gene"},
	{name: "numbered samples", content: "gene,101,102,103\ng1,1,2,3\ng2,4,5,6\n", response: "id,y\n103,30\n101,10\n102,20\n", want: twoGenes},
	{name: "numbered genes", content: "entrez,u,v,w\n71,1,2,3\n8,4,5,6\n", response: outcomes, want: "71[1 2 3] 8[4 5 6] -> y[10 20 30]"},
	{name: "repeated genes", content: "gene,u,v,w\ng,1,2,3\ng,4,5,6\n", response: outcomes, want: "g[1 2 3] g.2[4 5 6] -> y[10 20 30]", says: "names are repeated"},
	{name: "a gene named as labels are", content: "gene,u,v,w\nid,1,2,3\nNo,4,5,6\n", response: outcomes, want: "id[1 2 3] No[4 5 6] -> y[10 20 30]"},
	{name: "a repeated sample", content: "gene,u,v,w,u\ng1,1,2,3,4\ng2,1,2,3,4\n", response: outcomes, want: `error: stdin: column 5: the label "u" occurs twice`},
	{name: "a faulty cell", content: "gene,u,v,w\ng1,1,2,3\ng2,4,x,6\ng3,1,1,1\n", response: outcomes, want: `error: stdin:3: column 3 ("v"), feature "g2": "x" is not a number`},
	{name: "a square table with labelled rows", content: "sample,u,v,w\nu,0,1,2\nv,3,0,4\nw,5,6,0\n", response: outcomes, want: "u[0 3 5] v[1 0 6] w[2 4 0] -> y[10 20 30]"},
	{name: "numbered features are no samples", content: "sample,0,1,2\nu,0.5,1,2\nv,3,0.5,4\nw,5,6,0.5\n", response: ",sample,y\n0,w,30\n1,u,10\n2,v,20\n", want: "0[0.5 3 5] 1[1 0.5 6] 2[2 4 0.5] -> y[10 20 30]"},
	{name: "the response in a row", content: "gene,u,v,w\ny,yes,no,yes\ng1,1,2,3\ng2,4,5,6\n", opts: Options{Transpose: true, Target: "y"}, want: "g1[1 2 3] g2[4 5 6] -> y[1 0 1] of [no yes]"},
	{name: "levels in decimal commas", content: "gene;u;v;w\ng1;1,5;2,5;1,5\ny;1,25;2;3\n", opts: Options{Transpose: true, Target: "y", Categorical: []string{"g1"}}, want: "g1=2.5[0 1 0] -> y[1.25 2 3]"},
	{name: "no names", content: "1.5,2,3\n4.5,5,6\n", response: "7\n8\n9\n", opts: Options{Transpose: true}, want: "x1[1.5 2 3] x2[4.5 5 6] -> y[7 8 9]"},
	{name: "no response", content: "gene,u,v,w\ng1,1,2,3\n", opts: Options{Transpose: true}, want: "usage: give a sample sheet with --response"},
	{name: "the response is a row", content: "name,u,v,w\ng1,1,2,3\ny,1,2,3\n", opts: Options{Target: "y"}, want: "usage: use --transpose"},
	{name: "read as it stands", content: "gene,u,y\n" + numbered("g{},1,2\n", 5), want: "usage: it seems that the features are in rows"},
	{name: "LIBSVM", content: "1 1:2\n", opts: Options{Transpose: true}, want: "usage: --transpose and --samples have no meaning"},
	{name: "a sparse matrix", content: "%%MatrixMarket matrix coordinate real general\n2 3 2\n1 2 5\n2 3 6\n", response: "7\n8\n9\n", opts: Options{Transpose: true}, want: "x1[0 5 0] x2[0 0 6] -> y[7 8 9]"},
	{name: "an array", content: npyFile("<f8", false, "(2, 3)", 1, 2, 3, 4, 5, 6), response: "7\n8\n9\n", opts: Options{Transpose: true}, want: "x1[1 2 3] x2[4 5 6] -> y[7 8 9]"},
}

func TestFeaturesInRows(t *testing.T) { runLoadCases(t, transposeCases) }

const (
	gct = "#1.2\n2\t3\nName\tDescription\tu\tv\tw\ng1\t7\t1\t2\t3\ng2\t8\t4\t5\t6\n"
	geo = "!Series_title\t\"A series\"\n\n!Sample_title\t\"one\"\t\"two\"\t\"three\"\n!Sample_geo_accession\t\"u\"\t\"v\"\t\"w\"\n" +
		"!Sample_characteristics_ch1\t\"sex: F\"\t\"y: 20\"\t\"sex: M\"\n!Sample_characteristics_ch1\t\"y: 10\"\t\"\"\t\"y: 30\"\n" +
		"!series_matrix_table_begin\n\"ID_REF\"\t\"u\"\t\"v\"\t\"w\"\n\"g1\"\t1\t2\t3\n\"g2\"\t4\t5\t6\n!series_matrix_table_end\n"
	noMeasurements = "\"g1\"\t1\t2\t3\n\"g2\"\t4\t5\t6\n"
)

func TestGCTAndGEO(t *testing.T) {
	y, without := Options{Target: "y"}, func(text, part string) string { return strings.Replace(text, part, "", 1) }
	runLoadCases(t, []loadCase{
		{name: "GCT", content: gct, response: outcomes, want: twoGenes},
		{name: "GCT, compressed", content: compress(t, "gzip", gct), response: outcomes, want: twoGenes},
		{name: "GCT, cut short", content: without(gct, "g2\t8\t4\t5\t6\n"), response: outcomes, want: "error: declares 2 genes and 3 samples, and has 1 and 3"},
		{name: "GCT, without sizes", content: without(gct, "2\t3\n"), response: outcomes, want: "error: stdin:2: the line should give the numbers"},
		{name: "GCT 1.3", content: "#1.3\n2\t3\t1\t2\nid\tsymbol\tu\tv\tw\nsex\tna\tF\tF\tM\ny\tna\t10\t20\t30\ng1\tA\t1\t2\t3\ng2\tB\t4\t5\t6\n", opts: y, want: twoGenes},
		{name: "GEO", content: geo, opts: y, want: twoGenes},
		{name: "GEO, with a covariate", content: geo, opts: Options{Target: "y", Covariates: []string{"sex"}}, want: "sex=(missing)[0 1 0] sex=F[1 0 0] sex=M[0 0 1] " + twoGenes},
		{name: "GEO, in another order", content: strings.Replace(geo, "REF\"\t\"u\"\t\"v\"", "REF\"\t\"v\"\t\"u\"", 1), opts: y, want: "g1[1 2 3] g2[4 5 6] -> y[20 10 30]"},
		{name: "GEO, with a sheet of titles", content: geo, response: "name,z\nthree,3\none,1\ntwo,2\n", want: "g1[1 2 3] g2[4 5 6] -> z[1 2 3]"},
		{name: "GEO, no response", content: geo, want: `usage: stdin has "title", "sex", "y"`},
		{name: "GEO, cut short in the table", content: without(geo, "!series_matrix_table_end\n"), opts: y, want: "error: cut short"},
		{name: "GEO, cut short above it", content: geo[:100], opts: y, want: "error: "},
		{name: "GEO, no measurements", content: without(geo, noMeasurements), opts: y, want: "error: and this file with --response"},
		{name: "GEO as the sheet", content: "gene,one,two,three\ng1,1,2,3\ng2,4,5,6\n", response: without(geo, noMeasurements), opts: y, want: twoGenes},
	})
}

// The table spans several blocks, and has missing cells.
func TestATableAndItsTransposeGiveOneDataSet(t *testing.T) {
	const samples, genes = 40, 3000
	rng := rand.New(rand.NewPCG(15, 2))
	cells := make([][]string, 1+samples)
	for i := range cells {
		for j := range 1 + genes {
			text := fmt.Sprint(rng.NormFloat64())
			switch {
			case i == 0:
				text = fmt.Sprint("g", j)
			case j == 0:
				text = fmt.Sprint("s", i)
			case j > 1 && rng.IntN(100) == 0:
				text = "NA"
			}
			cells[i] = append(cells[i], text)
		}
	}
	var upright, turned strings.Builder
	for _, row := range cells {
		upright.WriteString(strings.Join(row, ",") + "\n")
	}
	for j := range 1 + genes {
		for _, row := range cells[:samples] {
			turned.WriteString(row[j] + ",")
		}
		turned.WriteString(cells[samples][j] + "\n")
	}
	want := mustLoad(t, upright.String(), Options{Target: "g1", Missing: dataset.MissingMean})
	got := mustLoad(t, turned.String(), Options{Target: "g1", Missing: dataset.MissingMean, Transpose: true})
	if show(got) != show(want) {
		t.Error("the data sets differ")
	}
	// Either model finds its features in either file.
	for _, schema := range []dataset.Schema{want.Schema, got.Schema} {
		for _, content := range []string{upright.String(), turned.String()} {
			b, err := applyAll(t, content, Options{}, schema, false, wording.Silent{})
			must(t, err)
			if showColumns(b.X, schema) != showColumns(want.X, schema) {
				t.Errorf("transposed in training: %v: new data differs", schema.Transposed)
			}
		}
	}
}

func FuzzStudy(f *testing.F) {
	for _, c := range transposeCases {
		f.Add(c.content, c.response, c.opts.Transpose, "")
	}
	f.Add(gct, outcomes, false, "clr")
	f.Add(geo, "", false, "log-cpm")
	f.Add("sample,a\nu,1\nv,2\nw,3\n", "k,code,y,sex\n1,w,3,M\n2,u,1,F\n", false, "log1p")
	f.Add("u,1\nv,2\nw,", "k,code,y,sex\n1,w,3,F\n", false, "")
	f.Add("u,1\nv,2\nw,", "y,code\n1,p\n2,q\n3,w\n", false, "")
	f.Add("sample,a\nu,1\nv,2\nw,", "code,y\nw,3\nu,1\n\fid,y,age\nu,1,6\nw,3,7\n", false, "")
	f.Fuzz(func(t *testing.T, content, sheet string, transpose bool, transform string) {
		opts := Options{Target: "y", Transpose: transpose, Missing: dataset.MissingMean}
		if known := dataset.Transform(transform); known == dataset.Log1p || known.UsesWholeSample() {
			opts.Transform = known
		}
		if sheet != "" {
			opts.SampleSheets = writeSheets(t, strings.SplitN(sheet, "\f", 3)...) // A form feed starts another sheet.
		}
		if strings.Contains(content+sheet, "sex") {
			opts.Covariates = []string{"sex"}
		}
		checkReading(t, content, opts)
	})
}
