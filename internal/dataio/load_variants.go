package dataio

import (
	"cmp"
	"runtime"
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/plink"
	"owlreg/internal/design"
	"owlreg/internal/genotype"
	"owlreg/internal/usage"
)

// Locus is where a variant lies.
type Locus struct {
	Chromosome string
	Position   int64
}

// variantChoice is what the flags that list columns make of a file set's variants.
type variantChoice struct {
	header                       *header
	wanted, dropped, unpenalized []choice
}

// variantNames names each variant by its ID or, if that is absent or repeated, by its place and its alleles.
func (s *fileSet) variantNames() []string {
	names, uses := make([]string, len(s.variants)), make(map[string]int8, len(s.variants))
	for j := range s.variants {
		id := s.variants[j].ID
		uses[id] = min(uses[id]+1, 2)
	}
	for j := range s.variants {
		if names[j] = s.variants[j].ID; names[j] == plink.Unnamed || uses[names[j]] > 1 {
			names[j] = s.variants[j].Locator()
		}
	}
	return names
}

// chooseVariants resolves the names of variants in the options. It returns the options that remain for the samples' columns.
func (l *loader) chooseVariants(opts Options) (_ Options, err error) {
	if l.fileSet == nil {
		if opts.MinMAF != 0 || opts.MaxMissing != nil {
			return opts, usage.Errorf("--min-maf and --max-missing filter the variants of a .bed file, and %s is %s; leave them out", l.in.Name, l.format.title)
		}
		return opts, nil
	}
	if opts.Transform != "" {
		return opts, usage.Errorf("--transform has no meaning for genotypes; leave it out")
	}
	v := &l.chosen
	v.header = namedHeader(l.fileSet.name, l.fileSet.variantNames(), 0)
	v.header.sheets = l.sheets
	if renamed := v.header.renamed; renamed != nil {
		l.fileSetInput().Warnf(0, "some variants have the same place and alleles, and no ID of their own; the later ones are called %s, and predict cannot tell them apart", cell.ListQuoted(renamed))
	}
	elsewhere := func(pattern string) bool { return l.header.has(pattern) || l.sheets.has(pattern) }
	for _, list := range []struct {
		flag     string
		patterns *[]string
		chosen   *[]choice
	}{{"--features", &opts.Features, &v.wanted}, {"--drop", &opts.Drop, &v.dropped}, {"--unpenalized", &opts.Unpenalized, &v.unpenalized}} {
		if *list.chosen, err = v.header.choose(list.flag, *list.patterns, elsewhere); err != nil {
			return opts, err
		}
		if list.flag == "--features" && len(*list.patterns) == 0 {
			v.wanted = slices.Repeat([]choice{byPattern}, v.header.width())
		}
		*list.patterns = slices.DeleteFunc(slices.Clone(*list.patterns), func(pattern string) bool { return !elsewhere(pattern) })
	}
	return opts, nil
}

// addVariants makes the chosen variants the features that follow the covariates, which d has already.
func (l *loader) addVariants(d *Dataset) error {
	set, v, threads := l.fileSet, &l.chosen, cmp.Or(l.opts.Threads, runtime.GOMAXPROCS(0))
	variants := make([]genotype.Variant, 0, len(set.variants))
	for j := range set.variants {
		if v.wanted[j] != notChosen && v.dropped[j] == notChosen {
			variants = append(variants, genotype.Variant{Place: int32(j)})
		}
	}
	if len(variants) == 0 {
		return usage.Errorf("--features and --drop leave no variant in %s", set.name)
	}
	x, err := l.filterVariants(&d.Schema, genotype.New(set.Source, l.keptRows, variants).Imputed(nil, nil, threads))
	if err != nil {
		return err
	}
	if d.Weights != nil {
		x = x.Imputed(d.Weights, nil, threads)
	}
	_, count := x.Dims()
	d.Schema.Features, d.Loci = slices.Grow(d.Schema.Features, count), make([]Locus, len(d.Schema.Features), len(d.Schema.Features)+count)
	lacking := 0.0
	for k := range count {
		variant := x.Variant(k)
		line := &set.variants[variant.Place]
		if v.unpenalized[variant.Place] != notChosen {
			d.Unpenalized = append(d.Unpenalized, len(d.Schema.Features))
		}
		name := v.header.name(int(variant.Place))
		d.Schema.Features = append(d.Schema.Features, Feature{Column: name, Mean: variant.Fill, Alleles: &line.Alleles, ByPlace: name != line.ID})
		d.Loci = append(d.Loci, Locus{line.Chromosome, line.Position})
		share, _ := x.Frequencies(k)
		lacking += share / float64(count)
	}
	if lacking > 0 {
		l.fileSetInput().Notef(0, "%.2g%% of the genotypes are missing, and take their variant's mean", 100*lacking)
	}
	d.setGenotypes(x, lacking > 0 || slices.Contains(d.Weights, 0), threads)
	d.intact = set.intact
	return cmp.Or(set.intact(), l.checkVariantNames(d))
}

// checkVariantNames refuses a covariate that has the name of a variant.
func (l *loader) checkVariantNames(d *Dataset) error {
	for _, feature := range d.Schema.Features {
		if feature.Alleles != nil {
			break
		}
		if found := l.chosen.header.exact[feature.Column]; found != nil && l.chosen.dropped[found[0]] == notChosen {
			return usage.Errorf("--covariates: %s is also a variant of %s; rename the column", cell.Quote(feature.Column), l.fileSet.name)
		}
	}
	return nil
}

// filterVariants leaves out the variants that --min-maf and --max-missing rule out, and names them in the schema.
func (l *loader) filterVariants(schema *Schema, x *genotype.Storage) (*genotype.Storage, error) {
	if l.opts.MinMAF == 0 && l.opts.MaxMissing == nil {
		return x, nil
	}
	var kept []int
	_, count := x.Dims()
	rare, patchy := 0, 0
	schema.Filtered = map[string]bool{}
	for k := range count {
		switch lacking, minorAllele := x.Frequencies(k); {
		case l.opts.MaxMissing != nil && lacking > *l.opts.MaxMissing:
			patchy++
		case minorAllele < l.opts.MinMAF:
			rare++
		default:
			kept = append(kept, k)
			continue
		}
		schema.Filtered[l.chosen.header.name(int(x.Variant(k).Place))] = true
	}
	l.fileSetInput().Notef(0, "kept %d of %d variants; --max-missing left out %d, and --min-maf %d", len(kept), count, patchy, rare)
	if kept == nil {
		return nil, usage.Errorf("--min-maf and --max-missing leave no variant in %s", l.fileSet.name)
	}
	return x.Keep(kept), nil
}

// setGenotypes makes the features the covariates in r.X, followed by some variants. incomplete says that those may have missing genotypes.
func (r *Rows) setGenotypes(variants *genotype.Storage, incomplete bool, threads int) {
	columnsOf := func(x design.Storage) []design.Column { return x.(*design.Matrix).Columns }
	covariates, imputeCovariates := r.X, r.impute
	x := variants.After(columnsOf(covariates))
	if r.X = x; !incomplete && imputeCovariates == nil {
		return
	}
	r.impute = func(train []bool) design.Storage {
		filled, weights := covariates, make([]float64, len(train))
		if imputeCovariates != nil {
			filled = imputeCovariates(train)
		}
		for i, used := range train {
			if used && r.Weights != nil {
				weights[i] = r.Weights[i]
			} else if used {
				weights[i] = 1
			}
		}
		return x.Imputed(weights, columnsOf(filled), threads)
	}
}
