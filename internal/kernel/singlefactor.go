package kernel

import "math"

// SingleFactor is a float32 copy of a Cholesky factor, laid out for many solves. The zero value is ready
// for Set.
//
// The factor U is held as V·S, where S is its diagonal, so that float32 has range enough. V is cut into
// bands of 16, and the square of each on the diagonal is inverted, so a solve is only products.
type SingleFactor struct {
	inverses []float64 // of S
	// forward has, for each band of V's columns, its rows above the diagonal square, negated, and then
	// those of the square's inverse. backward has the same for Vᵀ, whose bands come last to first.
	forward, backward []float32

	// Scratch space.
	x    []float32
	wide []float64
}

const bandWidth = 16

// bandCells returns the number of cells before a band of forward or backward.
func bandCells(band int) int { return bandWidth * bandWidth * band * (band + 1) / 2 }

// Set copies a matrix that has been factored.
func (f *SingleFactor) Set(c *Cholesky) {
	bands := (c.n + bandWidth - 1) / bandWidth
	size := bands * bandWidth
	if size > len(f.x) {
		room := bands + bands/4
		f.forward, f.backward = Aligned[float32](bandCells(room)), Aligned[float32](bandCells(room))
		f.x, f.wide = Aligned[float32](room*bandWidth), Aligned[float64](room*bandWidth)
	}
	f.inverses = f.inverses[:0]
	for i := range c.n {
		f.inverses = append(f.inverses, 1/c.Row(i)[0])
	}
	for band := range bands {
		top, after := band*bandWidth, size-(band+1)*bandWidth
		backward := f.backward[bandCells(bands-1-band):][:(after+bandWidth)*bandWidth]
		var square [bandWidth][bandWidth]float32
		for r := range min(bandWidth, c.n-top) {
			// row is row top + r of −V, from column top on. It means nothing left of the diagonal.
			row := f.x[:size-top]
			Standardize(f.wide, c.cells[(top+r)*c.stride:][top:c.n], 0, -1, f.inverses[top:])
			narrow(row, f.wide[:c.n-top], 1)
			clear(row[c.n-top:])
			square[r] = [bandWidth]float32(row)
			for later := band + 1; later < bands; later++ {
				piece := (*[bandWidth]float32)(row[(later-band)*bandWidth:])
				*(*[bandWidth]float32)(f.forward[bandCells(later)+(top+r)*bandWidth:]) = *piece
			}
			for j, x := range row[bandWidth:] {
				backward[j*bandWidth+r] = x
			}
		}
		invertSquare(f.forward[bandCells(band)+top*bandWidth:], backward[after*bandWidth:], &square)
	}
}

// invertSquare writes the inverse of I − N, and its transpose, where N is what a square has above its diagonal.
func invertSquare(inverse, transposed []float32, square *[bandWidth][bandWidth]float32) {
	clear(inverse[:bandWidth*bandWidth])
	for i := bandWidth - 1; i >= 0; i-- {
		var row [bandWidth]float32
		row[i] = 1
		clear(square[i][:i+1])
		addBand(&row, inverse, square[i][:])
		copy(inverse[i*bandWidth:], row[:])
		for j, x := range row {
			transposed[j*bandWidth+i] = x
		}
	}
}

// Solve replaces x by the solution of UᵀU·solution = x, to about float32's digits.
func (f *SingleFactor) Solve(x []float64) {
	n := len(f.inverses)
	Standardize(x, x[:n], 0, 1, f.inverses)
	length := math.Sqrt(Dot(x[:n], x))
	if length == 0 {
		return
	}
	bands := (n + bandWidth - 1) / bandWidth
	y := f.x[:bands*bandWidth]
	narrow(y, x[:n], 1/length)
	clear(y[n:])
	for band := range bands {
		substitute((*[bandWidth]float32)(y[band*bandWidth:]), f.forward[bandCells(band):], y[:band*bandWidth])
	}
	for done := range bands {
		rest := y[(bands-1-done)*bandWidth:]
		substitute((*[bandWidth]float32)(rest), f.backward[bandCells(done):], rest[bandWidth:])
	}
	widen(x[:n], y, length)
	Standardize(x, x[:n], 0, 1, f.inverses)
}

// substitute solves for one band's unknowns y, given those that are known already.
func substitute(y *[bandWidth]float32, cells, known []float32) {
	addBand(y, cells, known)
	rest := *y
	clear(y[:])
	addBand(y, cells[len(known)*bandWidth:], rest[:])
}

// addBand adds to y the sum of v[j] times the j-th sixteen cells. The length of v is a multiple of four.
func addBand(y *[bandWidth]float32, cells, v []float32) {
	if active == Go || len(v) == 0 {
		addBandGo(y, cells, v)
		return
	}
	addBandAsm(y, &cells[:len(v)*bandWidth][0], &v[0], len(v))
}

func addBandGo(y *[bandWidth]float32, cells, v []float32) {
	for j := 0; j < len(v); j += 2 {
		pair := (*[2 * bandWidth]float32)(cells[j*bandWidth:])
		for k := range y {
			y[k] += v[j]*pair[k] + v[j+1]*pair[bandWidth+k]
		}
	}
}
