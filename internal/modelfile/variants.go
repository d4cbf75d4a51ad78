package modelfile

import "owlreg/internal/dataset"

// VariantWeights is a variant's part in a model: what a copy of its first allele adds to each linear predictor.
type VariantWeights struct {
	dataset.Feature
	Weights []float64
}

// VariantWeights lists the variants of a File that was read. It also counts the terms of other features.
func (f *File) VariantWeights() (variants []VariantWeights, others int) {
	places := map[int]int{}
	for j, feature := range f.Input.Features {
		if feature.Alleles != nil {
			places[j], variants = len(variants), append(variants, VariantWeights{feature, make([]float64, len(f.linear.Intercepts))})
		}
	}
	for _, term := range f.linear.Terms {
		if place, isVariant := places[term.Feature]; isVariant {
			variants[place].Weights[term.Predictor] = term.Coefficient
		} else {
			others++
		}
	}
	return variants, others
}
