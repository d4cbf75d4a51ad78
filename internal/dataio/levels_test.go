package dataio

import "testing"

func TestExactLevels(t *testing.T) {
	const genes, classes = "g,y\naa,1\nAA,2\nAa,3\nAa,4\n", "x,y\n1,a\n2,A\n3,a\n"
	keep := Options{ExactLevels: true}
	runLoadCases(t, []loadCase{
		{name: "genotypes", content: genes + "b,5\n", want: "g=b[0 0 0 0 1] -> y[1 2 3 4 5]", says: `warning: stdin: column "g": levels that differ`},
		{name: "common spellings", content: "g,y\n" + numbered("k,1\nK,1\n", 5) + "z,2\n", want: "g=z[0 0 0 0 0 0 0 0 0 0 1] -> y[1 1 1 1 1 1 1 1 1 1 2]", says: `warning: stdin: column "g": levels that differ`},
		{name: "a rare spelling", content: "g,y\nk,1\nk,2\nK,3\nz,4\n", want: "g=z[0 0 0 1] -> y[1 2 3 4]", says: "to tell them apart, use --exact-levels"},
		{name: "homozygotes alone", content: "g,y\nAA,1\naa,2\nb,3\n", want: "g=b[0 0 1] -> y[1 2 3]", says: `warning: stdin: column "g": levels that differ`},
		{name: "kept", content: genes, opts: keep, want: "g=AA[0 1 0 0] g=Aa[0 0 1 1] g=aa[1 0 0 0] -> y[1 2 3 4]"},
		{name: "padding still counts for nothing", content: "g,y\na b,1\na  b ,2\nA b,3\n", opts: keep, want: "g=a b[1 1 0] -> y[1 2 3]"},
		{name: "classes kept", content: classes, opts: keep, want: "x[1 2 3] -> y[1 0 1] of [A a]"},
		{name: "classes of a response file", content: "x\n1\n2\n3\n", response: "y\na\nA\na\n", opts: keep, want: "x[1 2 3] -> y[1 0 1] of [A a]"},
		{name: "groups kept", content: "g,x,y\nk,1,2\nK,3,4\n", opts: Options{ExactLevels: true, RowGroup: "g"}, want: "x[1 3] -> y[2 4] groups[K k] [1 0]"},
		{name: "LIBSVM", content: "1 1:2\n", opts: keep, want: "usage: --exact-levels has no meaning"},
	})
}
