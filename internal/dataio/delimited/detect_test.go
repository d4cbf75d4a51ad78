package delimited

import (
	"strings"
	"testing"

	"owlreg/internal/dataio/stream"
)

func TestColumnLimit(t *testing.T) {
	t.Cleanup(func() { columnLimit = MaxColumns })
	columnLimit = 3
	detect := func(text string) (*Table, error) {
		return Detect(stream.FromBytes(t.Context(), "text", []byte(text)), Options{})
	}
	if table, err := detect("a,b,c\n1,2,3\n"); err != nil || table.Width != 3 {
		t.Errorf("at the limit: got %+v, %v", table, err)
	}
	for _, text := range []string{"a,b,c,d\n1,2,3,4\n", "a,b,c,d,e,f\n1,2,3,4,5,6\n"} {
		if _, err := detect(text); err == nil || !strings.Contains(err.Error(), "text:1: the row has more than the limit of 3 columns") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
