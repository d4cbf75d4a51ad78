// Command owlreg fits regressions with the ordered weighted L1 norm (SLOPE, OSCAR)
// and the k-support norm. See `owlreg help`.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
)

func main() {
	// The heap is mostly one matrix without pointers, so collecting early is
	// cheap, and keeps the peak near the size of the data.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
	}
	signal.Ignore(syscall.SIGPIPE) // a closed pipe is an error that run ends on quietly
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
