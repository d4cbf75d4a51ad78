package dataio

import (
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
)

// selection says what the options make of each column.
type selection struct {
	// target, fold and label are columns, or -1.
	target, fold, label int
	// feature is true of the columns that are wanted as features.
	feature     []bool
	categorical []choice
}

func (s *selection) role(j int) Role {
	switch {
	case j == s.target:
		return RoleTarget
	case j == s.fold:
		return RoleFold
	case j == s.label:
		return RoleLabel
	case s.feature[j]:
		return RoleFeature
	}
	return RoleDropped
}

// expectedNames returns the names in the options that are not patterns.
func (o Options) expectedNames() []string {
	names := slices.Concat([]string{o.Fold}, o.Features, o.Drop, o.Categorical)
	if o.Response == "" {
		names = append(names, o.Target)
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" || strings.ContainsAny(name, "*?[") })
}

// selectColumns resolves the names in the options.
func (f *file) selectColumns(opts Options) (*selection, error) {
	h := f.header
	s := &selection{target: -1, fold: -1, label: -1, feature: make([]bool, h.width())}
	var err error
	hasTarget := opts.Response == "" && f.info.Format != LIBSVM
	if hasTarget && opts.Target != "" {
		if s.target, err = h.one("--target", opts.Target); err != nil {
			return nil, err
		}
	}
	if opts.Fold != "" {
		if s.fold, err = h.one("--fold-column", opts.Fold); err != nil {
			return nil, err
		}
		if s.fold == s.target {
			return nil, usage.Errorf("--fold-column and --target both name %s; choose another column for one", cell.Quote(h.name(s.fold)))
		}
	}
	wanted, err := h.choose("--features", opts.Features)
	if err != nil {
		return nil, err
	}
	dropped, err := h.choose("--drop", opts.Drop)
	if err != nil {
		return nil, err
	}
	if s.categorical, err = h.choose("--categorical", opts.Categorical); err != nil {
		return nil, err
	}
	for j := range s.feature {
		s.feature[j] = (wanted[j] != notChosen || len(opts.Features) == 0) && dropped[j] == notChosen && j != s.fold
	}
	if j := h.label; j >= 0 && j != s.target && j != s.fold && wanted[j] != byName && s.categorical[j] != byName && dropped[j] == notChosen {
		s.label = j
	}
	if hasTarget && s.target < 0 && f.matrix == nil {
		if err := f.defaultTarget(s, wanted, dropped); err != nil {
			return nil, err
		}
	}
	if s.target >= 0 {
		s.feature[s.target] = false
	}
	return s, nil
}

// defaultTarget takes the last column that has no other use.
func (f *file) defaultTarget(s *selection, wanted, dropped []choice) error {
	j := len(dropped) - 1
	for j >= 0 && (j == s.fold || j == s.label || dropped[j] != notChosen) {
		j--
	}
	switch {
	case j < 0:
		return usage.Errorf("no column of %s is left for the response; name one with --target", f.in.Name)
	case wanted[j] == byName:
		return usage.Errorf("--features names %s, the last column, which is the response by default; name the response with --target", cell.Quote(f.header.name(j)))
	}
	s.target = j
	if f.header.layout == Named {
		f.note(0, "the response is %s, the last column; choose another with --target", cell.Quote(f.header.name(j)))
	} else {
		f.note(0, "there is no header; the response is %s, the last column; choose another with --target", f.header.name(j))
	}
	return nil
}
