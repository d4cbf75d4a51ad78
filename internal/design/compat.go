package design

// Gap is the former name of StandIn.
type Gap = StandIn

// WorkingSet is the former name of FromColumns.
func (s *Scaled) WorkingSet(classes int, metric Metric) *WorkingSet {
	return FromColumns(s, classes, metric)
}
