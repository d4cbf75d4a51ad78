package survival

import "slices"

// Curvature is the Hessian of a Partial's loss in the linear predictors. At each event time it is the
// covariance of the rows under their shares of the hazard: that among the survivors, that among the
// events, and that between the two.
//
// A product is made of differences alone, each of which is added to some rows and taken from others. The usual
// mean square less the squared mean would hide any curvature below 1e-16 of the square, and a monotone
// likelihood is recognised from just such a curvature. So, as in Welford's method, the covariance along a
// chain is a sum over its entries of the squared distance from the mean of those before.
type Curvature struct {
	*hazards
	// For each entry of the chains, inverse is the reciprocal of its running sum, and tension is the weight of
	// its squared distance. linkShare has each link's share of its time's survivors.
	inverse, tension, linkShare []float64
}

func newCurvature(h *hazards) *Curvature {
	entries := len(h.survivors.rows)
	return &Curvature{h, make([]float64, entries), make([]float64, entries), make([]float64, len(h.survivors.links))}
}

// Clone returns a copy that later moves do not change.
func (c *Curvature) Clone() *Curvature {
	return &Curvature{c.clone(), slices.Clone(c.inverse), slices.Clone(c.tension), slices.Clone(c.linkShare)}
}

// prepare sets inverse, tension and linkShare from the hazards.
func (c *Curvature) prepare() {
	s, w := &c.survivors, c.sets.borrow()
	defer c.sets.workspaces.Put(w)
	running := 0.0
	for _, run := range s.stretches {
		running *= run.carry
		for k := run.from; k < run.to; k++ {
			c.inverse[k] = 1 / (running + s.own[k])
			c.tension[k] = s.own[k] * (running * c.inverse[k])
			running += s.own[k]
		}
	}
	for k, l := range s.links {
		c.linkShare[k] = s.part[k] / c.inverse[l.entry]
	}
	// An entry's tension is its expected events, times the share of the hazard that the entries before it have.
	clear(w.entries)
	s.join(w.entries, c.expected.survivors)
	running = 0
	for _, run := range slices.Backward(s.stretches) {
		for k := run.to - 1; k >= run.from; k-- {
			running += w.entries[k]
			c.tension[k] *= running
		}
		running *= run.carry
	}
}

// Apply sets dst to the Hessian times v, which must be another vector. Several goroutines may call it at once.
func (c *Curvature) Apply(dst, v []float64) {
	s, w, more := c.sets, c.sets.borrow(), c.sets.borrow()
	defer s.workspaces.Put(w)
	defer s.workspaces.Put(more)
	// means has the mean of v along each chain. joining has what is to be divided among the entries up to each.
	means, joining, ofSurvivors, pull := w.entries, more.entries, w.survivors, w.events
	clear(dst)
	c.alongChains(dst, v, means, joining)
	clear(ofSurvivors)
	for k, l := range c.survivors.links {
		ofSurvivors[l.time] += c.linkShare[k] * means[l.entry]
	}
	if !s.nested {
		c.acrossChains(joining, means, ofSurvivors, more.survivors)
	}
	// pull has the part between each time's survivors and its events. A tied time's first event does not take it all.
	for at, row := range s.firstEvents {
		pull[at] = c.expected.variance[at] * (ofSurvivors[at] - v[row])
	}
	for _, at := range s.tied {
		pull[at] = c.amongTied(dst, v, at, ofSurvivors[at])
		dst[s.firstEvents[at]] += pull[at]
	}
	for at, row := range s.firstEvents {
		dst[row] -= pull[at]
	}
	c.survivors.join(joining, pull)
	c.survivors.divide(dst, joining)
}

// alongChains sets the means. It adds each entry's tension times its distance to its own row of dst, and sets
// joining to take as much from the entries before it.
func (c *Curvature) alongChains(dst, v, means, joining []float64) {
	s := &c.survivors
	own, tension, inverse, means, joining := s.own[:len(s.rows)], c.tension[:len(s.rows)], c.inverse[:len(s.rows)], means[:len(s.rows)], joining[:len(s.rows)]
	var running, mean float64
	for _, run := range s.stretches {
		running *= run.carry
		for k := int(run.from); k < int(run.to); k++ {
			row := s.rows[k]
			force := tension[k] * (v[row] - mean)
			dst[row] += force
			running += own[k] * v[row]
			mean = running * inverse[k]
			means[k], joining[k] = mean, 0
			if k > 0 {
				joining[k-1] = -force * inverse[k-1]
			}
		}
	}
}

// acrossChains adds to joining the covariance of the chains that make up each time's survivors. It overwrites
// excess, which has a number for each time.
func (c *Curvature) acrossChains(joining, means, ofSurvivors, excess []float64) {
	clear(excess) // It is the rounding error of each time's mean, without which the distances would not add up to 0.
	for k, l := range c.survivors.links {
		excess[l.time] += c.linkShare[k] * (means[l.entry] - ofSurvivors[l.time])
	}
	for k, l := range c.survivors.links {
		joining[l.entry] += c.survivors.part[k] * c.expected.survivors[l.time] * (means[l.entry] - ofSurvivors[l.time] - excess[l.time])
	}
}

// amongTied adds to dst the parts of one time's tied events, given the mean of v among its survivors. It returns
// the pull between the two.
func (c *Curvature) amongTied(dst, v []float64, at int32, ofSurvivors float64) (pull float64) {
	e := c.sets.times[at]
	rows, shares := c.sets.events[e.from:e.to], c.eventShare[e.from:e.to]
	var mean, excess float64
	for k, row := range rows {
		mean += shares[k] * v[row]
	}
	for k, row := range rows {
		excess += shares[k] * (v[row] - mean)
	}
	pull = c.expected.variance[at] * (ofSurvivors - mean)
	for k, row := range rows {
		dst[row] += shares[k] * (c.expected.events[at]*(v[row]-mean-excess) - pull)
	}
	return pull
}
