package dataio

import (
	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
)

func (s *selection) isUnpenalized(j int) bool { return s.unpenalized[j] != notChosen }

// checkUnpenalized checks that each name is a feature's, and that each pattern
// matches a feature. Only the cells tell an empty column or row labels from one.
func (l *loader) checkUnpenalized() error {
	for _, pattern := range l.opts.Unpenalized {
		fault := l.unpenalizedFault(pattern)
		for _, s := range l.sheets {
			if fault == nil || !s.header.has(pattern) {
				continue
			}
			if lent := s.unpenalizedFault(pattern); lent == nil || !l.header.has(pattern) {
				fault = lent
			}
		}
		if fault != nil {
			return fault
		}
	}
	return nil
}

// unpenalizedFault says why one name or pattern gives no feature of a frame. It returns nil if it gives one.
func (fr *frame) unpenalizedFault(pattern string) error {
	roles := make(map[int]Role, len(fr.columns))
	for _, c := range fr.columns {
		roles[c.position] = c.role
	}
	chosen := make([]choice, fr.header.width())
	if _, err := fr.header.mark(chosen, "--unpenalized", pattern); err != nil {
		return err
	}
	matched := false
	for j, how := range chosen {
		if how == notChosen {
			continue
		}
		role, read := roles[j]
		if !read {
			role = fr.role(j)
		}
		switch name := fr.header.name(j); {
		case role == RoleFeature:
			matched = true
		case how != byName:
		case role == RoleDropped && (fr.isSheet || fr.isAnnotation(j)):
			return usage.Errorf("--unpenalized: column %s of %s is not a feature; make it one with --covariates %s", cell.Quote(name), fr.in.Name, argument(name))
		default:
			return usage.Errorf("--unpenalized: column %s of %s is not a feature (its role is: %s); name only features", cell.Quote(name), fr.in.Name, role)
		}
	}
	if !matched {
		return usage.Errorf("--unpenalized: no column of %s that matches %s is a feature; name only features", fr.in.Name, cell.Quote(pattern))
	}
	return nil
}
