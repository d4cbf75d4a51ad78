package plink

import "slices"

// Families numbers some samples from 0 so that relatives share a number, and counts the numbers. It returns nil if no two
// samples are known to be related.
//
// Relatives have one family ID, or are linked by their parents. But a family ID may be that of a whole cohort, and a deep
// pedigree may link everyone. So it takes the widest kind of tie that leaves no family with over a fifth of the samples.
func Families(samples []Sample) (codes []int32, count int) {
	const father, mother, unknown = 2, 3, "0"
	type tie struct{ kind, first, second string }
	family := func(fields []string) []tie {
		if fields[Family] == unknown {
			return nil
		}
		return []tie{{"family", fields[Family], ""}}
	}
	// An individual's ID that is repeated, as 1 and 2 are for the parents of trios, holds only within its family.
	individuals := map[string]bool{}
	for _, s := range samples {
		individuals[s.Fields[Individual]] = true
	}
	scope := func(fields []string) string {
		if len(individuals) < len(samples) {
			return fields[Family]
		}
		return ""
	}
	parents := func(fields []string) (ties []tie) {
		for _, k := range []int{Individual, father, mother} {
			if !slices.Contains([]string{unknown, "-9", "NA", "."}, fields[k]) {
				ties = append(ties, tie{"person", scope(fields), fields[k]})
			}
		}
		return ties
	}
	either := func(fields []string) []tie { return append(family(fields), parents(fields)...) }
	sibs := func(fields []string) []tie {
		if len(parents(fields)) < 3 {
			return nil
		}
		return []tie{{scope(fields), fields[father], fields[mother]}}
	}
	for _, tiesOf := range []func([]string) []tie{either, family, parents, sibs} {
		codes, sizes := components(samples, tiesOf)
		if largest := slices.Max(sizes); largest > 1 && largest <= max(len(samples)/5, min(len(samples)/2, 20)) {
			return codes, len(sizes)
		}
	}
	return nil, 0
}

// components numbers the sets of samples that share ties, directly or through others, and returns their sizes.
func components[T comparable](samples []Sample, tiesOf func(fields []string) []T) (codes []int32, sizes []int) {
	earlier, holders := make([]int, len(samples)), map[T]int{}
	first := func(i int) int {
		for ; earlier[i] != i; i = earlier[i] {
			earlier[i] = earlier[earlier[i]]
		}
		return i
	}
	for i, s := range samples {
		earlier[i] = i
		for _, t := range tiesOf(s.Fields) {
			if holder, isHeld := holders[t]; isHeld {
				a, b := first(holder), first(i)
				earlier[max(a, b)] = min(a, b)
			}
			holders[t] = i
		}
	}
	codes = make([]int32, len(samples))
	for i := range codes {
		if first(i) == i {
			codes[i], sizes = int32(len(sizes)), append(sizes, 0)
		}
		codes[i] = codes[first(i)]
		sizes[codes[i]]++
	}
	return codes, sizes
}
