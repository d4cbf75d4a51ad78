package bench

import (
	"testing"

	"owlreg/internal/report"
)

func TestTheVerdictsOnSelectionFollowTheRows(t *testing.T) {
	for want, wrong := range map[report.Verdict]map[chooser]int{
		report.Held:    {byCV: 50, byPosterior: 5, byKnockoffs: 8, byStability: 0},
		report.NotHeld: {byCV: 5, byPosterior: 20, byKnockoffs: 30, byStability: 9},
	} {
		var rows []harvest
		for method, count := range wrong {
			for repetition := range 2 {
				rows = append(rows, harvest{selectionCell{"chain", method}, repetition, 100, count + repetition, 0.5})
			}
		}
		p := page{new(report.Bench)}
		if judgeSelection(rows, p); len(p.Claims) != 4 {
			t.Fatalf("%d claims", len(p.Claims))
		}
		for _, c := range p.Claims {
			if c.Verdict != want {
				t.Errorf("want %s, got %+v", want, c)
			}
		}
	}
}
