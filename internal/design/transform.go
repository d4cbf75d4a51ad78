package design

// Product returns the weighted sum of the products of two columns about their means.
func (m *Moments) Product(i, j int) float64 { return m.products[max(i, j)][min(i, j)] }

// Mean returns the weighted mean of column j.
func (m *Moments) Mean(j int) float64 { return m.origin[j] + m.shift[j] }

// Select returns the Moments of some columns, in the order given.
func (m *Moments) Select(columns []int) *Moments {
	out := newMoments(len(columns))
	out.rows, out.weight = m.rows, m.weight
	for k, j := range columns {
		out.origin[k], out.shift[k], out.varies[k] = m.origin[j], m.shift[j], m.varies[j]
		if m.low != nil {
			out.low, out.high = append(out.low, m.low[j]), append(out.high, m.high[j])
		}
		for l, i := range columns[:k+1] {
			out.products[k][l] = m.Product(i, j)
		}
	}
	return out
}

// MoveResponse adds a constant to column j. It leaves the extremes as they are, so it suits only the
// response, whose extremes are never used.
func (m *Moments) MoveResponse(j int, by float64) { m.origin[j] += by }

// StandIn records that the missing cells of a column were given a provisional value when the Moments were
// accumulated, because the column's mean was not yet known.
type StandIn struct {
	Column int
	Value  float64
}

// Filled returns the Moments as they would be if each missing cell had held its column's mean in train.
// The last len(standIns) columns of both m and train are the indicators of the missing cells, and the
// result leaves them out. A filled column is x + (mean − stand-in)·indicator.
func (m *Moments) Filled(standIns []StandIn, train *Moments) *Moments {
	if len(standIns) == 0 {
		return m
	}
	width := len(m.origin) - len(standIns)
	out, moves := m.Select(Indices(width)), make([]float64, len(standIns))
	for g, standIn := range standIns {
		if present := 1 - train.origin[width+g] - train.shift[width+g]; present > 0 {
			moves[g] = (train.origin[standIn.Column] - standIn.Value + train.shift[standIn.Column]) / present
		}
	}
	for g, standIn := range standIns {
		j := standIn.Column
		out.shift[j] += moves[g] * m.Mean(width+g)
		for i := range width {
			out.products[max(i, j)][min(i, j)] += moves[g] * m.Product(i, width+g)
		}
		out.products[j][j] += moves[g] * m.Product(j, width+g)
		for h, other := range standIns[:g+1] {
			out.products[max(j, other.Column)][min(j, other.Column)] += moves[g] * moves[h] * m.Product(width+g, width+h)
		}
		// If only the stand-ins made the column vary, what is left is rounding error.
		out.varies[j] = m.varies[j] && !(out.products[j][j] < Cancellation*m.products[j][j])
	}
	return out
}
