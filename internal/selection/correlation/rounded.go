package correlation

import (
	"cmp"
	"context"
	"math"
	"slices"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// leastRounded is the number of columns from which comparing them all repays a rounded copy.
const leastRounded = 5000

// worthRounding reports whether AllPairs should work on a rounded copy. Sparse columns are quicker as they are.
func worthRounding(columns *Columns) bool {
	return columns.Len() >= leastRounded && 4*columns.z.Entries() >= columns.Rows()*columns.Len()
}

// roundedPairs is AllPairs on a 16-bit copy of the columns, whose products are several times quicker, and err by
// about 1e-5. That can only swap two features that are all but tied for the last place in a list. The
// correlations in the lists are then taken again, exactly.
func roundedPairs(ctx context.Context, columns *Columns, step func(total int)) (Neighbours, error) {
	// The columns have length 1, so no entry overflows an int16, and no product an int32.
	const scale, tile = math.MaxInt16 - 1, 64
	count, length := columns.Len(), (columns.Rows()+31)/32*32
	cells := kernel.Aligned[int16]((count + tile) * length)
	parallel.Ranges(columns.Threads, count, tile, func(_, lo, hi int) {
		column := make([]float64, length)
		for j := lo; j < hi; j++ {
			columns.Decode(column, j)
			kernel.Quantize(cells[j*length:(j+1)*length], column, scale)
		}
	})
	found, blocks := make(Neighbours, count), (count+BlockRows-1)/BlockRows
	correlators := make([]*Correlator, columns.Threads)
	parallel.For(columns.Threads, blocks, func(worker, k int) {
		if ctx.Err() != nil {
			return
		}
		lo := fromBothEnds(k, blocks) * BlockRows
		hi := min(lo+BlockRows, count)
		var products [tile]int32
		var floors [BlockRows]int32
		for first := 0; first < hi; first += tile {
			for j := max(lo, first+1); j < hi; j++ {
				kernel.DotInt16(products[:], cells[first*length:(first+tile)*length], cells[j*length:(j+1)*length])
				floor := floors[j-lo]
				for i, product := range products[:min(tile, j-first)] {
					if uint32(product+floor) > 2*uint32(floor) { // one test for |product| > floor
						found[j] = insert(found[j], Neighbour{first + i, float64(product)})
						floor = int32(admission(found[j]))
					}
				}
				floors[j-lo] = floor
			}
		}
		if correlators[worker] == nil {
			correlators[worker] = columns.Correlator()
		}
		for j := lo; j < hi; j++ {
			correlators[worker].remeasure(j, found[j])
		}
		step(blocks)
	})
	return found, ctx.Err()
}

// remeasure takes the exact correlations of a feature with a list of its neighbours, and sorts the list again.
func (c *Correlator) remeasure(feature int, list []Neighbour) {
	others := make([]int, len(list))
	for k, near := range list {
		others[k] = near.Feature
	}
	c.Each([]int{feature}, others, func(_, first int, r []float64) {
		for k, value := range r {
			list[first+k].R = value
		}
	})
	slices.SortStableFunc(list, func(a, b Neighbour) int { return cmp.Compare(math.Abs(b.R), math.Abs(a.R)) })
}
