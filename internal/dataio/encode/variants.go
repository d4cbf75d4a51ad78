package encode

import (
	"cmp"
	"runtime"
	"slices"

	"owlreg/internal/dataio/format/plink"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
	"owlreg/internal/design"
	"owlreg/internal/design/genotype"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// variantNames names each variant by its ID or, if that is absent or repeated, by its place and its alleles.
func variantNames(v *table.Variants) *table.Names {
	names, uses := make([]string, len(v.List)), make(map[string]int8, len(v.List))
	for j := range v.List {
		id := v.List[j].ID
		uses[id] = min(uses[id]+1, 2)
	}
	for j := range v.List {
		if names[j] = v.List[j].ID; names[j] == plink.Unnamed || uses[names[j]] > 1 {
			names[j] = v.List[j].Locator()
		}
	}
	return table.Named(v.Name, names)
}

// addVariants makes the chosen variants the features that follow the covariates, which d has already.
func (f *Frame) addVariants(d *dataset.Dataset) error {
	v, names, threads := f.Table.Variants, variantNames(f.Table.Variants), cmp.Or(f.opts.Threads, runtime.GOMAXPROCS(0))
	if names.Renamed != nil {
		v.Warnf(0, "some variants have the same place and alleles, and no ID of their own; the later ones are called %s, and predict cannot tell them apart", wording.ListQuoted(names.Renamed))
	}
	choices, err := f.Plan.Choose(names)
	if err != nil {
		return err
	}
	for _, covariate := range d.Schema.Features {
		if found := names.FindExactly(covariate.Column); found != nil && choices[found[0]].IsFeature {
			return usage.Errorf("--covariates: %s is also a variant of %s; rename the column", wording.Quote(covariate.Column), v.Name)
		}
	}
	chosen := make([]genotype.Variant, 0, len(v.List))
	for j, choice := range choices {
		if choice.IsFeature {
			chosen = append(chosen, genotype.Variant{Place: int32(j)})
		}
	}
	if len(chosen) == 0 {
		return usage.Errorf("--features and --drop leave no variant in %s", v.Name)
	}
	x, err := f.filterVariants(&d.Schema, names, genotype.New(v.Source(), f.kept, chosen).Imputed(nil, nil, threads))
	if err != nil {
		return err
	}
	if d.Weights != nil {
		x = x.Imputed(d.Weights, nil, threads)
	}
	_, count := x.Dims()
	d.Schema.Features, d.Loci = slices.Grow(d.Schema.Features, count), make([]dataset.Locus, len(d.Schema.Features), len(d.Schema.Features)+count)
	lacking, locusOf := 0.0, v.Locator()
	for k := range count {
		variant := x.Variant(k)
		line, name := &v.List[variant.Place], names.Name(int(variant.Place))
		if choices[variant.Place].Unpenalized {
			d.Unpenalized = append(d.Unpenalized, len(d.Schema.Features))
		}
		d.Schema.Features = append(d.Schema.Features, dataset.Feature{Column: name, Mean: variant.Fill, Alleles: &line.Alleles, Locus: locusOf(int(variant.Place)), Importance: 1, ByPlace: name != line.ID})
		d.Loci = append(d.Loci, dataset.Locus{Chromosome: line.Chromosome, Position: line.Position})
		share, _ := x.Frequencies(k)
		lacking += share / float64(count)
	}
	if lacking > 0 {
		v.Notef(0, "%.2g%% of the genotypes are missing, and take their variant's mean", 100*lacking)
	}
	setGenotypes(d.Rows, x, lacking > 0 || slices.Contains(d.Weights, 0), threads)
	d.CheckFile = v.Intact
	f.groupRelatives(d)
	return v.Intact()
}

// filterVariants leaves out the variants that --min-maf and --max-missing rule out, and names them in the schema.
func (f *Frame) filterVariants(schema *dataset.Schema, names *table.Names, x *genotype.Storage) (*genotype.Storage, error) {
	if f.opts.MinMAF == 0 && f.opts.MaxMissing == nil {
		return x, nil
	}
	var kept []int
	_, count := x.Dims()
	rare, patchy := 0, 0
	schema.Filtered = map[string]bool{}
	for k := range count {
		switch lacking, minorAllele := x.Frequencies(k); {
		case f.opts.MaxMissing != nil && lacking > *f.opts.MaxMissing:
			patchy++
		case minorAllele < f.opts.MinMAF:
			rare++
		default:
			kept = append(kept, k)
			continue
		}
		schema.Filtered[names.Name(int(x.Variant(k).Place))] = true
	}
	f.Table.Variants.Notef(0, "kept %d of %d variants; --max-missing left out %d, and --min-maf %d", len(kept), count, patchy, rare)
	if kept == nil {
		return nil, usage.Errorf("--min-maf and --max-missing leave no variant in %s", f.Table.Variants.Name)
	}
	return x.Keep(kept), nil
}

// setGenotypes makes the features the covariates in r.X, followed by some variants. incomplete says that those may have missing genotypes.
func setGenotypes(r *dataset.Rows, variants *genotype.Storage, incomplete bool, threads int) {
	columnsOf := func(x design.Storage) []design.Column { return x.(*design.Matrix).Columns }
	covariates, ofCovariates := r.X, r.Imputation
	x := variants.After(columnsOf(covariates))
	if r.X = x; !incomplete && ofCovariates == nil {
		return
	}
	r.Imputation = &dataset.Imputation{Refill: func(train []bool) design.Storage {
		filled, weights := covariates, make([]float64, len(train))
		if ofCovariates != nil {
			filled = ofCovariates.Refill(train)
		}
		for i, used := range train {
			if used && r.Weights != nil {
				weights[i] = r.Weights[i]
			} else if used {
				weights[i] = 1
			}
		}
		return x.Imputed(weights, columnsOf(filled), threads)
	}}
	if ofCovariates != nil {
		r.Imputation.Gaps = ofCovariates.Gaps
	}
}
