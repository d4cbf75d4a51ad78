package check

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/fault"
	"owlreg/internal/dataio/table"
	"owlreg/internal/dataset"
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

var (
	// timeName matches the words of a survival time's name. A single day or year is more often a date.
	timeName = regexp.MustCompile(`(time|\b(days|weeks|months|years))$|\b(surv|survival|os|pfs|dfs|rfs|follow ?up)\b`)
	// eventName matches those of its event. Most kinds of status, such as a marital one, are no events.
	eventName = regexp.MustCompile(`\b(event|cens|censor|censored|fustat|dead|died|death)$|(^|\b(vital|surv|survival|os|pfs|dfs|rfs|event|death|patient) )status$`)
)

// timeWithoutEvent refuses to take a survival time for a plain number, unless a flag names the loss. Its event would
// be a feature that is not known in advance, and the censored times would count as deaths.
func timeWithoutEvent(d *Data) error {
	words := func(c *Column) string { return strings.Join(cell.Words(c.Name), " ") }
	if d.Plan.Event != table.None || d.Fit.Loss != nil {
		return nil
	}
	times := d.column(d.Plan.Responses[0])
	if times == nil || times.Words != nil || times.Summary.Range().Min < 0 || !timeName.MatchString(words(times)) || eventName.MatchString(words(times)) {
		return nil
	}
	for _, c := range d.Columns {
		isResponse, span := slices.Contains(d.Plan.Responses[1:], c.Position), c.Summary.Range()
		if !isResponse && (c.Role != dataset.RoleFeature || c.Claimed) || span.Min < 0 || span.Max > 2 || !eventName.MatchString(words(c)) {
			continue
		}
		err := d.source(c).Errorf(0, "%s looks like a survival time, and %s like its event; for a Cox model, give -y %s --event %s",
			wording.Quote(times.Name), wording.Quote(c.Name), wording.Argument(times.Name), wording.Argument(c.Name))
		if isResponse {
			return err
		}
		return fault.Mendable(err, fault.Set("--event", c.Name))
	}
	return nil
}
