package penalty

import (
	"math"

	"owlreg/internal/algos"
	"owlreg/internal/prox"
)

// blocked is the penalty h(‖β₁‖, …, ‖β_G‖) on the blocks of a partition, for a convex h that never falls as
// a magnitude grows. Its prox is that of h on the lengths, with each block rescaled to its new length, and
// its conjugate is that of h on the lengths of the gradient's blocks.
type blocked struct {
	ofLengths algos.Constrainable // h
	partition
	// blocks is the division of all the coefficients, of which the partition may be a restriction.
	blocks *Blocks

	// The last Step took v to ratios[b] times its block b, whose length was before[b].
	v, before, ratios []float64

	// Scratch space.
	ofBeta, ofGradient []float64
	jacobian           prox.BlockJacobian
}

func (p *blocked) lengthsOfBeta(beta []float64) []float64 {
	p.ofBeta = p.measure(p.ofBeta, beta)
	return p.ofBeta
}

func (p *blocked) lengthsOfGradient(g []float64) []float64 {
	p.ofGradient = p.measure(p.ofGradient, g)
	return p.ofGradient
}

func (p *blocked) SetStrength(strength float64) { p.ofLengths.SetStrength(strength) }

func (p *blocked) AlphaMax(g []float64, null float64) (strength float64, empty bool) {
	return p.ofLengths.AlphaMax(p.lengthsOfGradient(g), null)
}

func (p *blocked) Gauge(beta []float64) float64 { return p.ofLengths.Gauge(p.lengthsOfBeta(beta)) }

func (p *blocked) Value(beta []float64) float64 { return p.ofLengths.Value(p.lengthsOfBeta(beta)) }

func (p *blocked) Conjugate(g, beta []float64) (shrink, value float64) {
	return p.ofLengths.Conjugate(p.lengthsOfGradient(g), p.lengthsOfBeta(beta))
}

func (p *blocked) Step(dst, v []float64, t float64) {
	p.v, p.before = append(p.v[:0], v...), p.measure(p.before, v)
	p.ratios = append(p.ratios[:0], p.before...)
	p.ofLengths.Step(p.ratios, p.before, t)
	p.rescale(dst, v, p.before, p.ratios)
}

// rescale sets dst to v with each block b brought from the length from[b] to the length to[b]. It replaces
// to by the ratios of the two.
func (p *blocked) rescale(dst, v, from, to []float64) {
	for b, length := range to {
		if length != 0 {
			to[b] = min(length/from[b], math.MaxFloat64)
		}
	}
	p.multiply(dst, v, to)
}

func (p *blocked) Jacobian(j *prox.Jacobian) {
	if p.jacobian.Members == nil {
		p.jacobian.Members = p.members()
	}
	p.ofLengths.Jacobian(&p.jacobian.OfLengths)
	p.jacobian.Write(j, p.v, p.ratios)
}

func (p *blocked) On(features []int) algos.Penalty {
	part, kept := p.restrict(features, p.blocks.numbers)
	return &blocked{ofLengths: p.ofLengths.On(kept).(algos.Constrainable), partition: part, blocks: p.blocks}
}

// Blocks is asked only of a penalty on all the coefficients.
func (p *blocked) Blocks() [][]int { return p.blocks.members }

// blockedBall is a blocked penalty whose h is a ball.
type blockedBall struct {
	*blocked
	ball algos.Ball
}

func (p *blockedBall) Dual(g []float64) float64 { return p.ball.Dual(p.lengthsOfGradient(g)) }

func (p *blockedBall) Vertex(dst, g []float64) {
	lengths, vertex := p.lengthsOfGradient(g), make([]float64, p.count)
	p.ball.Vertex(vertex, lengths)
	p.rescale(dst, g, lengths, vertex)
}
