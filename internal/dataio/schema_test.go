package dataio

import (
	"encoding/json"
	"strings"
	"testing"

	"owlreg/internal/dataset"

	"github.com/google/go-cmp/cmp"
)

// These are the forms in which model files hold a schema. They must stay readable.
const (
	namedJSON = `{"target":"y","classes":["no","yes"],"layout":"named",` +
		`"features":[{"column":"a","mean":2},{"column":"c","level":"v"}],"levels":{"c":["u","v"]},"missing":"drop","na":["-9"]}`
	indexedJSON = `{"target":"label","layout":"indexed","span":{"first":0,"count":1000001},"sparse":true,"whole_span":true}`
	chosenJSON  = `{"target":"label","layout":"indexed","span":{"first":0,"count":1000001},"sparse":true,"features":[{"column":"7"}]}`
	placedJSON  = `{"target":"x2","layout":"positional","span":{"first":1,"count":2},"features":[{"column":"x1","mean":1}],"missing":"error"}`
	offsetJSON  = `{"target":"x3","offset":"x2","layout":"positional","span":{"first":1,"count":3},"features":[{"column":"x1","mean":1}],"missing":"error"}`
)

func TestSchemaJSON(t *testing.T) {
	indexed := mustLoad(t, "1 0:1 1000000:1\n", Options{}).Schema
	for want, schema := range map[string]dataset.Schema{
		namedJSON:   mustLoad(t, "a,c,y\n1,u,no\n3,v,yes\n", Options{Missing: dataset.MissingDrop, NA: []string{"-9.0"}}).Schema,
		indexedJSON: indexed,
		chosenJSON:  indexed.Restrict([]int{7}),
		placedJSON:  mustLoad(t, "1,2\n", Options{}).Schema,
		offsetJSON:  mustLoad(t, "1,2,3\n", Options{Offset: "x2"}).Schema.Restrict([]int{0}),
	} {
		schema.Accepted = nil
		got, err := json.Marshal(schema)
		if must(t, err); string(got) != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
		var decoded dataset.Schema
		must(t, json.Unmarshal([]byte(want), &decoded))
		must(t, decoded.Validate())
		if diff := cmp.Diff(schema, decoded); diff != "" {
			t.Error(diff)
		}
	}
}

func TestRestrictKeepsOnlyWhatIsNeeded(t *testing.T) {
	schema := mustLoad(t, "a,c,y\n1,u,1\n3,v,2\n5,w,3\n", Options{}).Schema
	if numeric := schema.Restrict([]int{0}); numeric.Levels != nil || numeric.Len() != 1 {
		t.Errorf("got %+v", numeric)
	}
	if level := schema.Restrict([]int{2}); level.Name(0) != "c=v" || len(level.Levels["c"]) != 3 {
		t.Errorf("got %+v", level)
	}
	if none := schema.Restrict(nil); none.Len() != 0 || none.Validate() != nil || schema.Len() != 4 {
		t.Errorf("got %+v from %+v", none, schema)
	}
}

func TestValidateFindsDamage(t *testing.T) {
	for _, c := range []struct{ sound, from, to, want string }{
		{namedJSON, `"target":"y"`, `"target":""`, "no name"},
		{namedJSON, `"named"`, `"nested"`, "layout"},
		{namedJSON, `"drop"`, `"median"`, "policy"},
		{namedJSON, `["no","yes"]`, `["no"]`, "two classes"},
		{namedJSON, `["no","yes"]`, `["no","NO"]`, "repeated"},
		{namedJSON, `["u","v"]`, `["u"]`, "levels"},
		{namedJSON, `["u","v"]`, `["v","V"]`, "levels"},
		{namedJSON, `"column":"a"`, `"column":"c"`, "levels"},
		{namedJSON, `"column":"a"`, `"column":"y"`, "also the response"},
		{namedJSON, `{"column":"c","level":"v"}`, `{"column":"a"}`, "twice"},
		{indexedJSON, `1000001`, `-1`, "not possible"},
		{indexedJSON, `1000001`, `100000000000`, "not possible"},
		{chosenJSON, `"sparse"`, `"whole_span"`, "both listed and numbered"},
		{chosenJSON, `"7"`, `"x7"`, "not one of the columns"},
		{placedJSON, `"x1"`, `"x3"`, "not one of the columns"},
		{placedJSON, `"x2"`, `"y"`, "not one of the columns"},
		{offsetJSON, `"x2"`, `"x4"`, `the offset "x4" is not one of the columns`},
		{offsetJSON, `"x2"`, `"x3"`, "is also the response"},
		{offsetJSON, `"x2"`, `"x1"`, "is also a feature"},
		{indexedJSON, `"layout"`, `"offset":"7","layout"`, "is also a feature"},
	} {
		var schema dataset.Schema
		must(t, json.Unmarshal([]byte(strings.Replace(c.sound, c.from, c.to, 1)), &schema))
		if err := schema.Validate(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s for %s: got %v, want %s", c.to, c.from, err, c.want)
		}
	}
}
