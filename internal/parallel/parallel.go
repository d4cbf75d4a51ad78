// Package parallel runs numbered tasks on several threads. Callers fix the tasks
// without regard to the thread count, so that their sums do not depend on it.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// job is one call of For.
type job struct {
	task                func(worker, i int)
	tasks               int64
	next, done, helpers atomic.Int64
}

func (j *job) work(worker int) {
	for i := j.next.Add(1) - 1; i < j.tasks; i = j.next.Add(1) - 1 {
		j.task(worker, int(i))
		j.done.Add(1)
	}
}

// invitations starts a helper for each other core, and returns where they look for jobs.
var invitations = sync.OnceValue(func() chan *job {
	jobs := make(chan *job, runtime.GOMAXPROCS(0))
	for range runtime.GOMAXPROCS(0) - 1 {
		go func() {
			for {
				j := await(jobs)
				j.work(int(j.helpers.Add(1)))
			}
		}()
	}
	return jobs
})

const patience = 10 * time.Millisecond

// await polls for a while before it sleeps. A solver's jobs come in quick
// succession, and are shorter than the time that a sleeping thread takes to get
// a core of its own.
func await(jobs chan *job) *job {
	for began := time.Now(); time.Since(began) < patience; runtime.Gosched() {
		for range 2000 {
			select {
			case j := <-jobs:
				return j
			default:
			}
		}
	}
	return <-jobs
}

// For calls task(worker, i) for each i in [0, tasks), and returns when all are
// done. Calls with the same worker, which is below max(threads, 1), never overlap.
func For(threads, tasks int, task func(worker, i int)) {
	if threads <= 1 || tasks <= 1 {
		for i := range tasks {
			task(0, i)
		}
		return
	}
	j := &job{task: task, tasks: int64(tasks)}
	for range min(threads, tasks) - 1 {
		select {
		case invitations() <- j:
		default: // the helpers are busy
		}
	}
	j.work(0)
	for polls := 1; j.done.Load() < j.tasks; polls++ {
		if polls%4096 == 0 {
			runtime.Gosched()
		}
	}
}

// Ranges cuts [0, n) into ranges of the given size, and runs them as For does.
func Ranges(threads, n, size int, task func(worker, lo, hi int)) {
	if threads <= 1 || n <= size {
		for lo := 0; lo < n; lo += size {
			task(0, lo, min(lo+size, n))
		}
		return
	}
	For(threads, (n+size-1)/size, func(worker, i int) { task(worker, i*size, min((i+1)*size, n)) })
}

// Worth returns threads if a job of so many multiply-adds repays waking them and moving
// its data between their caches, and otherwise 1.
func Worth(threads, operations int) int {
	if operations < 200_000 {
		return 1
	}
	return max(threads, 1)
}
