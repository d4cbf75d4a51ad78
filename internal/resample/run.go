// Package resample draws samples of a data set's rows, and runs units of work on threads. It
// knows nothing of what is fitted to a sample, or of how that is scored.
package resample

import (
	"context"

	"golang.org/x/sync/errgroup"
)

// Run does some numbered units of work, at most so many at a time, and returns their results in
// order. Each unit is given its share of the threads. The first error ends the run.
func Run[Result any](ctx context.Context, units []int, threads, atOnce int, do func(ctx context.Context, unit, threads int) (Result, error)) ([]Result, error) {
	results, workers := make([]Result, len(units)), max(min(threads, atOnce, len(units)), 1)
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.SetLimit(workers)
	for i, unit := range units {
		// A last round that is not full has more threads for each unit.
		sharing := min(workers, len(units)-i/workers*workers)
		tasks.Go(func() (err error) {
			if err := ctx.Err(); err != nil {
				return err
			}
			results[i], err = do(ctx, unit, threads/sharing)
			return err
		})
	}
	return results, tasks.Wait()
}
