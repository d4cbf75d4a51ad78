package parallel

import (
	"sync"
	"sync/atomic"
	"testing"
)

// Several callers share the helpers, as the folds of a cross-validation do.
func TestEachTaskRunsOnceAndWorkersDoNotOverlap(t *testing.T) {
	var callers sync.WaitGroup
	for threads := range 5 {
		callers.Go(func() {
			for n := range 200 {
				runs, busy := make([]int, n), make([]atomic.Bool, max(threads, 1))
				Ranges(threads, n, 3, func(worker, lo, hi int) {
					if busy[worker].Swap(true) {
						t.Errorf("worker %d runs two tasks at once", worker)
					}
					for i := lo; i < hi; i++ {
						runs[i]++
					}
					busy[worker].Store(false)
				})
				for i, count := range runs {
					if count != 1 {
						t.Errorf("%d threads: item %d of %d ran %d times", threads, i, n, count)
					}
				}
			}
		})
	}
	callers.Wait()
}
