package encode

import (
	"math"
	"slices"
	"strings"

	"owlreg/internal/dataio/format/plink"
)

// agree reports whether two pairs of alleles can be the same, in the same order. An allele that no sample has may be unknown.
func agree(a, b [2]string) bool {
	same := 0
	for k := range a {
		if strings.EqualFold(a[k], b[k]) {
			same++
		} else if a[k] != plink.NoAllele && b[k] != plink.NoAllele {
			return false
		}
	}
	return same > 0 || b == [2]string{plink.NoAllele, plink.NoAllele}
}

// complement returns the alleles as the other strand has them. Those that are not single bases match nothing.
func complement(alleles [2]string) [2]string {
	for k, allele := range alleles {
		at := slices.Index([]string{"A", "C", plink.NoAllele, "G", "T"}, strings.ToUpper(allele))
		alleles[k] = []string{"?", "T", "G", plink.NoAllele, "C", "A"}[at+1]
	}
	return alleles
}

func swap(alleles [2]string) [2]string { return [2]string{alleles[1], alleles[0]} }

// isPalindrome reports whether some alleles are A/T or C/G, so that the other strand looks like their swap.
func isPalindrome(alleles [2]string) bool {
	return !slices.Contains(alleles[:], plink.NoAllele) && agree(complement(alleles), swap(alleles))
}

// orientation says how a file's alleles relate to a model's.
type orientation struct{ isSwapped, isFlipped bool }

// orient reports false if the alleles are those of another variant.
func orient(model, file [2]string) (orientation, bool) {
	for _, o := range []orientation{{false, false}, {true, false}, {false, true}, {true, true}} {
		alleles := file
		if o.isSwapped {
			alleles = swap(alleles)
		}
		if o.isFlipped {
			alleles = complement(alleles)
		}
		if agree(model, alleles) {
			return o, true
		}
	}
	return orientation{}, false
}

// strandEvidence is what is known of a variant that both a model and a file have.
type strandEvidence struct {
	// trained and found are the frequencies of the model's first allele, going by the letters. called counts the samples behind the second.
	trained, found, called float64
	// isFlipped says that the letters show the other strand, as those of a palindrome cannot.
	isPalindrome, isFlipped bool
}

// strand is the verdict on a palindrome.
type strand uint8

const (
	sameStrand strand = iota
	otherStrand
	unknownStrand
)

// judgeStrands decides by its allele frequency which strand each palindrome is on. It weighs that against how far the
// other variants' frequencies have moved, as they do between populations, and against how common flips are in the
// file. Unless some variant is clearly flipped, the letters stand wherever they are the likelier.
func judgeStrands(variants []strandEvidence) []strand {
	const nearHalf, sure, usualDrift = 0.42, 0.9, 0.01
	// The angle of a frequency has the same sampling variance whatever the frequency is.
	angle := func(frequency float64) float64 { return math.Asin(math.Sqrt(min(max(frequency, 0), 1))) }
	squares, plain, flipped := []float64{usualDrift, usualDrift}, 0.0, 0.0
	for _, v := range variants {
		if !v.isPalindrome && v.called > 0 {
			squares, plain = append(squares, math.Pow(angle(v.found)-angle(v.trained), 2)), plain+1
		}
		if v.isFlipped {
			flipped++
		}
	}
	// The median of a normal variable's square is under half of its variance. Real drift has heavier tails.
	slices.Sort(squares)
	drift := 3 * squares[len(squares)/2]
	least := (flipped + 0.01) / (max(plain, flipped) + 1)
	chances, prior := make([]float64, len(variants)), least
	for range 20 { // Expectation and maximisation find the share of the palindromes that are flipped.
		sum, count := 0.0, 0.0
		for k, v := range variants {
			if v.isPalindrome && v.called > 0 {
				variance := max(drift, 0.2/v.called)
				evidence := (math.Pow(angle(v.found)-angle(v.trained), 2) - math.Pow(angle(v.found)-angle(1-v.trained), 2)) / (2 * variance)
				chances[k] = 1 / (1 + (1-prior)/prior*math.Exp(-evidence))
				sum, count = sum+chances[k], count+1
			}
		}
		prior = max(least, sum/(count+10))
	}
	strands := make([]strand, len(variants))
	hasFlips := flipped > 0 || slices.ContainsFunc(chances, func(chance float64) bool { return chance > 0.99 })
	for k, v := range variants {
		switch {
		case !v.isPalindrome, !hasFlips && chances[k] < 0.5:
		case min(v.trained, 1-v.trained) > nearHalf, chances[k] > 1-sure && chances[k] < sure:
			strands[k] = unknownStrand
		case chances[k] >= sure:
			strands[k] = otherStrand
		}
	}
	return strands
}
