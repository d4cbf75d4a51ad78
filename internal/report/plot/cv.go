package plot

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
)

const (
	cvHeight = 344.0
	// termsHeight is the room for the numbers of terms above the frame.
	termsHeight = 14.0
	// barredCurves is the most curves that all get error bars. Of more, only
	// the chosen do, or the bars would hide the curves.
	barredCurves = 3
	// logRatio is the ratio of worst to best score beyond which a linear axis
	// would flatten the part of the curve that matters.
	logRatio = 20
)

// Write implements Figure.
func (c CV) Write(w io.Writer, format Format) error {
	if err := c.check(); err != nil {
		return err
	}
	legend := margin + axisDepth + keyHeight + termsHeight + float64(len(c.Curves))*lineHeight
	return render(w, format, c.Title, max(cvHeight, legend), c.draw)
}

func (c CV) check() error {
	for _, curve := range c.Curves {
		if n := len(curve.Strengths); len(curve.Mean) != n || len(curve.SE) != n {
			return fmt.Errorf("cannot plot a curve of %s, %s and %s", count(n, "strength"), count(len(curve.Mean), "mean"), count(len(curve.SE), "standard error"))
		}
		if err := checkStrengths(curve.Strengths); err != nil {
			return err
		}
	}
	if len(c.strengths()) == 0 {
		return nil
	}
	for _, at := range []Choice{c.Best, c.OneSE} {
		if at.Curve < 0 || at.Curve >= len(c.Curves) || at.Index < 0 || at.Index >= len(c.Curves[at.Curve].Mean) {
			return fmt.Errorf("cannot mark point %d of curve %d: there is none", at.Index, at.Curve)
		}
	}
	return nil
}

func (c CV) strengths() []float64 {
	var all []float64
	for _, curve := range c.Curves {
		all = append(all, curve.Strengths...)
	}
	return all
}

func (c CV) barred(curve int) bool {
	return len(c.Curves) <= barredCurves || curve == c.Best.Curve || curve == c.OneSE.Curve
}

// bar returns the ends of the error bar at a point, if it has one.
func (c Curve) bar(i int) (extent, bool) {
	se := math.Abs(c.SE[i])
	return extent{c.Mean[i] - se, c.Mean[i] + se}, drawable(c.Mean[i]) && drawable(se) && se > 0
}

// scores returns the vertical scale and its label.
func (c CV) scores() (scale, string) {
	means, all := emptyExtent(), emptyExtent()
	for k, curve := range c.Curves {
		for i, mean := range curve.Mean {
			if drawable(mean) {
				means.add(mean)
				all.add(mean)
			}
			if bar, ok := curve.bar(i); ok && c.barred(k) {
				all.add(bar.low)
				all.add(bar.high)
			}
		}
	}
	label := cmp.Or(c.Metric, "Score") + " ± 1 standard error"
	// A log axis opens up low scores, which helps only if low is good.
	if !means.empty() && means.low > 0 && means.high > logRatio*means.low && c.Curves[c.Best.Curve].Mean[c.Best.Index] == means.low {
		return logScale(extent{max(all.low, means.low/4), all.high}), label + " (log scale)"
	}
	return linearScale(all), label
}

func (c CV) draw(p page) {
	strengths := c.strengths()
	y, label := c.scores()
	labels, legendWidth := c.legendLabels(p)
	f := newFrame(p, box{margin, margin, pageWidth - margin - legendWidth, p.ceiling - keyHeight - termsHeight}, c.Axis.scale(strengths), y)
	f.grid()
	if len(strengths) == 0 {
		f.notice("No setting was scored")
	} else {
		for k := range c.Curves {
			if c.barred(k) {
				c.drawBars(f, k)
			}
		}
		// The chosen curves come last, so that nothing covers them.
		for _, chosen := range []bool{false, true} {
			for k := range c.Curves {
				if chosen == (k == c.Best.Curve || k == c.OneSE.Curve) {
					c.drawCurve(f, k)
				}
			}
		}
		c.drawChoices(f)
		c.drawTerms(f)
	}
	f.xAxis(c.Axis.label())
	f.yAxis(label)
	c.drawLegend(f, labels)
}

// drawTerms writes the number of terms along the top of the frame, as often as there is room.
func (c CV) drawTerms(f frame) {
	strengths := c.Curves[c.Best.Curve].Strengths
	if len(c.Terms) != len(strengths) {
		return
	}
	y, free := f.top+tickLength+5, f.left
	f.text("terms", point{f.left - 6, y}, smallSize, flushRight, darkGrey)
	for _, i := range c.Axis.order(strengths) {
		label, x := strconv.FormatFloat(c.Terms[i], 'f', 0, 64), f.atX(strengths[i])
		if half := f.width(label, smallSize) / 2; x-half >= free-4 && x+half <= pageWidth {
			f.stroke(axisPen, point{x, f.top}, point{x, f.top + tickLength/2})
			f.text(label, point{x, y}, smallSize, centred, darkGrey)
			free = x + half + 22
		}
	}
}

func (c CV) drawBars(f frame, k int) {
	curve := c.Curves[k]
	with := pen{color: tint(seriesPen(k).color), width: 0.7}
	serif := min(2.5, (f.right-f.left)/float64(len(curve.Mean))/3)
	// Bars of curves on one grid stand side by side instead of hiding each other.
	shift := 0.0
	if n := len(c.Curves); n <= barredCurves {
		shift = (float64(k) - float64(n-1)/2) * with.width
	}
	for i, strength := range curve.Strengths {
		if bar, ok := curve.bar(i); ok {
			x, low, high := f.atX(strength)+shift, f.atY(bar.low), f.atY(bar.high)
			line := []point{{x - serif, low}, {x + serif, low}, {x, low}, {x, high}, {x - serif, high}, {x + serif, high}}
			// A bar that runs off a log axis has no foot.
			if low == f.bottom {
				line = line[2:]
			}
			f.stroke(with, line...)
		}
	}
}

func (c CV) drawCurve(f frame, k int) {
	curve, with := c.Curves[k], c.curvePen(k)
	// Symbols thin out as curves multiply, and are staggered between curves.
	stride := max(1, len(curve.Mean)/100)
	if len(c.Curves) > 1 {
		stride = max(1, len(curve.Mean)*min(len(c.Curves)+4, 20)/100)
	}
	order := c.Axis.order(curve.Strengths)
	for len(order) > 0 {
		n := slices.IndexFunc(order, func(i int) bool { return !drawable(curve.Mean[i]) })
		if n < 0 {
			n = len(order)
		}
		line := make([]point, n)
		for j, i := range order[:n] {
			line[j] = f.at(curve.Strengths[i], curve.Mean[i])
		}
		if n > 1 {
			f.stroke(with, simplify(line)...)
		}
		for j := 3 * k % max(1, min(stride, n)); j < n; j += stride {
			c.drawSymbol(f.page, k, line[j])
		}
		order = order[min(n+1, len(order)):]
	}
}

func (c CV) curvePen(k int) pen {
	with := seriesPen(k)
	if len(c.Curves) == 1 || !c.barred(k) {
		with.width = 0.8
	}
	return with
}

// drawSymbol has four shapes to the five dashes, so that twenty curves differ
// even in grey.
func (c CV) drawSymbol(p page, k int, at point) {
	radius := 2.4
	if len(c.Curves) == 1 {
		radius = 1.6
	}
	shapes := [...]shape{circle, square, triangle, triangleDown}
	p.fill(seriesPen(k).color, shapes[k%len(shapes)].at(at, radius)...)
}
