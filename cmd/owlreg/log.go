package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"owlreg/internal/wording"

	"github.com/schollz/progressbar/v3"
)

// logger writes notes, warnings, errors and progress to standard error. It uses
// no colour.
type logger struct {
	out      io.Writer
	quiet    bool
	terminal bool
	patience time.Duration // before progress shows

	done, total atomic.Int64

	mutex sync.Mutex // guards out, and what follows
	task  string     // empty if there is none
	timer *time.Timer
	bar   *progressbar.ProgressBar
	size  int64 // of bar
}

func newLogger(out io.Writer) *logger {
	return &logger{out: out, terminal: isTerminal(out) && os.Getenv("TERM") != "dumb", patience: time.Second}
}

// Note says what was assumed or done.
func (l *logger) Note(message string) {
	if !l.quiet {
		l.line("note", message)
	}
}

// Warn says what may make the results wrong.
func (l *logger) Warn(message string) { l.line("warning", message) }

func (l *logger) fail(err error, advice ...string) {
	l.line("error", strings.Join(append([]string{strings.TrimSpace(err.Error())}, advice...), "\n"))
}

func (l *logger) line(kind, message string) {
	lines := strings.Split(message, "\n")
	for i, line := range lines {
		lines[i] = wording.Printable(strings.ReplaceAll(line, "\t", "  "))
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.erase()
	_, _ = fmt.Fprintf(l.out, "owlreg: %s: %s\n", kind, strings.Join(lines, "\n")) // nowhere is left to report a failure
}

// begin names the work in hand. Once a command has worked for a while, a bar
// shows its steps, or a spinner if it has none.
func (l *logger) begin(task string) {
	if l.quiet || !l.terminal {
		return
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.erase()
	l.task = task
	l.done.Store(0)
	l.total.Store(-1)
	if l.timer == nil {
		l.timer = time.AfterFunc(l.patience, l.draw)
	}
}

// step counts one of the total steps. Any goroutine may call it.
func (l *logger) step(total int) {
	l.total.Store(int64(total))
	l.done.Add(1)
}

func (l *logger) draw() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.task == "" {
		return
	}
	if total := l.total.Load(); l.bar == nil || l.size != total {
		l.erase()
		l.size, l.bar = total, progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(l.out), progressbar.OptionSetDescription(l.task), progressbar.OptionSetWidth(30),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionClearOnFinish())
	}
	_ = l.bar.Set64(l.done.Load())
	l.timer.Reset(100 * time.Millisecond)
}

func (l *logger) erase() {
	if l.bar != nil {
		_ = l.bar.Clear()
		l.bar = nil
	}
}

func (l *logger) endProgress() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.erase()
	l.task = ""
}
