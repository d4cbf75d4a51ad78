package plot

import (
	"fmt"
	"strings"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
)

// maxRunes is more than fits across the page, and bounds the work on a name.
const maxRunes = 240

// typeface measures text and prepares it for one format.
type typeface struct {
	font *sfnt.Font
	// fallback says that the viewer finds glyphs that the font lacks.
	fallback bool
}

func newTypeface(format Format) (typeface, error) {
	parsed, err := sfnt.Parse(liberationsansregular.TTF)
	if err != nil {
		return typeface{}, fmt.Errorf("read the plot's font: %w", err)
	}
	return typeface{font: parsed, fallback: format == SVG}, nil
}

func (t typeface) face(size float64) font.Face {
	return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: font.Length(size)}, Face: t.font}
}

// advance returns the width of r in ems, and whether the font has it. A missing
// glyph is taken to be as wide as an ideograph.
func (t typeface) advance(buf *sfnt.Buffer, r rune) (ems float64, ok bool) {
	const ppem = 2048
	glyph, err := t.font.GlyphIndex(buf, r)
	if err != nil || glyph == 0 {
		return 1, false
	}
	width, err := t.font.GlyphAdvance(buf, glyph, ppem, 0)
	if err != nil {
		return 1, false
	}
	return float64(width) / ppem, true
}

func (t typeface) width(s string, size float64) float64 {
	var buf sfnt.Buffer
	total := 0.0
	for _, r := range s {
		ems, _ := t.advance(&buf, r)
		total += ems * size
	}
	return total
}

// fit returns s as the format can show it, at most width wide. It cuts the
// middle, because related names tend to differ at one end or the other.
func (t typeface) fit(s string, size, width float64) string {
	glyphs := t.glyphs(s)
	if whole := strings.Join(glyphs, ""); t.width(whole, size) <= width {
		return whole
	}
	width -= t.width("…", size)
	head, tail := 0, len(glyphs)
	for head < tail {
		fromHead := head <= len(glyphs)-tail
		next := tail - 1
		if fromHead {
			next = head
		}
		width -= t.width(glyphs[next], size)
		if width < 0 {
			break
		}
		if fromHead {
			head++
		} else {
			tail--
		}
	}
	return strings.Join(glyphs[:head], "") + "…" + strings.Join(glyphs[tail:], "")
}

// glyphs returns what stands for each character of s.
func (t typeface) glyphs(s string) []string {
	runes := []rune(s)
	if len(runes) > maxRunes {
		runes = append(append(runes[:maxRunes/2], '…'), runes[len(runes)-maxRunes/2+1:]...)
	}
	var buf sfnt.Buffer
	glyphs := make([]string, len(runes))
	for i, r := range runes {
		// What is not graphic may be illegal in XML, or reorder its neighbours.
		if _, ok := t.advance(&buf, r); unicode.IsGraphic(r) && (ok || t.fallback) {
			glyphs[i] = string(r)
		} else {
			glyphs[i] = fmt.Sprintf("[%U]", r)
		}
	}
	return glyphs
}
