package plot

import (
	"cmp"
	"fmt"
)

const (
	// keyHeight is the room above the frame for the two choices.
	keyHeight = 32.0
	// sampleWidth is the room for a piece of line before its label.
	sampleWidth = 36.0
)

// drawChoices marks both choices and spells them out above the frame. The ring
// fits inside the diamond and the rules run opposite ways from the point, so
// both show when they coincide.
func (c CV) drawChoices(f frame) {
	marks := []struct {
		Choice
		name    string
		shape   shape
		radius  float64
		dashes  []float64
		towards float64
	}{
		{c.Best, "Best", circle, 4, []float64{4, 2}, f.bottom},
		{c.OneSE, "One-SE rule", diamond, 7.5, []float64{1, 1.8}, f.top},
	}
	for i, m := range marks {
		curve := c.Curves[m.Curve]
		strength, mean := curve.Strengths[m.Index], curve.Mean[m.Index]
		rule, edge := pen{black, 0.7, m.dashes}, pen{color: black, width: 1}
		x := f.atX(strength)
		if c.Best == c.OneSE && drawable(mean) {
			f.stroke(rule, point{x, m.towards}, f.at(strength, mean))
		} else {
			f.vertical(rule, x)
		}
		if drawable(mean) {
			f.outline(edge, m.shape.at(f.at(strength, mean), m.radius))
		}

		setting := c.Axis.Name + " " + number(strength)
		if curve.Label != "" {
			setting = curve.Label + ", " + setting
		}
		y := f.ceiling - 6 - 14*float64(i)
		f.stroke(rule, point{f.left, y}, point{f.left + 16, y})
		f.outline(edge, m.shape.at(point{f.left + 24, y}, min(m.radius, 5.5)))
		text := fmt.Sprintf("%s: %s (%s %s)", m.name, setting, cmp.Or(c.Metric, "score"), number(mean))
		f.text(f.fit(text, smallSize, pageWidth-margin-f.left-sampleWidth), point{f.left + sampleWidth, y}, smallSize, flushLeft, black)
	}
}

// legendLabels returns the label of each curve and the room that they need
// beside the frame, where they hide nothing. One curve needs no legend.
func (c CV) legendLabels(p page) (labels []string, width float64) {
	if len(c.Curves) < 2 {
		return nil, 0
	}
	for _, curve := range c.Curves {
		label := p.fit(curve.Label, smallSize, nameWidth)
		labels = append(labels, label)
		width = max(width, sampleWidth+p.width(label, smallSize))
	}
	return labels, width
}

func (c CV) drawLegend(f frame, labels []string) {
	for k, label := range labels {
		y := f.top - (float64(k)+0.5)*lineHeight
		from, to := f.right+7, f.right+sampleWidth-3
		f.stroke(c.curvePen(k), point{from, y}, point{to, y})
		c.drawSymbol(f.page, k, point{(from + to) / 2, y})
		f.text(label, point{f.right + sampleWidth, y}, smallSize, flushLeft, black)
	}
}
