package kernel

import "math"

func dotGo(x, y []float64) float64 {
	y = y[:len(x)]
	var even, odd float64
	for i := 1; i < len(x); i += 2 {
		even += x[i-1] * y[i-1]
		odd += x[i] * y[i]
	}
	if last := len(x) - 1; last%2 == 0 {
		even += x[last] * y[last]
	}
	return even + odd
}

func axpyGo(y []float64, a float64, x []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += a * v
	}
}

func scaleGo(x []float64, a float64) {
	for i := range x {
		x[i] *= a
	}
}

func dot4Go(out *[4]float64, x *[4][]float64, centre *[4]float64, r []float64) {
	x0, x1, x2, x3 := x[0][:len(r)], x[1][:len(r)], x[2][:len(r)], x[3][:len(r)]
	c0, c1, c2, c3 := centre[0], centre[1], centre[2], centre[3]
	var s0, s1, s2, s3 float64
	for i, v := range r {
		s0 += (x0[i] - c0) * v
		s1 += (x1[i] - c1) * v
		s2 += (x2[i] - c2) * v
		s3 += (x3[i] - c3) * v
	}
	*out = [4]float64{s0, s1, s2, s3}
}

func axpy4Go(y []float64, a *[4]float64, x *[4][]float64, centre *[4]float64) {
	x0, x1, x2, x3 := x[0][:len(y)], x[1][:len(y)], x[2][:len(y)], x[3][:len(y)]
	c0, c1, c2, c3 := centre[0], centre[1], centre[2], centre[3]
	a0, a1, a2, a3 := a[0], a[1], a[2], a[3]
	for i := range y {
		y[i] += a0*(x0[i]-c0) + a1*(x1[i]-c1) + a2*(x2[i]-c2) + a3*(x3[i]-c3)
	}
}

func momentsGo(x []float64, centre float64, w []float64) (first, second float64) {
	w = w[:len(x)]
	for i, v := range x {
		weighted := w[i] * (v - centre)
		first += weighted
		second += weighted * (v - centre)
	}
	return first, second
}

func standardizeGo(dst, x []float64, centre, scale float64, w []float64) {
	dst, w = dst[:len(x)], w[:len(x)]
	for i, v := range x {
		dst[i] = (v - centre) * w[i] * scale
	}
}

func quantizeGo(dst []int16, x []float64, scale float64) {
	for i, v := range x {
		dst[i] = int16(math.RoundToEven(v * scale))
	}
}

func dotInt16Go(out []int32, columns, r []int16) {
	for j := range out {
		var sum int32
		for i, v := range columns[j*len(r):][:len(r)] {
			sum += int32(v) * int32(r[i])
		}
		out[j] = sum
	}
}

func productTileGo(out *[6][4]float64, a *[4][]float64, b *[6][]float64) {
	for j := range b {
		dot4Go(&out[j], a, &[4]float64{}, b[j])
	}
}

func updateStripGo(c, a, b []float64, width, depth, stride int) {
	for i := range 8 {
		row := c[i*stride:][:width]
		for k := 0; k < depth; k += 4 {
			var factors [4]float64
			var rows [4][]float64
			for q := range 4 {
				factors[q], rows[q] = -a[(k+q)*stride+i], b[(k+q)*stride:]
			}
			axpy4Go(row, &factors, &rows, &[4]float64{})
		}
	}
}

func addDifferenceGo(dst, x []float64, a float64, y, z []float64) {
	dst, y, z = dst[:len(x)], y[:len(x)], z[:len(x)]
	for i, v := range x {
		dst[i] = v + a*(y[i]-z[i])
	}
}

func dotDifferencesGo(a, b, c, d []float64) float64 {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	sum := 0.0
	for i, v := range a {
		sum += (v - b[i]) * (c[i] - d[i])
	}
	return sum
}

func narrowGo(dst []float32, x []float64, scale float64) {
	for i, v := range x {
		dst[i] = float32(v * scale)
	}
}

func widenGo(dst []float64, x []float32, scale float64) {
	for i := range dst {
		dst[i] = float64(x[i]) * scale
	}
}

func triangleGo(y, cells, v []float32, from, to int) {
	for top := 8 * from; top < 8*to; top += 8 {
		for left := 0; left <= top; left, cells = left+16, cells[128:] {
			in, out := (*[16]float32)(v[left:]), (*[16]float32)(y[left:])
			for r := 0; r < 8; r += 2 {
				var upper, lower float32
				rows, a, b := (*[32]float32)(cells[16*r:]), v[top+r], v[top+r+1]
				for j := range 16 {
					upper += rows[j] * in[j]
					lower += rows[16+j] * in[j]
					out[j] += a*rows[j] + b*rows[16+j]
				}
				y[top+r] += upper
				y[top+r+1] += lower
			}
		}
	}
}

func sumRowsGo(out *[8]float64, table []float64, index []int32, values []float64) {
	clear(out[:])
	for e, i := range index {
		for q, x := range (*[8]float64)(table[8*int(i):]) {
			out[q] += values[e] * x
		}
	}
}

func sparseDotGo(r []float64, x *Sparse) (sum float64) {
	values := x.Values[:len(x.Index)]
	for e, i := range x.Index {
		sum += values[e] * r[i]
	}
	return sum
}

func sparseAxpyGo(y []float64, a float64, x *Sparse) {
	values := x.Values[:len(x.Index)]
	for e, i := range x.Index {
		y[i] += a * values[e]
	}
}

func addToMagnitudesGo(dst, x, y []float64, a float64) {
	for i := range dst {
		dst[i] = math.Abs(x[i]) + a*y[i]
	}
}

func dotMagnitudesGo(x, y []float64) (total float64) {
	for i, v := range x {
		if v != 0 {
			total += math.Abs(v) * y[i]
		}
	}
	return total
}

func countAboveGo(x []float64, floor float64) (count float64) {
	above := 0
	for _, value := range x {
		if math.Abs(value) > floor {
			above++
		}
	}
	return float64(above)
}
