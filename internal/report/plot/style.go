package plot

import "image/color"

// Lengths are in points. The width is that of a journal's page, so that text
// keeps its size in print.
const (
	pageWidth = 504.0
	margin    = 10.0

	titleSize = 11.0
	labelSize = 10.0
	smallSize = 8.5

	lineHeight = 11.0 // of small text
	nameWidth  = 120.0
)

// Okabe and Ito's colours, less their yellow, which is faint on white.
var (
	blue      = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	vermilion = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	green     = color.RGBA{0x00, 0x9e, 0x73, 0xff}
	orange    = color.RGBA{0xe6, 0x9f, 0x00, 0xff}
	purple    = color.RGBA{0xcc, 0x79, 0xa7, 0xff}
	sky       = color.RGBA{0x56, 0xb4, 0xe9, 0xff}
	black     = color.RGBA{0x00, 0x00, 0x00, 0xff}

	darkGrey  = color.RGBA{0x55, 0x55, 0x55, 0xff}
	quietGrey = color.RGBA{0xbb, 0xbb, 0xbb, 0xff}
	gridGrey  = color.RGBA{0xe4, 0xe4, 0xe4, 0xff}
	bandGrey  = color.RGBA{0xf0, 0xf0, 0xf0, 0xff}
	white     = color.RGBA{0xff, 0xff, 0xff, 0xff}
)

type pen struct {
	color  color.RGBA
	width  float64
	dashes []float64
}

var (
	axisPen = pen{color: black, width: 0.6}
	gridPen = pen{color: gridGrey, width: 0.4}
)

// seriesPen returns the pen of the ith line. Seven colours and five dashes
// share no factor, so 35 lines pass before a pen repeats.
func seriesPen(i int) pen {
	colors := [...]color.RGBA{blue, vermilion, green, orange, purple, sky, black}
	dashes := [...][]float64{nil, {6, 2}, {1.5, 1.5}, {6, 1.5, 1.5, 1.5}, {3, 2}}
	return pen{colors[i%len(colors)], 1.3, dashes[i%len(dashes)]}
}

// tint mixes c with white. Unlike transparency, it looks the same in every
// format and is accepted by every printer.
func tint(c color.RGBA) color.RGBA {
	mix := func(v uint8) uint8 { return v + (0xff-v)/5*3 }
	return color.RGBA{mix(c.R), mix(c.G), mix(c.B), 0xff}
}
