package model

import (
	"fmt"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/grouping"
	"owlreg/internal/memory"
	"owlreg/internal/usage"
)

// joinsPredictors reports whether a feature's coefficients in all the linear predictors are in one block. Those
// of classes are only if the settings ask for it.
func (s Settings) joinsPredictors(d *Data) bool {
	return d.Predictors() > 1 && (s.Grouping.GroupedClasses || !d.Loss.PerClass)
}

// BlockCount returns how many blocks the penalty is applied to. Without feature groups or joined predictors
// each coefficient is one.
func (s Settings) BlockCount(d *Data) int {
	count := d.FeatureCount() - len(d.Unpenalized)
	for _, featureGroup := range s.Grouping.Groups {
		count -= len(featureGroup.Features) - 1
	}
	if s.joinsPredictors(d) {
		return count
	}
	return count * d.Predictors()
}

// ResolvePenalty resolves the penalty for the number of blocks that it is applied to.
func (s *Settings) ResolvePenalty(d *Data) (err error) {
	count, noun := s.BlockCount(d), "features"
	if count < d.PenalizedCount() {
		noun = "blocks"
	}
	s.Penalty, err = s.Penalty.ResolveFor(count, noun)
	return err
}

// CheckBlocks finds the faults that the settings' blocks have with some data.
func (s Settings) CheckBlocks(d *Data) error {
	switch {
	case s.Grouping.GroupedClasses && !d.Loss.PerClass:
		return usage.Errorf("--grouped-classes joins the classes of the multinomial loss, and this one is %s: leave it out, or use --loss multinomial", d.Loss)
	case s.joinsPredictors(d) && s.Grouping.BlockFlag() == "":
		return s.checkWithBlocks("several responses")
	}
	return nil
}

// checkWithBlocks refuses the settings that cannot be used with blocks. cause says what asks for those.
func (s Settings) checkWithBlocks(cause string) error {
	switch {
	case !s.Penalty.TakesBlocks():
		return usage.Errorf("--penalty %s cannot be used with %s: use an OWL norm, k-support, ridge or elastic-net", s.Penalty.Name, cause)
	case s.Constraints.Given():
		return usage.Errorf("--lower, --upper and --constraints cannot be used with %s: give one or the other", cause)
	}
	return nil
}

// checkGrouping finds the faults of feature groups and penalty factors that need no data to be seen.
func (s Settings) checkGrouping() error {
	switch scaling := s.Preparation.Scaling; {
	case s.Grouping.HasFactors() && s.Penalty.NeedsEveryCoefficient():
		return usage.Errorf("--penalty %s takes no --penalty-factors, which would break its symmetry", s.Penalty.Name)
	case s.Grouping.Orthonormal() && scaling != design.SD && scaling != "":
		return usage.Errorf("--scale %s has no meaning with --feature-groups, since orthonormalising the groups undoes any scaling: add --no-orthonormalize, or leave out --scale", scaling)
	case s.Grouping.BlockFlag() != "":
		return s.checkWithBlocks(s.Grouping.BlockFlag())
	}
	return nil
}

// WithGrouping returns the data as its feature groups and penalty factors leave it: with the features whose factor
// is 0 unpenalised, and with the memory of the groups' bases counted. It does not change the receiver.
func (d *Data) WithGrouping(set grouping.Set) (*Data, error) {
	if set.Exempt == nil && !set.Orthonormal() {
		return d, nil
	}
	out, dataset := *d, *d.Dataset
	out.Dataset, dataset.Unpenalized = &dataset, slices.Sorted(slices.Values(slices.Concat(d.Unpenalized, set.Exempt)))
	switch free := out.Predictors() * (1 + len(dataset.Unpenalized)); {
	case out.PenalizedCount() == 0:
		return nil, usage.Errorf("--penalty-factors leaves no feature to penalise: for a fit with no penalty, use --alpha 0")
	case free > maxFree:
		return nil, usage.Errorf("the factors of 0 in --penalty-factors make %d free parameters, and the limit is %d", free, maxFree)
	}
	out.BasisBytes = set.Design().BasisBytes(d.RowCount())
	if err := out.CheckRoom(1); err != nil {
		return nil, fmt.Errorf("orthonormalising the feature groups takes %s, which --no-orthonormalize would spare: %w", memory.Size(out.BasisBytes), err)
	}
	return &out, nil
}

// Penalizing returns the data with some of its unpenalised features under the penalty. It does not change the receiver.
func (d *Data) Penalizing(features []int) *Data {
	if features == nil {
		return d
	}
	out, dataset := *d, *d.Dataset
	out.Dataset, dataset.Unpenalized = &dataset, nil
	for _, j := range d.Unpenalized {
		if !slices.Contains(features, j) {
			dataset.Unpenalized = append(dataset.Unpenalized, j)
		}
	}
	return &out
}
