// Command owlreg fits regressions with the ordered weighted L1 norm (SLOPE, OSCAR)
// and the k-support norm. See `owlreg help`.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"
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

// paceCollector puts off the first collection until the heap reaches about 56 MB,
// which small problems never do. From then on it collects early. That is cheap,
// as the heap is mostly numbers, and it keeps the peak near the size of the data.
func paceCollector() {
	debug.SetGCPercent(1400) // of the 4 MB that the runtime starts from
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, 15)
}
