package main

import (
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"time"

	"owlreg/internal/kernel"
)

// ballast is never touched, and so takes no memory, but adds 8 MB to the growth that the collector allows.
var ballast atomic.Pointer[[128 << 20]byte]

// paceCollector spares a short run any collection. After that the heap is collected at 6% growth, which is
// cheap as it is mostly numbers, and keeps the peak near the size of the data.
func paceCollector() {
	debug.SetGCPercent(-1)
	go startHeapOnHugePages()
	time.AfterFunc(30*time.Millisecond, func() { debug.SetGCPercent(6) })
}

// startHeapOnHugePages takes the next 64 MB of the heap, asks for huge pages under them, and frees them for
// the allocations to come. In a virtual machine, first touching small pages can take a third of a short run.
//
// The runtime clears the whole of any allocation that overlaps freed memory, which would touch all of a large
// one. The ballast lies just after those 64 MB, so that no larger allocation starts within them.
func startHeapOnHugePages() {
	start := make([]float64, 8<<20)
	ballast.Store(new([128 << 20]byte))
	kernel.AdviseHuge(start)
	if runtime.GOOS == "linux" {
		runtime.GC()
	}
}
