package solvertest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The solvers that are commands.
var (
	// GLPK reads linear programs in the LP and MPS formats.
	GLPK = command("GLPK", "glpsol", glpk)
	// Clp reads linear and quadratic programs in the MPS format.
	Clp = command("Clp", "clp", clp)
)

func command(name, program string, solve func(t testing.TB, path, scratch string) Solution) Solver {
	return Solver{
		Name:  name,
		probe: func() error { _, err := exec.LookPath(program); return err },
		solve: func(t testing.TB, paths []string) (solutions []Solution) {
			scratch := filepath.Join(t.TempDir(), "solution")
			for _, path := range paths {
				solutions = append(solutions, solve(t, path, scratch))
			}
			return solutions
		},
	}
}

func read(t testing.TB, path string) []byte {
	content, err := os.ReadFile(path)
	must(t, err)
	return content
}

// glpk joins the columns' names, from GLPK's own copy of the problem, to their values.
func glpk(t testing.TB, path, scratch string) Solution {
	format := "--freemps"
	if filepath.Ext(path) == ".lp" {
		format = "--lp"
	}
	run(t, nil, "glpsol", format, path, "--wglp", scratch+".names", "--write", scratch)
	solution, names := Solution{Named: map[string]float64{}}, map[string]string{}
	number := func(text string) (x float64) {
		_, err := fmt.Sscan(text, &x)
		must(t, err)
		return x
	}
	for line := range strings.Lines(string(read(t, scratch+".names"))) {
		if f := strings.Fields(line); f[0] == "n" && f[1] == "j" {
			names[f[2]] = f[3]
		}
	}
	for line := range strings.Lines(string(read(t, scratch))) {
		switch f := strings.Fields(line); f[0] {
		case "s": // bas, rows, columns, the primal and dual status, the objective
			solution.Status, solution.Objective = f[4]+f[5], number(f[6])
			if solution.Status == "ff" {
				solution.Status = "optimal"
			}
		case "j":
			solution.Named[names[f[1]]] = number(f[3])
		}
	}
	return solution
}

// clp reads the binary solution, because the printed one has eight digits.
func clp(t testing.TB, path, scratch string) Solution {
	log := run(t, nil, "clp", path, "-barrier", "-saveSolution", scratch)
	if !bytes.Contains(log, []byte("\nOptimal objective")) || bytes.Contains(log, []byte("errors")) {
		return Solution{Status: string(log)}
	}
	var head struct {
		Rows, Columns int32
		Objective     float64
	}
	saved := bytes.NewReader(read(t, scratch))
	must(t, binary.Read(saved, binary.NativeEndian, &head))
	// The rows' values and duals come first.
	values := make([]float64, 2*head.Rows+head.Columns)
	must(t, binary.Read(saved, binary.NativeEndian, values))
	return Solution{Status: "optimal", Objective: head.Objective, Values: values[2*head.Rows:]}
}
