package cell

import (
	"strings"

	"github.com/agnivade/levenshtein"

	"owlreg/internal/wording"
)

// DidYouMean asks whether a name is a slip for one of some others. It returns "" if none is near.
func DidYouMean(name string, names []string) string {
	key := Key(name)
	var nearest []string
	least := max(1, (len(key)+1)/3)
	for _, candidate := range names {
		other := Key(candidate)
		distance := max(len(other)-len(key), len(key)-len(other))
		if len(key) >= 3 && strings.Contains(other, key) {
			distance = 1
		} else if distance <= least && len(key) < 200 {
			distance = levenshtein.ComputeDistance(key, other)
		}
		if distance < least {
			nearest, least = nil, distance
		}
		if distance == least && distance < len(key) && len(nearest) < 3 {
			nearest = append(nearest, wording.Quote(candidate))
		}
	}
	if len(nearest) == 0 {
		return ""
	}
	return "did you mean " + strings.Join(nearest, " or ") + "?"
}
