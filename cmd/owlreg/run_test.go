package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

const diabetes = "../../testdata/diabetes.csv"

// writerFunc is a stream that calls a function.
type writerFunc func([]byte) error

func (w writerFunc) Write(text []byte) (int, error) {
	if err := w(text); err != nil {
		return 0, err
	}
	return len(text), nil
}

func TestAnInterruptChangesNoFile(t *testing.T) {
	for _, command := range []string{"fit", "cv"} {
		folder := t.TempDir()
		path := filepath.Join(folder, "model.json")
		if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
			t.Fatal(err)
		}
		// The note on the default target comes after the outputs have been opened.
		ctx, interrupt := context.WithCancel(t.Context())
		stderr := writerFunc(func([]byte) error { interrupt(); return nil })
		got := run(ctx, []string{command, diabetes, "-o", path, "--trace", path + ".csv"}, nil, io.Discard, stderr)
		interrupt()
		files, _ := os.ReadDir(folder)
		if text, _ := os.ReadFile(path); got != exitInterrupted || string(text) != "old" || len(files) != 1 {
			t.Errorf("%s: status %d, model %q, files %v", command, got, text, files)
		}
	}
}

func TestAClosedPipeIsQuietAndAFullDiskIsNot(t *testing.T) {
	for failure, want := range map[error]int{syscall.EPIPE: exitDone, errors.New("no space left"): exitFailed} {
		var stderr strings.Builder
		got := run(t.Context(), []string{"path", diabetes, "--quiet"}, nil, writerFunc(func([]byte) error { return failure }), &stderr)
		if got != want || (stderr.Len() == 0) != (want == exitDone) {
			t.Errorf("%v: status %d, message %q", failure, got, &stderr)
		}
	}
}

func TestEveryCommandHasExamples(t *testing.T) {
	for _, command := range newRootCommand(newApp(nil, io.Discard, io.Discard)).Commands() {
		if !strings.Contains(command.Example, "owlreg "+command.Name()) {
			t.Errorf("%s has no example", command.Name())
		}
	}
}

func TestProgressShowsAfterASecondOnATerminal(t *testing.T) {
	for _, c := range []struct{ terminal, quiet, want bool }{{true, false, true}, {true, true, false}, {false, false, false}} {
		synctest.Test(t, func(t *testing.T) { // with a simulated clock
			var screen strings.Builder
			log := newLogger(&screen)
			log.terminal, log.quiet = c.terminal, c.quiet
			shown := func(after time.Duration) string {
				time.Sleep(after)
				log.mutex.Lock()
				defer log.mutex.Unlock()
				return screen.String()
			}
			log.begin("fitting")
			log.step(4)
			if early := shown(900 * time.Millisecond); early != "" {
				t.Errorf("%+v: %q is shown too early", c, early)
			}
			if late := shown(250 * time.Millisecond); strings.Contains(late, "fitting  25%") != c.want {
				t.Errorf("%+v: %q is shown", c, late)
			}
			log.endProgress()
			if final := shown(time.Second); c.want && !strings.HasSuffix(final, "\r") {
				t.Errorf("the bar is left on the screen: %q", final)
			}
		})
	}
}
