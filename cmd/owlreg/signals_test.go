package main

import (
	"context"
	"os"
	"testing"
	"testing/synctest"
	"time"
)

func TestAStopIsForcedByASecondSignalOrAfterTheGrace(t *testing.T) {
	for count, want := range map[int]time.Duration{1: stopGrace, 2: 0} {
		synctest.Test(t, func(t *testing.T) { // with a simulated clock
			signals := make(chan os.Signal, count)
			for range count {
				signals <- os.Interrupt
			}
			ctx, cancel := context.WithCancel(t.Context())
			began := time.Now()
			awaitForcedStop(signals, cancel)
			if waited := time.Since(began); ctx.Err() == nil || waited != want {
				t.Errorf("%d signals force a stop after %v, with %v", count, waited, ctx.Err())
			}
		})
	}
}
