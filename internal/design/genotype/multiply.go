package genotype

import (
	"encoding/binary"
	"runtime/debug"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// term is a variant's bytes, with what each of its codes adds to a sum.
type term struct {
	place  int32
	byCode [4]float64
}

// wordGenotypes is how many genotypes a 64-bit word holds.
const wordGenotypes = 32

// Multiply implements design.Storage.
func (s *Storage) Multiply(dst []float64, columns []int, coefficients []float64, standard *design.Standardization) {
	clear(dst)
	var terms []term
	for k, j := range columns {
		c, scale := &s.columns[j], coefficients[k]*standard.Factor[j]
		switch {
		case scale == 0:
		case c.covariate != 0:
			for row, x := range design.ColumnOf(s, j).Values {
				dst[row] += scale * (x - standard.Centre[j])
			}
		default:
			t := term{c.Place, c.values()}
			for code, x := range t.byCode {
				t.byCode[code] = scale * (x - standard.Centre[j])
			}
			terms = append(terms, t)
		}
	}
	if terms == nil {
		return
	}
	for len(terms)%4 != 0 {
		terms = append(terms, term{place: terms[0].place})
	}
	// A sample's sum is the same however the samples are shared out.
	words := (s.source.Samples + wordGenotypes - 1) / wordGenotypes
	sums, threads := make([]float64, words*wordGenotypes), parallel.Worth(standard.Threads, len(terms)*s.rows)
	parallel.Ranges(threads, words, min((words+threads-1)/threads, 512), func(_, lo, hi int) {
		defer s.source.guard(debug.SetPanicOnFault(true))
		for k := 0; k < len(terms); k += 4 {
			s.addFour(sums[lo*wordGenotypes:hi*wordGenotypes], 8*lo, (*[4]term)(terms[k:]))
		}
	})
	if s.samples == nil {
		kernel.Axpy(dst, 1, sums[:s.rows])
		return
	}
	for row, sample := range s.samples {
		dst[row] += sums[sample]
	}
}

// addFour adds four terms to the sums of the samples from some byte on. A sample's four codes make one index into a
// table of all that they can add up to.
func (s *Storage) addFour(sums []float64, start int, terms *[4]term) {
	var low, high [16]float64
	for codes := range low {
		low[codes] = terms[0].byCode[codes&3] + terms[1].byCode[codes>>2]
		high[codes] = terms[2].byCode[codes&3] + terms[3].byCode[codes>>2]
	}
	var table [256]float64
	for upper, x := range high {
		for lower, y := range low {
			table[upper<<4|lower] = x + y
		}
	}
	var cells [4][]byte
	for k := range cells {
		cells[k] = s.source.padded(terms[k].place)[start:]
	}
	for at := 0; len(sums) >= wordGenotypes; at, sums = at+8, sums[wordGenotypes:] {
		const evenPairs, lowHalves = 0x3333333333333333, 0x0f0f0f0f0f0f0f0f
		a, b := binary.LittleEndian.Uint64(cells[0][at:]), binary.LittleEndian.Uint64(cells[1][at:])
		c, d := binary.LittleEndian.Uint64(cells[2][at:]), binary.LittleEndian.Uint64(cells[3][at:])
		// This transposes the four by four codes in each byte of the words.
		a, b = a&evenPairs|b&evenPairs<<2, a>>2&evenPairs|b&^evenPairs
		c, d = c&evenPairs|d&evenPairs<<2, c>>2&evenPairs|d&^evenPairs
		a, c = a&lowHalves|c&lowHalves<<4, a>>4&lowHalves|c&^lowHalves
		b, d = b&lowHalves|d&lowHalves<<4, b>>4&lowHalves|d&^lowHalves
		out := (*[wordGenotypes]float64)(sums)
		for i := 0; i <= wordGenotypes-4; i, a, b, c, d = i+4, a>>8, b>>8, c>>8, d>>8 {
			out[i] += table[byte(a)]
			out[i+1] += table[byte(b)]
			out[i+2] += table[byte(c)]
			out[i+3] += table[byte(d)]
		}
	}
}
