// Package parallel runs numbered tasks on several threads. Callers fix the tasks
// without regard to the thread count, so that their sums do not depend on it.
package parallel

import (
	"sync"
	"sync/atomic"
)

// For calls task(worker, i) for each i in [0, tasks), and returns when all are
// done. Calls with the same worker, which is below max(threads, 1), never overlap.
func For(threads, tasks int, task func(worker, i int)) {
	if threads = min(threads, tasks); threads <= 1 {
		for i := range tasks {
			task(0, i)
		}
		return
	}
	var next atomic.Int64
	work := func(worker int) {
		for i := int(next.Add(1)) - 1; i < tasks; i = int(next.Add(1)) - 1 {
			task(worker, i)
		}
	}
	var group sync.WaitGroup
	for worker := 1; worker < threads; worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
}

// Ranges cuts [0, n) into ranges of the given size, and runs them as For does.
func Ranges(threads, n, size int, task func(worker, lo, hi int)) {
	For(threads, (n+size-1)/size, func(worker, i int) { task(worker, i*size, min((i+1)*size, n)) })
}

// Worth returns threads if a job of so many multiply-adds repays waking them,
// and otherwise 1.
func Worth(threads, operations int) int {
	if operations < 400_000 {
		return 1
	}
	return max(threads, 1)
}
