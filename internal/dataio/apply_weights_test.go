package dataio

import (
	"strings"
	"testing"

	"owlreg/internal/dataio/roles"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

func TestApplyWeightsAndOffset(t *testing.T) {
	plain := mustLoad(t, "a,c,y\n1,u,no\n2,v,yes\n", Options{}).Schema
	named := mustLoad(t, "a,o,y\n1,2,3\n", Options{Offset: "o", Missing: dataset.MissingMean}).Schema
	positional := mustLoad(t, "1,2,3,4\n", Options{Target: "x1", Offset: "x3"}).Schema
	weighted := mustLoad(t, "1,2,3,4\n", Options{Target: "x1", RowWeights: "x3"}).Schema
	headless := mustLoad(t, "1,no\n2,yes\n3,no\n", Options{}).Schema
	indexed := mustLoad(t, "1 1:1 2:2 3:3\n", Options{Offset: "2"}).Schema
	weights := func(name string) Options { return Options{RowWeights: name} }
	training := Options{Features: []string{"q"}, Drop: []string{"1"}, Categorical: []string{"1"}, Unpenalized: []string{"q"}, Fold: "q", RowGroup: "q"}

	for _, c := range []struct {
		name       string
		schema     dataset.Schema
		content    string
		opts       Options
		score      bool
		want, says string
	}{
		{name: "offset", schema: named, content: "o,a\n5,6\n", want: "a[6] offset[5]"},
		{name: "offset alone", schema: named.Restrict(nil), content: "o\n5\n", want: " offset[5]"},
		{name: "offset renamed", schema: named, content: "o,a,p\n5,6,7\n", opts: Options{Offset: "p"}, want: "a[6] offset[7]"},
		{name: "offset absent", schema: named, content: "a,y\n5,6\n", want: `error: there is no column "o", the model's offset`},
		{name: "offset unknown", schema: named, content: "a,o\n5,6\n", opts: Options{Offset: "p"}, want: `usage: --offset: stdin has no column "p"`},
		{name: "offset is a feature", schema: named, content: "a,o\n5,6\n", opts: Options{Offset: "a"}, want: `usage: is the model's feature "a"`},
		{name: "model has no offset", schema: plain, content: "a,c,o\n5,u,6\n", opts: Options{Offset: "o"}, want: "usage: fitted without an offset"},
		{name: "offset never imputed", schema: named, content: "a,o\n1,2\n3,NA\n", want: `error: stdin:3: column 2 ("o"): the offset is missing`},
		{name: "offset is a word", schema: named, content: "a,o\n1,2\n3,x\n", want: `error: stdin:3: column 2 ("o"): "x" is not a number`},
		{name: "dropped", schema: named, content: "a,o,w,y\n1,NA,1,1\n2,2,NA,2\n3,3,3,3\n", opts: Options{RowWeights: "w", Missing: dataset.MissingDrop}, score: true,
			want: "a[1 2 3] -> [1 2 3] weights[1 0 3] offset[0 2 3] incomplete[true true false]"},
		{name: "missing with the response", schema: named, content: "a,o,y\n1,NA,NA\n", score: true, want: "a[1] -> [0] offset[0] incomplete[true]"},

		{name: "weights are for scores only", schema: named, content: "a,o\n1,2\n", opts: weights("w"), want: "a[1] offset[2]"},
		{name: "weights are the offset", schema: named, content: "a,o,y\n1,2,3\n", opts: weights("o"), score: true, want: "a[1] -> [3] weights[2] offset[2]"},
		{name: "weights are a feature", schema: named, content: "a,o,y\n1,2,3\n", opts: weights("a"), score: true, want: "a[1] -> [3] weights[1] offset[2]"},
		{name: "weights are an imputed feature", schema: named, content: "a,o,y\nNA,2,3\n", opts: weights("a"), score: true, want: "error: the weight is missing"},
		{name: "weights are a category", schema: plain, content: "a,c,y\n1,u,no\n", opts: weights("c"), score: true, want: `usage: is the model's category "c"`},
		{name: "weights are the response", schema: named, content: "a,o,y\n1,2,3\n", opts: weights("y"), score: true, want: "usage: is the model's response"},
		{name: "weights absent", schema: named, content: "a,o,y\n1,2,3\n", opts: weights("w"), score: true, want: "usage: --row-weights: stdin has no column"},
		{name: "weight negative", schema: named, content: "a,o,y\n1,-2,3\n", opts: weights("o"), score: true, want: `error: stdin:2: column 2 ("o"): the weight -2 is negative`},
		{name: "weights all zero", schema: named, content: "a,o,y\n1,0,3\n1,1,NA\n", opts: weights("o"), score: true, want: "error: are 0 in every usable row"},

		{name: "by position", schema: positional, content: "1,2,3,4\n", opts: weights("x3"), score: true, want: "x2[2] x4[4] -> [1] weights[3] offset[3]"},
		{name: "by position, no response", schema: positional, content: "2,3,4\n", want: "error: no header to say which: the response x1, or a column of weights, offsets, folds or groups (x3)"},
		{name: "by position, no weights", schema: weighted, content: "2,3,4\n", want: "error: folds or groups (x3); give it all 4 columns"},
		{name: "by position, weights unknown", schema: weighted, content: "NA,2,NA,4\n", want: "x2[2] x4[4]"},
		{name: "by position, renamed", schema: positional.Restrict([]int{0}), content: "1,2,3,4\n", opts: Options{Offset: "x4"}, want: "x2[2] offset[4]"},
		{name: "by position, ambiguous", schema: mustLoad(t, "1,2,3,4\n", Options{Target: "x1"}).Schema, content: "2,3,4\n",
			opts: Options{RowWeights: "x3", SampleSheets: []string{writeFile(t, "y", "5\n")}}, score: true, want: "usage: --row-weights x3 could count"},
		{name: "by position, unknown class", schema: headless, content: "1,maybe\n2,no\n", score: true, want: `error: stdin:1: column 2 ("x2"): "maybe" is not one of the model's classes`},
		{name: "sparse matrix", schema: positional, content: coordinates + "2 4 2\n1 3 4\n2 4 5\n", opts: weights("x4"), score: true, want: "x2[0 0] x4[0 5] -> [0 0] weights[0 5] offset[4 0]"},

		{name: "indices", schema: indexed, content: "7 1:4 2:5\n8 9:2\n", opts: weights("9"), score: true, want: "1[4 0] 3[0 0] -> [7 8] weights[0 2] offset[5 0]"},
		{name: "index absent", schema: indexed, content: "7 1:4\n", want: "1[4] 3[0] offset[0]", says: "warning: stdin: the offset, index 2, is absent"},
		{name: "index of a feature", schema: indexed, content: "7 1:4\n", opts: Options{Offset: "3"}, want: `usage: is the model's feature "3"`},
		{name: "no index", schema: indexed, content: "7 1:4\n", opts: weights("w"), score: true, want: "usage: named by their indices"},
		{name: "negative at an index", schema: indexed, content: "7 2:4\n\n8 2:-1\n", opts: weights("2"), score: true, want: "error: stdin:3: index 2: the weight -1"},
		{name: "training options", schema: indexed, content: "7 1:4 2:5\n", opts: training, score: true, want: "1[4] 3[0] -> [7] offset[5]"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var log recorder
			batch, err := applyAll(t, c.content, c.opts, c.schema, c.score, &log)
			outcome{c.want, c.says}.check(t, showBatch(batch, c.schema), err, &log)
		})
	}
}

func TestApplyKeepsSparseColumnsSparse(t *testing.T) {
	for content, opts := range map[string]Options{
		"1 1:1 3:2\n2 2:1\n3 3:1\n4\n":                  {RowWeights: "3"},
		coordinates + "4 4 3\n1 1 1\n2 2 1\n3 3 1\n":    {RowWeights: "x3", Target: "x4"},
		"c,y,w\n" + strings.Repeat("u,1,1\nv,2,1\n", 2): {RowWeights: "w"},
	} {
		d := mustLoad(t, content, opts)
		for b, err := range Batches(t.Context(), piped(content), opts, d.Schema, roles.WithResponse, wording.Silent{}) {
			must(t, err)
			if got, want := showColumns(b.X, d.Schema), showColumns(d.X, d.Schema); got != want || b.X.Entries() != 2 {
				t.Errorf("got %s in %d entries, want %s in 2", got, b.X.Entries(), want)
			}
		}
	}
}
