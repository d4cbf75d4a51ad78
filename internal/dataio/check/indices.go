package check

// otherBase refuses a LIBSVM file that seems to count its features from 0 where the training file counted from 1, or
// the reverse.
func otherBase(d *Data) error {
	x, span := d.Indices, d.Model.Span
	if x == nil {
		return nil
	}
	const consequence = "so every feature would be off by one; write both files with the same first index"
	switch last := span.First + span.Count - 1; {
	case x.Lowest < span.First && !d.Plan.SetsAside(x.Lowest):
		return d.Source.Errorf(0, "index 0 occurs here but not in the training data, %s", consequence)
	case span.First == 0 && x.Lowest == 1 && x.Highest == last+1 && !d.Plan.SetsAside(x.Highest):
		return d.Source.Errorf(0, "the indices run from 1 to %d, and the training data's from 0 to %d, %s", x.Highest, last, consequence)
	}
	return nil
}
