package memory

import (
	"fmt"
	"math"
	"runtime/debug"
	"sync"
)

// Budget is a number of bytes. The zero Budget is the machine's memory, or its
// container's.
type Budget int64

var machine = sync.OnceValue(func() int64 {
	if total := installed(); total > 0 {
		return int64(min(total, math.MaxInt))
	}
	return math.MaxInt
})

// Bytes is the size of the budget.
func (b Budget) Bytes() float64 {
	if b > 0 {
		return float64(b)
	}
	return float64(machine())
}

// Check returns an error if need bytes exceed the budget. The need is a float64
// because it is a product of sizes that a file declares, and may be anything.
func (b Budget) Check(need float64) error {
	if need <= b.Bytes() {
		return nil
	}
	return fmt.Errorf("the data needs about %s of memory and there is %s; use fewer rows or columns, or a larger machine",
		formatSize(need), formatSize(b.Bytes()))
}

func formatSize(bytes float64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.3g MB", bytes/1e6)
	}
	return fmt.Sprintf("%.1f GB", bytes/1e9)
}

// Recycler keeps the peak low while a large structure is copied piece by piece.
// Left alone, the collector would wait until the heap had doubled.
type Recycler struct {
	// Total is the size of the structure in bytes.
	Total    int
	released int
}

// Release records that a piece has become garbage, and now and then returns the
// garbage to the system.
func (r *Recycler) Release(bytes int) {
	if r.released += bytes; r.released >= max(24<<20, r.Total/10) {
		r.released = 0
		debug.FreeOSMemory()
	}
}
