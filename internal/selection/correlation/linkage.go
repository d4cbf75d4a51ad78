package correlation

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Cluster joins some disjoint sets of features by average linkage: it merges the two with the greatest mean
// |correlation| between their members, for as long as that mean reaches the resolution.
//
// Two sets are compared only if some of their members are Neighbours at that resolution, but each mean is then
// taken over all their pairs. So every merger is sound, and none is missed unless a feature has more such
// neighbours than its list holds.
//
// The sets come back in the order of their first features. Within each, the members that merged early are adjacent.
func Cluster(ctx context.Context, columns *Columns, neighbours Neighbours, start [][]int, resolution float64) ([][]int, error) {
	l := linkage{correlator: columns.Correlator(), resolution: resolution, members: slices.Clone(start), links: make([]map[int]float64, len(start))}
	l.linkNeighbours(neighbours)
	for a := range l.members {
		l.enqueue(a)
	}
	for len(l.queue) > 0 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		next := l.queue.pop()
		if mean, linked := l.links[next.a][next.b]; linked && mean == next.mean {
			l.merge(min(next.a, next.b), max(next.a, next.b))
			l.enqueue(min(next.a, next.b))
		} else {
			l.enqueue(next.a)
		}
	}
	sets := slices.DeleteFunc(l.members, func(set []int) bool { return set == nil })
	slices.SortFunc(sets, func(a, b []int) int { return cmp.Compare(slices.Min(a), slices.Min(b)) })
	return sets, nil
}

// linkage is the state of a clustering.
type linkage struct {
	correlator *Correlator
	resolution float64
	// members has the features of each set, or nil once it has been merged into another.
	members [][]int
	// links[a][b] is the mean |correlation| between two sets that have been compared.
	links []map[int]float64
	// queue has each set's closest link, if that reaches the resolution. A merger never brings a third set
	// closer, so an entry that is out of date errs high, and is renewed when it comes to the top.
	queue linkQueue
}

func (l *linkage) linkNeighbours(neighbours Neighbours) {
	setOf := slices.Repeat([]int{-1}, len(neighbours))
	for a, set := range l.members {
		l.links[a] = map[int]float64{}
		for _, j := range set {
			setOf[j] = a
		}
	}
	for a, set := range l.members {
		var unknown []int
		for _, j := range set {
			for _, near := range neighbours[j] {
				switch b := setOf[near.Feature]; {
				case b < 0 || b == a || math.Abs(near.R) < l.resolution:
				case len(set) == 1 && len(l.members[b]) == 1:
					l.link(a, b, math.Abs(near.R))
				default:
					unknown = append(unknown, b)
				}
			}
		}
		slices.Sort(unknown)
		unknown = slices.Compact(unknown)
		for k, mean := range l.means(a, unknown) {
			l.link(a, unknown[k], mean)
		}
	}
}

func (l *linkage) link(a, b int, mean float64) {
	l.links[a][b], l.links[b][a] = mean, mean
}

// enqueue queues the closest link of a set. Of equals it takes that to the earliest set.
func (l *linkage) enqueue(a int) {
	best := link{a, len(l.members), l.resolution}
	for b, mean := range l.links[a] {
		if mean > best.mean || mean == best.mean && b < best.b {
			best.b, best.mean = b, mean
		}
	}
	if best.b < len(l.members) {
		l.queue.push(best)
	}
}

// means computes the mean |correlation| of one set with each of some others.
func (l *linkage) means(a int, others []int) []float64 {
	if len(others) == 0 {
		return nil
	}
	var features []int
	for _, b := range others {
		features = append(features, l.members[b]...)
	}
	sums := make([]float64, len(features))
	for part := range slices.Chunk(l.members[a], BlockRows) {
		l.correlator.Each(part, features, func(_, first int, r []float64) {
			for i, value := range r {
				sums[first+i] += math.Abs(value)
			}
		})
	}
	means := make([]float64, len(others))
	for k, b := range others {
		size := len(l.members[b])
		means[k], sums = floats.Sum(sums[:size])/float64(size*len(l.members[a])), sums[size:]
	}
	return means
}

// merge moves set b into set a.
func (l *linkage) merge(a, b int) {
	delete(l.links[a], b)
	delete(l.links[b], a)
	l.complete(a, b)
	l.complete(b, a)
	sizeA, sizeB := float64(len(l.members[a])), float64(len(l.members[b]))
	for c, meanB := range l.links[b] {
		delete(l.links[c], b)
		l.link(a, c, (sizeA*l.links[a][c]+sizeB*meanB)/(sizeA+sizeB))
	}
	l.members[a], l.members[b], l.links[b] = slices.Concat(l.members[a], l.members[b]), nil, nil
}

// complete compares set a with the sets that only b has been compared with. One that is too far from b as well
// is forgotten instead, since it cannot be nearer to their union than to both.
func (l *linkage) complete(a, b int) {
	var unknown []int
	for c, mean := range l.links[b] {
		switch _, known := l.links[a][c]; {
		case known:
		case mean >= l.resolution:
			unknown = append(unknown, c)
		default:
			delete(l.links[b], c)
			delete(l.links[c], b)
		}
	}
	slices.Sort(unknown)
	for k, mean := range l.means(a, unknown) {
		l.link(a, unknown[k], mean)
	}
}

// link is two sets that may be merged.
type link struct {
	a, b int
	mean float64
}

// linkQueue is a heap with the closest link on top. Ties go to the earliest sets, so the order in which the
// links were added does not matter.
type linkQueue []link

func (q linkQueue) before(i, k int) bool {
	return cmp.Or(cmp.Compare(q[k].mean, q[i].mean), cmp.Compare(q[i].a, q[k].a), cmp.Compare(q[i].b, q[k].b)) < 0
}

func (q *linkQueue) push(added link) {
	*q = append(*q, added)
	for i := len(*q) - 1; i > 0 && q.before(i, (i-1)/2); i = (i - 1) / 2 {
		(*q)[i], (*q)[(i-1)/2] = (*q)[(i-1)/2], (*q)[i]
	}
}

func (q *linkQueue) pop() link {
	top, rest := (*q)[0], (*q)[:len(*q)-1]
	(*q)[0] = (*q)[len(rest)]
	*q = rest
	for i, child := 0, 1; child < len(rest); i, child = child, 2*child+1 {
		if child+1 < len(rest) && rest.before(child+1, child) {
			child++
		}
		if !rest.before(child, i) {
			break
		}
		rest[i], rest[child] = rest[child], rest[i]
	}
	return top
}
