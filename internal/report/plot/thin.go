package plot

import "math"

const (
	// tolerance is how far a simplified line may stray: under a pixel of a PNG.
	tolerance = 0.1
	// vertexBudget bounds the size of a file and the time to rasterise it.
	vertexBudget = 30000
	// probeGap is the widest gap between the places where lines are compared.
	probeGap = 6.0
)

// simplify drops the vertices of a line that do not change its look, by
// Douglas and Peucker's method.
func simplify(line []point) []point {
	if len(line) == 0 {
		return nil
	}
	return appendSimplified([]point{line[0]}, line)
}

// appendSimplified appends the vertices that matter, after the first.
func appendSimplified(kept, line []point) []point {
	if len(line) < 2 {
		return kept
	}
	first, last := line[0], line[len(line)-1]
	dx, dy := last.x-first.x, last.y-first.y
	farthest, worst := 0, tolerance*math.Hypot(dx, dy)
	for i, p := range line[:len(line)-1] {
		if d := math.Abs(dx*(p.y-first.y) - dy*(p.x-first.x)); d > worst {
			farthest, worst = i, d
		}
	}
	if farthest == 0 {
		return append(kept, last)
	}
	return appendSimplified(appendSimplified(kept, line[:farthest+1]), line[farthest:])
}

// thin returns, simplified, those of n lines that add ink where no earlier one
// has any, so outliers stay and only crowds lose members. The lines share their
// x, which rises, and lie between 0 and height. Ink is counted in cells, which
// grow until little enough remains. line may reuse its result.
func thin(n int, height float64, line func(i int) []point) (kept [][]point, cell float64) {
	for cell = 0.4; ; cell *= 2 {
		budget := vertexBudget
		if cell > height {
			budget = math.MaxInt
		}
		if kept, ok := thinTo(cell, budget, n, height, line); ok {
			return kept, cell
		}
	}
}

func thinTo(cell float64, budget, n int, height float64, line func(i int) []point) (kept [][]point, ok bool) {
	var inked [][]bool // by probe, then by cell
	for i := range n {
		points := line(i)
		probe, novel := 0, false
		ink := func(y float64) {
			if probe == len(inked) {
				inked = append(inked, make([]bool, int(height/cell)+2))
			}
			at := &inked[probe][int(y/cell)]
			novel = novel || !*at
			*at = true
			probe++
		}
		ink(points[0].y)
		for j, to := range points[1:] {
			from := points[j]
			parts := 1 + int((to.x-from.x)/probeGap)
			for k := 1; k <= parts; k++ {
				ink(from.y + (to.y-from.y)*float64(k)/float64(parts))
			}
		}
		if novel {
			kept = append(kept, simplify(points))
			budget -= len(kept[len(kept)-1])
			if budget < 0 {
				return nil, false
			}
		}
	}
	return kept, true
}
