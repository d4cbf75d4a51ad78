package knockoff

import (
	"context"
	"math"
	"math/rand/v2"

	"owlreg/internal/kernel"
	"owlreg/internal/parallel"
	"owlreg/internal/selection/correlation"
)

// Model describes how to draw twins from an estimate of the features' distribution.
//
// Each feature is regressed on a few earlier ones, which gives a sparse root of Σ⁻¹. Each row has a scale of its own.
// Factors that those regressions miss are adjusted for, so a twin has its feature's share of them. And the twins'
// noise is not Gaussian, but each feature's own innovations in a random order, so rare values and heavy tails
// recur in the twins. For independent features a twin is thus a shuffled copy, which is exact whatever their
// distribution.
type Model struct {
	Columns *correlation.Columns
	// Sets divides the columns. Each set can be swapped with its twins as a whole.
	Sets [][]int
	// Neighbours are those of the Columns. Find finds them again if there are factors.
	Neighbours correlation.Neighbours
	Find       correlation.Finder
	Seed       uint64
	// Begin names each stage of the work, and Step counts its parts, from any goroutine.
	Begin func(stage string)
	Step  func(total int)
}

// Twins are drawn from a Model.
type Twins struct {
	// Differences has each twin less its feature, in the data's own units.
	Differences [][]float64
	// Factors counts those that were adjusted for.
	Factors int
}

// The streams of random numbers that one seed gives. Each feature's shuffle has its own, after these.
const (
	factorStream = 1<<32 + iota
	separationStream
	rotationStream
	firstShuffleStream
)

func random(seed uint64, stream int64) *rand.Rand {
	var key [32]byte
	for k := range 8 {
		key[k], key[8+k] = byte(seed>>(8*k)), byte(stream>>(8*k))
	}
	return rand.New(rand.NewChaCha8(key))
}

// Draw draws a twin for each column.
func (m Model) Draw(ctx context.Context) (Twins, error) {
	m.Begin("modelling the features")
	columns := m.Columns
	cells := newPanel(columns.Len(), columns.Rows())
	l, scales, err := innovate(ctx, cells, columns, m.Neighbours)
	if err != nil {
		return Twins{}, err
	}
	// Regressions on a few parents cannot capture a factor, so the innovations still share it.
	decode := func(dst []float64, k int) { clear(dst[copy(dst, cells[k]):]) }
	factors := correlation.Factors(len(cells), columns.Rows(), decode, columns.Freedom(), columns.Threads, random(m.Seed, factorStream))
	for _, factor := range factors {
		kernel.Standardize(factor, factor, 0, 1, scales)
	}
	if factors != nil {
		if columns, l, scales, err = m.without(ctx, factors, cells); err != nil {
			return Twins{}, err
		}
	}
	s, err := separate(ctx, l, m.Sets, random(m.Seed, separationStream))
	if err != nil {
		return Twins{}, err
	}
	m.Begin("drawing knockoffs")
	noise := shuffle(cells, columns, scales, m.Seed)
	m.displace(ctx, s, cells, noise, scales)
	parallel.Ranges(columns.Threads, len(cells), 64, func(_, lo, hi int) {
		for j := lo; j < hi; j++ {
			columns.Project(cells[j])
			kernel.Scale(cells[j], columns.Length(j))
		}
	})
	return Twins{cells, len(factors)}, ctx.Err()
}

// without adjusts the columns for some factors too, and then does what innovate does.
func (m Model) without(ctx context.Context, factors [][]float64, cells panel) (*correlation.Columns, precision, []float64, error) {
	adjustment := m.Columns.Adjustment
	for _, factor := range factors {
		adjustment = adjustment.With(factor)
	}
	columns, err := m.Columns.Adjusted(ctx, adjustment)
	if err != nil {
		return nil, nil, nil, err
	}
	neighbours, err := m.Find(ctx, columns, m.Step)
	if err != nil {
		return nil, nil, nil, err
	}
	l, scales, err := innovate(ctx, cells, columns, neighbours)
	return columns, l, scales, err
}

// shuffle returns noise for each feature: its innovations in a random order, at the scales of the rows that they
// land in, and adjusted like the columns. Noise needs few digits, so it is kept as float32.
func shuffle(innovations panel, columns *correlation.Columns, scales []float64, seed uint64) [][]float32 {
	rows, used, inverses := columns.Rows(), columns.Used(), reciprocals(scales)
	noise, cells := make([][]float32, len(innovations)), make([]float32, len(innovations)*rows)
	parallel.Ranges(columns.Threads, len(innovations), 64, func(_, lo, hi int) {
		v := make([]float64, rows)
		for j := lo; j < hi; j++ {
			rng := random(seed, firstShuffleStream+int64(j))
			copy(v, innovations[j])
			rng.Shuffle(len(used), func(a, b int) { v[used[a]], v[used[b]] = v[used[b]], v[used[a]] })
			// The projection shortens the noise, so its length on the rows' common scale is restored.
			length := math.Sqrt(kernel.Dot(v, v))
			kernel.Standardize(v, v, 0, 1, scales)
			columns.Project(v)
			kernel.Standardize(v, v, 0, 1, inverses)
			correlation.Normalize(v)
			kernel.Standardize(v, v, 0, length, scales)
			noise[j] = cells[j*rows : (j+1)*rows]
			for i, value := range v {
				noise[j][i] = float32(value)
			}
		}
	})
	return noise
}

// displace replaces the scaled innovations in cells by the differences between the twins and the columns. Rows
// do not affect each other, so it takes a few at a time.
func (m Model) displace(ctx context.Context, s *separation, cells panel, noise [][]float32, scales []float64) {
	const width, mostWorkers = 32, 8
	tasks, workers := (len(scales)+width-1)/width, min(m.Columns.Threads, mostWorkers)
	scratch := make([][5]panel, workers)
	parallel.Ranges(workers, len(scales), width, func(worker, lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		own := &scratch[worker]
		for k := range own {
			if own[k] == nil {
				own[k] = newPanel(len(cells), width)
			}
		}
		innovations, drawn := own[0], own[1]
		for j := range cells {
			clear(innovations[j])
			clear(drawn[j])
			for i := lo; i < hi; i++ {
				innovations[j][i-lo], drawn[j][i-lo] = cells[j][i]*scales[i], float64(noise[j][i])
			}
		}
		s.displace(innovations, drawn, [3]panel(own[2:]))
		for j, v := range innovations {
			copy(cells[j][lo:hi], v)
		}
		m.Step(tasks)
	})
}
