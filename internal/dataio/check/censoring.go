package check

import (
	"math"

	"owlreg/internal/wording"
)

// censoredWithoutTimes refuses times that are mostly missing under one value of the event column, as the days to
// death are for the living. Leaving those rows out would leave only the others.
func censoredWithoutTimes(d *Data) error {
	events, times := d.column(d.Plan.Event), d.column(d.Plan.Responses[0])
	if events == nil || events.Words == nil || times == nil {
		return nil
	}
	rows, lacking := make([]int, len(events.Words.Spellings)), make([]int, len(events.Words.Spellings))
	allRows, allLacking := 0, 0
	for i, place := range events.Values {
		if math.IsNaN(place) {
			continue
		}
		rows[int(place)]++
		if allRows++; math.IsNaN(times.Values[i]) {
			lacking[int(place)]++
			allLacking++
		}
	}
	for k, s := range events.Words.Spellings {
		othersHaveTimes := 4*(allLacking-lacking[k]) < allRows-rows[k]
		if lacking[k] >= 3 && 2*lacking[k] > rows[k] && 10*rows[k] > allRows && othersHaveTimes {
			return d.source(times).Errorf(0, "%s has no value in %d of the %d rows where %s is %s, and leaving those out would bias the fit; "+
				"give every row the time of its event or of its last follow-up", wording.Quote(times.Name), lacking[k], rows[k], wording.Quote(events.Name), wording.Quote(s.Name))
		}
	}
	return nil
}
