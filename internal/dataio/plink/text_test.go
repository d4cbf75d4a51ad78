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
		filled := 0
		for line := range strings.Lines(strings.TrimPrefix(text, "\ufeff")) {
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
