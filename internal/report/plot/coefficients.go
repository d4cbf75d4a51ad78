package plot

import (
	"fmt"
	"io"
	"math"
	"slices"
)

const (
	rowHeight      = 12.0
	minRowsHeight  = 48.0
	headingHeight  = 14.0
	overviewHeight = 180.0
	rowLabelWidth  = 170.0
)

// Write implements Figure. It plots magnitudes, so that the members of a
// cluster line up whatever their signs. If the terms are too many for a row
// each, an overview of them all stands above the rows of the largest clusters.
func (c Coefficients) Write(w io.Writer, format Format) error {
	for _, t := range c.Terms {
		if !drawable(t.Value) || t.Cluster < 0 {
			return fmt.Errorf("cannot plot %q: its coefficient is %g, in cluster %d", t.Name, t.Value, t.Cluster)
		}
	}
	clusters, unpenalised := clustersOf(c.Terms)
	words := wordingFor(c.OfBlocks)
	var bands []band
	heading, overview := "", 0.0
	if len(c.Terms) <= maxRows {
		bands = fullBands(clusters, unpenalised, words.noun)
	} else {
		var shown int
		bands, shown = summaryBands(clusters, unpenalised, words.noun)
		if shown < len(clusters) {
			heading = fmt.Sprintf("The first %d of %d clusters", shown, len(clusters))
		}
		if len(clusters) > 0 {
			overview = overviewHeight
		}
	}
	rows := 0
	for _, b := range bands {
		rows += len(b.rows)
	}
	top := margin + axisDepth + max(minRowsHeight, float64(rows)*rowHeight)
	return render(w, format, c.Title, top+headingHeight+overview, func(p page) {
		if overview > 0 {
			drawOverview(p, box{margin, top + headingHeight + margin, pageWidth - margin, p.ceiling}, clusters, words.noun)
		}
		p.text(heading, point{margin, top + headingHeight/2}, smallSize, flushLeft, darkGrey)
		drawBands(p, top, bands, words)
	})
}

func drawBands(p page, top float64, bands []band, words wording) {
	const (
		gap     = 5
		heading = "Cluster"
	)
	var labels []string
	largest, left, right := 0.0, 0.0, p.width(heading, smallSize)
	for _, b := range bands {
		right = max(right, p.width(b.label, smallSize))
		for _, r := range b.rows {
			label := r.label(p.typeface, rowLabelWidth)
			labels = append(labels, label)
			left = max(left, p.width(label, smallSize))
			largest = max(largest, math.Abs(r[0].Value))
		}
	}
	f := frame{page: p, box: box{margin + left + gap, margin + axisDepth, pageWidth - margin - right - gap, top}, x: magnitudeScale(largest)}
	if len(bands) == 0 {
		f.notice("Every coefficient is zero")
		f.xAxis(words.magnitude)
		return
	}

	pitch := (f.top - f.bottom) / float64(len(labels))
	edge := func(row int) float64 { return f.top - float64(row)*pitch }
	next := 0
	for i, b := range bands {
		if i%2 == 0 {
			f.shade(bandGrey, box{margin - 2, edge(next + len(b.rows)), pageWidth - margin + 2, edge(next)})
		}
		first, last := edge(next)-pitch/2, edge(next+len(b.rows))+pitch/2
		f.text(b.label, point{f.right + gap, (first + last) / 2}, smallSize, flushLeft, black)
		for _, t := range f.x.ticks {
			x := f.atX(t.value)
			f.stroke(gridPen, point{x, first + pitch/2}, point{x, last - pitch/2})
		}
		if t := b.rows[0][0]; t.Cluster > 0 && len(b.rows) > 1 {
			x := f.atX(math.Abs(t.Value))
			f.stroke(axisPen, point{x, first}, point{x, last})
		}
		for _, r := range b.rows {
			y := edge(next) - pitch/2
			f.text(labels[next], point{f.left - gap, y}, smallSize, flushRight, black)
			lollipop(p, f.left, point{f.atX(math.Abs(r[0].Value)), y}, r[0].Value < 0)
			next++
		}
	}
	f.xAxis(words.magnitude)

	y := top + headingHeight/2
	f.text(heading, point{f.right + gap, y}, smallSize, flushLeft, darkGrey)
	for i, sign := range words.signs {
		x := f.right - 125 + 62*float64(i)
		lollipop(p, x, point{x + 11, y}, i == 1)
		f.text(sign, point{x + 17, y}, smallSize, flushLeft, darkGrey)
	}
}

// lollipop has a solid head for a positive term and a hollow one for a negative.
func lollipop(p page, from float64, head point, negative bool) {
	with, inside := pen{color: blue, width: 1.1}, blue
	if negative {
		with.color, inside = vermilion, white
	}
	p.stroke(with, point{from, head.y}, head)
	p.fill(inside, circle.at(head, 2.6)...)
	p.outline(with, circle.at(head, 2.6))
}

// drawOverview draws magnitude against rank, where each cluster is a stair.
func drawOverview(p page, room box, clusters [][]Term, noun string) {
	terms := slices.Concat(clusters...)
	largest := 0.0
	for _, t := range terms {
		largest = max(largest, math.Abs(t.Value))
	}
	ranks := exactScale(extent{0, float64(len(terms))})
	ranks.ticks = slices.DeleteFunc(ranks.ticks, func(t tick) bool { return math.Abs(t.value-math.Round(t.value)) > sameness })
	f := newFrame(p, room, ranks, magnitudeScale(largest))
	f.grid()

	var stairs []point
	rank := 0
	for _, cluster := range clusters {
		y := f.atY(math.Abs(cluster[0].Value))
		stairs = append(stairs, point{f.atX(float64(rank)), y}, point{f.atX(float64(rank + len(cluster))), y})
		rank += len(cluster)
	}
	outline := simplify(stairs)
	f.fill(tint(sky), append(slices.Clip(outline), point{f.right, f.bottom}, point{f.left, f.bottom})...)
	for i, cluster := range clusters {
		from, to := stairs[2*i], stairs[2*i+1]
		// Dividers between narrower stairs would merge into a blot.
		if to.x-from.x >= 2.5 {
			f.stroke(pen{color: white, width: 0.6}, from, point{from.x, f.bottom})
			f.stroke(pen{color: white, width: 0.6}, to, point{to.x, f.bottom})
		}
		if label := fmt.Sprint(cluster[0].Cluster); len(cluster) > 1 && to.x-from.x >= f.width(label, smallSize)+3 {
			f.text(label, point{(from.x + to.x) / 2, min(from.y+6, f.top-12)}, smallSize, centred, darkGrey)
		}
	}
	f.stroke(pen{color: blue, width: 1.3}, outline...)
	f.xAxis(fmt.Sprintf("Rank by magnitude (%s in %s; each stair is a cluster)", count(len(terms), "penalised "+noun), count(len(clusters), "cluster")))
	f.yAxis("Scaled magnitude")
}
