package plink

import (
	"slices"
	"strconv"
	"strings"
)

// humanCodes are PLINK's numbers for the chromosomes beyond the autosomes.
var humanCodes = map[string]string{"23": "X", "24": "Y", "25": "XY", "26": "MT"}

// ChromosomeNamer returns a function that gives each of a file's chromosomes one spelling: 1 for chr1 and Chr01, and MT
// for chrM. The numbers 23 to 26 are X, Y, XY and MT, unless higher ones show that the species has more autosomes.
func ChromosomeNamer(chromosomes []string) func(string) string {
	bare := func(name string) string {
		name = strings.TrimPrefix(strings.ToUpper(name), "CHR")
		if number, err := strconv.Atoi(name); err == nil {
			return strconv.Itoa(number)
		}
		return name
	}
	hasMore := slices.ContainsFunc(chromosomes, func(name string) bool {
		number, _ := strconv.Atoi(bare(name)) // Any other name is 0.
		return number > 26 || slices.Contains([]string{"X", "Z"}, bare(name))
	})
	names := map[string]string{}
	for _, written := range chromosomes {
		switch name := bare(written); {
		case name == "M":
			names[written] = "MT"
		case humanCodes[name] != "" && !hasMore:
			names[written] = humanCodes[name]
		default:
			names[written] = name
		}
	}
	return func(written string) string { return names[written] }
}

// IsHaploid reports whether plink2 counts at most one copy of an allele on a chromosome, which is named by a ChromosomeNamer.
func IsHaploid(chromosome string) bool { return chromosome == "Y" || chromosome == "MT" }
