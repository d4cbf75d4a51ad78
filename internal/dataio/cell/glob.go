package cell

import (
	"index/suffixarray"
	"path"
	"slices"
	"sort"
	"strings"
)

// Match reports whether a name fits a shell pattern, in which a slash is an ordinary
// character. Both must be Clean or Key forms. A malformed pattern matches nothing.
func Match(pattern, name string) bool {
	matched, _ := path.Match(strings.ReplaceAll(pattern, "/", "\x00"), strings.ReplaceAll(name, "/", "\x00"))
	return matched
}

// Globber finds the names that fit shell patterns. Past the first few patterns it indexes the names, so that a pattern
// for each of thousands of genes does not read them all.
type Globber struct {
	Names []string
	uses  int
	// index is over the names, each between line ends. starts has the place of the line end before each.
	index  *suffixarray.Index
	starts []int
}

// Find returns the places of the names that Match a pattern, in rising order.
func (g *Globber) Find(pattern string) (found []int) {
	const unindexed = 20
	literal := longestLiteral(pattern)
	if g.uses++; g.uses <= unindexed || literal == "" {
		for j, name := range g.Names {
			if Match(pattern, name) {
				found = append(found, j)
			}
		}
		return found
	}
	if g.index == nil {
		var text []byte
		for _, name := range g.Names {
			g.starts, text = append(g.starts, len(text)), append(append(text, '\n'), name...)
		}
		g.index = suffixarray.New(append(text, '\n'))
	}
	for _, at := range g.index.Lookup([]byte(literal), -1) {
		if j := sort.SearchInts(g.starts, at+1) - 1; j >= 0 && Match(pattern, g.Names[j]) {
			found = append(found, j)
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

// wildcards matches the parts of a pattern that do not stand for themselves.
var wildcards = Pattern(`[*?]|\\.|\[\^?(\\.|[^\]])*\]`)

// longestLiteral returns the longest text that every name which fits a pattern has, with a line end for its start or its end.
func longestLiteral(pattern string) string {
	longest := slices.MaxFunc(wildcards().Split("\n"+pattern+"\n", -1), func(a, b string) int { return len(a) - len(b) })
	if longest == "\n" {
		return ""
	}
	return longest
}
