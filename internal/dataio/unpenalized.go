package dataio

import (
	"slices"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
)

func (s *selection) isUnpenalized(j int) bool {
	return s.unpenalized != nil && s.unpenalized[j] != notChosen
}

// checkUnpenalized checks that each name is a feature's, and that each pattern
// matches a feature. Only the cells tell an empty column or row labels from one.
func (fr *frame) checkUnpenalized(patterns []string) error {
	if len(patterns) == 0 {
		return nil
	}
	roles := make(map[int]Role, len(fr.columns))
	for _, c := range fr.columns {
		roles[c.position] = c.role
	}
	isFeature := func(j int) bool { return fr.feature[j] && (fr.isSparse || roles[j] == RoleFeature) }
	for _, pattern := range patterns {
		found := fr.header.find(pattern)
		if k := slices.IndexFunc(found, func(j int) bool { return !isFeature(j) }); k >= 0 {
			role, read := roles[found[k]]
			if !read {
				role = RoleDropped
			}
			return usage.Errorf("--unpenalized: column %s of %s is not a feature (its role is: %s); name only features",
				cell.Quote(fr.header.name(found[k])), fr.in.Name, role)
		}
		if len(found) > 0 {
			continue
		}
		chosen, err := fr.header.choose("--unpenalized", []string{pattern})
		if err != nil {
			return err
		}
		matched := false
		for j, how := range chosen {
			matched = matched || how != notChosen && isFeature(j)
		}
		if !matched {
			return usage.Errorf("--unpenalized: no column of %s that matches %s is a feature; name only features", fr.in.Name, cell.Quote(pattern))
		}
	}
	return nil
}
