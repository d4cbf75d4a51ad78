package plot

import (
	"image/color"
	"io"
	"math"
)

// page is a surface with text and symbols.
type page struct {
	surface
	typeface
	// ceiling is where the room beneath the title begins.
	ceiling float64
}

// render has draw fill a page with height points beneath its title.
func render(w io.Writer, format Format, title string, height float64, draw func(page)) error {
	face, err := newTypeface(format)
	if err != nil {
		return err
	}
	total := height + margin
	if title != "" {
		total += 2 * titleSize
	}
	s, err := newSurface(format, total)
	if err != nil {
		return err
	}
	p := page{s, face, height}
	// A transparent page would be unreadable in a dark viewer.
	p.shade(white, box{0, 0, pageWidth, total})
	p.text(p.fit(title, titleSize, pageWidth-2*margin), point{pageWidth / 2, total - margin - titleSize/2}, titleSize, centred, black)
	draw(p)
	return s.encode(w)
}

// anchor is the share of a text that lies left of its position.
type anchor float64

const (
	flushLeft  anchor = 0
	centred    anchor = 0.5
	flushRight anchor = 1
)

// midline is half the height of a digit, in ems.
const midline = 0.35

// text centres s vertically on a point. A caller's text must come through fit.
func (p page) text(s string, at point, size float64, a anchor, c color.RGBA) {
	if s != "" {
		p.print(s, point{at.x - float64(a)*p.width(s, size), at.y - midline*size}, p.face(size), c, false)
	}
}

type box struct{ left, bottom, right, top float64 }

func (b box) centre() point { return point{(b.left + b.right) / 2, (b.bottom + b.top) / 2} }

func (b box) corners() []point {
	return []point{{b.left, b.bottom}, {b.right, b.bottom}, {b.right, b.top}, {b.left, b.top}}
}

func (p page) shade(c color.RGBA, b box) { p.fill(c, b.corners()...) }

// outline runs over the first side twice, so that every corner is joined.
func (p page) outline(with pen, polygon []point) {
	p.stroke(with, append(polygon, polygon[0], polygon[1])...)
}

// shape is a regular polygon, with its first corner at an angle in turns.
type shape struct {
	sides int
	angle float64
}

var (
	circle       = shape{16, 0}
	square       = shape{4, 0.125}
	diamond      = shape{4, 0}
	triangle     = shape{3, 0.25}
	triangleDown = shape{3, 0.75}
)

func (s shape) at(centre point, radius float64) []point {
	corners := make([]point, s.sides)
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * (s.angle + float64(i)/float64(s.sides)))
		corners[i] = point{centre.x + radius*cos, centre.y + radius*sin}
	}
	return corners
}
