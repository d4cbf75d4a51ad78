package encode

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/check"
	"owlreg/internal/dataset"
	"owlreg/internal/wording"
)

// maxFoundLevels is the most levels of a column that the user did not call categorical, and maxLevels the most of any.
const (
	maxFoundLevels = 1000
	maxLevels      = 1_000_000
)

// levelLimit is the most spellings that the column may have.
func (c *Column) levelLimit() int {
	if c.Categorical {
		return maxLevels
	}
	return maxFoundLevels
}

// spelling is one way in which a level is written.
type spelling struct {
	name string
	// row is the row of the file where it first occurs.
	row int
}

// vocabulary numbers the spellings in a column.
type vocabulary struct {
	// places maps a cell's bytes to a place in spellings, or to -1 if they mean a missing value.
	places    map[string]int32
	spellings []spelling
	// cells counts the cells that hold a word other than a missing value.
	cells int
	// passed counts the usable rows with each spelling that have left the frame, by Code.
	passed []int
	// all counts every row with each spelling, if the file is being inspected.
	all []int
	// levels has, by Code, the place among a schema's levels of each spelling that has been looked up.
	levels []int32
	// index maps the key of each of those levels to its place.
	index map[string]int
	// unseen describes the levels of new data that the schema lacks.
	unseen unseenLevels
}

// has reports whether a cell's text has occurred. v may be nil.
func (v *vocabulary) has(text []byte) bool {
	if v == nil {
		return false
	}
	_, known := v.places[string(text)]
	return known
}

// vocabulary returns the column's words, which may be none yet.
func (c *Column) vocabulary() *vocabulary {
	if c.words == nil {
		c.words = &vocabulary{places: map[string]int32{}}
	}
	return c.words
}

// setLevel gives a row the spelling of some text. name is called only if that is new.
func (c *Column) setLevel(row int, text []byte, name func() (string, error)) {
	v := c.vocabulary()
	place, known := v.places[string(text)]
	if !known && len(v.places) <= c.levelLimit() { // Past the limit the column is refused, so any place will do.
		level, err := name()
		if err != nil && c.fault == nil {
			c.fault = c.errorf(c.frame.Earlier+row, "%w", err)
		}
		if place = -1; level != dataset.MissingLevel || err != nil {
			place, v.spellings = int32(len(v.spellings)), append(v.spellings, spelling{level, c.frame.Earlier + row})
		}
		v.places[string(text)] = place
	}
	if c.Values[row] = math.NaN(); place >= 0 {
		c.Values[row] = float64(place)
		v.cells++
	}
}

// Code numbers the spellings of a text column's values from 1, after the missing one.
func Code(value float64) int {
	if math.IsNaN(value) {
		return 0
	}
	return int(value) + 1
}

// Spelling returns the name that a Code stands for.
func (c *Column) Spelling(code int) string {
	if code == 0 {
		return dataset.MissingLevel
	}
	return c.words.spellings[code-1].name
}

// Spellings counts the ways in which the column's words are written.
func (c *Column) Spellings() int {
	if c.words == nil {
		return 0
	}
	return len(c.words.spellings)
}

// CountPassed counts the spellings in a text column's rows, which are about to leave the frame.
func (c *Column) CountPassed() { c.words.passed = c.countSpellings(c.words.passed, c.Values) }

// ForgetPassed undoes CountPassed.
func (c *Column) ForgetPassed() {
	if c.words != nil {
		c.words.passed = nil
	}
}

// countSpellings adds some values of a text column to counts, which is by Code.
func (c *Column) countSpellings(counts []int, values []float64) []int {
	counts = extend(counts, c.Spellings()+1)
	for _, value := range values {
		counts[Code(value)]++
	}
	return counts
}

// factor returns the levels of a text column and those of its rows, or nil if c is nil.
// rows is the number of usable rows, including those that have left the frame.
func (c *Column) factor(rows int) *dataset.Factor {
	if c == nil {
		return nil
	}
	levels, places := c.levels(rows)
	factor := &dataset.Factor{Levels: levels, Codes: make([]int32, len(c.Values))}
	for i, value := range c.Values {
		factor.Codes[i] = places[Code(value)]
	}
	return factor
}

// levels returns the sorted levels of the usable rows, which are so many, and the place among them of each Code.
func (c *Column) levels(rows int) (levels []string, places []int32) {
	levels, places, merged := c.mergeSpellings(c.countSpellings(slices.Clone(c.vocabulary().passed), c.Values), rows)
	c.tellOfLevels(levels, merged)
	return levels, places
}

// merger is a spelling that differs only in case or spacing from its level's commonest.
type merger struct {
	spelling, level string
	// isCommon says that it occurs too often to be a slip in typing.
	isCommon bool
}

// mergeSpellings sorts a column's spellings into levels. A level takes the name of its commonest spelling. counts is by
// Code, and the rows that it does not account for are missing.
func (c *Column) mergeSpellings(counts []int, rows int) (levels []string, places []int32, merged []merger) {
	counts[0] = rows
	for _, count := range counts[1:] {
		counts[0] -= count
	}
	type entry struct {
		identity Level
		code     int
	}
	var entries []entry
	for code, count := range counts {
		if count > 0 {
			entries = append(entries, entry{LevelOf(c.Spelling(code)).Identity(c.frame.opts.ExactLevels), code})
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Or(a.identity.Compare(b.identity), counts[b.code]-counts[a.code]) })
	places, commonest := make([]int32, len(counts)), 0
	for k, e := range entries {
		name, count := c.Spelling(e.code), counts[e.code]
		if k == 0 || e.identity != entries[k-1].identity {
			levels, commonest = append(levels, name), count
		} else if level := levels[len(levels)-1]; name != level {
			merged = append(merged, merger{name, level, count >= 5 && 10*count >= commonest})
		}
		places[e.code] = int32(len(levels) - 1)
	}
	return levels, places, merged
}

// tellOfLevels points out spellings that were merged, and a level that is another with punctuation after it.
func (c *Column) tellOfLevels(levels []string, merged []merger) {
	var readings []string
	tell := c.source().Notef
	for _, m := range merged {
		if readings = append(readings, wording.Quote(m.spelling)+" as "+wording.Quote(m.level)); m.isCommon || check.IsGenotype(m.spelling) {
			tell = c.source().Warnf
		}
	}
	if merged != nil {
		tell(0, "column %s: levels that differ only in case or spacing are one; reading %s; to tell them apart, use --exact-levels",
			wording.Quote(c.Name), wording.List(readings))
	}
	for k := 1; k < len(levels); k++ {
		if bare := strings.TrimRight(levels[k], ".,;:!"); bare != levels[k] && cell.Key(bare) == cell.Key(levels[k-1]) {
			c.source().Warnf(0, "column %s: %s and %s are separate levels; if they are meant as one, correct the file",
				wording.Quote(c.Name), wording.Quote(levels[k-1]), wording.Quote(levels[k]))
			return
		}
	}
}

// Level is the name of a level in a form that sorts: the missing level, then numbers by value, then words, first
// without regard to case and then with it.
type Level struct {
	// number is -Inf for the missing level and +Inf for a word.
	number    float64
	key, name string
}

// LevelOf returns the Level with a name.
func LevelOf(name string) Level {
	level := Level{number: math.Inf(1), key: cell.Key(name), name: name}
	if value, ok := cell.Plain([]byte(level.key)); ok {
		level.number = value
	} else if name == dataset.MissingLevel {
		level.number = math.Inf(-1)
	}
	return level
}

// Compare orders two levels.
func (a Level) Compare(b Level) int {
	return cmp.Or(cmp.Compare(a.number, b.number), strings.Compare(a.key, b.key), strings.Compare(a.name, b.name))
}

// Identity returns a value that is the same for all the names of one level. Case counts only if exact is set.
func (a Level) Identity(exact bool) Level {
	if !exact {
		a.name = ""
	}
	return a
}

// cross returns a column whose levels are the combinations of those of some others, or nil if there are none. A row
// that lacks any of them lacks the combination.
func cross(columns []*Column) *Column {
	if len(columns) < 2 {
		return cmp.Or(columns...)
	}
	first := columns[0]
	crossed := &Column{Use: first.Use, Position: first.Position, frame: first.frame, described: first.described, Values: make([]float64, len(first.Values))}
	parts := make([]string, len(columns))
	for row := range crossed.Values {
		for k, c := range columns {
			parts[k] = c.Spelling(Code(c.Values[row]))
		}
		name := wording.FlagList(parts)
		if slices.Contains(parts, dataset.MissingLevel) {
			name = dataset.MissingLevel
		}
		crossed.setLevel(row, []byte(name), func() (string, error) { return name, nil })
	}
	return crossed
}
