package main

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// timing has the times of a command's runs, and the worst of their other figures.
type timing struct {
	reads, solves  []float64
	gap, megabytes float64
	last           fit
}

// fit has the keys of owlreg's JSON that matter here.
type fit struct {
	Rows, Features   int
	Alpha, Gap, RMSE float64
}

// row is all that is measured on one workload.
type row struct {
	workload
	path, oneThread timing
	// These are measured only on the workloads that ask for them.
	tight, single, ivanov, kSupport, morozov, nonNegative, zeroSum timing
	cv                                                             timing
	lasso, groupLasso, groupSlope, ridge, linf                     timing
	// These are seconds, or 0 without R.
	glmnet, fread, cvGlmnet float64
}

func (b *bench) measure(w workload, file string) (r row, err error) {
	r.workload = w
	common := []string{file, "--loss", string(w.loss), "--format", "json", "--quiet"}
	if strings.HasSuffix(file, ".csv") {
		common = append(common, "-y", cmp.Or(w.response, "y"))
	}
	if w.loss == cox {
		common = append(common, "--event", cmp.Or(w.event, "event"))
	}
	grid := slices.Concat(common, []string{"--steps", "100", "--min-ratio", w.minRatio})
	// The commands take turns, so that a machine whose speed drifts slows them alike.
	for range b.runs {
		err = cmp.Or(r.path.run(b.binary, "path", grid), r.oneThread.run(b.binary, "path", grid, "--threads", "1"))
		if err == nil && w.chosen {
			err = r.cv.run(b.binary, "cv", common, "--nested", "no")
		}
		if err == nil && w.penalties && b.variants {
			err = b.measurePenalties(&r, file, grid)
		}
		if err == nil && w.variants && b.variants {
			err = b.measureVariants(&r, common, grid)
		}
		if err != nil {
			return r, err
		}
	}
	r.glmnet, r.fread, r.cvGlmnet = b.peers(w, file)
	return r, nil
}

func (b *bench) measurePenalties(r *row, file string, grid []string) error {
	groups := filepath.Join(b.scratch, "groups.csv")
	return cmp.Or(
		writeGroups(groups, file),
		r.lasso.run(b.binary, "path", grid, "--penalty", "lasso"),
		r.groupLasso.run(b.binary, "path", grid, "--penalty", "lasso", "--feature-groups", groups),
		r.groupSlope.run(b.binary, "path", grid, "--feature-groups", groups),
		r.ridge.run(b.binary, "path", grid, "--penalty", "ridge"),
		r.linf.run(b.binary, "path", grid, "--penalty", "linf"),
	)
}

// writeGroups puts each five neighbouring features of a CSV file in a group.
func writeGroups(path, file string) error {
	in, err := os.Open(file)
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }()
	header, err := csv.NewReader(in).Read()
	if err != nil {
		return err
	}
	text := []byte("feature,group\n")
	for j, name := range header[1:] {
		text = fmt.Appendf(text, "%s,g%d\n", name, j/5)
	}
	return os.WriteFile(path, text, 0o600)
}

func (b *bench) measureVariants(r *row, common, grid []string) error {
	rule := filepath.Join(b.scratch, "zero-sum.txt")
	err := cmp.Or(
		r.tight.run(b.binary, "path", grid, "--tol", "1e-10"),
		r.single.run(b.binary, "fit", common, "--alpha", strconv.FormatFloat(r.path.last.Alpha, 'g', -1, 64)),
		r.ivanov.run(b.binary, "path", grid, "--mode", "ivanov"),
		r.kSupport.run(b.binary, "path", grid, "--penalty", "k-support", "--k", "20"),
		r.nonNegative.run(b.binary, "path", grid, "--lower", "0"),
		os.WriteFile(rule, []byte("sum(*) = 0\n"), 0o600),
		r.zeroSum.run(b.binary, "path", grid, "--constraints", rule),
	)
	if err != nil || r.loss != squared {
		return err
	}
	return r.morozov.run(b.binary, "fit", common, "--max-rmse", strconv.FormatFloat(r.path.last.RMSE, 'g', -1, 64))
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

func (t *timing) run(binary, name string, args []string, more ...string) error {
	var stderr bytes.Buffer
	command := exec.Command(binary, slices.Concat([]string{name}, args, more)...)
	command.Stderr = &stderr
	stdout, err := command.StdoutPipe()
	if err != nil {
		return err
	}
	if err := command.Start(); err != nil {
		return err
	}
	seconds, fits, err := decode(stdout)
	_, _ = io.Copy(io.Discard, stdout)
	if err := errors.Join(command.Wait(), err); err != nil {
		return fmt.Errorf("%s: %w: %s", command, err, &stderr)
	}
	t.reads, t.solves = append(t.reads, seconds.Read), append(t.solves, seconds.Solve)
	t.megabytes = max(t.megabytes, peakBytes(command.ProcessState)/1e6)
	for _, t.last = range fits {
		t.gap = max(t.gap, t.last.Gap)
	}
	return nil
}

func (t *timing) read() float64  { return median(t.reads) }
func (t *timing) solve() float64 { return median(t.solves) }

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

// peers times glmnet's lasso path, data.table's reader and cv.glmnet, where R has them.
func (b *bench) peers(w workload, file string) (glmnet, fread, cv float64) {
	command := exec.Command("Rscript", "-", file, w.minRatio, strconv.Itoa(b.runs), string(w.loss), strconv.Itoa(w.synthetic.responses), strconv.FormatBool(w.chosen))
	// R is kept from handing freed memory back to the system. Touching it anew can take most of glmnet's time.
	command.Env = append(os.Environ(), "MALLOC_TRIM_THRESHOLD_=8000000000", "MALLOC_MMAP_MAX_=0")
	command.Stdin, command.Stderr = strings.NewReader(peersScript), os.Stderr
	out, err := command.Output()
	if err == nil {
		_, err = fmt.Sscan(string(out), &glmnet, &fread, &cv)
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "glmnet is left out: %v\n", err)
	}
	return glmnet, fread, cv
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
