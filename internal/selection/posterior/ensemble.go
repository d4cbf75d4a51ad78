package posterior

import (
	"context"
	"math/rand/v2"
	"slices"

	"owlreg/internal/parallel"
)

// Ensemble runs several Chains on one Problem, and keeps their draws.
type Ensemble struct {
	*Problem
	// Sweeps counts those of each chain so far or, if Run was stopped, those of the chain that made fewest.
	Sweeps int

	chains []*Chain
	// draws has, for each chain, the blocks that had an effect after every so many sweeps. spacing is that number.
	draws   [][][]int32
	spacing int
	// recent has, for each chain, all its effects at a few moments of the last Run.
	recent [][][]Effect
}

const (
	// mostDraws bounds those that are kept of each chain.
	mostDraws = 4096
	// Parts is the number of parts in which a chain runs. It keeps its effects after each.
	Parts = 8
)

// NewEnsemble starts a chain with effects in each list of blocks. The seed and the stream choose their random numbers.
func NewEnsemble(problem *Problem, starts [][]int, seed uint64, stream int) *Ensemble {
	e := &Ensemble{Problem: problem, draws: make([][][]int32, len(starts)), recent: make([][][]Effect, len(starts)), spacing: 1}
	seeds := rand.New(rand.NewPCG(seed, uint64(stream)))
	for _, start := range starts {
		e.chains = append(e.chains, NewChain(problem, start, rand.NewPCG(seeds.Uint64(), seeds.Uint64())))
	}
	return e
}

// Run makes so many more sweeps of each chain, or stops early if the context is done. It calls step, from any
// goroutine, after each of the total parts of the work. The draws do not depend on the number of threads.
func (e *Ensemble) Run(ctx context.Context, sweeps, threads int, step func(total int)) {
	for (e.Sweeps+sweeps)/e.spacing > mostDraws {
		e.thin()
	}
	jumps := jumpsPerSweep(e.MeanColumns())
	made := make([]int, len(e.chains))
	parallel.For(threads, len(e.chains), func(_, k int) {
		chain, done := e.chains[k], 0
		e.recent[k] = nil
		for part := range Parts {
			// Each chain makes one draw even so, that there be something to summarise.
			for ; done < sweeps*(part+1)/Parts && (e.draws[k] == nil || ctx.Err() == nil); done++ {
				if chain.sweep(jumps); (e.Sweeps+done)%e.spacing == 0 {
					e.draws[k] = append(e.draws[k], chain.blocks())
				}
			}
			e.recent[k] = append(e.recent[k], chain.Effects())
			step(Parts * len(e.chains))
		}
		made[k] = done
	})
	e.Sweeps += slices.Min(made)
}

func (c *Chain) blocks() []int32 {
	blocks := make([]int32, len(c.effects))
	for k, effect := range c.effects {
		blocks[k] = int32(effect.Block)
	}
	return blocks
}

// thin forgets every second draw.
func (e *Ensemble) thin() {
	for k, draws := range e.draws {
		e.draws[k] = nil
		for d := 0; d < len(draws); d += 2 {
			e.draws[k] = append(e.draws[k], draws[d])
		}
	}
	e.spacing *= 2
}

// MeanColumns returns the number of columns in the present effects, as a mean over the chains.
func (e *Ensemble) MeanColumns() float64 {
	total := 0
	for _, chain := range e.chains {
		for _, effect := range chain.effects {
			total += e.width(effect.Block)
		}
	}
	return float64(total) / float64(len(e.chains))
}

// Recent returns, for each chain, its effects after each of the Parts of the last Run.
func (e *Ensemble) Recent() [][][]Effect { return e.recent }
