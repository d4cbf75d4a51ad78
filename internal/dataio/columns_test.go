package dataio

import (
	"slices"
	"testing"
)

func TestRowLabels(t *testing.T) {
	const six = "[1 2 3 4 5 6]"
	y := Options{Target: "y"}
	runLoadCases(t, []loadCase{
		{name: "first, of text", content: "who,a,y\n" + numbered("p{},7,8\n", 5), want: "a[7 7 7 7 7] -> y[8 8 8 8 8]", says: `"who" holds row labels`},
		{name: "first, of text, and claimed", content: "who,y\n" + numbered("p{},8\n", 2) + "p3,8\np4,8\np5,8\n", opts: Options{Features: []string{"who"}, Target: "y"},
			want: "who=p1[1 0 0 0 0] who=p2[0 1 0 0 0] who=p3[0 0 1 0 0] who=p4[0 0 0 1 0] who=p5[0 0 0 0 1] -> y[8 8 8 8 8]"},
		{name: "first, of amounts", content: "share,a,y\n" + numbered("{}%,7,8\n", 5), want: "error: is not a plain number"},
		{name: "first, of dates", content: "day,a,y\n" + numbered("2020-01-0{},7,8\n", 5), want: "error: holds dates"},
		{name: "by name", content: "a,Subject ID,y\n1,70,3\n2,50,4\n", want: "a[1 2] -> y[3 4]", says: `"Subject ID" holds row labels`},
		{name: "by name, twice", content: ",a,sample_id,y\n0,1,u,3\n1,2,v,4\n", want: "a[1 2] -> y[3 4]"},
		{name: "by name, and last", content: "a,y,id\n1,3,70\n2,4,50\n", want: "a[1 2] -> y[3 4]"},
		{name: "by name, but measured", content: "a,index,y\n1,0.5,3\n2,1.5,4\n", want: "a[1 2] index[0.5 1.5] -> y[3 4]"},
		{name: "by name, but repeated", content: "a,case,y\n1,0,3\n2,1,4\n3,0,5\n", want: "a[1 2 3] case[0 1 0] -> y[3 4 5]"},
		{name: "by name, and claimed", content: "a,No,y\n1,7,3\n2,5,4\n", opts: Options{Features: []string{"No"}}, want: "No[7 5] -> y[3 4]"},
		{name: "by flag", content: "a,k,y\n1,0.5,3\n2,0.5,4\n", opts: Options{ID: "k"}, want: "a[1 2] -> y[3 4]"},
		{name: "by flag, unknown", content: "a,y\n1,3\n", opts: Options{ID: "k"}, want: `usage: --id: stdin has no column "k"`},
		{name: "by flag, in LIBSVM", content: "1 1:2\n", opts: Options{ID: "1"}, want: "usage: has no row labels"},
		{name: "counter", content: "k,a,y\n" + numbered("{},7,{}\n", 10), opts: y, want: `error: column "k" counts the rows, from 1 to 10`},
		{name: "counter from 0", content: "k,a,y\n0,7,NA\n" + numbered("{},7,{}\n", 10), opts: y, want: `error: column "k" counts the rows, from 0 to 10`},
		{name: "counter that is claimed", content: "k,y\n" + numbered("{},{}\n", 6), opts: Options{Features: []string{"k"}}, want: "k" + six + " -> y" + six},
		{name: "no counter", content: "k,y\n" + numbered("{},{}\n", 6) + "6,NA\n", opts: y, want: "k" + six + " -> y" + six},
	})
}

func TestRanges(t *testing.T) {
	const table = "a,b,chr1:5,d,y\n1,2,3,4,5\n"
	runLoadCases(t, []loadCase{
		{name: "features", content: table, opts: Options{Features: []string{"b:d"}}, want: "b[2] chr1:5[3] d[4] -> y[5]"},
		{name: "dropped", content: table, opts: Options{Drop: []string{"a:chr1:5"}}, want: "d[4] -> y[5]"},
		{name: "a name wins", content: table, opts: Options{Features: []string{"chr1:5"}}, want: "chr1:5[3] -> y[5]"},
		{name: "over the response", content: table, opts: Options{Features: []string{"d:y"}}, want: "d[4] -> y[5]"},
		{name: "indices", content: "9 1:1 2:2 3:3\n", opts: Options{Features: []string{"2:3"}}, want: "2[2] 3[3] -> label[9]"},
		{name: "reversed", content: table, opts: Options{Drop: []string{"d:a"}}, want: "usage: write the range as a:d"},
		{name: "unknown end", content: table, opts: Options{Drop: []string{"a:z"}}, want: `usage: no column "z"`},
	})
}

func TestLabelsAreKeptForTheUsableRows(t *testing.T) {
	d := mustLoad(t, ",sample,a,y\n0,u,1,2\n1,v,1,NA\n2,w,3,4\n", Options{KeepLabels: true})
	if d.LabelName != "sample" || !slices.Equal(d.Labels, []string{"u", "w"}) || !slices.Equal(d.Numbers, []int{1, 3}) {
		t.Errorf("got %s %v %v", d.LabelName, d.Labels, d.Numbers)
	}
}

func TestExactLevels(t *testing.T) {
	const genes, classes = "g,y\naa,1\nAA,2\nAa,3\nAa,4\n", "x,y\n1,a\n2,A\n3,a\n"
	keep := Options{ExactLevels: true}
	runLoadCases(t, []loadCase{
		{name: "genotypes", content: genes + "b,5\n", want: "error: look like genotypes"},
		{name: "common spellings", content: "g,y\n" + numbered("k,1\nK,1\n", 5) + "z,2\n", want: "g=z[0 0 0 0 0 0 0 0 0 0 1] -> y[1 1 1 1 1 1 1 1 1 1 2]", says: `note: stdin: column "g": levels that differ`},
		{name: "a rare spelling", content: "g,y\nk,1\nk,2\nK,3\nz,4\n", want: "g=z[0 0 0 1] -> y[1 2 3 4]", says: "to tell them apart, use --exact-levels"},
		{name: "homozygotes alone", content: "g,y\nAA,1\naa,2\nb,3\n", want: "error: look like genotypes"},
		{name: "kept", content: genes, opts: keep, want: "g=AA[0 1 0 0] g=Aa[0 0 1 1] g=aa[1 0 0 0] -> y[1 2 3 4]"},
		{name: "padding still counts for nothing", content: "g,y\na b,1\na  b ,2\nA b,3\n", opts: keep, want: "g=a b[1 1 0] -> y[1 2 3]"},
		{name: "classes kept", content: classes, opts: keep, want: "x[1 2 3] -> y[1 0 1] of [A a]"},
		{name: "classes of a response file", content: "x\n1\n2\n3\n", response: "y\na\nA\na\n", opts: keep, want: "x[1 2 3] -> y[1 0 1] of [A a]"},
		{name: "groups kept", content: "g,x,y\nk,1,2\nK,3,4\n", opts: Options{ExactLevels: true, RowGroup: "g"}, want: "x[1 3] -> y[2 4] groups[K k] [1 0]"},
		{name: "LIBSVM", content: "1 1:2\n", opts: keep, want: "usage: --exact-levels has no meaning"},
	})
}
