package report

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestNumbersReadBackExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 1))
	for range 5000 {
		x := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(80)-40))
		if got, err := strconv.ParseFloat(exact(x), 64); err != nil || got != x {
			t.Fatalf("%v is written %s", x, exact(x))
		}
	}
}

func TestTextNeverBecomesAFormula(t *testing.T) {
	for text, want := range map[string]string{
		"bmi": "bmi", "": "", "a=b": "a=b", "-1.5e3": "-1.5e3", "+7": "+7",
		"=1+1": "'=1+1", "-x": "'-x", "+1+1": "'+1+1", "@SUM(A1)": "'@SUM(A1)", "  =1": "'  =1", "-inf": "'-inf",
	} {
		if got := csvText(text); got != want {
			t.Errorf("%q is written %q, want %q", text, got, want)
		}
	}
}

func TestControlCharactersAreNeverWritten(t *testing.T) {
	const text, controls = "é\x1b[2J\u009b\u202e\x7f\r", "\x1b\u009b\u202e\x7f\r"
	var asJSON, asTable strings.Builder
	if err := WriteJSON(&asJSON, text); err != nil {
		t.Fatal(err)
	}
	if err := newTable("l", text).write(&asTable, text); err != nil {
		t.Fatal(err)
	}
	if all := asJSON.String() + asTable.String() + csvText(text); strings.ContainsAny(all, controls) {
		t.Errorf("got %q", all)
	}
	var back string
	if err := json.Unmarshal([]byte(asJSON.String()), &back); err != nil || back != text {
		t.Errorf("the JSON reads back as %q, %v", back, err)
	}
}

func TestTablesAlignByDisplayWidth(t *testing.T) {
	table, out := newTable("lr", "name", "n"), new(strings.Builder)
	table.row("温度", "10")
	if err := table.write(out); err != nil || out.String() != "name   n\n温度  10\n" {
		t.Errorf("got %q, %v", out, err)
	}
}
