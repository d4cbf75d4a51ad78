package plink

import (
	"strings"
	"testing"
)

// Whatever is accepted has an entry for each line that is not blank, or the .bed file would be read out of step.
func FuzzCompanions(f *testing.F) {
	for _, seed := range []string{"1 rs1 0 1e+05 A G\r\n\nX . 0 7 0 T", "1 rs1 5 A .\n", "f s 0 0 1 -9 NA\nf t 0 0 2 1 3\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		filled, end := 0, "\n"
		if !strings.Contains(text, end) {
			end = "\r"
		}
		for line := range strings.SplitSeq(strings.TrimPrefix(text, "\ufeff"), end) {
			if strings.TrimSpace(line) != "" {
				filled++
			}
		}
		if variants, err := ParseBim(text); err == nil && len(variants) != filled {
			t.Errorf("%d variants in %d lines", len(variants), filled)
		}
		if samples, err := ParseFam(text); err == nil && len(samples) != filled {
			t.Errorf("%d samples in %d lines", len(samples), filled)
		}
	})
}

func TestLinesMayEndInACarriageReturn(t *testing.T) {
	if samples, err := ParseFam("f s 0 0 1 2\rf t 0 0 2 1\r"); err != nil || len(samples) != 2 || samples[1].Line != 2 {
		t.Errorf("got the samples %v, and the error %v", samples, err)
	}
	if variants, err := ParseBim("1 a 0 5 A G\r1 b 0 7 C T"); err != nil || len(variants) != 2 {
		t.Errorf("got the variants %v, and the error %v", variants, err)
	}
}

func TestAShortFirstVariantIsNamedAsTheCause(t *testing.T) {
	if _, err := ParseBim("1 a 5 A G\n1 b 0 7 C T\n"); err == nil || !strings.Contains(err.Error(), "has 6 fields, and the first has 5") {
		t.Errorf("got the error %v", err)
	}
}
