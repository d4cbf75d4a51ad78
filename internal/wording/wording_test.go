package wording

import (
	"slices"
	"testing"
)

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		"température 温度 👨\u200d💻": "température 温度 👨\u200d💻",
		"a\x1b[2J\r\n\tb\x7f":     `a\x1b[2J\x0d\n\tb\x7f`,
		"\u009b\u202egnp\u2028":   `\u009b\u202egnp\u2028`,
		"caf\xe9":                 `caf\xe9`,
	} {
		if got := Printable(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAFlagListSplitsIntoItsNames(t *testing.T) {
	names := []string{"a", "weight, kg", `5" nail`}
	if got := SplitFlagList(FlagList(names)); !slices.Equal(got, names) {
		t.Errorf("got %q", got)
	}
}
