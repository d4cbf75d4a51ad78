package genotype

import (
	"math"
	"runtime/debug"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// A vector multiplies packed genotypes as a few vectors of 16-bit digits. Their products are whole numbers, and exact.
// Four digits hold a number to 2⁻⁶⁰ of the vector's largest, which is below the rounding error of a float64 sum.
const (
	residualDigits = 4
	digitBase      = 1 << 15
	largestDigit   = digitBase - 1
)

// digitScale returns the largest power of two by which r can be multiplied, for its first digits to fit.
func digitScale(r []float64) float64 {
	largest := 0.0
	for _, x := range r {
		largest = max(largest, math.Abs(x))
	}
	fraction, exponent := math.Frexp(largest)
	if fraction*digitBase > largestDigit {
		exponent++
	}
	return math.Ldexp(digitBase, min(-exponent, 1000))
}

// Round implements design.PackedStorage. Its result has one digit.
func (*Storage) Round(r []float64) []float64 {
	scale, rounded := digitScale(r), make([]float64, len(r))
	for i, x := range r {
		rounded[i] = math.RoundToEven(x*scale) / scale
	}
	return rounded
}

// digits is one digit of each sample, laid out for the kernels.
type digits struct {
	values []int16
	// total is their sum, and unit is what a 1 stands for.
	total int64
	unit  float64
}

// digitsOf returns at most so many digits of r, the most significant first, as far as any is not zero.
func (s *Storage) digitsOf(r []float64, most int) (all []digits) {
	scale, size := digitScale(r), s.source.blocks()*kernel.BlockGenotypes
	if sum := kernel.Dot(r, r); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return []digits{{values: make([]int16, size), unit: math.NaN()}} // A float64 product would overflow too.
	}
	rest := make([]float64, len(r))
	kernel.Axpy(rest, scale, r)
	for unit, more := 1/scale, true; more && len(all) < most; unit /= digitBase {
		d := digits{values: kernel.Aligned[int16](size), unit: unit}
		more = false
		for row, x := range rest {
			digit := math.RoundToEven(x)
			d.values[kernel.DigitPlace(s.sample(row))], d.total = int16(digit), d.total+int64(digit)
			rest[row], more = (x-digit)*digitBase, more || x != digit
		}
		all = append(all, d)
	}
	return all
}

// Correlate implements design.Storage.
func (s *Storage) Correlate(dst []float64, columns []int, r []float64, _ float64, standard *design.Standardization) {
	s.Correlator(r, standard)(dst, columns)
}

// Correlator implements design.PackedStorage.
func (s *Storage) Correlator(r []float64, standard *design.Standardization) func(dst []float64, columns []int) {
	all := s.digitsOf(r[:s.rows], residualDigits)
	return func(dst []float64, columns []int) {
		defer s.source.guard(debug.SetPanicOnFault(true))
		for k, j := range columns {
			switch c, centre := &s.columns[j], standard.Centre[j]; {
			case standard.Factor[j] == 0:
				dst[k] = 0
			case c.covariate == 0:
				dst[k] = s.correlate(c, centre, all) * standard.Factor[j]
			default:
				dst[k] = 0
				for row, x := range design.ColumnOf(s, j).Values {
					dst[k] += (x - centre) * standard.Factor[j] * r[row]
				}
			}
		}
	}
}

// correlate returns the product of a variant, less a centre, with a vector.
func (s *Storage) correlate(c *column, centre float64, all []digits) (sum float64) {
	cells, values := s.source.padded(c.Place), c.values()
	// The sums are taken from the value nearer the centre, so that little of them cancels if one allele is rare.
	origin := twoCopies
	if math.Abs(values[noCopy]-centre) < 1 {
		origin = noCopy
	}
	for k := len(all) - 1; k >= 0; k-- {
		d := &all[k]
		set, lacking := kernel.DotGenotypes(cells, d.values, c.Complete)
		// steps sums the digits of the called genotypes, each times its number of alleles that differ from the origin's.
		called, steps := d.total-lacking, set-lacking
		if origin == noCopy {
			steps = 2*called - steps
		}
		sum += d.unit * ((values[origin]-centre)*float64(called) + (1-values[origin])*float64(steps) + (c.Fill-centre)*float64(lacking))
	}
	return sum
}
