package design

import (
	"context"
	"math"
	"slices"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// PartMoments returns the Moments of each part of the rows, in one pass. Row i
// belongs to part[i], which is below parts; a nil part puts every row in part 0.
// Nil weights are all 1, and a weight of 0 leaves its row out.
func PartMoments(ctx context.Context, x Storage, y, weights []float64, part []int32, parts, threads int) ([]*Moments, error) {
	rows, features := x.Dims()
	columns := features + 1
	decode := func(scratch []float64, j, lo, hi int) []float64 {
		if j == features {
			return y[lo:hi]
		}
		return x.Decode(scratch, j, lo, hi)
	}
	out := make([]*Moments, parts)
	for k := range out {
		out[k] = newMoments(columns)
	}
	threads = parallel.Worth(threads, rows*columns*columns/16)
	pack := packer{decode: decode, columns: columns, weights: weights, sums: out, threads: threads}
	for lo, span := 0, pack.span(rows); lo < rows; lo += span {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		pack.add(part, lo, min(lo+span, rows))
	}
	for _, m := range out {
		m.recentre()
	}
	return out, nil
}

// packer adds up the products of columns, a span of rows at a time. It first copies the span with its rows
// sorted by part and each part's origin subtracted, so that one matrix product serves each part.
type packer struct {
	// decode is Storage.Decode, for so many columns.
	decode        func(scratch []float64, j, lo, hi int) []float64
	columns       int
	sums          []*Moments
	ones, weights []float64
	threads       int

	packed, windows kernel.Grid
	members         [][]int32 // each part's rows, counted from the start of the span
	starts          []int     // where each part begins in a packed column
	roots           []float64 // the square roots of the weights, laid out as a packed column
	segment         [][]float64
}

// span returns how many rows to add at a time, given how many there are.
func (p *packer) span(rows int) int { return min(kernel.PanelRows*min(len(p.sums), 8), rows) }

func (p *packer) add(part []int32, lo, hi int) {
	if len(p.ones) < hi-lo {
		p.ones = slices.Repeat([]float64{1}, hi-lo)
	}
	p.sortRows(part, lo, hi)
	packed := p.packed.Cut(p.columns, p.starts[len(p.sums)])
	windows := p.windows.Cut(p.threads, hi-lo)
	parallel.Ranges(p.threads, p.columns, 16, func(worker, first, last int) {
		for j := first; j < last; j++ {
			window := p.decode(windows[worker], j, lo, hi)
			if len(p.sums) > 1 {
				// Memory is read much faster in order than part by part.
				window = windows[worker][:copy(windows[worker], window)]
			}
			p.packColumn(packed[j], j, window)
		}
	})
	for k, m := range p.sums {
		if len(p.members[k]) == 0 {
			continue
		}
		m.rows += len(p.members[k])
		p.segment = p.segment[:0]
		for _, column := range packed {
			p.segment = append(p.segment, column[p.starts[k]:p.starts[k+1]])
		}
		const band = 48
		bands := (len(packed) + band - 1) / band
		parallel.For(p.threads, bands, func(_, b int) {
			first := (bands - 1 - b) * band // the longest rows first
			last := min(first+band, len(packed))
			kernel.AddProducts(m.products[first:last], p.segment[first:last], p.segment)
		})
	}
}

func (p *packer) sortRows(part []int32, lo, hi int) {
	if len(p.members) != len(p.sums) {
		p.members, p.starts = make([][]int32, len(p.sums)), make([]int, len(p.sums)+1)
	}
	for k := range p.members {
		p.members[k] = p.members[k][:0]
	}
	for i := lo; i < hi; i++ {
		k := int32(0)
		if part != nil {
			k = part[i]
		}
		if p.weights == nil || p.weights[i] > 0 {
			p.members[k] = append(p.members[k], int32(i-lo))
		}
	}
	p.roots = p.roots[:0]
	for k, rows := range p.members {
		p.starts[k+1] = p.starts[k] + kernel.Pad(len(rows))
		for _, i := range rows {
			weight := 1.0
			if p.weights != nil {
				weight = p.weights[lo+int(i)]
			}
			p.roots, p.sums[k].weight = append(p.roots, math.Sqrt(weight)), p.sums[k].weight+weight
		}
		p.roots = append(p.roots, make([]float64, p.starts[k+1]-len(p.roots))...)
	}
}

func (p *packer) packColumn(packed []float64, j int, window []float64) {
	for k, m := range p.sums {
		rows, dst := p.members[k], packed[p.starts[k]:p.starts[k+1]]
		if len(rows) == 0 {
			continue
		}
		values := window
		if len(rows) < len(window) {
			values = dst[:len(rows)]
			for e, i := range rows {
				values[e] = window[i]
			}
		}
		if m.rows == 0 {
			// The first rows' mean, which is exact for a constant column.
			sum, _ := kernel.Moments(values, values[0], p.ones)
			m.origin[j] = values[0] + sum/float64(len(values))
		}
		kernel.Standardize(dst, values, m.origin[j], 1, p.roots[p.starts[k]:])
		clear(dst[len(rows):])
		m.shift[j] += kernel.Dot(dst, p.roots[p.starts[k]:])
		m.varies[j] = m.varies[j] || slices.ContainsFunc(dst, func(d float64) bool { return d != 0 })
	}
}
