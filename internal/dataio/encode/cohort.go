package encode

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/design/genotype"
	"owlreg/internal/wording"
)

// match is the line of a .bim file that best fits a model's variant.
type match struct {
	place int
	orientation
	// merit is 0 if there is none. It counts the ID above the locus, and that above the strand.
	merit int
	// rival is another line of equal merit, or 0.
	rival int
}

const onSameStrand, atSameLocus, withSameID = 1, 2, 4

// matchVariants finds each of a model's variants by its ID or its locus, among the lines that have its alleles.
func matchVariants(features []dataset.Feature, in *table.Variants) ([]match, error) {
	byID, byLocus := make(map[string]int, len(features)), map[dataset.Locus][]int{}
	for k, feature := range features {
		if byID[feature.Column] = k; feature.IsPlaced() {
			byLocus[feature.Locus] = append(byLocus[feature.Locus], k)
		}
	}
	matches, locusOf := make([]match, len(features)), in.Locator()
	for place, line := range in.List {
		locus := locusOf(place)
		candidates := byLocus[locus]
		if k, isNamed := byID[line.ID]; isNamed && !slices.Contains(candidates, k) {
			candidates = append(slices.Clip(candidates), k)
		}
		for _, k := range candidates {
			o, fits := orient(*features[k].Alleles, line.Alleles)
			m := match{place: place, orientation: o}
			for merit, holds := range map[int]bool{withSameID: line.ID == features[k].Column, atSameLocus: features[k].Locus == locus, onSameStrand: !o.isFlipped} {
				if holds {
					m.merit += merit
				}
			}
			if fits && m.merit > matches[k].merit {
				matches[k] = m
			} else if fits && m.merit == matches[k].merit {
				matches[k].rival = place
			}
		}
	}
	if k := slices.IndexFunc(matches, func(m match) bool { return m.rival > 0 }); k >= 0 {
		return nil, in.Errorf(0, "the model's variant %s could be number %d or %d of the .bim file; remove one, as plink2 --rm-dup does",
			wording.Quote(features[k].Column), matches[k].place+1, matches[k].rival+1)
	}
	return matches, nil
}

// findVariants returns a model's variants as another cohort has them. Any that it lacks take their training mean.
func (f *Frame) findVariants() (*genotype.Storage, error) {
	s, in := f.opts.Model, f.Table.Variants
	features := s.Features[s.FirstVariant():]
	matches, err := matchVariants(features, in)
	if err != nil {
		return nil, err
	}
	variants := make([]genotype.Variant, len(features))
	for k, m := range matches {
		variants[k] = genotype.Variant{Place: int32(m.place), Swapped: m.isSwapped}
	}
	measured, evidence := genotype.New(in.Source(), nil, variants).Imputed(nil, nil, 1), make([]strandEvidence, len(features))
	lacking := slices.Repeat([]float64{1}, len(features))
	for k, m := range matches {
		if m.merit > 0 {
			lacking[k], _ = measured.Frequencies(k)
			evidence[k] = strandEvidence{
				trained: features[k].Mean / 2, found: measured.Variant(k).Fill / 2, called: (1 - lacking[k]) * float64(in.Source().Samples),
				isPalindrome: isPalindrome(*features[k].Alleles), isFlipped: m.isFlipped,
			}
		}
	}
	var byLocus, swapped, flipped, turned, unknown int
	for k, verdict := range judgeStrands(evidence) {
		m, v := matches[k], &variants[k]
		switch v.Fill = features[k].Mean; {
		case m.merit == 0:
			v.IsAbsent = true
			continue
		case verdict == unknownStrand:
			v.IsAbsent, lacking[k], unknown = true, 1, unknown+1
		case verdict == otherStrand:
			v.Swapped, turned = !v.Swapped, turned+1
		case m.isFlipped:
			flipped++
		case m.isSwapped:
			swapped++
		}
		if m.merit < withSameID && !features[k].ByPlace {
			byLocus++
		}
	}
	for _, note := range []struct {
		count int
		text  string
	}{
		{byLocus, "found %s by chromosome, position and alleles"},
		{swapped, "recounted %s whose alleles are swapped"},
		{flipped, "took %s from the other strand"},
		{turned, "took %s with A/T or C/G from the other strand, by the allele frequency"},
		{unknown, "counting as absent %s with A/T or C/G, whose allele frequency does not tell the strand"},
	} {
		if note.count > 0 {
			in.Notef(0, note.text, wording.Count(note.count, "variant"))
		}
	}
	return genotype.New(in.Source(), nil, variants), f.judgeLosses(features, lacking)
}

// judgeLosses says how much of a score is lost, given the share of each variant's genotypes that are lacking. It refuses to
// lose over a fifth. The score's variance is taken for the sum of its variants', as if they were not linked.
func (f *Frame) judgeLosses(features []dataset.Feature, lacking []float64) error {
	var total, lost, uncalled float64
	var absent []int
	losses := make([]float64, len(features))
	for k, feature := range features {
		variance := feature.Mean * (2 - feature.Mean) * feature.Importance
		losses[k] = variance * lacking[k]
		if total, lost = total+variance, lost+losses[k]; lacking[k] == 1 {
			absent = append(absent, k)
		} else {
			uncalled += lacking[k]
		}
	}
	if lost == 0 {
		return nil
	}
	var causes, names []string
	slices.SortStableFunc(absent, func(a, b int) int { return cmp.Compare(losses[b], losses[a]) })
	for _, k := range absent {
		names = append(names, features[k].Column)
	}
	if absent != nil {
		causes = append(causes, fmt.Sprintf("%d of the model's %s (%s)", len(absent), wording.Count(len(features), "variant"), wording.ListQuoted(names)))
	}
	if uncalled > 0 {
		worst := features[slices.Index(lacking, slices.Max(slices.DeleteFunc(slices.Clone(lacking), func(share float64) bool { return share == 1 })))]
		causes = append(causes, fmt.Sprintf("%.2g%% of the calls (most of all for %s)", 100*uncalled/float64(len(features)-len(absent)), wording.Quote(worst.Column)))
	}
	in, cause := f.Table.Variants, fmt.Sprintf("the file lacks %s, which carry %.3g%% of the score's variance", strings.Join(causes, " and "), 100*lost/total)
	if 5*lost > total && !f.opts.FillsVariants {
		return fault.Mendable(in.Errorf(0, "%s; check the genome build and give every chromosome's file, or fit the model to the variants that both cohorts have, "+
			"with --features @FILE, or let them take their training means with --missing mean", cause), missingFlag(dataset.MissingMean))
	}
	in.Notef(0, "%s; they take their training means", cause)
	return nil
}
