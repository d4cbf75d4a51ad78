package loss

// partial is a vector of which only some entries are known. The zero value knows none.
type partial struct {
	values  []float64
	known   []bool
	entries []int // those that are known
}

func (p *partial) count() int { return len(p.entries) }

// include counts an entry of a vector of the given length as known. It reports whether it was not before,
// and the caller must then set its value.
func (p *partial) include(entry, length int) bool {
	if p.values == nil {
		p.values, p.known = make([]float64, length), make([]bool, length)
	}
	if p.known[entry] {
		return false
	}
	p.known[entry], p.entries = true, append(p.entries, entry)
	return true
}

func (p *partial) forget() {
	for _, entry := range p.entries {
		p.known[entry] = false
	}
	p.entries = p.entries[:0]
}
