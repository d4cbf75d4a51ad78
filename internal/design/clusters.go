package design

// Clusters is a sparse matrix Q with a row for each coefficient and a column for each cluster: a set of
// coefficients that move together. Z·Q has one column for each. The columns of Q are orthogonal to each other,
// and only under a penalty on blocks is a coefficient in several.
type Clusters struct {
	// Ends[k] is the index in Members just past the last member of cluster k.
	Ends    []int
	Members []Member
}

// Member is a non-zero entry of Q: the index of a coefficient, and how far it moves when its cluster moves
// by 1.
type Member struct {
	Index  int
	Weight float64
}

// Reset removes all the clusters, and keeps their memory for reuse.
func (q *Clusters) Reset() { q.Ends, q.Members = q.Ends[:0], q.Members[:0] }

// Add puts a member in the cluster that is being built.
func (q *Clusters) Add(index int, weight float64) {
	q.Members = append(q.Members, Member{index, weight})
}

// Close finishes the cluster that is being built, which must have a member.
func (q *Clusters) Close() { q.Ends = append(q.Ends, len(q.Members)) }

// Len returns the number of clusters.
func (q *Clusters) Len() int { return len(q.Ends) }

// Cluster returns the members of cluster k.
func (q *Clusters) Cluster(k int) []Member { return q.Members[q.start(k):q.Ends[k]] }

func (q *Clusters) start(k int) int {
	if k == 0 {
		return 0
	}
	return q.Ends[k-1]
}

// Gather sets dst = Qᵀv.
func (q *Clusters) Gather(dst, v []float64) { q.GatherFrom(0, dst, v) }

// GatherFrom sets dst to the entries of Qᵀv from cluster first on.
func (q *Clusters) GatherFrom(first int, dst, v []float64) {
	at := q.start(first)
	for k, end := range q.Ends[first:] {
		if rest := q.Members[at:]; len(rest) == len(q.Ends)-first-k {
			// Only clusters of one are left.
			out := dst[k:][:len(rest)]
			for i := range rest {
				out[i] = rest[i].Weight * v[rest[i].Index]
			}
			return
		}
		sum := 0.0
		for _, m := range q.Members[at:end] {
			sum += m.Weight * v[m.Index]
		}
		dst[k], at = sum, end
	}
}

// Spread sets dst = Qc.
func (q *Clusters) Spread(dst, c []float64) {
	clear(dst)
	at := 0
	for k, end := range q.Ends {
		for _, m := range q.Members[at:end] {
			dst[m.Index] += m.Weight * c[k]
		}
		at = end
	}
}
