package correlation

import (
	"context"
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
)

// Neighbour is a feature, with its correlation with another.
type Neighbour struct {
	Feature int
	R       float64
}

// Neighbours lists for each feature some earlier ones, from the most strongly correlated down. An empty
// column has none, and is no feature's neighbour.
type Neighbours [][]Neighbour

// MostNeighbours bounds the length of each list, so that memory is linear in the number of features.
const MostNeighbours = 40

// A Finder finds the Neighbours of some columns. It calls step, from any goroutine, after each of the total
// parts of its work.
type Finder func(ctx context.Context, columns *Columns, step func(total int)) (Neighbours, error)

// AllPairs is the Finder that compares each feature with every earlier one. It misses no neighbour, and its
// time grows with the square of the number of features.
func AllPairs(ctx context.Context, columns *Columns, step func(total int)) (Neighbours, error) {
	count := columns.Len()
	found, all := make(Neighbours, count), design.Indices(count)
	correlators := make([]*Correlator, columns.Threads)
	blocks := (count + BlockRows - 1) / BlockRows
	parallel.For(columns.Threads, blocks, func(worker, task int) {
		if ctx.Err() != nil {
			return
		}
		if correlators[worker] == nil {
			correlators[worker] = columns.Correlator()
		}
		// Short and long tasks alternate, so that the progress is even.
		lo := task / 2 * BlockRows
		if task%2 == 1 {
			lo = (blocks - 1 - task/2) * BlockRows
		}
		hi := min(lo+BlockRows, count)
		correlators[worker].Each(all[lo:hi], all[:hi], func(a, first int, r []float64) {
			j := lo + a
			found[j] = keepNearest(found[j], first, r[:max(min(len(r), j-first), 0)])
		})
		step(blocks)
	})
	return found, ctx.Err()
}

// keepNearest adds to a sorted list those of the features from first on whose correlations r earn them a place.
func keepNearest(list []Neighbour, first int, r []float64) []Neighbour {
	const stretch = 64
	floor := 0.0
	if len(list) == MostNeighbours {
		floor = math.Abs(list[MostNeighbours-1].R)
	}
	for lo := 0; lo < len(r); lo += stretch {
		part := r[lo:min(lo+stretch, len(r))]
		if kernel.CountAbove(part, floor) == 0 {
			continue
		}
		for i, value := range part {
			size := math.Abs(value)
			if size <= floor {
				continue
			}
			if len(list) < MostNeighbours {
				list = append(slices.Grow(list, MostNeighbours-len(list)), Neighbour{})
			}
			at := len(list) - 1
			for ; at > 0 && math.Abs(list[at-1].R) < size; at-- {
				list[at] = list[at-1]
			}
			list[at] = Neighbour{first + lo + i, value}
			if len(list) == MostNeighbours {
				floor = math.Abs(list[MostNeighbours-1].R)
			}
		}
	}
	return list
}
