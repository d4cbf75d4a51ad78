package selection

import (
	"fmt"

	"owlreg/internal/dataio/memory"
	"owlreg/internal/design"
)

// checkMemoryForTwins refuses knockoffs that will not fit, before any long work is done.
func (s *Selector) checkMemoryForTwins() error {
	if s.obstacleToFixed() != "" {
		return s.checkMemory(s.drawnBytes())
	}
	// The features and twins take eight squares of their number, and their making four more.
	count := float64(len(s.tested))
	return s.checkMemory(12 * memory.PerValue * count * count)
}

// drawnBytes estimates the memory of drawn twins, and of the fits to them: one to all the rows, and one to a fold.
func (s *Selector) drawnBytes() float64 {
	rows, count := s.data.RowCount(), len(s.tested)
	dense := rows * count
	if _, shared := s.data.X.(*design.Matrix); !shared {
		dense *= 2 // The features are decoded too.
	}
	return memory.PerValue*float64(dense) + 2*memory.Workspace(2*rows*count, rows, 2*count, s.data.Predictors(), s.data.Loss.RowBytes)
}

// checkMemory returns an error if twins that take so many bytes do not fit beside the data.
func (s *Selector) checkMemory(bytes float64) error {
	err := s.data.Memory.Check(s.data.MatrixBytes() + bytes)
	switch {
	case err == nil:
		return nil
	case s.data.Loci != nil:
		return fmt.Errorf("%w\nKnockoffs keep each variant and its twin as plain numbers. Prune the variants, take one chromosome at a time, or use --method stability, which needs no twins", err)
	}
	return fmt.Errorf("%w\nKnockoffs keep a dense twin of each feature. Take fewer --features, or use --method stability, which needs no twins", err)
}
