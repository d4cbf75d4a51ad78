package selection

import (
	"cmp"

	"owlreg/internal/selection/correlation"
)

// Locus is the place of a variant. It is zero for a covariate, and its Position is zero if that is not known. Its JSON form is part of the shard file.
type Locus struct {
	Chromosome string `json:"chromosome"`
	Position   int64  `json:"position"`
}

// Chromosome has the least and the greatest position of some variants on one, or zeros if none is known. Its JSON
// form is part of the shard file.
type Chromosome struct {
	Name  string `json:"name"`
	First int64  `json:"first"`
	Last  int64  `json:"last"`
}

// cover widens the chromosome to a position, if that is known.
func (c *Chromosome) cover(position int64) {
	if position > 0 {
		c.First, c.Last = min(cmp.Or(c.First, position), position), max(c.Last, position)
	}
}

// Region returns the stretch of its lead's chromosome that a set of variants covers. It is zero if the lead is no variant.
func (s Set) Region() (region Chromosome) {
	if s.Loci == nil {
		return region
	}
	region.Name = s.Loci[s.Lead()].Chromosome
	for _, locus := range s.Loci {
		if locus.Chromosome == region.Name {
			region.cover(locus.Position)
		}
	}
	return region
}

// Locus returns that of a set's lead or, if the position of that is not known, the start of its Region.
func (s Set) Locus() Locus {
	if s.Loci != nil && s.Loci[s.Lead()].Position > 0 {
		return s.Loci[s.Lead()]
	}
	region := s.Region()
	return Locus{region.Name, region.First}
}

const (
	// reach is how many of the variants before it on its chromosome each variant is compared with.
	reach = 2000
	// unknownChromosome is PLINK's name for that of a variant that has not been placed.
	unknownChromosome = "0"
)

// locus returns the place of a feature of the data.
func (s *Selector) locus(feature int) Locus {
	if s.data.Loci == nil {
		return Locus{}
	}
	locus := s.data.Loci[feature]
	return Locus{locus.Chromosome, max(locus.Position, 0)} // Some programs write −9 for a position that is not known.
}

// mapGenome lists the chromosomes in the order that they first occur. It returns nil if no variant is tested.
func (s *Selector) mapGenome() (genome []Chromosome) {
	places := map[string]int{}
	for _, j := range s.tested {
		locus := s.locus(j)
		if place, seen := places[locus.Chromosome]; seen {
			genome[place].cover(locus.Position)
		} else if locus.Chromosome != "" {
			places[locus.Chromosome], genome = len(genome), append(genome, Chromosome{locus.Chromosome, locus.Position, locus.Position})
		}
	}
	return genome
}

// finder returns the way to find the neighbours of some features.
func (s *Selector) finder(features []int) correlation.Finder {
	if runs := s.runs(features); runs != nil {
		return correlation.Nearby(runs)
	}
	return correlation.AllPairs
}

// runs returns the places, in a list of features, of the variants of each chromosome. Covariates, and variants that have not
// been placed, are in none.
func (s *Selector) runs(features []int) (runs []correlation.Run) {
	places := map[string]int{}
	for column, j := range features {
		chromosome := s.locus(j).Chromosome
		if chromosome == "" || chromosome == unknownChromosome {
			continue
		}
		if _, seen := places[chromosome]; !seen {
			places[chromosome], runs = len(runs), append(runs, correlation.Run{})
		}
		runs[places[chromosome]].Features = append(runs[places[chromosome]].Features, column)
	}
	for place, run := range runs {
		// If the file is not in the order of the positions, or has none, any two variants may be neighbours.
		rises := 0
		for k := 1; k < len(run.Features); k++ {
			if s.locus(features[run.Features[k]]).Position > s.locus(features[run.Features[k-1]]).Position {
				rises++
			}
		}
		runs[place].Reach = reach
		if 4*rises < 3*len(run.Features) {
			runs[place].Reach = len(run.Features)
		}
	}
	return runs
}
