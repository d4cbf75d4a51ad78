package memory

import "testing"

func TestParse(t *testing.T) {
	for text, want := range map[string]Budget{
		"300mb": 300e6, "300 mb": 300e6, "1.5g": 1.5e9, "2gib": 2 << 30, "64ki": 64 << 10, "1tb": 1e12,
		"300": 0, "300b": 0, "mb": 0, "-1gb": 0, "0mb": 0, "nanmb": 0, "1e30gb": 0, "1,5gb": 0, "1mgb": 0, "": 0,
	} {
		if got, err := Parse(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %d and %v, want %d", text, got, err, want)
		}
	}
}
