package solvertest

import (
	"context"
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// Solution is a solver's answer. It has the variables by index or by name.
type Solution struct {
	Status    string
	Objective float64
	Values    []float64
	Named     map[string]float64
}

// Optimal reports whether the solver claims an optimum. ECOS may do so at a reduced
// tolerance, which the caller's own comparison then judges.
func (s Solution) Optimal() bool { return strings.HasSuffix(s.Status, "optimal") }

// Value returns that of a variable, or NaN if there is none such.
func (s Solution) Value(name string, index int) float64 {
	if value, ok := s.Named[name]; ok {
		return value
	}
	if index < len(s.Values) {
		return s.Values[index]
	}
	return math.NaN()
}

// Solver is an outside program.
type Solver struct {
	Name string
	// probe fails if the solver is absent.
	probe func() error
	solve func(t testing.TB, paths []string) []Solution
}

// Required reports whether OWLREG_REQUIRE_SOLVERS asks for the tests that run outside programs.
// They never run unasked: a program that happens to be installed may be old, broken, or another
// of the same name, and no quick probe can tell how exact it will be.
func Required() bool { return os.Getenv("OWLREG_REQUIRE_SOLVERS") != "" }

// SkipUnlessRequired skips a test that runs outside programs, unless they are Required.
func SkipUnlessRequired(t testing.TB) {
	t.Helper()
	if !Required() {
		t.Skip("this runs outside programs: install them with .ci/install, and set OWLREG_REQUIRE_SOLVERS=1")
	}
}

// Require skips the test unless the solvers are Required, and then fails it if this one is absent.
func (s Solver) Require(t testing.TB) {
	t.Helper()
	SkipUnlessRequired(t)
	if err := s.probe(); err != nil {
		t.Fatalf("%s is absent (%v): run .ci/install", s.Name, err)
	}
}

// Solve returns the solution of each file.
func (s Solver) Solve(t testing.TB, paths ...string) []Solution {
	t.Helper()
	s.Require(t)
	solutions := s.solve(t, paths)
	if len(solutions) != len(paths) {
		t.Fatalf("%s gave %d solutions for %d files", s.Name, len(solutions), len(paths))
	}
	return solutions
}

// run returns a command's standard output.
func run(t testing.TB, env []string, args ...string) []byte {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	var stderr strings.Builder
	command := exec.CommandContext(ctx, args[0], args[1:]...)
	// The programs are small, and threads only slow them down.
	command.Env, command.Stderr = append(append(os.Environ(), "OMP_NUM_THREADS=1"), env...), &stderr
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%.2000s%s", args[0], err, out, &stderr)
	}
	return out
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
