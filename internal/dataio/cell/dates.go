package cell

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"owlreg/internal/wording"
)

var (
	dayAndClock   = Pattern(`(?i)^(.*?)(?:[t, ]+(` + clock + `))?$`)
	daySeparators = Pattern(`[-/., 年月日]+`)
	// The layouts of a day have one space for any separator, and those of a clock have no spaces.
	dayLayouts = []string{
		"2006 1 2", "2006 1", "2 1 2006", "1 2 2006", "2 1 06", "1 2 06", "2 Jan 2006", "2 Jan 06", "2Jan2006", "Jan 2 2006", "Jan 2006",
		"2 January 2006", "January 2 2006", "January 2006",
	}
	clockLayouts = []string{
		"", "15:04:05", "15:04", "15.04.05", "3:04:05PM", "3:04PM", "15:04:05Z07:00", "15:04:05Z0700", "15:04:05Z07", "15:04Z07:00", "15:04:05MST",
	}
)

// Chronology ranks some texts, which are all numbers or all dates of one layout, from 0 for the earliest. Equal times have
// one rank. It is an error if the day and the month can be read either way, and the order depends on which.
func Chronology(texts []string) (ranks []int32, err error) {
	numbers, most := readAll(texts, func(text string) (float64, error) { return strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64) })
	if most == len(texts) {
		return rank(numbers, cmp.Compare), nil
	}
	for _, layout := range dayLayouts {
		times, read := readAll(texts, func(text string) (time.Time, error) { return parseDate(text, layout) })
		if most = max(most, read); read < len(texts) {
			continue
		}
		other := rank(times, time.Time.Compare)
		if ranks != nil && !slices.Equal(ranks, other) {
			return nil, fmt.Errorf("in dates such as %s either the day or the month may come first; write them as 2024-12-31", wording.Quote(texts[0]))
		}
		ranks = other
	}
	if ranks == nil {
		return nil, fmt.Errorf("%s is not a time like the others; use numbers, or dates such as 2024-12-31 or 2024-12-31 18:30", wording.Quote(texts[most]))
	}
	return ranks, nil
}

// readAll parses texts until one fails, and counts those that did not.
func readAll[T any](texts []string, parse func(string) (T, error)) (values []T, read int) {
	for _, text := range texts {
		value, err := parse(text)
		if err != nil {
			break
		}
		values = append(values, value)
	}
	return values, len(values)
}

func parseDate(text, dayLayout string) (moment time.Time, err error) {
	parts := dayAndClock().FindStringSubmatch(text)
	if parts == nil {
		return moment, strconv.ErrSyntax
	}
	text = strings.TrimSpace(daySeparators().ReplaceAllString(parts[1], " ")) + "|" + strings.ToUpper(strings.ReplaceAll(parts[2], " ", ""))
	for _, clockLayout := range clockLayouts {
		if moment, err = time.Parse(dayLayout+"|"+clockLayout, text); err == nil {
			break
		}
	}
	return moment, err
}

func rank[T any](values []T, compare func(a, b T) int) []int32 {
	sorted := slices.CompactFunc(slices.SortedFunc(slices.Values(values), compare), func(a, b T) bool { return compare(a, b) == 0 })
	ranks := make([]int32, len(values))
	for k, value := range values {
		at, _ := slices.BinarySearchFunc(sorted, value, compare)
		ranks[k] = int32(at)
	}
	return ranks
}
