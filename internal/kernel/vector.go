package kernel

// Dot returns Σ x[i]·y[i].
func Dot(x, y []float64) float64 { return dot(x, y) }

// Axpy sets y[i] += a·x[i].
func Axpy(y []float64, a float64, x []float64) { axpy(y[:len(x)], a, x) }

// Scale sets x[i] *= a.
func Scale(x []float64, a float64) { scale(x, a) }

// AddDifference sets dst[i] = x[i] + a·(y[i] − z[i]). dst may be any of them.
func AddDifference(dst, x []float64, a float64, y, z []float64) {
	addDifference(dst[:len(x)], x, a, y, z)
}

// DotDifferences returns Σ (a[i] − b[i])·(c[i] − d[i]).
func DotDifferences(a, b, c, d []float64) float64 { return dotDifferences(a, b, c, d) }

// starts checks that each of x holds n values.
func starts(x *[4][]float64, n int) [4]*float64 {
	return [4]*float64{&x[0][:n][0], &x[1][:n][0], &x[2][:n][0], &x[3][:n][0]}
}

// Dot4 sets out[k] = Σ (x[k][i] − centre[k])·r[i].
func Dot4(out *[4]float64, x *[4][]float64, centre *[4]float64, r []float64) {
	if active == Go || len(r) == 0 {
		dot4Go(out, x, centre, r)
		return
	}
	columns := starts(x, len(r))
	dot4Asm(out, &columns, centre, &r[0], len(r))
}

// Axpy4 sets y[i] += Σ a[k]·(x[k][i] − centre[k]).
func Axpy4(y []float64, a *[4]float64, x *[4][]float64, centre *[4]float64) {
	if active == Go || len(y) == 0 {
		axpy4Go(y, a, x, centre)
		return
	}
	columns := starts(x, len(y))
	axpy4Asm(&y[0], a, &columns, centre, len(y))
}

// Moments returns Σ w[i]·(x[i] − centre) and Σ w[i]·(x[i] − centre)².
func Moments(x []float64, centre float64, w []float64) (first, second float64) {
	return moments(x, centre, w)
}

// Standardize sets dst[i] = (x[i] − centre)·w[i]·scale. dst may be x.
func Standardize(dst, x []float64, centre, scale float64, w []float64) {
	standardize(dst[:len(x)], x, centre, scale, w)
}

// Quantize sets dst[i] to the integer nearest x[i]·scale, which must fit.
// The length of x is a multiple of eight.
func Quantize(dst []int16, x []float64, scale float64) {
	if active == Go || len(x) == 0 {
		quantizeGo(dst, x, scale)
		return
	}
	n := Pad(len(x))
	quantizeAsm(&dst[:n][0], &x[:n][0], scale, n)
}

// DotInt16 sets out[j] = Σ columns[j·len(r) + i]·r[i], modulo 2³². The length of
// out is a multiple of four, and that of r a positive multiple of 32.
func DotInt16(out []int32, columns, r []int16) {
	if active == Go || len(out) == 0 {
		dotInt16Go(out, columns, r)
		return
	}
	out, r = out[:(len(out)+3)&^3], r[:(len(r)+31)&^31]
	dotInt16Asm(&out[0], &columns[:len(out)*len(r)][0], len(out), &r[0], len(r))
}

// AddToMagnitudes sets dst[i] = |x[i]| + a·y[i].
func AddToMagnitudes(dst, x []float64, a float64, y []float64) {
	addToMagnitudes(dst[:len(x)], x, y, a)
}

// DotMagnitudes returns Σ |x[i]|·y[i] over the x[i] that are not zero.
func DotMagnitudes(x, y []float64) float64 { return dotMagnitudes(x, y) }

// CountAbove returns how many x[i] have a magnitude above floor.
func CountAbove(x []float64, floor float64) int { return int(countAbove(x, floor)) }
