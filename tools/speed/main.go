// Command speed times an owlreg binary on the workloads of docs/performance.md,
// beside R's glmnet and data.table where those are installed. `make bench` runs it.
package main

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
)

// bench is one run of the benchmark.
type bench struct {
	binary, data, scratch string
	seed                  uint64
	runs                  int
	variants              bool
	only                  *regexp.Regexp
}

func main() {
	var b bench
	flag.StringVar(&b.binary, "binary", "./owlreg", "the program to time")
	flag.StringVar(&b.data, "data", "", "the folder of real data sets; those not there are left out")
	flag.Uint64Var(&b.seed, "seed", 1, "the seed of the synthetic workloads")
	flag.IntVar(&b.runs, "runs", 5, "runs of each command, of which the median time is shown")
	flag.BoolVar(&b.variants, "variants", true, "time other penalties, modes and constraints too, on some of the workloads")
	only := flag.String("only", "", "a regular expression that picks workloads by name")
	large := flag.Bool("large", false, "add the workloads of ten times the size, which need 2 GB of disk")
	flag.Parse()
	if err := b.run(*only, *large); err != nil {
		fmt.Fprintln(os.Stderr, "speed:", err)
		os.Exit(1)
	}
}

func (b *bench) run(only string, large bool) (err error) {
	b.runs = max(b.runs, 1)
	if b.only, err = regexp.Compile(only); err != nil {
		return err
	}
	if b.scratch, err = os.MkdirTemp("", "owlreg-speed"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.scratch) }()
	chosen := workloads
	if large {
		chosen = slices.Concat(workloads, largeWorkloads)
	}
	var rows []row
	for _, w := range chosen {
		if !b.only.MatchString(w.name) {
			continue
		}
		path, err := b.locate(w)
		if err != nil {
			fmt.Fprintf(os.Stderr, "%s is left out: %v\n", w.name, err)
			continue
		}
		fmt.Fprintln(os.Stderr, "timing", w.name)
		r, err := b.measure(w, path)
		if err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
		rows = append(rows, r)
	}
	startUp, err := b.startUp()
	if err != nil {
		return err
	}
	return write(os.Stdout, rows, startUp)
}
