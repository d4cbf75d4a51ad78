package encode

import (
	"slices"
	"strings"

	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/design/genotype"
	"owlreg/internal/wording"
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

// findVariants finds a model's variants in a file set, by ID or else by place.
func findVariants(features []dataset.Feature, in *table.Variants) (*genotype.Storage, error) {
	byName, variants := make(map[string]int, len(features)), make([]genotype.Variant, len(features))
	for k, feature := range features {
		byName[feature.Column], variants[k] = k, genotype.Variant{Place: -1, Fill: feature.Mean}
	}
	// Only a name with a colon can be a place, and most models have none.
	hasPlaces := slices.ContainsFunc(features, func(f dataset.Feature) bool { return strings.Contains(f.Column, ":") })
	var names []string
	others := map[int]*plink.Variant{} // These have a feature's name, and other alleles.
	for place := range in.List {
		line := &in.List[place]
		swapped := *line
		slices.Reverse(swapped.Alleles[:])
		names = append(names[:0], line.ID)
		if hasPlaces {
			names = append(names, line.Locator(), swapped.Locator())
		}
		for _, name := range names {
			k, wanted := byName[name]
			switch {
			case !wanted || variants[k].Place == int32(place):
			case !agree(*features[k].Alleles, line.Alleles) && !agree(*features[k].Alleles, swapped.Alleles):
				others[k] = line
			case variants[k].Place >= 0:
				return nil, in.Errorf(0, "the model's variant %s could be number %d or %d of the .bim file; remove one, as plink2 --rm-dup does", wording.Quote(name), variants[k].Place+1, place+1)
			default:
				variants[k].Place, variants[k].Swapped = int32(place), !agree(*features[k].Alleles, line.Alleles)
			}
		}
	}
	var absent []string
	swapped, ambiguous := 0, 0
	for k, v := range variants {
		alleles := *features[k].Alleles
		switch line := others[k]; {
		case v.Place < 0 && line != nil:
			return nil, in.Errorf(0, "the variant %s has the alleles %s, and the model's are %s; check the strand and the genome build",
				wording.Quote(features[k].Column), wording.Quote(line.Alleles[0]+"/"+line.Alleles[1]), wording.Quote(alleles[0]+"/"+alleles[1]))
		case v.Place < 0:
			absent = append(absent, features[k].Column)
		case v.Swapped:
			if swapped++; slices.Contains([]string{"AT", "TA", "CG", "GC"}, alleles[0]+alleles[1]) {
				ambiguous++
			}
		}
	}
	switch {
	case absent != nil:
		return nil, in.Errorf(0, "the model needs %s that the file lacks: %s; fit it to the variants that both files have", wording.Count(len(absent), "variant"), wording.ListQuoted(absent))
	case ambiguous > 0:
		in.Notef(0, "recounted %s whose alleles are swapped; %d are A/T or C/G, for which that is right only if both files are on one strand", wording.Count(swapped, "variant"), ambiguous)
	case swapped > 0:
		in.Notef(0, "recounted %s whose alleles are swapped", wording.Count(swapped, "variant"))
	}
	return genotype.New(in.Bed.Source, nil, variants), nil
}
