package algos

import (
	"math"
	"slices"

	"owlreg/internal/design"
	"owlreg/internal/kernel"
)

// face is a face of the feasible set: the coefficients that are reached by moving some clusters while the
// other features and the active constraints stay fixed. The objective is smooth on it. It has one
// coordinate for each cluster, scaled so that the cluster's column has length 1.
type face struct {
	// features lists those that are non-zero or free to move, and beta has their values.
	features []int
	beta     []float64
	// clusters turns coordinates into moves of the features.
	clusters design.Clusters
	// exposure and magnitude are those of design.Noise, for each coordinate.
	exposure, magnitude []float64
	// normals are an orthonormal basis of the active constraints. Every move is orthogonal to them.
	normals [][]float64
	// slopes is the gradient of the penalty, which is constant on the face, or nil if there is no penalty.
	slopes []float64
}

// newFace returns the face through beta on which features[k] moves with cluster clusters[k]. Clusters are
// numbered from 1, and a feature in cluster 0 stays where it is. If clusters is nil, each feature moves
// alone.
func (n *exactNewton) newFace(features []int, beta []float64, clusters []int) *face {
	f, noise := &face{features: features, beta: slices.Clone(beta)}, n.loss.Noise()
	members := make([][]int, len(features)+1)
	for k, j := range features {
		cluster := k + 1
		if clusters != nil {
			cluster = clusters[k]
		}
		if noise.Length[j] > 0 {
			members[cluster] = append(members[cluster], k)
		}
	}
	for _, cluster := range members[1:] {
		// The members of a cluster keep their ratios.
		shares := make([]float64, len(cluster))
		var length, exposure, magnitude float64
		for i, k := range cluster {
			j := features[k]
			shares[i] = 1
			if i > 0 {
				shares[i] = exactRatio(beta[k] / beta[cluster[0]])
			}
			length = math.Hypot(length, shares[i]*noise.Length[j])
			exposure = math.Hypot(exposure, shares[i]*noise.Exposure[j])
			magnitude = math.Hypot(magnitude, shares[i]*noise.Magnitude[j])
		}
		for i, k := range cluster {
			f.clusters.Add(k, shares[i]/length)
		}
		if len(cluster) > 0 {
			f.clusters.Close()
			f.exposure, f.magnitude = append(f.exposure, exposure/length), append(f.magnitude, magnitude/length)
		}
	}
	return f
}

// exactRatio removes the rounding error from the ratio of two tied coefficients, which is a power of two but
// for its sign. The coefficients of tied blocks have other ratios, and those it leaves alone.
func exactRatio(ratio float64) float64 {
	power := math.Copysign(math.Exp2(math.Round(math.Log2(math.Abs(ratio)))), ratio)
	if math.Abs(ratio-power) <= 1e-9*math.Abs(power) {
		return power
	}
	return ratio
}

// tie says how a feature moves on a face: with the first member of its cluster, at some ratio to it.
type tie struct {
	leader int
	ratio  float64
}

// ties returns each feature's tie, which unlike the clusters' numbers does not depend on their magnitudes.
// That of a feature that cannot move is zero.
func (f *face) ties() []tie {
	ties := make([]tie, len(f.features))
	for k := range f.clusters.Len() {
		members := f.clusters.Cluster(k)
		for _, m := range members {
			ties[m.Index] = tie{members[0].Index, m.Weight / members[0].Weight}
		}
	}
	return ties
}

// project removes from a direction its parts along the normals.
func (f *face) project(q []float64) {
	for range 2 {
		for _, normal := range f.normals {
			kernel.Axpy(q, -kernel.Dot(normal, q), normal)
		}
	}
}

// hold adds the constraint that ⟨row, β⟩ stays constant. It returns the row in the face's coordinates, or
// nil if the earlier constraints already imply it.
func (f *face) hold(row []float64) []float64 {
	reduced := make([]float64, f.clusters.Len())
	f.clusters.Gather(reduced, row)
	normal := slices.Clone(reduced)
	f.project(normal)
	left := length(normal)
	if !(left > 1e-13*length(reduced)) {
		return nil
	}
	kernel.Scale(normal, 1/left)
	f.normals = append(f.normals, normal)
	return reduced
}

// objective adds the penalty at beta to a loss.
func (f *face) objective(loss float64, beta []float64) float64 {
	if f.slopes == nil {
		return loss
	}
	return loss + kernel.Dot(f.slopes, beta)
}

// lessSlopes turns the loss's negative gradient into the objective's.
func (f *face) lessSlopes(g []float64) []float64 {
	if f.slopes != nil {
		kernel.Axpy(g, -1, f.slopes)
	}
	return g
}
