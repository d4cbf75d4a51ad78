package main

import (
	"bufio"
	"errors"
	"io"
	"os"
	"runtime"

	"github.com/spf13/pflag"
	"golang.org/x/term"

	"owlreg/internal/dataio"
	"owlreg/internal/outfile"
	"owlreg/internal/report"
	"owlreg/internal/usage"
)

// app is what the commands share: the standard streams and the global flags.
type app struct {
	args  []string // the command line
	stdin io.Reader
	out   *bufio.Writer
	log   *logger

	format  report.Format
	threads int

	// filesRead lists the files that have been read so far because a flag named them.
	filesRead []string

	// fileSets lists the .bed files that together are the DATA.
	fileSets []string

	// intact, if not nil, is Dataset.Intact for the data that has been read.
	intact func() error

	// started is set once the command line has been parsed.
	started bool
	// unconverged is set if some fit missed its tolerance.
	unconverged bool
}

func newApp(stdin io.Reader, stdout, stderr io.Writer) *app {
	a := &app{stdin: stdin, out: bufio.NewWriterSize(resultWriter{stdout}, 1<<16), log: newLogger(stderr), format: report.CSV}
	if isTerminal(stdout) {
		a.format = report.Table
	}
	return a
}

// errReaderLeft ends a command quietly once nobody reads its results. Every command
// therefore saves its files, and gives its warnings, before it prints.
var errReaderLeft = errors.New("the reader closed standard output")

// resultWriter is standard output. It reports a closed pipe as errReaderLeft, so that
// the same failure of any other file is not mistaken for it.
type resultWriter struct{ out io.Writer }

func (w resultWriter) Write(text []byte) (int, error) {
	n, err := w.out.Write(text)
	if outfile.IsClosedPipe(err) {
		return n, errReaderLeft
	}
	return n, err
}

func isTerminal[T any](stream T) bool {
	file, ok := any(stream).(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func (a *app) addFlags(flags *pflag.FlagSet) {
	flags.Var(choice(&a.format, report.Table, report.CSV, report.JSON), "format",
		"`format` of the results: table, csv or json (default: table on a terminal, else csv)")
	flags.BoolVar(&a.log.quiet, "quiet", false, "leave out notes and progress; keep warnings and errors")
	flags.IntVar(&a.threads, "threads", 0, "use `n` threads; results do not depend on it (default: all cores)")
}

func (a *app) start() error {
	if a.threads < 0 {
		return usage.Errorf("--threads is %d, but must be at least 1", a.threads)
	}
	if a.threads == 0 {
		a.threads = runtime.GOMAXPROCS(0)
	}
	a.threads = min(a.threads, 1024)
	a.started = true
	return nil
}

// printer returns the writer of results, and takes any progress bar away first.
func (a *app) printer() report.Printer {
	a.log.endProgress()
	return report.Printer{Out: a.out, Format: a.format}
}

// source names a data file, or standard input.
func (a *app) source(path string) dataio.Source {
	src := dataio.Source{Path: path, Stdin: a.stdin}
	if len(a.fileSets) > 1 && path == a.fileSets[0] {
		src.Further = a.fileSets[1:]
	}
	return src
}
