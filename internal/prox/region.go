package prox

import "math"

// Region is a polyhedron. Limits on signs are kept apart from the rest, because an
// operator that ignores signs meets them by clipping its input.
type Region struct {
	// Signs has an entry for each feature.
	Signs []Sign
	Rows  []Row

	bounds map[int]int // the row of each feature's bounds
}

// Sign says which signs a feature may not take.
type Sign uint8

// These two limits may be combined, to hold a feature at zero.
const (
	NotNegative Sign = 1 << iota
	NotPositive
)

// Row is the constraint Lower ≤ Σ Values[k]·x[Index[k]] ≤ Upper.
type Row struct {
	Index []int
	// Values is scaled to Euclidean length 1.
	Values       []float64
	Lower, Upper float64
	// ID is the row's index in the Region that it was first added to, and unit is its length there.
	ID   int
	unit float64
	// bound is true if the row had a single entry in that Region, and is the only such row of its feature.
	bound bool
}

// NewRegion returns a Region that puts no constraint on the given number of features.
func NewRegion(features int) *Region {
	return &Region{Signs: make([]Sign, features), bounds: map[int]int{}}
}

// Add adds a constraint on distinct features, and takes over its slices. It
// reports false if the row has no entries, and yet excludes zero. A bound on a feature
// that has one already narrows that row, unless the two conflict.
func (r *Region) Add(index []int, values []float64, lower, upper float64) bool {
	if len(index) == 1 {
		if values[0] < 0 {
			values[0], lower, upper = -values[0], -upper, -lower
		}
		// A sign that the bounds imply also keeps them from pulling the other way.
		if lower >= 0 {
			r.Signs[index[0]] |= NotNegative
		}
		if upper <= 0 {
			r.Signs[index[0]] |= NotPositive
		}
		if lower == 0 {
			lower = math.Inf(-1)
		}
		if upper == 0 {
			upper = math.Inf(1)
		}
		values[0], lower, upper = 1, lower/values[0], upper/values[0]
		if at, ok := r.bounds[index[0]]; ok && r.Rows[at].narrow(lower, upper) {
			return true
		}
	}
	if len(index) > 0 && !(math.IsInf(lower, -1) && math.IsInf(upper, 1)) {
		row := Row{index, values, lower, upper, len(r.Rows), 1, len(index) == 1}
		row.normalize()
		if row.bound {
			r.bounds[index[0]] = row.ID
		}
		row.unit = 1
		r.Rows = append(r.Rows, row)
	}
	return len(index) > 0 || lower <= 0 && upper >= 0
}

// narrow intersects a row's limits with others, and reports whether any value is left. Limits
// that cross only by rounding, as 0.1 and 0.3/3 do, leave one.
func (r *Row) narrow(lower, upper float64) bool {
	lower, upper = max(r.Lower, lower), min(r.Upper, upper)
	if lower-upper > 1e-14*math.Abs(lower) {
		return false
	}
	r.Lower, r.Upper = min(lower, upper), upper
	return true
}

func (r *Row) normalize() {
	length := 0.0
	for _, a := range r.Values {
		length = math.Hypot(length, a)
	}
	for k := range r.Values {
		r.Values[k] /= length
	}
	r.Lower, r.Upper, r.unit = r.Lower/length, r.Upper/length, r.unit*length
}

// On returns the region of the listed features when all others are zero.
func (r *Region) On(features []int) *Region {
	out := NewRegion(len(features))
	for k, j := range features {
		out.Signs[k] = r.Signs[j]
	}
	if r.Rows == nil {
		return out
	}
	after := make([]int32, len(r.Signs)) // one more than each feature's place
	for k, j := range features {
		after[j] = int32(k + 1)
	}
	for _, row := range r.Rows {
		index, values := row.Index, row.Values
		row.Index, row.Values = nil, nil
		for k, j := range index {
			if after[j] > 0 {
				row.Index, row.Values = append(row.Index, int(after[j]-1)), append(row.Values, values[k])
			}
		}
		if row.Index != nil {
			row.normalize()
			out.Rows = append(out.Rows, row)
		}
	}
	return out
}

// Split returns the signs and the bounds as a Box, and the other rows.
func (r *Region) Split() (box Box, others []Row) {
	for _, sign := range r.Signs {
		lower, upper := math.Inf(-1), math.Inf(1)
		if sign&NotNegative != 0 {
			lower = 0
		}
		if sign&NotPositive != 0 {
			upper = 0
		}
		box.Lower, box.Upper = append(box.Lower, lower), append(box.Upper, upper)
	}
	for _, row := range r.Rows {
		if j := row.Index[0]; row.bound {
			box.Lower[j], box.Upper[j] = max(box.Lower[j], row.Lower), min(box.Upper[j], row.Upper)
		} else {
			others = append(others, row)
		}
	}
	return box, others
}

// Clip sets the entries of v that have a forbidden sign to zero.
func (r *Region) Clip(v []float64) {
	for j, sign := range r.Signs {
		if sign&NotNegative != 0 {
			v[j] = max(v[j], 0)
		}
		if sign&NotPositive != 0 {
			v[j] = min(v[j], 0)
		}
	}
}

// Repair moves x into the region, which it misses by rounding error, by projecting onto
// one row after another. Each row is then met to the last digit of its own terms, however
// small they are beside the rest of x.
func (r *Region) Repair(x []float64) {
	box, rows := r.Split()
	clamp := func(j int) { x[j] = min(max(x[j], box.Lower[j]), box.Upper[j]) }
	for j := range x {
		clamp(j)
	}
	for range 50 {
		for _, row := range rows {
			level := row.Dot(x)
			miss, square := min(max(level, row.Lower), row.Upper)-level, 0.0
			var movable []int
			for k, j := range row.Index {
				if pull := row.Values[k] * miss; pull > 0 && x[j] < box.Upper[j] || pull < 0 && x[j] > box.Lower[j] {
					movable, square = append(movable, k), square+row.Values[k]*row.Values[k]
				}
			}
			// A zero stays one unless it does a real share of the work.
			for _, k := range movable {
				if j, a := row.Index[k], row.Values[k]; x[j] != 0 || a*a > square/float64(2*len(movable)) {
					x[j] += miss * a / square
					clamp(j)
				}
			}
		}
	}
}

// Distance is the greatest distance by which x misses a row.
func (r *Region) Distance(x []float64) (distance float64) {
	for i := range r.Rows {
		row := &r.Rows[i]
		at := row.Dot(x)
		distance = max(distance, at-row.Upper, row.Lower-at)
	}
	return distance
}

// Dot returns the product of the row with x.
func (r *Row) Dot(x []float64) (sum float64) {
	for k, j := range r.Index {
		sum += r.Values[k] * x[j]
	}
	return sum
}

// AddTo adds a times the row to x.
func (r *Row) AddTo(x []float64, a float64) {
	for k, j := range r.Index {
		x[j] += a * r.Values[k]
	}
}
