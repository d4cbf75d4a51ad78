package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"owlreg/internal/outfile"
)

// stopGrace is how long an interrupted command has to stop by itself. One that waits
// to write to a pipe never would.
const stopGrace = 3 * time.Second

// handleSignals returns a context that is cancelled when the process is asked to stop.
func handleSignals() context.Context {
	signal.Ignore(syscall.SIGPIPE) // A closed pipe is then an error of the write that meets it.
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // Under nohup it must stay ignored.
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		awaitForcedStop(signals, cancel)
		outfile.Abandon()
		os.Exit(exitInterrupted)
	}()
	return ctx
}

// awaitForcedStop calls cancel at the first signal. It returns at the second, or when
// the command has had its time to stop.
func awaitForcedStop(signals <-chan os.Signal, cancel context.CancelFunc) {
	<-signals
	cancel()
	select {
	case <-signals:
	case <-time.After(stopGrace):
	}
}
