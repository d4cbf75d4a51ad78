package modelfile

import (
	"slices"
	"strconv"
	"strings"

	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/model"
)

// VariantWeights is a variant's part in a model: what a copy of its first allele adds to each linear predictor.
type VariantWeights struct {
	dataset.Feature
	Weights []float64
}

// VariantWeights lists the variants of a File that was read. It also counts the terms of other features.
func (f *File) VariantWeights() (variants []VariantWeights, others int) {
	first := f.Input.FirstVariant()
	for _, feature := range f.Input.Features[min(first, len(f.Input.Features)):] {
		variants = append(variants, VariantWeights{feature, make([]float64, len(f.linear.Intercepts))})
	}
	for _, term := range f.linear.Terms {
		if term.Feature >= first {
			variants[term.Feature-first].Weights[term.Predictor] = term.Coefficient
		} else {
			others++
		}
	}
	return variants, others
}

// GeneticScore returns the variants' part of a model that was read, or nil if it has none.
func (f *File) GeneticScore() *model.Linear {
	first, score := f.Input.FirstVariant(), f.linear
	if first == f.Input.Len() {
		return nil
	}
	score.Intercepts = make([]float64, len(score.Intercepts))
	score.Terms = slices.DeleteFunc(slices.Clone(score.Terms), func(term model.Term) bool { return term.Feature < first })
	return &score
}

// NeedsSheet reports whether a model of genotypes has covariates, or an offset, that a .fam file cannot give.
func (f *File) NeedsSheet() bool {
	return f.Input.SeparateOffset || slices.ContainsFunc(f.Input.Features[:f.Input.FirstVariant()], func(c dataset.Feature) bool {
		return c.FromSheet || !slices.Contains(plink.Pedigree, strings.TrimRight(c.Column, "0123456789"))
	})
}

// WithoutCovariates returns a model of genotypes that needs nothing else. Only its GeneticScore has a meaning.
func (f *File) WithoutCovariates() *File {
	out, first := *f, f.Input.FirstVariant()
	out.Input, out.linear, out.Empty = f.Input.Restrict(design.Indices(f.Input.Len())[first:]), *f.GeneticScore(), nil
	out.Input.Offset = ""
	for k := range out.linear.Terms {
		out.linear.Terms[k].Feature -= first
	}
	return &out
}

// describeVariants gives each variant of a file that was read its importance. Before version 3 a variant has a locus only
// if that is its name.
func (f *File) describeVariants() {
	variants := f.Input.Features[min(f.Input.FirstVariant(), len(f.Input.Features)):]
	for _, term := range f.linear.Terms {
		if len(variants) > 0 {
			f.Input.Features[term.Feature].Importance += term.Coefficient * term.Coefficient
		}
	}
	for k, v := range variants {
		if parts := strings.Split(v.Column, ":"); v.ByPlace && !v.IsPlaced() && len(parts) > 2 {
			variants[k].Chromosome = plink.ChromosomeNamer(parts[:1])(parts[0])
			variants[k].Position, _ = strconv.ParseInt(parts[1], 10, 64) // Any other text leaves it unplaced.
		}
	}
}
