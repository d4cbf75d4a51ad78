package cell

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheIndexFindsWhatEachNameMatches(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func(parts ...string) (text string) {
		for range rng.IntN(5) {
			text += parts[rng.IntN(len(parts))]
		}
		return text
	}
	var g Globber
	for range 200 {
		g.Names = append(g.Names, draw("a", "b", "c", "/", "*", "]"))
	}
	for range 2000 {
		pattern := draw("a", "b", "ab", "/", "*", "?", "[ab]", "[^a]", `\*`, `[\]]`, "]", "[")
		var want []int
		for j, name := range g.Names {
			if Match(pattern, name) {
				want = append(want, j)
			}
		}
		if got := g.Find(pattern); !slices.Equal(got, want) {
			t.Fatalf("%q finds %v, want %v", pattern, got, want)
		}
	}
}
