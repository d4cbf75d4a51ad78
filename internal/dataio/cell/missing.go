package cell

import (
	"bytes"
	"math"
	"slices"
	"strings"
)

var standardMissing = [][]byte{
	[]byte("NA"), []byte("N/A"), []byte("NaN"), []byte("-NaN"),
	[]byte("null"), []byte("?"), []byte("#N/A"), []byte("<NA>"),
}

// Sodium is the one spelling of NA that may be a level. Only the rest of its column can tell.
const Sodium = "Na"

// Missing recognises missing values. The zero Missing knows the standard
// spellings: nothing at all, NA, N/A, NaN, null, ?, #N/A and <NA>, in any case.
type Missing struct {
	words   [][]byte
	numbers []float64
}

// NewMissing adds spellings to the standard ones. One that is a plain number
// matches by value.
func NewMissing(spellings []string) Missing {
	var m Missing
	for _, spelling := range spellings {
		text := Trim([]byte(spelling))
		if value, ok := Plain(text); ok {
			m.numbers = append(m.numbers, value)
		} else {
			m.words = append(m.words, text)
		}
	}
	return m
}

// SplitSpellings turns what the user typed into arguments for NewMissing. A
// comma separates spellings, unless the file has decimal commas and the whole
// is one number.
func SplitSpellings(typed []string, style Style) []string {
	var spellings []string
	for _, text := range typed {
		parts := strings.Split(text, ",")
		if _, ok := style.Parse([]byte(text)); ok && style.Point == ',' {
			parts = []string{text}
		}
		for _, part := range parts {
			part = strings.TrimSpace(part)
			if value, ok := (Style{Point: style.Point}).Parse([]byte(part)); ok {
				part = FormatNumber(value)
			}
			if part != "" && !slices.Contains(spellings, part) {
				spellings = append(spellings, part)
			}
		}
	}
	return spellings
}

// Word reports whether trimmed text spells a missing value.
func (m Missing) Word(text []byte) bool {
	for _, word := range standardMissing {
		if len(word) == len(text) && bytes.EqualFold(word, text) && string(text) != Sodium {
			return true
		}
	}
	for _, word := range m.words {
		if bytes.EqualFold(word, text) {
			return true
		}
	}
	return len(text) == 0
}

// Number reports whether value stands for a missing one.
func (m Missing) Number(value float64) bool { return slices.Contains(m.numbers, value) }

// Blank replaces with NaN the values that stand for missing ones.
func (m Missing) Blank(values []float64) {
	for _, number := range m.numbers {
		for i, value := range values {
			if value == number {
				values[i] = math.NaN()
			}
		}
	}
}
