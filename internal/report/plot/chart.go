package plot

import (
	"fmt"
	"io"
	"slices"
)

// Chart is panels of series, with one legend beneath them, where it hides nothing.
type Chart struct {
	Title   string
	Columns int
	Panels  []Panel
}

// Panel is one frame of a Chart.
type Panel struct {
	Title  string
	X, Y   Dimension
	Series []Series
}

// Dimension is an axis of a Panel.
type Dimension struct {
	Label string
	Log   bool
	// Covers has values that it spans besides the panel's own, so that panels can share a scale.
	Covers []float64
	// Categories name the values 0, 1, …, which run downwards.
	Categories []string
	// Landmarks, if there are any, take the place of the numbers along a linear axis.
	Landmarks []Landmark
}

// Landmark is a named value on an axis.
type Landmark struct {
	Name  string
	Value float64
}

// Series is points that share a look. A point that its axes cannot show is left out.
type Series struct {
	// Label is its entry in the legend. The first of equal labels stands for all.
	Label string
	Style
	X, Y []float64
	// Error, if not nil, is the half-length of a vertical bar at each point.
	Error []float64
}

// Style is the look of a Series.
type Style struct {
	Colour Colour
	Dash   Dash
	Mark   Mark
}

// Colour is one of Okabe and Ito's. It also picks the shape of a symbol.
type Colour int

// The colours, in the order of seriesPen.
const (
	Blue Colour = iota
	Vermilion
	Green
	Orange
	Purple
	Sky
	Black
)

// Dash is the pattern of a line.
type Dash int

// The dashes, in the order of seriesPen.
const (
	Solid Dash = iota
	Dashed
	Dotted
)

// Mark says how points are drawn.
type Mark int

// The marks.
const (
	Plain    Mark = iota // a line
	Knotted              // a line with symbols
	Hairline             // a thin, faint line
	Symbols              // symbols alone
	Dots                 // faint points
	Bar                  // a short upright stroke at each point
	Ring                 // a hollow diamond at each point
)

const (
	panelHeight = 215.0
	// captionHeight is the room for a panel's title.
	captionHeight = 18.0
	gutter        = 12.0
)

// Write implements Figure.
func (c Chart) Write(w io.Writer, format Format) error {
	var key []Series
	height := 0.0
	for _, panel := range c.Panels {
		if n := len(panel.Y.Categories); n > 0 {
			height = max(height, captionHeight+axisDepth+gutter+20*float64(n+1))
		} else {
			height = max(height, panelHeight)
		}
		for _, s := range panel.Series {
			if len(s.Y) != len(s.X) || s.Error != nil && len(s.Error) != len(s.X) {
				return fmt.Errorf("cannot plot the series %q: its lists differ in length", s.Label)
			}
			if s.Label != "" && !slices.ContainsFunc(key, func(k Series) bool { return k.Label == s.Label }) {
				key = append(key, s)
			}
		}
	}
	face, err := newTypeface(format)
	if err != nil {
		return err
	}
	entry := 0.0
	for _, s := range key {
		entry = max(entry, sampleWidth+face.width(face.fit(s.Label, smallSize, pageWidth/2), smallSize)+gutter)
	}
	across := len(key)
	for float64(across)*entry > pageWidth-2*margin {
		across--
	}
	down := (len(key) + across - 1) / max(across, 1)
	if down > 0 {
		across = (len(key) + down - 1) / down
	}
	legend := float64(down) * (lineHeight + 2)
	grid := newGrid(len(c.Panels), c.Columns, height)
	return render(w, format, c.Title, margin+legend+grid.total(), func(p page) {
		for i, panel := range c.Panels {
			panel.draw(p, grid.cell(p, i))
		}
		for i, s := range key {
			x := (pageWidth-float64(across)*entry)/2 + float64(i/down)*entry
			y := margin + legend - (float64(i%down)+0.5)*(lineHeight+2)
			if s.Mark <= Hairline {
				p.stroke(s.pen(), point{x + 4, y}, point{x + sampleWidth - 4, y})
			}
			s.symbol(p, point{x + sampleWidth/2, y})
			p.text(p.fit(s.Label, smallSize, pageWidth/2), point{x + sampleWidth, y}, smallSize, flushLeft, black)
		}
	})
}

// grid divides the top of a page into cells.
type grid struct {
	rows, columns int
	height        float64 // of a row
}

func newGrid(cells, columns int, height float64) grid {
	columns = max(min(columns, cells), 1)
	return grid{(cells + columns - 1) / columns, columns, height}
}

func (g grid) total() float64 { return float64(g.rows) * g.height }

func (g grid) cell(p page, i int) box {
	width := (pageWidth - 2*margin + gutter) / float64(g.columns)
	left, top := margin+float64(i%g.columns)*width, p.ceiling-float64(i/g.columns)*g.height
	return box{left, top - g.height + gutter, left + width - gutter, top}
}

// caption writes a title in the room above a box.
func (p page) caption(title string, b box) {
	p.text(p.fit(title, labelSize, b.right-b.left), point{b.centre().x, b.top + captionHeight/2}, labelSize, centred, black)
}

func (d Dimension) shows(v float64) bool { return drawable(v) && (v > 0 || !d.Log) }

func (d Dimension) scale(p page, e extent) scale {
	for _, v := range d.Covers {
		if d.shows(v) {
			e.add(v)
		}
	}
	switch n := float64(len(d.Categories)); {
	case n > 0:
		s := scale{place: func(v float64) float64 { return 1 - (v+1)/(n+1) }}
		for i, name := range d.Categories {
			s.ticks = append(s.ticks, tick{float64(i), p.fit(name, smallSize, nameWidth)})
		}
		return s
	case d.Log && !e.empty():
		return logScale(e)
	}
	s := linearScale(e)
	if d.Landmarks != nil {
		s.ticks = nil
	}
	for _, landmark := range d.Landmarks {
		s.ticks = append(s.ticks, tick{landmark.Value, p.fit(landmark.Name, smallSize, nameWidth)})
	}
	return s
}

// shown lists the points of a series that the panel's axes can show.
func (c Panel) shown(s Series) (points []int) {
	for i := range s.X {
		if c.X.shows(s.X[i]) && c.Y.shows(s.Y[i]) {
			points = append(points, i)
		}
	}
	return points
}

func (c Panel) draw(p page, room box) {
	xs, ys := emptyExtent(), emptyExtent()
	for _, s := range c.Series {
		for _, i := range c.shown(s) {
			xs.add(s.X[i])
			ys.add(s.Y[i])
			for _, sign := range []float64{-1, 1} {
				if s.Error != nil && c.Y.shows(s.Y[i]+sign*s.Error[i]) {
					ys.add(s.Y[i] + sign*s.Error[i])
				}
			}
		}
	}
	room.top -= captionHeight
	f := newFrame(p, room, c.X.scale(p, xs), c.Y.scale(p, ys))
	p.caption(c.Title, f.box)
	f.grid()
	if xs.empty() {
		f.notice("Nothing to show")
	}
	for _, s := range c.Series {
		var line []point
		for _, i := range c.shown(s) {
			line = append(line, f.at(s.X[i], s.Y[i]))
			if s.Error != nil && s.Error[i] > 0 {
				f.stroke(pen{color: s.pen().color, width: 0.7}, f.at(s.X[i], s.Y[i]-s.Error[i]), f.at(s.X[i], s.Y[i]+s.Error[i]))
			}
		}
		if s.Mark <= Hairline && len(line) > 1 {
			f.stroke(s.pen(), simplify(line)...)
		}
		for _, at := range line {
			s.symbol(p, at)
		}
	}
	f.xAxis(c.X.Label)
	f.yAxis(c.Y.Label)
}

func (s Style) pen() pen {
	if s.Mark == Hairline {
		return pen{color: tint(seriesPen(int(s.Colour)).color), width: 0.7}
	}
	return pen{seriesPen(int(s.Colour)).color, 1.2, seriesPen(int(s.Dash)).dashes}
}

func (s Style) symbol(p page, at point) {
	switch ink := s.pen().color; s.Mark {
	case Plain, Hairline:
	case Knotted, Symbols:
		shapes := [...]shape{circle, square, triangle, triangleDown, diamond}
		p.fill(ink, shapes[int(s.Colour)%len(shapes)].at(at, 2.6)...)
	case Dots:
		p.fill(tint(ink), shape{8, 0}.at(at, 1.9)...)
	case Bar:
		p.stroke(pen{color: ink, width: 2}, point{at.x, at.y - 6}, point{at.x, at.y + 6})
	case Ring:
		p.outline(pen{color: ink, width: 0.9}, diamond.at(at, 4.5))
	}
}
