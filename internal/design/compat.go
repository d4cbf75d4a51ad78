package design

// Gap is the former name of StandIn.
type Gap = StandIn

// WorkingSet is the former name of FromColumns.
func (s *Scaled) WorkingSet(classes int, curvature OfPredictors) *WorkingSet {
	return FromColumns(s, classes, curvature)
}

// Metric is the former name of OfPredictors.
type Metric = OfPredictors
