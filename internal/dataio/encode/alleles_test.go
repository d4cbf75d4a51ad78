package encode

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAllelesAreOriented(t *testing.T) {
	for file, want := range map[[2]string]orientation{
		{"A", "G"}: {}, {"g", "a"}: {isSwapped: true}, {"T", "C"}: {isFlipped: true}, {"C", "T"}: {true, true}, {"0", "A"}: {isSwapped: true},
	} {
		if got, fits := orient([2]string{"A", "G"}, file); !fits || got != want {
			t.Errorf("%v is %+v, want %+v", file, got, want)
		}
	}
	for _, file := range [][2]string{{"A", "C"}, {"A", "T"}, {"TT", "C"}} {
		if _, fits := orient([2]string{"A", "G"}, file); fits {
			t.Errorf("%v passes for A/G", file)
		}
	}
	if !isPalindrome([2]string{"A", "T"}) || !isPalindrome([2]string{"G", "C"}) || isPalindrome([2]string{"A", "G"}) {
		t.Error("a palindrome is mistaken")
	}
}

func TestStrandsAreJudgedByFrequency(t *testing.T) {
	for _, c := range []struct {
		name              string
		variants, samples int
		// drift is the spread of a frequency's angle between the cohorts. The flips are shares of the variants of each kind.
		drift, flips, flipsOfOthers float64
		mostWrong, mostUnknown      float64
	}{
		{"one strand", 300, 500, 0.01, 0, 0, 0, 0},
		{"one person", 300, 1, 0.01, 0, 0, 0, 0},
		{"a small score, and a few people", 6, 5, 0.01, 0, 0, 0.002, 0.002},
		{"another continent", 300, 500, 0.2, 0, 0, 0.002, 0.02},
		{"mixed strands", 300, 500, 0.03, 0.5, 0.5, 0.005, 0.25},
		{"aligned but for the palindromes", 300, 500, 0.03, 0.5, 0, 0.01, 0.3},
		{"all on the other strand", 300, 500, 0.03, 1, 1, 0.005, 0.25},
	} {
		rng := rand.New(rand.NewPCG(28, 1))
		var wrong, unknown, all float64
		for range 30_000 / c.variants {
			evidence, flipped := make([]strandEvidence, c.variants), make([]bool, c.variants)
			for k := range evidence {
				v := strandEvidence{trained: 0.03 + 0.94*rng.Float64(), called: float64(c.samples), isPalindrome: k%6 == 0}
				frequency := math.Pow(math.Sin(math.Asin(math.Sqrt(v.trained))+c.drift*rng.NormFloat64()), 2)
				for range 2 * c.samples {
					if rng.Float64() < frequency {
						v.found += 0.5 / v.called
					}
				}
				if flipped[k] = v.isPalindrome && rng.Float64() < c.flips; flipped[k] {
					v.found = 1 - v.found
				}
				v.isFlipped = !v.isPalindrome && rng.Float64() < c.flipsOfOthers
				evidence[k] = v
			}
			for k, verdict := range judgeStrands(evidence) {
				switch {
				case !evidence[k].isPalindrome:
					continue
				case verdict == unknownStrand:
					unknown++
				case flipped[k] != (verdict == otherStrand):
					wrong++
				}
				all++
			}
		}
		t.Logf("%s: %.4f wrong, %.4f unknown", c.name, wrong/all, unknown/all)
		if wrong/all > c.mostWrong || unknown/all > c.mostUnknown {
			t.Errorf("%s: %.4f of the palindromes are wrong, and %.4f unknown", c.name, wrong/all, unknown/all)
		}
	}
}

func TestOnePalindromeAmongFewVariantsIsTurnedByItsFrequency(t *testing.T) {
	strands := judgeStrands([]strandEvidence{
		{trained: 0.17, found: 0.83, called: 200, isPalindrome: true}, {trained: 0.3, found: 0.3, called: 200}, {trained: 0.4, found: 0.4, called: 200},
	})
	if strands[0] != otherStrand {
		t.Errorf("the verdict is %v", strands[0])
	}
}
