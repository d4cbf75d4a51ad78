package dataio

import (
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
)

// selection says what the options make of each column.
type selection struct {
	// These are the positions of the columns with each role, or -1 if there is none.
	target, weight, offset, fold, rowGroup, label int
	// feature is true of the columns that are wanted as features.
	feature     []bool
	categorical []choice
	// unpenalized is nil if the options name no such column.
	unpenalized []choice
}

func newSelection(width int) *selection {
	return &selection{target: -1, weight: -1, offset: -1, fold: -1, rowGroup: -1, label: -1, feature: make([]bool, width)}
}

// reserved reports whether a flag has set a column aside for a use of its own.
func (s *selection) reserved(j int) bool {
	return j == s.target || j == s.weight || j == s.offset || j == s.fold || j == s.rowGroup
}

func (s *selection) role(j int) Role {
	switch {
	case j == s.target:
		return RoleTarget
	case j == s.weight && s.weight == s.offset:
		return RoleWeightAndOffset
	case j == s.weight:
		return RoleWeight
	case j == s.offset:
		return RoleOffset
	case j == s.fold:
		return RoleFold
	case j == s.rowGroup:
		return RoleRowGroup
	case j == s.label:
		return RoleLabel
	case s.feature[j]:
		return RoleFeature
	}
	return RoleDropped
}

// expectedNames returns the names in the options that are not patterns.
func (o Options) expectedNames() []string {
	names := slices.Concat([]string{o.RowWeights, o.Offset, o.Fold, o.RowGroup}, o.Features, o.Drop, o.Categorical, o.Unpenalized)
	if o.Response == "" {
		names = append(names, o.Target)
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" || strings.ContainsAny(name, "*?[") })
}

// use is a flag that sets one column aside.
type use struct {
	flag, name string
	role       Role
	position   *int
}

// uses lists the flags that were given to set a column aside.
func (s *selection) uses(opts Options) []use {
	return slices.DeleteFunc([]use{
		{"--target", opts.Target, RoleTarget, &s.target},
		{"--row-weights", opts.RowWeights, RoleWeight, &s.weight},
		{"--offset", opts.Offset, RoleOffset, &s.offset},
		{"--fold-column", opts.Fold, RoleFold, &s.fold},
		{"--group-column", opts.RowGroup, RoleRowGroup, &s.rowGroup},
	}, func(u use) bool { return u.name == "" })
}

// findUses finds the column that each flag names. Only the weights and the offset may share one.
func (h *header) findUses(uses []use) (err error) {
	for k, u := range uses {
		if *u.position, err = h.one(u.flag, u.name); err != nil {
			return err
		}
		for _, other := range uses[:k] {
			if *u.position == *other.position && (u.role != RoleOffset || other.role != RoleWeight) {
				return usage.Errorf("%s and %s both name %s; choose another column for one", u.flag, other.flag, cell.Quote(h.name(*u.position)))
			}
		}
	}
	return nil
}

// selectColumns resolves the names in the options.
func (f *file) selectColumns(opts Options) (*selection, error) {
	h := f.header
	s := newSelection(h.width())
	hasTarget := opts.Response == "" && f.format.kind != indexedFile
	if !hasTarget {
		opts.Target = ""
	}
	uses := s.uses(opts)
	if err := h.findUses(uses); err != nil {
		return nil, err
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
	if len(opts.Unpenalized) > 0 {
		if s.unpenalized, err = h.choose("--unpenalized", opts.Unpenalized); err != nil {
			return nil, err
		}
	}
	for _, u := range uses {
		switch name := cell.Quote(h.name(*u.position)); {
		case u.role.isWeightOrOffset() && s.categorical[*u.position] == byName:
			return nil, usage.Errorf("%s and --categorical both name %s, which must hold numbers; take it out of --categorical", u.flag, name)
		case u.role != RoleTarget && wanted[*u.position] == byName:
			f.in.Warnf(0, "--features names %s, which %s keeps from being a feature; to use it as both, copy the column", name, u.flag)
		}
	}
	for j := range s.feature {
		s.feature[j] = (wanted[j] != notChosen || len(opts.Features) == 0) && dropped[j] == notChosen && !s.reserved(j)
	}
	if j := h.label; j >= 0 && !s.reserved(j) && wanted[j] != byName && s.categorical[j] != byName && dropped[j] == notChosen {
		s.label = j
	}
	if hasTarget && s.target < 0 && f.format.kind != matrixFile {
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
	for j >= 0 && (s.reserved(j) || j == s.label || dropped[j] != notChosen) {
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
		f.in.Notef(0, "the response is %s, the last column; choose another with --target", cell.Quote(f.header.name(j)))
	} else {
		f.in.Notef(0, "there is no header; the response is %s, the last column; choose another with --target", f.header.name(j))
	}
	return nil
}
