package modelfile_test

import (
	"os"
	"strings"
	"testing"

	"owlreg/internal/modelfile"
)

// No edit changes the number of values in the file, which would give it away by itself.
func TestADamagedCoxModelIsExplained(t *testing.T) {
	text, err := os.ReadFile("../../testdata/model-v2-cox.json")
	must(t, err)
	for _, c := range []struct{ from, to, want string }{
		{`"efron"`, `"exact"`, "do not suit the cox loss"},
		{`"loss": "cox"`, `"loss": "poisson"`, "do not suit the poisson loss"},
		{`"end": 5`, `"end": 1`, "baseline hazard 1: its times and hazards do not rise"},
		{`"b"`, `"A"`, `the level "A" is empty or repeated`},
		{`"event": "event"`, `"event": "x"`, `the event "x" is not one of the columns, or is also a feature`},
		{`"strata": "site"`, `"strata": ""`, "the strata lack their column or their levels"},
	} {
		_, err := modelfile.Read(strings.NewReader(strings.Replace(string(text), c.from, c.to, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got error %v, want %q", c.to, err, c.want)
		}
	}
}
