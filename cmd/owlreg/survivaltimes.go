package main

import (
	"fmt"
	"slices"

	"owlreg/internal/dataset"
	"owlreg/internal/modelfile"
	"owlreg/internal/usage"
	"owlreg/internal/wording"
)

var parseTime = numberThat(func(x float64) bool { return x >= 0 }, "use times that are 0 or more")

// checkSurvivalTimes finds the faults of the times at which a model's survival is asked for.
func checkSurvivalTimes(times []float64, file *modelfile.File) error {
	switch {
	case times != nil && file.Hazard == nil:
		return usage.Errorf("--times is for a Cox model, and this one has the %s loss: leave it out", file.Settings.Loss)
	case len(slices.Compact(slices.Sorted(slices.Values(times)))) < len(times):
		return usage.Errorf("--times lists a time twice")
	}
	return nil
}

// followUp finds the predictions of survival that go beyond the times at which the training rows were followed.
type followUp struct {
	file *modelfile.File
	// latest is the latest time that is asked for.
	latest float64
	// exceeded is the first stratum of a predicted row that ends before that time, or nil.
	exceeded *int32
}

func (f *followUp) add(batch dataset.Batch, rows int) {
	for i := 0; i < rows && f.exceeded == nil && f.file.Hazard != nil; i++ {
		if stratum := batch.Stratum(i); batch.IsUsable(i) && f.latest > f.file.Hazard.Baselines[stratum].End {
			f.exceeded = &stratum
		}
	}
}

func (f *followUp) tell(log wording.Logger) {
	if f.exceeded == nil {
		return
	}
	where := ""
	if c := f.file.Input.Censoring; c.Strata != "" {
		where = fmt.Sprintf(" in the stratum %q", c.StrataLevels[*f.exceeded])
	}
	log.Note(fmt.Sprintf("no training row%s was followed beyond the time %v, so the survival at later times is NA",
		where, f.file.Hazard.Baselines[*f.exceeded].End))
}
