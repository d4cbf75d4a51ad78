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
	if worthRounding(columns) {
		return roundedPairs(ctx, columns, step)
	}
	return Nearby(nil)(ctx, columns, step)
}

// Run is some features that lie along a line, as the variants of a chromosome do.
type Run struct {
	// Features are in rising order.
	Features []int
	// Reach is how many places apart two of them may be, and still have to be compared.
	Reach int
}

// Nearby returns a Finder for features of which some lie in disjoint runs. Each of those is compared only with
// the features of its run that are within reach, and with those that are in no run. The time is then linear in
// their number.
func Nearby(runs []Run) Finder {
	return func(ctx context.Context, columns *Columns, step func(total int)) (Neighbours, error) {
		found, tasks := make(Neighbours, columns.Len()), comparisons(runs, columns.Len())
		correlators := make([]*Correlator, columns.Threads)
		parallel.For(columns.Threads, len(tasks), func(worker, k int) {
			if ctx.Err() != nil {
				return
			}
			if correlators[worker] == nil {
				correlators[worker] = columns.Correlator()
			}
			task := tasks[fromBothEnds(k, len(tasks))]
			others := task.others
			if len(task.unplaced) > 0 {
				others = slices.Sorted(slices.Values(slices.Concat(others, task.unplaced)))
			}
			correlators[worker].Each(task.features, others, func(a, first int, r []float64) {
				j := task.features[a]
				earlier, _ := slices.BinarySearch(others[first:first+len(r)], j)
				found[j] = keepNearest(found[j], others[first:], r[:earlier])
			})
			step(len(tasks))
		})
		return found, ctx.Err()
	}
}

// fromBothEnds returns the k-th of so many tasks, taken from the two ends in turn. Late features have more
// to be compared with, so this evens out the progress.
func fromBothEnds(k, tasks int) int {
	if k%2 == 1 {
		return tasks - 1 - k/2
	}
	return k / 2
}

// comparison is a block of features, and two lists of those to compare them with. All are in rising order.
type comparison struct{ features, others, unplaced []int }

// comparisons divides the work on so many features.
func comparisons(runs []Run, count int) (tasks []comparison) {
	all, placed := design.Indices(count), make([]bool, count)
	for _, run := range runs {
		for _, j := range run.Features {
			placed[j] = true
		}
	}
	unplaced := slices.DeleteFunc(design.Indices(count), func(j int) bool { return placed[j] })
	for block := range slices.Chunk(unplaced, BlockRows) {
		tasks = append(tasks, comparison{features: block, others: all[:block[len(block)-1]]})
	}
	for _, run := range runs {
		for lo := 0; lo < len(run.Features); lo += BlockRows {
			hi := min(lo+BlockRows, len(run.Features))
			tasks = append(tasks, comparison{run.Features[lo:hi], run.Features[max(lo-run.Reach, 0):hi], unplaced})
		}
	}
	return tasks
}

// keepNearest adds to a sorted list those of some features whose correlations r earn them a place.
func keepNearest(list []Neighbour, features []int, r []float64) []Neighbour {
	const stretch = 64
	floor := admission(list)
	for lo := 0; lo < len(r); lo += stretch {
		part := r[lo:min(lo+stretch, len(r))]
		if kernel.CountAbove(part, floor) == 0 {
			continue
		}
		for i, value := range part {
			if math.Abs(value) > floor {
				list = insert(list, Neighbour{features[lo+i], value})
				floor = admission(list)
			}
		}
	}
	return list
}

// admission returns the size that a correlation must exceed to earn a place in a sorted list.
func admission(list []Neighbour) float64 {
	if len(list) < MostNeighbours {
		return 0
	}
	return math.Abs(list[MostNeighbours-1].R)
}

// insert puts a neighbour that has earned a place into a sorted list. A full list loses its last.
func insert(list []Neighbour, near Neighbour) []Neighbour {
	if len(list) < MostNeighbours {
		list = append(slices.Grow(list, MostNeighbours-len(list)), Neighbour{})
	}
	at := len(list) - 1
	for ; at > 0 && math.Abs(list[at-1].R) < math.Abs(near.R); at-- {
		list[at] = list[at-1]
	}
	list[at] = near
	return list
}
