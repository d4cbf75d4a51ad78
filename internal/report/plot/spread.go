package plot

// spread moves rising positions as little as it can, by least squares, so that
// they are gap apart and within room. It pools adjacent violators.
func spread(wanted []float64, gap float64, room extent) []float64 {
	type pool struct{ sum, n float64 }
	var pools []pool
	for i, y := range wanted {
		p := pool{y - float64(i)*gap, 1}
		for len(pools) > 0 {
			below := pools[len(pools)-1]
			if below.sum/below.n <= p.sum/p.n {
				break
			}
			p, pools = pool{p.sum + below.sum, p.n + below.n}, pools[:len(pools)-1]
		}
		pools = append(pools, p)
	}
	placed := make([]float64, 0, len(wanted))
	for _, p := range pools {
		base := max(min(p.sum/p.n, room.high-float64(len(wanted)-1)*gap), room.low)
		for range int(p.n) {
			placed = append(placed, base+float64(len(placed))*gap)
		}
	}
	return placed
}
