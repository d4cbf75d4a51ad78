package dataio

import (
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/plink"
	"owlreg/internal/genotype"
)

// firstVariant returns the place of the first feature that is a variant, or the number of features. All later ones are variants too.
func (s Schema) firstVariant() int {
	if j := slices.IndexFunc(s.Features, func(f Feature) bool { return f.Alleles != nil }); j >= 0 {
		return j
	}
	return s.Len()
}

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

// bindVariants finds the model's variants in a file set, by ID or else by place, and sets a.variants.
func (a *applier) bindVariants() error {
	first := a.schema.firstVariant()
	switch {
	case first == a.schema.Len() && a.fileSet != nil && slices.ContainsFunc(a.schema.Features, func(f Feature) bool { return !f.Covariate }):
		return a.fileSetInput().Errorf(0, "the model was fitted to a table, so it does not say which alleles it counts; give it a table, or fit it to a .bed file")
	case first == a.schema.Len():
		return nil
	case a.fileSet == nil:
		return a.in.Errorf(0, "the model was fitted to genotypes, and this is %s, which does not name both alleles of each; give new data as a .bed file", a.format.title)
	}
	features, in := a.schema.Features[first:], a.fileSetInput()
	byName, variants := make(map[string]int, len(features)), make([]genotype.Variant, len(features))
	for k, feature := range features {
		byName[feature.Column], variants[k] = k, genotype.Variant{Place: -1, Fill: feature.Mean}
	}
	// Only a name with a colon can be a place, and most models have none.
	hasPlaces := slices.ContainsFunc(features, func(f Feature) bool { return strings.Contains(f.Column, ":") })
	var names []string
	others := map[int]*plink.Variant{} // These have a feature's name, and other alleles.
	for place := range a.fileSet.variants {
		line := &a.fileSet.variants[place]
		turned := *line
		slices.Reverse(turned.Alleles[:])
		names = append(names[:0], line.ID)
		if hasPlaces {
			names = append(names, line.Locator(), turned.Locator())
		}
		for _, name := range names {
			k, wanted := byName[name]
			switch {
			case !wanted || variants[k].Place == int32(place):
			case !agree(*features[k].Alleles, line.Alleles) && !agree(*features[k].Alleles, turned.Alleles):
				others[k] = line
			case variants[k].Place >= 0:
				return in.Errorf(0, "the model's variant %s could be number %d or %d of the .bim file; remove one, as plink2 --rm-dup does", cell.Quote(name), variants[k].Place+1, place+1)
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
			return in.Errorf(0, "the variant %s has the alleles %s, and the model's are %s; check the strand and the genome build",
				cell.Quote(features[k].Column), cell.Quote(line.Alleles[0]+"/"+line.Alleles[1]), cell.Quote(alleles[0]+"/"+alleles[1]))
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
		return in.Errorf(0, "the model needs %s that the file lacks: %s; fit it to the variants that both files have", cell.Count(len(absent), "variant"), cell.ListQuoted(absent))
	case ambiguous > 0:
		in.Notef(0, "recounted %s whose alleles are swapped; %d are A/T or C/G, for which that is right only if both files are on one strand", cell.Count(swapped, "variant"), ambiguous)
	case swapped > 0:
		in.Notef(0, "recounted %s whose alleles are swapped", cell.Count(swapped, "variant"))
	}
	a.variants = genotype.New(a.fileSet.Source, nil, variants)
	return nil
}
