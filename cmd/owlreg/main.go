// Command owlreg fits regressions with the ordered weighted L1 norm (SLOPE, OSCAR)
// and the k-support norm. See `owlreg help`.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"sync/atomic"
	"syscall"
	"time"
)

func main() {
	if os.Getenv("GOGC") == "" {
		paceCollector()
	}
	signal.Ignore(syscall.SIGPIPE) // a closed pipe is an error that run ends on quietly
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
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
