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

// levelLimit is the most spellings that the column may have.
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
	// Codes has the place in Levels of each row or, if the rows were streamed, of each part of the Sums.
	Codes []int32
}

// spelling is one way in which a level is written.
type spelling struct {
	name string
	line int // This is where it first occurs.
}

// vocabulary numbers the spellings in a column.
type vocabulary struct {
	// codes maps a cell's bytes to a place in spellings, or to missingCode.
	codes     map[string]int
	spellings []spelling
	// cells counts the cells that hold a word other than a missing value.
	cells int
}

func (v *vocabulary) add(text, name string, line int) int {
	code := missingCode
	if name != MissingLevel {
		code = len(v.spellings)
		v.spellings = append(v.spellings, spelling{name: name, line: line})
	}
	v.codes[text] = code
	return code
}

// spellingCode numbers the spellings of a text column's values from 1, after the
// missing one.
func spellingCode(value float64) int {
	if math.IsNaN(value) {
		return 0
	}
	return int(value) + 1
}

func (c *column) spelling(code int) string {
	if code == 0 {
		return MissingLevel
	}
	return c.words.spellings[code-1].name
}

// countSpellings adds some values of a text column to counts, which is by spellingCode.
func (c *column) countSpellings(counts []int, values []float64) []int {
	counts = extend(counts, len(c.words.spellings)+1)
	for _, value := range values {
		counts[spellingCode(value)]++
	}
	return counts
}

// factor returns the levels of a text column and those of its rows, or nil if c is nil.
// rows is the number of usable rows, including those that have left the frame.
func (c *column) factor(rows int) *Factor {
	if c == nil {
		return nil
	}
	levels, places := c.levels(c.countSpellings(c.summed, c.values), rows)
	factor := &Factor{Levels: levels, Codes: make([]int32, len(c.values))}
	for i, value := range c.values {
		factor.Codes[i] = places[spellingCode(value)]
	}
	return factor
}

// levels merges a column's spellings into sorted levels, and returns each spelling's place
// among them. A level takes the name of its commonest spelling. counts is by spellingCode,
// and the rows that it does not account for are missing.
func (c *column) levels(counts []int, rows int) (levels []string, places []int32) {
	fr := c.origin
	counts[0] = rows
	for _, count := range counts[1:] {
		counts[0] -= count
	}
	type entry struct {
		order levelOrder
		code  int
	}
	var entries []entry
	for code, count := range counts {
		if count > 0 {
			entries = append(entries, entry{orderOf(c.spelling(code)), code})
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int {
		return cmp.Or(a.order.identity(fr.exactLevels).compare(b.order.identity(fr.exactLevels)), counts[b.code]-counts[a.code])
	})
	places = make([]int32, len(counts))
	var merged []string
	doubtful, commonest := false, 0
	for k, e := range entries {
		name := c.spelling(e.code)
		if k == 0 || e.order.identity(fr.exactLevels) != entries[k-1].order.identity(fr.exactLevels) {
			levels, commonest = append(levels, name), counts[e.code]
		} else if level := levels[len(levels)-1]; name != level {
			merged = append(merged, cell.Quote(name)+" as "+cell.Quote(level))
			isGenotype, _ := parseMendel(name)
			doubtful = doubtful || isGenotype || isCommon(counts[e.code], commonest)
		}
		places[e.code] = int32(len(levels) - 1)
	}
	if len(merged) > 0 {
		tell := fr.in.Notef
		if doubtful {
			tell = fr.in.Warnf
		}
		tell(0, "column %s: levels that differ only in case or spacing are one; reading %s; to tell them apart, use --exact-levels",
			cell.Quote(fr.header.name(c.position)), cell.List(merged))
	}
	fr.warnOfNearLevels(c, levels)
	return levels, places
}

// isCommon reports whether a spelling occurs too often, beside the commonest spelling
// of its level, to be taken for a slip in typing.
func isCommon(count, commonest int) bool { return count >= 5 && 10*count >= commonest }

// warnOfNearLevels points out a level that is another with punctuation after it.
func (fr *frame) warnOfNearLevels(c *column, levels []string) {
	for k := 1; k < len(levels); k++ {
		if bare := strings.TrimRight(levels[k], ".,;:!"); bare != levels[k] && cell.Key(bare) == cell.Key(levels[k-1]) {
			fr.in.Warnf(0, "column %s: %s and %s are separate levels; if they are meant as one, correct the file",
				cell.Quote(fr.header.name(c.position)), cell.Quote(levels[k-1]), cell.Quote(levels[k]))
			return
		}
	}
}

// levelOrder sorts the names of levels: without regard to case, and then with it.
type levelOrder struct {
	// number is -Inf for the missing level and +Inf for a word.
	number    float64
	key, name string
}

func orderOf(name string) levelOrder {
	order := levelOrder{number: math.Inf(1), key: cell.Key(name), name: name}
	if value, ok := cell.Plain([]byte(order.key)); ok {
		order.number = value
	} else if name == MissingLevel {
		order.number = math.Inf(-1)
	}
	return order
}

func (a levelOrder) compare(b levelOrder) int {
	return cmp.Or(cmp.Compare(a.number, b.number), strings.Compare(a.key, b.key), strings.Compare(a.name, b.name))
}

// setText reads the text of the cell in a row, which so far counts as missing.
func (fr *frame) setText(c *column, row int, text []byte) error {
	if c.words == nil {
		c.words = &vocabulary{codes: map[string]int{}}
	}
	code, known := c.words.codes[string(text)]
	if !known && len(c.words.codes) <= c.levelLimit() {
		name, err := fr.levelName(text, fr.lines.of(row))
		if err != nil {
			return err
		}
		code = c.words.add(string(text), name, fr.lines.of(row))
	}
	// Past the limit the column is refused, so any code will do.
	if code != missingCode {
		c.values[row] = float64(code)
		c.words.cells++
	}
	return nil
}

// levelName returns the name of the level that a cell spells. Numbers are named
// by value, so that 1 and 1.0 are one level.
func (f *file) levelName(text []byte, line int) (string, error) {
	// Longer identifiers would be rounded, and some merged.
	if value, ok := f.style.Parse(text); ok && (math.Abs(value) < 1<<53 || f.missing.Number(value)) {
		return f.numberLevel(value), nil
	}
	name, err := f.decode(text, line)
	if f.missing.Word([]byte(name)) || cell.Key(name) == MissingLevel {
		return MissingLevel, err
	}
	return name, err
}

func (f *file) numberLevel(value float64) string {
	if math.IsNaN(value) || f.missing.Number(value) {
		return MissingLevel
	}
	return cell.FormatNumber(value)
}

// identity returns a value that is the same for all the names of one level. Case counts
// only if exact is set.
func (a levelOrder) identity(exact bool) levelOrder {
	if !exact {
		a.name = ""
	}
	return a
}
