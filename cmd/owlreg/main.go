// Command owlreg fits regressions with the ordered weighted L1 norm (SLOPE, OSCAR)
// and the k-support norm. See `owlreg help`.
package main

import (
	"os"
	"runtime/debug"
	"sync/atomic"
	"time"
)

func main() {
	if os.Getenv("GOGC") == "" {
		paceCollector()
	}
	os.Exit(run(handleSignals(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// paceCollector spares a short run any collection. After that the heap is collected
// at 6% growth, which is cheap as it is mostly numbers, and keeps the peak near the
// size of the data. The ballast is never touched, and so takes no memory, but adds
// 8 MB to that allowance.
func paceCollector() {
	debug.SetGCPercent(-1)
	time.AfterFunc(30*time.Millisecond, func() {
		ballast.Store(new([128 << 20]byte))
		debug.SetGCPercent(6)
	})
}

var ballast atomic.Pointer[[128 << 20]byte]
