package selection

import (
	"fmt"

	"owlreg/internal/design"
	"owlreg/internal/memory"
)

// checkMemoryForTwins refuses knockoffs that will not fit, before any long work is done.
func (s *Selector) checkMemoryForTwins() error {
	if s.obstacleToFixed() != "" {
		return s.checkMemory(s.drawnBytes(), s.adviceOnTwins())
	}
	// The features and twins take eight squares of their number, and their making four more.
	count := float64(len(s.tested))
	return s.checkMemory(12*memory.PerValue*count*count, s.adviceOnTwins())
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

func (s *Selector) adviceOnTwins() string {
	if s.data.Loci != nil {
		return "Knockoffs keep each variant and its twin as plain numbers. Prune the variants, take one chromosome at a time, or leave out --method"
	}
	return "Knockoffs keep a dense twin of each feature. Take fewer --features, or leave out --method"
}

// checkMemory returns an error, which ends with some advice, if so many bytes do not fit beside the data.
func (s *Selector) checkMemory(bytes float64, advice string) error {
	if s.data.X != s.Estimator.Data.X {
		bytes += s.data.MatrixBytes()
	}
	if err := s.data.Memory.Check(s.Estimator.Data.MatrixBytes() + bytes); err != nil {
		return fmt.Errorf("%w\n%s", err, advice)
	}
	return nil
}
