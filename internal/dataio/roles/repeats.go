package roles

import (
	"fmt"
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// settleRepeats deals with the names that the training file or the new one has more than once. Their order proves
// nothing, so such a column must have the very values that it had in training, or a name of its own, as a and a.2.
func (b *binder) settleRepeats() error {
	byColumn := map[int]*binding{}
	for _, bound := range b.bindings {
		if b.columns[bound.column].Repeat != nil {
			byColumn[bound.column] = bound
		}
	}
	for _, bound := range b.bindings {
		if err := b.settleRepeat(bound, byColumn); err != nil {
			return err
		}
	}
	return nil
}

// settleRepeat settles one binding. byColumn has the bindings of the columns whose names the new file repeats.
func (b *binder) settleRepeat(bound *binding, byColumn map[int]*binding) error {
	c, trained := b.columns[bound.column], bound.repeat
	if c.Repeat == nil && trained == nil {
		return nil
	}
	s := c.Source
	var copies []int
	for _, j := range s.Names.Namesakes(bound.column - s.Offset) {
		copies = append(copies, s.Offset+j)
	}
	hasValuesOf := func(bound *binding, j int) bool {
		return bound.repeat != nil && b.columns[j].Repeat != nil && b.columns[j].Repeat.Digest == bound.repeat.Digest
	}
	for _, j := range append([]int{bound.column}, copies...) {
		if other := byColumn[j]; hasValuesOf(bound, j) && (other == nil || other == bound || !hasValuesOf(other, j)) {
			if byColumn[bound.column] = other; other != nil {
				other.column = bound.column
			}
			byColumn[j], bound.column = bound, j
			return nil
		}
	}
	// The digest of a transposed table covers all its values.
	areAlike := s.Info.Transposed && c.Repeat != nil && !slices.ContainsFunc(copies, func(j int) bool { return b.columns[j].Repeat.Digest != c.Repeat.Digest })
	areAllCounts := bound.Role == dataset.RoleCount && !slices.ContainsFunc(copies, func(j int) bool { return byColumn[j] == nil })
	switch {
	case trained == nil && (areAlike || areAllCounts): // Which is which makes no difference.
		return nil
	case trained == nil:
		return s.Errorf(0, "the file has the name %s %d times, and the model cannot tell which is its own; rename the others, as %s",
			wording.Quote(c.Repeat.Name), len(copies), wording.Quote(c.Repeat.Name+".2"))
	case c.Repeat == nil && s.Names.Find(fmt.Sprintf("%s.%d", trained.Name, trained.Count)) != nil, areAlike && len(copies) == trained.Count:
		return nil
	}
	why := "nothing shows which is which in this one"
	if len(copies) != trained.Count {
		why = "this one has it " + wording.Count(len(copies), "time")
	}
	return s.Errorf(0, "the model uses %s, but the training file had the name %s %d times, and %s; name them %s, %s and so on, as they came in training, or fit again with --drop %s",
		wording.Quote(bound.Name), wording.Quote(trained.Name), trained.Count, why, wording.Quote(trained.Name), wording.Quote(trained.Name+".2"),
		wording.Argument(wording.FlagList([]string{trained.Name})))
}
