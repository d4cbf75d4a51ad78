package algos

// WidenMargin gives the tuned solver the widest margin, as a run of bad guesses would.
func (s *Solver) WidenMargin() { s.runner.(*auto).margin = mostMargin }

// WorkingSetSize counts the features in the tuned solver's working set.
func (s *Solver) WorkingSetSize() int { return len(s.runner.(*auto).set.Features()) }
