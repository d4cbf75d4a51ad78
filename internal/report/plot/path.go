package plot

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
)

const (
	pathHeight = 320.0
	namedLines = 10
	// leaderWidth is the room between the frame and the names.
	leaderWidth = 30.0
)

// Write implements Figure.
func (p Path) Write(w io.Writer, format Format) error {
	if err := checkStrengths(p.Strengths); err != nil {
		return err
	}
	lines, values, err := p.ranked()
	if err != nil {
		return err
	}
	return render(w, format, p.Title, pathHeight, func(pg page) { p.draw(pg, lines, values) })
}

// ranked returns the lines that leave zero, by falling peak, and their range.
func (p Path) ranked() ([]Line, extent, error) {
	type peaked struct {
		Line
		peak float64
	}
	var active []peaked
	var values extent
	for _, line := range p.Lines {
		if len(line.Values) != len(p.Strengths) {
			return nil, values, fmt.Errorf("cannot plot %q: it has %s for %s", line.Name, count(len(line.Values), "value"), count(len(p.Strengths), "strength"))
		}
		peak := 0.0
		for _, v := range line.Values {
			if !drawable(v) {
				return nil, values, fmt.Errorf("cannot plot %q: its coefficient is %g", line.Name, v)
			}
			values.add(v)
			peak = max(peak, math.Abs(v))
		}
		if peak > 0 {
			active = append(active, peaked{line, peak})
		}
	}
	slices.SortStableFunc(active, func(a, b peaked) int { return cmp.Compare(b.peak, a.peak) })
	lines := make([]Line, len(active))
	for i, a := range active {
		lines[i] = a.Line
	}
	return lines, values, nil
}

func (p Path) draw(pg page, lines []Line, values extent) {
	named := lines[:min(len(lines), namedLines)]
	quiet := lines[len(named):]

	room := box{margin, margin, pageWidth - margin, pg.ceiling}
	names := make([]string, len(named))
	for i, line := range named {
		names[i] = pg.fit(line.Name, smallSize, nameWidth)
		room.right = min(room.right, pageWidth-margin-leaderWidth-pg.width(names[i], smallSize))
	}
	if len(quiet) > 0 {
		room.top -= lineHeight
		note := fmt.Sprintf("Named: the %d largest of %s that leave zero. The rest are grey.", len(named), count(len(lines), wordingFor(p.OfBlocks).noun))
		pg.text(note, point{room.right, room.top + 7}, smallSize, flushRight, darkGrey)
	}
	f := newFrame(pg, room, p.Axis.scale(p.Strengths), linearScale(values))
	f.grid()

	trace := p.tracer(f)
	crowd, cell := thin(len(quiet), f.top, func(i int) []point { return trace(quiet[i]) })
	// The pen covers the lines that were dropped, or a crowd would look sparse.
	grey := pen{color: quietGrey, width: min(2*cell-0.3, 3)}
	for _, line := range crowd {
		f.stroke(grey, line...)
	}
	f.horizontal(pen{color: darkGrey, width: 0.5}, f.atY(0))
	ends := make([]point, len(named))
	for i, line := range slices.Backward(named) {
		points := simplify(trace(line))
		f.stroke(seriesPen(i), points...)
		ends[i] = points[len(points)-1]
	}
	if len(lines) == 0 {
		f.notice("Every coefficient is zero")
	}
	f.xAxis(p.Axis.label())
	f.yAxis(wordingFor(p.OfBlocks).value)
	nameLines(f, names, ends)
}

// tracer returns a function that places a line, and reuses its result.
func (p Path) tracer(f frame) func(Line) []point {
	order := p.Axis.order(p.Strengths)
	points := make([]point, len(order))
	for i, step := range order {
		points[i].x = f.atX(p.Strengths[step])
	}
	// A line through one strength would have no length, so it becomes a dash.
	if len(order) > 0 && points[len(points)-1].x-points[0].x < 1 {
		const half = 20
		x := points[0].x
		order, points = []int{order[0], order[0]}, []point{{x: x - half}, {x: x + half}}
	}
	return func(line Line) []point {
		for i, step := range order {
			points[i].y = f.atY(line.Values[step])
		}
		return points
	}
}

// nameLines writes each name right of the frame, with a leader from its line.
func nameLines(f frame, names []string, ends []point) {
	order := make([]int, len(names))
	for i := range order {
		order[i] = len(order) - 1 - i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(ends[i].y, ends[j].y) })
	wanted := make([]float64, len(order))
	for k, i := range order {
		wanted[k] = ends[i].y
	}
	for k, y := range spread(wanted, lineHeight, extent{f.bottom, f.top - lineHeight/2}) {
		i := order[k]
		knee := point{f.right + 12, y}
		f.stroke(pen{color: darkGrey, width: 0.3}, point{ends[i].x + 2, ends[i].y}, point{f.right + 2, ends[i].y}, knee)
		f.stroke(seriesPen(i), knee, point{f.right + leaderWidth - 3, y})
		f.text(names[i], point{f.right + leaderWidth, y}, smallSize, flushLeft, black)
	}
}
