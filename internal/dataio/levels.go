package dataio

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
)

const (
	// maxFoundLevels is the most levels of a column that the user did not call
	// categorical, and maxLevels the most of any.
	maxFoundLevels = 1000
	maxLevels      = 1_000_000

	missingCode = -1
)

func (c *column) levelLimit() int {
	if c.categorical {
		return maxLevels
	}
	return maxFoundLevels
}

// Factor is a column of categories.
type Factor struct {
	// Levels are sorted: the missing level, numbers by value, then words.
	Levels []string
	// Codes has each row's place in Levels.
	Codes []int32
}

// spelling is one way in which a level is written.
type spelling struct {
	name string
	row  int // where it first occurs
}

// vocabulary numbers the spellings in a column.
type vocabulary struct {
	// codes maps a cell's bytes to a place in spellings, or to missingCode.
	codes     map[string]int
	spellings []spelling
	// cells counts those that are not missing.
	cells int
}

func (v *vocabulary) add(text, name string, row int) int {
	code := missingCode
	if name != MissingLevel {
		code = len(v.spellings)
		v.spellings = append(v.spellings, spelling{name: name, row: row})
	}
	v.codes[text] = code
	return code
}

// factor merges a text column's spellings into levels. A level takes the name
// of its commonest spelling, and exists only if it occurs in the rows kept.
func (fr *frame) factor(c *column) *Factor {
	spellings := []spelling{{name: MissingLevel}}
	if c.words != nil {
		spellings = append(spellings, c.words.spellings...)
	}
	factor, counts := &Factor{Codes: make([]int32, len(c.values))}, make([]int, len(spellings))
	for i, value := range c.values {
		if !math.IsNaN(value) {
			factor.Codes[i] = int32(value) + 1
		}
		counts[factor.Codes[i]]++
	}

	type entry struct {
		order levelOrder
		code  int
	}
	var entries []entry
	for code, s := range spellings {
		if counts[code] > 0 {
			entries = append(entries, entry{orderOf(s.name), code})
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int {
		return cmp.Or(a.order.compare(b.order), counts[b.code]-counts[a.code])
	})
	places := make([]int32, len(spellings))
	var merged []string
	for k, e := range entries {
		name := spellings[e.code].name
		if k == 0 || e.order != entries[k-1].order {
			factor.Levels = append(factor.Levels, name)
		} else if level := factor.Levels[len(factor.Levels)-1]; name != level {
			merged = append(merged, cell.Quote(name)+" as "+cell.Quote(level))
		}
		places[e.code] = int32(len(factor.Levels) - 1)
	}
	for i, code := range factor.Codes {
		factor.Codes[i] = places[code]
	}
	if len(merged) > 0 {
		fr.note(0, "column %s: levels that differ only in case or spacing are one; reading %s", cell.Quote(fr.header.name(c.position)), cell.List(merged))
	}
	fr.warnOfNearLevels(c, factor.Levels)
	return factor
}

// warnOfNearLevels points out a level that is another with punctuation after it.
func (fr *frame) warnOfNearLevels(c *column, levels []string) {
	for k := 1; k < len(levels); k++ {
		if cell.Key(strings.TrimRight(levels[k], ".,;:!")) == cell.Key(levels[k-1]) {
			fr.warn(0, "column %s: %s and %s are separate levels; if they are meant as one, correct the file",
				cell.Quote(fr.header.name(c.position)), cell.Quote(levels[k-1]), cell.Quote(levels[k]))
			return
		}
	}
}

// levelOrder is the same for the spellings of one level, and sorts levels.
type levelOrder struct {
	// number is -Inf for the missing level and +Inf for a word.
	number float64
	key    string
}

func orderOf(name string) levelOrder {
	order := levelOrder{number: math.Inf(1), key: cell.Key(name)}
	if value, ok := cell.Plain([]byte(order.key)); ok {
		order.number = value
	} else if name == MissingLevel {
		order.number = math.Inf(-1)
	}
	return order
}

func (a levelOrder) compare(b levelOrder) int {
	return cmp.Or(cmp.Compare(a.number, b.number), strings.Compare(a.key, b.key))
}
