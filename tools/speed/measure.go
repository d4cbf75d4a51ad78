package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// timing is the median time of a command's runs, and the worst of the rest.
type timing struct {
	read, solve    float64
	gap, megabytes float64
	last           fit
}

// fit has the keys of owlreg's JSON that matter here.
type fit struct {
	Rows, Features int
	Alpha, Gap     float64
}

// row is all that is measured on one workload.
type row struct {
	workload
	path, tight, single, ivanov, kSupport, cv timing
	// glmnet and fread are seconds, or 0 without R.
	glmnet, fread float64
}

func (b *bench) measure(w workload, file string) (r row, err error) {
	r.workload = w
	common := []string{file, "--loss", "squared", "--format", "json", "--quiet"}
	if w.response != "" {
		common = append(common, "-y", w.response)
	}
	grid := slices.Concat(common, []string{"--steps", "100", "--min-ratio", w.minRatio})
	run := func(command string, args []string, more ...string) (t timing) {
		if err == nil {
			t, err = b.time(slices.Concat([]string{command}, args, more))
		}
		return t
	}
	r.path = run("path", grid)
	r.tight = run("path", grid, "--tol", "1e-10")
	r.single = run("fit", common, "--alpha", strconv.FormatFloat(r.path.last.Alpha, 'g', -1, 64))
	r.ivanov = run("path", grid, "--mode", "ivanov")
	r.kSupport = run("path", grid, "--penalty", "k-support", "--k", "20")
	r.cv = run("cv", grid)
	r.glmnet, r.fread = b.peers(w, file)
	return r, err
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func (b *bench) time(args []string) (t timing, err error) {
	var reads, solves []float64
	for range max(b.runs, 1) {
		var stderr bytes.Buffer
		command := exec.Command(b.binary, args...)
		command.Stderr = &stderr
		stdout, err := command.StdoutPipe()
		if err != nil {
			return t, err
		}
		if err := command.Start(); err != nil {
			return t, err
		}
		seconds, fits, err := decode(stdout)
		_, _ = io.Copy(io.Discard, stdout)
		if err := errors.Join(command.Wait(), err); err != nil {
			return t, fmt.Errorf("%s: %w: %s", strings.Join(args, " "), err, &stderr)
		}
		reads, solves = append(reads, seconds.Read), append(solves, seconds.Solve)
		t.megabytes = max(t.megabytes, peakBytes(command.ProcessState)/1e6)
		for _, t.last = range fits {
			t.gap = max(t.gap, t.last.Gap)
		}
	}
	t.read, t.solve = median(reads), median(solves)
	return t, nil
}

type seconds struct{ Read, Solve float64 }

// decode reads a result a step at a time. A child's peak memory, as the system
// reports it, is at least its parent's, so this process must stay small.
func decode(in io.Reader) (spent seconds, fits []fit, err error) {
	decoder := json.NewDecoder(in)
	_, err = decoder.Token()
	for err == nil && decoder.More() {
		var key json.Token
		switch key, err = decoder.Token(); key {
		case "seconds":
			err = decoder.Decode(&spent)
		case "steps":
			for _, err = decoder.Token(); err == nil && decoder.More(); {
				fits = append(fits, fit{})
				err = decoder.Decode(&fits[len(fits)-1])
			}
			if err == nil {
				_, err = decoder.Token()
			}
		default:
			err = errors.Join(err, decoder.Decode(new(json.RawMessage)))
		}
	}
	return spent, fits, err
}

//go:embed peers.R
var peersScript string

// peers times glmnet's lasso path and data.table's reader, where R has them.
func (b *bench) peers(w workload, file string) (glmnet, fread float64) {
	command := exec.Command("Rscript", "-", file, w.minRatio, strconv.Itoa(b.runs))
	command.Stdin, command.Stderr = strings.NewReader(peersScript), os.Stderr
	out, err := command.Output()
	if err == nil {
		_, err = fmt.Sscan(string(out), &glmnet, &fread)
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "glmnet is left out: %v\n", err)
	}
	return glmnet, fread
}

func (b *bench) startUp() (float64, error) {
	times := make([]float64, 21)
	for i := range times {
		began := time.Now()
		if err := exec.Command(b.binary, "--version").Run(); err != nil {
			return 0, err
		}
		times[i] = time.Since(began).Seconds()
	}
	return median(times), nil
}
