package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"owlreg/internal/extform"
	"owlreg/internal/norms"
)

// hasGLPK reports whether the glpsol on the PATH solves a small program rightly. One that is
// broken, or too old to write the solution in today's format, counts as absent.
func hasGLPK() bool {
	if _, err := exec.LookPath("glpsol"); err != nil {
		return false
	}
	vector, weights := []float64{3, -1, 2.5}, []float64{2, 1.5, 1}
	program, err := extform.NormOf(vector, extform.OWL(weights, extform.Infinity), extform.Options{Formulation: extform.SortingNetwork, Format: extform.LP})
	if err != nil {
		return false
	}
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	optimum, _, err := solveWithGLPK(ctx, program)
	return err == nil && math.Abs(optimum/norms.NewOWL(weights).Value(vector)-1) <= 1e-6
}

// solveWithGLPK returns the optimum of a program in the LP format, and the time
// that glpsol took to read and solve it.
func solveWithGLPK(ctx context.Context, program *extform.Program) (optimum, seconds float64, err error) {
	folder, err := os.MkdirTemp("", "owlreg-")
	if err != nil {
		return 0, 0, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	var text bytes.Buffer
	input, output := filepath.Join(folder, "norm.lp"), filepath.Join(folder, "solution")
	if err := errors.Join(program.Write(&text), os.WriteFile(input, text.Bytes(), 0o600)); err != nil {
		return 0, 0, err
	}
	began := time.Now()
	if err := exec.CommandContext(ctx, "glpsol", "--lp", input, "--write", output).Run(); err != nil {
		return 0, 0, fmt.Errorf("glpsol failed: %w; take it off the PATH to measure only sizes", err)
	}
	seconds = time.Since(began).Seconds()
	solution, _ := os.ReadFile(output) // a missing file has no optimum either
	for line := range strings.Lines(string(solution)) {
		// s bas ROWS COLUMNS PRIMAL DUAL OBJECTIVE, where f stands for feasible.
		if f := strings.Fields(line); len(f) == 7 && f[0] == "s" && f[4]+f[5] == "ff" {
			optimum, err = strconv.ParseFloat(f[6], 64)
			return optimum, seconds, err
		}
	}
	return 0, 0, errors.New("glpsol found no optimum: take it off the PATH to measure only sizes")
}
