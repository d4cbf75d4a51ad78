package selection

import (
	"context"
	"slices"
	"strconv"

	"owlreg/internal/digest"
	"owlreg/internal/featurename"
	"owlreg/internal/selection/correlation"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

// formSets joins the blocks into sets, without regard to the response.
func (s *Selector) formSets(ctx context.Context) error {
	s.sets = s.blocks
	if resolution := s.Options.Resolution; resolution > 0 && resolution < 1 {
		neighbours, err := s.findNeighbours(ctx)
		if err != nil {
			return err
		}
		s.Begin("forming sets")
		if s.sets, err = correlation.Cluster(ctx, s.columns, neighbours, s.blocks, resolution); err != nil {
			return err
		}
	}
	s.setOf = partOf(s.sets, len(s.tested))
	return nil
}

// partOf returns, for each of so many columns, the number of the part that has it.
func partOf(parts [][]int, columns int) []int {
	numbers := make([]int, columns)
	for number, part := range parts {
		for _, column := range part {
			numbers[column] = number
		}
	}
	return numbers
}

// formBlocks makes a block of each feature group, of each category that is in none, and of each other column.
// If a group has some levels of a category, it has them all.
func (s *Selector) formBlocks() error {
	groups, schema := &s.Estimator.Candidates[0].Grouping, s.data.Schema
	groupOfCategory := map[string]string{}
	for _, j := range s.tested {
		category, group := featurename.Category(schema, j), groups.GroupName(j)
		if category == "" || group == "" {
			continue
		}
		if earlier := groupOfCategory[category]; earlier != "" && earlier != group {
			return usage.Errorf("--feature-groups splits the category %s between %s and %s, but its levels only have effects against each other: put it in one group",
				wording.Quote(category), wording.Quote(earlier), wording.Quote(group))
		}
		groupOfCategory[category] = group
	}
	type key struct{ group, category string }
	s.blocks = nil
	places := map[key]int{}
	for column, j := range s.tested {
		own := key{groups.GroupName(j), featurename.Category(schema, j)}
		if group := groupOfCategory[own.category]; group != "" {
			own.group = group
		}
		if own.group != "" {
			own.category = ""
		}
		if place, seen := places[own]; seen && own != (key{}) {
			s.blocks[place] = append(s.blocks[place], column)
		} else {
			places[own], s.blocks = len(s.blocks), append(s.blocks, []int{column})
		}
	}
	if s.Options.Method == Posterior {
		// A column that those before it span gets no coefficient. That is to be a category's first level, as in R.
		for _, block := range s.blocks {
			slices.SortStableFunc(block, func(a, b int) int { return s.firstLevel(a) - s.firstLevel(b) })
		}
	}
	s.blockOf = partOf(s.blocks, len(s.tested))
	return nil
}

// firstLevel returns 1 if a column is the first level of a category that is tested, and otherwise 0.
func (s *Selector) firstLevel(column int) int {
	category := featurename.Category(s.data.Schema, s.tested[column])
	if category == "" || column > 0 && featurename.Category(s.data.Schema, s.tested[column-1]) == category {
		return 0
	}
	return 1
}

// members names the features of some columns.
func (s *Selector) members(columns []int) (m Members) {
	for _, column := range slices.Sorted(slices.Values(columns)) {
		j := s.tested[column]
		m.Features, m.Names = append(m.Features, j), append(m.Names, s.data.Schema.Name(j))
		if s.genome != nil {
			m.Loci = append(m.Loci, s.locus(j))
		}
		if group := s.Estimator.Candidates[0].Grouping.GroupName(j); group != "" {
			m.Group = group
		}
	}
	return m
}

// SetOf returns the number of a feature's set, or reports false if the feature is not tested.
func (s *Selector) SetOf(feature int) (set int, tested bool) {
	column, tested := slices.BinarySearch(s.tested, feature)
	if !tested {
		return 0, false
	}
	return s.setOf[column], true
}

// SetDigest identifies the division into sets, on which the shards of one run must agree.
func (s *Selector) SetDigest() string {
	numbers := make([]string, s.data.FeatureCount())
	for column, j := range s.tested {
		numbers[j] = strconv.Itoa(s.setOf[column])
	}
	return digest.OfList(numbers)
}
